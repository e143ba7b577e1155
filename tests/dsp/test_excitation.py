import numpy as np
import pytest

from vocoder.dsp.excitation import Excitation


def steady(f0_hz, periodicity, rate=16000):
    """One second, after the filters have filled."""
    frames = np.ones(110, np.float32)
    return Excitation(rate, rate // 100).push(f0_hz * frames, periodicity * frames)[-rate:]


@pytest.mark.parametrize("rate", [10000, 16000])
@pytest.mark.parametrize(("f0_hz", "periodicity"), [(0, 0), (60, 1), (120, 0.5), (220, 0.8), (450, 1)])
def test_the_power_is_one_and_the_mean_zero(f0_hz, periodicity, rate):
    source = steady(f0_hz, periodicity, rate)
    assert np.mean(source**2) == pytest.approx(1, abs=0.12)
    assert abs(source.mean()) < 0.03


@pytest.mark.parametrize("f0_hz", [61, 137, 443])
def test_pulses_come_at_the_pitch_though_it_is_no_whole_number_of_samples(f0_hz):
    power = np.abs(np.fft.rfft(steady(f0_hz, 1)))[:1500] ** 2  # a bin for each hertz
    assert power[f0_hz::f0_hz].sum() > 0.98 * power.sum()
    assert power[f0_hz::f0_hz].min() > 0.5 * power.max()


def test_unvoiced_excitation_is_white():
    bands = (np.abs(np.fft.rfft(steady(0, 0))[:8000]) ** 2).reshape(8, -1).mean(axis=1)
    np.testing.assert_allclose(bands / 16000, 1, atol=0.15)


def test_less_periodicity_puts_more_noise_between_the_harmonics():
    shares = []
    for periodicity in (0.5, 0.75, 1):
        power = np.abs(np.fft.rfft(steady(100, periodicity))) ** 2
        shares.append(power[100::100].sum() / power.sum())
    assert shares[0] < shares[1] < shares[2]


def test_chunk_size_never_changes_output(features):
    chunked, cuts = Excitation(16000, 160), [0, 1, 8, 8, 200]
    parts = map(chunked.push, np.split(features.f0_hz, cuts), np.split(features.periodicity, cuts))
    whole = Excitation(16000, 160).push(features.f0_hz, features.periodicity)
    np.testing.assert_array_equal(np.concatenate(list(parts)), whole)
