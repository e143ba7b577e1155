"""Trying again. The services keep nothing between requests, so any request may be repeated."""

import asyncio
import math
import random
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from email.utils import parsedate_to_datetime
from typing import TypeVar

from vocoder_client._errors import BusyError, UnreachableError

T = TypeVar("T")
_FIRST_PAUSE_S, _LONGEST_PAUSE_S = 0.25, 8.0
_LONGEST_WAIT_S = 60.0  # a service that asks for more is not waited for


def seconds_asked(retry_after: str | None) -> float:
    """Read a Retry-After header, which holds seconds or a date. Any other value means no wait."""
    with suppress(ValueError):
        if math.isfinite(seconds := float(retry_after or 0)):
            return max(seconds, 0.0)
    with suppress(ValueError, OverflowError):
        return max(parsedate_to_datetime(retry_after or "").timestamp() - time.time(), 0.0)
    return 0.0


def retrying(attempt: Callable[[], T], retries: int) -> T:
    """Call `attempt` again, up to `retries` times, while the service is busy or cannot be reached."""
    for number in range(retries):
        try:
            return attempt()
        except (BusyError, UnreachableError) as error:
            time.sleep(_pause_s(error, number))
    return attempt()


async def retrying_async(attempt: Callable[[], Awaitable[T]], retries: int) -> T:
    for number in range(retries):
        try:
            return await attempt()
        except (BusyError, UnreachableError) as error:
            await asyncio.sleep(_pause_s(error, number))
    return await attempt()


def _pause_s(error: BusyError | UnreachableError, number: int) -> float:
    """Return how long to wait before the next attempt, or raise the error if another would not help."""
    asked_s = error.retry_after if isinstance(error, BusyError) else 0.0
    if asked_s > _LONGEST_WAIT_S or isinstance(error.__cause__, TimeoutError):  # the work may still be running
        raise error
    # A random pause keeps clients that were refused together from all retrying together.
    return asked_s + min(_FIRST_PAUSE_S * 2.0 ** min(number, 10), _LONGEST_PAUSE_S) * random.uniform(0.5, 1)
