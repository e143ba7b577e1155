"""Finds and loads the pretrained recogniser behind effort "best": the only part of the codec that needs a download."""

import os
import warnings
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from vocoder.cache import cache_folder
from vocoder.errors import MissingDependencyError, ModelError, VocoderWarning
from vocoder.nets import whisper
from vocoder.nets.parakeet.folder import INDEX, read_index
from vocoder.nets.transcription import LargeRecogniser

MODEL_VARIABLE = "VOCODER_LARGE_MODEL"
PARAKEET = "nvidia/parakeet-tdt-0.6b-v3"
_NONE = "none"  # in that variable: there is no large recogniser, whatever was fetched
_BEST_MODULES = ("epitran", "orthography2ipa", "unicode_rbnf")  # by which the extra is known


def installed_folder() -> Path:
    """Return where `vocoder fetch` puts Parakeet."""
    return cache_folder() / "models" / "parakeet-tdt-0.6b-v3-int8"


def _named() -> str:
    named = os.path.expanduser(os.environ.get(MODEL_VARIABLE, ""))
    return "" if named == PARAKEET else named


def parakeet_folder() -> Path | None:
    """Return the converted Parakeet that VOCODER_LARGE_MODEL names, or else the one that was fetched, if any."""
    if _named() == _NONE:
        return None
    if _named() and os.path.isfile(Path(_named()) / INDEX):
        return Path(_named())
    try:
        return installed_folder() if os.path.isdir(installed_folder()) else None
    except RuntimeError:  # the user has no home
        return None


def named_whisper() -> str | None:
    """Return what VOCODER_LARGE_MODEL names, unless that is a Parakeet or none."""
    return _named() if _named() not in ("", _NONE) and Path(_named()) != parakeet_folder() else None


def _check_extra() -> None:
    if (source := named_whisper()) and not all(map(find_spec, (*_BEST_MODULES, *whisper.MODULES))):
        feature = f"{MODEL_VARIABLE} names {source}, which is no folder that vocoder fetch made. A Whisper"
        raise MissingDependencyError.of_extra(feature, "whisper")
    if not all(map(find_spec, _BEST_MODULES)):
        raise MissingDependencyError.of_extra("The large recogniser", "best")


def chosen_effort(effort: str, live: bool = False) -> str:
    """Return "fast" or "best". For "auto", that is "best" where the recogniser is on this machine and can run."""
    if live or effort != "auto":
        return "fast" if live else effort
    source, folder = named_whisper(), parakeet_folder()
    try:
        if source and not whisper.is_local(source):
            raise ModelError(
                f"{MODEL_VARIABLE} names {source}, which is not on this machine. Correct it, or if it is a Whisper on "
                "the hub, give `effort='best'` once to download it."
            )
        if not source and not folder:
            return "fast"
        _check_extra()
        if source:
            _load_whisper(source)
        elif folder:
            read_index(folder)
    except (ModelError, MissingDependencyError) as error:
        warnings.warn(f"The effort is fast, and not best. {error}", VocoderWarning, stacklevel=3)
        return "fast"
    return "best"


def way_to_best() -> str:
    """Return advice on how to get effort "best", for someone whose effort was "fast"."""
    if named_whisper() or parakeet_folder():
        return "The large recogniser mishears fewer words: give `effort='best'`."
    return f"The large recogniser mishears fewer words. {_way_to_get()}"


def _way_to_get() -> str:
    return f"{MODEL_VARIABLE}={_NONE} turns it off." if _named() == _NONE else "To get it, run: vocoder fetch"


@cache
def load_parakeet(folder: Path) -> LargeRecogniser:
    from vocoder.nets.parakeet.recogniser import Parakeet

    return Parakeet(folder)


@cache
def _load_whisper(source: str) -> LargeRecogniser:
    try:
        return whisper.load_whisper(source)
    except Exception as error:  # the loaders' errors have no common root
        cause = str(error).strip().partition("\n")[0][:200]
        raise ModelError(
            f"The recogniser {source} cannot be loaded ({cause}). {MODEL_VARIABLE} may name a folder that vocoder "
            "fetch made, or a Whisper with safetensors weights: its folder, or once online, its name on the hub."
        ) from error


def large_recogniser() -> LargeRecogniser:
    """Return the Whisper that VOCODER_LARGE_MODEL names, or else Parakeet. Only a Whisper is ever downloaded here."""
    _check_extra()
    if source := named_whisper():
        return _load_whisper(source)
    if folder := parakeet_folder():
        return load_parakeet(folder)
    raise ModelError(f"`effort='best'` needs the large recogniser. {_way_to_get()}")
