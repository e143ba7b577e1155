import numpy as np
import pytest
import soundfile

from support import need
from vocoder.errors import CorpusError, MissingDependencyError, OptionError, OutputError
from vocoder.evaluation import asterisk_prompts, debian, noise, quiet, radio_recordings, telephone
from vocoder.evaluation.conditions import parse_condition


def tone(hz, level=0.1):
    return (level * np.sin(2 * np.pi * hz * np.arange(32000) / 16000)).astype(np.float32)


def decibels(first, second):
    return 20 * np.log10(np.std(first) / np.std(second))


@pytest.fixture
def noises(tmp_path):
    for seed in range(3):
        soundfile.write(tmp_path / f"{seed}.wav", np.random.default_rng(seed).normal(0, 0.1 * seed, 8000), 16000)
        (tmp_path / f"._{seed}.wav").write_bytes(b"\0\5\26\7")  # as macOS leaves beside each file on another disk
    return tmp_path


@pytest.mark.parametrize("snr_db", [15, 5, -2.5])
def test_noise_is_added_at_the_ratio_asked_for(noises, snr_db):
    noisy = parse_condition(f"noise:{snr_db}:{noises}").apply(tone(440))
    assert decibels(tone(440), noisy - tone(440)) == pytest.approx(snr_db, abs=0.01)


def test_noise_depends_on_the_seed_and_not_on_earlier_files(noises):
    used = noise(noises, 5)
    used.apply(tone(100))
    assert np.array_equal(used.apply(tone(440)), noise(noises, 5).apply(tone(440)))
    assert not np.array_equal(used.apply(tone(440)), noise(noises, 5, seed=1).apply(tone(440)))


def test_loud_noisy_speech_stays_within_full_scale(noises):
    assert np.abs(noise(noises, 0).apply(tone(440, 1))).max() == 1


def test_the_telephone_keeps_its_band_in_time_and_nothing_else():
    mixed = tone(100) + tone(400) + tone(3300) + tone(3900)
    np.testing.assert_allclose(telephone().apply(mixed)[2000:-2000], (tone(400) + tone(3300))[2000:-2000], atol=1e-3)


def test_quiet_is_30_db_down():
    assert decibels(tone(440), quiet().apply(tone(440))) == pytest.approx(30, abs=0.01)


@pytest.mark.parametrize("text", ["", "rain", "noise", "noise:15", "noise:15:", "noise:nan:x", "noise:999:x"])
def test_a_wrong_condition_is_refused(text):
    with pytest.raises(OptionError):
        parse_condition(text)


def test_a_folder_without_noise_is_refused(tmp_path):
    with pytest.raises(CorpusError, match="holds no noise"):
        noise(tmp_path / "absent", 5)


def test_radio_recordings_are_cut_short_with_nothing_lost(tmp_path):
    source = debian.SHARE / "codec2" / "raw" / "ve9qrp.raw"
    need(source.exists(), "Debian's codec2-examples")
    pieces = [soundfile.read(u.file, dtype="int16")[0] for u in radio_recordings(tmp_path) if u.speaker == "ve9qrp"]
    assert max(map(len, pieces)) <= 15 * 8000
    assert np.concatenate(pieces).tobytes() == source.read_bytes()
    with pytest.raises(OutputError, match="already exists"):
        radio_recordings(tmp_path)


def test_prompts_come_with_their_transcripts(tmp_path):
    source = debian.SHARE / "asterisk" / "sounds" / "en_US_f_Allison" / "agent-loginok.g722"
    need(source.exists(), "Debian's asterisk-core-sounds-en-g722")
    seconds = source.stat().st_size / 8000
    prompts = {u.file.stem: u for u in asterisk_prompts(tmp_path, seconds=(seconds, seconds))}
    assert prompts["agent-loginok"].text == "Agent logged in."
    assert soundfile.info(prompts["agent-loginok"].file).duration == pytest.approx(seconds)


def test_an_absent_package_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(debian, "SHARE", tmp_path)
    with pytest.raises(MissingDependencyError, match="apt install codec2-examples"):
        radio_recordings(tmp_path)
    with pytest.raises(MissingDependencyError, match="asterisk-core-sounds-fr-g722"):
        asterisk_prompts(tmp_path, "fr")
