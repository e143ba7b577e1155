import time

PATIENCE_S = 240  # The first run on a machine compiles the kernels.


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
