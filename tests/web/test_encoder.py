"""The JavaScript package's encoder. tests/native judges the speech; here the samples and options must get there."""

from difflib import SequenceMatcher

import numpy as np
import pytest

import vocoder
from vocoder.audio.resample import resample
from vocoder.options import LINKS
from web.driver import Refused


def likeness(*bitstreams):
    phones = ([each.name for each in vocoder.inspect(data).phonemes if each.name != "_"] for data in bitstreams)
    return SequenceMatcher(None, *phones, autojunk=False).ratio()


@pytest.fixture(scope="module")
def clip(speech):
    return speech[0][: 4 * 16000 - 37]


@pytest.mark.parametrize("rate", [16000, 44100])
def test_a_recording_is_coded_as_python_codes_it(port, clip, rate):
    encoded, encoder = (
        port.encode(resample(clip, 16000, rate), rate, bitrate=200),
        vocoder.Encoder(16000, bitrate=200, effort="fast"),
    )
    [data], reference = encoded["packets"], b"".join(encoder.push(clip) + encoder.flush())
    assert 0.9 * len(reference) < len(data) <= 100
    assert len(vocoder.decode(data, strict=True)[0]) == len(clip)
    assert likeness(data, reference) > 0.85
    assert (encoded["confidence"], encoded["noSpeech"]) == (pytest.approx(encoder.confidence, abs=0.05), False)


def test_a_links_packets_fit_it_and_carry_the_note(port, clip):
    packets = port.encode(clip, link="aprs", fec=50, caption="Grüße 4471", sender="K2ABC")["packets"]
    assert max(map(len, packets)) <= LINKS["aprs"].size
    assert all(packet.startswith(b"%") for packet in packets)
    mended = vocoder.inspect(b"".join(packets[1:]))
    assert (mended.complete, mended.caption, mended.sender) == (True, "Grüße 4471", "K2ABC")


def test_packets_are_web_links_that_fit(port, clip):
    packets = port.encode(clip, link="aprs", site="https://example.org/")["packets"]
    assert all(packet.startswith(b"https://example.org/#%25") and len(packet) <= 67 for packet in packets)
    assert vocoder.inspect(packets).complete


def test_a_budget_and_a_packet_size_are_kept(port, clip):
    packets = port.encode(clip, max_bytes=300, packet_size=100, text=True)["packets"]
    assert max(map(len, packets)) <= 100 < len(b"".join(packets)) <= 300
    assert packets[0].startswith(b"%")


@pytest.mark.parametrize(("options", "caption"), [({}, "Before the"), ({"caption": False}, None)])
def test_a_transcript_is_the_caption_unless_that_is_refused(port, clip, options, caption):
    [data] = port.encode(clip[:16000], transcript="Before the", **options)["packets"]
    assert vocoder.inspect(data).caption == caption


def test_silence_is_said_to_be_no_speech(port):
    encoded = port.encode(np.zeros(16000))
    assert encoded["noSpeech"]
    assert vocoder.inspect(encoded["packets"]).seconds == 1


@pytest.mark.parametrize(
    "options",
    [
        {"bitrate": 99},
        {"bitrate": "300"},
        {"bitrate": 200, "max_bytes": 90},
        {"link": "pigeon"},
        {"bitrat": 200},
        {"caption": 5},
        {"site": "example.org/#"},
    ],
)
def test_a_wrong_option_is_refused(port, clip, options):
    with pytest.raises(Refused) as refusal:
        port.encode(clip, **options)
    assert refusal.value.code == "invalid_option"


def test_what_cannot_be_coded_is_refused(port, clip):
    for samples, rate, options, code in [
        ([], 16000, {}, "invalid_audio"),
        ([0, np.nan], 16000, {}, "invalid_audio"),
        (clip * 32768, 16000, {}, "invalid_audio"),
        ([0], 16, {}, "invalid_option"),
        (np.zeros(601 * 4000), 4000, {}, "limit_exceeded"),
        (clip, 16000, {"max_bytes": 12}, "does_not_fit"),
    ]:
        with pytest.raises(Refused) as refusal:
            port.encode(samples, rate, **options)
        assert refusal.value.code == code


@pytest.mark.parametrize(
    ("options", "said"),
    [({"sender": "x" * 17}, "`sender` has over 16"), ({"link": "aprs", "site": f"https://{'x' * 50}.org"}, "`site`")],
)
def test_a_text_that_is_too_long_is_named(port, clip, options, said):
    with pytest.raises(Refused, match=said):
        port.encode(clip, **options)
