"""Parakeet's certainty on speech in its languages and outside them, which sets the threshold for accepting words.

Give manifests with a `language` column, of speech that is in no evaluation set.
"""

import argparse
from collections.abc import Sequence

import numpy as np

from experiments._common import manifest, markdown
from vocoder.encoder.words.passages import Passage
from vocoder.evaluation.signals import Float32Array, load
from vocoder.nets.large import large_recogniser
from vocoder.nets.parakeet.recogniser import LANGUAGES
from vocoder.training.corpus.manifest import read_manifest

_PERCENTILES = (0, 5, 50, 95, 100)


def judged(samples: Float32Array) -> list[float]:
    """Return a clip's certainty, and whether that is enough."""
    passage = Passage.of_words(large_recogniser()(samples).words)
    return [passage.said.certainty, passage.certain]


def main(arguments: Sequence[str] = ()) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--set", nargs="+", metavar="MANIFEST", help="without it, world.tsv checks the threshold")
    paths = parser.parse_args(arguments).set or [manifest("world.tsv")]
    groups = {}
    for utterance in (each for path in paths for each in read_manifest(path)):
        group = "In its languages" if (utterance.language or "en")[:2] in LANGUAGES else "Outside them"
        groups.setdefault(group, []).append(judged(load(utterance.file)))
    rows = [
        [group, str(len(clips)), str(sum(certain for _, certain in clips))]
        + [f"{value:.2f}" for value in np.percentile([certainty for certainty, _ in clips], _PERCENTILES)]
        for group, clips in groups.items()
    ]
    print(markdown(["Speech", "Clips", "Believed", *(f"{each}%" for each in _PERCENTILES)], rows))
