"""Fixtures and settings for every test."""

import os

import pytest
import soundfile
from hypothesis import HealthCheck, settings

from support import DEMO

os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")

settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=50,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def speech():
    """The demo recording, as (float32 samples, 16000). Tests share the array: copy it before changing it."""
    samples, rate = soundfile.read(DEMO, dtype="float32")
    original = samples.copy()
    yield samples, rate
    assert (samples == original).all(), "a test changed the shared recording"


def pytest_make_parametrize_id(val, argname):
    """Keep bytes out of ids: a float WAV or a gzip holds the time, and every test process must collect the same ids."""
    return argname if isinstance(val, bytes) else None
