"""A speaker's voice, and its file. docs/models.md describes the format."""

import os
import threading
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from vocoder.arrays import Array, Frames, Rule, check_rules
from vocoder.audio.output import atomic_output
from vocoder.errors import OptionError, VoiceError
from vocoder.message import PITCH_VALUES
from vocoder.model import archive
from vocoder.model.catalogue import DEFAULT, SHIPPED, ModelChoice, load_model, name_of
from vocoder.model.model import Model
from vocoder.model.phones import nearest_phones
from vocoder.settings import from_plain
from vocoder.voices.adaptation import Adaptation
from vocoder.voices.units import Inventory

FORMAT = 1
EQUALISER_TAPS = 512
_LOADING = threading.Lock()


@dataclass(frozen=True)
class ModelFacts:
    """Which model a voice was made for, and the sizes that its arrays must have."""

    id: int
    fingerprint: str
    phones: int
    coefficients: int
    frames_per_tick: int
    voice_size: int

    @staticmethod
    def of(model: Model) -> "ModelFacts":
        codec = model.codec
        sizes = (len(model.phones), codec.analysis.coefficients, codec.frames_per_tick, max(codec.voice_sizes))
        return ModelFacts(model.id, model.fingerprint.hex(), *sizes)


@dataclass(frozen=True)
class _Head:
    format: int
    model: ModelFacts
    pitch_units: float
    speech_s: float
    units: bool


@dataclass(frozen=True, eq=False)
class Voice:
    """What `enroll` learned of one speaker, for one model. It holds a person's voice: share it only with consent."""

    model: ModelFacts = field(repr=False)
    speech_s: float  # of speech that it was made from, without the pauses
    pitch_units: float  # the median pitch
    vector: Frames = field(repr=False)  # the acoustic model's `measure_voice`, unquantised
    adaptation: Adaptation = field(repr=False)
    equaliser: Frames = field(repr=False)  # the taps of a filter after MLSA
    inventory: Inventory | None = field(default=None, repr=False)

    def to_bytes(self) -> bytes:
        """Return the file's contents."""
        head = _Head(FORMAT, self.model, self.pitch_units, self.speech_s, self.inventory is not None)
        entries = {"voice.json": archive.json_bytes(asdict(head))}
        entries.update(archive.array_entries("voice", {"vector": self.vector, "equaliser": self.equaliser}))
        for folder, part in (("adaptation", self.adaptation), ("units", self.inventory)):
            arrays = {each.name: getattr(part, each.name) for each in fields(part)} if part else {}
            entries.update(archive.array_entries(folder, arrays))
        return archive.pack(entries)

    def save(self, path: str | os.PathLike[str], force: bool = False) -> None:
        """Write the file, whole or not at all. An existing one needs `force`."""
        with atomic_output(path, force) as file:
            file.write(self.to_bytes())

    def for_decoding(self, model: Model) -> "Voice":
        """Return the voice as it speaks this model's streams. Raises VoiceError if it cannot.

        A receiver cannot choose the sender's model, so a voice for `hybrid` also serves `world`, whose nets began as
        `hybrid`'s. A phone that `hybrid` lacks is treated as its English stand-in.
        """
        if (name_of(self.model.id), name_of(model.id)) != ("hybrid", "world"):
            self.check(model)
            return self
        self.check(own := load_model("hybrid"))
        nearest, inventory = nearest_phones(model.phones, own.phones), self.inventory
        return replace(
            self,
            model=ModelFacts.of(model),
            adaptation=replace(self.adaptation, classes=self.adaptation.classes[nearest]),
            inventory=inventory and replace(inventory, tree=inventory.tree[np.ix_(nearest, nearest, nearest)]),
        )

    def check(self, model: Model) -> None:
        """Raise VoiceError unless the voice was made for this model."""
        if self.model == ModelFacts.of(model):
            return
        made, used = name_of(self.model.id), name_of(model.id)
        if made == used:
            cause = f"another version of '{made}'" if made in SHIPPED else "another model than the one given"
        else:
            made, used = (f"'{name}'" if name in SHIPPED else "someone's own model" for name in (made, used))
            cause = f"another model: {made}, not {used}"
        raise VoiceError(f"The voice was made for {cause}. Enroll again with this model, or leave out `voice`.")


VoiceChoice = str | os.PathLike[str] | Voice


def load_voice(choice: VoiceChoice, model: Model | None = None) -> Voice:
    """Return a voice. Its file is read once, and again if it changes. With `model`, another model's is refused."""
    voice = choice if isinstance(choice, Voice) else _read(choice)
    if model is not None:
        voice.check(model)
    return voice


def model_and_voice(model: ModelChoice | None, voice: VoiceChoice | None) -> tuple[Model, Voice | None]:
    """Return what a sender works with. With a voice and no model, the model is the voice's own."""
    if voice is None:
        return load_model(DEFAULT if model is None else model), None
    voice = load_voice(voice)
    if model is None:
        model = name_of(voice.model.id)
        if model is None or model not in SHIPPED:
            raise VoiceError("The voice was made for a model that is not shipped. Give that model's file as `model`.")
    loaded = load_model(model)
    voice.check(loaded)
    return loaded, voice


def _read(choice: str | os.PathLike[str]) -> Voice:
    if not isinstance(choice, str | os.PathLike) or "\0" in str(choice):
        raise OptionError(f"`voice` must be a Voice from enroll, or the path of a voice file, not {choice!r:.40}.")
    path = Path(choice)
    try:
        status = path.stat()
        with _LOADING:
            return _remembered(path, (status.st_dev, status.st_ino, status.st_mtime_ns, status.st_size))
    except OSError as error:
        raise VoiceError(f"The voice {path} cannot be read: {error.strerror}. Name a file made by enroll.") from error
    except ValueError as error:
        raise VoiceError(f"The voice {path} cannot be used: {error}. Copy it again, or make it with enroll.") from error


@lru_cache(maxsize=4)
def _remembered(path: Path, version: tuple[int, ...]) -> Voice:
    entries = archive.unpack(path)
    plain = archive.json_of(entries, "voice.json")
    if from_plain(int, plain.get("format"), "format") > FORMAT:
        raise VoiceError(
            f"The voice {path} has format {plain['format']}, and this version reads up to {FORMAT}. Upgrade."
        )
    return _voice_of(from_plain(_Head, plain), entries)


def _voice_of(head: _Head, entries: Mapping[str, bytes]) -> Voice:
    facts = head.model
    if not head.format or not 0 <= head.pitch_units <= PITCH_VALUES or facts.frames_per_tick not in (1, 2):
        raise ValueError("its voice.json holds values out of range")
    own: dict[str, Array] = archive.arrays_of(entries, "voice")
    check_rules(own, {"vector": Rule("float32", (facts.voice_size,)), "equaliser": Rule("float32", (EQUALISER_TAPS,))})
    adaptation = Adaptation.checked(archive.arrays_of(entries, "adaptation"), facts.phones, facts.coefficients)
    sizes = (facts.phones, facts.coefficients, facts.frames_per_tick)
    inventory = Inventory.checked(archive.arrays_of(entries, "units"), *sizes) if head.units else None
    return Voice(facts, head.speech_s, head.pitch_units, own["vector"], adaptation, own["equaliser"], inventory)
