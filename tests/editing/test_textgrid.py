import codecs
from dataclasses import replace

import pytest
from praatio import textgrid

import vocoder
from vocoder import TextError, edit, inspect, to_textgrid
from vocoder.decoder.inspection import Cue
from vocoder.editing.textgrid import read_textgrid

# As Praat saves the short form, with the tiers in another order, one of the user's own, and a blank interval.
SHORT = '''File type = "ooTextFile"
Object class = "TextGrid"

0
0.75
<exists>
4
"IntervalTier"
"notes"
0
0.75
1
0
0.75
"item [1]: ""TextTier""
! 2"
"TextTier"
"pitch"
0
0.75
1
9.999999999999999e-05
"150,5 Hz"
"IntervalTier"
"caption"
0
0.75
1
0
0.75
"""Nø"""
"IntervalTier"
"phonemes"
0
0.75
3
0
0.20371094
""
0.20371094
0.3161
"N "
0.3161
0.75
"ø"
'''


@pytest.mark.parametrize(
    "saved",
    [
        SHORT,
        SHORT.encode(),
        SHORT.encode("utf-8-sig"),
        SHORT.encode("latin-1"),
        SHORT.replace("\n", "\r\n").encode(),
        SHORT.replace("\n", "\r").encode(),
        codecs.BOM_UTF16_BE + SHORT.encode("utf-16-be"),
        codecs.BOM_UTF16_LE + SHORT.replace("\n", "\r\n").encode("utf-16-le"),
    ],
    ids=["text", "utf-8", "marked", "latin-1", "crlf", "cr", "utf-16-be", "utf-16-le"],
)
def test_a_textgrid_is_read_however_it_was_saved(coded, saved):
    found = inspect(edit(coded["world"], saved))
    assert found.phonemes == [("_", 0, 0.2), ("N", 0.2, 0.32), ("ø", 0.32, 0.75)]
    assert found.caption == '"Nø"'
    assert list({point.hz for point in found.pitch}) == [pytest.approx(150.5, rel=0.05)]


@pytest.mark.parametrize("form", ["long_textgrid", "short_textgrid"])
def test_an_unedited_textgrid_gives_back_the_same_message(tmp_path, form, captioned, coded, parts, live):
    path = tmp_path / "a.TextGrid"
    for data in (captioned, coded["classic"], b"".join(parts), b"".join(live)):
        found = inspect(data)
        path.write_text(to_textgrid(found), "utf-8")
        grid = textgrid.openTextgrid(path, includeEmptyIntervals=False)
        assert [(label, start, end) for start, end, label in grid.getTier("phonemes").entries] == found.phonemes
        assert [(time, float(label)) for time, label in grid.getTier("pitch").entries] == found.pitch
        assert [label for _, _, label in grid.getTier("caption").entries] == [found.caption] * bool(found.caption)
        grid.save(path, form, includeBlankSpaces=True)
        assert edit(data, path) == data


def test_a_strangers_caption_stays_one_label(captioned):
    cues = [Cue(0, 1, '"\n\0item [2]:'), Cue(0, 3, " and the rest")]
    tiers = read_textgrid(to_textgrid(replace(inspect(captioned), cues=cues)))
    assert [cue.text for cue in tiers.caption if cue.text] == [r'" \x00item [2]: and the rest']


def test_a_caption_that_differs_only_in_its_spaces_is_an_edit(captioned):
    grid = to_textgrid(inspect(captioned)).replace("Før the", "Førthe")
    assert inspect(edit(captioned, grid)).caption == 'Førthe "sittings"'


def test_an_emptied_caption_tier_removes_the_caption(captioned):
    assert inspect(edit(captioned, to_textgrid(inspect(captioned)).replace('Før the ""sittings""', ""))).caption is None


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"N "', '"NN"', "interval 2 of the tier phonemes, at 0.203711 to 0.3161 s, says 'NN'"),
        ('"N "\n0.3161', '"N "\n0.25', "interval 3 of the tier phonemes, at 0.25 to 0.75 s, overlaps"),
        ("3\n0\n", "3\n-0.1\n", "interval 1 of the tier phonemes.* at 0 s or later"),
        ('"150,5 Hz"', '"high"', "point 1 of the tier pitch.* says 'high'"),
        ('0.3161\n0.75\n"ø"\n', "", "ends before its last tier"),
        ("0.75\n3\n", "0.75\n2\n", "line 43: expected the end of the file"),
        ('0.3161\n"N', '0,3161\n"N', "line 41: expected a number"),
        ('"phonemes"', '"phones"', "no tier named phonemes"),
        ('"notes"', '"Phonemes"', "two tiers named phonemes"),
        ('"notes"', '"pitch"', "must be a point tier"),
        ('"TextGrid"', '"PitchTier"', "Select the TextGrid alone"),
        ('File type = "ooTextFile"', "ooBinaryFile\bTextGrid", "binary TextGrid"),
        ('"ooTextFile"', "RIFF", "is not a TextGrid"),
    ],
)
def test_a_wrong_textgrid_is_refused_with_the_place(coded, old, new, words):
    assert old in SHORT
    with pytest.raises(TextError, match=words):
        edit(coded["world"], SHORT.replace(old, new))


def test_a_textgrid_that_is_absent_or_beside_phonemes_is_refused(coded):
    with pytest.raises(TextError, match=r"Cannot read absent\.TextGrid"):
        edit(coded["world"], "absent.TextGrid")
    with pytest.raises(vocoder.OptionError, match="its own phonemes"):
        edit(coded["world"], SHORT, phonemes=[])
