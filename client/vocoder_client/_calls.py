"""All that Client and AsyncClient share: what to send for each call, and how to read its answer. It does no I/O."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import httpx

from vocoder.audio import Samples
from vocoder.decoder.inspection import Inspection
from vocoder.errors import OptionError
from vocoder.options import DEFAULT_BITRATE, EncodeOptions, check_number
from vocoder.receive.find import Bitstream
from vocoder_client import _answers
from vocoder_client._answers import Decoded, Encoded, Warned
from vocoder_client._endpoint import Endpoint
from vocoder_client._errors import TIMEOUT_VARIABLE, UnreachableError, error_from, not_a_service, too_slow
from vocoder_client._retries import seconds_asked
from vocoder_client._stream_state import StreamRequest
from vocoder_client._wire import Options, as_bytes, as_text, for_encoding

T = TypeVar("T")
Reader = Callable[[httpx.Response], tuple[T, Warned]]
_TIMEOUT_S, _CONNECT_S, _LONGEST_TIMEOUT_S = 120, 10, 86400
_BINARY, _WANT_JSON = {"Content-Type": "application/octet-stream"}, {"Accept": "application/json"}
_SIZE_OPTIONS = (
    "bitrate",
    "max_bytes",
    "packet_size",
    "link",
    "fec",
    "as_text",
    "site",
    "caption",
    "sender",
    "serial",
    "receipt",
)


@dataclass(frozen=True)
class Call(Generic[T]):
    """One request. `arguments` are those of an httpx client's `request`."""

    endpoint: Endpoint
    arguments: dict[str, Any]
    read: Reader[T]
    timeout_s: float

    @contextmanager
    def sending(self) -> Iterator[None]:
        """Turn httpx's errors into the client's."""
        name = self.endpoint.name
        try:
            yield
        except (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError) as error:
            raise self.endpoint.unreachable(error) from error
        except httpx.TimeoutException:
            raise too_slow(name, self.timeout_s) from TimeoutError()
        except httpx.RequestError as error:
            raise UnreachableError(f"The connection to {name} dropped before the answer. Try again.") from error

    def result(self, answer: httpx.Response) -> tuple[T, Warned]:
        if answer.status_code != 200:
            asked_s = seconds_asked(answer.headers.get("Retry-After"))
            raise error_from(self.endpoint.name, answer.status_code, answer.content, asked_s)
        try:
            return self.read(answer)
        except _answers.UNREADABLE:
            raise not_a_service(self.endpoint.name) from None


