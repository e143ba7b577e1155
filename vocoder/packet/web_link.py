"""A packet as a web link: the site's address, `#`, and the text form with its mark escaped.

A browser sends no fragment to the host. Chat programs end a link at a bare `%`, and leave a last `+` or `/` out of it,
so those are escaped. Every reader undoes a URL's escapes, and takes the address for prose.
"""

import re
from urllib.parse import quote, urlsplit

from vocoder.errors import OptionError
from vocoder.packet.text import to_text

_MARK = "#%25"
# Each is one character in GSM-7, allowed in APRS, and left in a link by chat programs.
_KEPT = "/?&=%+,;:@$!"
_HOST = re.compile(r"[a-z0-9._-]+(:\d{1,5})?")
_LINK = re.compile(rb"\s*(https?://[^\s#]+)#%25")


def site_address(typed: str) -> str:
    """Return an address as it begins each link: in characters that every link counts as one, and with no fragment.

    >>> site_address(" Example.org "), site_address("http://example.org/~ann/é#top")
    ('https://example.org/', 'http://example.org/%7Eann/%C3%A9')
    """
    text = typed.strip().partition("#")[0]
    try:
        scheme, host, path, query, _ = urlsplit(text if "://" in text else f"https://{text}")
        host = host.encode("idna").decode().lower()
        rest = quote((path or "/") + f"?{query}" * bool(query), _KEPT).replace("~", "%7E")
    except ValueError:
        scheme = host = rest = ""
    if scheme not in ("http", "https") or not _HOST.fullmatch(host) or len(text.split()) > 1:
        raise OptionError("`site` must be a web address with no space or password, such as https://example.org/v/.")
    return f"{scheme}://{host}{rest}"


def to_link(packet: bytes, address: str) -> bytes:
    """Return a binary packet as a link, without a newline.

    >>> to_link(b"\\x88\\x00\\x3e", "https://example.org/")
    b'https://example.org/#%25iAA%2B'
    """
    digits = to_text(packet)[1:].decode()
    return f"{address}{_MARK}{digits[:-1]}{quote(digits[-1], safe='')}".encode()


def link_room(characters: int, address: str) -> int:
    """Return the size up to which every packet's link fits this many characters."""
    digits = characters - len(address + _MARK)
    # Only a packet of 3n bytes, which has 4n digits, can end in `+` or `/`. The escape then takes two more.
    return max(0, digits * 3 // 4 - (digits % 4 < 2))


def site_of(data: bytes) -> str | None:
    """Return the address with which a bitstream of links begins, or None for any other."""
    return link[1].decode(errors="replace") if (link := _LINK.match(data)) else None
