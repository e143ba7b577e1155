from itertools import accumulate

import numpy as np
import pytest

import vocoder
from vocoder import CaptionWarning, OptionError, TextError, edit, generate, inspect
from vocoder.decoder.functions import parsed
from vocoder.editing.alignment import aligned, rows_of
from vocoder.message import Span


def timed(rows):
    """From (name, seconds) to (name, start, end)."""
    ends = list(accumulate(seconds for _, seconds in rows))
    return [(name, start, end) for (name, _), start, end in zip(rows, [0, *ends], ends, strict=False)]


def lengths(data):
    return [(name, end - start) for name, start, end in inspect(data).phonemes]


def renamed(data, old, new):
    return [(new if name == old else name, start, end) for name, start, end in inspect(data).phonemes]


def assert_has(data, phonemes):
    found = inspect(data)
    assert found.complete
    assert [each.name for each in found.phonemes] == [name for name, _, _ in phonemes]
    np.testing.assert_allclose([each.end for each in found.phonemes], [end for _, _, end in phonemes], atol=0.0051)
    assert len(vocoder.decode(data)[0]) == round(16000 * phonemes[-1][2])


def semitones(before, after):
    old, new = generate(before).f0_hz, generate(after).f0_hz
    both = (old > 0) & (new > 0)
    return 12 * np.log2(new[both] / old[both])


