"""The talker's own pitch is sent, whatever else is in the recording: in a file, and live."""

import numpy as np
import pytest
from scipy import signal

import vocoder
from support import need_module

RATE = 16000
TIME = np.arange(5 * RATE) / RATE
USUAL_HZ = 95  # the demo speaker's

pytestmark = pytest.mark.parametrize("live", [False, True], ids=["file", "live"])


@pytest.fixture(scope="module")
def clip(speech):
    return speech[0][: len(TIME)].astype(float)


@pytest.fixture(scope="module")
def spoken_at(clip):
    """Return the clip with its pitch times a factor, through WORLD. A factor of 0 whispers it."""
    world = need_module("pyworld")
    f0_hz, envelope, aperiodicity = world.wav2world(clip, RATE)
    return lambda factor: world.synthesize(factor * f0_hz, envelope, aperiodicity, RATE)


def filtered(samples, kind, hertz):
    return signal.sosfilt(signal.butter(2, hertz, kind, fs=RATE, output="sos"), samples)


def at_level(noise, clip, decibels):
    return noise * clip.std() / noise.std() * 10 ** (decibels / 20)


def heard_hz(samples, live):
    """Return pyworld's F0 of the decoded speech, every 5 ms, with 0 where it is unvoiced."""
    decoded, _ = vocoder.decode(vocoder.encode(samples, RATE, live=live))
    return need_module("pyworld").dio(decoded.astype(float), RATE, 55, 900)[0]


def assert_voiced_at(f0_hz, expected_hz):
    assert (f0_hz > 0).mean() > 0.2  # of the clean clip's frames, about two thirds are
    assert np.median(f0_hz[f0_hz > 0]) == pytest.approx(expected_hz, rel=0.12)


@pytest.mark.parametrize("hertz", [141.3, 250.3])
def test_a_squelch_tone_is_not_the_pitch(clip, hertz, live):
    radio = filtered(clip, "bandpass", [300, 3000]) + 0.03 * np.sin(2 * np.pi * hertz * TIME)
    assert_voiced_at(heard_hz(radio, live), USUAL_HZ)


@pytest.mark.parametrize("hertz", [60, 120])
def test_mains_hum_is_not_the_pitch(clip, hertz, live):
    hum = sum(np.sin(2 * np.pi * hertz * k * TIME + k * k) / k for k in range(1, 12))
    assert_voiced_at(heard_hz(clip + at_level(hum, clip, -3), live), USUAL_HZ)


@pytest.mark.parametrize("gusts", [0, 1], ids=["a vehicle", "wind"])
def test_a_voice_under_rumble_is_voiced(clip, gusts, live):
    brown = signal.lfilter([1], [1, -0.98], np.random.default_rng(0).normal(size=len(TIME)))
    rumble = filtered(brown, "lowpass", 200) * np.exp(gusts * 1.5 * np.sin(2 * np.pi * 0.7 * TIME))
    assert_voiced_at(heard_hz(clip + at_level(rumble, clip, 13), live), USUAL_HZ)


@pytest.mark.parametrize("gains", [(1, 1 / 32), (1 / 32, 1)], ids=["second", "first"])
def test_a_talker_30_db_under_the_other_is_voiced(clip, gains, live):
    samples = clip * np.where(TIME < 2.5, *gains)
    for f0_hz in np.array_split(heard_hz(samples, live), 2):
        assert_voiced_at(f0_hz, USUAL_HZ)


def test_a_whisper_has_no_pitch(spoken_at, live):
    data = vocoder.encode(spoken_at(0), RATE, live=live)
    assert not vocoder.inspect(data).pitch
    # The decoder tends to voice vowels, and a live span has too few bits to stop it everywhere.
    assert (vocoder.generate(data).f0_hz > 0).mean() <= (0.2 if live else 0.01)


@pytest.mark.parametrize(("hertz", "sent_hz"), [(500, 500), (620, 560)])
def test_a_very_high_voice_stays_high_and_keeps_its_intonation(spoken_at, hertz, sent_hz, live):
    f0_hz = heard_hz(spoken_at(hertz / USUAL_HZ), live)
    assert_voiced_at(f0_hz, sent_hz)
    # Live, each span is lowered by itself, so only the intonation within it stays.
    assert np.percentile(f0_hz[f0_hz > 0], 20) < (0.97 if live else 0.95) * np.percentile(f0_hz[f0_hz > 0], 80)


def test_the_advice_names_a_very_high_voice(spoken_at, live):
    encoder = vocoder.Encoder(RATE, effort="fast", live=live)
    encoder.push(spoken_at(620 / USUAL_HZ)), encoder.flush()
    assert "very high" in encoder.advice
