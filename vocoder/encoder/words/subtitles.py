"""What a transcript holds besides speech: the cues of subtitles, speakers' labels, and remarks such as [coughs]."""

import html
import re
from collections.abc import Sequence

import numpy as np

from vocoder.arrays import Array
from vocoder.errors import TextError

LABEL, REMARK = 1, 2  # the kinds of aside. A remark may stand for a sound.

_CUE = re.compile(r"(?<![^\r\n])[ \t\ufeff]{0,8}[\d:]{1,6}:\d\d[.,]\d+ *--> *\d")
_SRT_OPENING = re.compile(r"\d+\s+\d+:\d\d:\d\d[.,]")
_EMPTY_CUE = "\n\n0\n00:00:00,000 --> 00:00:00,000\n"
_TAG = re.compile(r"</?[A-Za-z][^<>\n]{0,80}>|\{\\[^{}\n]{0,80}\}")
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


def without_cues(text: str) -> str:
    """Return the words of subtitles in SRT or WebVTT, in their lines. Other text is returned as it is."""
    if not _CUE.search(text):
        return text
    import pysubs2
    import webvtt

    text = re.sub("\r\n?", "\n", text.lstrip("\ufeff")).lstrip()
    refusal = TextError(
        "`transcript` has the times of subtitles, but is neither SRT nor WebVTT. Remove what comes before its "
        "first cue, or give the words alone."
    )
    if text.startswith("WEBVTT"):
        try:
            cues = [cue.text for cue in webvtt.from_string(text).captions]
        except (webvtt.errors.MalformedFileError, webvtt.errors.MalformedCaptionError) as error:
            raise refusal from error
    elif _SRT_OPENING.match(text):  # pysubs2 would skip whatever came before the first cue
        # It takes a number that ends a cue for the next cue's, so the last one is given an empty cue to follow it.
        cues = [cue.plaintext for cue in pysubs2.SSAFile.from_string(text + _EMPTY_CUE, "srt")]
    else:
        raise refusal
    return html.unescape(_TAG.sub("", "\n".join(cues))).strip()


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
