"""Fuzz the reading of an English transcript into a graph of words. Only broken subtitles may be refused."""

from collections.abc import Iterator

import atheris
import numpy as np
from harness import fuzz, instrumented

with instrumented():
    from vocoder.encoder.words.languages import english_share, script_in
    from vocoder.encoder.words.subtitles import without_cues
    from vocoder.errors import TextError
    from vocoder.model.catalogue import load_model

PHONES = load_model("world").phones
PIECES = [*" .,:/-+$€£%°'#@&\n0179²٣½", "00", "14:30", "4471", "1,000", "km", "st", "Dr.", "K2ABC", "may", "pm", "grid"]
PIECES += ["WEBVTT\n\n", "1\n00:00:01,000 --> 00:00:02,000\n", "00:01.000 --> 00:02.000\n", "<i>", "Ann: ", "[coughs]"]


def pieces(source: atheris.FuzzedDataProvider) -> Iterator[str]:
    """Mix any characters with those that the reading rules look for."""
    while source.remaining_bytes():
        yield source.PickValueInList(PIECES) if source.ConsumeIntInRange(0, 3) else source.ConsumeUnicode(2)


def check(raw: bytes) -> None:
    text = "".join(pieces(atheris.FuzzedDataProvider(raw)))
    try:
        text = without_cues(text)
    except TextError:
        return
    assert 0 <= english_share(text) <= 1
    script = script_in("en", text, PHONES)
    assert (np.diff(script.piece_of) >= 0).all()
    script.quote(script.between(0, len(script.piece_of) - 1))


if __name__ == "__main__":
    fuzz(check)
