"""A process for each core, none of which outlives the command or leaves a partial file."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from contextlib import contextmanager
from typing import TypeVar

from vocoder.errors import VocoderError
from vocoder_client.cli._process import FAILED, stoppable

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")


@contextmanager
def on_all_cores(work: Callable[[Task], Outcome], tasks: Sequence[Task]) -> Iterator[Iterator[Outcome]]:
    """Give the outcomes as they come. The processes start on entry: start no thread before that, as they may fork."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if min(cores, len(tasks)) <= 1:
        yield map(work, tasks)
        return
    others = set(multiprocessing.active_children())
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else None)  # it saves each the imports
    with ProcessPoolExecutor(min(cores, len(tasks)), context, _start_worker) as pool:
        try:
            try:
                _hold_signals(True)  # A new process inherits this, and so meets none before it is ready.
                futures = [pool.submit(_do, work, task) for task in tasks]
            finally:
                _hold_signals(False)
            yield (future.result() for future in as_completed(futures))
        except BrokenExecutor as error:
            raise VocoderError(
                "A worker was killed, perhaps for want of memory. Run the command again: it skips what is done."
            ) from error
        except BaseException:
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            raise


def _hold_signals(held: bool) -> None:
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_BLOCK if held else signal.SIG_UNBLOCK, [signal.SIGINT, signal.SIGTERM])


def _start_worker() -> None:
    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os.kill(os.getpid(), signal.SIGTERM)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches every process, and the parent passes it on.
    signal.signal(signal.SIGTERM, signal.SIG_DFL)  # An idle worker has nothing to remove.
    threading.Thread(target=follow_parent, daemon=True).start()
    _hold_signals(False)


def _do(work: Callable[[Task], Outcome], task: Task) -> Outcome:
    try:
        with stoppable():
            return work(task)
    except SystemExit:  # The pool would catch it, and begin the next task.
        os._exit(FAILED)
