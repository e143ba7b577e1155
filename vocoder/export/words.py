"""The word models and the English dictionary, as native/src/hmm/word_graph.h and encoder/words/dictionary.h read."""

from collections.abc import Iterator, Sequence
from string import ascii_uppercase

import numpy as np

from vocoder.arrays import Array
from vocoder.encoder.words.following import TRANSCRIPT, WORD_MODEL, TrackerSettings
from vocoder.encoder.words.languages import has_english_phones
from vocoder.encoder.words.rivals import word_rivals
from vocoder.encoder.words.spoken import RADIO_PHONES, english_pronunciations
from vocoder.encoder.words.word_model_file import SHIPPED, STEPS_IN_BIT, word_graph
from vocoder.export.block import Entry, indices
from vocoder.hmm.word_graph import Automaton, WordGraph
from vocoder.model.model import Model
from vocoder.tts.lexicon.dictionary import Pronunciation
from vocoder.tts.lexicon.lexicon import Lexicon

_OWN, _SAME, _LIKELY, _UNLIKELY = range(4)  # the kinds of pronunciation in a word's entry


def word_arrays(model: Model) -> dict[str, Entry]:
    """English's word model is `words.english`, and each other's has the number of its language."""
    arrays = _tracking("transcript", TRANSCRIPT) | _tracking("word_model", WORD_MODEL)
    names = {language.name: str(number) for number, language in enumerate(model.codec.languages)} | {"en": "english"}
    for tag, name in names.items():
        if tag in SHIPPED and (graph := word_graph(model.phones, SHIPPED[tag])):
            arrays |= {f"words.{name}.{key}": value for key, value in _graph(graph).items()}
    return arrays | (_dictionary(model.phones) if has_english_phones(model.phones) else {})


def _tracking(name: str, settings: TrackerSettings) -> dict[str, Entry]:
    costs = settings.costs._asdict() | {"free_cost": settings.free_cost, "bias": settings.bias}
    return {f"{name}.most": settings.most, **{f"{name}.{key}": float(value) for key, value in costs.items()}}


def _steps(bits: Array) -> Array:
    return np.asarray(np.rint(bits * STEPS_IN_BIT), np.uint8)


def _targets(automaton: Automaton) -> dict[str, Entry]:
    """Leave out each target that the back-off gives too. Context 0 has an arc for every word, in order."""
    contexts = np.repeat(np.arange(len(automaton.backoffs)), np.diff(automaton.first_arc))
    targets, backs_off_to_words = automaton.targets, (contexts > 0) & (automaton.backoffs[contexts] == 0)
    kept = (targets >= 0) & ~(backs_off_to_words & (targets == targets[automaton.words]))
    groups = np.pad(kept, (0, 32 - len(kept) % 32)).reshape(-1, 32)
    bits, counts = np.packbits(groups, axis=1, bitorder="little").view("<i4"), groups.sum(axis=1)
    return {"marks": np.column_stack([bits, np.cumsum(counts) - counts]).astype(np.int32), "targets": targets[kept]}


def _graph(graph: WordGraph) -> dict[str, Entry]:
    trees, automaton = graph.trees, graph.automaton
    return {
        "start": graph.start,
        "phones": trees.phones.astype(np.uint8),
        "least_steps": _steps(trees.least_bits),
        "first_child": trees.first_child,
        "first_word": trees.first_word,
        "words": indices(trees.words),
        "first_arc": automaton.first_arc,
        "backoffs": indices(automaton.backoffs),
        "backoff_steps": _steps(automaton.backoff_bits),
        "arc_words": indices(automaton.words),
        "arc_steps": _steps(automaton.bits),
        **_targets(automaton),
    }


def _rivals(word: str) -> Iterator[tuple[int, Pronunciation]]:
    if not (rivals := word_rivals(word, word, "en")):
        return
    others = [each for each in rivals.same if each != word]
    for kind, words in ((_SAME, others), (_LIKELY, rivals.likely), (_UNLIKELY, rivals.unlikely)):
        yield from ((kind, phones) for each in words for phones in english_pronunciations(each))
    if rivals.needed:
        yield _LIKELY, ()


def _dictionary(names: Sequence[str]) -> dict[str, Entry]:
    words: dict[str, Sequence[Pronunciation]] = {**Lexicon.english().entries}
    words |= {word: english_pronunciations(word) for word in (*ascii_uppercase, *RADIO_PHONES)}
    number, entries = {name: i for i, name in enumerate(names)}, []
    for word in sorted(word for word in words if word.replace("'", "").isalpha()):
        entries.append(word.encode() + b"\0")
        for kind, phones in (*((_OWN, phones) for phones in words[word]), *_rivals(word)):
            entries[-1] += bytes([kind, len(phones), *(number[phone] for phone in phones)])
    return {
        "dictionary.entries": np.frombuffer(b"".join(entries), np.uint8),
        "dictionary.starts": np.cumsum([0, *map(len, entries)], dtype=np.int32),
    }
