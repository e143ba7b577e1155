"""The inbox in memory: every message, with what the base has done about it. Any thread may use it."""

import re
import secrets
import threading
import unicodedata
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from pathlib import Path

from vocoder.errors import VocoderError
from vocoder_server.inbox.records import Journal, Log, MadeCaption, Mark, Message, Record, Reply, unlogged

_ACCENTS = re.compile("[\u0300-\u036f]")
_BETWEEN_DIGITS = re.compile(r"(?<=\d)(?:\(\?\))?[\s,.-]+(?=\d)")


class NotFoundError(VocoderError):
    code = "not_found"


@dataclass(frozen=True)
class Card:
    message: Message
    place: int  # rises in the order of the log, which a wrong clock cannot upset
    handled: datetime | None = None
    made_caption: str | None = None
    replies: dict[str, Reply] = field(default_factory=dict)

    @property
    def caption(self) -> str:
        return self.message.caption or self.made_caption or ""

    @property
    def caption_source(self) -> str | None:
        """Who wrote the caption: "sender", "recogniser" (the sender's), or "station"."""
        return self.message.caption_source if self.message.caption else "station" if self.made_caption else None

    @property
    def wants_caption(self) -> bool:
        return self.message.has_sound and not self.message.caption and self.made_caption is None

    @cached_property
    def searched(self) -> str:
        """Its text, and again with each run of digits closed up, so that 44712200 finds "4471 2200"."""
        answers = (reply.caption or "" for reply in self.replies.values())
        text = folded("\n".join([self.message.name or "", self.message.sender, self.caption, *answers]))
        return f"{text}\n{_BETWEEN_DIGITS.sub('', text)}"


def folded(text: str) -> str:
    return _ACCENTS.sub("", unicodedata.normalize("NFKD", text)).casefold()


class Board:
    """The messages and their state. A fuller copy replaces a message, keeps its replies, and is again unhandled."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._log, self._journal = folder, Log(folder), Journal(folder)
        self._lock = threading.Lock()
        self._cards: dict[str, Card] = {}
        self._replaced_by: dict[str, str] = {}
        self._replies: dict[str, Reply] = {}
        self._places = 0
        self.revision = ""  # changes with every change, and with a restart
        logged = list(self._log.new_messages())
        known = {name for message in logged for name in (message.id, message.replaces) if name}
        for message in (*unlogged(folder, known), *logged):
            self._add(message)
        for record in self._journal.records():
            self._apply(record)

    @property
    def unreadable_lines(self) -> int:
        return len(self._log.unreadable)

    def follow_log(self) -> None:
        with self._lock:
            for message in self._log.new_messages():
                self._add(message)

    def cards(self, search: str = "") -> list[Card]:
        """Return the messages that hold every word of `search`, whatever their case and accents, the newest first."""
        with self._lock:
            cards = list(reversed(self._cards.values()))
        for word in set(folded(search).split()):
            cards = [card for card in cards if word in card.searched]
        return cards

    def card(self, name: str) -> Card:
        """Return a message, or the copy that has replaced it."""
        with self._lock:
            if card := self._cards.get(self._newest(name)):
                return card
        raise NotFoundError("The inbox has no such message. Reload the page.")

    def replies(self) -> dict[str, Reply]:
        with self._lock:
            return dict(self._replies)

    def record(self, record: Record, lasting: bool = True) -> None:
        """Make a change. One that is `lasting` is on disk first."""
        with self._lock:
            if lasting:
                self._journal.append(record)
            self._apply(record)

    def _add(self, message: Message) -> None:
        """A message that is known keeps its place: it is read again after a rotation."""
        if known := self._cards.get(message.id):
            self._put(replace(known, message=message))
        elif message.id not in self._replaced_by:
            replies = {}
            if (old := self._cards.get(message.replaces or "")) and (message.has_sound or not old.message.has_sound):
                self._replaced_by[old.message.id], replies = message.id, self._cards.pop(old.message.id).replies
            self._places += 1
            self._put(Card(message, self._places, replies=replies))

    def _apply(self, record: Record) -> None:
        if isinstance(record, Reply):
            self._replies[record.id] = record
            if card := self._cards.get(self._newest(record.answers)):
                self._put(replace(card, replies=card.replies | {record.id: record}))
        elif card := self._cards.get(record.id):
            match record:
                case Mark():
                    self._put(replace(card, handled=record.handled))
                case MadeCaption():
                    self._put(replace(card, made_caption=record.caption))

    def _put(self, card: Card) -> None:
        self._cards[card.message.id], self.revision = card, secrets.token_hex(8)

    def _newest(self, name: str) -> str:
        while name in self._replaced_by:
            name = self._replaced_by[name]
        return name
