"""The released test vectors: which there must be, how they are read, and how near a decoder must come.

`python -m format.vectors [NAME...]`, in tests/, checks them in a process of its own. docs/compatibility.md describes
the files.
"""

import io
import json
import sys
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

import vocoder
from vocoder.decoder.parser import Parser
from vocoder.decoder.trajectory import Trajectory
from vocoder.model.catalogue import SHIPPED, load_model

FOLDER = Path(__file__).with_name("vectors")
FORMS = ["100", "160", "300", "600", "ladder", "parts", "text", "repair", "copy", "live", "long"]
NAMES = [f"{model}-{form}" for model in SHIPPED for form in FORMS] + ["classic-own", "world-languages", "world-copies"]
VOICED = {
    "hybrid-voice": ("hybrid-300", {"voice": FOLDER / "hybrid.voice"}),
    "hybrid-units": ("hybrid-300", {"voice": FOLDER / "hybrid.voice", "synthesis": "units"}),
    "world-voice": ("world-300", {"voice": FOLDER / "world.voice"}),
    "classic-voice": ("classic-300", {"voice": FOLDER / "classic.voice"}),
}
EVERY = 7  # frames, of which one is stored
FRAME_TOLERANCE_DB, SOUND_TOLERANCE_DB = 0.05, 0.5
_BAND_EDGES_HZ = [0, 500, 1000, 1500, 2000, 3000, 4000, 5000]


def model_of(name):
    """A user's own model has id 0, and with it another header."""
    return replace(load_model("classic"), id=0) if name == "classic-own" else None


def bitstream(name):
    return (FOLDER / f"{name}.pv").read_bytes()


def stored(name):
    return np.load(io.BytesIO((FOLDER / f"{name}.npz").read_bytes()))


def stored_symbols(name):
    return json.loads((FOLDER / f"{name}.json").read_text())


def parsed(name):
    parser = Parser(model_of(name))
    packets = parser.push(bitstream(name)) + parser.flush()
    assert not parser.missing
    return packets


def symbols(name):
    packets = parsed(name)
    messages = [asdict(packet.message) for packet in packets]
    for message in messages:
        for span in () if packets[0].model.codec.languages else message["spans"]:
            del span["language"]
        message["spans"] = [span if span["phones"] else {"ticks": span["ticks"]} for span in message["spans"]]
    return json.loads(json.dumps(messages))


def frames(name):
    packets = parsed(name)
    trajectory, pieces = Trajectory(packets[0].model, standalone=packets[0].standalone), []
    for packet in packets:
        pieces += [trajectory.push(span) if span.phones else trajectory.flush() for span in packet.message.spans]
        pieces += [trajectory.flush()] if packet.last else []
    return np.vstack([np.column_stack([piece.mcep, piece.f0_hz, piece.periodicity]) for piece in pieces])


def sound(name):
    """Return the number of decoded samples, and their level in dB for each 100 ms and each band."""
    source, options = VOICED.get(name, (name, {}))
    return levels_of(vocoder.decode(bitstream(source), model=model_of(name), **options)[0])


def levels_of(samples):
    blocks = samples[: len(samples) // 1600 * 1600].reshape(-1, 1600)
    powers = np.abs(np.fft.rfft(blocks * np.hanning(1600))) ** 2
    return len(samples), 10 * np.log10(np.add.reduceat(powers, np.array(_BAND_EDGES_HZ) // 10, axis=1)[:, :-1] + 1e-4)


def check_frames(name, found):
    found, expected = found[::EVERY], stored(name)["frames"].astype(float)
    assert found.shape == expected.shape
    error = found - expected
    distances_db = 20 / np.log(10) * np.sqrt(error[:, 0] ** 2 + (error[:, 1:-2] ** 2).sum(axis=1) / 2)
    assert distances_db.max() < FRAME_TOLERANCE_DB, name
    assert np.mean(np.abs(error[:, -2]) <= 0.002 * expected[:, -2]) >= 0.98, name
    assert np.abs(error[:, -1]).max() < 0.01, name


def check_sound(name, samples=None):
    count, levels = sound(name) if samples is None else levels_of(samples)
    expected = stored(name)
    assert count == expected["samples"], name
    heard = expected["levels"] > -30
    assert np.sqrt(np.mean((levels - expected["levels"])[heard] ** 2)) < SOUND_TOLERANCE_DB, name
    assert (levels[~heard] < -25).all(), name


if __name__ == "__main__":
    for each in sys.argv[1:] or [*NAMES, *VOICED]:
        if each not in VOICED:
            assert symbols(each) == stored_symbols(each), each
            check_frames(each, frames(each))
        check_sound(each)
