"""Real services on loopback, and Chromium with a fake microphone that hears the demo recording."""

import socket
import subprocess
from contextlib import ExitStack, closing, contextmanager
from http.client import HTTPConnection

import pytest
import soundfile

from page.using import CHROMIUM_FLAGS, PATIENCE_S, screenshot
from services.serving import COMMAND, environment, until
from support import need_module, need_program


def free_urls(count):
    with ExitStack() as stack:
        sockets = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [f"http://127.0.0.1:{each.getsockname()[1]}" for each in sockets]


@contextmanager
def serving(url, *role, **settings):
    """Services that name each other must know their ports before they start."""
    command = [*COMMAND, "serve", *role, "--port", url.rpartition(":")[2]]
    with subprocess.Popen(command, env=environment(workers=1, **settings)) as process:
        try:
            until(lambda: process.poll() is not None or is_ready(url))
            assert process.poll() is None, "the service did not start"
            yield url
        finally:
            process.terminate()


def is_ready(url):
    try:
        with closing(HTTPConnection(url.removeprefix("http://"))) as connection:
            connection.request("GET", "/healthz")
            return connection.getresponse().status == 200
    except OSError:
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
    flags = [*CHROMIUM_FLAGS, f"--use-file-for-fake-audio-capture={note}"]
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=need_program("chromium"), args=flags)


@pytest.fixture
def visit(browser, request):
    """Open a page. A script error, a breach of its security policy or a request to another host fails the test."""
    pages, faults = [], []

    def open_page(url, ready="body.ready", script="", context=None, **settings):
        """`script` runs before the page's own. With a `context`, it is another tab of the same profile."""
        page = (context or browser.new_context(**{"viewport": {"width": 1200, "height": 900}} | settings)).new_page()
        page.add_init_script(script)
        pages.append(page)
        page.set_default_timeout(1000 * PATIENCE_S)
        page.on("pageerror", faults.append)
        page.on("console", lambda entry: "Content Security Policy" in entry.text and faults.append(entry.text))
        page.on(
            "request", lambda sent: sent.url.startswith(("http://127.0.0.1:", "blob:", "data:")) or faults.append(sent)
        )
        page.goto(url)
        page.locator(ready).wait_for()
        return page

    yield open_page
    for page in pages[:1]:
        screenshot(page, request.node.name, full_page=True)
    for page in pages:
        page.context.close()
    assert not faults
