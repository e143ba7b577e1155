"""Map and reduce over shards, in local processes."""

import multiprocessing
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import TypeVar

from rich.console import Console
from rich.progress import track
from threadpoolctl import threadpool_limits

from vocoder.training.store import Arrays, Shard

T = TypeVar("T")


class Runner:
    """Runs stages and reports on them. Results come in the shards' order, so the workers do not affect them."""

    def __init__(self, executor: Executor | None, console: Console) -> None:
        self._executor, self._console = executor, console

    def map(self, title: str, function: Callable[[Shard], T], shards: Sequence[Shard]) -> Iterable[T]:
        task = partial(_on_one_thread, function)
        results = map(task, shards) if self._executor is None else self._executor.map(task, shards)
        return self.progress(title, results, len(shards))

    def each(self, title: str, function: Callable[[Shard], None], shards: Sequence[Shard], column: str) -> None:
        """Run a stage that writes `column`, on the shards that lack it."""
        if pending := [shard for shard in shards if not shard.has(column)]:
            list(self.map(title, function, pending))

    def sum(self, title: str, function: Callable[[Shard], Arrays], shards: Sequence[Shard]) -> Arrays:
        total: Arrays = {}
        for statistics in self.map(title, function, shards):
            for name, value in statistics.items():
                total[name] = total[name] + value if name in total else value
        return total

    def progress(self, title: str, steps: Iterable[T], total: int) -> Iterable[T]:
        return track(steps, title, total, console=self._console, transient=True, disable=not self._console.is_terminal)

    def log(self, line: str) -> None:
        self._console.print(line, markup=False, highlight=False, soft_wrap=True)


def _on_one_thread(function: Callable[[Shard], T], shard: Shard) -> T:
    with threadpool_limits(1):
        return function(shard)


@contextmanager
def local_runner(workers: int | None = None, quiet: bool = False) -> Iterator[Runner]:
    """Yield a runner on `workers` processes: by default one for each core."""
    console = Console(stderr=True, quiet=quiet)
    workers = workers or os.cpu_count() or 1
    if workers == 1:
        yield Runner(None, console)
        return
    executor = ProcessPoolExecutor(workers, mp_context=multiprocessing.get_context("spawn"))
    try:
        yield Runner(executor, console)
    finally:
        executor.shutdown(cancel_futures=True)
