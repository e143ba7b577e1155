"""The headline figures of docs/evaluation.md, and their plot."""

from collections.abc import Sequence
from dataclasses import replace

from experiments._classic import manifest, work_folder
from vocoder.arrays import Samples
from vocoder.corpus.manifest import read_manifest
from vocoder.dsp.analysis import analyse
from vocoder.evaluation import Coded, Report, System, codec2, evaluate, original, ours, plot_reports
from vocoder.message import SAMPLE_RATE
from vocoder.model.catalogue import load_model
from vocoder.synthesis.waveform import synthesise

MEASURES = {"dwer", "wer", "similarity", "dnsmos", "stoi", "mcd"}


def ceiling() -> System:
    """Analysis and synthesis alone, with nothing quantised."""
    analysis = load_model("hybrid").codec.analysis

    def run(samples: Samples) -> Coded:
        return Coded(synthesise(analyse(samples, analysis), analysis)[: len(samples)], SAMPLE_RATE, None)

    return System("Analysis and synthesis", run)


def judged(name: str, systems: Sequence[System]) -> Report:
    measures = MEASURES | ({"wer_wav2vec2"} if name == "hard" else set())
    report = evaluate(read_manifest(manifest(f"{name}.tsv")), systems, measures=measures, name=name)
    print(report.to_markdown(), flush=True)
    return report


def main() -> None:
    peers, best = [codec2("700C"), original()], ours(bitrate=160, effort="best")
    rates = [ours(bitrate=bitrate) for bitrate in (100, 160, 300, 600)]
    reports = [
        judged("dev", [*rates, ours(live=True), ours("classic"), codec2("450"), *peers, ceiling()]),
        *(judged(name, [ours(bitrate=160), ours(), best, *peers]) for name in ("hard", "wild")),
    ]
    folder = work_folder("quality")
    folder.mkdir(parents=True, exist_ok=True)
    plot_reports(
        [replace(r, rows=[row for row in r.rows if "live" not in row.system]) for r in reports],
        folder / "rates.png",
        force=True,
    )
    print(f"The plot is {folder / 'rates.png'}.")
