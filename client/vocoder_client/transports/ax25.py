"""AX.25 UI frames, and the APRS messages that they may hold (APRS Protocol Reference 1.0, chapters 14 and 17).

frame    destination  source  up to 8 digipeaters  control  protocol id  information
message  `:`  the addressee, padded to 9 characters  `:`  up to 67 characters
"""

import re
from typing import NamedTuple

from vocoder.errors import OptionError
from vocoder.packet.text import is_text

MOST_DIGIPEATERS = 8
_UI, _POLL_BIT, _NO_LAYER_3 = 0x03, 0x10, 0xF0
_COMMAND_BIT, _RESERVED_BITS, _LAST_ADDRESS_BIT = 0x80, 0x60, 0x01
_REPEATED_BIT = 0x80  # in a digipeater's address
_ADDRESS_BYTES = 7
_CALL = r"[A-Z0-9]{1,6}(-(1[0-5]|[0-9]))?"
APRS_CHARACTERS = 67
_APRS_DESTINATION = "APZVOC"  # APRS names the program there, and APZ marks one that is not registered
# An internet gateway transmits a message behind `}` and its original sender's header.
_APRS_MESSAGE = re.compile(rb"(?:\}(?P<source>[A-Z0-9-]{1,9})>[^:]*:)?:(?P<to>[ -~]{9}):(?P<text>.*)", re.DOTALL)


class Frame(NamedTuple):
    """Of an APRS message, `to` is its addressee and `data` its text."""

    source: str
    to: str
    via: list[str]
    data: bytes
    is_repeated: bool = False  # by a digipeater


def call_sign(text: str) -> str:
    """Return a call sign as it is read off the air.

    >>> call_sign(" k2abc-0"), call_sign("K2ABC-7")
    ('K2ABC', 'K2ABC-7')
    """
    if not is_call_sign(call := text.strip().upper()):
        raise OptionError(
            f"{text!r:.40} is not a call sign. Give up to six letters and digits, then perhaps -1 to -15."
        )
    return call.removesuffix("-0")


def is_call_sign(text: str) -> bool:
    return bool(re.fullmatch(_CALL, text))


def write_frame(frame: Frame) -> bytes:
    """A text packet that fits an APRS message goes as one: bare, its `%` would mark a direction finder's report."""
    source, to, via, data, _ = frame
    if is_text(data) and len(data) <= APRS_CHARACTERS:
        to, data = _APRS_DESTINATION, f":{to:9}:".encode() + data
    addresses = bytearray(b"".join(map(_write_address, [to, source, *via])))
    addresses[_ADDRESS_BYTES - 1] |= _COMMAND_BIT
    addresses[-1] |= _LAST_ADDRESS_BIT
    return bytes([*addresses, _UI, _NO_LAYER_3]) + data


def read_frame(raw: bytes) -> Frame | None:
    """Return a UI frame, or None for any other kind."""
    end = next((at + 1 for at, byte in enumerate(raw) if byte & _LAST_ADDRESS_BIT), 0)
    if end < 2 * _ADDRESS_BYTES or end % _ADDRESS_BYTES or len(raw) < end + 2 or raw[end] & ~_POLL_BIT != _UI:
        return None
    to, source, *via = (_read_address(raw[at : at + _ADDRESS_BYTES]) for at in range(0, end, _ADDRESS_BYTES))
    if message := _APRS_MESSAGE.fullmatch(data := raw[end + 2 :]):
        source, to, data = (message["source"] or b"").decode() or source, message["to"].decode(), message["text"]
    is_repeated = bool(via and raw[3 * _ADDRESS_BYTES - 1] & _REPEATED_BIT)
    return Frame(source, to.rstrip().upper(), via, data, is_repeated)


def _write_address(call: str) -> bytes:
    letters, _, ssid = call.partition("-")
    return bytes([*(letter << 1 for letter in letters.ljust(6).encode()), _RESERVED_BITS | int(ssid or 0) << 1])


def _read_address(address: bytes) -> str:
    call, ssid = bytes(letter >> 1 for letter in address[:-1]).decode().rstrip(), address[-1] >> 1 & 0xF
    return f"{call}-{ssid}" if ssid else call
