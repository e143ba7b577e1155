import pytest

import vocoder
from vocoder.model.catalogue import load_model


@pytest.fixture(scope="session", params=["hybrid", "classic"])
def model(request):
    return load_model(request.param)


@pytest.fixture(scope="session")
def whole(speech):
    """The demo recording at the default rate."""
    return vocoder.encode(*speech)


@pytest.fixture(scope="session")
def parts(speech):
    return vocoder.packets(vocoder.encode(*speech, packet_size=64))


@pytest.fixture(scope="session")
def live(speech):
    return vocoder.packets(vocoder.encode(*speech, live=True))
