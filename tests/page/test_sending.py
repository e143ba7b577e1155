"""Recordings going out from the page, with the services behind it. Its packets are compared with the library's."""

import io
import re

import numpy as np
import pytest
import soundfile
from matplotlib.image import imread

import vocoder
from page.stand_ins import MICROPHONE, REFUSED_CLIPBOARD, SHARE_SHEET
from page.using import (
    PHONE,
    assert_on_screen,
    cards,
    download,
    drop,
    expect,
    from_menu,
    lines,
    press,
    reload,
    screenshot,
)
from services.serving import until
from vocoder.options import LINKS


def encoded(path, **options):
    return vocoder.encode(*vocoder.read_audio(path), fec=200, **options or {"link": "sms"})


def speech_of(packets):
    return [packet for packet in packets if vocoder.packet_info(packet).kind.name != "REPAIR"]


def give(page, note, link=None):
    if link:
        page.get_by_label("Where is it going?").select_option(link)
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Open a recording or packets").press("Enter")
    chooser.value.set_files(note)
    return cards(page, ".sent").first


def speak_for(page, seconds):
    """Wait until so much of the take is stored. On a busy machine, the sound lags behind the page's clock."""
    stored_s = """async () => {
        const [store, sound] = await Promise.all([import("./static/store.js"), import("./static/sound.js")]);
        const samples = await sound.readSamples(await store.readSound(store.all().at(-1).sound));
        return (samples?.length ?? 0) / sound.SAMPLE_RATE;
    }"""
    expect(page.get_by_role("timer")).to_have_text(re.compile(rf"^0:(0[{seconds}-9]|[1-5])"))
    until(lambda: page.evaluate(stored_s) >= seconds)


def recording_of(page, card):
    return soundfile.read(io.BytesIO(download(page, lambda: from_menu(card, "Save the recording"))))[0]


def test_packets_that_have_gone_never_change_and_later_repair_packets_repair_them(visit, service, note):
    page = visit(service, permissions=["clipboard-read", "clipboard-write"], viewport=PHONE, script=SHARE_SHEET)
    card = give(page, note)
    assert lines(card) == speech_of(encoded(note).decode().split())
    page.get_by_label("Where is it going?").select_option(label="APRS message")
    speech = speech_of(encoded(note, link="aprs").decode().split())
    expect(page.locator(".packets code")).to_have_text(speech)
    assert len(speech) == 2
    press(card, "Copy: Packet 1 of 2")
    expect(card.get_by_label("Sent: Packet 1 of 2")).to_be_checked()
    expect(card.get_by_role("button", name="Copy: Packet 1 of 2")).to_be_focused()
    assert page.evaluate("navigator.clipboard.readText()") == speech[0]

    reload(page)
    assert_on_screen(page, ".packets li:not(.gone)")
    page.evaluate("closesSheet = true")
    press(card, "Share: Packet 2 of 2")
    press(card, "Add repair packets")
    expect(card).to_contain_text("1 of 3 packets sent")
    expect(card).to_contain_text("Any 2 of these 3 packets are enough.")
    page.evaluate("closesSheet = false")
    press(card, "Share: Repair packet 1")
    expect(card).to_contain_text("2 of 3 packets sent")
    assert vocoder.inspect([speech[0], *page.evaluate("shared")]).complete
    screenshot(page, "sending")

    page.evaluate(REFUSED_CLIPBOARD)
    press(card, "Copy: Packet 2 of 2")
    expect(page.get_by_role("dialog").get_by_role("textbox")).to_have_value(speech[1])
    page.keyboard.press("Control+c")
    page.keyboard.press("Escape")
    expect(card).to_contain_text("3 of 3 packets sent")

    press(card, "More for this message")
    card.get_by_label("Send it another way").select_option("lorawan")
    binary, other = speech_of(vocoder.packets(encoded(note, link="lorawan"))), cards(page).nth(1)
    assert download(page, lambda: press(other, f"Save: Packet 1 of {len(binary)}")) == binary[0]
    press(other, f"Share: Packet 2 of {len(binary)}")
    expect(other).to_contain_text(f"2 of {len(binary)} packets sent")
    assert bytes(page.evaluate("shared.at(-1)")) == binary[1]
    assert lines(card)[:2] == speech
    page.set_viewport_size({"width": 320, "height": 640})
    assert page.evaluate("Math.max(...[document.body, scroller].map(each => each.scrollWidth))") == 320


