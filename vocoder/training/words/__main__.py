"""Build a word model: English's from en-us.lm.bin, or another language's from a file with a sentence on each line."""

import argparse
from pathlib import Path

from vocoder.audio.output import atomic_output
from vocoder.charset import decode_text
from vocoder.errors import VocoderError
from vocoder.training.corpus.pronunciation import can_pronounce, is_english, pronounce
from vocoder.training.words.build import build
from vocoder.training.words.counting import build_from_sentences

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("source", type=Path, help="an English trigram in CMU Sphinx's binary format, or sentences")
parser.add_argument("out", type=Path)
parser.add_argument("--language", default="en", help="the sentences' language, such as de")
parser.add_argument(
    "--words", type=int, choices=range(1, 65_000), metavar="COUNT", help="60,000 for English, and 35,000 for others"
)
parser.add_argument("--ngrams", type=int, metavar="COUNT", help="600,000 for English, and 60,000 for others")
arguments = parser.parse_args()
if not arguments.source.is_file():
    parser.error(f"{arguments.source} is not a file. Check its path.")
if not can_pronounce(arguments.language):
    parser.error(f"'{arguments.language}' cannot be pronounced. Check the tag, and install espeak-ng and pypinyin.")
try:
    with atomic_output(arguments.out, force=False) as file:
        if is_english(arguments.language):
            file.write(build(arguments.source, arguments.words or 60_000, arguments.ngrams or 600_000))
        else:
            lines = decode_text(arguments.source.read_bytes(), str(arguments.source)).splitlines()
            sentences = pronounce(lines or [""], arguments.language)
            if sum(map(len, sentences)) < 2:
                parser.error(f"{arguments.source} has no sentences in '{arguments.language}'. Give one on each line.")
            file.write(build_from_sentences(sentences, arguments.words or 35_000, arguments.ngrams or 60_000))
except VocoderError as error:
    parser.error(str(error))
