"""Network errors, and the conversion of a service's error document to the library's exception."""

import json
from contextlib import suppress

from vocoder import errors
from vocoder.errors import VocoderError

TIMEOUT_VARIABLE = "VOCODER_TIMEOUT_S"


class ServiceError(VocoderError):
    """The service failed, or answered as no vocoder service does."""

    code = "service_error"


class UnreachableError(ServiceError):
    """There is no connection, or it dropped, or the answer did not come in time."""

    code = "unreachable"


class UnauthorizedError(ServiceError):
    """The service's key is absent or wrong."""

    code = "unauthorized"


class BusyError(ServiceError):
    """The service cannot take the work now. `retry_after` is how long it asked the client to wait, in seconds."""

    code = "busy"
    retry_after = 0.0


_LIBRARY: list[type[VocoderError]] = [
    kind for kind in vars(errors).values() if isinstance(kind, type) and issubclass(kind, VocoderError)
]
_BY_CODE: dict[str, type[VocoderError]] = {kind.code: kind for kind in _LIBRARY}
_BY_CODE |= {UnauthorizedError.code: UnauthorizedError, BusyError.code: BusyError}
_BY_CODE["unavailable"] = BusyError
# A proxy's own answers have no code.
_BY_STATUS = {401: UnauthorizedError, 413: errors.LimitError} | dict.fromkeys((429, 502, 503, 504), BusyError)


def error_from(url: str, status: int, body: bytes | str, retry_after: float = 0.0) -> VocoderError:
    """Return the exception for an answer that is not a success. A service's problem keeps its code and message."""
    kind = _BY_STATUS.get(status, ServiceError)
    remedy = "Try again later." if kind is BusyError else "Check the address, and any proxy before the service."
    error = kind(f"{url} answered with status {status}. {remedy}")
    with suppress(ValueError, KeyError, TypeError, RecursionError):
        problem = json.loads(body)
        code, detail = str(problem["code"]), str(problem["detail"])
        error = _BY_CODE.get(code, kind)(detail)
        error.code = code
    if isinstance(error, BusyError):
        error.retry_after = retry_after
    return error


def not_a_service(url: str) -> ServiceError:
    return ServiceError(f"{url} did not answer as a vocoder service does. Check the address.")


def too_slow(url: str, timeout_s: float) -> UnreachableError:
    return UnreachableError(f"{url} did not answer in {timeout_s:g} s. Try again, or raise {TIMEOUT_VARIABLE}.")
