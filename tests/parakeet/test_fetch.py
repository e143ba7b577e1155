"""`vocoder fetch`, with a tiny model on a hub of the test's own."""

import hashlib
import shutil
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest
from filelock import FileLock

from vocoder.nets import large
from vocoder.nets.parakeet import install
from vocoder.nets.parakeet.folder import read_index
from vocoder_client.cli import main


@pytest.fixture
def fetch(makers, tmp_path, monkeypatch, capsys):
    """Run the command on an empty cache, and return its status and what it said."""
    contents = {name: (makers / name).read_bytes() for name in install.MAKERS_FILES}
    files = {name: install.MakersFile(len(data), hashlib.sha256(data).hexdigest()) for name, data in contents.items()}
    monkeypatch.setattr(install, "MAKERS_FILES", files)
    monkeypatch.setattr("vocoder_client.cli.tune", lambda **settings: None)
    monkeypatch.setenv("VOCODER_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("HF_HUB_OFFLINE", "1")
    monkeypatch.delenv("VOCODER_LARGE_MODEL", raising=False)

    def run(*words):
        with pytest.raises(SystemExit) as ended:
            main(["fetch", *map(str, words)])
        return ended.value.code or 0, capsys.readouterr().err

    return run


@pytest.fixture
def hub(fetch, makers, monkeypatch):
    """Serves the makers' files, until it has sent `allowance` bytes."""
    state = SimpleNamespace(allowance=1 << 30, sent=0, ranges=True, change=lambda data: data)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            start = int(self.headers.get("Range", "bytes=0-")[6:-1]) * state.ranges
            data = state.change((makers / self.path.rpartition("/")[2]).read_bytes())[start:]
            self.send_response(206 if start else 200)
            self.send_header("Content-Length", len(data))
            self.end_headers()
            data = data[: state.allowance - state.sent]
            state.sent += len(data)
            self.wfile.write(data)

        def log_message(self, *arguments):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        monkeypatch.setenv("HF_ENDPOINT", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.delenv("HF_HUB_OFFLINE")
        yield state
        server.shutdown()


def total():
    return sum(file.size for file in install.MAKERS_FILES.values())


def left_over():
    return [path.name for path in large.installed_folder().parent.glob("*.partial/*")]


def test_it_downloads_once_and_keeps_only_the_converted_model(fetch, hub):
    assert large.chosen_effort("auto") == "fast"
    assert fetch() == (0, f"The recogniser is now in {large.installed_folder()}.\n")
    assert large.chosen_effort("auto") == "best" and not left_over()
    assert "already" in fetch()[1] and hub.sent == total()


@pytest.mark.parametrize("ranges", [True, False])
def test_a_broken_download_leaves_no_model_and_is_carried_on(fetch, hub, ranges):
    hub.allowance = total() // 2
    status, said = fetch()
    assert status == 1 and "run vocoder fetch again" in said and large.parakeet_folder() is None
    hub.allowance, hub.ranges = 1 << 30, ranges
    assert fetch()[0] == 0 and (hub.sent == total()) == ranges


@pytest.mark.parametrize("change", [lambda data: data[:-1] + b"?", lambda data: data + b"?"])
def test_a_download_with_another_digest_is_deleted(fetch, hub, change):
    hub.change = change
    status, said = fetch()
    assert status == 1 and "digest" in said and large.parakeet_folder() is None and not left_over()


def test_a_full_disk_is_found_before_any_download(fetch, hub, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=total()))
    status, said = fetch()
    assert status == 1 and "VOCODER_CACHE" in said and hub.sent == 0


def test_an_interrupted_conversion_leaves_no_model_and_keeps_the_download(fetch, hub, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("vocoder.nets.parakeet.folder.write_index", lambda *arguments: [0] * (1 << 60))
        assert "memory" in fetch()[1] and large.parakeet_folder() is None
    assert fetch()[0] == 0 and hub.sent == total()


def test_with_no_network_it_takes_the_makers_files_or_a_converted_folder(fetch, makers, tmp_path):
    assert "folder of NVIDIA's files" in fetch()[1]
    assert fetch(makers)[0] == 0
    carried = large.installed_folder().rename(tmp_path / "carried")
    assert fetch(carried)[0] == 0
    assert read_index(large.installed_folder(), thorough=True) == read_index(carried)


def test_a_wrong_or_damaged_folder_is_refused_and_left_alone(fetch, makers, tmp_path):
    assert "no recogniser in" in fetch(tmp_path)[1]
    copy = shutil.copytree(makers, tmp_path / "copy")
    (copy / "model.safetensors").write_text("version https://git-lfs.github.com/spec/v1")
    assert "model.safetensors is damaged" in fetch(copy)[1] and (copy / "model.safetensors").exists()
    fetch(makers)
    carried = large.installed_folder().rename(tmp_path / "carried")
    (carried / "weights.bin").write_bytes((carried / "weights.bin").read_bytes()[::-1])
    assert "weights.bin is damaged" in fetch(carried)[1] and large.parakeet_folder() is None


def test_a_damaged_model_is_passed_over_by_auto_and_mended_by_fetching_again(fetch, makers):
    fetch(makers)
    (large.installed_folder() / "weights.bin").write_bytes(b"cut short")
    with pytest.warns(match="weights.bin is damaged.*vocoder fetch"):
        assert large.chosen_effort("auto") == "fast"
    assert "now in" in fetch(makers)[1] and large.chosen_effort("auto") == "best"


def test_two_at_once_do_not_write_the_same_files(fetch, makers):
    with FileLock(f"{large.installed_folder()}.lock"):
        assert "Another vocoder fetch" in fetch(makers)[1]
