import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from vocoder.dsp.windows import Windows, WindowSettings


def windows_of(chunks):
    windows = Windows(WindowSettings(behind_ms=7, block_ms=5, ahead_ms=3), 1000)
    found = [window for chunk in chunks for window in windows.push(chunk)] + list(windows.flush())
    return [(window.samples.tolist(), window.samples[window.block].tolist()) for window in found]


def test_each_block_comes_with_its_context_and_the_last_takes_the_rest():
    expected = [
        (range(8), range(5)),
        (range(13), range(5, 10)),
        (range(3, 18), range(10, 15)),
        (range(8, 21), range(15, 21)),
    ]
    assert windows_of([np.arange(21, dtype=np.float32)]) == [(list(near), list(block)) for near, block in expected]


@given(st.integers(0, 60), st.lists(st.integers(0, 60)))
def test_chunk_size_never_changes_the_windows(length, cuts):
    samples = np.arange(length, dtype=np.float32)
    found = windows_of(np.split(samples, sorted(cuts)))
    assert found == windows_of([samples])
    assert [sample for _, block in found for sample in block] == list(range(length))
