"""What `inspect` reports. A thin client rebuilds it from JSON, so it imports nothing heavy."""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal, NamedTuple, Self


class _PhonemeTuple(NamedTuple):
    name: str  # "_" is a pause
    start: float  # in seconds
    end: float


class Phoneme(_PhonemeTuple):
    """`ipa` is an attribute and no part of the tuple, so that `name, start, end = phoneme` works."""

    ipa: str = ""  # empty for a pause, and where it is not known

    def __new__(cls, name: str, start: float, end: float, ipa: str = "") -> Self:
        phoneme = super().__new__(cls, name, start, end)
        phoneme.ipa = ipa
        return phoneme

    def _replace(self, **changes: Any) -> Self:
        fields: dict[str, Any] = {**self._asdict(), "ipa": self.ipa, **changes}
        return type(self)(**fields)


class PitchPoint(NamedTuple):
    time: float  # in seconds
    hz: float


class Cue(NamedTuple):
    start: float  # in seconds
    end: float
    text: str


@dataclass(frozen=True)
class Inspection:
    """The contents of a bitstream, on the time line of its decoded speech."""

    model: str  # the name of a shipped one, or "own"; several are joined by "+"
    seconds: float
    bytes: int  # as given, with any text encoding and repair packets
    packets: int  # of speech, that can be played
    phonemes: list[Phoneme]
    pitch: list[PitchPoint]
    bits: dict[str, float]  # by field. "packets" is all but the payloads' symbols, so they add up to 8 × bytes.
    complete: bool
    missing: list[str]
    languages: list[str] = field(default_factory=list)  # whose phone models the spans chose, in order of first use
    # The note. A stranger wrote its texts, and they are exact: show them through `vocoder.display.printable`.
    # Of several messages, captions are joined by line ends and names by commas, and the least confidence stands.
    caption: str | None = None
    caption_source: Literal["sender", "recogniser"] | None = None
    cues: list[Cue] = field(default_factory=list)  # the caption, in the pieces that the packets carried
    sender: str | None = None
    confidence: float | None = None
    doubts: list[tuple[float, float]] = field(default_factory=list)
    serial: int | None = None  # of the first message
    receipt: bool = False  # whether the sender asked for one

    @property
    def bitrate(self) -> float:
        return 8 * self.bytes / self.seconds

    def to_dict(self) -> dict[str, Any]:
        """Return plain data for JSON, in which `ipa` is a list beside `phonemes`."""
        rows = {"phonemes": [p._asdict() for p in self.phonemes], "pitch": [p._asdict() for p in self.pitch]}
        lists = {"cues": [list(cue) for cue in self.cues], "doubts": [list(doubt) for doubt in self.doubts]}
        return (
            asdict(self) | rows | lists | {"bitrate": self.bitrate, "ipa": [phoneme.ipa for phoneme in self.phonemes]}
        )

    @staticmethod
    def from_dict(plain: dict[str, Any]) -> "Inspection":
        """Take what `to_dict` gives, ignoring any key that a later release adds."""
        symbols = plain["ipa"]
        rows: dict[str, Any] = {
            "phonemes": [
                Phoneme(p["name"], p["start"], p["end"], ipa) for p, ipa in zip(plain["phonemes"], symbols, strict=True)
            ],
            "pitch": [PitchPoint(p["time"], p["hz"]) for p in plain["pitch"]],
            "cues": [Cue(*cue) for cue in plain["cues"]],
            "doubts": [(start, end) for start, end in plain["doubts"]],
        }
        return Inspection(
            **{name: value for name, value in (plain | rows).items() if name in Inspection.__dataclass_fields__}
        )
