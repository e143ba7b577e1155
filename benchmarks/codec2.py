"""Encoding and decoding at the defaults, warm, in turns with Codec 2's programs on the same speech."""

import shutil
import subprocess
from collections.abc import Iterator
from functools import partial

import vocoder
from benchmarks._speech import RATE, SECONDS, pcm, speech
from benchmarks._timing import COMPARISON, in_turns, ms_per_second, ratio, table
from vocoder.audio.resample import resample


def peer(program: str, data: bytes) -> bytes:
    return subprocess.run([program, "700C", "-", "-"], input=data, capture_output=True, check=True).stdout


def rows() -> Iterator[list[str]]:
    samples = speech()
    narrow = pcm(resample(samples, RATE, 8000)).tobytes()
    data = vocoder.encode(samples, RATE)
    vocoder.decode(data)
    for work, ours, program, given, most in [
        ("Encode", partial(vocoder.encode, samples, RATE), "c2enc", narrow, 4),
        ("Decode", partial(vocoder.decode, data), "c2dec", peer("c2enc", narrow), 3),
    ]:
        times = in_turns(ours, partial(peer, program, given))
        costs = (f"{ms_per_second(each, SECONDS)} ms/s" for each in times)
        yield [f"{work} {SECONDS} s", f"`{program} 700C`", *costs, f"{ratio(*times)} times its time", f"at most {most}"]


def main() -> None:
    if shutil.which("c2enc") and shutil.which("c2dec"):
        table(COMPARISON, rows())
    else:
        print("Not run: it needs c2enc and c2dec (apt install codec2).")
