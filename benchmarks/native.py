"""The C library's programs, from file to file, in turns with Codec 2's and with release 1.1's command.

It needs `make native`. VOCODER_RELEASE names the `vocoder` command of release 1.1. On a processor with VNNI, the
programs are also built without it, and timed so.
"""

import gzip
import os
import shutil
import statistics
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import soundfile

import vocoder
from benchmarks._speech import RATE, pcm, speech
from benchmarks._timing import COMPARISON, Program, cpu_s, figure, in_turns, ratio, table
from vocoder.audio.resample import resample

BUILD = Path(__file__).resolve().parents[1] / "native" / "build"
SHORT_S, LONG_S, LONGEST_HELD_S = 10, 120, 600
RELEASE = os.environ.get("VOCODER_RELEASE")
HAS_VNNI = Path("/proc/cpuinfo").exists() and "vnni" in Path("/proc/cpuinfo").read_text()


def prepare(folder: Path, seconds: int) -> dict[str, list[object]]:
    """Write the inputs, and return each program's command line."""
    samples, stem = speech(seconds), folder / str(seconds)
    wide, narrow, wav, coded, bits = (stem.with_suffix(end) for end in (".raw", ".8k", ".wav", ".pv", ".bit"))
    pcm(samples).tofile(wide)
    pcm(resample(samples, RATE, 8000)).tofile(narrow)
    soundfile.write(wav, samples, RATE)
    coded.write_bytes(vocoder.encode(samples, RATE, effort="fast"))
    subprocess.run(["c2enc", "700C", narrow, bits], check=True)
    return {
        "pvenc": [BUILD / "pvenc", wide, folder / "out.pv"],
        "pvenc --caption": [BUILD / "pvenc", "--caption", "Hello", wide, folder / "out.pv"],
        "pvdec": [BUILD / "pvdec", coded, folder / "out.raw"],
        "avx2/pvenc": [BUILD / "avx2/pvenc", "--model", BUILD / "world.pvm", wide, folder / "out.pv"],
        "avx2/pvdec": [BUILD / "avx2/pvdec", "--model", BUILD / "world-decoder.pvm", coded, folder / "out.raw"],
        "c2enc 700C": ["c2enc", "700C", narrow, folder / "out.bit"],
        "c2dec 700C": ["c2dec", "700C", bits, folder / "out.raw"],
        "vocoder encode": [RELEASE, "encode", "--force", wav, folder / "out.pv"],
        "vocoder decode": [RELEASE, "decode", "--force", coded, folder / "out.wav"],
    }


def speeds(lines: dict[int, dict[str, list[object]]]) -> Iterator[list[str]]:
    pairs = [(LONG_S, "pvenc", "c2enc 700C"), (LONG_S, "pvdec", "c2dec 700C")]
    pairs += [(seconds, f"avx2/{name}", peer) for seconds, name, peer in pairs if HAS_VNNI]
    pairs += [(SHORT_S, "pvenc", "vocoder encode"), (SHORT_S, "pvdec", "vocoder decode")] if RELEASE else []
    for seconds, name, peer in pairs:
        ours, theirs = Program(lines[seconds][name]), Program(lines[seconds][peer])
        cpu_s(theirs)  # Release 1.1 compiles its kernels at its first run.
        times = in_turns(ours, theirs)
        costs = (f"{figure(statistics.median(each))} s" for each in times)
        yield [
            f"`{name}`, {seconds} s",
            f"`{peer}`{' of 1.1' * (seconds == SHORT_S)}",
            *costs,
            f"{ratio(*times)} times its time",
        ]


def memory_mb(words: list[object]) -> float:
    """Return the most that a run had resident at once, not counting mapped files, as Linux tells it."""
    process, most_kb = subprocess.Popen([*map(str, words)], stderr=subprocess.DEVNULL), 0
    while process.poll() is None:
        lines = Path(f"/proc/{process.pid}/status").read_text().splitlines()
        most_kb = max([most_kb, *(int(line.split()[1]) for line in lines if line.startswith("RssAnon"))])
    return most_kb * 1024 / 1e6


def sizes() -> Iterator[list[str]]:
    for name in ("libpv.so", "libpvnotes.a", "wasm/pv.wasm"):
        if name.endswith(".wasm") and (BUILD / name).exists():
            yield [f"`{name}`", f"{(BUILD / name).stat().st_size / 1e3:.0f} kB", ""]
        elif (BUILD / name).exists():
            text, data = subprocess.check_output(["size", "--totals", BUILD / name]).splitlines()[-1].split()[:2]
            yield [f"`{name}`, code and data", f"{(int(text) + int(data)) / 1e3:.0f} kB", ""]
    for path in sorted(BUILD.glob("*.pvm")):
        data = path.read_bytes()
        yield [f"`{path.name}`", *(f"{len(each) / 1e6:.1f} MB" for each in (data, gzip.compress(data, 6)))]


def main() -> None:
    if not (BUILD / "pvenc").exists() or not shutil.which("c2enc"):
        print("Not run: it needs `make native`, and c2enc and c2dec (apt install codec2).")
        return
    if HAS_VNNI:
        subprocess.run(["make", "--silent", "--directory", BUILD.parent, "avx2"], check=True)
    with tempfile.TemporaryDirectory() as folder:
        lines = {seconds: prepare(Path(folder), seconds) for seconds in (SHORT_S, LONG_S, LONGEST_HELD_S)}
        table(COMPARISON, speeds(lines))
        programs = ("pvenc", "pvenc --caption", "pvdec")
        rows = ([f"`{name}`", *(f"{memory_mb(each[name]):.1f} MB" for each in lines.values())] for name in programs)
        table(("Memory beyond the mapped models", *(f"{seconds} s" for seconds in lines)), rows)
    table(("File", "Size", "With gzip"), sizes())
