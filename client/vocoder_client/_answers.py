"""Parses a service's answers into the library's types. A malformed answer raises one of UNREADABLE."""

import base64
import io
import json
import warnings
import wave
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import httpx

from vocoder import errors
from vocoder.audio import Samples
from vocoder.decoder.inspection import Inspection
from vocoder.errors import MissingSpeechWarning, VocoderWarning
from vocoder_client._wire import from_pcm

UNREADABLE = (ValueError, KeyError, TypeError, EOFError, wave.Error)
Warned = list[VocoderWarning]


@dataclass(frozen=True)
class Encoded:
    """A bitstream, and what the library's Encoder reports of it."""

    data: bytes
    seconds: float = 0.0
    confidence: float | None = None
    doubts: list[tuple[float, float]] = field(default_factory=list)
    advice: str = ""
    words: str = ""
    effort: str = ""  # "fast" or "best"; empty for a text
    caption: str | None = None


@dataclass(frozen=True)
class Decoded:
    """A sound file, which is WAV unless `format` was given, and a sentence for each stretch that was not played.

    The rest is the message's note, as in an inspection.
    """

    wav: bytes
    complete: bool
    missing: list[str]
    caption: str | None = None
    caption_source: str | None = None
    sender: str | None = None
    confidence: float | None = None
    doubts: list[tuple[float, float]] = field(default_factory=list)


def warning_from(notice: dict[str, Any]) -> VocoderWarning:
    """Return the library's warning of that name. One from a newer service is a plain VocoderWarning."""
    kind = getattr(errors, str(notice["category"]), None)
    known = kind if isinstance(kind, type) and issubclass(kind, VocoderWarning) else VocoderWarning
    return known(str(notice["detail"]))


def warn(warned: Iterable[VocoderWarning]) -> None:
    """Issue warnings that point at the user's code. The stack depth suits a helper called by a public method."""
    for warning in warned:
        warnings.warn(warning, stacklevel=4)


def report_from(document: dict[str, Any], data: bytes = b"") -> Encoded:
    return Encoded(
        data,
        float(document["seconds"]),
        document["confidence"],
        [(float(start), float(end)) for start, end in document["doubts"]],
        str(document["advice"]),
        str(document["words"]),
        str(document["effort"]),
        document["caption"],
    )


def encoded_in(answer: httpx.Response) -> tuple[Encoded, Warned]:
    document = answer.json()
    packets = (f"{each}\n".encode() if "%" in each else base64.b64decode(each) for each in document["packets"])
    encoded = report_from(document, b"".join(packets))
    return encoded, [warning_from(notice) for notice in document["warnings"]]


def file_in(answer: httpx.Response) -> bytes:
    if not answer.headers.get("Content-Type", "").startswith(("audio/", "application/octet-stream")):
        wave.open(io.BytesIO(answer.content)).close()
    return answer.content


def decoded_in(answer: httpx.Response) -> Decoded:
    complete = answer.headers["Vocoder-Complete"] == "true"
    [caption], [sender], [confidence] = (
        _listed(answer, name) or [None] for name in ("Caption", "Sender", "Confidence")
    )
    doubts = [(float(start), float(end)) for start, end in _listed(answer, "Doubts")]
    source = answer.headers.get("Vocoder-Caption-Source")
    return Decoded(file_in(answer), complete, _missing(answer), caption, source, sender, confidence, doubts)


def may_be_cut(decoded: Decoded) -> bool:
    """Whether this text may have been shortened to fit a header."""
    return any(text and text.endswith("...") for text in (decoded.caption, decoded.sender))


def with_whole_texts(decoded: Decoded, found: Inspection) -> Decoded:
    return replace(decoded, caption=found.caption, sender=found.sender)


def samples_in(answer: httpx.Response) -> tuple[tuple[Samples, int], Warned]:
    missing = _missing(answer)
    with wave.open(io.BytesIO(answer.content)) as file:
        sound = from_pcm(file.readframes(file.getnframes())), file.getframerate()
    return sound, [MissingSpeechWarning(" ".join(missing))] if missing else []


def _missing(answer: httpx.Response) -> list[str]:
    return [str(sentence) for sentence in _listed(answer, "Missing")]


def _listed(answer: httpx.Response, name: str) -> list[Any]:
    return list(json.loads(f"[{answer.headers.get(f'Vocoder-{name}', '')}]"))
