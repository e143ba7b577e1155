"""`edit`: a message with other phonemes, durations, pitch, voice or caption."""

import re
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from vocoder.blas import one_blas_thread
from vocoder.decoder.decoder import describe_missing
from vocoder.decoder.functions import parsed
from vocoder.decoder.inspection import Cue, Inspection
from vocoder.decoder.parser import Parsed
from vocoder.editing import checking
from vocoder.editing.alignment import Row, aligned, new_times, rows_of
from vocoder.editing.intonation import points_of
from vocoder.editing.repacking import Repacker
from vocoder.editing.respeaking import Respeaker
from vocoder.editing.textgrid import TextGridChoice, Tiers, read_textgrid, tiers_of
from vocoder.encoder.captions import Caption, of_cues
from vocoder.encoder.stamp import with_repairs_like
from vocoder.errors import CaptionWarning, MissingSpeechError, OptionError, WrongModelError
from vocoder.message import PAUSE, PITCH_UNITS_PER_OCTAVE, TICK_MS, Span
from vocoder.model.catalogue import ModelChoice
from vocoder.options import EncodeOptions, check_number
from vocoder.packet.header import Kind
from vocoder.packet.note import Doubt, Note
from vocoder.packet.text import to_text
from vocoder.packet.web_link import site_of, to_link
from vocoder.receive.assembly import Assembly
from vocoder.receive.find import Bitstream, inputs_of

_MOST_SEMITONES = 36
_TICK_S = TICK_MS / 1000


class _Original(NamedTuple):
    packets: list[Parsed]
    spans: list[Span]
    found: Inspection


@one_blas_thread()
def edit(
    data: Bitstream,
    textgrid: TextGridChoice | None = None,
    *,
    phonemes: Iterable[tuple[str, float, float]] | None = None,
    pitch: Iterable[tuple[float, float]] | None = None,
    semitones: float = 0,
    voice_of: Bitstream | None = None,
    caption: bool | str = True,
    model: ModelChoice | None = None,
) -> bytes:
    """Return one whole message, of up to 10 minutes, with other phonemes, durations, pitch, voice or caption.

    `textgrid` is a path, or the bytes or text of a file, that began as `to_textgrid` wrote it. In its place,
    `phonemes` are (name, start, end) and `pitch` is (time, Hz), as `inspect` gives them. Times are kept to the nearest
    10 ms, and a blank or a gap is a pause. A pitch or a caption that is not changed moves with the phonemes.

    `semitones` shifts the pitch. `voice_of` is another message of the same model, whose voice and median pitch
    are taken. `caption` is a new text, or False for none. The old one is left out, with a CaptionWarning, if the
    phonemes say something else.

    The message keeps its name, its form, its repair packets and the size of its parts, and may take more bytes. It
    loses its serial, and a live stream becomes an ordinary message. With nothing changed, it comes back as it is.
    Raises TextError, with the place, for an unknown phoneme or intervals that overlap.
    """
    check_number("`semitones`", semitones, -_MOST_SEMITONES, _MOST_SEMITONES)
    EncodeOptions(caption=caption)
    original = _read(data, model, "The bitstream")
    loaded, old, source = original.packets[0].model, original.spans, original.packets[0].source
    if original.found.missing:
        raise MissingSpeechError(
            f"{describe_missing(original.found.missing)} An edited copy would hide that loss. Give the whole message."
        )
    checking.check_length("The message", original.found.seconds, len(original.found.phonemes))
    checking.check_intervals(tiers := _tiers(textgrid, phonemes, pitch))
    tiers = _changes(tiers, tiers_of(original.found))
    rows = old_rows = rows_of(old)
    trim = old_trim = original.packets[-1].message.trim
    if tiers.phonemes is not None:
        phones, trim = checking.timed_phones(tiers, loaded)
        rows = aligned(old_rows, phones)
    points = points_of(old)
    points[:, 0] = new_times(rows, points[:, 0] + 0.5) - 0.5
    if tiers.pitch is not None:
        points = checking.pitch_points(tiers)
    shift = semitones * PITCH_UNITS_PER_OCTAVE / 12
    if voice_of is not None:
        old, to_their_pitch = _in_voice_of(_read(voice_of, model, "`voice_of`"), original)
        shift += to_their_pitch
    same_speech = (rows, trim, old) == (old_rows, old_trim, original.spans) and tiers.pitch is None and not shift
    if same_speech and tiers.caption is None and caption in (True, original.found.caption or False):
        return data if isinstance(data, bytes) else _joined([each.data for each in source.ordered], source, data)
    respeaker = Respeaker(loaded, old, rows, checking.shifted(points, shift), tiers.pitch is not None or bool(shift))
    in_parts = source.header.kind is not Kind.WHOLE and len(original.packets) > 1 and not source.live
    repacker = Repacker(
        loaded,
        Note(original.found.sender, confidence=original.found.confidence, doubts=_doubts(original.found, rows)),
        _caption(caption, tiers, original.found, rows, _said(rows) == _said(old_rows)),
        max(packet.header.size for packet in original.packets) if in_parts else None,
        trim,
    )
    return _joined(with_repairs_like(source.ordered, repacker.packets(respeaker), loaded), source, data)


