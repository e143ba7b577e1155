"""Lists of recordings with their speakers and transcripts."""

import csv
import os
from dataclasses import dataclass
from pathlib import Path

from vocoder.errors import CorpusError


@dataclass(frozen=True)
class Utterance:
    """One recording. `sex` is "F", "M" or "", and `text` is "" where there is no transcript."""

    file: Path
    speaker: str
    sex: str
    text: str


def read_manifest(path: str | os.PathLike[str]) -> list[Utterance]:
    """Return the utterances that a tab-separated manifest lists."""
    path = Path(path)
    try:
        with path.open(encoding="utf-8-sig", newline="") as lines:
            rows = list(csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE, restval=""))
        return [Utterance(path.parent / row["file"], row["speaker"], row["sex"], row["text"]) for row in rows]
    except (OSError, UnicodeError, KeyError) as error:
        raise CorpusError(f"{path} is not a readable manifest: {error}") from error
