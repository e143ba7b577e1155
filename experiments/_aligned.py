"""What the experiments on the classic model share: the corpus, a folder for their work, and aligned speech."""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from vocoder.arrays import Array
from vocoder.training import features, transcripts
from vocoder.training.baum_welch import Hmms
from vocoder.training.hmms import train_monophones
from vocoder.training.pipeline import Sources, open_work
from vocoder.training.recipe import Recipe
from vocoder.training.runner import local_runner
from vocoder.training.work import Work

_ROOT = Path(__file__).resolve().parent.parent


def manifest(name: str) -> Path:
    """Return a manifest of the corpus, which is at $VOCODER_CORPUS or else ../shared/speech."""
    path = Path(os.environ.get("VOCODER_CORPUS") or _ROOT.parent / "shared" / "speech") / name
    if not path.is_file():
        sys.exit(f"This experiment needs {path}. Set VOCODER_CORPUS to the folder that holds {name}.")
    return path


def work_folder(name: str) -> Path:
    """Return a folder under $VOCODER_WORK or else build/. What is in it is not computed again."""
    return Path(os.environ.get("VOCODER_WORK") or _ROOT / "build") / name


def markdown(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    rule = ["---", *["---:"] * (len(header) - 1)]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in [header, rule, *rows])


@dataclass(frozen=True)
class Aligned:
    work: Work  # its shards have the column `monophone-states`
    monophones: Hmms
    questions: Array | None


@contextmanager
def aligned_corpus(recipe: Recipe) -> Iterator[Aligned]:
    """Analyse train.tsv, and align it with the recipe's monophones."""
    with local_runner() as runner:
        work = open_work(Sources([manifest("train.tsv")]), recipe, work_folder("classic"), runner)
        columns = ["audio", "features", "words", "monophone-states"]
        work.stage("hmm", work.shards, recipe.codec.analysis, recipe.codec.states, recipe.hmm, columns=columns)
        runner.each("reading audio", features.store_audio, work.shards, "audio")
        runner.each("analysis", partial(features.store_features, recipe.codec.analysis), work.shards, "features")
        lexicon, questions = transcripts.choose_lexicon(work, None, None)
        transcripts.store_words(work, lexicon)
        yield Aligned(work, train_monophones(work, recipe, len(lexicon.phones)), questions)
