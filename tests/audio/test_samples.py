"""Mixing and resampling."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vocoder.audio.resample import Resampler, resample
from vocoder.audio.samples import ChannelMixer, to_mono_float
from vocoder.errors import AudioError, OptionError

RATES = [8000, 11025, 16000, 22050, 32000, 44100, 48000, 96000, 192000]
cuts = st.lists(st.integers(0, 6000), max_size=8).map(sorted)


def in_chunks(stage, samples, at):
    return np.concatenate([*(stage.push(chunk) for chunk in np.split(samples, at)), stage.flush()])


@pytest.mark.parametrize(
    "samples",
    [
        [0.5, -1.0],
        [16384, -32768],
        np.array([0.5, -1], np.float16),
        np.array([[16384], [-32768]], ">i2"),
        np.array([64, -128], np.int8),
        np.array([192, 0], np.uint8),
        np.array([1 << 30, -1 << 31], np.int32),
        np.array([[0.75, 0.25], [-1.0, -1.0]]),
    ],
)
def test_every_kind_of_array_has_full_scale_at_one(samples):
    mono = to_mono_float(samples)
    assert (mono.dtype, mono.tolist()) == (np.float32, [0.5, -1])


@pytest.mark.parametrize(
    ("samples", "message"),
    [
        ([0.0, np.nan], "NaN"),
        ([np.inf], "infinite"),
        ([1e300], "not sound"),
        ([100_000], "16-bit values"),
        (np.zeros((2, 16000)), "transpose"),
        (np.zeros((9, 2, 2)), "shaped"),
        (0.5, "shaped"),
        ([[1.0], [1.0, 2.0]], "array of numbers"),
        (np.zeros(4, complex), "complex"),
        ([True], "bool"),
        (None, "floats or integers"),
        (b"RIFF", "read_audio"),
    ],
)
def test_unusable_samples_say_why(samples, message):
    with pytest.raises(AudioError, match=message):
        to_mono_float(samples)


@pytest.mark.parametrize("gains", [(1, -1), (1, -0.9), (0, 1), (1, 1, -1, -1), (0, 1, -1), (1, 1)])
def test_no_mix_of_phases_cancels_the_speech(clean, gains):
    noise = np.random.default_rng(0).normal(0, 1e-5, (len(clean), len(gains)))
    mono = to_mono_float(clean[:, None] * gains + noise + 0.1)
    blocks = mono[:47872].reshape(-1, 256).std(axis=1)
    expected = np.abs(gains).mean() * clean[:47872].reshape(-1, 256).std(axis=1)
    np.testing.assert_allclose(blocks, expected, atol=1e-4)


def test_two_talkers_on_two_channels_are_averaged(speech):
    left, right = speech[0][8000:80000], speech[0][80000:152000]
    settled = slice(16000, None)
    np.testing.assert_array_equal(to_mono_float(np.stack([left, right], axis=1))[settled], (left + right)[settled] / 2)


@given(cuts, st.integers(1, 4))
def test_chunk_size_never_changes_the_mix(at, channels):
    samples = np.random.default_rng(1).normal(size=(6000, channels))
    samples[3000:, -1] = -samples[3000:, 0]
    samples[3000:] *= 9
    np.testing.assert_array_equal(in_chunks(ChannelMixer(), samples, at), to_mono_float(samples))


def test_a_stream_cannot_change_its_channels():
    mixer = ChannelMixer()
    mixer.push(np.zeros((9, 2)))
    with pytest.raises(AudioError, match="from 2 to 1 channels"):
        mixer.push(np.zeros(9))


@given(st.sampled_from(RATES), st.sampled_from([10000, 16000]), st.integers(0, 6000), cuts)
def test_chunk_size_never_changes_the_resampled_signal_or_its_exact_length(clean, from_rate, to_rate, length, at):
    whole = resample(clean[:length], from_rate, to_rate)
    assert len(whole) == round(length * to_rate / from_rate)
    np.testing.assert_array_equal(in_chunks(Resampler(from_rate, to_rate), clean[:length], at), whole)


@pytest.mark.parametrize("to_rate", [10000, 16000])
@pytest.mark.parametrize("from_rate", RATES)
def test_a_tone_keeps_its_level_and_timing_and_lags_under_60_ms(from_rate, to_rate):
    def tone(rate):
        return np.sin(2 * np.pi * 330 * np.arange(2 * rate) / rate)

    resampler, given_so_far, step = Resampler(from_rate, to_rate), 0, from_rate // 400
    for end in range(step, 2 * from_rate, step):
        given_so_far += len(resampler.push(np.zeros(step)))
        assert end / from_rate - given_so_far / to_rate < 0.06
    error = resample(tone(from_rate), from_rate, to_rate) - tone(to_rate)
    assert np.abs(error[300:-300]).max() < 0.025  # A shift of 12 µs.


@pytest.mark.parametrize(("from_rate", "to_rate"), [(48000, 16000), (96000, 16000), (16000, 10000)])
def test_a_tone_above_the_new_band_does_not_alias(from_rate, to_rate):
    tone = np.sin(2 * np.pi * 0.56 * to_rate * np.arange(from_rate) / from_rate)
    assert np.abs(resample(tone, from_rate, to_rate)[500:-500]).max() < 1e-3


def test_equal_rates_pass_through_at_once(clean):
    np.testing.assert_array_equal(Resampler(16000, 16000).push(clean), clean)


@pytest.mark.parametrize("rate", [0, -16000, 16, 16000.5, float("nan"), "16000", None, 10**9])
def test_a_wrong_rate_is_an_option_error(rate):
    with pytest.raises(OptionError, match="sample rate"):
        Resampler(rate, 16000)
