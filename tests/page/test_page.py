"""The page, used as a person would use it. What it shows is compared with the library's own results."""

import io
import re
from pathlib import Path

import numpy as np
import pytest
import soundfile
from matplotlib.image import imread

import vocoder
from support import need_module

expect = need_module("playwright.sync_api").expect

DROP = """files => {
    const dataTransfer = new DataTransfer();
    for (const [name, bytes] of files) dataTransfer.items.add(new File([Uint8Array.from(bytes)], name));
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
}"""


def encoded(path, **options):
    return vocoder.encode(*vocoder.read_audio(path), **options)


def drop(page, files):
    page.evaluate(DROP, [[name, list(data)] for name, data in files.items()])


def choose(page, path):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Choose a file").press("Enter")
    chooser.value.set_files(path)


def download(page, name):
    with page.expect_download() as started:
        page.get_by_role("link", name=name).press("Enter")
    return Path(started.value.path()).read_bytes()


def status(page):
    return page.locator("#progress").get_by_role("status")


def player(page, name):
    """Return the state of a player, once it knows its length."""
    return page.get_by_label(name, exact=True).evaluate("""async audio => {
        if (!audio.readyState) await new Promise(resolve => audio.onloadedmetadata = resolve);
        return {seconds: audio.duration, playing: !audio.paused, at: audio.currentTime};
    }""")


def picture(page):
    """Return the canvas as (row, column, RGB)."""
    return imread(io.BytesIO(page.locator("canvas").screenshot()))[..., :3]


def test_a_chosen_file_gives_the_librarys_bitstream_speech_phonemes_and_bits(visit, service, note):
    page = visit(service)
    choose(page, note)
    data = encoded(note)
    expect(status(page)).to_have_text(f"Encoded note.wav in {len(data)} bytes.")

    assert download(page, "Download bitstream") == data
    speech, _ = soundfile.read(io.BytesIO(download(page, "Download speech")))
    np.testing.assert_allclose(speech, vocoder.decode(data)[0], atol=1e-4)
    assert [player(page, name)["seconds"] for name in ("Original", "Decoded")] == pytest.approx([3, 3])

    inspection = vocoder.inspect(data)
    names = [phoneme.name.replace("_", "·") for phoneme in inspection.phonemes]
    assert page.locator("#phonemes").inner_text().split() == names
    shown = [float(cell) for cell in page.locator("#bits tbody td:nth-child(3)").all_inner_texts()]
    assert shown == pytest.approx(sorted(inspection.bits.values(), reverse=True), abs=0.5)
    expect(page.get_by_role("row", name="Total")).to_contain_text(f"{8 * len(data):,}")

    # Both spectrograms are bright where there is speech, and the pitch is drawn over each.
    pixels = picture(page)
    for rows, samples in ((pixels[:170], soundfile.read(note)[0]), (pixels[208:378], speech)):
        brightness = [part.mean() for part in np.array_split(rows[..., 0], 30, axis=1)]
        slopes = np.diff(samples, prepend=0)  # The picture lifts high frequencies as this does.
        assert np.corrcoef(brightness, np.log(slopes.reshape(30, -1).std(axis=1) + 1e-3))[0, 1] > 0.7
        pitch_columns = ((rows[:, :-60, 0] < 0.5) & (rows[:, :-60, 1] > 0.8)).any(axis=0)
        assert all(pitch_columns[int(p.time / 3 * rows.shape[1])] for p in inspection.pitch if p.time < 2.7)


def test_a_tone_is_drawn_at_its_frequency(visit, service, tmp_path):
    soundfile.write(tmp_path / "tone.wav", 0.5 * np.sin(2 * np.pi * 3000 * np.arange(44100) / 44100), 44100)
    page = visit(service)
    choose(page, tmp_path / "tone.wav")
    expect(status(page)).to_contain_text("Encoded")
    brightest_row = picture(page)[:170, 200:800, 0].mean(axis=1).argmax()
    assert 8000 * (1 - brightest_row / 170) == pytest.approx(3000, abs=100)


