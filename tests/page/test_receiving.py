"""Packets coming in to the page, with the services behind it. What it shows is compared with the library's results."""

import io
from base64 import b64encode
from itertools import chain, zip_longest
from urllib.parse import quote

import numpy as np
import soundfile

import vocoder
from format import vectors
from page.stand_ins import REFUSED_CLIPBOARD
from page.using import (
    PHONE,
    assert_on_screen,
    cards,
    download,
    drop,
    expect,
    from_menu,
    paste,
    press,
    reload,
    wait_until_written,
)
from vocoder.packet.text import to_text

COUNT_PLAYS = "window.plays = 0; document.addEventListener('play', () => window.plays++, true)"


def lines_of(name):
    return [to_text(packet).decode() for packet in vocoder.packets(vectors.bitstream(name))]


def saved_packets(page, card):
    return download(page, lambda: from_menu(card, "Save the packets")).decode().split()


def spoilt(line):
    return line[:20] + line[20:24][::-1] + line[24:]


def test_a_chat_becomes_a_card_for_each_message_which_two_tabs_share(visit, service):
    people = {"Ann": "The bridge is closed today", "Bo": "Bring the long rope", "Célia": "Wait at the north gate"}
    sent = [vocoder.say(text, sender=name, link="aprs").decode().split() for name, text in people.items()]
    chat = [f"[14:02] Radio: {line}" for line in chain(*zip_longest(*sent)) if line]
    page = visit(service, viewport=PHONE)
    other = visit(service, context=page.context)
    paste(other, "\n".join([*chat, "Map at https://example.org/a%20b, 100% sure"]))
    expect(cards(page, ".complete").locator("h2")).to_have_text(list(people))
    expect(cards(page).locator(".caption")).to_have_text(list(people.values()))
    assert [saved_packets(page, card) for card in cards(page).all()] == sent

    press(page, "Search")
    for typed, found in [("ROPE bo", ["Bo"]), ("celia", ["Célia"]), ("helicopter", [])]:
        page.get_by_role("searchbox").fill(typed)
        expect(cards(page).locator("h2")).to_have_text(found)
    expect(page.get_by_text("No message has those words.")).to_be_visible()
    page.keyboard.press("Escape")

    from_menu(cards(page).nth(1), "Delete")
    expect(page.get_by_role("button", name="Undo")).to_be_focused()
    expect(cards(other).locator("h2")).to_have_text(["Ann", "Célia"])
    reload(page)
    press(page, "Undo")
    expect(cards(other).locator("h2")).to_have_text(list(people))
    from_menu(cards(page).first, "Delete")
    press(page, "Delete for good")
    reload(page)
    expect(cards(page).locator("h2")).to_have_text(["Bo", "Célia"])
    expect(page.get_by_role("button", name="Undo")).to_be_hidden()


def test_an_unfinished_message_spoils_no_other_and_a_good_copy_mends_it(visit, service):
    first, second, third, last = lines_of("hybrid-parts")
    page = visit(service, script=COUNT_PLAYS, viewport=PHONE, color_scheme="dark")
    paste(page, f"{spoilt(first)}\n{third}")
    expect(page.locator(".missing li")).to_have_text(
        ["Packets 1 to 2 are missing.", "The end is missing, from packet 4."]
    )
    expect(page.locator("#notice")).to_contain_text("A packet is damaged")
    paste(page, lines_of("world-100")[0])
    expect(cards(page, ".complete")).to_have_count(1)
    drop(page, {"2.wav": vocoder.packets(vectors.bitstream("hybrid-parts"))[1], "4.txt": last.encode("utf-16")})
    expect(page.locator(".missing li")).to_have_text(["Packet 1 is missing."])
    paste(page, f"> {first}")
    expect(cards(page, ".complete")).to_have_count(2)
    page.wait_for_function("() => plays === 2")
    paste(page, second)
    expect(page.locator("#notice")).to_have_text("You have that already.")
    expect(cards(page)).to_have_count(2)
    assert page.evaluate("plays") == 2

    speech, _ = soundfile.read(io.BytesIO(download(page, lambda: from_menu(cards(page).first, "Save the sound"))))
    np.testing.assert_allclose(speech, vocoder.decode(vectors.bitstream("hybrid-parts"))[0], atol=1e-4)


def test_repair_packets_and_live_streams_come_one_at_a_time_in_any_order(visit, service):
    page, repaired, live = visit(service), lines_of("world-repair"), lines_of("world-live")
    paste(page, repaired[-1])
    expect(cards(page, ".received")).to_contain_text("cannot be played alone")
    for line in [*repaired[1:-1], *reversed(live)]:
        paste(page, line)
        wait_until_written(page)
    expect(cards(page, ".complete")).to_have_count(2)
    expect(cards(page)).to_have_count(2)
    assert [{*saved_packets(page, card)} for card in cards(page).all()] == [{*repaired[1:]}, {*live}]


