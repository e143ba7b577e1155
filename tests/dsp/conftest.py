import pytest

from vocoder.dsp.analysis import AnalysisSettings, analyse


@pytest.fixture(scope="session")
def settings():
    return AnalysisSettings(sample_rate=16000, shift_ms=10, coefficients=32, alpha=0.42, window_ms=0, delta_frames=2)


@pytest.fixture(scope="session")
def samples(speech):
    """Three seconds from the middle of the demo recording."""
    return speech[0][16000:64000]


@pytest.fixture(scope="session")
def features(samples, settings):
    return analyse(samples, settings)
