import functools
import subprocess

import pytest
import soundfile

from support import need_program


@pytest.fixture(scope="session")
def clean(speech):
    """Three seconds of speech at 16 kHz."""
    return speech[0][16000:64000]


@pytest.fixture(scope="session")
def make(clean, tmp_path_factory):
    """Run a shell line that turns c.wav into x.SOMETHING, and return that file."""

    @functools.cache
    def run(line):
        need_program("ffmpeg")
        need_program("sox")
        folder = tmp_path_factory.mktemp("form")
        soundfile.write(folder / "c.wav", clean, 16000)
        line = line.replace("ffmpeg", "ffmpeg -nostdin -v error")
        subprocess.run(line, shell=True, cwd=folder, check=True, capture_output=True)
        (made,) = folder.glob("x.*")
        return made

    return run
