"""What an evaluation found: a row for each file and system, and the figures pooled from them."""

import json
import re
from dataclasses import asdict, dataclass, field
from typing import Any

from vocoder.errors import CorpusError
from vocoder.evaluation.measures import STYLES, Estimate, Score, pool


@dataclass(frozen=True)
class Row:
    """One file through one system.

    `scores` holds the measures that apply to it, and "bitrate". `transcripts` holds those that were needed, before
    normalising: the manifest's "text", Whisper's of the "original", and "whisper" and "wav2vec2" of the output.
    `refusal` is the system's error, if it did not code the file.
    """

    system: str
    file: str
    speaker: str
    sex: str
    seconds: float
    scores: dict[str, Score]
    transcripts: dict[str, str] = field(default_factory=dict)
    refusal: str | None = None


@dataclass(frozen=True)
class Report:
    """One list of recordings, under one condition, through some systems. `families` maps a system to its family."""

    name: str
    rows: list[Row]
    language: str = "en"
    condition: str | None = None
    families: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def title(self) -> str:
        return f"{self.name}, {self.condition}" if self.condition else self.name

    def summary(self) -> dict[str, dict[str, Estimate]]:
        """Return the figures, as in `report.summary()["Codec 2 700C"]["dwer"].value`. One not measured is absent."""
        figures: dict[str, dict[str, Estimate]] = {}
        for system in dict.fromkeys(row.system for row in self.rows):
            files = [row.scores for row in self.rows if row.system == system]
            columns = {measure: [scores[measure] for scores in files if measure in scores] for measure in STYLES}
            figures[system] = {measure: pool(scores) for measure, scores in columns.items() if scores}
        return figures

    def to_dict(self) -> dict[str, Any]:
        summary = {
            system: {measure: estimate._asdict() for measure, estimate in figures.items()}
            for system, figures in self.summary().items()
        }
        return {"summary": summary, **asdict(self)}

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=1, allow_nan=False)

    @classmethod
    def from_json(cls, text: str | bytes) -> "Report":
        """Read what `to_json` wrote. The figures are pooled again from the rows."""
        try:
            fields = json.loads(text)
            fields.pop("summary", None)
            rows = [
                Row(**{**row, "scores": {measure: Score(*score) for measure, score in row["scores"].items()}})
                for row in fields["rows"]
            ]
            return cls(**{**fields, "rows": rows})
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise CorpusError(f"This is not one report ({error}). Give the text that Report.to_json wrote.") from error

    def to_markdown(self) -> str:
        """Return a table of the figures, each with its 95% interval, then the refusals and the notes."""
        summary = self.summary()
        measures = [measure for measure in STYLES if any(measure in figures for figures in summary.values())]
        files = [row for row in self.rows if row.system == self.rows[0].system]
        size = f"{len(files)} file{'s' * (len(files) != 1)}, {sum(row.seconds for row in files):.0f} s"
        table = [["System", *(STYLES[measure].title for measure in measures)], ["---", *["---:"] * len(measures)]]
        for system, figures in summary.items():
            table.append([_plain(system), *(_cell(measure, figures.get(measure)) for measure in measures)])
        remarks = [f"{row.system} refused {row.file}: {row.refusal}" for row in self.rows if row.refusal is not None]
        blocks = [
            f"**{_plain(self.title)}**: {size}. In brackets: 95% intervals.",
            "\n".join(f"| {' | '.join(cells)} |" for cells in table),
            "\n".join(f"- {_plain(remark)}" for remark in remarks + self.notes),
        ]
        return "\n\n".join(block for block in blocks if block) + "\n"


def _cell(measure: str, estimate: Estimate | None) -> str:
    if estimate is None:
        return ""
    style = STYLES[measure]
    value, low, high = (f"{number * style.scale:.{style.decimals}f}" for number in estimate[:3])
    return value if value == low == high else f"{value} ({low} to {high})"


def _plain(text: str) -> str:
    """Keep a name or a message as text on one line, whatever Markdown or a terminal would make of it."""
    printable = "".join(character if character.isprintable() else " " for character in text)
    return re.sub(r"[\\`*\[\]<>|&~]|\b_|_\b", r"\\\g<0>", printable)
