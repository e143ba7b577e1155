"""`vocoder train`: the stages in order. Each keeps its results in the work folder, and is not done twice."""

import os
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from vocoder.arrays import Array
from vocoder.audio.output import output_errors
from vocoder.errors import CorpusError
from vocoder.message import SAMPLE_RATE
from vocoder.model.catalogue import load_model, model_path
from vocoder.model.file import scorer_path, write_model
from vocoder.model.kinds import kind_of
from vocoder.model.model import Model
from vocoder.packet.header import OWN_MODEL
from vocoder.training.checks import check_extra, check_not_an_input, check_output, check_sources
from vocoder.training.corpus import features, transcripts
from vocoder.training.corpus.exclusion import read_speakers
from vocoder.training.corpus.language_path import LanguagePath
from vocoder.training.corpus.manifest import Utterance, read_manifest
from vocoder.training.hmm.baum_welch import Hmms
from vocoder.training.hmm.classic import train_classic
from vocoder.training.hmm.hmms import train_hmms
from vocoder.training.jobs import ranks
from vocoder.training.jobs.folder import LOCK, claimed
from vocoder.training.jobs.runner import Runner
from vocoder.training.jobs.store import allow_open_files
from vocoder.training.jobs.versions import versions
from vocoder.training.jobs.work import Work
from vocoder.training.ngram import train_ngram
from vocoder.training.phones import phone_facts
from vocoder.training.recipe import Recipe
from vocoder.training.refining import align_by_scorer
from vocoder.training.tables import count_tables, first_tables

_ENOUGH_MINUTES = 120  # of aligned speech: with less, a model trained from nothing gets a warning


@dataclass(frozen=True)
class Sources:
    """What a model is trained from."""

    manifests: Sequence[Path]  # or corpora's folders: each PATH, or LANGUAGE=PATH for one that states no language
    lexicon: str | Path | None = None  # a file, or "letters"
    questions: Path | None = None
    noise: Path | None = None  # a folder of recordings, for the nets
    texts: Sequence[str | Path] = ()  # further sentences for the n-gram: each FILE, or LANGUAGE=FILE
    rooms: Path | None = None  # a folder of impulse responses, for the nets
    excluded: Sequence[Path] = ()  # manifests, folders or lists of ids, whose speakers are left out

    @property
    def corpora(self) -> list[LanguagePath]:
        return [LanguagePath.named(name) for name in self.manifests]

    @property
    def sentences(self) -> list[LanguagePath]:
        return [LanguagePath.named(name) for name in self.texts]


def _version(path: str | Path | None, work: Work) -> object:
    return path if path is None or path == transcripts.LETTERS else versions([path], work.folder)


def _net_inputs(work: Work, sources: Sources, recipe: Recipe) -> list[str | None]:
    """Return the versions of the files that only the nets read. A model's file holds a digest of its scorer."""
    from vocoder.training.corpus.augment import files_in

    files = files_in(sources.noise) + files_in(sources.rooms)
    return versions(files + [model_path(recipe.start_from)] * bool(recipe.start_from), work.folder)


def _lengths(work: Work, column: str) -> Array:
    return np.concatenate([shard.lengths(column) for shard in work.shards])


def _aligned_seconds(work: Work) -> float:
    return float(_lengths(work, "audio")[_lengths(work, "aligned") > 0].sum() / SAMPLE_RATE)


def _report(work: Work) -> None:
    """Say how much speech the later stages have to learn from."""
    frames, minutes = _lengths(work, "aligned"), _aligned_seconds(work) / 60
    work.runner.log(f"aligned: {np.count_nonzero(frames)} of {len(frames)} recordings, {minutes:.1f} minutes")
    utterances = (utterance for shard in work.shards for utterance in shard.utterances)
    if failed := [each.file for each, count in zip(utterances, frames, strict=True) if each.text and not count]:
        work.runner.log(f"left out: {len(failed)} whose transcript does not fit the speech, such as {failed[0]}")


