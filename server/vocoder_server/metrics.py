"""What /metrics reports. No label holds anything that a client chose."""

import time
from collections.abc import Callable, Iterator

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from vocoder_server.pool import Pool

_BUCKETS_S = (0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100)


class Metrics:
    def __init__(self, pool: Pool, held_bytes: Callable[[], int]) -> None:
        self._pool, self._held_bytes = pool, held_bytes
        self.registry = registry = CollectorRegistry()
        self.requests = Counter("vocoder_requests", "HTTP requests.", ["route", "status"], registry=registry)
        self.durations = Histogram(
            "vocoder_request_seconds", "Time to answer.", ["route"], buckets=_BUCKETS_S, registry=registry
        )
        self.problems = Counter("vocoder_problems", "Errors, streams' too.", ["code"], registry=registry)
        self.speech = Counter("vocoder_speech_seconds", "Speech in HTTP answers.", ["route"], registry=registry)
        ProcessCollector(registry=registry)
        registry.register(self)

    def collect(self) -> Iterator[Metric]:
        pool = self._pool
        yield GaugeMetricFamily("vocoder_workers", "Workers that are warm.", len(pool.workers))
        yield GaugeMetricFamily("vocoder_jobs_running", "Requests in a worker.", pool.running)
        yield GaugeMetricFamily("vocoder_jobs_waiting", "Requests in the queue.", pool.waiting)
        yield GaugeMetricFamily("vocoder_streams", "Open WebSocket streams.", pool.streams)
        yield GaugeMetricFamily("vocoder_held_bytes", "Request bodies in memory.", self._held_bytes())
        yield CounterMetricFamily("vocoder_jobs_dropped", "Jobs whose client left.", pool.dropped)
        yield CounterMetricFamily("vocoder_worker_restarts", "Workers that died.", pool.restarts)


class Counting:
    """Middleware that counts and times HTTP requests."""

    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app, self._metrics = app, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        began, status = time.perf_counter(), 500

        async def noting(message: Message) -> None:
            nonlocal status
            status = message.get("status", status)
            await send(message)

        try:
            await self._app(scope, receive, noting)
        finally:
            route = getattr(scope.get("route"), "path", "other")
            self._metrics.requests.labels(route, status).inc()
            self._metrics.durations.labels(route).observe(time.perf_counter() - began)
