"""Ways to spoil a recording before it is coded. Each depends on the samples alone, so every run hears the same."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from vocoder.errors import CorpusError, OptionError
from vocoder.evaluation.cache import digest
from vocoder.evaluation.signals import RATE, Float32Array, load, within_full_scale

_NOISE_SUFFIXES = {".flac", ".m4a", ".mp3", ".ogg", ".opus", ".wav"}
_TELEPHONE_EDGES_HZ = (200, 300, 3400, 3600)


@dataclass(frozen=True)
class Condition:
    """A named function from 16 kHz samples to as many, with the same timing."""

    name: str
    apply: Callable[[Float32Array], Float32Array]


def noise(folder: str | os.PathLike[str], snr_db: float, seed: int = 0) -> Condition:
    """Add one of the folder's recordings, looped, `snr_db` below the speech in power over the whole file.

    The choice and its start are drawn from `seed` and the speech, so a file meets the same noise at every ratio.
    """
    if not -100 <= snr_db <= 100:
        raise OptionError(f"The signal-to-noise ratio must be from -100 to 100 dB, not {snr_db}.")
    files = sorted(path for path in Path(folder).rglob("[!.]*") if path.suffix.lower() in _NOISE_SUFFIXES)
    if not files:
        raise CorpusError(f"{folder} holds no noise. Name a folder of {', '.join(sorted(_NOISE_SUFFIXES))} files.")

    def apply(samples: Float32Array) -> Float32Array:
        generator = np.random.default_rng([seed, int(digest(samples), 16)])
        for index in generator.permutation(len(files)):
            clip = load(files[index])
            if not clip.any():
                continue
            start = generator.choice(np.flatnonzero(clip))  # Some clips are padded with digital silence.
            added = np.resize(np.roll(clip, -start), len(samples)).astype(np.float64)
            gain = math.sqrt(np.square(samples, dtype=np.float64).sum() / np.square(added).sum() / 10 ** (snr_db / 10))
            return within_full_scale((samples + gain * added).astype(np.float32))
        raise CorpusError(f"Every recording in {folder} is silent. Name a folder of noise.")

    return Condition(f"noise at {snr_db:g} dB", apply)


def telephone() -> Condition:
    """Keep 300 to 3,400 Hz, with no delay."""

    def apply(samples: Float32Array) -> Float32Array:
        length = 1 << (len(samples) + RATE // 10).bit_length()  # Room for the filter's ringing, so that none wraps.
        gain = np.interp(np.fft.rfftfreq(length, 1 / RATE), _TELEPHONE_EDGES_HZ, (0, 1, 1, 0))
        filtered = np.fft.irfft(np.fft.rfft(samples, length) * gain, length)[: len(samples)]
        return within_full_scale(filtered.astype(np.float32))

    return Condition("telephone band", apply)


def quiet(drop_db: float = 30) -> Condition:
    """Turn the level down and round to 16 bits, as a recorder with its gain too low would."""
    gain = 10 ** (-drop_db / 20)
    return Condition(f"{drop_db:g} dB quieter", lambda x: (np.rint(x * gain * 32768) / 32768).astype(np.float32))


def parse_condition(text: str) -> Condition | None:
    """Read "clean" (which gives None), "telephone", "quiet" or "noise:SNR:FOLDER"."""
    match text.split(":", 2):
        case ["clean"]:
            return None
        case ["telephone"]:
            return telephone()
        case ["quiet"]:
            return quiet()
        case ["noise", snr_db, folder] if folder and snr_db.removeprefix("-").replace(".", "", 1).isdecimal():
            return noise(os.path.expanduser(folder), float(snr_db))
    raise OptionError(f"There is no condition {text!r}. Give clean, telephone, quiet, or noise:15:FOLDER for 15 dB.")
