"""Train the text coder's tables: `python -m experiments._text_tables TEXTS OUT`.

TEXTS has a folder of .txt files for each language, a sentence a line, as server/data of Common Voice's repository does.
Sentences of the evaluation sets are left out, and one in fifty is held out to print each table's bits a character.

The shipped tables are part of format 2 and are never made again. Their TEXTS was that folder as of September 2020,
with three more files: 10,267 transcripts of later English clips, 100 of Hindi clips, and 1,519 of LibriSpeech's
training transcripts in lower case. Those lists were not kept, so a new run gives similar tables, but not the same.
"""

import re
import sys
import unicodedata
from pathlib import Path
from random import Random

from experiments._common import manifest
from experiments._radio_text import made_up
from experiments._text_model import fit
from vocoder.packet.text_coder import ENTRY, TextCoder, bits
from vocoder.training.corpus.manifest import read_manifest

# For each table: its kilobytes, and its frequencies among captions and among names. The encoder tries them in order.
_TABLES = {
    "en": (220, 160, 12),
    "names": (12, 3, 200),
    "es": (48, 12, 2),
    "de": (58, 12, 2),
    "fr": (54, 12, 2),
    "it": (50, 8, 1),
    "pt": (44, 8, 1),
    "pl": (52, 8, 1),
    "ru": (80, 8, 2),
    "zh-CN": (100, 8, 2),
    "ja": (28, 2, 1),
    **dict.fromkeys(("uk", "ar", "zh-TW"), (18, 2, 1)),
    **dict.fromkeys(("nl", "tr", "fa", "id", "vi", "sv-SE", "cs", "el", "fi", "th", "ko"), (11, 1, 1)),
    **dict.fromkeys(("ro", "hu", "ca", "da", "bg", "sl", "et", "lv"), (6, 1, 1)),
    **dict.fromkeys(("hi", "bn", "ta", "te", "ml", "ka", "ur"), (4, 1, 1)),
    "scripts": (4, 1, 1),
    "bytes": (0, 1, 1),  # predicts nothing, so no text takes more than eight bits a byte
}
# The letters of Hebrew, Armenian, Ethiopic, eight scripts of South Asia, Lao, Tibetan, Burmese, Khmer and Hangul,
# for which there was little or no text. Random words of them teach at least how UTF-8 spells each.
_SCRIPTS = (
    *((0x5D0, 0x5EB), (0x561, 0x587), (0x1200, 0x1358)),
    *((start, start + 0x60) for start in (0x900, 0x980, 0xA00, 0xA80, 0xB00, 0xC00, 0xC80, 0xD80)),
    *((0xE80, 0xED0), (0xF40, 0xFBD), (0x1000, 0x1040), (0x1780, 0x17D4), (0xAC00, 0xD7A4)),
)
_CHARACTERS_PER_KILOBYTE = 40_000  # more text than this adds little
_HELD_OUT = 50
_LACKING_NAMES = ("es", "de", "it", "pt", "pl")  # their sentences were made up, and name few people and places


def _letters(sentence: str) -> str:
    return re.sub(r"\W", "", sentence.casefold())


def _sentences(folder: Path, kilobytes: int, banned: set[str], random: Random) -> list[str]:
    # French has a hundred files of street addresses, which would crowd out the language.
    files = sorted(path for path in folder.glob("*.txt") if not path.name.startswith("addresses"))
    lines = (line.strip() for path in files for line in path.read_text("utf-8-sig").splitlines())
    unquoted = (line[1:-1] if line[0] == line[-1] == '"' else line for line in lines if line)
    found = [line for key, line in {_letters(line): line for line in unquoted}.items() if key and key not in banned]
    random.shuffle(found)
    return found[: kilobytes * _CHARACTERS_PER_KILOBYTE * len(found) // sum(map(len, found))]


def _as_captions(sentences: list[str], proper: list[str], random: Random) -> list[str]:
    """Vary sentences as captions do: with numbers, names and doubts, unpunctuated, several together, or cut."""
    captions: list[str] = []
    for sentence in sentences:
        words = sentence.split(" ")
        if random.random() < 0.06:
            words.insert(random.randrange(len(words)), made_up("number", random))
        if proper and random.random() < 0.25:
            words.insert(random.randrange(1, len(words) + 1), _name(proper, random))
        if random.random() < 0.04:
            at = random.randrange(len(words))
            words[at] = re.sub(r"(?<=\w)(?=\W*$)", "(?)", words[at])
        if random.random() < 0.003:
            words.append(made_up("emoji", random))
        text, draw = " ".join(words), random.random()
        if draw < 0.06:
            captions.append(re.sub(r"[.,;!?]+( |$)", r"\1", text.lower()))
        elif draw < 0.16:
            at = random.randrange(len(words))
            captions += ["".join(f"{word} " for word in words[:at]), " ".join(words[at:])]
        elif draw < 0.36 and captions:
            captions[-1] += random.choice(" " * 19 + "\n") + text
        else:
            captions.append(text)
    return captions


def _proper_nouns(sentences: list[str]) -> list[str]:
    """Return the words that are only ever written with a capital."""
    words = {word for sentence in sentences for word in re.findall(r"(?<= )[^\W\d]{3,}", sentence)}
    return sorted(word for word in words if word.istitle() and word.lower() not in words)


def _name(proper: list[str], random: Random) -> str:
    return " ".join(random.choices(proper, k=random.choice((1, 1, 1, 2))))


def _random_words(first: int, stop: int, random: Random) -> list[str]:
    letters = [chr(code) for code in range(first, stop) if unicodedata.category(chr(code))[0] in "LM"]
    return ["".join(random.choices([*letters, " "], [*[1] * len(letters), len(letters) / 5], k=30)) for _ in range(600)]


def main(texts: Path, out: Path) -> None:
    evaluation = (row for name in ("hard", "wild", "world") for row in read_manifest(manifest(f"{name}.tsv")))
    banned = {_letters(row.text) for row in evaluation}
    directory, tables, proper = [], [], []
    for language, (kilobytes, *frequencies) in _TABLES.items():
        random, held_out, training = Random(language), [], []
        if language == "names":
            training = [made_up(rule, random) for rule in ("call",) * 7 + ("unit",) for _ in range(5000)]
            training += [_name(proper, random) for _ in range(12_000)]
            held_out = [made_up("call", random) for _ in range(200)]
        elif language == "scripts":
            training = [text for letters in _SCRIPTS for text in _random_words(*letters, random)]
        elif kilobytes:
            sentences = _sentences(texts / language, kilobytes, banned, random)
            held_out, kept = sentences[: len(sentences) // _HELD_OUT], sentences[len(sentences) // _HELD_OUT :]
            if language == "en":
                proper, kept = _proper_nouns(kept), kept + [made_up("traffic", random) for _ in range(len(kept) // 12)]
            training = _as_captions(kept, proper if language in _LACKING_NAMES else [], random)
        nodes, predictions, table = fit(training, 1000 * kilobytes)
        directory.append(ENTRY.pack(*frequencies, nodes, predictions))
        tables.append(table)
        if held_out := held_out[:300]:
            (alone,) = TextCoder(b"\1" + directory[-1] + table).tables
            spent = sum(bits(alone.intervals(sentence.encode())) for sentence in held_out)
            print(f"{language}: {len(table)} bytes, {spent / sum(map(len, held_out)):.2f} bits a character", flush=True)
    out.write_bytes(b"".join([bytes([len(tables)]), *directory, *tables]))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
