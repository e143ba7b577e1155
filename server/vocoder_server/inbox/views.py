"""What the page is sent. client/web/page/inbox/types.d.ts has the same shapes."""

from typing import Any

from vocoder.display import printable
from vocoder_server.inbox.board import Board, Card

PAGE_MESSAGES = 50
_SHOWN_CHARACTERS = 2000  # of a caption; the page links to the whole


def shown(text: str) -> str:
    """Return a stranger's text with its lines, and with direction marks and controls as visible escapes."""
    return "\n".join(map(printable, text.split("\n")))


def listing(board: Board, search: str, only_open: bool, before: int | None) -> dict[str, Any]:
    """Return one page of the messages that match: the newest, or those whose place is below `before`."""
    every, matching = board.cards(), board.cards(search)
    matching = [card for card in matching if not (only_open and card.handled)]
    newer = 0 if before is None else sum(card.place >= before for card in matching)
    return {
        "total": len(every),
        "open": sum(not card.handled for card in every),
        "newest": every[0].place if every else 0,
        "matching": len(matching),
        "newer": newer,
        "newer_before": matching[newer - PAGE_MESSAGES - 1].place if newer > PAGE_MESSAGES else None,
        "cards": [_card(card) for card in matching[newer : newer + PAGE_MESSAGES]],
    }


def _card(card: Card) -> dict[str, Any]:
    message = card.message
    return {
        **message.model_dump(mode="json", include={"time", "file", "seconds", "confidence"}),
        "id": message.id,
        "place": card.place,
        "sender": printable(message.sender),
        "name": printable(message.name or ""),
        "has_sound": message.has_sound,
        "caption": shown(card.caption[:_SHOWN_CHARACTERS]),
        "is_cut": len(card.caption) > _SHOWN_CHARACTERS,
        "caption_source": card.caption_source,
        "wants_caption": card.wants_caption,
        "doubts": message.doubts or [],
        "missing": [printable(sentence) for sentence in message.missing],
        "is_fuller": message.replaces is not None,
        "handled": card.handled and card.handled.isoformat(),
        "replies": [reply.model_dump(mode="json", exclude={"kind", "letter"}) for reply in card.replies.values()],
    }
