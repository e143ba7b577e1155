"""Tells recordings and bitstreams from each other, and from other files, such as a voicemail's .txt."""

import mimetypes
import os
import warnings
from pathlib import Path

import vocoder
from vocoder import audio
from vocoder.audio import FORMATS

WRITTEN_SUFFIXES = tuple(suffix for format in FORMATS.values() for suffix in format.suffixes)
RECORDING_SUFFIXES = (*WRITTEN_SUFFIXES, ".aac", ".aif", ".aiff", ".al", ".amr", ".au", ".caf", ".gsm", ".webm", ".wma")
_DOCUMENT_TYPES = ("text/", "image/", "application/json", "application/pdf", "application/xml")
_DOCUMENT_SUFFIXES = (".jsonl", ".log", ".md")  # which not every system has a type for
_SEARCHED_BYTES = 1 << 20


def check_bitstream_name(target: str) -> None:
    """Refuse what `vocoder encode *.wav --force` would do to the second recording."""
    if target.lower().endswith(RECORDING_SUFFIXES):
        raise vocoder.OptionError(f"{target} is a recording's name, but the output is a bitstream. End it in .pv.")


def is_no_recording(path: Path, raw: bool) -> bool:
    """Whether neither a file's name nor its content is a recording's. If the name is, the file counts as damaged."""
    if path.suffix.lower() in RECORDING_SUFFIXES or not os.path.isfile(path):
        return False
    if path.suffix.lower() == ".pv" or not path.stat().st_size:
        return True
    if raw:  # Any bytes pass for bare PCM, so only the name can tell.
        return _is_named_as_document(path)
    try:
        with warnings.catch_warnings(action="ignore"), audio.open_audio(path):
            return False
    except vocoder.VocoderError as error:
        return isinstance(error, audio.UnknownAudioError)


def is_no_bitstream(path: Path) -> bool:
    """Whether a file is named as a recording or a document, and holds no packets."""
    if path.suffix.lower() not in RECORDING_SUFFIXES and not _is_named_as_document(path):
        return False
    try:
        with path.open("rb") as file:
            vocoder.packets(file.read(_SEARCHED_BYTES))
    except (vocoder.VocoderError, OSError) as error:
        return isinstance(error, vocoder.NotABitstreamError)
    return False


def _is_named_as_document(path: Path) -> bool:
    media_type = mimetypes.guess_type(f"file{path.suffix}")[0] or ""
    return media_type.startswith(_DOCUMENT_TYPES) or path.suffix.lower() in _DOCUMENT_SUFFIXES
