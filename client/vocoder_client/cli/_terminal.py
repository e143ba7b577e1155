"""Everything that goes to standard error: reports, warnings and progress."""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from vocoder.errors import VocoderWarning

Advance = Callable[[float], None]


def printable(text: str) -> str:
    """Escape what a terminal would obey. File names and a server's messages can hold anything."""
    return "".join(letter if letter.isprintable() or letter == "\n" else ascii(letter)[1:-1] for letter in text)


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def tell(text: str) -> None:
    if sys.stderr is not None:  # Without it, `print` would write into the data.
        with suppress(OSError):
            print(printable(text), file=sys.stderr)


def warn(message: object) -> None:
    tell(f"vocoder: warning: {message}")


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Show each warning as one line, without the source code that raised it."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", VocoderWarning)
        warnings.showwarning = lambda message, *place, **more: warn(message)
        yield


def ignore(amount: float) -> None:
    """Move no bar."""


@contextmanager
def progress(label: str, total: float | None, wanted: bool = True) -> Iterator[Advance]:
    """Give a function that moves a bar on by so much. The bar is drawn only on a terminal, and then wiped."""
    if not (wanted and sys.stderr is not None and sys.stderr.isatty()):
        yield ignore
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False, refresh_per_second=4) as bar:
        task = bar.add_task(label, total=total)
        yield lambda amount: bar.advance(task, amount)