def test_the_microphone_is_recorded_and_encoded_on_a_phone(visit, service):
    phone = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}
    page = visit(service, permissions=["microphone"], color_scheme="dark", **phone)
    page.get_by_role("button", name="Record").tap()
    expect(page.get_by_role("timer")).to_have_text(re.compile(r"^([3-9]|\d\d+)\."))
    page.get_by_role("button", name="Stop").tap()
    expect(status(page)).to_contain_text("Encoded recording.wav")

    inspection = vocoder.inspect(download(page, "Download bitstream"))
    assert sum(phoneme.name != "_" for phoneme in inspection.phonemes) > 10
    assert player(page, "Original")["seconds"] == pytest.approx(inspection.seconds, abs=0.02)
    page.set_viewport_size({"width": 320, "height": 640})
    assert page.evaluate("document.documentElement.scrollWidth") == 320


def test_a_blocked_microphone_is_explained(visit, service):
    page = visit(service, permissions=[])
    page.get_by_role("button", name="Record").click()
    expect(page.get_by_role("alert")).to_contain_text("The microphone is blocked")


def test_the_keyboard_alone_sets_the_rate_and_plays(visit, service, note):
    page = visit(service)

    def tab_to(name):
        for _ in range(30):
            page.keyboard.press("Tab")
            if page.evaluate("document.activeElement.id") == name:
                return
        pytest.fail(f"Tab does not reach {name}")

    tab_to("choose")
    choose(page, note)
    expect(status(page)).to_contain_text("Encoded")
    tab_to("bitrate")
    page.keyboard.press("End")
    data = encoded(note, bitrate=600)
    expect(status(page)).to_have_text(f"Encoded note.wav in {len(data)} bytes.")
    tab_to("save-bitstream")
    assert download(page, "Download bitstream") == data
    tab_to("decoded")
    page.get_by_label("Decoded", exact=True).evaluate("audio => audio.loop = true")
    page.keyboard.press("Space")
    assert player(page, "Decoded")["playing"]
    page.keyboard.press("Space")

    tab_to("zoom-in")
    page.keyboard.press("Enter")
    tab_to("timeline")
    before, widths = page.locator("#timeline").evaluate("t => [t.scrollLeft, t.scrollWidth / t.clientWidth]")
    assert widths == pytest.approx(2, abs=0.01)
    page.keyboard.press("ArrowRight")
    expect(page.locator("#timeline")).not_to_have_js_property("scrollLeft", before)


def test_a_links_packets_are_shown_as_text_and_play_when_pasted(visit, service, note):
    page = visit(service)
    page.get_by_label("By link").check()
    page.get_by_label("Link", exact=True).select_option("aprs")
    drop(page, {"note.wav": note.read_bytes()})
    text = encoded(note, link="aprs").decode()
    expect(page.get_by_label("The packets as text")).to_have_value(text)

    page.get_by_text("Paste packets").click()
    page.get_by_label("Lines that start with %").fill(f"Heard just now:\n{text}")
    page.get_by_role("button", name="Decode packets").click()
    expect(status(page)).to_contain_text("Decoded")
    expect(page.get_by_label("Original", exact=True)).to_be_hidden()
    assert player(page, "Decoded")["seconds"] == pytest.approx(3)


def test_dropped_packets_are_joined_and_a_lost_one_is_reported(visit, service, note):
    first, _, *rest = vocoder.packets(encoded(note, packet_size=40))
    page = visit(service)
    drop(page, {f"{index}.pv": packet for index, packet in enumerate([first, *rest])})
    expect(status(page)).to_contain_text("with parts missing")
    expect(page.locator("#missing li")).to_have_text(vocoder.inspect(b"".join([first, *rest])).missing)

    page.get_by_label("Decoded", exact=True).evaluate("audio => audio.playbackRate = 0")
    canvas = page.locator("canvas")
    canvas.click(position={"x": canvas.bounding_box()["width"] / 2, "y": 50})
    state = player(page, "Decoded")
    assert state["playing"]
    assert state["at"] == pytest.approx(state["seconds"] / 2, abs=0.05)


