"""The word models of effort fast."""

from itertools import groupby
from pathlib import Path

import numpy as np
import pytest

import vocoder
from support import need
from vocoder.encoder.words.guide import WordGuide
from vocoder.encoder.words.spoken import CODE_WORDS, english_pronunciations
from vocoder.encoder.words.word_model_file import ENGLISH, SHIPPED, word_graph
from vocoder.hmm.viterbi import search
from vocoder.hmm.word_search import follow
from vocoder.model.catalogue import load_model
from vocoder.model.phones import WORLD_PHONES
from vocoder.training.words.build import build
from vocoder.training.words.counting import build_from_sentences
from vocoder.training.words.sphinx import read_trigram

TRIGRAM = Path("/usr/share/pocketsphinx/model/en-us/en-us.lm.bin")


def bits(graph, phones, sentence):
    """Return the bits of the likeliest words that sound like the sentence's."""
    trees, contexts = graph.trees, {graph.start: 0.0}
    for word in sentence.split():
        node = 1
        for name in english_pronunciations(word)[0]:
            [node] = [
                child for child in range(*trees.first_child[node : node + 2]) if phones[trees.phones[child]] == name
            ]
        numbers = trees.words[slice(*trees.first_word[node : node + 2])]
        steps = [(*follow(graph.automaton, at, int(n)), total) for at, total in contexts.items() for n in numbers]
        contexts = {after: total + cost for cost, after, total in sorted(steps, key=lambda step: -step[0] - step[2])}
    return min(contexts.values())


@pytest.fixture(scope="module")
def shipped(hybrid):
    return lambda sentence: bits(word_graph(hybrid.phones), hybrid.phones, sentence)


def test_the_files_are_within_their_size():
    assert sum(path.stat().st_size for path in SHIPPED.values()) <= 6_000_000


def test_english_is_likelier_than_its_words_shuffled(shipped):
    assert shipped("we need water at the north gate") + 12 < shipped("gate the need north water we at")


def test_no_digit_or_letter_is_favoured_inside_a_string(shipped):
    before = shipped("kilo seven xray")
    assert {
        round(shipped(f"kilo seven xray {word}") - before) for word in CODE_WORDS if word not in ("A", "I", "two")
    } <= {6, 7}


def test_after_a_digit_the_ten_digits_are_equally_likely_and_likelier_than_a_letter(shipped):
    *digits, letter = (shipped(f"kilo seven three {word}") for word in (*CODE_WORDS[:10], "Q"))
    assert max(digits) - min(digits) < 0.01
    assert letter > max(digits) + 4


def test_radio_talk_is_likely(shipped):
    assert shipped("mayday") < 18 and shipped("wilco") < 18  # the trigram has 24 bits, and none


def test_a_model_with_other_phones_has_no_word_model():
    assert word_graph(("_", "a", "b")) is None


def made_scores(model, sound):
    """Return scores for some phones. "A/B" is a phone that sounds a little more like A than like B."""
    scores = np.full((len(sound.split()), 3, len(model.phones), 3), -12.0, np.float32)
    for rows, names in zip(scores, sound.split(), strict=True):
        for rank, name in enumerate(names.split("/")):
            rows[:, model.phones.index(name)] = np.eye(3) * 4 - 4 - 1.5 * rank
    return scores.reshape(-1, 3 * len(model.phones)).repeat(3, axis=0)


