"""The work behind each HTTP route."""

import json
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import vocoder
from vocoder.audio import Samples, audio_bytes, open_audio, output_rate
from vocoder.cancellation import check_cancelled
from vocoder.decoder.known_models import KnownModels
from vocoder.encoder.say import speak
from vocoder.errors import BitstreamError, LimitError, OptionError
from vocoder.model.catalogue import DEFAULT, load_model
from vocoder.options import SAMPLE_RATE, TICK_MS
from vocoder.packet.note import Note
from vocoder.packet.text import to_text
from vocoder.receive.sort import sort_packets
from vocoder.tts.composing import compose
from vocoder_server.wire import Encoded, Notice, Options, Report, Spoken
from vocoder_server.work.bodies import bitstreams_in, recording_in
from vocoder_server.work.notices import collecting
from vocoder_server.work.registry import Registry

# Four times what the highest rate needs with all its repair packets, as text.
_BITSTREAM_BYTES_PER_S, _LEAST_BITSTREAM_LIMIT = 1500, 1 << 16


def check_length(seconds: float, limit_s: float) -> None:
    check_cancelled()
    if seconds > limit_s:
        raise LimitError(f"The speech is longer than the limit of {limit_s:g} s. Split it into parts.")


def report_of(encoder: vocoder.Encoder, seconds: float) -> Report:
    return Report(
        seconds, encoder.confidence, encoder.doubts, encoder.advice, encoder.words, encoder.effort, encoder.caption
    )


class Jobs:
    def __init__(self, registry: Registry) -> None:
        self._registry, self._limit_s = registry, registry.settings.max_audio_s
        self._most_bytes = max(round(_BITSTREAM_BYTES_PER_S * self._limit_s), _LEAST_BITSTREAM_LIMIT)

    def encode(self, body: bytes, content_type: str, options: Options) -> Encoded:
        with collecting() as warnings:
            upload, texts, raw = recording_in(body, content_type, options.pop("raw", None))
            if twice := sorted(texts.keys() & options.keys()):
                raise OptionError(f"`{twice[0]}` is in both the query and the form. Give it once.")
            options = self._registry.resolve(texts | options)
            opened = partial(open_audio, raw=raw, max_seconds=self._limit_s)
            # It is read twice: reading is cheap beside encoding, and a small file can hold more than memory does.
            frames = 0
            with opened(upload.open()) as recording:
                for block in recording:
                    check_cancelled()
                    frames += len(block)
            with opened(upload.open()) as recording:
                encoder = vocoder.Encoder(recording.sample_rate, **options)
                packets = [packet for block in recording for packet in encoder.push(block)]
            packets += encoder.flush()
        return Encoded(packets, report_of(encoder, frames / recording.sample_rate), warnings)

    def decode(self, body: bytes, content_type: str, options: Options) -> Spoken:
        write = _writer(options)
        decoder, blocks = self._parse(bitstreams_in(body, content_type, self._most_bytes), options), []
        found = decoder.inspection()
        note = Note(
            found.sender, None, False, found.confidence, tuple(found.doubts), found.caption, found.caption_source
        )
        for block in decoder.blocks():
            check_cancelled()
            blocks.append(block)
        return replace(write(np.concatenate(blocks), decoder.missing, []), note=note)

    def inspect(self, body: bytes, content_type: str, options: Options) -> tuple[str, int | None]:
        """Return JSON, so that the event loop need not write it, and the size of the speech packets."""
        files = bitstreams_in(body, content_type, self._most_bytes)
        return json.dumps(self._parse(files, options).inspection().to_dict()), _packet_bytes(b"".join(files))

    def messages(self, body: bytes, content_type: str, options: Options) -> dict[str, Any]:
        files = bitstreams_in(body, content_type, self._most_bytes)
        self._check_size(files)
        found, faults = sort_packets(files, KnownModels(self._registry.resolve(options).get("model")))
        listed = [{"id": number, "packets": [to_text(each).decode() for each in packets]} for number, packets in found]
        return {"messages": listed, "faults": faults}

    def say(self, text: str, options: Options) -> Spoken:
        write = _writer(options)
        options = self._for_text(text, options)
        with collecting() as warnings:
            return write(speak(text, **options)[0], [], warnings)

    def encode_text(self, text: str, options: Options, as_lines: bool) -> Encoded:
        options = self._for_text(text, options)
        with collecting() as warnings:
            data = vocoder.say(text, **options)
        found = vocoder.inspect(data, model=options.get("model"))
        packets = data.splitlines(keepends=True) if as_lines else vocoder.packets(data)
        return Encoded(packets, Report(found.seconds, caption=found.caption), warnings)

    def _for_text(self, text: str, options: Options) -> Options:
        """Return the options resolved, unless the speech would be too long. A short text can be, as digits are."""
        options = self._registry.resolve(options)
        speed = options.get("speed", 1.0)
        vocoder.Decoder(speed=speed)  # checks it
        script = compose(text, load_model(options.get("model", DEFAULT)), speed, 0)  # the pitch changes no length
        check_length(script.ticks * TICK_MS / 1000, self._limit_s)
        return options

    def _parse(self, files: list[bytes], options: Options) -> vocoder.Decoder:
        """Too much speech is refused before any of it is synthesised."""
        options = self._registry.resolve(options) | {"wait": None}  # the whole bitstream is here
        decoder = vocoder.Decoder(**options, check=partial(check_length, limit_s=self._limit_s))
        room = self._most_bytes
        for data in files:
            decoder.feed(data[: max(room, 0)])
            decoder.end_file()
            room -= len(data)
        decoder.finish()
        self._check_size(files)
        return decoder

    def _check_size(self, files: list[bytes]) -> None:
        if sum(map(len, files)) > self._most_bytes:
            raise LimitError(
                f"The bitstream is larger than the limit of {self._most_bytes} bytes. Split it into parts."
            )


def _packet_bytes(data: bytes) -> int | None:
    """Return the binary size of the distinct speech packets, or None if damage hides where one ends."""
    try:
        found = map(vocoder.packet_info, set(vocoder.packets(data)))
        return sum(packet.size for packet in found if packet.kind.name != "REPAIR")
    except BitstreamError:
        return None


def _writer(options: Options) -> Callable[[Samples, list[str], list[Notice]], Spoken]:
    """Take the options of the sound file out of `options`, and return what writes it."""
    format = options.pop("format")
    rate = output_rate(format, options.pop("sample_rate", None))

    def write(samples: Samples, missing: list[str], warnings: list[Notice]) -> Spoken:
        file = audio_bytes(samples, SAMPLE_RATE, format, rate)
        return Spoken(file, rate, len(samples) / SAMPLE_RATE, missing, warnings)

    return write