def test_typed_words_and_a_name_belong_to_one_message_and_links_fit(visit, service, note):
    page, words = visit(service), "zebra crossing yellow submarine"
    card = give(page, note, "inreach")
    before = lines(card)
    from_menu(card, "Type the words")
    page.keyboard.type(words)
    reload(page)
    expect(card.locator(".packets")).to_have_count(0)  # they are not what is being typed
    drop(page, {"<b>next.wav": note.read_bytes()})
    press(card, "Use these words")
    expect(card).to_contain_text("Some of the words and the sound disagree")
    assert vocoder.inspect(lines(card)).caption == words
    second = cards(page).nth(1)
    assert lines(second) == before

    second.get_by_label("Send as links").click()
    page.get_by_label("The web address").fill("example.org/v/")
    page.get_by_label("Your name").fill("K2ABC")
    press(page.get_by_role("dialog"), "Close")
    expect(second.locator("code").first).to_contain_text("https://example.org/v/#")
    expect(second.locator("h2")).to_have_text("You, as K2ABC")
    assert lines(second) == speech_of(
        encoded(note, link="inreach", site="example.org/v/", sender="K2ABC").decode().split()
    )


def test_a_take_outlives_a_double_tap_a_muted_take_a_reload_and_a_lost_microphone(visit, service):
    phone = {"viewport": PHONE, "has_touch": True, "color_scheme": "dark"}
    page = visit(service, permissions=["microphone"], script=MICROPHONE, **phone)
    page.on("dialog", lambda leaving: leaving.accept())
    assert_on_screen(page, "#record", "#paste", "#link")
    screenshot(page, "welcome")
    page.locator("#record").tap()
    speak_for(page, 2)
    screenshot(page, "recording")
    page.locator("#record").evaluate("button => { button.click(); setTimeout(() => button.click(), 200) }")
    first = lines(cards(page).first)
    assert sum(phoneme.name != "_" for phoneme in vocoder.inspect(first).phonemes) > 8
    assert_on_screen(page, ".play", ".packets li")

    page.evaluate("isMuted = true")
    page.wait_for_timeout(500)  # or the press is part of a double tap
    page.locator("#record").hover()
    page.mouse.down()
    speak_for(page, 1)
    page.mouse.up()
    expect(cards(page).nth(1)).to_contain_text("No speech was heard")

    page.evaluate("isMuted = false")
    endings = {
        "location.reload()": "The page was closed while recording",
        "track.stop(); track.dispatchEvent(new Event('ended'))": "The microphone was lost",
        "track.dispatchEvent(new Event('mute'))": "The microphone was lost",
        "const now = performance.now.bind(performance); performance.now = () => now() + 120e3": "limit of two minutes",
    }
    for number, (ending, notice) in enumerate(endings.items(), start=2):
        page.wait_for_timeout(500)  # or the press is part of a double tap
        page.locator("#record:enabled").press("Space")
        speak_for(page, 1)
        page.evaluate(f"() => {{ {ending} }}")
        expect(cards(page).nth(number)).to_contain_text(notice)
        assert vocoder.inspect(lines(cards(page).nth(number))).seconds > 0.95
    assert cards(page).first.locator("code").all_text_contents() == first


