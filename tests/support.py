"""What a test needs from the machine: absent at a user's it is a skip, absent in CI it is a failure."""

import importlib
import os
import shutil
import warnings
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
DEMO = ROOT / "vocoder" / "data" / "demo.flac"


def need(condition, what):
    """Skip the test unless `condition` holds, or fail it when CI=true."""
    if condition:
        return
    if os.environ.get("CI", "").lower() in ("true", "1"):
        pytest.fail(f"CI needs {what}", pytrace=False)
    pytest.skip(f"needs {what}", allow_module_level=True)


def need_program(name):
    """Return the path of a program."""
    path = shutil.which(name)
    need(path, f"the program {name}")
    return path


def need_module(name):
    """Import a module and return it."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # A peer's deprecations are not this project's.
            return importlib.import_module(name)
    except ImportError as error:
        reason = str(error)
    return need(False, f"the module {name} ({reason})")


def corpus_file(relative):
    """Return a path under the corpus folder, such as "speech/dev.tsv".

    The corpus is not part of the checkout, so where the whole folder is absent the test is skipped, in CI too.
    """
    if not SHARED.is_dir():
        pytest.skip(f"needs the corpus folder {SHARED}", allow_module_level=True)
    path = SHARED / relative
    need(path.exists(), f"the corpus file {path}")
    return path
