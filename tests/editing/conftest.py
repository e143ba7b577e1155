import pytest

import vocoder


@pytest.fixture(scope="session")
def clip(speech):
    """Three seconds of the demo, in a length that is no whole number of ticks."""
    return speech[0][8000:56037]


@pytest.fixture(scope="session")
def coded(clip):
    return {model: vocoder.encode(clip, 16000, model=model) for model in ("world", "hybrid", "classic")}


@pytest.fixture(scope="session")
def captioned(clip):
    return vocoder.encode(clip, 16000, caption='Før the "sittings"', sender="K2ABC", serial=7, bitrate=400)
