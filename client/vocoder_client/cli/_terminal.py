"""Everything that goes to standard error: reports, warnings and progress."""

import re
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from vocoder import display
from vocoder.errors import VocoderWarning

Advance = Callable[[float], None]

# The library's way of naming an option, as a word of its own: `max_bytes`, or `effort='best'`.
_OPTION = r"""(?<![^\s(])`(?P<name>[a-z][a-z_]*)(?:=['"]?(?P<value>[^`'"\n]+)['"]?)?`(?=[.,;:)]*(?:\s|$))"""
_FLAG_NAMES = {"as_text": "text"}
_typed: set[str] = set()


def keep_as_typed(names: Iterable[str]) -> None:
    """Tell `with_flags` of the user's arguments and file names, in case one looks like an option in backticks."""
    _typed.update(name for name in names if name.count("`") > 1)


def with_flags(message: str) -> str:
    """Return a message of the library's or a service's, with each option spelt as the command's flag.

    >>> with_flags("It is over `max_bytes=20`. Give `packet_size`, `live=True` or `effort='best'`.")
    'It is over --max-bytes 20. Give --packet-size, --live or --effort best.'
    """

    def flag(match: re.Match[str]) -> str:
        if (name := match["name"]) is None:
            return match[0]
        value = "" if match["value"] in (None, "True") else f" {match['value']}"
        return f"--{_FLAG_NAMES.get(name, name).replace('_', '-')}{value}"

    return re.sub("|".join([*map(re.escape, sorted(_typed, key=len, reverse=True)), _OPTION]), flag, message)


def printable(text: str) -> str:
    """Escape control characters other than line ends. File names and a server's messages can hold anything."""
    return "\n".join(map(display.printable, text.split("\n")))


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def tell(text: str) -> None:
    if sys.stderr is not None:  # Without it, `print` would write into the data.
        with suppress(OSError):
            print(printable(text), file=sys.stderr)


def warn(message: object) -> None:
    tell(f"vocoder: warning: {with_flags(str(message))}")


def tell_error(message: object) -> None:
    tell(f"vocoder: {with_flags(str(message))}")


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Show each of the codec's warnings as one line. A dependency's are for programmers, who ask with -W."""
    usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if issubclass(category, VocoderWarning):
            warn(message)
        elif sys.warnoptions:
            usual(message, category, *place, **more)

    with warnings.catch_warnings():
        warnings.simplefilter("always", VocoderWarning)
        warnings.showwarning = show
        yield


def ignore(amount: float) -> None:
    """A progress callback that does nothing."""


@contextmanager
def progress(label: str, total: float | None, wanted: bool = True) -> Iterator[Advance]:
    """Give a function that moves a bar on by this much. The bar is drawn only on a terminal, and then wiped."""
    if not (wanted and sys.stderr is not None and sys.stderr.isatty()):
        yield ignore
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False, refresh_per_second=4) as bar:
        task = bar.add_task(label, total=total)
        yield lambda amount: bar.advance(task, amount)