def test_each_link_has_a_plain_name_and_the_meter_never_promises_too_few_packets(visit, service, speech):
    page = visit(service)
    names = {option.get_attribute("value"): option.text_content() for option in page.locator("#link option").all()}
    assert names.keys() == {*LINKS, "rate"}
    assert not names.keys() & names.values()
    assert names["meshtastic-chat"] == "Meshtastic app, in a chat"
    assert names["meshtastic"] == "Meshtastic data, not for its app"

    show = "async seconds => (await import('./static/meter.js')).showMeter(seconds)"
    for link, sender in [("sms", ""), ("aprs", "K2ABC")]:
        page.evaluate("name => localStorage.setItem('vocoder-name', name)", sender)
        page.get_by_label("Where is it going?").select_option(link)
        holds_s = float(re.search(r"holds (\S+) s", page.get_by_role("timer").inner_text())[1])
        for seconds in (holds_s - 0.1, holds_s + 0.2, 9):
            page.evaluate(show, seconds - 0.3)  # Stopping takes that long.
            shown = page.get_by_role("timer").inner_text()
            counts = [1] if seconds < holds_s else [int(count) for count in re.findall(r" (\d+)", shown)]
            assert ("in one packet" in shown) == (seconds < holds_s)
            options = {"link": link, "sender": sender or None, "fec": 200, "effort": "fast"}
            packets = vocoder.encode(speech[0][: int(16000 * seconds)], 16000, **options).split()
            assert 0.8 * min(counts) <= len(speech_of(packets)) <= max(counts), (link, seconds)


def test_a_doubted_passage_is_checked_on_the_timeline_and_said_again(visit, service, note):
    def with_doubts(route):
        route.fulfill(json=route.fetch().json() | {"doubts": [[0.2, 0.3], [1.4, 1.6]]})

    page = visit(service, permissions=["microphone"], viewport=PHONE, has_touch=True)
    page.route("**/v1/encode*", with_doubts)
    page.locator("#record").tap()
    speak_for(page, 3)
    page.locator("#record").tap()
    card = cards(page).first
    before, packets = recording_of(page, card), lines(card)
    press(card, "More for this message")
    expect(card).to_contain_text("2 passages may be misheard.")
    mark = card.locator("mark").last.bounding_box()
    page.evaluate("times = []; speaker.addEventListener('timeupdate', () => times.push(speaker.currentTime))")
    page.touchscreen.tap(mark["x"] + mark["width"] / 2, mark["y"] + mark["height"] / 2)
    expect(card).to_contain_text("Passage 2 of 2, at 1.4 s")
    page.wait_for_function("() => speaker.paused && speaker.played.length")
    assert 1.24 < page.evaluate("Math.min(...times)") < 1.6 < page.evaluate("speaker.currentTime") < 2.9
    screenshot(page, "doubt")

    press(card, "Say it again")
    speak_for(page, 2)
    press(page, "Stop")
    expect(card.get_by_role("button", name="Undo the new passage")).to_be_visible()
    expect(cards(page)).to_have_count(1)
    after = recording_of(page, card)
    kept = round(0.85 * 16000)  # A passage grows by at most half a second at each end.
    np.testing.assert_allclose(after[:kept], before[:kept], atol=1e-4)
    np.testing.assert_allclose(after[-kept:], before[-kept:], atol=1e-4)
    assert len(after) != len(before)
    assert vocoder.inspect(lines(card)).seconds == pytest.approx(len(after) / 16000, abs=0.02)
    press(card, "Undo the new passage")
    expect(card.locator("code")).to_have_text(packets)


def test_a_full_storage_is_told_of_and_costs_nothing_once_there_is_room(visit, service, note):
    page = visit(service)
    session = page.context.new_cdp_session(page)
    session.send("Storage.overrideQuotaForOrigin", {"origin": service, "quotaSize": 1})
    reload(page)
    packets = lines(card := give(page, note))
    expect(card).to_contain_text("This is not kept")
    session.send("Storage.overrideQuotaForOrigin", {"origin": service})
    page.evaluate("dispatchEvent(new Event('focus'))")
    expect(card).not_to_contain_text("This is not kept")
    reload(page)
    assert lines(card) == packets
    assert download(page, lambda: from_menu(card, "Save the recording")) == note.read_bytes()


