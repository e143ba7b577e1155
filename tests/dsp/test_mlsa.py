import numpy as np
import pytest

from support import need_module
from vocoder.dsp.mlsa import MlsaFilter, filter_coefficients

PADE = [1 / 2, 5 / 44, 1 / 66, 1 / 792, 1 / 15840, 1 / 665280]  # of exp, at order 6


def noise(frames, shift=160):
    return np.random.default_rng(0).normal(size=frames * shift).astype(np.float32)


def error_db(found, expected):
    return 10 * np.log10(((found - expected) ** 2).sum() / (expected**2).sum() + 1e-30)


def gliding(b, shift):
    """Return the coefficients at each sample."""
    before = np.vstack([b[:1], b[:-1]])
    return (before[:, None] + (b - before)[:, None] * np.arange(shift)[:, None] / shift).reshape(-1, b.shape[1])


def plain_exponential(signal, b, alpha):
    """Filter with the approximant of exp Σ b(m) Φₘ, in double precision, one tap after another."""
    memory, output = np.zeros((b.shape[1], 6)), []
    for sample, now in zip(signal, b, strict=True):
        old = memory.copy()
        memory[1] = (1 - alpha**2) * old[0] + alpha * old[1]
        for m in range(2, len(memory)):
            memory[m] = old[m - 1] + alpha * (old[m] - memory[m - 1])
        stages = now[1:] @ memory[1:]
        memory[0] = [sample + stages * PADE @ [1, -1, 1, -1, 1, -1], *stages[:-1]]
        output.append(memory[0, 0] + stages @ PADE)
    return np.array(output)


@pytest.mark.parametrize("coefficients", [2, 3, 25, 32])
def test_the_filter_equals_its_plain_reference(features, coefficients):
    mcep, source = features.mcep[40:100:5, :coefficients], noise(12, 80)
    b = gliding(filter_coefficients(mcep, 0.42), 80)
    first = plain_exponential(source * np.exp(b[:, 0]), b[:, :2], 0.42)
    expected = plain_exponential(first, b * (np.arange(coefficients) >= 2), 0.42)
    assert error_db(MlsaFilter(coefficients, 0.42, 80).push(source, mcep), expected) < -90


def test_the_filter_equals_pysptk_on_speech(features):
    pysptk = need_module("pysptk")
    mcep, source = features.mcep[:150], noise(150)
    b, delay = gliding(pysptk.mc2b(mcep.astype(float), 0.42), 160), pysptk.mlsadf_delay(31, 5)
    expected = [pysptk.mlsadf(x * np.exp(now[0]), now, 0.42, 5, delay) for x, now in zip(source, b, strict=True)]
    assert error_db(MlsaFilter(32, 0.42, 160).push(source, mcep), np.array(expected)) < -35


def test_the_response_is_the_mel_cepstrums_spectrum(features):
    delays = np.exp(-1j * np.linspace(0, np.pi, 2049))
    for mcep in features.mcep[::20]:
        response = MlsaFilter(32, 0.42, 4096).push(np.eye(1, 4096, dtype=np.float32)[0], mcep[None])
        expected = np.polyval(mcep[::-1], (delays - 0.42) / (1 - 0.42 * delays)).real
        assert 20 / np.log(10) * np.abs(np.log(np.abs(np.fft.rfft(response))) - expected).max() < 0.1


def test_chunk_size_never_changes_output(features):
    source, chunked = noise(300), MlsaFilter(32, 0.42, 160)
    cuts = np.array([0, 1, 8, 8, 200])
    parts = map(chunked.push, np.split(source, 160 * cuts), np.split(features.mcep, cuts))
    assert error_db(np.concatenate(list(parts)), MlsaFilter(32, 0.42, 160).push(source, features.mcep)) < -100


@pytest.mark.parametrize("spread", [1, 20, 1e6])
def test_any_frame_held_still_is_stable(spread):
    for mcep in np.random.default_rng(0).uniform(-spread, spread, (10, 1, 32)).astype(np.float32):
        mcep[0, 0] = 0
        response = np.abs(MlsaFilter(32, 0.42, 16000).push(np.eye(1, 16000, dtype=np.float32)[0], mcep))
        assert response[-1000:].max() < 1e-4 * response.max()


@pytest.mark.parametrize("shift", [1, 50, 160])
def test_wild_frames_stay_finite_and_leave_no_trace(features, shift):
    wild, used = np.random.default_rng(0).uniform(-20, 20, (500, 32)).astype(np.float32), MlsaFilter(32, 0.42, shift)
    assert np.isfinite(used.push(noise(500, shift), wild)).all()
    calm = np.repeat(features.mcep[50:51], 8000 // shift, axis=0)
    after, fresh = (f.push(noise(len(calm), shift), calm)[-1000:] for f in (used, MlsaFilter(32, 0.42, shift)))
    assert error_db(after, fresh) < -60


def test_excitation_of_the_wrong_length_is_refused(features):
    with pytest.raises(ValueError, match="2 frames need 320 samples"):
        MlsaFilter(32, 0.42, 160).push(noise(1), features.mcep[:2])
