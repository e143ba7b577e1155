"""Packets as web links: they fit, chat programs keep them whole, and the finder reads them back."""

import base64
import random
import re
from urllib.parse import unquote, urlsplit

import pytest

import vocoder
from vocoder.model.catalogue import load_model
from vocoder.options import LINKS
from vocoder.packet.header import write_whole
from vocoder.packet.text import binary_form
from vocoder.packet.web_link import link_room, site_address, to_link
from vocoder.receive.split import split

SITE = "https://example.org/v/"
# The printable ASCII of GSM 03.38's basic set, less what APRS forbids.
COUNTS_ONE = set(map(chr, range(0x20, 0x7F))) - set("^{}\\[]~|`")
# What RFC 3986 allows in a fragment. A chat program's link ends at the last letter or digit.
TAPPED = re.compile(r"https://[^#\s]+#(?:[\w+/]|%[0-9A-F]{2})*\b")


def test_the_room_is_the_most_that_always_fits():
    worst = [len(to_link(b"\xff" * size, SITE)) for size in range(1, 200)]
    for characters in range(260):
        assert link_room(characters, SITE) == sum(length <= characters for length in worst)


@pytest.mark.parametrize("typed", [SITE, "example.org", "https://пример.рф/~é[1]/a%20b/?x=%41&y#old"])
def test_links_are_tapped_whole_and_found_in_a_chat(typed):
    draw, address = random.Random(1), site_address(typed)
    fingerprint = load_model("world").fingerprint
    packets = [write_whole(3, fingerprint, draw.randbytes(draw.randrange(1, 40))) for _ in range(400)]
    links = [to_link(packet, address).decode() for packet in packets]
    assert {link[-3:] for link in links} >= {"%2B", "%2F"}
    chat = "".join(f"[14:{at % 60:02}] Ann: listen ({link}).\n" for at, link in enumerate(links))
    assert TAPPED.findall(chat) == links
    assert set("".join(links)) <= COUNTS_ONE
    assert [base64.b64decode(unquote(urlsplit(link).fragment)[1:] + "==") for link in links] == packets
    assert [found.data for found in split(chat)] == [binary_form(link.encode()) for link in links] == packets


@pytest.mark.parametrize("link", [name for name in LINKS if name != "lorawan"])
def test_each_link_fits_and_the_message_is_whole(link):
    text = "Meet at the north gate at half past two, and bring the long rope"
    data = vocoder.say(text, link=link, site=SITE, fec=50, sender="Ann")
    assert all(line.startswith(f"{SITE}#") and len(line) <= LINKS[link].size for line in data.decode().splitlines())
    found = vocoder.inspect(data.splitlines()[:0:-1])
    assert (found.complete, found.caption, found.sender) == (True, text, "Ann")


def test_max_bytes_counts_the_address():
    assert 90 < len(vocoder.say("Meet at the north gate at half past two", site=SITE, max_bytes=110)) <= 110


@pytest.mark.parametrize(("link", "site"), [("lorawan", SITE), ("aprs", SITE + "x" * 20), ("sms", SITE + "~" * 40)])
def test_an_address_that_leaves_no_room_is_refused(link, site):
    with pytest.raises(vocoder.BudgetError, match="shorter address"):
        vocoder.Encoder(16000, link=link, site=site)


@pytest.mark.parametrize(
    "site", ["", "https://", "javascript:alert(1)", "ftp://a.org", "https://me:pw@a.org", "a.org/\nb", "a..org", 5]
)
def test_what_is_no_web_address_is_refused(site):
    with pytest.raises(vocoder.OptionError, match="`site` must be"):
        vocoder.Encoder(16000, site=site)
