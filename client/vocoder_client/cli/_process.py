"""What concerns the whole process: its exit status, its threads, and the name that it is given."""

import atexit
import gc
import os

FAILED, WRONG_USAGE, PARTS_MISSING, NOT_CONFIRMED = 1, 2, 3, 4


def tune(one_blas_thread: bool) -> None:
    """Call this before numpy is imported."""
    if one_blas_thread:  # The matrices are small, so more threads only spin.
        for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
            os.environ.setdefault(variable, "1")
    os.environ.setdefault("VOCODER_ANNOUNCE_COMPILING", "1")
    # Start-up makes many objects and little garbage, so garbage collection would only slow the start and exit.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def own_name(sender: str | None) -> str | None:
    """Return the name under which a station transmits."""
    return sender or os.environ.get("VOCODER_SENDER") or None
