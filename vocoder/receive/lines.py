"""Reads a packet's text form at a `%` mark, undoing any escapes that a gateway may have added.

Nothing in a text says whether it was escaped for a URL, HTML or JSON, or had `+` turned into a space. So every reading
is offered, and the packet's check picks the right one.
"""

import binascii
import html
import json
import re
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import unquote

from vocoder.packet.header import MAX_HEADER_BYTES, Header, Incomplete, Kind, read_header
from vocoder.packet.text import text_size

_BASE64 = "[A-Za-z0-9+/]"
_WORD = re.compile(f"{_BASE64}+")
_MARKS = re.compile(r"%25|&#0*37;|&#x25;|&percnt;|\\u0025")  # escaped
_URL_ESCAPE = re.compile("%[0-9A-Fa-f]{2}")
_NEXT_MARK = re.compile("%(?=[^0-9A-Fa-f]|.[^0-9A-Fa-f])", re.DOTALL)  # in every reading
_MAY_ESCAPE = re.compile(r"[%&<\\]")
_JSON_ESCAPE = re.compile(r"\\(?:u[0-9A-Fa-f]{4}|[nrt/])")
_TAG = r"(?:<|\\u003[cC])/?[A-Za-z][^<>%]{0,500}?(?:>|\\u003[eE])"
_ENTITY = r"(?:&|\\u0026)#?\w{1,10};"
_UNFINISHED = r"(?:(?:&|\\u0026)#?\w{0,10}|\\(?:u\w{0,3})?|(?:<|\\u003[cC])[^<>%]{0,500}|%\w?)\Z"
_PLAIN = f"(?P<word>{_BASE64}+)|%| "
_ESCAPED = f"(?P<skipped>{_TAG}|{_UNFINISHED})|{_ENTITY}|{_JSON_ESCAPE.pattern}"
_PLAIN_TOKENS, _MARKUP_TOKENS, _URL_TOKENS = (
    re.compile(pattern) for pattern in (_PLAIN, f"{_ESCAPED}|{_PLAIN}", f"{_ESCAPED}|{_URL_ESCAPE.pattern}|{_PLAIN}")
)
_LINE_END = re.compile(f" *(?!{_BASE64}| )")
_TELLING_CHARACTERS = 8  # fewer cannot be told from a word
_CHANGE_OF_CLASS = re.compile("[a-z](?=[^a-z])|[A-Z](?=[^A-Za-z])|[^A-Za-z](?=[A-Za-z])")


class Reading(NamedTuple):
    """What follows a mark: a packet, the start of one, or prose such as "5% off"."""

    text: str  # from the mark on
    start: int  # of what was taken from that
    end: int
    characters: str  # of base64, no more than the header calls for
    header: Header | None
    is_broken: bool  # something was skipped among them
    ran_out: bool  # of text, so more could add to it

    @property
    def data(self) -> bytes:
        return _decoded(self.characters)

    @property
    def is_words(self) -> bool:
        """Whether it is clearly prose. A continuation's 12-bit check is too weak to try on that."""
        is_sentence = not self._is_checked and " " in self.text[self.start : self.end]
        return is_sentence and sum(map(str.islower, self.characters)) > max(0.7 * len(self.characters), 24)

    @property
    def ends_in_header(self) -> bool:
        """Whether the text ends with it, and it is one word with capitals that begins as a checked header does."""
        is_last_word = self.text[self.start :].rstrip() == self.characters != self.characters.lower()
        return is_last_word and self.header is None and b"\x80" <= self.data < b"\xc0"

    @property
    def is_open(self) -> bool:
        """Whether more text could change it, or its first word, by which `is_like_packet` judges."""
        return self.ran_out or len(self.text) in (self.end, self.start + len(_word_at(self.text, self.start)))

    def is_like_packet(self, after_space: bool) -> bool:
        """Say whether it looks like base64 and not prose, so that failing its check means damage."""
        word = _word_at(self.text, self.start)
        if self._is_checked:
            return len(word) > 4 and not word.islower()
        is_variable = self.text.startswith("%", self.start + len(word))  # such as %ProgramFiles%
        return _is_random(word) and not is_variable and (after_space or not _URL_ESCAPE.match(self.text))

    @property
    def fit(self) -> int:
        """How likely it is a whole packet, where no check is possible: 0 if not, and higher for a cleaner match."""
        if self.header is None or len(self.data) < self.header.size or self.characters.islower():
            return 0
        ends_line = bool(_LINE_END.match(self.text, self.end))
        is_one_word = _word_at(self.text, self.start) == self.characters
        is_unlike_prose = self._is_checked or len(self.characters) < _TELLING_CHARACTERS or _is_random(self.characters)
        return (is_one_word or (ends_line and is_unlike_prose)) * (1 + (not self.is_broken) + 2 * ends_line)

    @property
    def _is_checked(self) -> bool:
        return self.header is not None and self.header.kind is not Kind.CONTINUATION


