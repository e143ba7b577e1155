"""The work behind each WebSocket. A stream is a generator: it is sent the client's messages and yields steps.

It is sent None for the end, and to go on after a step with `more`.
"""

import time
from collections.abc import Callable, Generator
from dataclasses import asdict

import numpy as np

from vocoder import Decoder, Encoder
from vocoder.audio import pcm_bytes
from vocoder.errors import LimitError, OptionError
from vocoder.options import SAMPLE_RATE
from vocoder_server.wire import Event, Options, Step, Text
from vocoder_server.work.jobs import check_length, report_of
from vocoder_server.work.notices import collecting
from vocoder_server.work.registry import Registry

Steps = Generator[Step, bytes | Text | None, None]
_MESSAGE_SAMPLES = 2 * SAMPLE_RATE  # well under the size that WebSocket clients accept
_ENCODED_AT_ONCE_S = 4
_NOTE_FIELDS = ("caption", "caption_source", "sender", "confidence", "doubts", "serial", "receipt")
# How often a decoder that is sent nothing is told that time has passed. A live gap is given up after 0.1 s.
_TICK_S, _GAP_TICK_S = 0.25, 0.05


def _pace(limit_s: float) -> Callable[[float], None]:
    """Limit how far a stream runs ahead of real time. Its total length is unlimited."""
    began = time.monotonic()

    def check(seconds: float) -> None:
        if seconds > limit_s + time.monotonic() - began:
            raise LimitError(f"The stream is over the limit of {limit_s:g} s ahead of real time. Send it more slowly.")

    return check


def _encode(registry: Registry, options: Options) -> Steps:
    options, limit_s = registry.resolve(options), registry.settings.max_audio_s
    rate = options.pop("sample_rate")
    encoder, check = Encoder(rate, **options), _pace(limit_s)
    frames = size = 0
    odd = b""  # a message may end in the middle of a sample
    data = yield Step([{"type": "start", "sample_rate": rate}])
    given = set()
    while isinstance(data, Text) and data.name not in given:
        given.add(data.name)
        options[data.name] = data.text
        encoder = Encoder(rate, **options)
        data = yield Step([])
    while data is not None:
        if isinstance(data, Text):
            raise OptionError(f"`{data.name}` must come once, before any sound. Send it first.")
        data = odd + data
        samples, odd = np.frombuffer(data, "<i2", len(data) // 2), data[len(data) // 2 * 2 :]
        frames += len(samples)
        check(frames / rate)
        if not options["live"]:  # the encoder may hold all of it
            check_length(frames / rate, limit_s)
        pieces = np.split(samples, range(_ENCODED_AT_ONCE_S * rate, len(samples), _ENCODED_AT_ONCE_S * rate))
        for number, piece in enumerate(pieces, 1):
            packets = encoder.push(piece)
            size += sum(map(len, packets))
            data = yield Step([*packets], more=number < len(pieces))
    with collecting() as warnings:
        packets = encoder.flush()
    done = {"type": "done", "bytes": size + sum(map(len, packets)), **asdict(report_of(encoder, frames / rate))}
    yield Step([*packets, *({"type": "warning", **asdict(warning)} for warning in warnings), done])


def _decode(registry: Registry, options: Options) -> Steps:
    options = registry.resolve(options)
    with_phonemes, with_status, told_complete = options.pop("phonemes", False), options.pop("status", False), True
    decoder = Decoder(**options, check=_pace(registry.settings.max_audio_s))

    def status(samples_to_come: int = 0) -> list[Event]:
        position_s = round(decoder.position - samples_to_come / SAMPLE_RATE, 6)
        return [{"type": "status", "position": position_s, "complete": decoder.complete}] if with_status else []

    data = yield Step([{"type": "start", "sample_rate": SAMPLE_RATE}])
    while True:
        if isinstance(data, Text):
            raise OptionError(f"Only the encoder takes `{data.name}`. Send packets in binary messages.")
        if data is None:
            decoder.finish()
        else:
            decoder.feed(data)
        events: list[Event] = [{"type": "gap", "detail": text} for text in decoder.take_gaps()]
        events += [
            {"type": "note", **{name: getattr(note, name) for name in _NOTE_FIELDS}} for note in decoder.take_notes()
        ]
        if with_phonemes and (names := [phoneme.name for phoneme in decoder.inspection().phonemes]):
            events.append({"type": "phonemes", "names": names})
        if decoder.complete != told_complete:
            events, told_complete = events + status(), decoder.complete
        if events:
            yield Step([*events], more=True)
        for block in decoder.blocks():  # Nothing more is synthesised until the client has taken what came before.
            starts = range(0, len(block), _MESSAGE_SAMPLES)
            sound = [pcm_bytes(block[start : start + _MESSAGE_SAMPLES]) for start in starts]
            yield Step([*status(len(block)), *sound], more=True)
        if data is None:
            break
        data = yield Step([], tick_s=_TICK_S if decoder.complete else _GAP_TICK_S)
    yield Step([{"type": "done", "complete": decoder.complete, "missing": decoder.missing[:100]}])


STREAMS: dict[str, Callable[[Registry, Options], Steps]] = {"encode": _encode, "decode": _decode}
