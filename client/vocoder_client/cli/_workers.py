"""A process for each core, none of which outlives the command or leaves a partial file."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from contextlib import contextmanager
from typing import TypeVar

from vocoder.errors import VocoderError
from vocoder_client.cli._process import FAILED, unwind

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
    with ProcessPoolExecutor(min(cores, len(tasks)), initializer=_start_worker) as pool:
        try:
            futures = [pool.submit(_do, work, task) for task in tasks]
            yield (future.result() for future in as_completed(futures))
        except BrokenExecutor as error:
            raise VocoderError(
                "A worker was killed, perhaps for want of memory. Run the command again: it skips what is done."
            ) from error
        except BaseException:
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            raise


def _start_worker() -> None:
    def stop(number: int, frame: object) -> None:
        signal.signal(number, signal.SIG_IGN)  # The pool sends it again, which must not cut the cleaning up short.
        unwind(number, frame)

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os.kill(os.getpid(), signal.SIGTERM)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches every process, and the parent passes it on.
    signal.signal(signal.SIGTERM, stop)
    threading.Thread(target=follow_parent, daemon=True).start()


def _do(work: Callable[[Task], Outcome], task: Task) -> Outcome:
    try:
        return work(task)
    except SystemExit:  # The pool would catch it, and begin the next task.
        os._exit(FAILED)
