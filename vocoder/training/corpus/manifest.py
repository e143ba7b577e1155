"""Lists of recordings with their speakers and transcripts. docs/training.md gives the forms."""

import os
import unicodedata
from pathlib import Path

from vocoder.errors import CorpusError
from vocoder.training.corpus._folders import read_folder
from vocoder.training.corpus._one_voice import is_ljspeech, read_ljspeech
from vocoder.training.corpus._rows import language_tag, utterance_of
from vocoder.training.corpus._table import read_rows
from vocoder.training.corpus._text import read_lines, tidy
from vocoder.training.corpus.utterance import Utterance

__all__ = ["Utterance", "language_tag", "read_manifest"]


def read_manifest(path: str | os.PathLike[str]) -> list[Utterance]:
    """Return the utterances of a manifest, a public corpus's folder or a folder of recordings, in their order.

    Each `file` is absolute and exists. Raises CorpusError, which names the line at fault.
    """
    path = Path(path).absolute()
    if os.path.isfile(path / "metadata.csv"):
        path /= "metadata.csv"
    utterances = read_folder(path) if os.path.isdir(path) else _read_file(path)
    if not utterances:
        raise CorpusError(f"{path} lists no recordings. Add a row for each under the header.")
    return utterances


def _read_file(path: Path) -> list[Utterance]:
    lines = read_lines(path)
    if is_ljspeech(path, lines):
        return read_ljspeech(path)
    return [
        utterance_of(path, row, _find(path, row.cells.get("file", ""), f"{path}, line {row.line}"))
        for row in read_rows(path, lines)
    ]


def _find(manifest: Path, written: str, place: str) -> Path:
    """Return the file that a cell names, also if it was typed on Windows or its accents were stored by macOS."""
    if not tidy(written):
        raise CorpusError(f"{place}: the file cell is empty. Name a recording, or remove the row.")
    name = written.strip().replace("\\", "/")
    forms = (written, name, tidy(name), unicodedata.normalize("NFD", name), os.path.expanduser(name))
    spellings = (*forms, os.fsdecode(name.encode()))  # Names on disk are UTF-8 even where the locale is not.
    # Common Voice lists bare names and keeps the files in clips/. A linked manifest may lie beside its recordings.
    for folder in (manifest.parent, manifest.parent / "clips", None):
        for spelling in spellings:
            if os.path.isfile(file := (folder or manifest.resolve().parent) / spelling):
                return file
    raise CorpusError(
        f"{place}: there is no file {manifest.parent / name}. Paths are absolute, or relative to the manifest's folder."
    )
