"""The site's download, what it says of it, and its updates. The host serves no ranges."""

import json
import threading
from collections import Counter

import pytest

from web.browsers import Browser, Host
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


@pytest.mark.parametrize("is_installed", [False, True])
def test_an_iphone_is_led_to_install_first_and_storage_is_asked_to_persist(is_installed):
    browser = Browser("chrome")
    stand_in = (
        f"navigator.standalone = {json.dumps(is_installed)}; navigator.storage.persist = async () => asked = true"
    )
    with browser.process, Host() as host:
        browser.call("setUserAgent", {"userAgent": IPHONE})
        browser.call("evaluateOnNewDocument", stand_in)
        browser.open(host.url)
        browser.sees("#offline", "Downloading:")
        assert ("Open the new icon while online" in browser.texts("#offline")[0]) != is_installed
        assert browser.evaluate("asked")
        browser.screenshot(f"iphone-{is_installed}")


def test_a_full_device_is_said_not_to_work_offline(browser):
    refuse = "Cache.prototype.put = async () => { throw new DOMException('', 'QuotaExceededError') }"
    with Host() as host:
        browser.call("evaluateOnNewDocument", f"if (location.port == {host.server_port}) {refuse}")
        browser.open(host.url)
        browser.sees("#offline", "no room")
        browser.sees("#offline", "Nothing works offline yet.")
