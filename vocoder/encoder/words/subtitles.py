"""The words of a transcript that is given as subtitles."""

import html
import re

from vocoder.errors import TextError

_CUE = re.compile(r"(?<![^\r\n])[ \t\ufeff]{0,8}[\d:]{1,6}:\d\d[.,]\d+ *--> *\d")
_SRT_OPENING = re.compile(r"\d+\s+\d+:\d\d:\d\d[.,]")
_EMPTY_CUE = "\n\n0\n00:00:00,000 --> 00:00:00,000\n"
_TAG = re.compile(r"</?[A-Za-z][^<>\n]{0,80}>|\{\\[^{}\n]{0,80}\}")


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
