"""Finding a model: by its name, by the id in a stream, or by its path."""

import os
import threading
from functools import lru_cache
from pathlib import Path

from vocoder.errors import OptionError, WrongModelError
from vocoder.model.file import SHIPPED_FOLDER, read_model
from vocoder.model.model import Model

SHIPPED = {"classic": 1, "hybrid": 2, "world": 3}
DEFAULT = "world"
_FIRST_STANDALONE_ID = 3
ModelChoice = str | os.PathLike[str] | Model
_SHARED_SCORER = SHIPPED_FOLDER / "shared.scorer"  # of every shipped model that has nets
_LOADING = threading.Lock()


def model_path(choice: str | os.PathLike[str]) -> Path:
    return SHIPPED_FOLDER / f"{choice}.model" if choice in SHIPPED else Path(choice)


def load_model(choice: ModelChoice) -> Model:
    """Return a model by name or path. It is read once, and again if its file changes."""
    if isinstance(choice, Model):
        return choice
    if not isinstance(choice, str | os.PathLike) or "\0" in str(choice):
        raise OptionError(f"`model` must be {', '.join(SHIPPED)} or the path of a model file, not {choice!r:.40}.")
    path = model_path(choice)
    try:
        status = path.stat()
    except OSError:
        return read_model(path)
    with _LOADING:
        return _remembered(path, (status.st_dev, status.st_ino, status.st_mtime_ns, status.st_size))


@lru_cache(maxsize=8)
def _remembered(path: Path, version: tuple[int, ...]) -> Model:
    return read_model(path, _SHARED_SCORER if path.parent == SHIPPED_FOLDER else None)


def standalone_ids(chosen: Model | None) -> list[int]:
    """Return the ids of the models whose live packets stand alone: the chosen one, or else shipped ones."""
    if chosen is None:
        return [number for number in SHIPPED.values() if number >= _FIRST_STANDALONE_ID]
    return [chosen.id] * chosen.STANDALONE_LIVE


def name_of(model_id: int) -> str:
    return next((name for name, number in SHIPPED.items() if number == model_id), "own")


def model_for(model_id: int, chosen: Model | None) -> Model:
    """Return the model that decodes a stream with this id: the one that the user chose, or else a shipped one."""
    name = name_of(model_id)
    made_with = f"'{name}'" if name in SHIPPED else f"model {model_id}" if model_id else "someone's own model"
    if chosen is not None and chosen.id == model_id:
        return chosen
    if name in SHIPPED and chosen is None:
        return load_model(name)
    if name in SHIPPED:
        raise WrongModelError(f"The bitstream was made with {made_with}, not the model given. Leave out `model`.")
    if model_id:
        raise WrongModelError(
            f"The bitstream was made with {made_with}, which this version does not have. "
            "Upgrade, or give its file as `model`."
        )
    raise WrongModelError(f"The bitstream was made with {made_with}. Give that model's file as `model`.")