@pytest.mark.parametrize("model", ["world", "hybrid", "classic"])
def test_a_changed_phoneme_sounds_like_the_new_one_and_the_rest_as_it_did(coded, model):
    data = coded[model]
    phonemes = list(inspect(data).phonemes)
    at = max(range(len(phonemes) // 2), key=lambda i: (phonemes[i].name == "S", phonemes[i].end - phonemes[i].start))
    _, start, end = phonemes[at]
    phonemes[at] = ("AA", start, end)
    assert_has(edited := edit(data, phonemes=phonemes), phonemes)
    old, new = generate(data), generate(edited)
    middle, far = np.abs(old.times - (start + end) / 2) < 0.02, np.abs(old.times - start) > 1
    assert not old.f0_hz[middle].any()
    assert new.f0_hz[middle].all()
    assert new.mcep[middle, 1].mean() > old.mcep[middle, 1].mean() + 1  # the tilt of a vowel, not of a hiss
    assert np.abs(new.mcep - old.mcep)[far, 1:].mean() < 0.01


def test_the_recogniser_hears_the_new_word(coded):
    spoken = vocoder.decode(edit(coded["world"], phonemes=renamed(coded["world"], "S", "SH")))
    heard = [phoneme.name for phoneme in inspect(vocoder.encode(*spoken)).phonemes]
    assert (heard.count("SH"), heard.count("S")) == (2, 0)


@pytest.mark.parametrize("model", ["world", "classic"])
@pytest.mark.parametrize("change", ["longer", "slower", "inserted", "deleted", "long pause", "cut"])
def test_times_are_kept_to_the_nearest_tick(coded, model, change):
    rows = lengths(coded[model])
    phonemes = timed(
        {
            "longer": [*rows[:4], (rows[4][0], 0.2345), *rows[5:]],
            "slower": [(name, 1.3 * seconds) for name, seconds in rows],
            "inserted": [("S", 0.01), *rows[:9], ("OY", 0.11), *rows[9:], ("Z", 0.09)],
            "deleted": rows[:5] + rows[9:],
            "long pause": [*rows[:9], ("_", 59), *rows[9:]],
            "cut": rows[10:14],
        }[change]
    )
    assert_has(edit(coded[model], phonemes=phonemes), phonemes)


def test_speech_after_a_longer_phoneme_keeps_its_sound_level_and_pitch(coded):
    rows = lengths(coded["world"])
    longer = edit(coded["world"], phonemes=timed([*rows[:2], (rows[2][0], rows[2][1] + 0.13), *rows[3:]]))
    old, new = generate(coded["world"]), generate(longer)
    difference = np.abs(old.mcep[-120:] - new.mcep[-120:]).mean(axis=0)
    assert difference[0] < 0.08
    assert difference[1:].max() < 0.02
    np.testing.assert_allclose(new.f0_hz[-120:], old.f0_hz[-120:], rtol=0.02)


def test_phonemes_can_be_put_into_silence():
    with pytest.warns(vocoder.NoSpeechWarning):
        data = vocoder.encode(np.zeros(16000), 16000)
    phonemes = timed([("_", 0.3), ("N", 0.1), ("OW", 0.3), ("_", 0.3)])
    assert_has(edited := edit(data, phonemes=phonemes, pitch=[(0.5, 200)]), phonemes)
    assert generate(edited).f0_hz[50] == pytest.approx(200, rel=0.1)


def test_a_repeated_phrase_is_aligned_with_its_own_time():
    old = rows_of([Span(60, phones=(1, 2, 3) * 4, durations=(5,) * 12)])
    rows = aligned(old, [(phone, 5) for phone in (1, 9, 3, 1, 2, 3, 1, 2, 3, 1, 9, 3)])
    assert [row.old_start for row in rows] == list(range(0, 60, 5))


@pytest.mark.parametrize("shift", [-2, 1, 7])
def test_a_shift_is_right_on_average_though_the_steps_are_coarser(coded, shift):
    edited = edit(coded["world"], semitones=shift)
    assert inspect(edited).phonemes == inspect(coded["world"]).phonemes
    assert semitones(coded["world"], edited).mean() == pytest.approx(shift, abs=0.3)


def test_two_pitch_points_give_a_glide(coded):
    frames = generate(edit(coded["classic"], pitch=[(0, 100), (3, 200)]))
    voiced = frames.f0_hz > 0
    np.testing.assert_allclose(frames.f0_hz[voiced], 100 * 2 ** (frames.times[voiced] / 3), rtol=0.06)


def test_a_point_added_beside_another_makes_its_peak(coded):
    points = inspect(coded["world"]).pitch
    edited = edit(coded["world"], pitch=[*points, (points[2].time + 0.01, 220)])
    assert max(point.hz for point in inspect(edited).pitch) == pytest.approx(220, rel=0.05)


def test_a_pitch_beyond_the_format_is_refused(coded):
    with pytest.raises(OptionError, match=r"55 to 5\d\d Hz"):
        edit(coded["world"], semitones=-24)
    with pytest.raises(TextError, match=r"pitch\[1\], at 2 s, is 900 Hz"):
        edit(coded["world"], pitch=[(1, 100), (2, 900)])


def test_another_messages_voice_comes_with_its_pitch(coded, clip):
    child = vocoder.encode(clip, 22050)
    edited = edit(coded["world"], voice_of=child)
    [theirs], [ours] = (parsed(data, None)[0][0].message.spans for data in (child, edited))
    assert ours.voice == theirs.voice
    assert inspect(edited).phonemes == inspect(coded["world"]).phonemes
    assert semitones(coded["world"], edited).mean() == pytest.approx(12 * np.log2(22050 / 16000), abs=1.5)
    with pytest.raises(vocoder.WrongModelError, match="Encode both with one model"):
        edit(coded["world"], voice_of=coded["classic"])


def test_a_caption_stays_only_while_it_is_true(captioned):
    slower = inspect(edit(captioned, phonemes=timed([(name, 2 * seconds) for name, seconds in lengths(captioned)])))
    assert (slower.caption, slower.sender, slower.serial) == ('Før the "sittings"', "K2ABC", None)
    assert slower.confidence == inspect(captioned).confidence
    with pytest.warns(CaptionWarning, match="say something else"):
        assert inspect(edit(captioned, phonemes=renamed(captioned, "S", "F"))).caption is None
    told = inspect(edit(captioned, phonemes=renamed(captioned, "S", "F"), caption="the fittings"))
    assert (told.caption, told.caption_source) == ("the fittings", "sender")
    assert inspect(edit(captioned, caption=False)).caption is None


@pytest.mark.filterwarnings("ignore::vocoder.LowConfidenceWarning")
def test_doubts_move_with_their_speech_and_end_with_it(clip):
    noisy = clip + np.random.default_rng(0).normal(0, clip.std(), len(clip))
    data = vocoder.encode(noisy, 16000, sender="K2ABC")
    doubts = inspect(data).doubts
    assert doubts
    later = inspect(edit(data, phonemes=timed([("_", 2), *lengths(data)])))
    np.testing.assert_allclose(later.doubts, np.array(doubts) + 2, atol=0.26)
    assert not inspect(edit(data, phonemes=[("ZH", 0, 3)])).doubts


def test_parts_keep_their_size_their_form_and_their_repair_packets(clip):
    data = vocoder.encode(clip, 16000, packet_size=60, text=True, fec=50, caption="Before the sittings of the assembly")
    phonemes = timed([(name, 1.5 * seconds) for name, seconds in lengths(data)])
    assert_has(edited := edit(data, phonemes=phonemes), phonemes)
    assert edited.isascii()
    assert max(map(len, edited.splitlines())) <= 60
    assert inspect(edited.splitlines()[1:]).complete
    assert inspect(edited).caption == inspect(data).caption


def test_web_links_stay_web_links(clip):
    edited = edit(vocoder.encode(clip, 16000, site="https://example.org/"), semitones=2)
    assert edited.startswith(b"https://example.org/#%25")
    assert inspect(edited).complete


def test_a_live_stream_becomes_a_message(live):
    assert_has(edited := edit(live, semitones=3), inspect(live).phonemes)
    assert semitones(live, edited).mean() == pytest.approx(3, abs=0.4)


def test_a_loss_or_a_second_message_is_not_hidden(parts, coded):
    with pytest.raises(vocoder.MissingSpeechError, match="hide that loss"):
        edit(parts[:1] + parts[2:], semitones=1)
    with pytest.raises(OptionError, match="holds 2 messages"):
        edit(coded["world"] + coded["hybrid"], semitones=1)


@pytest.mark.parametrize(
    ("phonemes", "error", "words"),
    [
        ([("AA", 0, 1), ("QQ", 1, 2)], TextError, r"phonemes\[1\], at 1 to 2 s, says 'QQ'.* AA AE"),
        ([("iy1", 0, 1)], TextError, "Did you mean IY"),
        ([("ʃ", 0, 1)], TextError, "Did you mean SH"),
        ([("AA", 0, 1), ("B", 0.9, 2)], TextError, r"phonemes\[1\].* overlaps"),
        ([("AA", -1, 1)], TextError, "start at 0 s or later"),
        ([("AA", 0, float("nan"))], TextError, "end after it starts"),
        ([("AA", 0, 1), ("B", 1, 1.002), ("AA", 1.002, 2)], TextError, "from 10 ms to 15 s"),
        ([("_", 0, 1e9)], vocoder.LimitError, "give times in seconds"),
        ([], TextError, "no phonemes"),
        (["AA", "B"], OptionError, r"\(name, start, end\)"),
    ],
)
def test_wrong_phonemes_are_refused_with_the_place(coded, phonemes, error, words):
    with pytest.raises(error, match=words):
        edit(coded["world"], phonemes=phonemes)
