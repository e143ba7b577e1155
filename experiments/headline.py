"""The README's table: both efforts beside Codec 2, by words wrong and by whole numbers that arrive right.

Whisper-small listens, and both columns are against the true text. Effort best needs `vocoder fetch`.
"""

import warnings
from collections.abc import Sequence
from dataclasses import replace

import vocoder
from experiments._common import judging_parser, manifest, markdown
from experiments._ruler import digits_in
from vocoder.evaluation import System, codec2, evaluate, original, ours
from vocoder.evaluation.judges import standard_judges
from vocoder.evaluation.measures import Score, Style, pool
from vocoder.evaluation.report import cell
from vocoder.evaluation.signals import heard, load
from vocoder.training.corpus.manifest import read_manifest

_PERCENT = Style("", 100, 1)


def main(arguments: Sequence[str] = ()) -> None:
    parser = judging_parser(__doc__)
    parser.add_argument("--bitrate", nargs="+", type=float, default=[160, 300])
    parser.add_argument("--effort", nargs="+", choices=("best", "fast"), default=["best", "fast"])
    parser.add_argument("--clips", type=int, help="use only this many of each set")
    options = parser.parse_args(arguments)
    warnings.simplefilter("ignore", vocoder.VocoderWarning)
    judges = standard_judges(options.mode)
    sentences, numbers = (read_manifest(manifest(name))[: options.clips] for name in ("wild.tsv", "digits.tsv"))

    def row(system: System) -> list[str]:
        words = evaluate(sentences, [system], measures={"wer"}, judges=judges).summary()[system.name]["wer"]
        right = []
        for number in numbers:
            output = system.run(load(number.file))
            transcript = judges.whisper(heard(output.samples, output.sample_rate), "en")
            right.append(Score(digits_in(transcript) == digits_in(number.text)))
        return [system.name, cell(_PERCENT, words), cell(_PERCENT, pool(right))]

    settings = [(effort, bitrate) for effort in options.effort for bitrate in options.bitrate]
    own = [replace(ours(bitrate=rate, effort=effort), name=f"{effort}, {rate:g} bit/s") for effort, rate in settings]
    header = ["System", f"Words wrong in {len(sentences)} sentences, %", f"Of {len(numbers)} numbers, right, %"]
    print(markdown(header, [row(system) for system in (original(), *own, codec2("700C"))]))
