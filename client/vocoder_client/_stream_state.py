"""All that blocking and asyncio streams share: what to send, and what has arrived. It does no I/O."""

import json
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Protocol

import httpx
from websockets.exceptions import ConnectionClosed, InvalidStatus, WebSocketException

from vocoder.audio import Samples
from vocoder.errors import LimitError, OptionError, VocoderError
from vocoder.packet.note import Note
from vocoder_client._answers import UNREADABLE, Encoded, Warned, report_from, warning_from
from vocoder_client._endpoint import Endpoint
from vocoder_client._errors import UnreachableError, error_from, not_a_service, too_slow
from vocoder_client._retries import seconds_asked
from vocoder_client._wire import from_pcm

END = [json.dumps({"type": "end"})]
_MESSAGE_BYTES = 1 << 15
_PING_S, _PONG_S, _CLOSE_S = 5, 30, 2
_TOO_BIG = 1009
_KEPT_PHONEMES, _KEPT_NOTES = 4096, 1000
_MOST_LISTED = 100  # gaps, in the decoder's `done`


def messages_of(data: bytes) -> list[bytes]:
    """Split data into WebSocket messages. Empty data gives one empty message, which keeps the stream open."""
    return [data[start : start + _MESSAGE_BYTES] for start in range(0, len(data) or 1, _MESSAGE_BYTES)]


@dataclass(frozen=True)
class StreamRequest:
    endpoint: Endpoint
    url: httpx.URL
    headers: dict[str, str]
    timeout_s: float
    texts: dict[str, str] = field(default_factory=dict)  # the transcript and the caption

    @property
    def first_messages(self) -> list[str]:
        return [json.dumps({"type": name, "text": text}, ensure_ascii=False) for name, text in self.texts.items()]

    @contextmanager
    def connecting(self) -> Iterator[dict[str, Any]]:
        """Give the keywords of websockets' `connect`, and turn its errors into the client's."""
        try:
            yield self.endpoint.for_websockets() | {
                "uri": str(self.url).replace("http", "ws", 1),
                "additional_headers": self.headers,
                "compression": None,
                "open_timeout": min(self.timeout_s, _PONG_S),
                "ping_interval": _PING_S,
                "ping_timeout": min(self.timeout_s, _PONG_S),
                "close_timeout": _CLOSE_S,
                "max_queue": None,  # or a long `push` and its answers would wait for each other
            }
        except InvalidStatus as refusal:
            answer = refusal.response
            asked_s = seconds_asked(answer.headers.get("Retry-After"))
            raise error_from(self.endpoint.name, answer.status_code, bytes(answer.body), asked_s) from None
        except (OSError, WebSocketException) as error:
            raise self.endpoint.unreachable(error) from error


class StreamState:
    """Gathers a stream's data and events, and keeps them when it fails."""

    def __init__(self, request: StreamRequest) -> None:
        self._name, self._timeout_s = request.endpoint.name, request.timeout_s
        self._data: list[bytes] = []
        self._warned: Warned = []
        self._failure: VocoderError | None = None
        self.ended = False
        self.sample_rate = 0  # until the service has started the stream
        self.missing: list[str] = []
        self.complete, self.position_s = True, 0.0
        self.phonemes: deque[str] = deque(maxlen=_KEPT_PHONEMES)
        self.notes: deque[Note] = deque(maxlen=_KEPT_NOTES)
        self.report = Encoded(b"")

    def take(self) -> list[bytes]:
        taken, self._data = self._data, []
        return taken

    def take_warnings(self) -> Warned:
        taken, self._warned = self._warned, []
        return taken

    def check_open(self) -> None:
        if self.ended:
            raise self._failure or OptionError("This stream has ended. Open a new one.")

    @contextmanager
    def exchanging(self) -> Iterator[None]:
        """Turn the socket's errors into the client's. Any error ends the stream, and later calls raise it again."""
        try:
            try:
                yield
            except TimeoutError:
                raise too_slow(self._name, self._timeout_s) from TimeoutError()
            except ConnectionClosed as closed:
                if closed.rcvd and closed.rcvd.code == _TOO_BIG:
                    raise LimitError(f"{self._name} refused a message as too large. Push less at once.") from None
                text = f"The connection to {self._name} dropped. Check the network and the service."
                raise UnreachableError(text) from None
        except VocoderError as error:
            self._failure, self.ended = error, True
            raise

    def receive(self, message: bytes | str) -> None:
        if isinstance(message, bytes):
            self.position_s += len(message) / 2 / (self.sample_rate or 1)
            return self._data.append(message)
        try:
            event = json.loads(message)
            if event["type"] != "error":
                return self._note(event)
            error = error_from(self._name, event["status"], message, float(event.get("retry_after", 0)))
        except UNREADABLE:
            error = not_a_service(self._name)
        raise error

    def _note(self, event: dict[str, Any]) -> None:
        match event["type"]:
            case "start":
                self.sample_rate = int(event["sample_rate"])
            case "gap":
                self.missing.append(str(event["detail"]))
                self.complete = False
            case "status":
                self.complete, self.position_s = bool(event["complete"]), float(event["position"])
            case "phonemes":
                self.phonemes.extend(map(str, event["names"]))
            case "note":
                event["doubts"] = tuple(map(tuple, event["doubts"]))
                self.notes.append(Note(**{name: event[name] for name in event.keys() & Note.__annotations__}))
            case "warning":
                self._warned.append(warning_from(event))
            case "done":
                self.ended, self.complete = True, bool(event.get("complete", True))
                if "seconds" in event:
                    self.report = report_from(event)
                elif len(event["missing"]) < _MOST_LISTED:  # a gap is withdrawn if its speech came after all
                    self.missing = list(map(str, event["missing"]))


class _HasState(Protocol):
    state: StreamState


class StreamResults:
    _connection: _HasState

    @property
    def _state(self) -> StreamState:
        return self._connection.state

    @property
    def sample_rate(self) -> int:
        return self._state.sample_rate


class EncoderResults(StreamResults):
    """What an encoder's stream has received. The library's Encoder describes the reports, which `flush` brings."""

    @property
    def confidence(self) -> float | None:
        return self._state.report.confidence

    @property
    def doubts(self) -> list[tuple[float, float]]:
        return list(self._state.report.doubts)

    @property
    def advice(self) -> str:
        return self._state.report.advice

    @property
    def words(self) -> str:
        return self._state.report.words

    @property
    def effort(self) -> str:
        return self._state.report.effort

    @property
    def caption(self) -> str | None:
        return self._state.report.caption

    def take(self) -> list[bytes]:
        """After an error, return the packets that had come before it."""
        return self._state.take()


class DecoderResults(StreamResults):
    """What a decoder's stream has received."""

    @property
    def missing(self) -> list[str]:
        """A sentence for each stretch that could not be played."""
        return list(self._state.missing)

    @property
    def complete(self) -> bool:
        """Whether nothing is missing, or held back by a gap."""
        return self._state.complete

    @property
    def position(self) -> float:
        """The time in their message, in seconds, at which the samples that have come so far end."""
        return self._state.position_s

    @property
    def phonemes(self) -> deque[str]:
        """The latest phonemes, if the stream was opened with `phonemes=True`."""
        return self._state.phonemes

    def take_notes(self) -> list[Note]:
        """Return the notes that have come since the last call, as a Decoder does."""
        return [self._state.notes.popleft() for _ in range(len(self._state.notes))]

    def take(self) -> Samples:
        """After an error, return the samples that had come before it."""
        return from_pcm(b"".join(self._state.take()))
