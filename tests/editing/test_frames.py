import io
from dataclasses import replace

import numpy as np
import pytest

import vocoder
from vocoder import MissingSpeechWarning, OptionError
from vocoder.dsp import mlpg
from vocoder.model.catalogue import load_model

MODELS = ("world", "hybrid", "classic")


def assert_same_sound(data):
    (spoken, rate), (decoded, _) = vocoder.synthesize(vocoder.generate(data)), vocoder.decode(data)
    assert (rate, spoken.dtype, len(spoken)) == (16000, np.float32, len(decoded))
    np.testing.assert_allclose(spoken, decoded, atol=2**-16)  # half a step of 16-bit audio


@pytest.mark.parametrize("model", MODELS)
def test_generated_frames_sound_as_the_decoder_does(coded, model):
    assert_same_sound(coded[model])


@pytest.mark.filterwarnings("ignore::vocoder.MissingSpeechWarning")
@pytest.mark.parametrize("case", ["live", "live with losses", "parts with a loss", "two messages", "digital silence"])
def test_so_do_those_of_any_bitstream(case, live, parts, coded, clip):
    assert_same_sound(
        {
            "live": lambda: live,
            "live with losses": lambda: live[:4] + live[6:11] + live[12:-1],
            "parts with a loss": lambda: parts[:1] + parts[2:],
            "two messages": lambda: coded["world"] + coded["hybrid"],
            "digital silence": lambda: vocoder.encode(
                np.concatenate([clip[:16000], np.zeros(320000), clip[16000:]]), 16000, model="classic"
            ),
        }[case]()
    )


def test_a_loss_is_told_and_its_frames_are_silent(parts):
    with pytest.warns(MissingSpeechWarning):
        frames = vocoder.generate(parts[:1] + parts[2:])
    start, end = (vocoder.packet_info(part).start_ticks for part in parts[1:3])
    assert np.flatnonzero(frames.states < 0).tolist() == list(range(start, end))


def test_frames_of_two_sizes_are_refused(coded):
    with pytest.raises(OptionError, match="'world' and 'classic'"):
        vocoder.generate(coded["world"] + coded["classic"])


def test_times_and_phonemes_agree_with_inspect(coded):
    data = coded["world"] + coded["hybrid"]
    frames = vocoder.generate(data)
    for name, start, end in vocoder.inspect(data).phonemes:
        assert set(frames.phonemes[(frames.times > start) & (frames.times < end - 0.004)]) <= {name}


def test_classics_stages_are_the_papers_equations(coded):
    model, frames = load_model("classic"), vocoder.generate(coded["classic"])
    plain = vocoder.generate(coded["classic"], adaptation=False)
    assert np.array_equal(plain.states, frames.states)
    assert not plain.transfer_vectors.any()
    voice = frames.means - frames.transfer_vectors - plain.means  # eq. 12 leaves one offset for the speaker
    assert np.ptp(voice, axis=0).max() < 1e-4 < np.abs(voice).max()
    trajectory = mlpg.generate(frames.means, frames.precisions, mlpg.delta_windows(4))
    np.testing.assert_allclose(trajectory[:, 2:] * (1 + model.codec.postfilter), frames.mcep[:, 2:], atol=1e-4)


def test_without_dynamic_features_the_spectrum_changes_only_with_the_state(coded):
    stairs = vocoder.generate(coded["classic"], adaptation=False, dynamic_features=False)
    assert np.array_equal(np.abs(np.diff(stairs.mcep[:, 1:], axis=0)).max(axis=1) > 1e-5, np.diff(stairs.states) != 0)


@pytest.mark.parametrize("model", ["world", "classic"])
def test_analysis_lines_up_with_generation_and_can_be_spoken(clip, coded, model):
    heard, made = vocoder.analyse(clip, 16000, model=model), vocoder.generate(coded[model])
    assert heard.mcep.shape == made.mcep.shape
    assert np.corrcoef(heard.mcep[:, 1], made.mcep[:, 1])[0, 1] > 0.8
    spoken, _ = vocoder.synthesize(heard)
    assert len(spoken) == len(clip)
    assert spoken.std() == pytest.approx(clip.std(), rel=0.25)


@pytest.mark.parametrize("model", ["world", "classic"])
def test_the_analysis_of_any_sound_can_be_spoken(model):
    time = np.arange(8000) / 16000
    tones = [np.sin(2 * np.pi * hz * time) for hz in (50, 440, 3000, 7900)]
    sound = np.concatenate([*tones, np.zeros(8000), np.ones(8000), 30000 * np.sign(tones[1])])
    assert np.isfinite(vocoder.synthesize(vocoder.analyse(sound, 16000, model=model))[0]).all()


def test_frames_made_by_hand_are_spoken_at_their_pitch():
    mcep = np.tile([-3, 1.5, 0, 0], (100, 1))
    samples, rate = vocoder.synthesize(vocoder.SpeechFrames(mcep.tolist(), [200] * 100, [1] * 100))
    assert len(samples) == 16000
    assert np.median(vocoder.analyse(samples, rate).f0_hz) == pytest.approx(200, rel=0.01)


def test_frames_may_be_saved_and_stretched(coded):
    frames, file = vocoder.generate(coded["classic"]), io.BytesIO()
    np.savez(file, **frames.to_dict())
    file.seek(0)
    assert np.array_equal(vocoder.synthesize(np.load(file))[0], vocoder.synthesize(frames)[0])
    slow = {name: np.repeat(getattr(frames, name), 2, axis=0) for name in ("mcep", "f0_hz", "periodicity")}
    assert len(vocoder.synthesize(replace(frames, **slow))[0]) == 2 * 80 * len(frames)


def at_seven(array, value):
    changed = array.copy()
    changed[7] = value
    return changed


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        ("mcep", lambda mcep: mcep.T, "same frames"),
        ("mcep", lambda mcep: mcep[:, 0], "in rows"),
        ("mcep", lambda mcep: [[0, 0], [0]], "in rows"),
        ("mcep", lambda mcep: at_seven(mcep, np.nan), "NaN or infinite at frame 7"),
        ("mcep", lambda mcep: at_seven(mcep, 3), "unstable at frame 7"),
        ("mcep", lambda mcep: at_seven(mcep.astype(float), [0] + [1e300] * 31), "unstable at frame 7"),
        ("mcep", lambda mcep: at_seven(mcep, [60] + [0] * 31), "c0 of 60 at frame 7"),
        ("f0_hz", lambda f0: f0[1:], "same frames"),
        ("f0_hz", lambda f0: at_seven(f0, -100), "is -100 at frame 7"),
        ("f0_hz", lambda f0: at_seven(f0, np.nan), "0 where it is unvoiced"),
        ("f0_hz", lambda f0: np.log(f0 + 1), "Give 20 to 8000 Hz"),
        ("periodicity", lambda periodicity: None, "a number for each frame"),
        ("periodicity", lambda periodicity: at_seven(periodicity, 2), "is 2 at frame 7"),
        ("alpha", lambda alpha: 1, "frames.alpha"),
        ("sample_rate", lambda rate: 44100, "not 44100"),
    ],
)
def test_wrong_frames_are_refused_with_the_place(coded, name, change, words):
    frames = vocoder.generate(coded["world"])
    with pytest.raises(OptionError, match=words):
        vocoder.synthesize(replace(frames, **{name: change(getattr(frames, name))}))


def test_what_is_no_frames_or_no_recording_is_refused(coded):
    with pytest.raises(OptionError, match="has no mcep"):
        vocoder.synthesize(coded["world"])
    with pytest.raises(vocoder.AudioError, match="no samples"):
        vocoder.analyse([], 16000)
