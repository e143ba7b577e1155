import pytest

import vocoder


@pytest.fixture(scope="session")
def voice(speech):
    """The demo's speaker, with units, for the default model."""
    return vocoder.enroll(speech, units=True)


@pytest.fixture(scope="session")
def classic_voice(speech):
    return vocoder.enroll(speech, model="classic", units=True)


@pytest.fixture(scope="session")
def clip(speech):
    """Two seconds and a half of the demo, which do not end on a tick."""
    return speech[0][8000:48037]


@pytest.fixture(scope="session")
def bitstream(clip):
    return vocoder.encode(clip, 16000)
