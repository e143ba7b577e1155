"""Coding a folder of inputs to a folder of outputs: naming, skipping, running and reporting."""

import os
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import as_completed
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from vocoder.cores import usable_cores
from vocoder.errors import OptionError, VocoderError, VocoderWarning
from vocoder.processes import process_pool
from vocoder_client.cli._decoding import Decoding
from vocoder_client.cli._files import PIPE, identity, make_folder
from vocoder_client.cli._jobs import Job, Result, findings, remedies
from vocoder_client.cli._kinds import WRITTEN_SUFFIXES
from vocoder_client.cli._ledger import Ledger, digest, record
from vocoder_client.cli._process import FAILED, PARTS_MISSING
from vocoder_client.cli._terminal import counted, keep_as_typed, progress, tell, tell_error, warn

_FILE_SUFFIXES = (".pv", ".srt", ".vtt", *WRITTEN_SUFFIXES)
_NAMED_FILES = 5  # of those skipped
T = TypeVar("T")


@dataclass(frozen=True)
class _Outcome:
    source: Path
    result: Result | None = None
    error: str | None = None
    warnings: tuple[str, ...] = ()


def run_folder(job: Job, source: str, target: str, suffix: str) -> int:
    """Do the job for each file under `source` that has no output under `target` yet. Return the exit status.

    An output that was made in another way is a failure: it is neither passed off as done nor overwritten.
    """
    if target == PIPE or (target.lower().endswith(_FILE_SUFFIXES) and not os.path.isdir(target)):
        joined = f" To join its packets, give {os.path.join(source, '*')}." if isinstance(job, Decoding) else ""
        raise OptionError(f"{source} is a folder, so the output must be one too, not {target}.{joined}")
    if os.path.realpath(source) == os.path.realpath(target):
        raise OptionError(f"{target} is the input folder. Name another for the outputs.")
    outcomes: list[_Outcome] = []
    names = _inputs_among(job, source, list(_files_under(Path(source), Path(target), outcomes)))
    if not names and not outcomes:
        raise VocoderError(f"{source} holds no files that are {job.input_noun}s. Name a folder that does.")
    job.prepare()
    make_folder(target)

    inputs = {identity(os.path.join(source, name)) for name in names} - {None}
    ledger, settings, tasks, done = Ledger(Path(target)), job.settings(), [], 0
    refused: dict[str, list[Path]] = {}  # outputs, by the cause
    for name, output in output_names(names, suffix).items():
        task = Path(source, name), Path(target, output)
        keep_as_typed(map(str, task))
        if identity(str(task[1])) in inputs:
            outcomes.append(_Outcome(task[0], error=f"Its output, {task[1]}, is an input. Choose another folder."))
        elif job.force or not os.path.isfile(task[1]):
            tasks.append(task)
        elif cause := ledger.difference(*task, settings):
            refused.setdefault(cause, []).append(task[1])
        else:
            done += 1
    tasks.sort(key=lambda task: -_size(task[0]))  # so that no core is left alone with a long file at the end

    label = type(job).__name__
    with (
        on_all_cores([partial(_attempt, job, settings, Path(target), *task) for task in tasks]) as finished,
        progress(f"{label} {counted(len(tasks), 'file')}", len(tasks)) as advance,
    ):
        for outcome in finished:
            outcomes.append(outcome)
            advance(1)
    return _report(target, sorted(outcomes, key=lambda outcome: outcome.source), done, refused)


@contextmanager
def on_all_cores(tasks: Sequence[Callable[[], T]]) -> Iterator[Iterator[T]]:
    """Give the results as they come. The processes start on entry: start no thread before that, as they may fork."""
    if (workers := min(usable_cores(), len(tasks))) <= 1:
        yield (task() for task in tasks)
        return
    with process_pool(workers, "Run the command again: it skips what is done.", fork=True) as pool:
        futures = [pool.submit(task) for task in tasks]
        yield (future.result() for future in as_completed(futures))


