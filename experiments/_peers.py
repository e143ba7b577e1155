"""Systems that only experiments compare with, and the options by which an experiment chooses its systems."""

import argparse
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np

import vocoder
from vocoder.arrays import Samples
from vocoder.audio import atomic_output
from vocoder.cache import cache_folder
from vocoder.evaluation import Coded, System, codec2, original, ours
from vocoder.evaluation.cache import digest
from vocoder.evaluation.extras import require, torch_on_one_thread
from vocoder.evaluation.signals import RATE, heard

PEERS = ("codec2", "mimi", "original")
CODEC2 = "Codec 2 700C"
RELEASE = "release"
_PVENC = Path(__file__).resolve().parents[1] / "native" / "build" / "pvenc"
_MIMI_RATE = 24_000
_MIMI_CODEBOOK_BITRATE = 137.5  # 11 bits, 12.5 times a second
_RELEASE_WORKER = """
import pickle, sys, vocoder
while sys.stdin.buffer.peek(1):
    data = vocoder.encode(*pickle.load(sys.stdin.buffer), **pickle.load(sys.stdin.buffer), effort="fast")
    pickle.dump((*vocoder.decode(data), 8 * len(data)), sys.stdout.buffer)
    sys.stdout.buffer.flush()
"""


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--model", nargs="*", default=["world", "hybrid"], help="names or files; may be none")
    parser.add_argument("--bitrate", nargs="+", type=float, help="the models' rates")
    parser.add_argument("--live", action="store_true", help="code with the models as live speech")
    parser.add_argument("--peer", nargs="*", choices=PEERS, default=PEERS, help="may be none")
    parser.add_argument("--release", type=Path, metavar="FOLDER", help="also code with the release unpacked here")


def chosen_systems(options: argparse.Namespace, usual_bitrates: Sequence[float]) -> Iterator[System]:
    bitrates = options.bitrate or usual_bitrates
    yield from (ours(model, bitrate, live=options.live) for model in options.model for bitrate in bitrates)
    if options.release:
        yield from (release(options.release.resolve(), bitrate, options.live) for bitrate in bitrates)
    if "codec2" in options.peer:
        yield codec2("700C")
    if "mimi" in options.peer:
        yield from (mimi(2), mimi(4))
    if "original" in options.peer:
        yield original()


def native(bitrate: float) -> System:
    """The C library's encoder, as `make native` builds it, and then Python's decoder."""

    def run(samples: Samples) -> Coded:
        pcm = np.clip(np.rint(samples * 32768), -32768, 32767).astype("<i2").tobytes()
        command = [str(_PVENC), "--bitrate", f"{bitrate:.0f}", "-", "-"]
        data = subprocess.run(command, input=pcm, capture_output=True, check=True).stdout
        return Coded(*vocoder.decode(data), 8 * len(data))

    return System(f"pvenc {bitrate:g}", run)


def mimi(codebooks: int) -> System:
    """Kyutai's Mimi (Défossez et al. 2024) with its first codebooks. It has no header: its nominal rate counts."""
    bitrate = codebooks * _MIMI_CODEBOOK_BITRATE

    def run(samples: Samples) -> Coded:
        with torch_on_one_thread():
            output = _mimi().decode(_mimi_codes(samples.tobytes())[:, :codebooks]).audio_values[0, 0].numpy()
        return Coded(output[: len(samples) * _MIMI_RATE // RATE], _MIMI_RATE, bitrate * len(samples) / RATE)

    return System(f"Mimi {bitrate:g}", partial(_kept, f"mimi-{codebooks}", run), family="Mimi")


@cache
def _mimi() -> Any:
    return require("transformers").MimiModel.from_pretrained("kyutai/mimi").eval()


@lru_cache(maxsize=1)
def _mimi_codes(pcm: bytes) -> Any:
    """Each codebook refines those before it, so one encoding serves every rate."""
    samples = require("soxr").resample(np.frombuffer(pcm, np.float32), RATE, _MIMI_RATE)
    return _mimi().encode(require("torch").from_numpy(samples)[None, None], num_quantizers=8).audio_codes


def release(folder: Path, bitrate: float, live: bool = False) -> System:
    """An earlier release with its default model, in a process of its own, since its package has the same name."""
    if not (version := folder / "vocoder" / "__init__.py").is_file():
        sys.exit(f"{folder} holds no package named vocoder. Name the folder that a release was unpacked in.")

    def run(samples: Samples) -> Coded:
        worker = _release_worker(folder)
        worker.stdin.write(pickle.dumps((samples, RATE)) + pickle.dumps({"bitrate": bitrate, "live": live}))
        worker.stdin.flush()
        return Coded(*pickle.load(worker.stdout))

    name = f"release-{digest(version.read_text(encoding='utf-8'))[:8]}-{bitrate:g}" + "-live" * live
    return System(f"{RELEASE} {bitrate:g}", partial(_kept, name, run), family=RELEASE)


@cache
def _release_worker(folder: Path) -> Any:
    """It ends when its input closes, which is when this process ends."""
    command, environment = [sys.executable, "-c", _RELEASE_WORKER], os.environ | {"PYTHONPATH": str(folder)}
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=folder, env=environment)


def _kept(name: str, run: Callable[[Samples], Coded], samples: Samples) -> Coded:
    """Keep the output of a system that never changes, by the hash of its input."""
    path = cache_folder() / "outputs" / name / f"{digest(samples)}.npz"
    if not path.is_file():
        coded = run(samples)
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_output(path, force=True) as file:
            np.savez(file, samples=heard(coded.samples, coded.sample_rate), bits=coded.bits)
    with np.load(path) as kept:
        return Coded(kept["samples"], RATE, float(kept["bits"]))