def test_the_keyboard_alone_sets_the_rate_plays_and_opens_the_librarys_details(visit, service, note):
    page = visit(service, permissions=[])

    def tab_to(name, *keys):
        for _ in range(60):
            page.keyboard.press("Tab")
            if page.evaluate("(e => e.id || e.ariaLabel || e.textContent)(document.activeElement)") == name:
                return [page.keyboard.press(key) for key in keys]
        pytest.fail(f"Tab does not reach {name}")

    tab_to("record", "Enter")
    expect(page.locator("#notice")).to_contain_text("The microphone is blocked")
    tab_to("link", "E")
    tab_to("bitrate", "End")
    lines(give(page, note))
    [data] = speech_of(vocoder.packets(encoded(note, bitrate=600)))
    assert download(page, lambda: tab_to("Save as a file", "Enter")) == data
    expect(page.locator(".track")).to_have_text("0:03")
    tab_to("Play", "Space")
    expect(page.get_by_role("button", name="Pause")).to_be_focused()
    tab_to("More for this message", "Enter")
    tab_to("Details", "Enter")

    inspection = vocoder.inspect(data)
    expect(page.locator("#phonemes")).to_have_text(" ".join(phoneme.ipa or "·" for phoneme in inspection.phonemes))
    shown = [float(cell.replace(",", "")) for cell in page.locator("#bits tbody td:nth-child(3)").all_inner_texts()]
    assert shown == pytest.approx(sorted(inspection.bits.values(), reverse=True), abs=0.51)
    # Both spectrograms are bright where there is speech, and the pitch is drawn over each.
    pixels = imread(io.BytesIO(page.locator("canvas").screenshot()))[..., :3]
    for rows, samples in ((pixels[4:166], soundfile.read(note)[0]), (pixels[212:374], vocoder.decode(data)[0])):
        brightness = [part.mean() for part in np.array_split(rows[..., 0], 30, axis=1)]
        slopes = np.diff(samples, prepend=0)  # The picture lifts high frequencies as this does.
        assert np.corrcoef(brightness, np.log(slopes.reshape(30, -1).std(axis=1) + 1e-3))[0, 1] > 0.7
        pitch_columns = ((rows[:, :-60, 0] < 0.5) & (rows[:, :-60, 1] > 0.8)).any(axis=0)
        assert all(pitch_columns[int(p.time / 3 * rows.shape[1])] for p in inspection.pitch if p.time < 2.7)
    tab_to("zoom-in", "Enter")
    assert page.locator("#timeline").evaluate("t => t.scrollWidth / t.clientWidth") == pytest.approx(2, abs=0.01)


def test_a_text_is_spoken_at_the_chosen_speed(visit, service):
    page, lengths = visit(service), []
    press(page, "Settings")
    for speed in ("Slow", "Fast"):
        page.get_by_label("Speed").select_option(label=speed)
        page.get_by_label("English text").press("Enter")
        lengths.append(soundfile.info(io.BytesIO(download(page, page.locator("#save-said").click))).duration)
    assert lengths[0] / lengths[1] == pytest.approx(1.25 / 0.8, rel=0.15)


def test_two_services_ask_for_their_key_and_an_encoder_alone_still_gives_packets(visit, separate, note):
    page = visit(separate[1])
    card = give(page, note)
    for message, key in [("Enter the API key", "barley"), ("The API key was refused", "sesame")]:
        expect(card).to_contain_text(message)
        expect(page.get_by_label("API key")).to_be_focused()
        page.keyboard.type(f"{key}\n")
    assert lines(card) == speech_of(encoded(note).decode().split())
    expect(card.locator(".track")).to_have_text("0:03")

    alone = visit(separate[0])
    offer = alone.request.get(f"{separate[0]}/v1/models").json()
    alone.route("**/v1/models", lambda route: route.fulfill(json=offer | {"decoder_url": None}))
    reload(alone)
    expect(alone.locator("#service-notice")).to_contain_text("VOCODER_DECODER_URL")
    alone.get_by_label("API key").fill("sesame")
    assert lines(give(alone, note)) == lines(card)
