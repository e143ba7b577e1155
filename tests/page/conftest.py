"""Real services on loopback, and Chromium with a fake microphone that hears the demo recording."""

import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import httpx
import pytest
import soundfile

from support import need_module, need_program

PATIENCE_S = 40


def free_urls(count):
    with ExitStack() as stack:
        sockets = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [f"http://127.0.0.1:{each.getsockname()[1]}" for each in sockets]


@contextmanager
def serving(url, *role, **settings):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("VOCODER_")}
    environment |= {f"VOCODER_{name.upper()}": value for name, value in (settings | {"workers": "1"}).items()}
    command = [sys.executable, "-m", "vocoder_client", "serve", *role, "--port", url.rpartition(":")[2]]
    with subprocess.Popen(command, env=environment) as process:
        try:
            deadline = time.monotonic() + 5 * PATIENCE_S  # The first start compiles the kernels.
            while not is_ready(url):
                assert process.poll() is None and time.monotonic() < deadline, "the service did not start"
                time.sleep(0.5)
            yield url
        finally:
            process.kill()


def is_ready(url):
    try:
        return httpx.get(f"{url}/healthz", trust_env=False, verify=False).is_success
    except httpx.TransportError:
        return False


@pytest.fixture(scope="module")
def service():
    """The address of one service with both roles."""
    with serving(*free_urls(1)) as url:
        yield url


@pytest.fixture(scope="module")
def separate():
    """The addresses of an encoder and a decoder, which want the key "sesame"."""
    encoder, decoder = free_urls(2)
    settings = {"encoder_url": encoder, "decoder_url": decoder, "origins": f"{encoder},{decoder}", "api_key": "sesame"}
    with serving(encoder, "encoder", **settings), serving(decoder, "decoder", **settings):
        yield encoder, decoder


@pytest.fixture(scope="module")
def note(speech, tmp_path_factory):
    """Three seconds of speech, as a WAV file."""
    samples, rate = speech
    path = tmp_path_factory.mktemp("page") / "note.wav"
    soundfile.write(path, samples[: 3 * rate], rate)
    return path


@pytest.fixture(scope="module")
def browser(note):
    api = need_module("playwright.sync_api")
    api.expect.set_options(timeout=1000 * PATIENCE_S)
    flags = ["--disable-gpu", "--use-fake-device-for-media-stream", f"--use-file-for-fake-audio-capture={note}"]
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=need_program("chromium"), args=flags)


@pytest.fixture
def visit(browser, request):
    """Open a page. A script error, a breach of its security policy or a request to another host fails the test.

    With VOCODER_SCREENSHOTS set to a folder, each test leaves there a picture of its last state.
    """
    pages, faults = [], []

    def open_page(url, **settings):
        page = browser.new_page(**{"viewport": {"width": 1200, "height": 900}} | settings)
        pages.append(page)
        page.set_default_timeout(1000 * PATIENCE_S)
        page.on("pageerror", faults.append)
        page.on("console", lambda entry: "Content Security Policy" in entry.text and faults.append(entry.text))
        page.on(
            "request", lambda sent: sent.url.startswith(("http://127.0.0.1:", "blob:", "data:")) or faults.append(sent)
        )
        page.goto(url)
        page.locator("#choose:enabled").wait_for()
        return page

    yield open_page
    for page in pages:
        if folder := os.environ.get("VOCODER_SCREENSHOTS"):
            page.screenshot(path=Path(folder) / f"{request.node.name}.png", full_page=True)
        page.close()
    assert not faults
