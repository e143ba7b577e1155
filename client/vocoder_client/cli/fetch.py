"""`vocoder fetch`."""

import os
from pathlib import Path
from typing import Annotated

from typer import Argument

from vocoder.errors import MissingDependencyError, OutputError
from vocoder_client.cli._terminal import progress, tell, warn


def command(
    folder: Annotated[
        str | None,
        Argument(metavar="FOLDER", help="NVIDIA's files, or a converted copy, in place of the download."),
    ] = None,
) -> None:
    """Download the large recogniser (2.5 GB) and convert it (0.7 GB), once. From then on, encoding uses it.

    It is NVIDIA's Parakeet TDT 0.6B v3, under CC BY 4.0. A download that is cut short carries on at the next run.
    """
    from vocoder.nets.large import MODEL_VARIABLE, PARAKEET, installed_folder, named_whisper, parakeet_folder
    from vocoder_client.cli._download import download

    try:
        from vocoder.nets.parakeet.install import REVISION, install
    except ImportError as error:
        raise MissingDependencyError.of_extra("The large recogniser", "best") from error
    try:
        target = installed_folder()
    except RuntimeError as error:
        raise OutputError("There is no home folder to keep the recogniser in. Set VOCODER_CACHE.") from error

    def from_hub(path: Path, size: int) -> None:
        hub = (os.environ.get("HF_ENDPOINT") or "https://huggingface.co").rstrip("/")
        download(f"{hub}/{PARAKEET}/resolve/{REVISION}/{path.name}", path, size)

    is_new = install(target, from_hub if folder is None else Path(folder).expanduser(), progress)
    tell(f"The recogniser is {'now' if is_new else 'already'} in {target}.")
    if named_whisper() or parakeet_folder() != target:
        warn(f"{MODEL_VARIABLE} names another. Unset it to encode with this one.")
