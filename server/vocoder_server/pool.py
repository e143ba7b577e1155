"""A bounded pool of worker processes. Threads would not do, since rate control and range coding hold the GIL."""

import asyncio
import itertools
import logging
import os
import pickle
import sys
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from vocoder.errors import VocoderError
from vocoder_server.problems import Problem
from vocoder_server.settings import Settings
from vocoder_server.wire import LENGTH, START, LoadedModels, Options, Step, Text, frame

_LOG = logging.getLogger("uvicorn.error")
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_LOST = Problem("unavailable", "The worker stopped before it had finished. Try again.")
_RESTART_PAUSE_S = 5


class Worker:
    """The service's end of one process. A reply is a result or a Problem."""

    loaded: LoadedModels

    def __init__(self, process: asyncio.subprocess.Process) -> None:
        self._process = process
        self._replies: dict[int, asyncio.Future[Any]] = {}
        self.streams = 0
        self.ended = asyncio.create_task(self._read_messages())

    @staticmethod
    async def start(settings: Settings) -> "Worker":
        """Start a worker, and return once it has loaded its models."""
        # The same modules as here, and none from the folder that it happens to run in.
        environment = os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(sys.path), "PYTHONSAFEPATH": "1"}
        if not settings.allow_downloads:
            environment["HF_HUB_OFFLINE"] = "1"
        pipe = asyncio.subprocess.PIPE
        process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-m", "vocoder_server.work"),
            stdin=pipe,
            stdout=pipe,
            env=environment,
            limit=1 << 20,
            start_new_session=True,  # Ctrl-C is for the service
        )
        worker = Worker(process)
        try:
            worker.loaded = _result(await worker.ask(START, "run", settings))
        except BaseException:
            await worker.close()
            raise
        return worker

    def tell(self, job_id: int, verb: str, value: object = None) -> None:
        if self._process.stdin and not self._process.stdin.is_closing():
            self._process.stdin.write(frame(job_id, verb, value))

    def ask(self, job_id: int, verb: str, value: object) -> asyncio.Future[Any]:
        reply = asyncio.get_running_loop().create_future()
        if self.ended.done():
            reply.set_result(_LOST)
        else:
            self._replies[job_id] = reply
            self.tell(job_id, verb, value)
        return reply

    async def close(self) -> int:
        """End the process, and return its exit status."""
        if not self.ended.done():
            with suppress(ProcessLookupError):
                self._process.kill()
        await asyncio.wait([self.ended])
        return await self._process.wait()

    async def _read_messages(self) -> None:
        output = self._process.stdout
        assert output
        with suppress(asyncio.IncompleteReadError):
            while True:
                (length,) = LENGTH.unpack(await output.readexactly(LENGTH.size))
                self._settle(*pickle.loads(await output.readexactly(length)))
        for job_id in list(self._replies):
            self._settle(job_id, _LOST)

    def _settle(self, job_id: int, result: object) -> None:
        if not (reply := self._replies.pop(job_id)).cancelled():
            reply.set_result(result)


def _result(reply: Any) -> Any:
    if isinstance(reply, Problem):
        raise Problem.of(reply)
    return reply


class Pool:
    """Each worker runs one job at a time, beside its share of the streams. One that dies is replaced."""

    loaded: LoadedModels

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._idle: asyncio.Queue[Worker] = asyncio.Queue()
        self._supervisors: list[asyncio.Task[None]] = []
        self._job_ids = itertools.count(START + 1)
        self.workers: list[Worker] = []
        self.waiting = self.running = self.streams = self.dropped = self.restarts = 0

    async def start(self) -> None:
        """Return when every worker is ready. The first starts alone, so that kernels are compiled only once."""
        try:
            self.loaded = (await self._add()).loaded
            for outcome in await asyncio.gather(
                *(self._add() for _ in range(1, self._settings.workers)), return_exceptions=True
            ):
                if isinstance(outcome, BaseException):
                    raise outcome
        except Problem as problem:
            detail = problem.detail if problem.status < 500 else "A worker failed to start. Is there enough memory?"
            raise VocoderError(detail) from None
        self._supervisors = [asyncio.create_task(self._supervise(worker)) for worker in self.workers]

    async def close(self) -> None:
        for supervisor in self._supervisors:
            supervisor.cancel()
        await asyncio.gather(*self._supervisors, *(worker.close() for worker in self.workers), return_exceptions=True)

    async def run(self, job: str, *arguments: object) -> Any:
        """Return the result of a method of `Jobs`. Cancelling this drops the job, whether it waits or runs."""
        self._check_alive()
        if self.waiting + self.running >= self._settings.workers + self._settings.max_queue:
            raise Problem("busy", "The service has all the work that it can hold. Try again shortly.")
        try:
            worker, job_id = await self._next_idle(), next(self._job_ids)
            self.running += 1
            reply = worker.ask(job_id, "run", (job, arguments))
            reply.add_done_callback(lambda _: self._release(worker))
            try:
                return _result(await asyncio.shield(reply))
            except asyncio.CancelledError:
                worker.tell(job_id, "stop")
                raise
        except asyncio.CancelledError:
            self.dropped += 1
            raise

    @contextmanager
    def stream(self, name: str, options: Options) -> Iterator[Callable[[bytes | Text | None], Awaitable[Step]]]:
        """Give the function that takes a stream's next step. Its first call opens the stream."""
        self._check_alive()
        if self.streams >= self._settings.max_streams:
            raise Problem("busy", f"All {self._settings.max_streams} streams are in use. Try again shortly.")
        worker, job_id, opened = min(self.workers, key=lambda worker: worker.streams), next(self._job_ids), False

        async def step(data: bytes | Text | None) -> Step:
            nonlocal opened
            reply = worker.ask(job_id, "push", data) if opened else worker.ask(job_id, "open", (name, options))
            opened = True
            result: Step = _result(await reply)
            return result

        self.streams += 1
        worker.streams += 1
        try:
            yield step
        finally:
            self.streams -= 1
            worker.streams -= 1
            if opened:
                worker.tell(job_id, "close")

    def _check_alive(self) -> None:
        if not self.workers:
            raise Problem("unavailable", "The workers are starting again. Try again shortly.")

    async def _next_idle(self) -> Worker:
        self.waiting += 1
        try:
            while (worker := await self._idle.get()).ended.done():
                pass
        finally:
            self.waiting -= 1
        return worker

    def _release(self, worker: Worker) -> None:
        self.running -= 1
        self._idle.put_nowait(worker)

    async def _add(self) -> Worker:
        worker = await Worker.start(self._settings)
        self.workers.append(worker)
        self._idle.put_nowait(worker)
        return worker

    async def _supervise(self, worker: Worker) -> None:
        while True:
            await asyncio.wait([worker.ended])
            self.workers.remove(worker)
            self.restarts += 1
            _LOG.warning("A worker ended with status %d. Starting another.", await worker.close())
            while True:
                try:
                    worker = await self._add()
                    break
                except (Problem, OSError) as error:
                    _LOG.error("A worker failed to start: %s", error.args[-1])
                    await asyncio.sleep(_RESTART_PAUSE_S)
