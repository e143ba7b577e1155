import numpy as np
import pytest

from support import need_module
from vocoder.dsp import spectrum
from vocoder.nets.logmel import log_mel

DB = 10 / np.log(10)


def plain_average(row, width):
    """Each bin weighs as much as it overlaps the interval."""
    distance = np.abs(np.arange(-100, 101))
    weights = np.clip(width / 2 + 0.5 - distance, 0, 1)
    return np.convolve(np.pad(row, 100, mode="reflect"), weights / width, "valid")


def plain_envelope(samples, centre, f0_hz):
    half, spacing = int(1.5 * 16000 / f0_hz), f0_hz * 1024 / 16000
    window, heard = np.hanning(2 * half + 3)[1:-1], samples[centre - half : centre + half + 1].astype(float)
    heard = (heard - np.average(heard, weights=window)) * window / np.linalg.norm(window)
    power, top = np.abs(np.fft.rfft(heard, 1024)) ** 2, round(spacing)
    power[: top + 1] += power[top::-1].copy()
    smooth = np.log(plain_average(power, spacing * 2 / 3) + spectrum.POWER_FLOOR)
    return 1.45 * plain_average(smooth, spacing) - 0.45 * plain_average(smooth, 3 * spacing)


def test_the_envelope_equals_its_plain_reference(samples, features):
    found = spectrum.log_envelope(samples, 16000, 160, features.f0_hz)
    for t in range(5, 295, 7):
        expected = plain_envelope(samples, 160 * t + 80, float(features.f0_hz[t]) or 180.0)
        np.testing.assert_allclose(found[t], expected, atol=0.01)


def test_the_envelope_of_voiced_speech_is_near_pyworld_cheaptrick(samples, features):
    pyworld = need_module("pyworld")
    times, voiced = (np.arange(len(features)) + 0.5) / 100, features.f0_hz > 0
    expected = np.log(pyworld.cheaptrick(samples.astype(float), features.f0_hz.astype(float), times, 16000))
    errors = DB * (spectrum.log_envelope(samples, 16000, 160, features.f0_hz) - expected)[voiced, 10:]
    assert np.sqrt(np.mean(errors**2)) < 0.5


@pytest.mark.parametrize(("length", "size"), [(400, 400), (300, 512)])
def test_power_spectra_equal_a_double_precision_transform(samples, length, size):
    frames = samples.reshape(-1, length)
    expected = np.abs(np.fft.rfft(frames.astype(float), size)) ** 2
    assert (np.abs(spectrum.power_spectra(frames, size) - expected) <= 1e-5 * expected.max(axis=1)[:, None]).all()


def test_white_noise_has_its_variance_in_the_periodogram():
    noise = np.random.default_rng(0).normal(0, 0.1, 32000).astype(np.float32)
    assert spectrum.periodogram(noise, 160, 400).mean() == pytest.approx(0.01, rel=0.03)


def test_log_mel_equals_whispers_extractor_but_for_level(samples):
    extractor = need_module("transformers.models.whisper.feature_extraction_whisper").WhisperFeatureExtractor()
    # Whisper centres frames on the ticks' starts, and we on their middles.
    expected = extractor(samples[80:], sampling_rate=16000, padding="longest")["input_features"][0].T[2:295]
    found = log_mel(samples)[2:295]
    np.testing.assert_allclose(found - found.max(), expected - expected.max(), atol=1e-3)


def test_log_mel_ignores_level(samples):
    np.testing.assert_allclose(log_mel(samples / 10), log_mel(samples), atol=1e-3)


@pytest.mark.parametrize(("length", "ticks"), [(1, 2), (320, 2), (321, 4)])
def test_log_mel_has_an_even_number_of_ticks(length, ticks):
    found = log_mel(np.zeros(length, np.float32))
    assert found.shape == (ticks, 80)
    assert np.isfinite(found).all()
