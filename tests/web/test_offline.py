"""The site's download, what it says of it, and its updates. The host serves no ranges."""

import base64
import hashlib
import json
import shutil
import threading
from collections import Counter

import pytest

import vocoder
from format import vectors
from services.serving import until
from vocoder.packet.text import to_text
from web.browsers import Host
from web.driver import WEB

READY = "Speaking and listening work offline."
UPDATE = "navigator.serviceWorker.ready.then(registration => registration.update()).then(() => {})"
INSTALLING = "navigator.serviceWorker.ready.then(({installing, waiting}) => [!!installing, !!waiting])"
KEPT = "caches.open('vocoder-files').then(cache => cache.keys()).then(keys => keys.map(({url}) => url))"
IPHONE = "Mozilla/5.0 (iPhone; CPU iPhone OS 18_5 like Mac OS X) AppleWebKit/605.1.15 Version/18.5 Mobile/15E148"


def pieces(name=""):
    return sorted(path.name for path in (WEB / "dist" / "files").glob(f"*{name}"))


def downloads(host):
    return Counter(request.rpartition("/")[2] for request in host.requests if "/files/" in request)


def kept(browser):
    return sorted(url.rpartition("/")[2] for url in browser.evaluate(KEPT))


def test_a_download_outlasts_a_stall_a_login_page_and_a_reload_and_fetches_nothing_else_twice(browser):
    stalled, forged, refused = pieces("world-decoder.pvz")[0], *pieces("world-encoder.pvz")[:2]
    is_back, has_ended = threading.Event(), threading.Event()

    def send(path, body, output):
        if path.endswith(stalled) and downloads(host)[stalled] == 1:
            output.write(body[:1000])
            has_ended.wait()
        is_wrong = (path.endswith(forged) and downloads(host)[forged] == 1) or path.endswith(refused) > is_back.is_set()
        output.write(b"x" * len(body) if is_wrong else body)

    with Host() as host:
        host.send = send
        try:
            browser.open(host.url)
            browser.sees("#offline", "Nothing works offline yet.")
            browser.sees("#offline", "Downloading:")
            browser.screenshot("downloading")
            browser.sees("#offline", "The download has stopped.")
        finally:
            has_ended.set()
        browser.sees("#offline", "Listening works offline, but speaking does not yet.")
        browser.screenshot("stopped")
        is_back.set()
        browser.open(host.url)
        browser.sees("#offline", READY)
        assert downloads(host) | {refused: 0} == Counter([*pieces(), stalled, forged]) | {refused: 0}
    browser.open(f"{host.url}index.html")
    browser.sees("#offline", READY)
    browser.screenshot("ready")


def new_version(site):
    """Give the site another worker and a new name for one piece, as a build would, and return those paths."""
    [folder], old_piece = site.glob("static/*/"), pieces("classic.pvz")[0]
    new = folder.rename(folder.with_name("0123456789ab"))
    piece = (site / "files" / old_piece).rename(site / "files" / "new-classic.pvz")
    changes = {folder.name: new.name, old_piece: piece.name}

    def change(path):
        before = text = path.read_text()
        for old, replacement in changes.items():
            text = text.replace(old, replacement)
        path.write_text(text)
        digests = (base64.b64encode(hashlib.sha256(each.encode()).digest()).decode() for each in (before, text))
        changes.update([tuple(digests)])

    for path in (new / "main.js", new / "worker.js", site / "index.html", site / "service-worker.js"):
        change(path)
    return new / "worker.js", piece


def test_an_update_takes_over_only_once_it_is_whole(browser, tmp_path):
    site = shutil.copytree(WEB / "dist", tmp_path / "dist")
    script = "document.querySelector('script').src"
    with Host(tmp_path) as host:
        browser.open(host.url)
        browser.sees("#offline", READY)
        old_script, before = browser.evaluate(script), downloads(host)
        worker, piece = new_version(site)
        for late in (worker, piece):  # as while an upload is under way
            host.send = lambda path, body, output, name=f"/{late.name}": output.write(
                body[:: -1 if name in path else 1]
            )
            host.requests.clear()
            browser.evaluate(UPDATE)
            until(lambda name=f"/{late.name}": any(name in request for request in host.requests))
            until(lambda: browser.evaluate(INSTALLING) == [False, False])
        del host.send
        browser.evaluate(UPDATE)
        browser.sees("#offline", "A new version is ready.")
        assert not downloads(host).keys() & before.keys()
        assert browser.evaluate(script) == old_script
    until(lambda: browser.open(host.url) or worker.parent.name in browser.evaluate(script))
    browser.sees("#offline", READY)
    assert kept(browser) == sorted(path.name for path in site.glob("files/*"))


def test_what_release_1_1_stored_is_finished_after_an_update(browser):
    """Its site left these values, on being given packets 4 and 2 of a message."""
    packets = "JXNnZG05QmkxQ0FNTmozOGluZllWcEEK "
    packets += "QW5uLCAxNDowMiAlc0JabTlBZy9Hd291VWxRclQxZkpjVTlVelhBZUpnT1NSU1A0WGd3M0dRCg=="
    stored = json.dumps({"vocoder-link": "inreach", "vocoder-packets": packets})
    with Host() as host:
        browser.open(host.url, f"Object.assign(localStorage, {stored})")
        browser.sees(".missing")
        browser.wait_until_written()
        browser.open(host.url)
        browser.sees("body.ready", "Packet 1 is missing.\nPacket 3 is missing.")
        assert browser.evaluate("[link.value, ...Object.keys(localStorage)]") == ["inreach", "vocoder-link"]
        browser.paste(b"\n".join(map(to_text, vocoder.packets(vectors.bitstream("hybrid-parts"))[::2])).decode())
        browser.sees(".complete")


@pytest.mark.parametrize("is_installed", [False, True])
def test_an_iphone_is_led_to_install_first_and_storage_is_asked_to_persist(browser, is_installed):
    stand_in = f"""
        Object.defineProperty(navigator, "userAgent", {{value: "{IPHONE}"}});
        navigator.standalone = {json.dumps(is_installed)};
        navigator.storage.persist = async () => window.asked = true;"""
    with Host() as host:
        browser.open(host.url, stand_in)
        browser.sees("#offline", "offline")
        assert ("Open the new icon while online" in browser.texts("#offline")[0]) != is_installed
        assert browser.evaluate("asked")
        browser.screenshot(f"iphone-{is_installed}")


def test_a_full_device_is_said_not_to_work_offline(browser):
    with Host() as host:
        browser.open(host.url, "Cache.prototype.put = async () => { throw new DOMException('', 'QuotaExceededError') }")
        browser.sees("#offline", "no room")
        browser.sees("#offline", "Nothing works offline yet.")
