"""`vocoder train`: the stages in order. Each keeps its results in the work folder, and is not done twice."""

import os
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from vocoder.audio.output import output_errors
from vocoder.bitstream.header import OWN_MODEL
from vocoder.corpus.manifest import Utterance, read_manifest
from vocoder.errors import CorpusError, MissingDependencyError, OutputError
from vocoder.model.file import scorer_path, write_model
from vocoder.model.model import Model
from vocoder.training import features, transcripts
from vocoder.training.classic import train_classic
from vocoder.training.hmms import train_hmms
from vocoder.training.ngram import train_ngram
from vocoder.training.phones import phone_facts
from vocoder.training.recipe import Recipe
from vocoder.training.runner import Runner
from vocoder.training.store import Arrays
from vocoder.training.tables import count_tables, first_tables
from vocoder.training.work import Work


@dataclass(frozen=True)
class Sources:
    """What a model is trained from."""

    manifests: Sequence[Path]
    lexicon: str | Path | None = None  # a file, or "letters"
    questions: Path | None = None
    noise: Path | None = None  # a folder of recordings, for the nets
    texts: Sequence[Path] = ()  # further sentences, for the n-gram


def _version(path: str | Path | None) -> object:
    """Return what tells one version of a file from another."""
    return path and (os.path.abspath(path), os.path.exists(path) and (os.path.getsize(path), os.path.getmtime(path)))


def open_work(sources: Sources, recipe: Recipe, folder: Path, runner: Runner) -> Work:
    corpora: list[tuple[str, Sequence[Utterance]]] = [(path.stem, read_manifest(path)) for path in sources.manifests]
    if not corpora:
        raise CorpusError("There is nothing to train on. Name at least one manifest.")
    if recipe.codec.kind == "classic":  # it learns nothing from speech without a transcript
        corpora = [(name, [utterance for utterance in utterances if utterance.text]) for name, utterances in corpora]
    return Work(folder, features.make_shards(corpora, folder / "shards", recipe.shard_utterances), runner)


def build_model(work: Work, sources: Sources, recipe: Recipe) -> Model:
    codec, runner, shards = recipe.codec, work.runner, work.shards
    lexicon, questions = transcripts.choose_lexicon(work, sources.lexicon, sources.questions)
    phones = len(lexicon.phones)
    heard = work.stage("shards", [[(_version(u.file), u.text) for u in shard.utterances] for shard in shards])
    runner.each("reading audio", features.store_audio, shards, "audio")
    analysed = work.stage("features", heard, codec.analysis, columns=["features"])
    runner.each("analysis", partial(features.store_features, codec.analysis), shards, "features")
    if recipe.head:
        from vocoder.training.nets.transcribe import store_transcripts

        work.stage("transcripts", heard, recipe.head.pretrained, columns=["transcript"])
        runner.each("transcribing", partial(store_transcripts, recipe.head.pretrained), shards, "transcript")
    spelling = (_version(sources.lexicon), _version(sources.questions), recipe.head and recipe.head.pretrained)
    aligned = work.stage(
        "hmm", analysed, spelling, codec.states, recipe.hmm, columns=["words", "monophone-states", "aligned"]
    )
    transcripts.store_words(work, lexicon)
    hmms = train_hmms(work, recipe, phones, questions)

    tables = recipe.tables
    spelled = work.stage("ngram", aligned, tables.ngram_order, tables.ngram_contexts, [*map(_version, sources.texts)])
    arrays = work.remembered("ngram/ngram", partial(train_ngram, work, tables, lexicon, codec.states, sources.texts))
    arrays |= work.remembered("hmm/phones", partial(phone_facts, work, codec, phones))
    scorer: Arrays = {}
    if codec.kind == "classic":
        assert recipe.codebooks
        sizes = (codec.voice_sizes, max(quality.stages for quality in codec.qualities), tables.shape_bits)
        trained = work.stage("codebooks", aligned, recipe.codebooks, sizes, columns=["transfer"])
        more, encoder_arrays = train_classic(work, recipe, recipe.codebooks, hmms)
    else:
        from vocoder.training.nets.hybrid import train_hybrid

        trained, more, encoder_arrays, scorer = train_hybrid(
            work, recipe, aligned, arrays["voiced"].tolist(), sources.noise
        )
    encoder = recipe.encoder
    if recipe.head:
        encoder = replace(encoder, large_model=recipe.head.pretrained, large_layers=recipe.head.layers)
    arrays |= more | first_tables(recipe, phones)
    model = Model(OWN_MODEL, b"", lexicon.phones, codec, arrays, encoder, encoder_arrays, scorer)
    work.stage("tables", spelled, trained, codec.qualities, recipe.encoder, tables)
    for number in range(tables.passes):
        counted = work.remembered(f"tables/pass-{number + 1}", partial(count_tables, work, recipe, model))
        rates = counted.pop("rates").astype(np.float32)
        model = replace(model, arrays={**model.arrays, **counted}, encoder_arrays=encoder_arrays | {"rates": rates})
    runner.log("bit/s of unbroken speech at each quality: " + ", ".join(f"{100 * rate:.0f}" for rate in rates))
    return model


def train(
    sources: Sources,
    output: Path,
    recipe: Recipe,
    runner: AbstractContextManager[Runner],
    *,
    work_folder: Path | None = None,
    force: bool = False,
    model_id: int = OWN_MODEL,
) -> None:
    """Train a model and write it. The same call after an interruption goes on from where that left off."""
    for path in (output, scorer_path(output)):
        if path.is_dir() or (path.exists() and not force):
            raise OutputError(f"{path} already exists. Use --force to replace a model, or choose another name.")
    if output.suffix.lower() in (".tsv", ".csv") or any(
        output.resolve() == path.resolve() for path in sources.manifests
    ):
        raise OutputError(
            f"{output} is named like a manifest. The last argument is the model to write, such as my.model."
        )
    folder = work_folder or output.with_name(output.name + ".work")
    try:
        with runner as running, output_errors(folder):
            model = build_model(open_work(sources, recipe, folder, running), sources, recipe)
    except ImportError as error:
        raise MissingDependencyError(
            f"This recipe needs {error.name}. Install the extra: pip install '.[train]'."
        ) from error
    write_model(replace(model, id=model_id), output, force)
