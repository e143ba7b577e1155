"""Bytes to text, for every text that a person supplies."""

import warnings

from vocoder.errors import TextError, VocoderWarning

# What editors, shells and spreadsheets write, with the likeliest first. Among all of the library's encodings, a text as
# short as "It’s 5°C" passes for Chinese, and French for Polish.
_RANKS = {"utf_8": 0, "utf_16": 0, "utf_32": 0, "cp1252": 1, "utf_16_le": 2, "utf_16_be": 2}
_GUESSES = {"cp1252": "Western European", "utf_16_le": "UTF-16", "utf_16_be": "UTF-16"}
# Limits on the library's measure of disorder. Its default of 0.2 rejects "£5", and Russian read as Western scores 1.
_MOST_CHAOS = 2.0
_MOST_CHAOS_OF_A_GUESS = 0.8


def decode_text(data: bytes, name: str = "The input", *, warn: bool = True) -> str:
    """Return the text in `data` without byte-order marks, or raise a TextError that begins with `name`.

    Bytes that are neither UTF-8 nor marked are read by a guess, which is told in a warning unless `warn` is false.
    """
    from charset_normalizer import from_bytes  # slow to import, and most commands read no text

    readings = from_bytes(data, cp_isolation=list(_RANKS), threshold=_MOST_CHAOS, preemptive_behaviour=False)
    reading = min(readings, key=lambda reading: _RANKS[reading.encoding], default=None)
    if reading is None or (reading.encoding in _GUESSES and reading.chaos > _MOST_CHAOS_OF_A_GUESS):
        raise TextError(f"{name} is not UTF-8, UTF-16 or Western European text, or is damaged. Save it as UTF-8.")
    if warn and (guess := _GUESSES.get(reading.encoding)):
        message = f"{name} is not UTF-8, and was read as {guess}. If it is not that, save it as UTF-8."
        warnings.warn(message, VocoderWarning, stacklevel=2)
    return str(reading).replace("\ufeff", "")
