"""What microphones, rooms and links do to speech, drawn at random. Timing is kept, so labels stay valid."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft

from vocoder.arrays import Array, Samples
from vocoder.audio.read import read_audio
from vocoder.audio.resample import resample
from vocoder.errors import AudioError, CorpusError
from vocoder.message import SAMPLE_RATE
from vocoder.training.corpus.channels import through_a_codec

_LONGEST_ROOM_S = 0.75
_DIRECT_SAMPLES = 40  # of a response, after its peak: the sound that met no wall


@dataclass(frozen=True)
class Surroundings:
    """Folders of recorded noise and of rooms' measured impulse responses. Both are also simulated."""

    noise: Path | None = None
    rooms: Path | None = None


def files_in(folder: Path | None) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.is_file()) if folder else []


@cache
def recordings_in(folder: Path | None) -> list[Samples]:
    """Return the recordings in a folder; other files, such as a README, are skipped."""
    if folder is None:
        return []
    recordings = []
    for path in files_in(folder):
        try:
            samples, rate = read_audio(path)
        except AudioError:
            continue
        if samples.any():
            recordings.append(resample(samples, rate, SAMPLE_RATE))
    if not recordings:
        raise CorpusError(f"{folder} holds no recordings. Name a folder of audio files, or leave it out.")
    return recordings


def _room(measured: Sequence[Samples], rng: np.random.Generator) -> Array:
    """Return an impulse response: the direct sound, and then a measured room's echoes or noise that dies away."""
    if measured and rng.random() < 0.6:
        response = measured[int(rng.integers(len(measured)))]
        tail = response[np.abs(response).argmax() :][: int(_LONGEST_ROOM_S * SAMPLE_RATE)].astype(np.float64)
        tail[:_DIRECT_SAMPLES] = 0
    else:
        decay_s = rng.uniform(0.12, _LONGEST_ROOM_S)
        time = np.arange(int(decay_s * SAMPLE_RATE)) / SAMPLE_RATE
        tail = rng.standard_normal(len(time)) * 10 ** (-3 * time / decay_s) * (time > rng.uniform(0.002, 0.012))
    tail *= 10 ** (-rng.uniform(-2, 14) / 20) / (np.linalg.norm(tail) + 1e-9)
    tail[0] = 1
    return np.asarray(tail / np.linalg.norm(tail))


def _colour(hertz: Array, spread_db: float, rng: np.random.Generator) -> Array:
    """Return a smooth random frequency response."""
    knots = rng.normal(0, spread_db, 7)
    return np.asarray(10 ** (np.interp(np.log1p(hertz / 400), np.linspace(0, 3.05, 7), knots - knots[1:4].mean()) / 20))


def _band(hertz: Array, rng: np.random.Generator) -> Array:
    low, high = (300, 3500) if rng.random() < 0.45 else (rng.uniform(40, 400), rng.uniform(2800, 7500))
    return np.asarray(1 / np.sqrt((1 + (low / np.maximum(hertz, 1)) ** 8) * (1 + (hertz / high) ** 60)))


def _noise(count: int, noises: Sequence[Samples], rng: np.random.Generator) -> Array:
    if noises and rng.random() < 0.65:
        clip = noises[int(rng.integers(len(noises)))]
        return np.asarray(np.resize(np.roll(clip, rng.integers(len(clip))), count) / (clip.std() + 1e-9))
    size = next_fast_len(count, real=True)
    hertz = np.fft.rfftfreq(size, 1 / SAMPLE_RATE)
    shape = _colour(hertz, 5, rng) * (1 + hertz / 200) ** -rng.uniform(0, 1.3)
    noise = irfft(rfft(rng.standard_normal(size, np.float32)) * shape.astype(np.float32), size)[:count]
    return np.asarray(noise / (noise.std() + 1e-9))


