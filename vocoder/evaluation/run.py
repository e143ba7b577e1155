"""All of `vocoder evaluate` but its command line."""

import json
import os
import warnings
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

from vocoder.audio import atomic_output
from vocoder.errors import MissingDependencyError, OptionError, VocoderWarning
from vocoder.evaluation.conditions import parse_condition
from vocoder.evaluation.measures import ALL
from vocoder.evaluation.plot import png_bytes
from vocoder.evaluation.scoring import Progress, check_utterances, evaluate, file_names
from vocoder.evaluation.systems import codec2, original, ours
from vocoder.training.corpus.language_path import LanguagePath
from vocoder.training.corpus.manifest import read_manifest


def run_evaluation(
    manifests: Sequence[str | os.PathLike[str]],
    *,
    model: str | None = None,
    bitrates: Sequence[float] | None = None,
    language: str = "en",
    as_json: bool = False,
    keep_audio: str | os.PathLike[str] | None = None,
    quick: bool = False,
    effort: str = "fast",
    live: bool = False,
    conditions: Sequence[str] | None = None,
    measures: Sequence[str] | None = None,
    plot: str | os.PathLike[str] | None = None,
    force: bool = False,
    progress: bool | Progress | None = True,
) -> str:
    """Judge the codec at each rate beside the original and Codec 2, and return the text for standard output.

    There is a report for each manifest under each condition: Markdown tables, or with `as_json` a JSON list.
    `language` is that of the files for which neither their manifest nor `LANGUAGE=MANIFEST` names one.
    No `model` means the default, no `bitrates` 300, no `conditions` clean speech, and no `measures` all of them.
    """
    if not manifests:
        raise OptionError("There is nothing to evaluate. Name at least one manifest.")
    options = {} if effort == "fast" else {"effort": effort}
    # Ours go first, so that a wrong model or rate is reported before any judge has been loaded.
    systems = [ours(model, rate, live=live, **options) for rate in dict.fromkeys(bitrates or [300])]
    notes = []
    try:
        systems += [codec2("700C"), codec2("450")]
    except MissingDependencyError as error:
        notes.append(f"Codec 2 was left out. {error}")
        warnings.warn(notes[-1], VocoderWarning, stacklevel=2)
    systems.append(original())
    if barred := systems[0].barred_measures.intersection(measures or ALL):
        notes.append(f"The best effort encodes with a judge's own model, so it has no {' or '.join(sorted(barred))}.")

    spoilers = [parse_condition(text) for text in conditions or ["clean"]]
    sets = [
        (_name(path), [replace(each, language=each.language or stated) for each in read_manifest(path)])
        for path, stated in map(LanguagePath.named, manifests)
    ]
    for _, utterances in sets:
        check_utterances(utterances)
    runs = [(name, utterances, condition) for name, utterances in sets for condition in spoilers]
    folders = file_names(f"{name} {condition.name if condition else ''}" for name, _, condition in runs)

    reports = []
    # The plot is opened first, so that a name that cannot be written is not found out after an hour of judging.
    with nullcontext() if plot is None else atomic_output(plot, force) as picture:
        for (name, utterances, condition), folder in zip(runs, folders, strict=True):
            report = evaluate(
                utterances,
                systems,
                measures=measures or ALL,
                quick=quick,
                language=language,
                condition=condition,
                keep_audio=None if keep_audio is None else Path(keep_audio) / folder,
                progress=progress,
                name=name,
                force=force,
            )
            reports.append(replace(report, notes=notes))
        if picture is not None:
            picture.write(png_bytes(reports))
    if as_json:
        return json.dumps([report.to_dict() for report in reports], indent=1) + "\n"
    return "\n".join(report.to_markdown() for report in reports)


def _name(manifest: Path) -> str:
    return manifest.absolute().parent.name if manifest.stem == "manifest" else manifest.stem