class Calls:
    """Makes the Call, or the StreamRequest, of each public method."""

    def __init__(
        self, url: str, decoder_url: str | None, api_key: str | None, timeout: float | None, retries: int
    ) -> None:
        self._encoder = Endpoint(url)
        self._decoder = Endpoint(decoder_url) if decoder_url else self._encoder
        self._timeout_s, self.retries = _seconds(timeout), retries
        check_number("retries", retries, 0, whole=True)
        api_key = os.environ.get("VOCODER_API_KEY") if api_key is None else api_key
        if api_key and not (api_key.isascii() and api_key.isprintable() and api_key == api_key.strip()):
            raise OptionError("The key must be printable ASCII, with no space at either end. Copy it again.")
        self._headers = {"Authorization": f"Bearer {api_key}"} if api_key else {}

    def for_httpx(self, transport: object, make_transport: Callable[..., object]) -> dict[str, Any]:
        """Return the keywords of an httpx client. Each service has a transport of its own, unless one is given."""
        endpoints = () if transport else {self._encoder, self._decoder}
        mounts = {endpoint.origin: make_transport(**endpoint.for_httpx()) for endpoint in endpoints}
        return {
            "headers": self._headers,
            "timeout": httpx.Timeout(self._timeout_s, connect=min(self._timeout_s, _CONNECT_S)),
            "mounts": mounts,
            "transport": transport or mounts[self._encoder.origin],  # or httpx would read the environment itself
        }

    def encode(self, file: tuple[bytes, str], options: Options) -> Call[Encoded]:
        (content, name), (query, texts) = file, for_encoding(options)
        body: Options = {"content": content, "headers": _BINARY | _WANT_JSON}
        # Only its name tells a format such as .gsm. Proxies log a query, and limit its length.
        if name or texts:
            body = {"files": {"file": (name or "recording", content)}, "data": texts, "headers": _WANT_JSON}
        return self._call(self._encoder, "encode", query, _answers.encoded_in, **body)

    def decode(self, data: Bitstream, options: Options) -> Call[tuple[Samples, int]]:
        _refuse(options, ("format",), "decode_wav")
        return self._upload("decode", data, options, _answers.samples_in)

    def decode_wav(self, data: Bitstream, options: Options) -> Call[Decoded]:
        return self._upload("decode", data, options, lambda answer: (_answers.decoded_in(answer), []))

    def inspect(self, data: Bitstream, options: Options) -> Call[Inspection]:
        return self._upload("inspect", data, options, lambda answer: (Inspection.from_dict(answer.json()), []))

    def say(self, text: str, options: Options) -> Call[tuple[Samples, int]]:
        _refuse(options, _SIZE_OPTIONS, "encode_text")
        _refuse(options, ("format",), "say_wav")
        return self._say(text, options, _answers.samples_in)

    def say_wav(self, text: str, options: Options) -> Call[bytes]:
        _refuse(options, _SIZE_OPTIONS, "encode_text")
        return self._say(text, options, lambda answer: (_answers.file_in(answer), []))

    def encode_text(self, text: str, options: Options) -> Call[Encoded]:
        if all(options.get(name) is None for name in ("bitrate", "max_bytes", "link")):
            options = options | {"bitrate": DEFAULT_BITRATE}  # a size option is what asks for a bitstream
        return self._say(text, options, _answers.encoded_in, headers=_WANT_JSON)

    def models(self) -> Call[dict[str, Any]]:
        return self._call(self._encoder, "models", {}, lambda answer: (dict(answer.json()), []), method="GET")

    def encode_stream(self, rate: int, options: Options) -> StreamRequest:
        query, texts = for_encoding(options)
        if "caption" in texts or texts.get("transcript", "").strip():
            query.setdefault("live", False)
        url = self._encoder.route("encode/stream", query | {"sample_rate": rate})
        return StreamRequest(self._encoder, url, self._headers, self._timeout_s, texts)

    def decode_stream(self, options: Options) -> StreamRequest:
        url = self._decoder.route("decode/stream", {"status": True} | options)
        return StreamRequest(self._decoder, url, self._headers, self._timeout_s)

    def _upload(self, route: str, data: Bitstream, options: Options, read: Reader[T]) -> Call[T]:
        return self._call(self._decoder, route, options, read, content=as_bytes(data), headers=_BINARY)

    def _say(self, text: str, options: Options, read: Reader[T], **arguments: Any) -> Call[T]:
        note = {name: options[name] for name in ("caption", "sender") if options.get(name) is not None}
        EncodeOptions(**note)
        body = {"text": as_text(text, "text"), **note}
        return self._call(self._decoder, "say", options | dict.fromkeys(note), read, json=body, **arguments)

    def _call(
        self,
        endpoint: Endpoint,
        route: str,
        query: Options,
        read: Reader[T],
        **arguments: Any,
    ) -> Call[T]:
        arguments = {"method": "POST", "url": endpoint.route(route, query)} | arguments
        return Call(endpoint, arguments, read, self._timeout_s)


def _refuse(options: Options, names: tuple[str, ...], method: str) -> None:
    for name in names:
        if options.get(name) is not None:
            raise OptionError(f"This method does not take `{name}`. Call {method} for that.")


def _seconds(timeout: float | None) -> float:
    value: Any = timeout
    if timeout is None:
        value = os.environ.get(TIMEOUT_VARIABLE) or _TIMEOUT_S
        with suppress(ValueError):
            value = float(value)
    check_number(TIMEOUT_VARIABLE if timeout is None else "timeout", value, 0.001, _LONGEST_TIMEOUT_S)
    return float(value)
