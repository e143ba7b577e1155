"""The headline figures of docs/evaluation.md, and their plot."""

from collections.abc import Sequence

from experiments._classic import manifest, work_folder
from vocoder.arrays import Samples
from vocoder.corpus.manifest import read_manifest
from vocoder.dsp.analysis import analyse
from vocoder.evaluation import Coded, Report, System, codec2, evaluate, original, ours, plot_reports
from vocoder.message import SAMPLE_RATE
from vocoder.model.catalogue import load_model
from vocoder.synthesis.waveform import synthesise

MEASURES = {
    "dev": {"dwer", "similarity", "dnsmos", "stoi", "mcd"},
    "hard": {"dwer", "wer", "wer_wav2vec2", "similarity"},
    "wild": {"dwer", "wer", "similarity"},
}


def ceiling() -> System:
    """Analysis and synthesis alone, with nothing quantised."""
    analysis = load_model("hybrid").codec.analysis

    def run(samples: Samples) -> Coded:
        return Coded(synthesise(analyse(samples, analysis), analysis)[: len(samples)], SAMPLE_RATE, None)

    return System("Analysis and synthesis", run)


def judged(name: str, systems: Sequence[System]) -> Report:
    report = evaluate(read_manifest(manifest(f"{name}.tsv")), systems, measures=MEASURES[name], name=name)
    print(report.to_markdown(), flush=True)
    return report


def main() -> None:
    peers, best = [codec2("700C"), original()], ours(bitrate=160, effort="best")
    rates = [ours(bitrate=bitrate) for bitrate in (100, 160, 300, 600)]
    reports = [
        judged("dev", [*rates, ours("classic"), *peers, ceiling()]),
        *(judged(name, [ours(), best, *peers]) for name in ("hard", "wild")),
    ]
    live = [ours(), ours(live=True)]
    print(evaluate(read_manifest(manifest("dev.tsv")), live, measures=MEASURES["dev"], quick=True).to_markdown())
    folder = work_folder("quality")
    folder.mkdir(parents=True, exist_ok=True)
    plot_reports(reports, folder / "rates.png", force=True)
    print(f"The plot is {folder / 'rates.png'}.")
