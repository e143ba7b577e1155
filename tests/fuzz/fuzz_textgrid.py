"""Fuzz the reading of a TextGrid, and the editing of a message by it. An edit that does not decode is a fault too."""

import warnings

import atheris
from harness import fuzz, instrumented

with instrumented():
    from vocoder import edit, inspect, say, to_textgrid
    from vocoder.errors import VocoderError

MESSAGE = say("Go", model="classic")
LINES = to_textgrid(inspect(MESSAGE)).encode().splitlines()
VALUES = [b"0", b"-1", b"1e-9", b"0.004", b"0.2", b"0.21", b"16", b"1e99", b"9" * 400, b'""', b'"_"', b'"AA"', b'"60"']


def check(raw: bytes) -> None:
    source, lines = atheris.FuzzedDataProvider(raw), LINES.copy()
    while source.remaining_bytes():
        at, choice = source.ConsumeIntInRange(0, len(lines) - 1), source.ConsumeIntInRange(0, 3)
        if choice == 0:
            lines[at] = source.ConsumeBytes(source.ConsumeIntInRange(0, 8))
        elif choice == 1:
            lines.insert(at, source.PickValueInList(LINES))
        else:
            lines[at] = source.PickValueInList(VALUES)
    try:
        with warnings.catch_warnings(action="ignore"):
            edited = edit(MESSAGE, b"\n".join(lines))
    except VocoderError:
        return
    assert inspect(edited).complete


if __name__ == "__main__":
    fuzz(check)