def _read_corpora(sources: Sources, runner: Runner) -> list[tuple[str, list[Utterance]]]:
    """Return each corpus's name, and its utterances but for the excluded speakers'."""
    if not sources.manifests:
        raise CorpusError("There is nothing to train on. Name at least one manifest.")
    excluded, corpora = [read_speakers(path) for path in sources.excluded], []
    for path, language in sources.corpora:
        name, listed = path.resolve().name if os.path.isdir(path) else path.stem, read_manifest(path)
        kept = [each for each in listed if not any(each.speaker in speakers for speakers in excluded)]
        if excluded:
            runner.log(f"left out: {len(listed) - len(kept)} of {len(listed)} recordings in {name}, by --exclude")
        corpora.append((name, [replace(each, language=each.language or language) for each in kept]))
    if not any(utterances for _, utterances in corpora):
        raise CorpusError("--exclude leaves no speaker to train on. Give it only the speech that you evaluate on.")
    return corpora


def open_work(sources: Sources, recipe: Recipe, folder: Path, runner: Runner) -> Work:
    corpora = _read_corpora(sources, runner)
    if not recipe.has_nets:  # Gaussians learn nothing from speech without a transcript
        if untranscribed := sum(not utterance.text for _, utterances in corpora for utterance in utterances):
            runner.log(f"left out: {untranscribed} recordings with no transcript")
        corpora = [(name, [utterance for utterance in utterances if utterance.text]) for name, utterances in corpora]
    return Work(folder, features.make_shards(corpora, folder / "shards", recipe.shard_utterances), runner)


def _prepare(
    work: Work, sources: Sources, recipe: Recipe, aligner: object
) -> tuple[transcripts.Pronouncer, Array | None, str]:
    """Run the stages up to the column `words`. Return the questions, and a digest for later stages to rest on."""
    codec, runner, shards = recipe.codec, work.runner, work.shards
    pronouncer, questions = transcripts.choose_pronouncer(
        work, sources.lexicon, sources.questions, [text.path for text in sources.sentences], bool(codec.languages)
    )
    recordings = versions((each.file for shard in shards for each in shard.utterances), work.folder)
    heard = work.stage("shards", recordings, [[each.text for each in shard.utterances] for shard in shards])
    runner.each("reading audio", features.store_audio, shards, "audio")
    analysed = work.stage("features", heard, codec.analysis, columns=["features"])
    runner.each("analysis", partial(features.store_features, codec.analysis), shards, "features")
    languages = [each.language for shard in shards for each in shard.utterances] if pronouncer.by_language else None
    spelling = (_version(sources.lexicon, work), _version(sources.questions, work), languages)
    aligned = work.stage(
        "hmm", analysed, spelling, codec.states, aligner, columns=["words", "monophone-states", "aligned"]
    )
    transcripts.store_words(work, pronouncer)
    return pronouncer, questions, aligned


def align(work: Work, sources: Sources, recipe: Recipe) -> tuple[transcripts.Pronouncer, Hmms, str]:
    """Run the stages up to the column `aligned`. The text returned is a digest of them, for later ones to rest on."""
    pronouncer, questions, aligned = _prepare(work, sources, recipe, recipe.hmm)
    hmms = train_hmms(work, recipe, len(pronouncer.phones), questions)
    _report(work)
    return pronouncer, hmms, aligned


def outline_to_refine(work: Work, sources: Sources, recipe: Recipe) -> tuple[Model, None, str, str]:
    """Return what `outline` does, from the model that the recipe starts from."""
    if sources.texts:
        raise CorpusError("Refining keeps the model's n-grams, so it cannot use --text. Leave out one or the other.")
    start = load_model(recipe.start_from)
    pronouncer, _, aligned = _prepare(work, sources, recipe, _version(model_path(recipe.start_from), work))
    align_by_scorer(work, recipe, pronouncer.phones)
    _report(work)
    if not _aligned_seconds(work):
        raise CorpusError("No transcript fits its recording. Check the manifests' text, and its language.")
    return replace(start, id=OWN_MODEL, fingerprint=b"", encoder=recipe.encoder), None, aligned, aligned


