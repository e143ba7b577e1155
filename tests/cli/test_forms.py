"""Recordings that have broken other speech tools, through the whole command."""

import subprocess
from difflib import SequenceMatcher
from pathlib import Path

import numpy as np
import pytest
import soundfile

import vocoder
from support import need_program


def make(line):
    need_program("ffmpeg")
    need_program("sox")
    subprocess.run(line.replace("ffmpeg", "ffmpeg -nostdin -v error"), shell=True, check=True, capture_output=True)
    (made,) = Path().glob("x.*")
    return made


@pytest.mark.parametrize(
    ("line", "agreement"),
    [
        ("ffmpeg -i c.wav -f wav - | cat >x.wav", 1),
        ("sox -D c.wav x.wav remix 1 1v-1", 1),
        ("sox -R c.wav -b 24 -r 96000 -c 2 x.wav", 0.85),
        ("ffmpeg -i c.wav -af volume=8 -c:a pcm_f32le x.wav", 0.85),
        ("ffmpeg -i c.wav -c:a libopus -live 1 x.webm", 0.8),
        ("ffmpeg -i c.wav x.m4a", 0.8),
        ("ffmpeg -i c.wav -ar 44100 c.ogg; ffmpeg -i c.ogg -ar 16000 x.opus", 0.8),
        ("sox -R c.wav -r 8000 -e u-law x.wav", 0.6),
    ],
)
def test_a_form_gives_the_phonemes_of_the_clean_recording(run, bitstream, line, agreement):
    ran = run("encode - -", make(line).read_bytes())
    assert ran.status == 0
    assert "warning" not in ran.err
    found, clean = vocoder.inspect(ran.out), vocoder.inspect(bitstream)
    assert found.seconds == pytest.approx(3, abs=0.07)
    names = ([phoneme.name for phoneme in each.phonemes] for each in (found, clean))
    assert SequenceMatcher(None, *names).ratio() >= agreement


def test_a_minute_of_digital_silence_takes_at_most_16_bytes(run):
    ran = run(f"encode {make('sox -n -r 16000 x.wav trim 0 60')} -")
    assert len(ran.out) <= 16
    assert run("decode - y.wav", ran.out).status == 0
    samples, rate = soundfile.read("y.wav")
    assert (len(samples), np.abs(samples).max()) == (60 * rate, 0)


def test_a_file_cut_short_gives_what_is_there_with_a_warning(run):
    ran = run("encode - -", Path("c.wav").read_bytes()[: 44 + 2 * 16000])
    assert (ran.status, vocoder.inspect(ran.out).seconds) == (0, 1)
    assert ran.err.startswith("vocoder: warning: ")
    assert "cut short" in ran.err


@pytest.mark.parametrize(("content", "words"), [(b"", "is empty"), (b"Meet me at the hut.\n", "is text")])
def test_what_is_no_recording_is_named_for_what_it_is(run, content, words):
    Path("x.wav").write_bytes(content)
    ran = run("encode x.wav -")
    assert (ran.status, ran.out) == (1, b"")
    assert f"x.wav {words}" in ran.err
