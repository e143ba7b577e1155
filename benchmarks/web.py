"""The JavaScript package on ten seconds of speech, in Node on one thread, and what the static site downloads.

It needs `make web`. VOCODER_RELEASE_WEB names the folder client/web of release 1.1 after its own `make web`, whose port
then takes turns with it.
"""

import gzip
import json
import os
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

import vocoder
from benchmarks._speech import RATE, speech
from benchmarks._timing import ROUNDS, figure, ratio, run, table

WEB = Path(__file__).resolve().parents[1] / "client" / "web"
RELEASE = os.environ.get("VOCODER_RELEASE_WEB")
SECONDS = 10


def measured(web: Path, work: str, data: bytes) -> tuple[float, float, float]:
    """Return the processor time of a call, that of the first call, and the process's peak memory."""
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder) / "input", Path(folder) / "output"
        source.write_bytes(data)
        usage = run("node", web / "build" / "benchmark.js", work, source, output=output)
        first, *later = (each["processorS"] for each in json.loads(output.read_text())["runs"])
    return statistics.median(later), first, usage.peak_mb


def timed(work: str, data: bytes) -> Iterator[list[str]]:
    folders = [WEB, Path(RELEASE)] if RELEASE else [WEB]
    rounds = [[measured(folder, work, data) for folder in folders] for _ in range(ROUNDS)]
    columns = [list(zip(*each, strict=True)) for each in zip(*rounds, strict=True)]
    for name, found in zip((f"{work.title()} {SECONDS} s", "by release 1.1"), columns, strict=False):
        yield [
            name,
            *(f"{figure(statistics.median(each))} {unit}" for each, unit in zip(found, ("s", "s", "MB"), strict=True)),
        ]
    if RELEASE:
        yield ["Ours over its", *map(ratio, *columns)]


def sizes(name: str, paths: list[Path]) -> list[str]:
    contents = [path.read_bytes() for path in paths if path.is_file()]
    return [name, *(f"{sum(map(len, each)) / 1e6:.1f} MB" for each in (contents, map(gzip.compress, contents)))]


def main() -> None:
    if not (WEB / "dist").exists():
        print("Not run: it needs `make web`.")
        return
    samples = speech(SECONDS)
    rows = [*timed("encode", samples.tobytes()), *timed("decode", vocoder.encode(samples, RATE, effort="fast"))]
    table(("Work", "Processor time", "The first time, with loading", "Peak memory"), rows)
    rows = [sizes("The page and its scripts", [WEB / "dist" / "index.html", *(WEB / "dist" / "static").rglob("*")])]
    rows += [sizes(f"`{path.name}`", [path]) for path in sorted((WEB / "files").iterdir())]
    table(("Download", "As it is", "With gzip"), rows)