def readings(text: str) -> list[Reading]:
    """Return each way to read the packet whose mark begins `text`.

    >>> readings("&#37;iANLYWJj6QQ")[0].data.hex()
    '88034b616263e904'
    """
    ways = []
    if escaped := _MARKS.match(text):
        ways.append((escaped.end(), _URL_TOKENS if text[0] == "%" else _MARKUP_TOKENS))
    if text[0] == "%":
        ways += [(1, _MARKUP_TOKENS if _URL_ESCAPE.match(text) else _URL_TOKENS), (1, _PLAIN_TOKENS)]
    until = _NEXT_MARK.search(text, 1)
    rest = text[1 : until.start() if until else None]
    if not escaped and not _MAY_ESCAPE.search(rest):  # Most text holds no escape, and reads alike in every way.
        ways = ways[-1:]
    spaces = ("", "+") if " " in rest or len(ways) > 1 or escaped else ("",)
    return [_read(text, start, tokens, space) for space in spaces for start, tokens in ways]


def may_begin_mark(text: str) -> bool:
    """Say whether more text could make an escaped mark of this."""
    return len(text) < len("&percnt;") and re.fullmatch(r"&#?\w*|\\u?\d*", text) is not None


def _read(text: str, start: int, tokens: re.Pattern[str], space: str) -> Reading:
    """Take base64 characters until the header's length or the next mark, and skip all others."""
    characters, header, end, is_broken = "", None, start, False
    for token in tokens.finditer(text, start):
        value = token[0] if token.lastgroup == "word" else "" if token.lastgroup else _value(token[0], space)
        if value == "%":
            break
        if not value:
            continue
        characters, end, is_broken = characters + value, token.end(), is_broken or token.start() > end
        try:
            header = header or read_header(_decoded(characters[: text_size(MAX_HEADER_BYTES)]))
        except Incomplete:
            continue
        if header is None:  # The rest of the word may yet show that it is damage and no prose.
            return Reading(text, start, end, characters, None, is_broken, end == len(text))
        if (surplus := len(characters) + 1 - text_size(header.size)) >= 0:
            return Reading(
                text, start, end - surplus, characters[: len(characters) - surplus], header, is_broken, False
            )
    else:
        return Reading(text, start, end, characters, header, is_broken, True)
    return Reading(text, start, end, characters, header, is_broken, False)


def _word_at(text: str, at: int) -> str:
    return word[0] if (word := _WORD.match(text, at)) else ""


@lru_cache(maxsize=1024)
def _value(token: str, space: str) -> str:
    """Return the base64 character or the mark that a token stands for, if any."""
    plain = unquote(html.unescape(_JSON_ESCAPE.sub(lambda escape: json.loads(f'"{escape[0]}"'), token)))
    return space if plain == " " else plain if len(plain) == 1 and (plain == "%" or _WORD.fullmatch(plain)) else ""


def _decoded(characters: str) -> bytes:
    return binascii.a2b_base64(characters[: len(characters) - (len(characters) % 4 == 1)] + "==")


def _is_random(word: str) -> bool:
    """Random base64 changes between digits, lower and upper case at about half its characters. Words seldom do."""
    changes, is_one_case = len(_CHANGE_OF_CLASS.findall(word)), word.islower() or word.isupper()
    return len(word) >= _TELLING_CHARACTERS and not is_one_case and changes >= max(3, len(word) / 5)