def _joined(packets: list[bytes], source: Assembly, given: Bitstream) -> bytes:
    """Return the packets in the form in which the message was given: binary, text or web links."""
    if not all(packet.written for packet in source.packets):
        return b"".join(packets)
    address = site_of(inputs_of(given)[0])
    return b"".join((to_link(data, address) if address else to_text(data)) + b"\n" for data in packets)


def _read(data: Bitstream, model: ModelChoice | None, name: str) -> _Original:
    packets, found = parsed(data, model)
    if (count := len({packet.source for packet in packets})) > 1:
        raise OptionError(f"{name} holds {count} messages. Give only one. vocoder.messages separates them.")
    return _Original(packets, [span for packet in packets for span in packet.message.spans], found)


def _tiers(textgrid: TextGridChoice | None, phonemes: Iterable[Any] | None, pitch: Iterable[Any] | None) -> Tiers:
    if textgrid is not None:
        if phonemes is not None or pitch is not None:
            raise OptionError("A TextGrid has its own phonemes and pitch. Give either it, or `phonemes` and `pitch`.")
        return read_textgrid(textgrid)
    try:
        return Tiers(
            None if phonemes is None else [(str(name), float(start), float(end)) for name, start, end in phonemes],
            None if pitch is None else [(float(time), float(hz)) for time, hz in pitch],
        )
    except (TypeError, ValueError) as error:
        raise OptionError("`phonemes` must be a list of (name, start, end), and `pitch` one of (time, Hz).") from error


def _changes(given: Tiers, own: Tiers) -> Tiers:
    """Return the tiers with None for a pitch or a caption that is the message's own."""

    pitch, own_pitch = np.array(given.pitch or []), np.array(own.pitch)
    same_pitch = pitch.shape == own_pitch.shape and np.allclose(pitch, own_pitch, rtol=0, atol=1e-3)
    texts, own_texts = ([cue.text for cue in tiers.caption or () if cue.text] for tiers in (given, own))
    # Praat joins the texts of two intervals with no space when their boundary is removed.
    same_caption = re.fullmatch(" ?".join(map(re.escape, own_texts)), " ".join(texts))
    return replace(given, pitch=None if same_pitch else given.pitch, caption=None if same_caption else given.caption)


def _in_voice_of(other: _Original, original: _Original) -> tuple[list[Span], float]:
    """Return the spans in the other's voice, and how many pitch units higher that speaks."""
    theirs, ours = (each.packets[0].model for each in (other, original))
    if theirs.fingerprint != ours.fingerprint:
        raise WrongModelError(
            f"`voice_of` was made with '{other.found.model}', and the message with '{original.found.model}'. "
            "Encode both with one model."
        )
    # The last of the finest, since a live stream's voice comes a little at a time.
    if not (voice := max(reversed(other.spans), key=lambda span: len(span.voice))).voice:
        raise OptionError("`voice_of` holds no voice. Give a message with more speech, or at a higher bit rate.")
    spans = [
        replace(s, voice_quality=voice.voice_quality, voice=voice.voice) if s.phones else s for s in original.spans
    ]
    higher, lower = points_of(other.spans)[:, 1], points_of(original.spans)[:, 1]
    return spans, float(np.median(higher) - np.median(lower)) if len(higher) and len(lower) else 0.0


def _said(rows: Sequence[Row]) -> list[int]:
    """Return the phones without their pauses. One that was cut in two is still one."""
    return [phone for phone, _ in groupby(row.phone for row in rows if row.phone != PAUSE)]


def _moved(rows: Sequence[Row], start_s: float, end_s: float) -> tuple[float, float]:
    start, end = (new_times(rows, [start_s / _TICK_S, end_s / _TICK_S]) * _TICK_S).round(4).tolist()
    return start, end


def _doubts(found: Inspection, rows: Sequence[Row]) -> tuple[Doubt, ...]:
    """A doubt moves with its speech, and ends when none of the phones that the encoder doubted is left."""
    kept = [row for row in rows if row.same_phone and row.phone != PAUSE]
    replaced = not all(row.same_phone for row in rows)

    def stands(start: float, end: float) -> bool:
        return any(start < (row.old_start + row.old_ticks / 2) * _TICK_S < end for row in kept)

    return tuple(_moved(rows, *doubt) for doubt in found.doubts if not replaced or stands(*doubt))


def _caption(given: bool | str, tiers: Tiers, found: Inspection, rows: list[Row], same_words: bool) -> Caption | None:
    if given is not True:
        return of_cues([Cue(0, (rows[-1].start + rows[-1].ticks) * _TICK_S, given or "")], "sender")
    if tiers.caption is not None:
        EncodeOptions(caption=" ".join(cue.text for cue in tiers.caption))
        cues = [cue._replace(text=f" {cue.text}") for cue in tiers.caption if cue.text]
        return of_cues([cue._replace(text=cue.text.strip()) for cue in cues[:1]] + cues[1:], "sender")
    if not found.caption_source:
        return None
    if same_words:
        return of_cues([Cue(*_moved(rows, start, end), text) for start, end, text in found.cues], found.caption_source)
    warnings.warn(
        "The caption was left out, since the phonemes now say something else. Give the new words in `caption`, or in "
        "the TextGrid's tier.",
        CaptionWarning,
        stacklevel=4,
    )
    return None
