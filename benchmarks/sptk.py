"""The signal processing in turns with SPTK's, on the same speech, and how far apart their results are.

pysptk's synthesizer calls C once a sample from Python, so SPTK's own program is timed too.
"""

import importlib.util
import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from benchmarks._speech import RATE, SECONDS, speech
from benchmarks._timing import COMPARISON, in_turns, ms_per_second, ratio, table
from vocoder.arrays import Array
from vocoder.audio.resample import resample
from vocoder.dsp import melcepstrum, mlpg, spectrum
from vocoder.dsp.analysis import AnalysisSettings, analyse
from vocoder.dsp.excitation import Excitation
from vocoder.dsp.mlsa import MlsaFilter

_SECONDS = min(SECONDS, 15)  # the longest span, and so the most that these are given at once
_HYBRID = AnalysisSettings(sample_rate=RATE, shift_ms=10, coefficients=32, alpha=0.42, window_ms=0, delta_frames=2)
Work = Callable[[], Array]


def program(line: str, data: Array) -> Array:
    done = subprocess.run(["sptk", *line.split()], input=data.astype("f4").tobytes(), capture_output=True, check=True)
    return np.frombuffer(done.stdout, "f4")


def distortion(ours: Array, theirs: Array) -> str:
    errors = ours[: len(theirs)] - theirs.reshape(-1, ours.shape[1])[: len(ours)]
    return f"{10 / np.log(10) * np.sqrt(2 * (errors**2).sum(axis=1)).mean():.3f} dB distortion"


def noise(ours: Array, theirs: Array) -> str:
    return f"{10 * np.log10(((ours[: len(theirs)] - theirs) ** 2).sum() / (theirs**2).sum()):.0f} dB of the signal"


def row(work: str, peer: str, ours: Work, theirs: Work, least: int, apart: Callable[[Array, Array], str]) -> list[str]:
    difference, times = apart(ours(), theirs()), in_turns(ours, theirs)
    costs = (f"{ms_per_second(each, _SECONDS)} ms/s" for each in times)
    return [work, peer, *costs, f"{ratio(*times[::-1])} times faster", f"at least {least}", difference]


def filter_rows(pysptk: Any) -> Iterator[list[str]]:
    features = analyse(speech(_SECONDS), _HYBRID)
    source = Excitation(RATE, 160).push(features.f0_hz, features.periodicity)

    def ours() -> Array:
        return MlsaFilter(32, 0.42, 160).push(source, features.mcep)

    def in_python() -> Array:
        synthesizer = pysptk.synthesis.Synthesizer(pysptk.synthesis.MLSADF(31, 0.42, pd=5), 160)
        return synthesizer.synthesis(source.astype(float), pysptk.mc2b(features.mcep.astype(float), 0.42))[:-160]

    yield row("MLSA filter, order 31", "pysptk", ours, in_python, 3, noise)
    with tempfile.NamedTemporaryFile() as file:
        np.vstack([features.mcep[:1], features.mcep]).tofile(file.name)
        line = f"mlsadf -m 31 -a 0.42 -p 160 -P 5 {file.name}"
        yield row("MLSA filter, order 31", "SPTK `mlsadf`", ours, lambda: program(line, source), 3, noise)


def analysis_row(pysptk: Any) -> list[str]:
    samples = resample(speech(_SECONDS), RATE, 10000)

    def ours() -> Array:
        return melcepstrum.from_periodogram(spectrum.periodogram(samples, 50, 256), 16, 0.35)

    def theirs() -> Array:
        frames = spectrum.framed(samples, 50, 256) * pysptk.blackman(256)
        return pysptk.mcep(frames, 15, 0.35, etype=1, eps=spectrum.POWER_FLOOR)

    return row("Mel-cepstral analysis, `classic`", "pysptk `mcep`", ours, theirs, 10, distortion)


def generation_row() -> list[str]:
    windows = mlpg.delta_windows(_HYBRID.delta_frames)
    observed = mlpg.with_deltas(analyse(speech(_SECONDS), _HYBRID).mcep, windows)
    means = np.repeat(observed[2::4], 4, axis=0)  # constant for 40 ms, as a state's are
    precisions = np.tile(1 / observed.var(axis=0), (len(means), 1))
    with tempfile.NamedTemporaryFile() as delta, tempfile.NamedTemporaryFile() as delta_delta:
        windows[1].tofile(delta.name)
        windows[2].tofile(delta_delta.name)
        line, pdfs = f"mlpg -l 32 -i 1 -d {delta.name} -d {delta_delta.name}", np.hstack([means, precisions])
        works = (lambda: mlpg.generate(means, precisions, windows), lambda: program(line, pdfs).reshape(-1, 32))
        return row("MLPG, 32 coefficients", "SPTK `mlpg`", *works, 5, distortion)


def main() -> None:
    if not (shutil.which("sptk") and importlib.util.find_spec("pysptk")):
        print("Not run: it needs SPTK (apt install sptk) and pysptk (pip install '.[peers]').")
        return
    with warnings.catch_warnings(action="ignore"):  # of pkg_resources
        import pysptk.synthesis
    table((*COMPARISON, "Difference"), [*filter_rows(pysptk), analysis_row(pysptk), generation_row()])