def _wind(count: int, rng: np.random.Generator) -> Array:
    """Return rumble: a vehicle's, which is steady, or that of gusts on a microphone."""
    size = next_fast_len(count, real=True)
    shape = 1 / (1 + (np.fft.rfftfreq(size, 1 / SAMPLE_RATE) / rng.uniform(40, 350)) ** rng.uniform(1.3, 3))
    rumble = irfft(rfft(rng.standard_normal(size, np.float32)) * shape.astype(np.float32), size)[:count]
    rumble *= _wandering(count, rng.uniform(0, 9), rng)
    return np.asarray(rumble / (rumble.std() + 1e-9))


def _wandering(count: int, spread_db: float, rng: np.random.Generator) -> Array:
    """Return a gain for each sample that changes a few times a second."""
    knots = 10 ** (rng.normal(0, spread_db, 2 + int(rng.uniform(1, 4) * count / SAMPLE_RATE)) / 20)
    return np.interp(np.arange(count), np.linspace(0, count, len(knots)), knots).astype(np.float32)


def _over_a_radio(samples: Array, rng: np.random.Generator) -> Array:
    """Return speech as a voice radio gives it: brightened and limited, and then mistuned or over a squelch tone."""
    count, size = len(samples), next_fast_len(len(samples), real=True)
    hertz = np.fft.rfftfreq(size, 1 / SAMPLE_RATE).astype(np.float32)
    bright = irfft(rfft(samples, size) * (0.1 + hertz / 1000) ** rng.uniform(0, 1), size)[:count]
    sent = np.tanh(bright * (rng.uniform(0.1, 1) / (bright.std() + 1e-9))) * _wandering(count, rng.uniform(0, 4), rng)
    sent += rng.standard_normal(count, np.float32) * (sent.std() * 10 ** (-rng.uniform(6, 35) / 20))
    spectrum = rfft(sent, size) / np.sqrt(
        (1 + (300 / (hertz + 1)) ** 8) * (1 + (hertz / rng.uniform(2500, 3400)) ** 24)
    )
    if rng.random() < 0.4:  # single sideband moves every frequency by the error of tuning
        received = irfft(np.roll(spectrum, int(rng.normal(0, 45) * size / SAMPLE_RATE)), size)[:count]
    else:
        tone = np.sin(2 * np.pi * rng.uniform(67, 254) / SAMPLE_RATE * np.arange(count))
        received = irfft(spectrum, size)[:count] + tone * (sent.std() * rng.random() ** 2)
    return np.asarray(received * (samples.std() / (received.std() + 1e-9)), np.float32)


def degrade(
    samples: Samples, speech_rms: float, surroundings: Surroundings, rng: np.random.Generator, colour_db: float
) -> Samples:
    """Return the samples after some of: a room, a microphone's colour, noise, wind, clipping, a radio and a codec."""
    count = len(samples)
    size = next_fast_len(count + SAMPLE_RATE, real=True)
    hertz = np.fft.rfftfreq(size, 1 / SAMPLE_RATE)
    spectrum = rfft(samples, size) * _colour(hertz, colour_db, rng)
    if rng.random() < 0.35:
        spectrum *= rfft(_room(recordings_in(surroundings.rooms), rng).astype(np.float32), size)
    if rng.random() < 0.7:
        level = speech_rms * 10 ** (-rng.uniform(2, 30) / 20)
        spectrum += rfft((level * _noise(count, recordings_in(surroundings.noise), rng)).astype(np.float32), size)
    if rng.random() < 0.25:
        spectrum *= _band(hertz, rng)
    result = irfft(spectrum.astype(np.complex64), size)[:count]
    if rng.random() < 0.1:
        result += speech_rms * 10 ** (rng.uniform(-10, 16) / 20) * _wind(count, rng)
    if rng.random() < 0.1:
        result = _over_a_radio(result, rng)
    if rng.random() < 0.1:
        limit = speech_rms * rng.uniform(1, 4)
        result = np.clip(result, -limit, limit)
    return through_a_codec(result, rng) if rng.random() < 0.12 else np.asarray(result, np.float32)
