"""Check the test vectors and one encoding on an emulated Raspberry Pi 4, and decode that encoding on this processor.

It needs Debian 12 with qemu-user-static, but neither root nor binfmt. The arm64 Python and wheels stay in build/arm.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import vocoder

ROOT = Path(__file__).resolve().parents[2]
SYSTEM = ROOT / "build" / "arm"
EMULATOR = "qemu-aarch64-static"
PYTHON = "3.11"  # Debian 12's
RECORDING = ROOT / "vocoder" / "data" / "demo.flac"
# LLVM and ONNX Runtime learn the processor from this file, and the emulator would show them the host's.
CPUINFO = """processor\t: 0
Features\t: fp asimd evtstrm crc32 cpuid
CPU implementer\t: 0x41
CPU architecture: 8
CPU variant\t: 0x0
CPU part\t: 0xd08
CPU revision\t: 3

"""
COMMAND = "from vocoder_client.cli import main; main()"


def _run(*command: object) -> str:
    return subprocess.run(list(map(str, command)), cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def unpack_python() -> None:
    """Unpack Debian's arm64 packages. apt works in a folder of its own, so the system's lists do not change."""
    with tempfile.TemporaryDirectory() as scratch:
        state = Path(scratch)
        for name in ("lists", "archives"):
            (state / name / "partial").mkdir(parents=True)
        (state / "status").touch()
        settings = ["APT::Architecture=arm64", "APT::Architectures=arm64", f"Dir::State::status={state / 'status'}"]
        apt = ["apt-get", "-qq", *(f"-o{each}" for each in [*settings, f"Dir::State={state}", f"Dir::Cache={state}"])]
        _run(*apt, "update")
        _run(*apt, "install", "--download-only", "--no-install-recommends", f"python{PYTHON}", "libstdc++6")
        for package in (state / "archives").glob("*.deb"):
            _run("dpkg-deb", "--extract", package, SYSTEM)


def prepare() -> None:
    """Make the emulated system, unless it is there with today's requirements."""
    requirements, stamp = _run(sys.executable, "docker/requirements.py", "fast"), SYSTEM / "requirements.txt"
    if stamp.exists() and stamp.read_text() == requirements:
        return
    shutil.rmtree(SYSTEM, ignore_errors=True)
    (SYSTEM / "proc").mkdir(parents=True)
    (SYSTEM / "proc" / "cpuinfo").write_text(CPUINFO)
    unpack_python()
    platform = ["--python-platform=aarch64-manylinux_2_28", f"--python-version={PYTHON}", "--only-binary=:all:"]
    _run(
        sys.executable,
        "-m",
        "uv",
        "pip",
        "install",
        "-q",
        "--target",
        SYSTEM / "wheels",
        *platform,
        *requirements.split(),
    )
    # Bytecode is the same for every processor, and this one makes it much sooner.
    _run(sys.executable, "-m", "compileall", "-qq", "-x", "/tests/", *(SYSTEM / "wheels").glob("num[bp][ay]"))
    stamp.write_text(requirements)


def on_arm(*arguments: object) -> None:
    environment = {
        "PATH": os.environ["PATH"],
        "PYTHONPATH": os.pathsep.join(map(str, [ROOT, ROOT / "client", ROOT / "tests", SYSTEM / "wheels"])),
        "NUMBA_CACHE_DIR": str(SYSTEM / "kernels"),
        "VOCODER_CACHE": str(SYSTEM / "cache"),
        "OMP_NUM_THREADS": "1",
    }
    command = [EMULATOR, "-cpu", "cortex-a72", "-L", SYSTEM, SYSTEM / "usr" / "bin" / f"python{PYTHON}", *arguments]
    subprocess.run(list(map(str, command)), env=environment, cwd=SYSTEM, check=True)


def levels_db(samples: np.ndarray) -> np.ndarray:
    """Return the level of each 100 ms at 16 kHz."""
    return 10 * np.log10(np.mean(samples[: len(samples) // 1600 * 1600].reshape(-1, 1600) ** 2, axis=1) + 1e-7)


def check_encoding(folder: Path) -> None:
    first, second, sound = folder / "first.pv", folder / "second.pv", folder / "decoded.wav"
    on_arm("-c", COMMAND, "encode", RECORDING, first)
    on_arm("-c", COMMAND, "encode", RECORDING, second)
    assert first.read_bytes() == second.read_bytes(), "the kept kernels gave other bytes than the new ones"
    on_arm("-c", COMMAND, "decode", first, sound)
    on_arm("-c", COMMAND, "decode", first, sound, "--force")

    original, rate = vocoder.read_audio(RECORDING)
    here, there = vocoder.decode(first.read_bytes())[0], vocoder.read_audio(sound)[0]
    assert len(here) == len(there) == len(original)
    apart_db = np.sqrt(np.mean((levels_db(here) - levels_db(there)) ** 2))
    likeness = np.corrcoef(levels_db(here), levels_db(original))[0, 1]
    own = vocoder.encode(original, rate)
    print(
        f"encoding: {first.stat().st_size} bytes, {'the same as' if own == first.read_bytes() else 'other than'} this "
        f"processor's {len(own)}. The two decoders' levels are {apart_db:.3f} dB apart, "
        f"and follow the recording's with a correlation of {likeness:.2f}.",
        flush=True,
    )
    assert apart_db < 0.5 and likeness > 0.8


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="VECTOR", help="those to check (default: all)")
    names = parser.parse_args().names
    if not all(map(shutil.which, [EMULATOR, "apt-get", "dpkg-deb"])):
        sys.exit("test-arm: this needs Debian 12, and: apt-get install qemu-user-static")
    prepare()
    with tempfile.TemporaryDirectory() as scratch:
        check_encoding(Path(scratch))
    on_arm("-m", "format.vectors", *names)
    print("vectors: conform")


if __name__ == "__main__":
    main()
