"""Praat's TextGrid, with the tiers `phonemes`, `pitch` and `caption`. A thin client writes one, so nothing is heavy.

praatio writes it. Its reader is not used, because that drops a minus sign, and takes a file that is cut short for a
whole one. Both of Praat's text forms are one series of numbers and strings, among labels that mean nothing.
"""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from praatio.utilities.textgrid_io import getTextgridAsStr

from vocoder.charset import decode_text
from vocoder.decoder.inspection import Cue, Inspection
from vocoder.display import printable
from vocoder.errors import LimitError, OptionError, TextError

TextGridChoice = str | bytes | os.PathLike[str]
_PHONEMES, _PITCH, _CAPTION = "phonemes", "pitch", "caption"
_INTERVALS, _POINTS = "IntervalTier", "TextTier"
_KINDS = {_PHONEMES: _INTERVALS, _PITCH: _POINTS, _CAPTION: _INTERVALS}
_MOST_BYTES = 1 << 24
_TOKEN = re.compile(
    r'"(?P<text>(?:[^"]|"")*+)"|(?P<flag><\w+>)|(?P<number>[-+.\d]\S*)'
    r'|![^\n]*|\[[^]\n]{0,20}\]|=|\S[^\s="]*'  # passed over: a comment, an index such as [3], and any other word
)
_HERTZ = re.compile(r"(\d+(?:[.,]\d*)?)\s*(?:hz)?", re.IGNORECASE)
_SAVE = "In Praat, choose Save as text file."


@dataclass(frozen=True)
class Tiers:
    """What a message is to become. Times are in seconds, and None leaves a tier to follow the phonemes."""

    phonemes: list[tuple[str, float, float]] | None = None
    pitch: list[tuple[float, float]] | None = None
    caption: list[Cue] | None = None
    file: str | None = None  # the TextGrid's name, if they are from one

    def place(self, tier: str, number: int, *seconds: float) -> str:
        """Name an interval or a point, counted from 0, as its user would look for it."""
        times = f"at {' to '.join(f'{each:g}' for each in seconds)} s"
        if self.file is None:
            return f"{tier}[{number}], {times},"
        return f"{self.file}: {'point' if tier == _PITCH else 'interval'} {number + 1} of the tier {tier}, {times},"


def tiers_of(found: Inspection) -> Tiers:
    """Return the tiers of a message as it is."""
    cues: list[Cue] = []
    for cue in found.cues:
        if cues and cue.start < cues[-1].end:  # text that came with no speech of its own
            cue = (before := cues.pop())._replace(text=before.text + cue.text)
        cues.append(cue)
    return Tiers(
        [(name, start, end) for name, start, end in found.phonemes],
        [(min(time, found.seconds), hz) for time, hz in found.pitch],
        [cue._replace(text=text) for cue in cues if (text := printable(" ".join(cue.text.split())))],
    )


def to_textgrid(found: Inspection) -> str:
    """Return what `inspect` found as the text of a Praat TextGrid, which `edit` takes back. Save it as UTF-8."""
    tiers = tiers_of(found)
    entries: dict[str, list[Any]] = {
        _PHONEMES: [(start, end, name) for name, start, end in tiers.phonemes or ()],
        _PITCH: [(time, f"{hz:g}") for time, hz in tiers.pitch or ()],
        _CAPTION: list(tiers.caption or ()),
    }
    extent = {"xmin": 0, "xmax": found.seconds}
    written = [{"class": _KINDS[name], "name": name, "entries": rows, **extent} for name, rows in entries.items()]
    return str(getTextgridAsStr({"tiers": written, **extent}, "long_textgrid", includeBlankSpaces=True))


