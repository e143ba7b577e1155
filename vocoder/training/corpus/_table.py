"""Rows of named cells from delimited text, as a spreadsheet or a script writes it."""

import csv
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from vocoder.errors import CorpusError
from vocoder.training.corpus._text import tidy

# Where a header has two names for one column, the earlier here wins.
_NAMES = {
    "file": ("file", "path", "filename", "filepath", "audio", "audiofile", "audiopath", "audiofilepath", "wav"),
    "speaker": ("speaker", "speakerid", "clientid"),
    "sex": ("sex", "gender"),
    "text": ("text", "transcript", "transcription", "sentence"),
    "language": ("language", "locale", "lang"),
}
_DELIMITERS = "\t,;|"
_HEADER_WITHIN_LINES = 30
_COMMENT = re.compile(r"\s*(#(\s|#|$)|```\w*\s*$)")
# A cell of a TSV that begins with a quote: either quoted whole, or else, in the group, a transcript's own quotation.
_OPENING_QUOTE = re.compile(r'(?<![^\t\n]) *(?:"(?:(?:[^"\n]|"")*+|(?:[^"\t]|"")*+)" *(?![^\t\n])|("[^\t\n]*))')


class Row(NamedTuple):
    """The cells of the known columns, and the line on which the row starts, counting from 1."""

    line: int
    cells: dict[str, str]


def read_rows(path: Path, lines: list[str]) -> Iterator[Row]:
    """Yield the rows under the header. Blank rows, comments and repeats of the header are skipped."""
    header_line, delimiter, header = _find_header(path, lines)
    columns = _columns(path, header_line, header)
    width = max(index for index, name in enumerate(header) if name) + 1
    keys = [name_key(name) for name in header[:width]]
    names_recording = re.compile(rf"\n.*\w\.[A-Za-z]\w{{1,3}} *{re.escape(delimiter)}")
    for line, cells in split_rows(path, lines[header_line:], delimiter, header_line + 1):
        if any(map(names_recording.search, cells)):  # The cell has taken in the rows after it.
            raise CorpusError(f"{path}, line {line}: a double quote is never closed. Close it, or remove it.")
        if _COMMENT.match(lines[line - 1]):
            continue
        if not any(map(tidy, cells)) or [name_key(cell) for cell in cells[:width]] == keys:
            continue
        if any(map(tidy, cells[len(header) :])) or (any(map(tidy, cells[width:])) and delimiter != "\t"):
            raise CorpusError(
                f"{path}, line {line}: the row has more cells than the header's {width}. "
                f"Name every column, and put double quotes around a cell that holds {delimiter!r}."
            )
        yield Row(line, {name: cells[index] for name, index in columns.items() if index < len(cells)})


def split_rows(path: Path, lines: Sequence[str], delimiter: str, first_line: int) -> Iterator[tuple[int, list[str]]]:
    """Yield the number of each row's first line, and its cells."""
    text = "\n".join(lines)
    if delimiter == "\t":  # Corpora write TSV without quoting, and the csv module must not take dialogue for it.
        text = _OPENING_QUOTE.sub(lambda cell: '"' + cell[1].replace('"', '""') + '"' if cell[1] else cell[0], text)
    reader = csv.reader((f"{line}\n" for line in text.split("\n")), delimiter=delimiter, skipinitialspace=True)
    line = first_line
    try:
        for cells in reader:
            yield line, cells
            line = first_line + reader.line_num
    except csv.Error as error:
        raise CorpusError(f"{path}, line {line}: {error}. Check the row's double quotes.") from error


def _find_header(path: Path, lines: list[str]) -> tuple[int, str, list[str]]:
    """Return the line number, delimiter and cells that name the most known columns. A title may stand above them."""
    if not any(map(tidy, lines)):
        raise CorpusError(f"{path} is empty. List the recordings under a header such as file,speaker,sex,text.")
    headers = _headers(path, lines)
    if not headers:
        raise CorpusError(
            f"{path}, line 1: there is no header with a column named file. Start with file,speaker,sex,text, "
            "separated like the rows by tabs, commas or semicolons."
        )
    return max(headers, key=lambda header: (len(_known(header[2])), -header[0], len(header[2])))


def has_header(path: Path, lines: list[str]) -> bool:
    return bool(_headers(path, lines))


def _headers(path: Path, lines: list[str]) -> list[tuple[int, str, list[str]]]:
    return [
        (number, delimiter, cells)
        for number, line in enumerate(lines[:_HEADER_WITHIN_LINES], start=1)
        for delimiter in _DELIMITERS
        for _, cells in split_rows(path, [line], delimiter, number)
        if "file" in _known(cells)
    ]


def _known(cells: list[str]) -> set[str]:
    return {column for column, names in _NAMES.items() for cell in cells if name_key(cell) in names}


def _columns(path: Path, line: int, header: list[str]) -> dict[str, int]:
    keys = [name_key(cell) for cell in header]
    columns = {}
    for column, names in _NAMES.items():
        if name := next((name for name in names if name in keys), None):
            if keys.count(name) > 1:
                raise CorpusError(f"{path}, line {line}: two columns are named {name}. Rename or remove one.")
            columns[column] = keys.index(name)
    return columns


def name_key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())