def recognised(model, sound):
    """Return the phones that are found without the words, and with them."""
    scores, guide = made_scores(model, sound), WordGuide(model)
    guide.push(np.zeros(0, np.float32), scores)
    guide.flush()
    paths = (search(model.network, each, model.encoder.search) for each in (scores, guide.biased(scores, 0)))
    return [" ".join(model.phones[phone] for phone, _ in groupby(model.network.phones[path // 3])) for path in paths]


def test_a_doubtful_phone_is_mended_by_the_words_around_it(hybrid):
    alone, guided = recognised(hybrid, "_ W IY N IY D AX G L AE S AH V M/W AO T ER AX N D S AH M F UW L/D _")
    assert guided == "_ W IY N IY D AX G L AE S AH V W AO T ER AX N D S AH M F UW D _" != alone


@pytest.mark.parametrize(
    "sound",
    [
        "_ M AY N EY M IH Z ZH UW G B AA TH N OY K AE N D AY N IY D HH EH L P _",
        "_ K EY F IH F T IY B IY S IH K S T IY N D IY F IH F T IY N P IY _",
        "_ SH CH EH B ZH EH SH IH N Y EH HH SH AO N SH CH B ZH M IY _",
    ],
    ids=["name", "code", "Polish"],
)
def test_a_clear_sound_is_sent_as_it_was_spoken(hybrid, sound):
    assert recognised(hybrid, sound)[1] == sound


SPANISH = "N e S e S IY T a M o S a ɣ W a IY UW N M e DH IY K o e N e L P W e β L o _"  # necesitamos agua y un médico…
ENGLISH_SOUND = "_ W IY N IY D AX G L AE S AH V W AO T ER AX N D S AH M F UW D _"


def test_a_doubtful_phone_is_mended_in_another_language_too():
    alone, guided = recognised(load_model("world"), f"_ {SPANISH}".replace("M e DH IY K", "M e ɾ/DH IY K"))
    assert guided == f"_ {SPANISH}" != alone


def test_a_stream_changes_to_the_words_of_its_new_language():
    model = load_model("world")
    blocks = [made_scores(model, sound) for sound in (ENGLISH_SOUND, f"_ {SPANISH}", f"_ {SPANISH}", ENGLISH_SOUND)]
    guide, first = WordGuide(model), 0
    for scores in blocks:
        guide.push(np.zeros(0, np.float32), scores)
        biased, first = guide.biased(scores, first), first + len(scores)
        assert (biased != scores).any(axis=1).mean() > 0.6
        assert (biased.max(axis=1) == scores.max(axis=1)).mean() > 0.9


def test_a_counted_model_is_a_set_of_probabilities_and_has_pieces_for_new_words(tmp_path):
    rng = np.random.default_rng(0)
    words = [tuple(rng.choice(WORLD_PHONES[1:9], rng.integers(2, 7))) for _ in range(300)]
    sentences = [[words[rank % 300] for rank in rng.zipf(1.3, 6)] for _ in range(200)]
    (tmp_path / "made.words").write_bytes(build_from_sentences(sentences, 60_000, 500))
    graph = word_graph(WORLD_PHONES, tmp_path / "made.words")
    count, contexts = graph.automaton.first_arc[1], len(graph.automaton.backoffs)
    for context in (graph.start, 10, contexts - 1):
        total = sum(2 ** -follow(graph.automaton, context, word)[0] for word in range(1, count))
        assert total == pytest.approx(1, abs=0.1)
    first_phones = range(*graph.trees.first_child[1:3])
    assert sum(np.diff(graph.trees.first_word)[first_phones] > 0) == 9  # the pause, and each phone as a word


def test_what_a_text_says_only_once_is_not_learnt(tmp_path):
    a, b, c, d = ((WORLD_PHONES[number],) * 2 for number in range(1, 5))
    sentences = [[a, b, c], [a, b, c], [d, c], [d, c], [d, b, a]]
    (tmp_path / "made.words").write_bytes(build_from_sentences(sentences, 60_000, 500))
    arcs = np.diff(word_graph(WORLD_PHONES, tmp_path / "made.words").automaton.first_arc)
    # With . for a sentence's ends: .a ab bc c. .d dc, and .ab abc bc. .dc dc.
    assert arcs[1:].sum() == 6 + 5
    with pytest.raises(vocoder.CorpusError, match="Give thousands of sentences"):
        build_from_sentences(sentences[1:3], 60_000, 500)


def test_the_reader_names_a_file_of_another_kind():
    with pytest.raises(vocoder.CorpusError, match="not a Sphinx trigram"):
        read_trigram(ENGLISH)


def test_a_built_model_is_a_set_of_probabilities(hybrid, tmp_path):
    need(TRIGRAM.exists(), "Debian's pocketsphinx-en-us")
    (tmp_path / "small.words").write_bytes(build(TRIGRAM, 300, 5000))
    graph = word_graph(hybrid.phones, tmp_path / "small.words")
    count, contexts = graph.automaton.first_arc[1], len(graph.automaton.backoffs)
    for context in (graph.start, 10, contexts - 100, contexts - 1):
        total = sum(2 ** -follow(graph.automaton, context, word)[0] for word in range(1, count))
        assert 0.8 < total < 1.1  # the words that were left out had the rest
    assert bits(graph, hybrid.phones, "i don't know") < 10
