"""The README's and the manual's examples, run as they are written, and their links."""

import re
import shlex
import shutil
import subprocess
import sysconfig
from pathlib import Path

import numpy as np
import pytest
import soundfile

import vocoder
from release.surface import click_command
from services.serving import Service
from support import DEMO, ROOT, need_program
from vocoder_client.cli import main

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCKS = {
    f"{page.name}:{page.read_text()[: found.start()].count(chr(10)) + 1}": found.groups()
    for page in PAGES
    for found in re.finditer(r"^```(sh|python)\n(.*?)^```", page.read_text(), re.M | re.S)
}
# The tutorial's Python is one session.
_STEPS = [
    BLOCKS.pop(place)[1] for place in list(BLOCKS) if place.startswith("tutorial") and BLOCKS[place][0] == "python"
]
BLOCKS["tutorial.md"] = ("python", "".join(_STEPS))
# These install, download, train, need a device or never end. The flags of their commands are still checked.
NOT_RUN = re.compile(
    r"^(\w+=\w+ )?(pip|sudo|make|docker|dask|torchrun|arecord|mkdir|cp|python) |"
    r"vocoder (train|evaluate|serve|talk|send|receive)|--effort best|my\.model|decode inbox speech|vocoder\.evaluation"
)
WRITTEN = re.compile(
    r"^vocoder (?:encode \S+|say (?:-- )?(?:\"[^\"]*\"|-)|enroll (?:\S+ )+?(?=me\.voice)) ?(\S+)", re.M
)


@pytest.fixture(scope="module")
def inputs(tmp_path_factory, speech):
    """The files that the examples take for granted."""
    folder, ffmpeg = tmp_path_factory.mktemp("inputs"), need_program("ffmpeg")
    subprocess.run([ffmpeg, "-v", "error", "-i", DEMO, "-t", "6", folder / "note.m4a"], check=True)
    shutil.copy(folder / "note.m4a", folder / "one.m4a")
    for name in ("inbox", "recordings"):
        (folder / name).mkdir()
    for name in ("two.wav", "recordings/a.wav"):
        soundfile.write(folder / name, *speech)
    clip = speech[0][:48000]
    (folder / "bare.pcm").write_bytes((clip[::2] * 32767).astype(np.int16).tobytes())
    (folder / "note.pv").write_bytes(vocoder.encode(clip, 16000))
    (folder / "mail.txt").write_bytes(vocoder.encode(clip, 16000, link="sms"))
    (folder / "notice.txt").write_text("The bridge is closed.")
    for number, packet in enumerate(vocoder.packets(vocoder.encode(clip, 16000, packet_size=64))):
        (folder / "inbox" / f"{number}.pv").write_bytes(packet)
    vocoder.enroll(speech).save(folder / "me.voice")
    return folder


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("service")) as running:
        yield running


def run_line(line):
    if line.startswith("vocoder") and not re.search(r"[|<>*]| - ", line):
        with pytest.raises(SystemExit) as ended:
            main(shlex.split(line, comments=True)[1:])
        assert not ended.value.code, line
    else:
        line = f"PATH={shlex.quote(sysconfig.get_path('scripts'))}:$PATH; set -o pipefail; {line}"
        pasted = Path("mail.txt").read_bytes()
        done = subprocess.run(["bash", "-c", line.replace("curl", "curl --fail")], input=pasted, capture_output=True)
        assert done.returncode == 0, (line, done.stderr)


@pytest.mark.filterwarnings("ignore::vocoder.VocoderWarning")
@pytest.mark.parametrize("place", BLOCKS)
def test_an_example_runs_as_written(place, inputs, tmp_path, monkeypatch, request):
    language, code = BLOCKS[place]
    for name, rest in re.findall(r"(?:^|\| |--no-python )vocoder (\w+)([^|#\n]*)", code, re.M):
        flags = {flag for parameter in click_command(name).params for flag in parameter.opts}
        assert set(re.findall(r" (--[a-z-]+)", rest)) <= flags
    if re.search(r"(curl|--server|Client\().*127\.0\.0\.1", code):
        code = re.sub(r"http://127\.0\.0\.1:800\d", request.getfixturevalue("service").url, code)
    written = {*WRITTEN.findall(code), *re.findall(r'\.save\("(.*?)"', code)}
    shutil.copytree(inputs, tmp_path, dirs_exist_ok=True, ignore=lambda *_: written)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("vocoder_client.cli.tune", lambda **settings: None)  # It would outlast the test.
    if language == "sh":
        for line in code.splitlines():
            if line and not NOT_RUN.search(line):
                run_line(line)
    elif not NOT_RUN.search(code):
        exec(compile(code, place, "exec"), {})


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_links_only_to_what_exists(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), anchor
