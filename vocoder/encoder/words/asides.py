"""Asides: what a transcript holds that may not have been said, such as speakers' labels and remarks like [coughs]."""

import re
from collections.abc import Sequence

import numpy as np

from vocoder.arrays import Array

LABEL, REMARK = 1, 2  # the kinds of aside. A remark may stand for a sound.

_TIME = r"\d\d?:\d\d(?::\d\d)?(?:[.,]\d+)?"
_NAME = r"[^\W\d_][\w.'’-]{0,20}(?: [\w.'’#-]{1,20}){0,2}"
_ASIDES = {
    # "Ann:", "00:12 Speaker 2:" and ">> DR. LEE (radio):", and a time that heads a line
    LABEL: re.compile(
        rf"(?:^|(?<=[.?!\]] ))[ \t>*-]{{0,8}}(?:{_TIME} )?{_NAME}"
        r"(?: ?[(\[][^()\[\]\n]{1,30}[)\]])?\**(?::(?![^\s*])|：)"
        rf"|^(?:{_NAME} {{2,}})?\(?{_TIME}\)?(?=[ \t]*\n)|^\(?\d\d:\d\d:\d\d(?:[.,]\d+)?\)?",
        re.MULTILINE,
    ),
    REMARK: re.compile(
        r"\[[^\[\]\n]{1,80}\]|<[^<>\s\d][^<>\n]{0,40}>|[(（][^()（）\d\n]{1,40}[)）]|\*[^*\d\n]{1,40}\*|♪"
    ),
}


def aside_kinds(parts: Sequence[str]) -> Array:
    """Return, for each consecutive part of a text, the kind of aside in which it begins, or 0.

    "Ann:" is a label and "Warning:" is speech, so only the sound can decide whether an aside was said.
    """
    text = "".join(parts).replace("\r", "\n")
    kinds = np.zeros(len(text) + 1, np.uint8)
    for kind, pattern in _ASIDES.items():
        for match in pattern.finditer(text):
            kinds[match.start() : match.end()] = kind
    return np.asarray(kinds[np.cumsum([0, *map(len, parts)])[:-1]])
