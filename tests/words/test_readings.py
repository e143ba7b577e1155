"""Which strings of phones a text allows."""

from unicodedata import normalize

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import need_module
from vocoder.encoder.words.languages import COVERED, likely_languages, script_in
from vocoder.encoder.words.spoken import english_pronunciations
from vocoder.hmm.word_graph import PAUSE_WORD
from vocoder.model.phones import WORLD_PHONES
from vocoder.nets.parakeet.recogniser import LANGUAGES


def allows(language, text, names):
    """Walk the text's graph along some phones, without the free loop, and say whether that reaches its end."""
    script = script_in(language, text, WORLD_PHONES)
    trees, automaton, places, _ = script.graph
    states = {(1, 0)}
    for phone in [*map(WORLD_PHONES.index, names.split()), 0]:
        written = {phone, *(a for a, b in script.near if b == phone)}
        children = ((child, at) for node, at in states for child in range(*trees.first_child[node : node + 2]))
        states = {(child, at) for child, at in children if trees.phones[child] in written}
        for node, at in list(states):
            for word in trees.words[slice(*trees.first_word[node : node + 2])]:
                after = at if word == PAUSE_WORD else automaton.targets[automaton.first_arc[at] + word - 1]
                states.add((1 + after, after))
    return any(at == len(places) - 1 for _, at in states)


def english(words):
    return " ".join(" ".join(english_pronunciations(word)[0]) for word in words.split())


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("4471", "four four seven one; forty four seventy one; double four seven one"),
        ("4471", "four thousand four hundred and seventy one; four thousand four hundred seventy one"),
        ("grid 905", "grid niner zero five; grid nine oh five; grid nine hundred and five"),
        ("K2ABC", "K two A B C; kilo two alpha bravo charlie"),
        ("146.52 MHz", "one forty six point five two megahertz; one four six decimal five two megahertz"),
        ("150 km", "a hundred and fifty kilometers; one fifty kilometers; one five zero K M"),
        ("at 14:00", "at fourteen hundred; at one four zero zero"),
        ("$2.50", "two dollars and fifty cents; two fifty; two dollars fifty"),
        ("10-4", "ten four"),
        ("3 May, 30m", "three may thirty meters; third may thirty minutes"),
        ("ETA?", "E T A; echo tango alpha"),
        ("go to 서울 now", "go to now"),
    ],
)
def test_each_reading_that_a_speaker_might_use_is_allowed(text, readings):
    assert [each for each in readings.split("; ") if not allows("en", text, english(each))] == []


@pytest.mark.parametrize(
    ("text", "said"),
    [("50", "sixty"), ("50", "fifteen"), ("4471", "four seven one"), ("no", "number"), ("the end", "end")],
)
def test_another_meaning_is_not_allowed(text, said):
    assert not allows("en", text, english(said))


@pytest.mark.parametrize(
    ("language", "text", "phones"),
    [
        ("es", "¿Dónde está la casa 2?", "D o N D e e S T a L a K a S a D o S"),
        ("de", "Wir haben kein Wasser", "V IY AH HH a B AX N K AY N V a S AH"),
        ("fr", "C’est les amis, arrivés", "S EH L e Z a M IY a ʁ IY V e"),
        ("ru", "Где вода?", "G ɟ e V AH D a"),
        ("uk", "Дякую, їх п’ять", "ɟ a K UW Y UW Y IY x P Y a c"),
        ("bg", "Благодаря, имаме 2 хляба", "B L a G AO D a r Y a IY M a M EH D V a x L Y a B a"),
        ("el", "Ευχαριστώ πολύ", "e F x a ɾ IY S T o P o L IY"),
        ("sk", "Ďakujem, päť detí", "ɟ a K UW Y EH M P EH c ɟ EH c IY"),
        ("da", "Hvad hedder du, København?", "V a DH HH EH DH AH D UW K ø B AX N HH AA W N"),
        ("mt", "Bonġu, xejn ħażin", "B AO N JH UH SH EH Y N HH AH Z IH N"),
        ("zh", "银行有3个", "IY N x AA NG Y OW S a N K ɤ"),
    ],
)
def test_other_languages_are_found_and_pronounced(language, text, phones):
    need_module("epitran")
    assert likely_languages(text)[0] == language
    assert allows(language, text, phones)


@pytest.mark.parametrize(
    ("language", "text"),
    [
        ("de", "10³ m², 1½ l… geht’s"),
        ("zh", "你好，⼈！（１２）"),
        ("fr", "l’eau\u00a0: ﬁn"),
        ("en", "10³ m², 1½ l… it’s"),
    ],
)
def test_a_text_is_kept_as_written_for_its_caption(language, text):
    need_module("epitran")
    assert "".join(piece.written for piece in script_in(language, text, WORLD_PHONES).pieces) == text


def test_other_forms_of_a_character_are_read_as_the_plain_one():
    need_module("epitran")
    assert allows("zh", "银⾏有３个", "IY N x AA NG Y OW S a N K ɤ")
    assert allows("fr", "l’eau", "L o")


@given(
    st.text(max_size=20) | st.text("019 .,:-/$'aAmKé中ß²", max_size=12), st.sampled_from(["en", "zh", "fr", "ru", "uk"])
)
def test_any_text_makes_a_graph(text, language):
    need_module("epitran")
    script = script_in(language, text, WORLD_PHONES)
    assert normalize("NFC", "".join(piece.written for piece in script.pieces)) == normalize("NFC", text)
    assert len(script.piece_of) == len(script.graph.places)
    assert (script.graph.automaton.targets < len(script.piece_of)).all()


def test_every_language_of_the_large_recogniser_has_pronunciations():
    assert set(COVERED) >= LANGUAGES


def test_the_manual_lists_the_languages_that_are_covered():
    from support import ROOT

    assert " ".join(sorted(COVERED)) in " ".join((ROOT / "docs" / "words.md").read_text(encoding="utf-8").split())
