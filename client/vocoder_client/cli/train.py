"""`vocoder train`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from vocoder import OptionError
from vocoder_client.cli._flags import Force
from vocoder_client.cli._terminal import tell


def command(
    manifests: Annotated[
        list[str],
        Argument(
            metavar="MANIFEST...",
            help="Lists of recordings, or corpora's folders. de=FOLDER gives a language to one that states none.",
        ),
    ],
    output: Annotated[str, Argument(metavar="OUT", help="The model to write.")],
    refine: Annotated[
        bool, Option("--refine", help="Teach the shipped model your speech, in place of training one from nothing.")
    ] = False,
    recipe: Annotated[
        str | None, Option(metavar="NAME|FILE.toml", help="classic (the default), hybrid, world or your own.")
    ] = None,
    lexicon: Annotated[
        str | None,
        Option(metavar="F", help="Words and their phones, or 'letters'. Default: by each recording's language."),
    ] = None,
    questions: Annotated[
        str | None, Option(metavar="F", help="Classes of phones for the tying trees. Default: found by clustering.")
    ] = None,
    tying: Annotated[
        str | None,
        Option(metavar="shared|tied-variance|separate", help="How variances are tied. Default: the recipe's."),
    ] = None,
    noise: Annotated[str | None, Option(metavar="FOLDER", help="Recorded noise for training the nets.")] = None,
    rooms: Annotated[str | None, Option(metavar="FOLDER", help="Rooms' impulse responses for the nets.")] = None,
    text: Annotated[
        list[str] | None, Option(metavar="[LANGUAGE=]FILE", help="Further sentences for the n-gram; may be repeated.")
    ] = None,
    exclude: Annotated[
        list[str] | None,
        Option(metavar="F", help="Leave out the speakers of a manifest, folder or list of ids; may be repeated."),
    ] = None,
    work: Annotated[str | None, Option(metavar="FOLDER", help="Where stages are kept. Default: OUT.work.")] = None,
    workers: Annotated[int | None, Option(metavar="N", min=1, help="Local processes. Default: one a core.")] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Use this Dask scheduler's workers.")] = None,
    force: Force = False,
    model_id: Annotated[int, Option("--id", min=0, hidden=True)] = 0,
) -> None:
    """Train a model on transcribed recordings. After an interruption, the same command goes on where it stopped.

    A model from nothing needs hours of speech. With less, use --refine: then only the sender needs the result.
    """
    from vocoder.training import (
        LETTERS,
        MAX_MODEL_ID,
        REFINING,
        TYINGS,
        Sources,
        cluster_runner,
        local_runner,
        read_recipe,
        train,
    )

    if "" in (*manifests, output, recipe, lexicon, questions, noise, rooms, work, *(text or ()), *(exclude or ())):
        raise OptionError("One of the names is empty. Give a file or a folder.")
    if workers and scheduler is not None:
        raise OptionError("--workers starts local processes and --scheduler uses a cluster's. Give one of them.")
    if tying not in (None, *TYINGS):
        raise OptionError(f"--tying must be one of {', '.join(TYINGS)}, not {tying!r:.40}.")
    if model_id > MAX_MODEL_ID:
        raise OptionError(f"--id must be at most {MAX_MODEL_ID}, not {model_id}.")
    if refine and (recipe or tying or questions or text):
        raise OptionError(
            "--refine has its own recipe and keeps the model's phones and n-grams. "
            "Drop --recipe, --tying, --questions and --text."
        )
    settings = read_recipe(REFINING if refine else recipe or "classic")
    if tying:
        settings = replace(settings, hmm=replace(settings.hmm, tying=tying))
    sources = Sources(
        [Path(name) for name in manifests],
        lexicon if lexicon == LETTERS else _path(lexicon),
        _path(questions),
        _path(noise),
        text or (),
        _path(rooms),
        [Path(name) for name in exclude or ()],
    )
    runner = local_runner(workers) if scheduler is None else cluster_runner(scheduler)
    try:
        train(sources, Path(output), settings, runner, work_folder=_path(work), force=force, model_id=model_id)
    except KeyboardInterrupt:
        tell("Stopped. Run the same command to go on from here.")
        raise


def _path(name: str | None) -> Path | None:
    return None if name is None else Path(name)
