"""The static site in real browsers. tests/page has the page's own behaviour, with the services behind it."""

import io
import subprocess

import numpy as np
import pytest
import soundfile

import vocoder
from format import vectors
from page.using import cards, drop, expect
from support import need_program
from vocoder.packet.text import to_text
from web.browsers import Host, chromium


@pytest.fixture(scope="module")
def note(speech, tmp_path_factory):
    path = tmp_path_factory.mktemp("site") / "note.wav"
    soundfile.write(path, speech[0][:96000], 16000)
    return path


def first_visit(page, host):
    page.goto(host.url)
    expect(page.locator("#offline-text")).to_have_text("Speaking and listening work offline.")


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
        page.evaluate("dispatchEvent(new Event('beforeinstallprompt'))")  # The browser sends it only when it likes.
        expect(page.get_by_role("button", name="Install")).to_be_visible()

        page.evaluate(share, [to_text(first).decode(), []])
        expect(page.locator(".missing")).to_contain_text("The end is missing")
        page.evaluate(share, ["", list(b"".join(rest))])
        expect(cards(page, ".complete")).to_have_count(1)
        assert not any(request.startswith("POST") for request in host.requests)

        # The page presses Cancel itself at the first progress, since a fast machine would finish before a click came.
        page.evaluate("""() => new MutationObserver((_, observer) => {
            if (!document.querySelector(".sent .busy")?.textContent.includes("%")) return;
            observer.disconnect();
            document.querySelector(".sent .work .quiet").click();
        }).observe(document.body, {childList: true, characterData: true, subtree: true})""")
        long = io.BytesIO()
        soundfile.write(long, np.tile(soundfile.read(note)[0], 8), 16000, format="WAV")
        drop(page, {"long.wav": long.getvalue()})
        expect(page.locator(".sent .state")).to_have_text("Cancelled.")
        silence = io.BytesIO()
        soundfile.write(silence, np.zeros(8000), 16000, format="WAV")
        drop(page, {"muted.wav": silence.getvalue()})
        expect(cards(page).last).to_contain_text("No speech was heard")

        for name, codec, format in [
            ("a.amr", None, "AMR"),
            ("b.caf", "alac", "CAF"),
            ("c.m4a", "alac", "Apple Lossless"),
        ]:
            path = note.with_name(name)
            if codec:
                subprocess.run(
                    [need_program("ffmpeg"), "-v", "error", "-i", note, "-t", "1", "-c:a", codec, path], check=True
                )
            else:
                path.write_bytes(b"#!AMR\n" + (b"\x3c" + bytes(31)) * 50)
            drop(page, {name: path.read_bytes()})
            expect(cards(page).last).to_contain_text(f"This browser cannot read {format} recordings.")
