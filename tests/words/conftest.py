import warnings
from types import SimpleNamespace

import pytest

import vocoder
from vocoder.encoder.words import foreign
from vocoder.model.catalogue import load_model


@pytest.fixture(scope="session")
def hybrid():
    return load_model("hybrid")


@pytest.fixture(scope="session")
def said():
    """The words of the demo recording."""
    return (
        "Before the sittings of the great assembly had come to an end, a young statesman, destined to play the leading "
        "part in the government of the Dutch Republic during two decades, had already made his mark."
    )


@pytest.fixture(scope="session")
def sent():
    """Encode, and return the phonemes that were sent, the transcript's warning if any, and the encoder."""

    def encode(samples, **options):
        encoder = vocoder.Encoder(16000, **{"model": "hybrid", **options})
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            data = b"".join(encoder.push(samples) + encoder.flush())
        [warning] = [str(each.message) for each in caught if each.category is vocoder.TranscriptWarning] or [None]
        return " ".join(p.name for p in vocoder.inspect(data).phonemes if p.name != "_"), warning, encoder

    return encode


@pytest.fixture(scope="session")
def opening(speech, sent):
    """The demo's first clause, its words, and the phonemes that are sent with them."""
    samples, text = speech[0][:54400], "Before the sittings of the great assembly had come to an end"
    return samples, text, sent(samples, transcript=text)[0]


@pytest.fixture(scope="session")
def wrong_words(said):
    """Count the demo's words of which no pronunciation comes, in order, among some phonemes."""
    from vocoder.tts.lexicon.dictionary import look_up, without_stress
    from vocoder.tts.lexicon.lexicon import words_of

    def count(phonemes):
        rest, wrong = f" {phonemes} ", 0
        for word in words_of(said):
            ways = [f" {without_stress(' '.join(phones))} " for phones in look_up(word)]
            ends = [rest.find(way) + len(way) - 1 for way in ways if way in rest[: len(way) + 40]]
            rest, wrong = rest[min(ends, default=0) :], wrong + (not ends)
        return wrong

    return count


@pytest.fixture
def uncached_pronunciations(monkeypatch):
    monkeypatch.setattr(foreign, "_transliterator", foreign._transliterator.__wrapped__)
    monkeypatch.setattr(foreign, "pronunciations", foreign.pronunciations.__wrapped__)


@pytest.fixture
def windows_locale(monkeypatch, uncached_pronunciations):
    monkeypatch.setattr(foreign, "locale", SimpleNamespace(getpreferredencoding=lambda _: "cp1252"))
