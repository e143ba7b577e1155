"""The ways in which a speaker may say a piece of text in a language other than English. Needs the extra `best`."""

import locale
import logging
import re
import sqlite3
import unicodedata
from collections.abc import Callable
from contextlib import closing
from functools import cache, lru_cache, partial
from importlib import import_module
from pathlib import Path
from typing import Any

from vocoder.encoder.words.script import Piece, Reading
from vocoder.encoder.words.spoken import english_pronunciations
from vocoder.errors import MissingDependencyError
from vocoder.model.phones import fold, mandarin_syllables
from vocoder.tts.lexicon.dictionary import Pronunciation
from vocoder.tts.lexicon.lexicon import words_of
from vocoder.tts.text.rules import table

# Epitran's name for each language that its rules read.
_EPITRAN = table("""
ca: cat-Latn; de: deu-Latn; eo: epo-Latn; es: spa-Latn; fi: fin-Latn; fr: fra-Latn; hi: hin-Deva; hr: hrv-Latn;
hu: hun-Latn; id: ind-Latn; ka: kat-Geor; ko: kor-Hang; mr: mar-Deva; mt: mlt-Latn; pl: pol-Latn; pt: por-Latn;
ro: ron-Latn; ru: rus-Cyrl; sl: slv-Latn; sv: swe-Latn; sw: swa-Latn; tr: tur-Latn
""")
# orthography2ipa reads the rest: Epitran lacks them, or its phones fit their speech less well.
SPELLED = (*_EPITRAN, "bg", "cs", "da", "el", "et", "it", "lt", "lv", "nl", "sk", "uk")
_OTHER_ALPHABETS = ("bg", "el", "hi", "ka", "ko", "mr", "ru", "uk", "zh")  # a word in Latin letters is English there
_WITH_DICTIONARY = ("de", "fr", "pt")  # gruut's, since these languages' spelling does not determine their sound
# Spelling does not show stress or accent, and dictionaries write one sound in different ways. So a written phone
# stands for these too, and the sound chooses: in every language, and then in some.
_NEAR = """
a: AA AH; AA: a AH; AH: a AX; e: EH; EH: e; o: AO; AO: o; IY: IH Y; IH: IY; Y: IY; UW: UH W; UH: UW; W: UW; r: ɾ; ɾ: r;
AX: AH e EH; N: NG; tɕ: CH; dʑ: JH; ɥ: y
"""
_NEAR_IN = {
    "bg": "a: ɤ; ɤ: AH AX; AO: UW",
    "ca": "EH: AX; D: DH; B: β V; G: ɣ",
    "da": "a: AE; e: IY; EH: AE; ʁ: AH; DH: L",
    "de": "ʁ: AH; AH: ʁ; EH: AX; Z: S",
    "es": "D: DH; B: β; G: ɣ; S: TH; Y: ʎ",
    "et": "T: D; K: G; P: B",
    "hr": "a: AE",
    "hu": "AO: AA",
    "it": "S: Z",
    "ko": "L: ɾ; T: D; K: G; P: B; tɕ: dʑ",
    "nl": "EH: AX EY; e: AX",
    "pt": "EH: IY EY; e: IY EY; o: UH UW; SH: S; ZH: Z; Z: S; S: Z; D: JH; T: CH; ʁ: x r ɾ; x: ʁ r ɾ; L: W UH; AH: ɑ̃",
    "ru": "o: AH a; e: IY IH ɨ; a: IY; tɕ: SH",
    "uk": "IH: ɨ e; EH: IH; V: W UW; W: V; HH: ɣ",
}
_LIAISON = {"s": "Z", "x": "Z", "z": "Z", "t": "T", "d": "T", "n": "N"}  # in French, by a word's last letter
_ELIDED = table("c': S; d': D; j': ZH; l': L; m': M; n': N; qu': K; s': S; t': T")  # French, and not letters' names
_MOST_DIGITS = 12  # in a number that is read as one
_HAN = re.compile("[\u3007\u3400-\u9fff]")
_AS_PHONES = "/"  # begins a word that is written in phones


def needed(module: str) -> Any:
    try:
        return import_module(module)
    except ImportError as error:
        raise MissingDependencyError.of_extra("A language other than English", "best") from error


def near_phones(language: str) -> list[tuple[str, str]]:
    """Return pairs of a phone in a pronunciation and another that it may stand for."""
    tables = [table(text) for text in (_NEAR, _NEAR_IN.get(language)) if text and language in SPELLED]
    return [(phone, other) for each in tables for phone, others in each.items() for other in others.split()]


@cache
def _transliterator(language: str) -> Callable[[str], str]:
    # Both libraries open their UTF-8 tables in the locale's encoding, and so fail or misread them.
    if locale.getpreferredencoding(False).lower() != "utf-8":
        raise MissingDependencyError(
            "A language other than English needs Python's UTF-8 mode on this system. "
            "Set the environment variable PYTHONUTF8 to 1."
        )
    if language not in _EPITRAN:
        logging.getLogger("orthography2ipa").setLevel(logging.ERROR)  # it warns of a plugin for Portuguese
        return partial(needed("orthography2ipa").transcribe, lang=language)
    transliterate: Callable[[str], str] = needed("epitran.simple").SimpleEpitran(_EPITRAN[language]).transliterate
    return transliterate


