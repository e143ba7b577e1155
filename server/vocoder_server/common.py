"""The routes that both services have. None needs a key."""

from dataclasses import asdict

from fastapi import APIRouter, Request, Response
from fastapi.openapi.docs import get_swagger_ui_html
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

import vocoder
from vocoder.options import LINKS
from vocoder_server.openapi import Capabilities, Health, problems
from vocoder_server.page_files import read_page_file
from vocoder_server.problems import Problem
from vocoder_server.service import service_of
from vocoder_server.settings import Settings, origin_of

_LIMITS = ("max_body_bytes", "max_audio_s", "max_text_chars", "max_streams", "max_message_bytes", "idle_s", "body_s")

router = APIRouter(tags=["both"])


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz", responses=problems("unavailable"))
async def health(request: Request) -> Health:
    """200 while the service can take work."""
    service = service_of(request)
    if service.stopping or not service.pool.workers:
        raise Problem("unavailable", "The service is stopping, or its workers are starting again.")
    return Health(status="ready")


@router.head("/v1/models", include_in_schema=False)
@router.get("/v1/models")
async def models(request: Request) -> Capabilities:
    """The models, voices and links that a request can name, and the limits in force."""
    service = service_of(request)
    settings, loaded = service.settings, service.pool.loaded
    return Capabilities.model_validate(
        {
            "models": [{"name": name, "id": number} for name, number in loaded.models.items()],
            "voices": loaded.voices,
            "links": {name: asdict(link) for name, link in LINKS.items()},
            "roles": settings.roles,
            "encoder_url": settings.encoder_url,
            "decoder_url": settings.decoder_url,
            "needs_key": settings.api_key is not None,
            "limits": {name: getattr(settings, name) for name in _LIMITS},
            "version": vocoder.__version__,
        }
    )


@router.head("/metrics", include_in_schema=False)
@router.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
async def metrics(request: Request) -> Response:
    """Counters and gauges, for Prometheus."""
    return Response(generate_latest(service_of(request).metrics.registry), media_type=CONTENT_TYPE_LATEST)


@router.api_route("/docs", methods=["GET", "HEAD"], include_in_schema=False)
async def docs() -> Response:
    """Every link is relative, so that the page works under any path prefix."""
    return get_swagger_ui_html(
        title="vocoder",
        openapi_url="openapi.json",
        swagger_js_url="docs/static/swagger-ui-bundle.js",
        swagger_css_url="docs/static/swagger-ui.css",
        swagger_favicon_url="static/icon.svg",
        swagger_ui_parameters={"validatorUrl": None},  # or the page would report to another host
    )


@router.api_route("/", methods=["GET", "HEAD"], include_in_schema=False)
async def page(request: Request) -> Response:
    return await page_file(request, "index.html")


@router.api_route("/static/{name:path}", methods=["GET", "HEAD"], include_in_schema=False)
async def page_file(request: Request, name: str) -> Response:
    if not (found := read_page_file(name)):
        raise Problem("not_found", "The page has no such file.")
    content, media_type = found
    headers = {
        "Content-Security-Policy": _policy(service_of(request).settings),
        "X-Content-Type-Options": "nosniff",
        "Referrer-Policy": "no-referrer",
        "Cache-Control": "no-cache",
    }
    return Response(content, 200, headers, media_type)


def _policy(settings: Settings) -> str:
    peers = [origin_of(url) for url in (settings.encoder_url, settings.decoder_url) if url]
    reachable = " ".join(["'self'", *peers, *(peer.replace("http", "ws", 1) for peer in peers)])
    return (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob: data:; "
        f"media-src 'self' blob: data:; connect-src {reachable}; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'none'"
    )
