"""Every way that a request can fail: a stable code, its status, and the document that reports it (RFC 9457)."""

from http import HTTPStatus
from typing import Any

from pydantic import BaseModel

from vocoder.errors import VocoderError

MEDIA_TYPE = "application/problem+json"
RETRY_AFTER_S = 1

CODES: dict[str, tuple[int, str]] = {
    "unauthorized": (401, "The key is absent or wrong."),
    "forbidden_origin": (403, "A page from an origin that is not listed opened a WebSocket."),
    "not_found": (404, "This service has no such route."),
    "method_not_allowed": (405, "The route takes another method."),
    "timeout": (408, "The client took too long to send."),
    "limit_exceeded": (413, "The body, the text or the speech is over a limit."),
    "invalid_option": (422, "An option is unknown, out of range, or at odds with another."),
    "invalid_model": (422, "The model is not loaded."),
    "invalid_voice": (422, "The voice is not loaded, or does not suit the model or the synthesis."),
    "invalid_audio": (422, "The recording cannot be read."),
    "does_not_fit": (422, "The speech cannot fit in the bytes allowed."),
    "missing_dependency": (422, "The option needs an extra that this service does not have."),
    "invalid_bitstream": (422, "The bitstream cannot be decoded."),
    "not_a_bitstream": (422, "The body is something other than a bitstream."),
    "damaged": (422, "No packet is valid."),
    "truncated": (422, "The bitstream ends inside its only packet."),
    "missing_speech": (422, "Parts are missing, and `strict` was set."),
    "newer_format": (422, "The bitstream has a format that this version does not know."),
    "wrong_model": (422, "The bitstream was made with another model."),
    "invalid_text": (422, "The text holds nothing that can be spoken."),
    "internal_error": (500, "The service has a fault."),
    "busy": (503, "The queue is full, or all streams are in use."),
    "unavailable": (503, "A worker stopped, or the service is stopping."),
}


class ProblemDocument(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    code: str
    detail: str


class Problem(Exception):
    """A failure that the client is told about."""

    def __init__(self, code: str, detail: str) -> None:
        super().__init__(code, detail)
        self.code, self.detail, self.status = code, detail, CODES[code][0]

    @staticmethod
    def of(error: BaseException) -> "Problem":
        """Convert an exception. The library's errors keep their code and message; any other's details are hidden."""
        if isinstance(error, Problem):
            return Problem(error.code, error.detail)
        if isinstance(error, VocoderError) and error.code in CODES:
            return Problem(error.code, str(error))
        return Problem("internal_error", "The service failed on this request. Its log says why.")

    @property
    def headers(self) -> dict[str, str]:
        return {
            401: {"WWW-Authenticate": "Bearer"},
            408: {"Connection": "close"},
            503: {"Retry-After": str(RETRY_AFTER_S)},
        }.get(self.status, {})

    def to_dict(self) -> dict[str, Any]:
        title = HTTPStatus(self.status).phrase
        return ProblemDocument(title=title, status=self.status, code=self.code, detail=self.detail).model_dump()