def _in_dictionary(language: str, word: str) -> list[list[str]]:
    path = Path(needed(f"gruut_lang_{language}").get_lang_dir()) / "lexicon.db"
    with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as dictionary:
        rows = dictionary.execute("SELECT phonemes FROM word_phonemes WHERE word = ?", (word,)).fetchall()
    return [phonemes.split() for (phonemes,) in rows]


def _as_heard_in_german(ipa: str) -> str:
    """The glottal stop is seldom made, and "au" is one vowel."""
    return re.sub("a[oɔ]", "aʊ", ipa.replace("ʔ", ""))


@lru_cache(maxsize=1 << 12)
def pronunciations(language: str, word: str) -> tuple[Pronunciation, ...]:
    """Return the ways to say a word in lower case, in the phones that all languages share."""
    if word.startswith(_AS_PHONES):
        return (tuple(word[1:].split()),)
    if word.isascii() and language in _OTHER_ALPHABETS:
        return english_pronunciations(word)
    if language == "zh":
        return (sum(mandarin_syllables(word), ()),)
    written = _in_dictionary(language, word) if language in _WITH_DICTIONARY else []
    # Beside the Portuguese dictionary, which is Brazil's, the rules give Portugal's way. The German one has errors.
    if not written or language != "fr":
        written.append([_transliterator(language)(word)])
    if language == "de":
        written = [[_as_heard_in_german(segment) for segment in segments] for segments in written]
    ways = [fold(segments, language) for segments in written]
    if language == "de" and word.endswith(("en", "el", "em")):  # a syllabic consonant, or one with a vowel before it
        ways += [(*phones[:-1], "AX", phones[-1]) for phones in ways if not {"AX", "EH", "e"} & set(phones[-2:])]
    if language == "fr":
        ways += [tuple(phone for phone in phones if phone != "AX") for phones in ways]
        ways += [(*phones, _LIAISON[word[-1]]) for phones in ways if word[-1] in _LIAISON]
    if language == "ru":  # a soft consonant is often heard with a glide after it
        ways.append(fold([re.sub("ʲ(?=[aouɵæʉ])", "ʲj", written[0][0])], language))
    return tuple(dict.fromkeys(ways))


@cache
def _number_speller(language: str) -> Any:
    """Return CLDR's rules for numbers in words, or None if it has none for the language."""
    engine = needed("unicode_rbnf").RbnfEngine
    return engine.for_language(language) if language in engine.get_supported_languages() else None


def number_readings(language: str, digits: str) -> tuple[Reading, ...]:
    """Return a number digit by digit, and as a whole in each gender and case."""
    if not (speller := _number_speller(language)):
        return ((),)
    said = [" ".join(speller.format_number(int(digit)).text for digit in digits)]
    if len(digits) <= _MOST_DIGITS:
        said += speller.format_number(int(digits)).text_by_ruleset.values()
    return tuple(dict.fromkeys(tuple((word,) for word in words_of(each.replace("\xad", ""))) for each in said))


def _characters(written: str, run: str) -> list[Piece]:
    """Return a piece for each Chinese character, which is read as it is among its neighbours, or as it is alone."""
    needed("pypinyin")
    if len(syllables := mandarin_syllables(run)) != len(run):
        syllables = [()] * len(run)
    return [
        Piece.of_words(as_written, character, *[_AS_PHONES + " ".join(phones)] * bool(phones))
        for as_written, character, phones in zip(written, run, syllables, strict=True)
    ]


def _kind(character: str, language: str) -> str:
    """Return h for a Chinese character, d for a digit, l for a letter, ' for an apostrophe, and otherwise a space."""
    if _HAN.fullmatch(unicodedata.normalize("NFKC", character)):
        return "h" if language == "zh" else " "
    if character.isdecimal():
        return "d"
    return "l" if unicodedata.category(character)[0] in "LM" else "'" if character in "'’" else " "


def foreign_pieces(language: str, text: str) -> list[Piece]:
    """Return the pieces of a text. They keep it as written, for the caption: 10³ must not become 103."""
    text, pieces = unicodedata.normalize("NFC", text), []
    for run in re.finditer("h+|d+|l+'?|[ ']+", "".join(_kind(character, language) for character in text)):
        written, kind = text[run.start() : run.end()], run[0][0]
        plain = unicodedata.normalize("NFKC", written).replace("’", "'")
        if kind == "h":
            pieces += _characters(written, plain)
        elif kind == "d":
            pieces.append(Piece(written, [[number_readings(language, plain)]]))
        elif kind == "l":
            word = (plain.replace("I", "ı").replace("İ", "i") if language == "tr" else plain).lower()
            elided = language == "fr" and word in _ELIDED
            pieces.append(Piece.of_words(written, _AS_PHONES + _ELIDED[word] if elided else word.rstrip("'")))
        else:
            pieces.append(Piece(written, []))
    return pieces