def test_a_file_is_known_by_its_content_and_its_name_stays_text(visit, service, note):
    page, data = visit(service), encoded(note)
    drop(page, {"<b>note.wav": data})
    expect(status(page)).to_have_text(f"Decoded {len(data)} bytes.")
    expect(page.get_by_role("heading", name="<b>note.wav")).to_be_visible()
    drop(page, {"note.pv": note.read_bytes()})
    expect(status(page)).to_have_text(f"Encoded note.pv in {len(data)} bytes.")

    for files, message in [
        ({"cut.pv": data[:-5]}, "cut short"),
        ({"a.wav": note.read_bytes(), "b.wav": note.read_bytes()}, "one recording at a time"),
        ({"paper.pdf": b"%PDF-1.7\n" + bytes(100)}, "PDF"),
    ]:
        drop(page, files)
        expect(page.get_by_role("alert")).to_contain_text(message)
        expect(page.locator("#result")).to_be_hidden()


def test_a_cut_recording_is_encoded_with_a_warning_and_a_huge_one_is_refused(visit, service, note, tmp_path):
    page = visit(service)
    drop(page, {"cut.wav": note.read_bytes()[:32044]})
    expect(page.locator("#missing li")).to_have_count(1)
    assert player(page, "Decoded")["seconds"] == pytest.approx(1)
    with open(tmp_path / "huge.wav", "wb") as file:
        file.truncate(100_000_000)
    choose(page, tmp_path / "huge.wav")
    expect(page.get_by_role("alert")).to_contain_text("The file has 100,000,000 bytes")


def test_a_text_is_spoken_at_the_chosen_speed(visit, service):
    page, lengths = visit(service), []
    for speed in ("Slow", "Fast"):
        page.get_by_label("Speed").select_option(label=speed)
        page.get_by_label("English text").press("Enter")
        expect(page.locator("#say-progress").get_by_role("status")).to_be_empty()
        lengths.append(soundfile.info(io.BytesIO(download(page, "Download spoken text"))).duration)
        assert player(page, "Spoken text")["seconds"] == pytest.approx(lengths[-1], abs=0.01)
    assert lengths[0] / lengths[1] == pytest.approx(1.25 / 0.8, rel=0.15)

    page.get_by_label("English text").fill("…")
    page.get_by_role("button", name="Say it").click()
    expect(page.get_by_role("alert")).to_be_visible()
    expect(page.get_by_label("Spoken text", exact=True)).to_be_hidden()


@pytest.mark.parametrize("home", [0, 1], ids=["encoder", "decoder"])
def test_either_of_two_services_asks_for_the_key_and_then_goes_on(visit, separate, note, home):
    page = visit(separate[home])
    expect(page.get_by_label("API key")).to_be_visible()
    choose(page, note)
    for message, key in [("Enter the API key", "barley"), ("The API key was refused", "sesame")]:
        expect(page.get_by_role("alert")).to_contain_text(message)
        expect(page.get_by_label("API key")).to_be_focused()
        page.keyboard.type(f"{key}\n")
    expect(status(page)).to_contain_text("Encoded")
    assert download(page, "Download bitstream") == encoded(note)
    assert player(page, "Decoded")["seconds"] == pytest.approx(3)


def test_a_service_that_does_not_answer_is_named_and_can_be_tried_again(visit, separate, note):
    encoder, decoder = separate
    page = visit(encoder)
    page.get_by_label("API key").fill("sesame")
    page.route(f"{decoder}/**", lambda route: route.abort(), times=1)
    choose(page, note)
    expect(page.get_by_role("alert")).to_contain_text(f"The decoder at {decoder} did not answer")
    page.get_by_role("button", name="Try again").click()
    expect(status(page)).to_contain_text("Encoded")


def test_an_encoder_with_no_decoder_says_so_and_still_gives_the_bitstream(visit, separate, note):
    page = visit(separate[0])
    offer = page.request.get(f"{separate[0]}/v1/models").json()
    page.route("**/v1/models", lambda route: route.fulfill(json=offer | {"decoder_url": None}))
    page.reload()
    expect(page.locator("#service-notice")).to_contain_text("VOCODER_DECODER_URL")
    page.get_by_label("API key").fill("sesame")
    choose(page, note)
    assert download(page, "Download bitstream") == encoded(note)
    expect(page.get_by_role("button", name="Say it")).to_be_hidden()
