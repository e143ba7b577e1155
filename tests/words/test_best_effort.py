"""Effort "best": a large recogniser supplies the words."""

import sys

import numpy as np
import pytest

import vocoder
from support import need_module
from vocoder.encoder.words import transcribing
from vocoder.nets import large
from vocoder.nets.transcription import Transcription, Word


@pytest.fixture
def recogniser(monkeypatch):
    """Put a function in the large recogniser's place, and return the lengths of what it is given."""

    def use(text, language="en"):
        calls, heard = [], Transcription(tuple(Word(word, 0, 1, 1.0) for word in text.split()), language)
        monkeypatch.setattr(
            transcribing, "large_recogniser", lambda: lambda samples: calls.append(len(samples)) or heard
        )
        return calls

    return use


def test_whisper_is_converted_once_and_finds_the_words(speech, sent, wrong_words, monkeypatch, tmp_path):
    need_module("faster_whisper")
    monkeypatch.setenv("VOCODER_CACHE", str(tmp_path))
    monkeypatch.setenv("VOCODER_LARGE_MODEL", "openai/whisper-tiny")
    phonemes, warning, encoder = sent(speech[0], effort="best")
    assert "great assembly had come to an end" in encoder.words.lower()
    assert wrong_words(phonemes) <= 5 and warning is None
    [converted] = (tmp_path / "models").iterdir()
    monkeypatch.setenv("VOCODER_LARGE_MODEL", str(converted))
    assert large.large_recogniser()(speech[0][:48000]).language == "en"


def test_a_folder_that_lacks_its_model_is_named(tmp_path, monkeypatch):
    need_module("transformers")
    monkeypatch.setenv("VOCODER_LARGE_MODEL", str(tmp_path))
    with pytest.raises(vocoder.ModelError, match=tmp_path.name):
        vocoder.Encoder(16000, effort="best")


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setenv("VOCODER_LARGE_MODEL", "another")
    monkeypatch.setitem(sys.modules, "faster_whisper", None)
    with pytest.raises(vocoder.MissingDependencyError, match="extra 'whisper'"):
        vocoder.Encoder(16000, effort="best")


def test_a_fluent_invention_is_not_sent(speech, said, sent, recogniser):
    recogniser(said.replace("a young statesman", "the old fisherman") + " Thank you for watching.")
    phonemes, warning, _ = sent(speech[0], effort="best")
    assert "Y AH NG S T EY" in phonemes and "F IH SH" not in phonemes and "W AA CH" not in phonemes
    assert warning is None


def test_long_speech_is_heard_once_in_windows_that_end_in_pauses(speech, said, sent, recogniser, wrong_words):
    calls, once = recogniser(f"{said} {said}"), np.pad(speech[0], (0, 2 * 16000))
    phonemes, _, encoder = sent(np.tile(once, 3), effort="best", max_bytes=700, packet_size=100)
    assert len(calls) == 2 and max(calls) <= 30 * 16000
    assert calls[0] % len(once) >= len(speech[0]) - 8000 or calls[0] % len(once) <= 8000
    assert encoder.words.count("Dutch") == 4
    assert wrong_words(phonemes[len(phonemes) * 2 // 3 - 20 :]) <= 4


def test_a_recognisers_number_is_not_taken_on_trust(speech, said, sent, recogniser):
    recogniser(said.replace("two", "ten"))
    _, warning, encoder = sent(speech[0], effort="best")
    [word] = [word for word in encoder.timed_words if not word.supported]
    assert word.text == "ten " and '"ten" sounds more like "two"' in warning
    assert [start < word.start_s and word.end_s < end for start, end in encoder.doubts] == [True]


def test_silence_is_not_given_to_the_recogniser(sent, recogniser):
    calls = recogniser("Thank you.")
    assert sent(np.zeros(16000, np.float32), effort="best")[2].words == "" and not calls


def test_a_language_that_cannot_be_pronounced_here_is_still_sent(speech, sent, recogniser, windows_locale):
    recogniser("Potrzebujemy wody i leków.", "pl")
    phonemes, warning, _ = sent(speech[0][:48000], effort="best")
    assert phonemes == sent(speech[0][:48000], effort="fast")[0] and "PYTHONUTF8" in warning


def test_an_uncovered_language_goes_through_the_phone_loop(speech, sent, recogniser, wrong_words):
    recogniser("こんにちは", "ja")
    phonemes, warning, encoder = sent(speech[0], effort="best")
    assert wrong_words(phonemes) < 20 and (warning, encoder.words) == (None, "")