def test_what_is_pasted_outlives_a_reload_while_it_is_read_and_a_service_that_is_away(visit, service):
    page = visit(service)
    page.route("**/v1/messages*", lambda route: None, times=1)
    paste(page, lines_of("world-100")[0])
    expect(cards(page, ".pasted")).to_contain_text("Reading…")
    page.route("**/v1/messages*", lambda route: route.abort(), times=1)
    reload(page)
    expect(page.locator(".problem")).to_contain_text(f"The service at {service} did not answer")
    press(page, "Try again")
    expect(cards(page, ".complete")).to_have_count(1)

    own = to_text(vectors.bitstream("classic-own")).decode()
    paste(page, own)
    expect(page.locator(".problem")).to_contain_text("another version of the codec")
    assert saved_packets(page, cards(page).last) == [own]


def test_paste_plays_once_however_it_is_tapped_and_says_why_it_found_nothing(visit, service):
    page = visit(service, script=COUNT_PLAYS, permissions=["clipboard-read", "clipboard-write"], has_touch=True)
    page.evaluate("text => navigator.clipboard.writeText(text)", lines_of("world-100")[0])
    for _ in range(2):
        page.locator("#paste").tap()
    page.wait_for_function("() => document.getElementById('speaker').ended")
    assert (page.evaluate("plays"), cards(page).count()) == (1, 1)

    page.route("**/v1/messages*", lambda route: route.abort())  # what is no packet never leaves the page
    page.evaluate("navigator.clipboard.writeText('my password')")
    press(page, "Paste")
    expect(page.locator("#notice")).to_contain_text("There is no packet in that")
    page.unroute("**/v1/messages*")
    page.evaluate("""async () => {
        const canvas = new OffscreenCanvas(2, 2);
        canvas.getContext("2d");
        await navigator.clipboard.write([new ClipboardItem({"image/png": await canvas.convertToBlob()})]);
    }""")
    press(page, "Paste")
    expect(page.locator("#notice")).to_contain_text("The clipboard holds no text")
    page.keyboard.press("Control+v")
    expect(page.locator("#notice")).to_have_text("image.png is neither a recording nor packets.")

    page.evaluate(REFUSED_CLIPBOARD)
    press(page, "Paste")
    expect(page.locator("#notice")).to_contain_text("did not give the clipboard")
    expect(page.get_by_label("Packets", exact=True)).to_be_focused()
    page.keyboard.insert_text(lines_of("hybrid-160")[0])
    reload(page)
    press(page, "Done")
    expect(cards(page, ".complete")).to_have_count(2)


def test_links_collect_a_message_for_a_visitor_and_leave_the_address(visit, service):
    first, *rest = lines_of("world-parts")
    page = visit(f"{service}/#{quote(first)}", viewport=PHONE)
    expect(page.locator(".missing")).to_have_text("The end is missing, from packet 2.")
    assert_on_screen(page, ".message")
    expect(page).to_have_url(f"{service}/")
    for line in rest:
        visit(f"{service}/#{quote(line)}", context=page.context)
    expect(cards(page, ".complete")).to_have_count(1)
    reload(page)
    expect(page.get_by_label("Where is it going?")).to_be_hidden()
    assert not page.locator("#speaker").evaluate("audio => audio.played.length")
    press(page, "Reply")
    expect(page.get_by_label("Where is it going?")).to_be_focused()


def test_page_storage_1_opens_whole(visit, service):
    """Release 1.1 kept the chosen link, and each paste or file of an unfinished message in base64."""
    parts = lines_of("hybrid-parts")
    inputs = [f"Ann, 14:02\n{parts[3]}\n".encode(), vocoder.packets(vectors.bitstream("hybrid-parts"))[1]]
    inputs.append(f"{lines_of('world-parts')[0]}\n".encode())
    stored = {"vocoder-link": "inreach", "vocoder-packets": " ".join(b64encode(each).decode() for each in inputs)}
    origins = [{"origin": service, "localStorage": [{"name": name, "value": text} for name, text in stored.items()]}]
    page = visit(service, storage_state={"cookies": [], "origins": origins})
    expect(cards(page, ".received")).to_have_count(2)
    reload(page)
    expect(page.get_by_label("Where is it going?")).to_have_value("inreach")
    assert [saved_packets(page, card) for card in cards(page).all()] == [parts[1::2], lines_of("world-parts")[:1]]
    assert page.evaluate("Object.keys(localStorage)") == ["vocoder-link"]


def test_a_strangers_name_and_caption_stay_text_even_with_no_storage(visit, service):
    caption = "<img src=x onerror=document.title=1> grid \u202e4471"
    data = vocoder.say("Go", caption=caption, sender="<b>K2ABC</b>", as_text=True)
    refuse = "indexedDB.open = () => { throw new DOMException('', 'SecurityError') }"
    page = visit(service, script=refuse)
    paste(page, data.decode())
    expect(cards(page).locator("bdi")).to_have_text(["<b>K2ABC</b>", caption.replace("\u202e", "\ufffd")])
    expect(cards(page).locator("img, b")).to_have_count(0)
    expect(page.get_by_text("The browser lets this page keep nothing.")).to_be_visible()

    paste(page, lines_of("note-whole")[0])
    press(cards(page, ".received").nth(1), "Check")
    expect(cards(page).last).to_contain_text("Passage 1 of 1, at 0.0 s")
    expect(page.get_by_role("button", name="Say it again")).to_have_count(0)
