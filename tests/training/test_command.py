"""`vocoder train` as a user runs it: its errors, its work folder, and being stopped."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile

from training.babble import assert_same_model, recipe_file, train_in
from vocoder.model.file import read_model
from vocoder.training.jobs.folder import claimed
from vocoder_client.cli import main

EXTRAS = ("torch", "transformers", "onnx", "scipy", "dask", "distributed")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys, manifest):
    """Run the command in this process and in an empty folder. LIST stands for the manifest."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("vocoder_client.cli.tune", lambda **_: None)

    def run(line):
        with pytest.raises(SystemExit) as stop:
            main(["train", *(str(manifest) if word == "LIST" else word for word in line.split(" "))])
        return stop.value.code, capsys.readouterr().err

    return run


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("LIST", 2, "Missing argument"),
        ("absent.tsv m", 1, "absent.tsv does not exist"),
        ("LIST other.tsv --force", 1, "last argument is the model"),
        ("LIST mine", 1, "last argument is the model"),
        ("LIST -", 2, "Name a file"),
        ("LIST ", 2, "empty"),
        ("LIST old.model", 1, "--force"),
        ("LIST absent/m", 1, "folder does not exist"),
        ("LIST english --force --lexicon english", 1, "one of the inputs"),
        ("LIST m --lexicon absent", 1, "absent does not exist"),
        ("LIST m --lexicon english", 1, "Is it for this language?"),
        ("LIST m --lexicon letters --questions absent", 1, "absent does not exist"),
        ("LIST m --lexicon letters --questions english", 1, "line 1: the lexicon has no phone HH"),
        ("LIST m --exclude absent", 1, "absent does not exist"),
        ("LIST m --exclude LIST", 1, "leaves no speaker"),
        ("LIST english --force --exclude english", 1, "one of the inputs"),
        ("LIST m --text absent", 1, "absent does not exist"),
        ("LIST m --text old.model", 1, "holds no words"),
        ("LIST m --noise mine", 2, "Drop them"),
        ("LIST m --recipe absent", 1, "classic, hybrid, world"),
        ("LIST m --refine --recipe classic", 2, "--refine has its own recipe"),
        ("LIST m --tying loose", 2, "shared, tied-variance, separate"),
        ("LIST m --workers 0", 2, "--workers"),
        ("LIST m --workers 2 --scheduler tcp://127.0.0.1:1", 2, "Give one of them"),
        ("LIST m --id 999", 2, "at most"),
        ("LIST m --work mine", 1, "something other than a training run"),
        ("LIST m --work old.model", 1, "something other than a training run"),
        ("LIST m --work m", 2, "both the model and a folder"),
    ],
)
def test_a_mistake_is_named_before_any_work_and_nothing_is_changed(run, tmp_path, line, status, words):
    Path("mine/shards").mkdir(parents=True)
    Path("mine/shards/thesis.npy").write_text("years of work")
    Path("old.model").write_text("...")
    Path("english").write_text("hello HH AH L OW\n")
    before = contents(tmp_path)
    code, message = run(line)
    assert (code, words in message) == (status, True), message
    assert contents(tmp_path) == before


def test_too_little_speech_for_a_new_model_is_told_with_the_remedy(run, tmp_path):
    code, message = run(f"LIST m --workers 1 --lexicon letters --recipe {recipe_file(tmp_path)}")
    assert (code or 0, "too little speech" in message, "Use --refine" in message) == (0, True, True), message


@pytest.mark.parametrize(
    ("option", "extra"), [("--refine", "train"), ("--recipe hybrid", "train"), ("--scheduler localhost:1", "cluster")]
)
def test_a_missing_extra_is_named(run, monkeypatch, option, extra):
    for name in EXTRAS:
        monkeypatch.setitem(sys.modules, name, None)
    code, message = run(f"LIST m {option}")
    assert (code, f"needs the extra '{extra}'" in message) == (1, True), message


@pytest.mark.parametrize(
    ("write", "words"),
    [
        (lambda path: path.write_text("not sound"), "bad.wav"),
        (lambda path: soundfile.write(path, np.zeros(8000 * 121), 8000), "bad.wav lasts over 120 s"),
        (lambda path: soundfile.write(path, np.zeros(100), 8000), "long enough for its transcript"),
    ],
)
def test_a_recording_that_cannot_be_used_is_explained(run, write, words):
    write(Path("bad.wav"))
    Path("list.csv").write_text("file,text\nbad.wav,some words\n")
    code, message = run("list.csv m --lexicon letters --workers 1")
    assert (code, words in message, Path("m").exists()) == (1, True, False), message


def test_a_second_run_in_one_work_folder_is_refused(run):
    with claimed(Path("m.work")):
        code, message = run("LIST m")
    assert (code, "Another run is training" in message) == (1, True), message


def test_tying_and_id_reach_the_model(run, finished):
    recipe_file(finished)
    code, message = run("LIST m --recipe recipe.toml --work my.model.work --workers 1 --tying tied-variance --id 9")
    assert code == 0, message
    model = read_model(Path("m"))
    assert model.id == 9
    assert len(model.arrays["variances"]) < len(model.arrays["means"])


def run_on_two_processes(folder, manifest, stop):
    """Train on two processes with no extra installed, call `stop`, and return the status and the rest of the log."""
    (folder / "sitecustomize.py").write_text(f"import sys\nsys.modules.update(dict.fromkeys({EXTRAS}))\n")
    command = [Path(sys.executable).with_name("vocoder"), "train", manifest, folder / "my.model", "--workers", "2"]
    with subprocess.Popen(
        [*command, "--recipe", recipe_file(folder)],
        env=os.environ | {"PYTHONPATH": os.pathsep.join([str(folder), *sys.path])},
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job inherits it ignored
    ) as process:
        if stop:
            assert any(line.startswith("monophones-2") for line in process.stderr)
            stop(process)
        log = process.communicate(timeout=600)[1]  # the pipe ends only when every worker has
    return process.returncode, log


def test_after_ctrl_c_the_same_command_makes_the_single_process_model_with_no_extra(tmp_path, manifest, trained):
    code, log = run_on_two_processes(tmp_path, manifest, lambda process: os.killpg(process.pid, signal.SIGINT))
    assert (code, "Run the same command" in log, "Traceback" in log) == (130, True, False), log
    code, log = run_on_two_processes(tmp_path, manifest, None)
    assert (code, "analysis" in log, "monophones-1" in log) == (0, False, False), log
    assert_same_model(tmp_path / "my.model", trained)


def test_a_killed_run_leaves_no_worker_and_no_lock_and_goes_on_to_the_same_model(tmp_path, manifest, trained):
    code, _ = run_on_two_processes(tmp_path, manifest, subprocess.Popen.kill)
    assert (code, (tmp_path / "my.model").exists()) == (-signal.SIGKILL, False)
    half_written = tmp_path / "my.model.work" / "hmm" / ".tied.npz.0123.part"
    half_written.touch()
    assert not {"analysis", "monophones-1"} & set(train_in(tmp_path, manifest).titles)
    assert_same_model(tmp_path / "my.model", trained)
    assert not half_written.exists()
