"""What a person does with the page, whichever back end it has."""

import os
from pathlib import Path

from support import need_module

expect = need_module("playwright.sync_api").expect

PATIENCE_S = 90
PHONE = {"width": 390, "height": 664}  # what is left of a 390 × 844 screen under a browser's bars
CHROMIUM_FLAGS = ["--disable-gpu", "--disable-quic", "--use-fake-device-for-media-stream"]

_GIVE_FILES = """files => {
    const dataTransfer = new DataTransfer();
    for (const [name, bytes] of files) dataTransfer.items.add(new File([Uint8Array.from(bytes)], name));
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
}"""


def drop(page, files):
    page.evaluate(_GIVE_FILES, [[name, list(data)] for name, data in files.items()])


def paste(page, text):
    """Paste with the keyboard, by way of the real clipboard."""
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("Control+v")


def cards(page, kind=""):
    return page.locator(f".message{kind}:visible")


def press(within, name):
    within.get_by_role("button", name=name, exact=True).click()


def from_menu(card, name):
    if not card.locator(".menu button").count():
        press(card, "More for this message")
    press(card.locator(".menu"), name)


def download(page, action):
    with page.expect_download() as started:
        action()
    return Path(started.value.path()).read_bytes()


def lines(card):
    """Return the packets that a card offers, once it has them."""
    card.locator(".packets").first.wait_for()
    return card.locator(".packets code").all_text_contents()


def wait_until_written(page):
    """A change shows a few milliseconds before it is on the disk, which is less than a person takes to reload."""
    page.evaluate("async () => (await import('./static/store.js')).flush()")


def reload(page):
    wait_until_written(page)
    page.reload()
    page.locator("body.ready").wait_for()


def assert_on_screen(page, *selectors):
    for selector in selectors:
        expect(page.locator(selector).first).to_be_in_viewport(ratio=0.99)


def screenshot(page, name, **options):
    """With VOCODER_SCREENSHOTS set to a folder, leave a picture there."""
    if folder := os.environ.get("VOCODER_SCREENSHOTS"):
        page.screenshot(path=Path(folder) / f"{name}.png", **options)
