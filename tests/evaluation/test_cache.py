import subprocess
import sys

import numpy as np
import pytest

from vocoder.cache import cache_folder
from vocoder.errors import VocoderWarning
from vocoder.evaluation.cache import Cache

SAMPLES = np.arange(4, dtype=np.float32)


def test_a_verdict_is_reused_only_for_the_same_judge_version_samples_and_language(tmp_path):
    calls = []

    def ask(judge="a", version=1, samples=SAMPLES, language="en"):
        return Cache(tmp_path).wrap(judge, version, lambda *_: calls.append(1) or len(calls))(samples, language)

    assert [ask(), ask(samples=SAMPLES.copy())] == [1, 1]
    assert [ask(judge="b"), ask(version=2), ask(samples=SAMPLES + 1e-6), ask(language="fr")] == [2, 3, 4, 5]
    assert ask() == 1


def test_a_verdict_of_none_is_kept_too(tmp_path):
    Cache(tmp_path).wrap("a", 1, lambda _: None)(SAMPLES)
    assert Cache(tmp_path).wrap("a", 1, lambda _: "asked again")(SAMPLES) is None


@pytest.mark.parametrize("damage", [b"", b'{"verd', b"[]", b"{}", b"\xff\xfe\xfd"])
def test_a_damaged_entry_is_judged_again(tmp_path, damage):
    Cache(tmp_path).wrap("a", 1, lambda _: "old")(SAMPLES)
    (entry,) = tmp_path.rglob("*.json")
    entry.write_bytes(damage)
    assert Cache(tmp_path).wrap("a", 1, lambda _: "new")(SAMPLES) == "new"


def test_a_folder_that_cannot_be_written_costs_only_a_warning(tmp_path):
    (tmp_path / "file").touch()
    with pytest.warns(VocoderWarning, match="VOCODER_CACHE"):
        assert Cache(tmp_path / "file").wrap("a", 1, lambda _: 7)(SAMPLES) == 7


def test_processes_share_a_folder(tmp_path):
    script = (
        "from vocoder.cache import cache_folder\n"
        "from vocoder.evaluation.cache import Cache\n"
        "judge = Cache(cache_folder()).wrap('a', 1, lambda text: text * 5000)\n"
        "assert all(judge(str(n)) == str(n) * 5000 for n in range(200))"
    )
    processes = [subprocess.Popen([sys.executable, "-W", "error", "-c", script]) for _ in range(3)]
    assert [process.wait() for process in processes] == [0, 0, 0]
    assert sum(path.is_file() for path in (tmp_path / "cache").rglob("*")) == 200


def test_the_default_folder_is_in_the_users_cache(tmp_path, monkeypatch):
    monkeypatch.delenv("VOCODER_CACHE")
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    monkeypatch.setenv("HOME", str(tmp_path))
    assert cache_folder() == tmp_path / ".cache" / "vocoder"
