"""The static site in real browsers. tests/page has the page's own behaviour, with the services behind it."""

import base64
import io
import json
import os
import subprocess

import numpy as np
import pytest
import soundfile

import vocoder
from format import vectors
from page.using import PATIENCE_S, drop, expect, status
from support import need_program
from vocoder.packet.text import to_text
from web.browsers import Host, chromium, pulseaudio
from web.driver import WEB


@pytest.fixture(scope="module")
def note(speech, tmp_path_factory):
    path = tmp_path_factory.mktemp("site") / "note.wav"
    soundfile.write(path, speech[0][:96000], 16000)
    return path


def first_visit(page, host):
    page.goto(host.url)
    expect(page.locator("#offline-text")).to_have_text("Speaking and listening work offline.")


@pytest.mark.parametrize(("browser", "program"), [("chrome", "chromium"), ("firefox", "firefox-esr")])
def test_speech_goes_from_one_profile_to_another_with_no_network(browser, program, note):
    command = [
        need_program("node"),
        WEB / "build" / "journey.js",
        browser,
        need_program(program),
        note,
        str(PATIENCE_S),
    ]
    with pulseaudio(note) as sound:
        # Without the last, Firefox ignores the setting that keeps it from calling its makers' server.
        environment = os.environ | sound | {"MOZ_REMOTE_SETTINGS_DEVTOOLS": "1"}
        sent, received = json.loads(subprocess.check_output(command, env=environment)).values()

    assert all(request.startswith("GET /") for request in sent["requests"] + received["requests"])
    packets, text = sent["packets"], "\n".join(sent["packets"])
    inspection = vocoder.inspect(text)
    assert inspection.complete
    assert max(map(len, packets)) <= 67
    assert sum(phoneme.name != "_" for phoneme in inspection.phonemes) > 12

    later = [packets[first:] for first in range(len(packets) - 1, 0, -1)]
    assert received["missing"] == [vocoder.inspect("\n".join(some)).missing for some in later]
    assert received["linked"].endswith(f"in {len(packets)} packets.")
    heard, _ = soundfile.read(io.BytesIO(base64.b64decode(received["wav"])))
    expected, _ = vocoder.decode(text)
    assert len(heard) == len(expected)
    assert np.std(heard - expected) < 0.05 * expected.std()


def test_the_site_is_installable_takes_shares_and_can_cancel_its_codec(playwright, note):
    first, *rest = vocoder.packets(vectors.bitstream("classic-parts"))
    share = """([text, bytes]) => {
        const form = Object.assign(document.createElement("form"), {method: "POST", action: "share"});
        const field = text ? {name: "text", value: text} : {name: "files", type: "file"};
        const input = Object.assign(document.createElement("input"), field);
        const chosen = new DataTransfer();
        chosen.items.add(new File([Uint8Array.from(bytes)], "rest.pv"));
        if (!text) input.files = chosen.files;
        form.enctype = "multipart/form-data";
        document.body.appendChild(form).append(input);
        form.submit();
    }"""
    with Host() as host, chromium(playwright) as page:
        first_visit(page, host)
        session = page.context.new_cdp_session(page)
        assert session.send("Page.getInstallabilityErrors") == {"installabilityErrors": []}

        page.evaluate(share, [to_text(first).decode(), []])
        expect(status(page, "listen")).to_contain_text("Not complete")
        page.evaluate(share, ["", list(b"".join(rest))])
        expect(status(page, "listen")).to_contain_text("Complete")
        assert not any(request.startswith("POST") for request in host.requests)

        drop(page, {"note.wav": note.read_bytes()})
        expect(status(page, "speak")).to_contain_text("%")
        page.get_by_role("button", name="Cancel").click()
        expect(status(page, "speak")).to_have_text("Cancelled.")
        silence = io.BytesIO()
        soundfile.write(silence, np.zeros(8000), 16000, format="WAV")
        drop(page, {"muted.wav": silence.getvalue()})
        expect(page.locator("#warnings")).to_contain_text("No speech was heard")