def output_names(names: list[Path], suffix: str) -> dict[Path, Path]:
    """Replace each name's suffix, or keep it too where two would collide: a.wav.pv and a.flac.pv.

    Case is ignored, as some file systems ignore it.
    """
    choices = {name: (name.with_name(name.stem + suffix), name.with_name(name.name + suffix)) for name in names}
    claims = Counter(claim for pair in choices.values() for claim in {str(path).casefold() for path in pair})
    return {name: short if claims[str(short).casefold()] == 1 else full for name, (short, full) in choices.items()}


def _files_under(folder: Path, outputs: Path, failures: list[_Outcome]) -> Iterator[Path]:
    """Give relative names. Hidden files, FIFOs, devices, links to folders and the outputs' folder are skipped."""

    def unreadable(error: OSError) -> None:
        failures.append(_Outcome(Path(error.filename), error=f"{error.strerror}. Check the folder's permissions."))

    passed_over = os.path.realpath(outputs)
    for place, folders, files in os.walk(folder, onerror=unreadable):
        folders[:] = [name for name in folders if name[0] != "." and os.path.realpath(Path(place, name)) != passed_over]
        for path in (Path(place, name) for name in sorted(files) if name[0] != "."):
            if os.path.isfile(path) or not os.path.exists(path):  # A broken link is a failure to report.
                yield path.relative_to(folder)


def _inputs_among(job: Job, folder: str, names: list[Path]) -> list[Path]:
    """Leave out, with a note, what is plainly no input. It then cannot change the name of another file's output."""
    others = {name: path for name in names if job.passes_over(path := Path(folder, name))}
    if others:
        named = ", ".join(map(str, list(others.values())[:_NAMED_FILES]))
        more = f" and {len(others) - _NAMED_FILES} more" * (len(others) > _NAMED_FILES)
        tell(f"Passed over, as not {job.input_noun}s: {named}{more}")
    return [name for name in names if name not in others]


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError:
        return 0


def _attempt(job: Job, settings: dict[str, Any], folder: Path, source: Path, target: Path) -> _Outcome:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", VocoderWarning)
        try:
            make_folder(str(target.parent))
            input_digest = digest(source)  # before it is read, in case it is still being written
            result = job.run([os.path.join(os.curdir, PIPE) if str(source) == PIPE else str(source)], str(target))
            record(target, folder, input_digest, settings)
        except VocoderError as error:
            return _Outcome(source, error=str(error))
        except Exception as error:  # Whatever one file does, the others are still wanted.
            return _Outcome(source, error=f"It failed with {error!r}. Run it alone to see where.")
    return _Outcome(source, result, warnings=(*(str(warning.message) for warning in caught), *result.missing))


def _report(target: str, outcomes: list[_Outcome], done: int, refused: dict[str, list[Path]]) -> int:
    def about(source: Path, message: str) -> str:
        return message if str(source) in message else f"{source}: {message}"

    for outcome in outcomes:
        for message in outcome.warnings:
            warn(about(outcome.source, message))
        for line in findings(outcome.result) if outcome.result else ():
            tell(f"{outcome.source}: {line}")
    results = [outcome.result for outcome in outcomes if outcome.result]
    for line in remedies(results):
        tell(line)
    failures = [about(outcome.source, outcome.error) for outcome in outcomes if outcome.error]
    seconds, size = sum(result.seconds for result in results), sum(result.bytes for result in results)
    rate = f", {size} bytes, {8 * size / seconds:.0f} bit/s" if size else ""
    efforts = "".join(f", effort {effort}" for effort in sorted({result.effort for result in results}) if effort)
    written = f"{counted(len(results), 'file')} written" + (f" ({seconds:.1f} s{rate}{efforts})" if results else "")
    failed = len(failures) + sum(map(len, refused.values()))
    tell(f"{target}: {written}, {done} skipped as already done, {failed} failed")
    for cause, (first, *rest) in refused.items():
        more = f" The same goes for {counted(len(rest), 'more file')}." * bool(rest)
        tell_error(f"{first} already exists, {cause}.{more} Use `force` to redo all, or choose another folder.")
    for failure in failures:
        tell_error(failure)
    return FAILED if failed else PARTS_MISSING if any(result.missing for result in results) else 0
