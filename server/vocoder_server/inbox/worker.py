"""One process codes replies, and between them makes captions.

The large recogniser is thus loaded once, and if it runs out of memory the station goes on logging.
"""

import queue
import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future, wait
from contextlib import suppress
from functools import partial
from typing import TypeVar

from vocoder.errors import AudioError, VocoderError, VocoderWarning
from vocoder.processes import ProcessPool, process_pool
from vocoder_server.inbox.board import Board
from vocoder_server.inbox.coding import Draft, caption_of
from vocoder_server.inbox.records import MadeCaption

T = TypeVar("T")
POLL_S = 0.2
_REPLY_WAITS_S = 5.0  # for a caption, which is then abandoned and begun again later


class _AbandonedError(Exception):
    """Raised out of the pool's block, which stops the running task."""


class Worker:
    def __init__(self, board: Board, makes_captions: bool, stop: threading.Event) -> None:
        self._board, self._stop = board, stop
        self.makes_captions = makes_captions
        self._replies: queue.SimpleQueue[tuple[Callable[[], Draft], Future[Draft]]] = queue.SimpleQueue()
        self._captioned_revision: str | None = None  # at which no message wanted a caption

    def draft(self, task: Callable[[], Draft]) -> Draft:
        """Run a task before any more captions, and wait for it."""
        result: Future[Draft] = Future()
        self._replies.put((task, result))
        while not wait([result], POLL_S).done:
            if self._stop.is_set():
                raise VocoderError("The station is stopping, so nothing was sent. Try again once it runs.")
        return result.result()

    def run(self) -> None:
        while not self._stop.is_set():
            with suppress(_AbandonedError, VocoderError), process_pool(1, "") as pool:
                while not self._stop.is_set():
                    is_idle = not self.makes_captions or self._captioned_revision == self._board.revision
                    try:
                        task, result = self._replies.get(timeout=POLL_S * is_idle)
                    except queue.Empty:
                        if not is_idle:
                            self._caption_newest(pool)
                    else:
                        self._code_reply(pool, task, result)

    def _code_reply(self, pool: ProcessPool, task: Callable[[], Draft], result: Future[Draft]) -> None:
        try:
            result.set_result(self._finish(pool.submit(task), gives_way=False))
        except (BrokenExecutor, _AbandonedError):
            result.set_exception(VocoderError("The encoder was stopped, perhaps for lack of memory. Try again."))
            raise
        except Exception as error:
            result.set_exception(error)

    def _caption_newest(self, pool: ProcessPool) -> None:
        revision = self._board.revision
        if not (message := next((card.message for card in self._board.cards() if card.wants_caption), None)):
            self._captioned_revision = revision
            return
        try:
            caption = self._finish(pool.submit(partial(caption_of, self._board.folder / message.file)), gives_way=True)
            self._board.record(MadeCaption(id=message.id, caption=caption))
        except AudioError:  # Its file may be back by the next run.
            self._board.record(MadeCaption(id=message.id, caption=""), lasting=False)
        except _AbandonedError:
            raise
        except Exception as error:  # Whatever it is, replies must go on.
            self.makes_captions = False
            cause = "It was killed, perhaps for lack of memory." if isinstance(error, BrokenExecutor) else error
            warnings.warn(f"The recogniser makes no more captions until a restart. {cause}", VocoderWarning, 2)
            raise _AbandonedError from error

    def _finish(self, running: Future[T], gives_way: bool) -> T:
        unwaited_s = time.monotonic()  # when no reply was last waiting
        while not wait([running], POLL_S).done:
            if not gives_way or self._replies.empty():
                unwaited_s = time.monotonic()
            if self._stop.is_set() or time.monotonic() - unwaited_s > _REPLY_WAITS_S:
                raise _AbandonedError
        return running.result()
