"""Voice files. docs/voices.md describes the format."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from vocoder.arrays import Array, Frames
from vocoder.audio.output import atomic_output
from vocoder.errors import OptionError, VoiceError
from vocoder.model import archive
from vocoder.model.model import Model

FORMAT = 1


@dataclass(frozen=True, eq=False)
class Voice:
    """What `enroll` learned of one speaker, for one model."""

    fingerprint: bytes
    arrays: Mapping[str, Array]

    @property
    def vector(self) -> Frames:
        """The voice model's measure of the voice, unquantised."""
        return self.arrays["vector"]

    @property
    def pitch_units(self) -> float:
        """The median pitch."""
        return float(self.arrays["pitch_units"][0])

    def save(self, path: str | os.PathLike[str], force: bool = False) -> None:
        entries = dict(archive.array_entries("voice", self.arrays))
        entries["voice.json"] = archive.json_bytes({"format": FORMAT, "fingerprint": self.fingerprint.hex()})
        with atomic_output(path, force) as file:
            file.write(archive.pack(entries))

    def check(self, model: Model) -> None:
        """Raise VoiceError unless the voice was made for this model."""
        if model.fingerprint != self.fingerprint:
            raise VoiceError("The voice was made for another model. Enroll again with this one.")


VoiceChoice = str | os.PathLike[str] | Voice


def load_voice(choice: VoiceChoice, model: Model | None = None) -> Voice:
    """Return a voice, from its file if need be. With `model`, one that was made for another is refused."""
    if not isinstance(choice, Voice):
        if not isinstance(choice, str | os.PathLike):
            raise OptionError(f"voice must be a Voice or the path of a voice file, not {choice!r:.40}.")
        try:
            entries = archive.unpack(Path(choice))
            head = archive.json_of(entries, "voice.json")
            choice = Voice(bytes.fromhex(head["fingerprint"]), archive.arrays_of(entries, "voice"))
        except (OSError, ValueError) as error:
            raise VoiceError(f"The voice {choice} cannot be used: {error}. Copy it or enroll again.") from error
    if model:
        choice.check(model)
    return choice
