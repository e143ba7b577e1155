"""Someone who has never seen the page: listen.html, and packets as links."""

import shutil
from itertools import zip_longest

import pytest
import soundfile

import vocoder
from services.serving import until
from vocoder.options import LINKS
from web.browsers import Host
from web.driver import WEB

SAID = {
    "Ann": "We are at the hut, and all is well. We start down at seven tomorrow.",
    "<b>Bo</b>": "Bring the long rope to the north gate, and two more blankets.",
    "Cy": "The bridge is out, so we will be two hours late for dinner.",
}


def plays(browser, card):
    browser.evaluate("document.querySelector('#speaker').pause()")
    browser.call("click", f"{card} [aria-label=Play]")
    until(lambda: browser.evaluate("(({paused, currentTime}) => !paused && currentTime > 0.2)(speaker)"))
    return browser.evaluate("speaker.duration")


@pytest.mark.parametrize("is_attachment", [False, True])
def test_the_one_file_plays_several_senders_with_their_captions(browser, is_attachment, tmp_path):
    messages = [vocoder.say(text, link="aprs", sender=name).decode().split() for name, text in SAID.items()]
    chat = "\n".join(f"[14:02] {line}" for turn in zip_longest(*messages) for line in turn if line)
    with Host() as host:
        host.headers["Content-Security-Policy"] = "sandbox allow-scripts"  # as a mail program's viewer: no storage
        alone = shutil.copy(WEB / "dist" / "listen.html", tmp_path)
        browser.open(f"{host.url}listen.html" if is_attachment else f"file://{alone}")
        browser.sees("#welcome")
        browser.screenshot(f"listen-empty-{is_attachment}")
        browser.paste(chat)
        until(lambda: len(browser.texts(".complete")) == len(browser.texts(".message")) == len(SAID))
        assert dict(zip(browser.texts(".message h2"), browser.texts(".message .caption"), strict=True)) == SAID
        assert not browser.texts("#link, #record, #reply, .not-kept")
        assert bool(browser.texts("#no-storage")) == is_attachment
        seconds = plays(browser, ".message:nth-child(2)")
        assert seconds == pytest.approx(vocoder.inspect(messages[1]).seconds, abs=0.01)
        browser.screenshot(f"listen-{is_attachment}")
        assert host.requests == ["GET /dist/listen.html"] * is_attachment


def test_links_opened_one_by_one_collect_a_message_and_the_reply_goes_as_links(browser, speech, tmp_path):
    with Host(address="127.0.0.2") as host:  # The page would not offer 127.0.0.1 for links.
        links = vocoder.say(SAID["Ann"], link="inreach", bitrate=500, site=host.url, sender="Ann").decode().split()
        assert len(links) > 2
        for missing, link in reversed(list(enumerate(links))[1:]):
            browser.open(link)
            browser.sees(".missing", f"Packets 1 to {missing} are" if missing > 1 else "Packet 1 is")
            assert not browser.evaluate("location.hash")
        browser.screenshot("link-first")
        browser.open(links[0])
        browser.sees(".complete", SAID["Ann"])
        browser.sees("#offline", "Get speaking too")
        browser.screenshot("link-last")
        until(lambda: len(browser.texts(".message")) == 1)
        assert not browser.texts("#link, #record")
        assert not any(link[-12:] in request for link in links for request in host.requests)

        browser.call("click", "#reply")
        browser.sees("#offline .ready")
    browser.open(host.url)
    browser.sees("body.ready")
    browser.call("select", "#link", "inreach")
    soundfile.write(note := tmp_path / "note.wav", speech[0][:64000], 16000)
    browser.call("upload", "#files", str(note))
    browser.sees(".sent .packets code", "%")
    browser.call("click", "[data-key=links]")
    browser.sees(".sent .packets code", f"{host.url}#%25")
    browser.screenshot("link-reply")
    reply = browser.texts(".sent .packets code")
    assert max(map(len, reply)) <= LINKS["inreach"].size
    assert vocoder.inspect(reply).seconds == 4
