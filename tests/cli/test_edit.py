import numpy as np
import pytest

import vocoder


def test_a_textgrid_goes_out_and_comes_back(run, here, bitstream):
    assert run("inspect c.pv --textgrid c.TextGrid --frames c.npz").status == 0
    np.testing.assert_allclose(vocoder.synthesize(np.load("c.npz"))[0], vocoder.decode(bitstream)[0], atol=1e-6)
    assert run("edit c.pv c.TextGrid same.pv").status == 0
    assert (here / "same.pv").read_bytes() == bitstream
    edited = (here / "c.TextGrid").read_text("utf-8").replace('"S"', '"SH"').encode("utf-16")
    done = run("edit c.pv - - --semitones -2 --voice-of same.pv --caption shh", edited)
    names = {phoneme.name for phoneme in vocoder.inspect(done.out).phonemes}
    assert ("SH" in names, "S" in names, "shh" in done.err) == (True, False, True)


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("edit c.pv new.pv", 2, "Nothing is to be changed"),
        ("edit c.pv c.TextGrid --semitones 1 --force", 2, "in this order"),
        ("edit c.pv new.wav --semitones 1", 2, "the output is a bitstream"),
        ("edit c.pv c.pv --semitones 1 --force", 1, "also an input"),
        ("edit c.pv c.wav new.pv", 1, "c.wav is not a TextGrid"),
        ("edit c.pv new.pv --voice-of c.wav", 1, "c.wav: "),
        ("edit c.pv new.pv --semitones nan", 2, "--semitones must be a number"),
        ("inspect c.pv --textgrid new --frames ./new", 2, "name one file"),
        ("inspect c.wav --textgrid new.TextGrid", 1, "c.wav: "),
    ],
)
def test_a_mistake_is_named_and_writes_nothing(run, here, line, status, words):
    done = run(line)
    assert (done.status, words in done.err) == (status, True), done.err
    assert sorted(path.name for path in here.iterdir()) == ["c.pv", "c.wav"]