def outline(work: Work, sources: Sources, recipe: Recipe) -> tuple[Model, Hmms, str, str]:
    """Return a model with only its phones and n-gram, the HMMs, and digests of the alignment and the n-gram."""
    pronouncer, hmms, aligned = align(work, sources, recipe)
    codec, tables, phones, texts = recipe.codec, recipe.tables, len(pronouncer.phones), sources.sentences
    written = (versions((text.path for text in texts), work.folder), [text.language for text in texts])
    sizes = (tables.ngram_order, tables.ngram_contexts, tables.language_contexts, codec.languages)
    spelled = work.stage("ngram", aligned, sizes, written)
    arrays = work.remembered("ngram/ngram", partial(train_ngram, work, recipe, pronouncer, texts))
    arrays |= work.remembered("hmm/phones", partial(phone_facts, work, codec, phones)) | first_tables(recipe, phones)
    return (
        kind_of(codec)(OWN_MODEL, b"", pronouncer.phones, codec, arrays, recipe.encoder, {}, dict),
        hmms,
        aligned,
        spelled,
    )


def build_model(work: Work, sources: Sources, recipe: Recipe) -> Model:
    model, hmms, aligned, spelled = (outline_to_refine if recipe.refine else outline)(work, sources, recipe)
    codec, tables = recipe.codec, recipe.tables
    if recipe.has_nets:
        from vocoder.training.corpus.augment import Surroundings
        from vocoder.training.nets.hybrid import add_nets

        surroundings = Surroundings(*(folder and folder.resolve() for folder in (sources.noise, sources.rooms)))
        inputs = repr((aligned, _net_inputs(work, sources, recipe)))
        trained, model = add_nets(work, recipe.for_corpus(_aligned_seconds(work)), model, inputs, surroundings)
    else:
        assert recipe.codebooks and hmms
        sizes = (codec.voice_sizes, codec.stages, tables.shape_bits)
        trained = work.stage("codebooks", aligned, recipe.codebooks, sizes, columns=["transfer"])
        arrays, encoder_arrays = train_classic(work, recipe, recipe.codebooks, hmms)
        model = replace(model, arrays={**model.arrays, **arrays}, encoder_arrays=encoder_arrays)
    if recipe.keep_decoder:
        return model
    encoder_arrays = dict(model.encoder_arrays)
    work.stage("tables", spelled, trained, codec.qualities, recipe.encoder, tables)
    for number in range(tables.passes):
        counted = work.remembered(f"tables/pass-{number + 1}", partial(count_tables, work, recipe, model))
        rates = counted.pop("rates").astype(np.float32)
        model = replace(model, arrays={**model.arrays, **counted}, encoder_arrays=encoder_arrays | {"rates": rates})
    work.runner.log("bit/s of unbroken speech at each quality: " + ", ".join(f"{100 * rate:.0f}" for rate in rates))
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
    check_extra(recipe)
    allow_open_files()
    if ranks.is_follower():
        return ranks.follow() if recipe.has_nets else None
    folder = (work_folder or Path(f"{output}.work")).absolute()
    texts, folders = [text.path for text in sources.sentences], list(filter(None, [sources.noise, sources.rooms]))
    lists = [*(corpus.path for corpus in sources.corpora), *sources.excluded]
    check_not_an_input(output, [*lists, sources.lexicon, sources.questions, *texts])
    check_output(output, recipe, folder, force)
    with ranks.leading() if recipe.has_nets else nullcontext(), output_errors(folder), runner as running:
        work = open_work(sources, recipe, folder, running)
        check_not_an_input(output, (utterance.file for shard in work.shards for utterance in shard.utterances))
        check_sources(recipe, folders, texts)
        with claimed(folder):
            recordings = {shard.corpus: shard.utterances[0].file for shard in work.shards}.values()
            running.require([folder / LOCK, *recordings, *(each.absolute() for each in folders)])
            own_id = load_model(recipe.start_from).id if recipe.keep_decoder else model_id
            model = replace(build_model(work, sources, recipe), id=own_id)
            try:
                model.check()
            except ValueError as error:
                raise CorpusError(
                    f"The model cannot be used: {error}. Train on more speech, or with smaller sizes in the recipe."
                ) from error
            write_model(model, output, force)
        written = f"{output} and {scorer_path(output)}" if model.HAS_NETS else output
        running.log(f"wrote {written}; {folder} is needed only to train again with other settings")
        if not recipe.start_from and (minutes := _aligned_seconds(work) / 60) < _ENOUGH_MINUTES:
            running.log(
                f"warning: {minutes:.1f} minutes are too little speech to train a model from nothing, so this one will "
                "lose many words. Use --refine in its place: it teaches your speech to the shipped model."
            )
