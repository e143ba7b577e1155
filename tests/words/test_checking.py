"""Numbers, letters and negations are compared with their rivals, and no word is sent that was not said."""

from itertools import combinations

import numpy as np
import pytest

import vocoder
from support import need_module
from vocoder.encoder.words.following import TRANSCRIPT
from vocoder.encoder.words.rescoring import Rescorer
from vocoder.encoder.words.rivals import word_rivals


def spoken(text):
    return vocoder.decode(vocoder.say(text, bitrate=600))[0]


def test_rescoring_equals_exhaustive_search():
    rng = np.random.default_rng(0)
    scores, stay = rng.normal(size=(9, 3, 2)), rng.uniform(0.2, 0.8, (3, 2))

    def best(phones):
        states = [(phone, state) for phone in phones for state in range(2)]
        totals = [
            sum(
                scores[start:end, *state].sum() + (end - start - 1) * np.log(stay[state]) + np.log(1 - stay[state])
                for state, start, end in zip(states, (0, *cuts), (*cuts, 9), strict=True)
            )
            for cuts in combinations(range(1, 9), len(states) - 1)
        ]
        return max(totals, default=-np.inf) - 0.5 * len(phones)

    costs = TRANSCRIPT.costs._replace(phone=0.5, escape=np.inf)
    words, pauses = [(2,), (1, 2), ()], [(), (0,)]
    expected = [max(best((1, *a, *word, *b, 2)) for a in pauses for b in pauses) for word in words]
    assert Rescorer(scores, np.zeros(9), stay, costs).between((1,), words, (2,)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("said", "written", "named", "sent_phones"),
    [
        ("It was built in 1851.", "It was built in 1861.", ['"1861"'], "F IH F T"),
        ("It was built in 1915.", "It was built in 1950.", ['"fifty" in "1950"', '"fifteen"'], "F T IY N"),
        ("We need 15 blankets.", "We need fifty blankets.", ['"fifty" sounds more like "fifteen"'], "T IY N"),
        ("The code is 2504.", "The code is 2904.", ['"2904"'], "F AY V"),
        ("Go to gate K now.", "Go to gate J now.", ['"J" sounds more like "K"'], "EY N AW"),
        ("They can't open it.", "They can open it.", ['"can" sounds more like "can'], "N T"),
        ("The road is open.", "The road is not open.", ['"not"', "not heard"], "Z OW P"),
    ],
)
def test_a_word_whose_rival_was_said_is_named_doubted_and_not_sent(sent, said, written, named, sent_phones):
    samples = spoken(said)
    _, no_warning, right = sent(samples, transcript=said, model="world")
    phonemes, warning, wrong = sent(samples, transcript=written, model="world")
    assert (no_warning, right.doubts) == (None, [])
    assert [each for each in named if each not in warning] == []
    assert sent_phones in phonemes and "JH" not in phonemes and wrong.confidence < right.confidence
    assert sum(not word.supported for word in wrong.timed_words) == 1


def test_a_word_that_means_the_same_is_no_rival():
    same, likely, unlikely, _ = word_rivals("oh", "101", "en")
    assert "zero" in same and "four" in unlikely and not set(same) & {*likely, *unlikely}
    assert word_rivals("tree", "tree", "en") is None is word_rivals("bridge", "bridge", "en")


def test_other_languages_numbers_and_negations_have_rivals():
    need_module("unicode_rbnf")
    assert "cincuenta" in word_rivals("quince", "15", "es").likely
    assert "una" in word_rivals("uno", "uno", "es").same
    assert word_rivals("nicht", "nicht", "de").needed


@pytest.mark.parametrize("word", ["No", "I"])
def test_a_word_before_the_speech_is_reported_and_not_sent(opening, sent, word):
    samples, text, clean = opening
    phonemes, warning, _ = sent(samples, transcript=f"{word}, {text}")
    assert phonemes == clean and f'"{word}" was not heard' in warning
