"""Run the named experiments, or all of them. Each is a module here with a `main` that prints its results.

Options after the names go to each: `python -m experiments languages --help`.
`python -m experiments corpus SOURCE... FOLDER` builds the sets that they read, and `label` transcribes training speech.
"""

import importlib
import inspect
import sys
from itertools import takewhile
from pathlib import Path

from vocoder import VocoderError

_TOOLS = ("corpus", "label")  # they prepare speech, and measure nothing
NAMES = sorted(path.stem for path in Path(__file__).parent.glob("[a-z]*.py") if path.stem not in _TOOLS)


def run(arguments: list[str]) -> None:
    names = list(takewhile(lambda word: not word.startswith("-"), arguments))
    options = arguments[len(names) :]
    if unknown := [name for name in names if name not in NAMES]:
        sys.exit(
            f"There is no experiment {unknown[0]!r}. Choose from {', '.join(NAMES)}; or give corpus or label first."
        )
    for name in names or NAMES:
        main = importlib.import_module(f"experiments.{name}").main
        if options and not inspect.signature(main).parameters:
            sys.exit(f"The experiment {name} takes no options. Leave out {' '.join(options)}.")
        print(f"\n## {name}\n", flush=True)
        main(*[options] if options else [])


if __name__ == "__main__":
    try:
        if sys.argv[1:] and sys.argv[1] in _TOOLS:
            importlib.import_module(f"experiments.{sys.argv[1]}").main(sys.argv[2:])
        else:
            run(sys.argv[1:])
    except VocoderError as error:
        sys.exit(str(error))
