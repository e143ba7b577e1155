"""The sender's words guide the encoder, and the sound has the last say."""

import re
import sys

import numpy as np
import pytest

import vocoder


@pytest.fixture(scope="module")
def noisy(speech):
    return speech[0] + np.random.default_rng(0).normal(0, speech[0].std() / 3, len(speech[0])).astype(np.float32)


def test_the_right_words_go_out_through_noise(noisy, said, sent, wrong_words):
    phonemes, warning, encoder = sent(noisy, transcript=said)
    assert wrong_words(phonemes) <= 2 < wrong_words(sent(noisy)[0])
    assert (warning, encoder.words) == (None, said)


def test_a_transcript_serves_across_packets(speech, said, sent, wrong_words):
    phonemes, warning, _ = sent(speech[0], transcript=said.replace("two", "2"), packet_size=48)
    assert wrong_words(phonemes) <= 3
    assert warning is None


def test_a_transcript_serves_the_classic_model(speech, said, sent, wrong_words):
    guided, alone = (sent(speech[0], model="classic", transcript=text)[0] for text in (said, None))
    assert wrong_words(guided) <= wrong_words(alone) / 3


def test_the_sound_wins_and_the_warning_says_where(speech, said, sent):
    text = said.replace("leading", "smallest").replace("young ", "").replace("his mark", "his mark on all of Europe")
    phonemes, warning, _ = sent(speech[0], transcript=text)
    assert "L IY D IH NG" in phonemes and "Y AH NG" in phonemes and "S M AO L" not in phonemes
    assert re.search(r'from \S+ to \S+ s, the sound is not "smallest";.*Europe', warning)


def test_words_that_the_text_lacks_are_sent_and_reported(speech, said, sent):
    words = said.split()
    at = words.index("young")
    phonemes, warning, _ = sent(speech[0], transcript=" ".join(words[: at - 1] + words[at + 2 :]))
    assert "Y AH NG" in phonemes and "speech that the text lacks" in warning


def test_an_unrelated_transcript_is_not_sent(speech, sent):
    phonemes, warning, _ = sent(speech[0], transcript="Please send fifty blankets to the north shelter by noon.")
    assert not re.search("P L IY Z|S EH N D|F IH F T|B L AE|N AO R TH|SH EH L|N UW N", phonemes)
    assert "disagree" in warning


def test_chunk_size_never_changes_the_packets(speech, said):
    encoder = vocoder.Encoder(16000, transcript=said, model="hybrid")
    packets = [packet for chunk in np.array_split(speech[0], 37) for packet in encoder.push(chunk)]
    assert b"".join(packets + encoder.flush()) == vocoder.encode(*speech, transcript=said, model="hybrid")


def test_a_blank_transcript_is_none(speech, whole):
    assert vocoder.encode(*speech, transcript=" \n") == whole


@pytest.mark.parametrize(
    ("options", "error", "named"),
    [
        ({"transcript": "?! …"}, vocoder.TextError, "no word"),
        ({"transcript": "a" * 100_001}, vocoder.LimitError, "100000"),
        ({"transcript": b"hello"}, vocoder.OptionError, "bytes"),
        ({"transcript": "hello", "live": True}, vocoder.OptionError, "live"),
    ],
    ids=["wordless", "long", "bytes", "live"],
)
def test_an_unusable_transcript_is_refused_before_any_speech(options, error, named):
    with pytest.raises(error, match=named):
        vocoder.Encoder(16000, **options)


def test_a_language_without_pronunciations_is_named(speech, sent):
    assert "'ja'" in sent(speech[0][:48000], transcript="これは日本語のメッセージです。")[1]


def test_another_language_names_the_extra_that_it_needs(speech, sent, monkeypatch, uncached_pronunciations):
    monkeypatch.setitem(sys.modules, "epitran.simple", None)
    assert re.search("not used.*extra 'best'", sent(speech[0][:48000], transcript="Potrzebujemy wody i leków.")[1])


def test_another_language_in_a_locale_that_is_not_utf_8_names_the_remedy(speech, sent, windows_locale):
    assert re.search("not used.*PYTHONUTF8", sent(speech[0][:48000], transcript="Potrzebujemy wody i leków.")[1])


def test_a_transcript_for_silence_is_reported_as_not_heard(sent):
    assert '"hello there" was not heard' in sent(np.zeros(16000, np.float32), transcript="hello there")[1]
