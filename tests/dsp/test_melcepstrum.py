import numpy as np
import pytest
import soxr

from support import need_module
from vocoder.dsp import melcepstrum, spectrum
from vocoder.dsp.analysis import AnalysisSettings, analyse, log_power

PAPER = AnalysisSettings(sample_rate=10000, shift_ms=5, coefficients=16, alpha=0.35, window_ms=25.6, delta_frames=3)


def distortion_db(a, b):
    return 10 / np.log(10) * np.sqrt(2 * ((a - b) ** 2).sum(axis=1))


def test_the_papers_analysis_equals_pysptk_mcep(samples):
    pysptk = need_module("pysptk")
    slow = soxr.resample(samples, 16000, 10000)
    padded, window = np.pad(slow.astype(float), 256), pysptk.blackman(256)
    frames = np.array([padded[centre + 128 : centre + 384] * window for centre in range(25, len(slow), 50)])
    expected = pysptk.mcep(frames, 15, 0.35, threshold=1e-6, maxiter=100)
    distortion = distortion_db(analyse(slow, PAPER).mcep, expected)
    assert distortion.mean() < 0.02
    assert np.quantile(distortion, 0.99) < 0.2


def test_projecting_an_envelope_equals_pysptk_sp2mc(samples, features):
    pysptk = need_module("pysptk")
    envelope = spectrum.log_envelope(samples, 16000, 160, features.f0_hz)
    assert distortion_db(features.mcep, pysptk.sp2mc(np.exp(envelope.astype(float)), 31, 0.42)).max() < 0.02


def test_newton_steps_equal_a_dense_solve(samples):
    power = spectrum.periodogram(samples, 160, 400)[:70].astype(float)  # more frames than one group of lanes
    start = melcepstrum.from_periodogram(power.astype(np.float32), 12, 0.42, iterations=0)
    waves = melcepstrum.cosines(23, 257, 0.42).astype(float)
    correlation = np.trapezoid((power / np.exp(2 * start @ waves[:12]))[:, None] * waves, dx=1 / 256)
    i, j = np.indices((12, 12))
    gradient = correlation[:, :12] - (-0.42) ** np.arange(12)
    steps = np.linalg.solve(correlation[:, abs(i - j)] + correlation[:, i + j], gradient[..., None])[..., 0]
    found = melcepstrum.from_periodogram(power.astype(np.float32), 12, 0.42, iterations=1)
    np.testing.assert_allclose(found, start + steps, atol=2e-3)


def test_log_power_is_within_2_db_of_the_impulse_responses_energy(features):
    pysptk = need_module("pysptk")
    mcep = features.mcep[::10]
    responses = pysptk.c2ir(pysptk.freqt(mcep.astype(float), 511, -0.42), 1024)
    np.testing.assert_allclose(log_power(mcep, 0.42), np.log((responses**2).sum(axis=1)), atol=0.46)


def test_rewarping_equals_pysptk_freqt(features):
    pysptk = need_module("pysptk")
    expected = pysptk.freqt(features.mcep.astype(float), 31, 0.05)
    np.testing.assert_allclose(features.mcep @ melcepstrum.rewarping(32, 0.05), expected, atol=1e-3)


@pytest.mark.parametrize("window_ms", [0, 25.6])
@pytest.mark.parametrize(
    "signal",
    [np.zeros(1600), np.ones(1600), np.sin(np.arange(1600) / 3), np.eye(1600)[800], np.resize([1, -1], 1600), [0.5]],
    ids=["silence", "offset", "tone", "click", "nyquist", "one sample"],
)
def test_degenerate_signals_give_finite_features_for_each_shift_begun(signal, window_ms):
    found = analyse(np.array(signal, np.float32), AnalysisSettings(16000, 10, 25, 0.42, window_ms, 2))
    assert found.mcep.shape == (-(-len(signal) // 160), 25)
    assert all(np.isfinite(part).all() for part in (found.mcep, found.f0_hz, found.periodicity))


def test_level_moves_only_c0(samples, features, settings):
    louder = analyse(4 * samples, settings)
    np.testing.assert_allclose(louder.f0_hz, features.f0_hz, rtol=1e-4)
    assert distortion_db(louder.mcep - np.log(4) * np.eye(32)[0], features.mcep).mean() < 0.1
