"""A worker: one whole-body job at a time on the main thread, where it can be interrupted, and a thread a stream."""

import os
import pickle
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from functools import partial
from queue import SimpleQueue
from typing import Any

from vocoder_server.problems import Problem
from vocoder_server.wire import LENGTH, START, frame
from vocoder_server.work.stopping import Stop, Stopped

_DROP = object()


class Worker:
    def __init__(self) -> None:
        # Whatever a library prints must not land among the replies.
        self._requests, self._replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)
        self._writing = threading.Lock()
        self._jobs: SimpleQueue[tuple[int, Any]] = SimpleQueue()
        self._streams: dict[int, SimpleQueue[Any]] = {}
        self._stop = Stop()

    def run(self) -> None:
        threading.Thread(target=self._listen, daemon=True).start()
        self._answer(START, partial(self._start, self._jobs.get()[1]))
        while True:
            self._work(*self._jobs.get())

    def _start(self, settings: Any) -> object:
        from vocoder_server.work.jobs import Jobs
        from vocoder_server.work.shelf import Shelf
        from vocoder_server.work.warming import warm

        self._shelf = Shelf(settings)
        self._whole = Jobs(self._shelf, self._stop)
        return warm(self._shelf)

    def _work(self, ticket: int, job: tuple[str, tuple[Any, ...]]) -> None:
        self._stop.running = ticket
        self._answer(ticket, partial(getattr(self._whole, job[0]), *job[1]))

    def _listen(self) -> None:
        while header := self._requests.read(LENGTH.size):
            try:
                self._take(*pickle.loads(self._requests.read(LENGTH.unpack(header)[0])))
            except (pickle.UnpicklingError, EOFError):
                break
        os._exit(0)  # the service has gone, so nobody waits for what is running

    def _take(self, ticket: int, verb: str, value: Any) -> None:
        if verb == "run":
            self._jobs.put((ticket, value))
        elif verb == "stop":
            self._stop.request(ticket)
        elif verb == "open":
            self._streams[ticket] = SimpleQueue()
            threading.Thread(target=self._stream, args=(ticket, self._streams[ticket], *value), daemon=True).start()
        elif verb == "push":
            self._streams[ticket].put(value)
        else:
            self._streams.pop(ticket).put(_DROP)

    def _stream(self, ticket: int, inbox: SimpleQueue[Any], name: str, options: dict[str, Any]) -> None:
        from vocoder_server.work.streams import STREAMS

        steps, value = STREAMS[name](self._shelf, options), None
        while value is not _DROP:
            self._answer(ticket, partial(steps.send, value))
            value = inbox.get()

    def _answer(self, ticket: int, work: Callable[[], object]) -> None:
        try:
            result = work()
        except Stopped:
            result = None
        except Exception as error:
            result = Problem.of(error)
            if result.code == "internal_error":
                traceback.print_exc()
        with self._writing:
            try:
                self._replies.write(frame(ticket, result))
                self._replies.flush()
            except OSError:
                os._exit(0)


if __name__ == "__main__":
    # A signal to the whole process group is for the service, which first lets its workers finish.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    sys.setswitchinterval(0.001)  # a live stream must not wait long for a job to let go of the interpreter
    Worker().run()
