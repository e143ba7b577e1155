"""A sender's first use of the static site, with no network, by touch and by keyboard."""

import soundfile

import vocoder
from page.stand_ins import REFUSED_CLIPBOARD, SHARE_SHEET
from services.serving import until
from web.browsers import Host

FIRST, LAST = ".sent:first-child", ".message:last-child"


def test_two_messages_leave_by_the_share_sheet_and_a_refused_clipboard_and_one_comes(browser, speech, tmp_path):
    soundfile.write(note := tmp_path / "note.wav", speech[0][:48000], 16000)
    with Host() as host:
        browser.open(host.url, f"{SHARE_SHEET}; {REFUSED_CLIPBOARD}")
        browser.sees("#offline .ready")
    browser.screenshot("sender-welcome")
    browser.tap("#add-name")
    browser.call("type", "#name", "<i>Ann")
    browser.screenshot("sender-settings")
    browser.call("press", "Enter", "#settings .close")
    browser.call("select", "#link", "aprs")
    browser.call("upload", "#files", str(note))
    browser.sees(f"{FIRST}:has(.track .hint:not(:empty))", "Ready to send")
    assert browser.texts(f"{FIRST} h2") == ["You, as <i>Ann"]
    packets, share = browser.texts(".packets code"), ".packets li:not(.gone) [data-icon=share]"
    count = len(packets)
    assert count > 1

    # The last packet never goes. A share that the user closes does not count.
    browser.evaluate("window.closesSheet = true")
    browser.tap(share)
    browser.evaluate("window.closesSheet = false")
    for number in range(1, count):
        browser.tap(share)
        browser.sees(FIRST, f"{number} of {count} packets sent")
    assert browser.evaluate("shared") == packets[:-1]
    browser.wait_until_written()
    browser.call("reload")
    browser.sees("body.ready", f"{count - 1} of {count} packets sent")
    browser.tap("[data-key='Add repair packets']")
    browser.sees(".enough", f"Any {count} of these {count + 1} packets are enough.")
    browser.screenshot("sender-repair")
    browser.call("press", "Enter", "[data-key='Copy: Repair packet 1']")
    browser.sees("#copying", "copy it yourself")
    browser.screenshot("sender-copying")
    mended = vocoder.inspect([*packets[:-1], browser.evaluate("document.getElementById('to-copy').value")])
    assert (mended.complete, mended.sender) == (True, "<i>Ann")
    browser.call("press", "c", None, "Control")
    browser.call("press", "Escape")
    browser.sees(FIRST, f"{count} of {count + 1} packets sent")

    # The second message goes elsewhere, with typed words. The first stays as it was sent.
    browser.call("select", "#link", "meshtastic-chat")
    browser.call("upload", "#files", str(note))
    browser.sees(LAST, "Meshtastic app, in a chat")
    browser.call("press", "Enter", f"{LAST} .head button")
    browser.screenshot("sender-menu")
    browser.call("press", "Enter", f"{LAST} .menu [data-key='Type the words']")
    browser.call("type", f"{LAST} textarea", "Grid <b>4471")
    browser.screenshot("sender-words")
    browser.call("press", "Enter", f"{LAST} [data-key='Use these words']")
    browser.sees(f"{LAST}:has(.packets) .caption", "Grid <b>4471")
    assert vocoder.inspect(browser.texts(f"{LAST} .packets code")).caption == "Grid <b>4471"
    assert browser.texts(f"{FIRST} .packets code")[:count] == packets
    browser.call("press", " ", f"{LAST} [data-key=links]")
    browser.sees("#settings", "web address")  # since nobody else could open 127.0.0.1
    browser.call("press", "Escape")

    browser.tap("#paste")
    browser.sees("#notice", "Paste into the box instead.")
    browser.screenshot("sender-paste")
    browser.call("type", "#pasted", vocoder.say("Got it.", sender="Bo", link="aprs").decode())
    browser.tap("#paste-form button")
    browser.sees(".complete", "Got it.")
    until(lambda: browser.evaluate("speaker.played.length"))
    until(lambda: browser.texts(".message h2") == ["You, as <i>Ann", "You, as <i>Ann", "Bo"])
    browser.screenshot("sender-end")
