"""The static site on a plain file server, and browsers whose fake microphones hear a recording."""

import json
import os
import subprocess
import threading
import time
from contextlib import contextmanager, suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from tempfile import TemporaryDirectory

from page.using import CHROMIUM_FLAGS, PATIENCE_S, PHONE
from services.serving import until
from support import need, need_program
from web.driver import WEB

_AFTER_WRITES = """new Promise(resolve => indexedDB.open("vocoder").onsuccess = ({target: {result: database}}) => {
    database.transaction("messages").objectStore("messages").count().onsuccess = () => resolve(database.close());
})"""


class _Handler(SimpleHTTPRequestHandler):
    def log_request(self, code="-", size="-"):
        self.server.requests.append(f"{self.command} {self.path}")

    def end_headers(self):
        for header in self.server.headers.items():
            self.send_header(*header)
        super().end_headers()

    def copyfile(self, source, output):
        with suppress(ConnectionError):
            self.server.send(self.path, source.read(), output)

    def log_message(self, *_):
        pass


class Host(ThreadingHTTPServer):
    """Serves the site under a path, as a static host may. `cut` takes the network away: its port is closed."""

    def __init__(self, parent=WEB, address="127.0.0.1"):
        need((parent / "dist").exists(), "client/web to be built, by `make web`")
        super().__init__((address, 0), partial(_Handler, directory=parent))
        self.requests, self.headers = [], {}
        self.url = f"http://{address}:{self.server_port}/dist/"
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def send(self, path, body, output):
        """Write the body of an answer. A test replaces this to make the network fail."""
        output.write(body)

    def cut(self):
        self.shutdown()
        self.server_close()

    def __exit__(self, *_):
        self.cut()


@contextmanager
def pulseaudio(recording):
    """Yield the variables of a sound server whose microphone hears the recording. Firefox can only fake a tone."""
    with TemporaryDirectory() as folder:
        socket = Path(folder) / "socket"
        environment = os.environ | {"HOME": folder, "XDG_RUNTIME_DIR": folder, "PULSE_SERVER": f"unix:{socket}"}
        modules = [
            "module-null-sink sink_name=speaker",
            "module-null-sink sink_name=room",
            "module-remap-source master=room.monitor source_name=microphone",
            f"module-native-protocol-unix auth-anonymous=1 socket={socket}",
        ]
        command = [need_program("pulseaudio"), "-n", "--exit-idle-time=-1", *(f"--load={each}" for each in modules)]
        talk = ["sh", "-c", 'while paplay --device=room "$0"; do :; done', recording]
        with subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL) as server:
            try:
                until(socket.exists)
                talker = subprocess.Popen(talk, env=environment, stderr=subprocess.DEVNULL)
                yield {"PULSE_SERVER": f"unix:{socket}", "PULSE_SINK": "speaker", "PULSE_SOURCE": "microphone"}
            finally:
                server.terminate()
        talker.wait()


@contextmanager
def chromium(playwright):
    """Yield the page of a new profile, at the size of a phone. A site cannot be installed in a private one."""
    options = {"executable_path": need_program("chromium"), "args": CHROMIUM_FLAGS, "viewport": PHONE}
    with TemporaryDirectory() as folder, playwright.chromium.launch_persistent_context(folder, **options) as context:
        context.set_default_timeout(1000 * PATIENCE_S)
        yield context.new_page()


class Browser:
    """A tab of a light "chrome" or a dark "firefox", at the size of a phone. Each host's port is a new origin."""

    def __init__(self, name, languages="en"):
        program = need_program({"chrome": "chromium", "firefox": "firefox-esr"}[name])
        need((WEB / "dist").exists(), "client/web to be built, by `make web`")
        command = [need_program("node"), WEB / "build" / "browser.js", name, program, languages, str(PATIENCE_S)]
        # Without this, Firefox ignores the setting that keeps it from calling its makers' server.
        environment = os.environ | {"MOZ_REMOTE_SETTINGS_DEVTOOLS": "1"}
        self.name = name
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)

    def call(self, method, *values):
        """Call a method of Puppeteer's page."""
        self.process.stdin.write(json.dumps([method, *values]).encode() + b"\n")
        self.process.stdin.flush()
        answer = json.loads(self.process.stdout.readline())
        assert "error" not in answer, answer["error"]
        return answer["result"]

    def evaluate(self, expression):
        return self.call("evaluate", expression)

    def open(self, url, stand_in=None):
        """Close the tab, and load this in a new one, as from another app. `stand_in` is a script that runs first."""
        self.call("newTab")
        if stand_in:
            self.call("evaluateOnNewDocument", stand_in)
        self.call("goto", url)

    def texts(self, selector):
        """Return the text of each of these elements that is shown."""
        found = f"[...document.querySelectorAll({json.dumps(selector)})]"
        return self.evaluate(f"{found}.filter(each => each.checkVisibility()).map(each => each.innerText)")

    def sees(self, selector, text=""):
        deadline = time.monotonic() + PATIENCE_S
        while not any(text in each for each in self.texts(selector)):
            assert time.monotonic() < deadline, f"no {text!r} in {selector}: {self.texts('body')}"
            time.sleep(0.2)

    def tap(self, selector):
        """Touch it once it is shown."""
        self.sees(selector)
        self.call("tap", selector)

    def wait_until_written(self):
        """A change shows a moment before it is on the disk. A transaction begun now ends after the page's own."""
        self.evaluate(_AFTER_WRITES)

    def paste(self, text):
        """Firefox empties the data of a made-up ClipboardEvent, so a plain event carries it."""
        data = f"{{getData: () => {json.dumps(text)}}}"
        self.sees("body.ready")
        event = f"Object.assign(new Event('paste', {{bubbles: true}}), {{clipboardData: {data}}})"
        self.evaluate(f"document.body.dispatchEvent({event})")

    def screenshot(self, name):
        """With VOCODER_SCREENSHOTS set to a folder, leave a picture there."""
        if folder := os.environ.get("VOCODER_SCREENSHOTS"):
            self.call("screenshot", {"path": f"{folder}/{self.name}-{name}.png"})
