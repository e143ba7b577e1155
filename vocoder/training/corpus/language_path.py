"""A corpus or a text as the command line names it, perhaps with its language."""

import os
import re
from pathlib import Path
from typing import NamedTuple


class LanguagePath(NamedTuple):
    path: Path
    language: str = ""

    @staticmethod
    def named(name: str | os.PathLike[str]) -> "LanguagePath":
        """Read `PATH` or `LANGUAGE=PATH`.

        >>> LanguagePath.named("pt-BR=frases.txt").language
        'pt-br'
        """
        found = None if os.path.exists(name) else re.fullmatch(r"([A-Za-z]{2,3}(?:-\w+)*)=(.+)", os.fspath(name))
        return LanguagePath(Path(found[2]), found[1].lower()) if found else LanguagePath(Path(name))