def read_textgrid(source: TextGridChoice) -> Tiers:
    """Take a path, or a file's bytes or text. Other tiers are passed over, and the order of the tiers is free."""
    name, text = _text_of(source)
    found: dict[str, list[Any]] = {}
    for kind, tier, rows in _Reader(name, text).tiers():
        if (tier := tier.strip().lower()) in found:
            raise TextError(f"{name} has two tiers named {tier}. Rename the one that is not to be used.")
        if tier in _KINDS:
            if kind != _KINDS[tier]:
                wanted = "a point tier" if tier == _PITCH else "an interval tier"
                raise TextError(f"{name}: {tier} must be {wanted}, as vocoder inspect --textgrid writes it.")
            found[tier] = rows
    if _PHONEMES not in found:
        raise TextError(f"{name} has no tier named {_PHONEMES}. Start from what vocoder inspect --textgrid writes.")
    pitch, places = [], Tiers(file=name)
    for number, (time, mark) in enumerate(found.get(_PITCH, ())):
        if not (hertz := _HERTZ.fullmatch(mark.strip())):
            raise TextError(
                f"{places.place(_PITCH, number, time)} says {mark!r:.40}. Give its pitch in Hz, such as 120."
            )
        pitch.append((time, float(hertz[1].replace(",", "."))))
    cues = [Cue(start, end, " ".join(text.split())) for start, end, text in found.get(_CAPTION, ())]
    phonemes = [(label, start, end) for start, end, label in found[_PHONEMES]]
    return Tiers(phonemes, pitch if _PITCH in found else None, cues if _CAPTION in found else None, name)


def _text_of(source: TextGridChoice) -> tuple[str, str]:
    name = "The TextGrid"
    if not isinstance(source, str | bytes | os.PathLike):
        raise OptionError(f"`textgrid` must be a path, or a file's bytes or text, not {type(source).__name__}.")
    if isinstance(source, str) and "\n" in source:
        source = source.encode(errors="replace")
    if not isinstance(source, bytes):
        try:
            with open(name := os.fspath(source), "rb") as file:
                source = file.read(_MOST_BYTES + 1)
        except (OSError, ValueError) as error:
            raise TextError(f"Cannot read {name}: {getattr(error, 'strerror', error)}. Check its name.") from error
    if len(source) > _MOST_BYTES:
        raise LimitError(f"{name} is over the limit of {_MOST_BYTES} bytes. Remove the tiers that are not needed.")
    if source.startswith(b"ooBinaryFile"):
        raise TextError(f"{name} is a binary TextGrid. {_SAVE}")
    if b"ooTextFile" not in source[:200].replace(b"\0", b""):
        raise TextError(f"{name} is not a TextGrid in Praat's long or short text form. {_SAVE}")
    return name, decode_text(source, name, warn=False)  # Latin-1 is one of Praat's own encodings.


class _Reader:
    def __init__(self, name: str, text: str) -> None:
        self._name, self._text = name, re.sub(r"\r\n?", "\n", text)
        self._tokens = (token for token in _TOKEN.finditer(self._text) if token.lastgroup)

    def tiers(self) -> Iterator[tuple[str, str, list[tuple[Any, ...]]]]:
        """Yield each tier's class, its name, and the times and the label of each interval or point."""
        _, kind = self._string(), self._string()
        if kind != "TextGrid":
            raise TextError(f"{self._name} holds a {kind!r:.40} object. Select the TextGrid alone, and save that.")
        _, _, has_tiers = self._number(), self._number(), self._next("flag")["flag"] == "<exists>"
        for _ in range(self._count() if has_tiers else 0):
            kind, name, _, _ = self._string(), self._string(), self._number(), self._number()
            times = 2 if kind == _INTERVALS else 1
            yield kind, name, [(*(self._number() for _ in range(times)), self._string()) for _ in range(self._count())]
        if extra := next(self._tokens, None):
            raise self._wrong(extra, "the end of the file")

    def _string(self) -> str:
        return self._next("text")["text"].replace('""', '"')

    def _number(self, form: str = r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d\d?)?") -> float:
        if not re.fullmatch(form, (token := self._next("number"))[0]):
            raise self._wrong(token, "a number")
        return float(token[0])

    def _count(self) -> int:
        return int(self._number(r"\d{1,9}"))

    def _next(self, kind: str) -> re.Match[str]:
        if not (token := next(self._tokens, None)):
            raise TextError(f"{self._name} ends before its last tier does. Save it again.")
        if token.lastgroup != kind:
            raise self._wrong(token, {"text": "a text in quotes", "number": "a number", "flag": "<exists>"}[kind])
        return token

    def _wrong(self, token: re.Match[str], expected: str) -> TextError:
        line = self._text.count("\n", 0, token.start()) + 1
        return TextError(
            f"{self._name}, line {line}: expected {expected}, not {token[0]!r:.40}. "
            "Check the quotes and the tier's size above it."
        )
