"""The sender's confidence falls, and its doubts lie, where the speech was spoiled."""

import numpy as np
import pytest

import vocoder
from vocoder.encoder.confidence import Assessment
from vocoder.encoder.recogniser import Recogniser
from vocoder.message import Span
from vocoder.model.catalogue import load_model


def encoded(samples, model="hybrid", **options):
    encoder = vocoder.Encoder(16000, model=model, **options)
    encoder.push(samples), encoder.flush()
    return encoder


def share_doubted(encoder, start_s, end_s):
    return sum(max(0, min(end, end_s) - max(start, start_s)) for start, end in encoder.doubts) / (end_s - start_s)


@pytest.fixture(scope="module")
def clean(speech):
    return speech[0][:80000]


@pytest.fixture(scope="module")
def garbled(clean):
    """From 2 s to 3.5 s, three passages are played backwards at once."""
    samples = clean.copy()
    samples[32000:56000] = sum(clean[start : start + 24000] for start in (8000, 32000, 56000))[::-1]
    return samples


@pytest.fixture(scope="module")
def noisy(clean):
    return clean + np.random.default_rng(0).normal(0, 1.5 * clean.std(), len(clean))


@pytest.mark.parametrize("options", [{}, {"packet_size": 40}, {"live": True, "model": "world"}], ids=str)
def test_doubts_lie_where_the_speech_is_garbled(garbled, options):
    encoder = encoded(garbled, **options)
    assert share_doubted(encoder, 2, 3.5) > 0.5
    assert share_doubted(encoder, 0, 1.7) < 0.3
    edges = np.ravel(encoder.doubts)
    assert (np.diff([0, *edges, 5]) >= 0).all()


def test_noise_lowers_every_models_confidence(clean, noisy, model):
    assert 1 > encoded(clean, model=model).confidence > encoded(noisy, model=model).confidence + 0.05 > 0.05


def test_clear_speech_is_sure_and_hardly_doubted(clean):
    encoder = encoded(clean)
    assert encoder.confidence > 0.85
    assert share_doubted(encoder, 0, 5) < 0.15
    assert bool(encoder.advice) == bool(encoder.doubts)


def test_a_low_rate_lowers_the_confidence_and_is_named(garbled):
    low, high = encoded(garbled, max_bytes=90), encoded(garbled, bitrate=600)
    assert low.confidence < high.confidence - 0.02
    assert "raise `max_bytes`" in low.advice
    assert "raise" not in high.advice


def test_advice_names_noise_only_in_noise_and_a_transcript_only_where_one_can_be_given(garbled, noisy):
    in_noise, live = encoded(noisy).advice, encoded(garbled, "world", live=True).advice
    assert "noise" in in_noise
    assert "`transcript`" in in_noise
    assert "again" in live
    assert "noise" not in live and "high" not in live
    assert "`transcript`" not in live


def test_speech_that_was_sent_as_pause_is_doubted(clean):
    model = load_model("hybrid")
    recogniser, assessment = Recogniser(model), Assessment(model)
    [recognised] = [*recogniser.push(clean), *recogniser.flush()]
    assessment.add(recognised, Span(recognised.outline.ticks))
    assert sum(end - start for start, end in assessment.doubts) > 0.6 * recognised.spoken_ticks / 100


def test_encode_warns_only_where_confidence_is_low(clean, noisy, recwarn):
    vocoder.encode(clean, 16000, effort="fast")
    assert not recwarn
    with pytest.warns(vocoder.LowConfidenceWarning, match=r"only 0\.\d\d.* at \d.*noise"):
        vocoder.encode(np.concatenate([noisy[::-1], noisy]), 16000, bitrate=160, effort="fast")


def test_a_transcript_lifts_the_doubts_that_it_puts_right(noisy):
    text = "Before the sittings of the great assembly had come to an end"
    alone, told = encoded(noisy[:54400]), encoded(noisy[:54400], transcript=text)
    assert share_doubted(alone, 0, 3.4) > max(0.3, 3 * share_doubted(told, 0, 3.4))
    assert told.confidence > max(alone.confidence + 0.1, 0.9)


def test_silence_has_no_confidence_and_no_doubts():
    with pytest.warns(vocoder.NoSpeechWarning):
        encoder = encoded(np.zeros(16000))
    assert (encoder.confidence, encoder.doubts, encoder.advice) == (0, [], "")
