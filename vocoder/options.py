"""The encoder's options, checked, and the constants that a thin client needs. It imports nothing heavy."""

import math
import re
from dataclasses import dataclass
from numbers import Integral, Real

from vocoder.errors import BudgetError, LimitError, OptionError
from vocoder.message import PAUSE_NAME as PAUSE_NAME
from vocoder.message import SAMPLE_RATE as SAMPLE_RATE
from vocoder.message import TICK_MS as TICK_MS
from vocoder.message import TICK_SAMPLES as TICK_SAMPLES
from vocoder.packet.links import LINKS as LINKS
from vocoder.packet.note import MAX_CAPTION_CHARACTERS, MAX_NAME_CHARACTERS, SERIALS, Note
from vocoder.packet.text import text_room
from vocoder.packet.web_link import link_room, site_address

LOWEST_BITRATE, DEFAULT_BITRATE, HIGHEST_BITRATE = 100, 300, 600
LOWEST_LIVE_BITRATE = 150
SMALLEST_PACKET = 32
MOST_FEC_PERCENT = 200
SLOWEST, FASTEST = 0.25, 4.0  # of `speed`
EFFORTS = ("auto", "fast", "best")


def check_number(name: str, value: object, low: float, high: float = math.inf, whole: bool = False) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral if whole else Real) or not low <= value <= high:  # type: ignore[operator]
        kind = "a whole number" if whole else "a number"
        span = f"from {low:g} up" if high == math.inf else f"from {low:g} to {high:g}"
        raise OptionError(f"{name} must be {kind} {span}, not {value!r:.40}.")


@dataclass(frozen=True)
class EncodeOptions:
    bitrate: float | None = None
    max_bytes: int | None = None
    packet_size: int | None = None
    link: str | None = None
    fec: float = 0
    text: bool = False
    effort: str = "auto"
    live: bool = False
    transcript: str | None = None
    caption: bool | str = True
    sender: str | None = None
    serial: int | None = None
    receipt: bool = False
    site: str | None = None

    def __post_init__(self) -> None:
        if self.bitrate is not None:
            check_number("`bitrate`", self.bitrate, LOWEST_BITRATE, HIGHEST_BITRATE)
        if self.max_bytes is not None:
            check_number("`max_bytes`", self.max_bytes, 1, 1 << 40, whole=True)
        if self.packet_size is not None:
            check_number("`packet_size`", self.packet_size, SMALLEST_PACKET, whole=True)
        check_number("`fec`", self.fec, 0, MOST_FEC_PERCENT)
        if self.link is not None and self.link not in list(LINKS):
            raise OptionError(
                f"There is no link {self.link!r:.40}. Choose from {', '.join(LINKS)}, or give `packet_size`."
            )
        if self.effort not in EFFORTS:
            raise OptionError(f"`effort` must be 'auto', 'fast' or 'best', not {self.effort!r:.40}.")
        if self.text not in (False, True) or self.live not in (False, True):
            raise OptionError("`text` and `live` must each be True or False.")
        if not isinstance(self.transcript, str | None):
            raise OptionError(f"`transcript` must be a string, not {type(self.transcript).__name__}.")
        self._check_note()
        self._check_site()
        clashes = {
            "`bitrate` and `max_bytes` both set the rate": None not in (self.bitrate, self.max_bytes),
            "`link` and `packet_size` both set the packets' size": None not in (self.link, self.packet_size),
            "`live` sends each packet at once, so it takes no `link` or `packet_size`": (
                self.live and (self.link or self.packet_size)
            ),
            "`live` packets are too many to open as links to a `site`": self.live and self.site,
            "`live` cannot know the length that `max_bytes` needs": self.live and self.max_bytes,
            "`live` cannot wait for the words of a `transcript`": self.live and (self.transcript or "").strip(),
            "`live` carries a `sender` alone, and no `caption`, `serial` or `receipt`": (
                self.live and (self.written_caption or self.serial is not None or self.receipt)
            ),
        }
        for clash, found in clashes.items():
            if found:
                raise OptionError(f"{clash}. Give one of them.")
        if self.live and (self.bitrate or DEFAULT_BITRATE) < LOWEST_LIVE_BITRATE:
            raise OptionError(
                f"Live packets spend about 70 bit/s on headers, which leaves too little of {self.bitrate:g}. "
                f"Give `bitrate={LOWEST_LIVE_BITRATE}` or more, or leave out `live`."
            )

    def _check_note(self) -> None:
        if not isinstance(self.caption, bool | str):
            raise OptionError(f"`caption` must be a string, True or False, not {type(self.caption).__name__}.")
        if not isinstance(self.sender, str | None):
            raise OptionError(f"`sender` must be a string, not {type(self.sender).__name__}.")
        if len(self.sender or "") > MAX_NAME_CHARACTERS:
            raise OptionError(
                f"`sender` has {len(self.sender or '')} characters, and the limit is {MAX_NAME_CHARACTERS}. Shorten it."
            )
        if len(self.written_caption) > MAX_CAPTION_CHARACTERS:
            raise LimitError(
                f"`caption` has {len(self.written_caption)} characters, and the limit is {MAX_CAPTION_CHARACTERS}. "
                "Shorten it."
            )
        for name, text in {"caption": self.written_caption, "sender": self.sender or ""}.items():
            if re.search("[\ud800-\udfff]", text):
                raise OptionError(f"`{name}` holds bytes that are not Unicode text. Give it in UTF-8.")
        if self.serial is not None:
            check_number("`serial`", self.serial, 0, SERIALS - 1, whole=True)
        if self.receipt not in (False, True):
            raise OptionError("`receipt` must be True or False.")

    def _check_site(self) -> None:
        if not isinstance(self.site, str | None):
            raise OptionError(f"`site` must be a string, not {type(self.site).__name__}.")
        address, least = self.address, text_room(SMALLEST_PACKET - 1)
        if address and self.sent_size and self.binary_room(self.sent_size) < least:
            raise BudgetError(
                f"The address in `site` has {len(address)} characters, which leaves too few of a packet's "
                f"{self.sent_size} for speech. Give a shorter address or larger packets, or leave out `site`."
            )

    @property
    def address(self) -> str | None:
        """What each packet begins with, if they are web links."""
        return None if self.site is None else site_address(self.site)

    def binary_room(self, sent: int) -> int:
        """Return the bytes of a packet that takes `sent` as it is sent."""
        if address := self.address:
            return link_room(sent - 1, address)
        return text_room(sent - 1) if self.as_text else sent

    @property
    def written_caption(self) -> str:
        """The caption that the caller wrote, if any."""
        return self.caption if isinstance(self.caption, str) else ""

    @property
    def signature(self) -> Note:
        """What the message's note says of its sender."""
        return Note(self.sender or None, None if self.serial is None else int(self.serial), bool(self.receipt))

    @property
    def fills(self) -> bool:
        """Whether the bit rate follows from the message's length: with `max_bytes`, or a link and no `bitrate`."""
        return bool(self.max_bytes or (self.link and not self.bitrate))

    @property
    def as_text(self) -> bool:
        return self.text or self.site is not None or (self.link is not None and LINKS[self.link].text)

    @property
    def sent_size(self) -> int | None:
        """The most that one packet may take as it is sent: bytes, or characters with the line's end."""
        return self.packet_size if self.link is None else LINKS[self.link].size
