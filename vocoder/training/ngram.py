"""The phoneme n-gram, as an automaton: each state is a context, with a table and a successor for every phone."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

import numpy as np

from vocoder.arrays import Array, Indices
from vocoder.hmm.labels import Labels
from vocoder.message import PAUSE
from vocoder.payload.tables import frequencies
from vocoder.training.corpus.language import read_sentences
from vocoder.training.corpus.language_path import LanguagePath
from vocoder.training.corpus.transcripts import Pronouncer
from vocoder.training.jobs.store import Arrays, Shard
from vocoder.training.jobs.work import Work
from vocoder.training.recipe import Recipe

_DISCOUNT = 0.85
_GENERAL_PHONES = 40_000  # the most that one language counts for in the general n-gram
_BORROWED_PHONES = 1500  # the weight of the general counts in a language's own, to cover what its speech and text lack
_GENERAL_SHARE = 0.04  # of a language's probabilities, so that a misheard phone or a borrowed word is not too costly
_FLOOR = 0.002  # of the probability is spread evenly, for names and other languages
Counts = tuple[Indices, Array]  # n-grams as numbers in base `phones`, and how often each occurs


def _grams(sequences: Iterable[Indices], phones: int, order: int) -> Counts:
    stream = np.concatenate([np.full(order, PAUSE), *sequences]).astype(np.int64)
    return np.unique(
        np.lib.stride_tricks.sliding_window_view(stream, order) @ phones ** np.arange(order)[::-1], return_counts=True
    )


def _shard_grams(phones: int, states: int, order: int, shard: Shard) -> dict[str, Counts]:
    sequences: defaultdict[str, list[Indices]] = defaultdict(list)
    for spoken, row in zip(shard.utterances, shard.load("aligned"), strict=True):
        if len(row):
            sequences[spoken.language].append(Labels.of_states(row.astype(np.int64), states).phones)
    return {language: _grams(each, phones, order) for language, each in sequences.items()}


def _merged(keys: Indices, counts: Array) -> Counts:
    unique, index = np.unique(keys, return_inverse=True)
    return unique, np.bincount(index, counts)


def _added(*parts: Counts) -> Counts:
    return _merged(*map(np.concatenate, zip(*parts, strict=True)))


def _scaled(grams: Counts, most: float) -> Counts:
    return grams[0], grams[1] * min(1, most / grams[1].sum())


def _text_phones(text: LanguagePath, pronouncer: Pronouncer) -> Iterator[Indices]:
    """Yield the phones of each line that can be pronounced without a guess."""
    numbers = {phone: number for number, phone in enumerate(pronouncer.phones)}
    lines = [" ".join(words) for words in read_sentences(text.path)]
    for count, words in enumerate(filter(None, pronouncer.sentences(lines, text.language, guess=False))):
        chosen = (variants[count % len(variants) if count % 3 == 0 else 0] for variants in words)
        yield np.array([*(numbers[phone] for phones in chosen for phone in phones), PAUSE])


def train_ngram(work: Work, recipe: Recipe, pronouncer: Pronouncer, texts: Sequence[LanguagePath]) -> Arrays:
    """Return `successors`, `phone_table` and any languages' `starts`, from the alignments and any further text."""
    tables, phones, order = recipe.tables, len(pronouncer.phones), recipe.tables.ngram_order
    counts: dict[str, Counts] = {}

    def add(language: str, grams: Counts) -> None:
        name = language.partition("-")[0] or "en"
        counts[name] = _added(counts[name], grams) if name in counts else grams

    for text in texts:
        sentences = list(_text_phones(text, pronouncer))
        work.runner.log(f"n-gram: {len(sentences)} sentences of {text.path.name} have all their words in the lexicon")
        add(text.language, _grams(sentences, phones, order))
    for more in work.runner.map("n-gram", partial(_shard_grams, phones, recipe.codec.states, order), work.shards):
        for language, grams in more.items():
            add(language, grams)
    if not recipe.codec.languages:
        return automaton(_added(*counts.values()), phones, order, tables.ngram_contexts)

    general = _added(*(_scaled(grams, _GENERAL_PHONES) for grams in counts.values()))
    automata = [
        automaton(
            _added(counts[name], _scaled(general, _BORROWED_PHONES)) if name in counts else general,
            phones,
            order,
            tables.language_contexts.get(name, tables.ngram_contexts),
        )
        for name in (language.name for language in recipe.codec.languages)
    ]
    automata[1:] = [mixed(own, automata[0], _GENERAL_SHARE) for own in automata[1:]]
    starts = np.cumsum([0, *(len(each["successors"]) for each in automata[:-1])]).astype(np.uint16)
    return {
        "successors": np.vstack([each["successors"] + start for each, start in zip(automata, starts, strict=True)]),
        "phone_table": np.vstack([each["phone_table"] for each in automata]),
        "starts": starts,
    }


def mixed(own: Arrays, general: Arrays, share: float) -> Arrays:
    """Give `share` of each context's probability to what the general n-gram expects after the same phones."""
    matching, queue = {0: 0}, [0]
    for state in queue:  # breadth first, so a state is first reached by exactly its context
        pairs = zip(own["successors"][state].tolist(), general["successors"][matching[state]].tolist(), strict=True)
        for following, match in pairs:
            if following not in matching:
                matching[following] = match
                queue.append(following)
    expected = general["phone_table"][[matching.get(state, 0) for state in range(len(own["successors"]))]]
    return own | {"phone_table": frequencies((1 - share) * own["phone_table"] + share * expected)}


def automaton(grams: Counts, phones: int, order: int, most_contexts: int) -> Arrays:
    """Keep the commonest contexts, and smooth each towards its shorter one by absolute discounting."""
    seen: dict[tuple[int, ...], Array] = {}
    for length in range(order):
        keys, counts = _merged(grams[0] % phones ** (length + 1), grams[1])
        contexts, rows = np.unique(keys // phones, return_inverse=True)
        table = np.zeros((len(contexts), phones), np.float32)
        table[rows, keys % phones] = counts
        common = np.argsort(-table.sum(axis=1), kind="stable")[:most_contexts]
        digits = contexts[common, None] // phones ** np.arange(length)[::-1] % phones
        seen |= zip(map(tuple, digits.tolist()), table[common], strict=True)
    # The empty context is state 0. Every single phone is a state, so that a state tells which phone led to it.
    kept: dict[tuple[int, ...], int] = {(): 0} | {(phone,): 1 + phone for phone in range(phones)}
    for context in sorted(seen, key=lambda c: (-seen[c].sum(), len(c), c)):
        if len(kept) < most_contexts and context not in kept and context[1:] in kept and context[:-1] in kept:
            kept[context] = len(kept)
    probabilities, successors = np.full((len(kept), phones), 1 / phones), np.zeros((len(kept), phones), np.uint16)
    for context, state in kept.items():
        counts, shorter = seen.get(context, np.zeros(phones)), kept[context[1:]]
        left = np.maximum(counts - _DISCOUNT, 0)
        spare = 2 * (counts.sum() - left.sum()) + 1
        probabilities[state] = (left + spare * probabilities[shorter]) / (left.sum() + spare)
        successors[state] = [kept.get((*context, phone), successors[shorter, phone]) for phone in range(phones)]
    return {"successors": successors, "phone_table": frequencies(probabilities + _FLOOR / phones)}
