"""What the encoder puts in a note, and how that keeps every budget."""

import warnings

import numpy as np
import pytest

import vocoder
from vocoder.encoder import captions, sessions
from vocoder.encoder.stamp import stamp
from vocoder.encoder.words import transcribing
from vocoder.encoder.words.timed_word import TimedWord
from vocoder.errors import CaptionWarning
from vocoder.nets.transcription import Transcription, Word
from vocoder.packet.header import read_header
from vocoder.packet.links import LINKS

pytestmark = pytest.mark.filterwarnings("error::vocoder.errors.CaptionWarning")
TEXT = "Two people are trapped at the north ridge. Bring rope, and meet us at the hut."
LONG = " ".join(f"Waypoint {n} is at 47.{n * 7919 % 10000}, -122.{n * 104729 % 10000}." for n in range(12))


def versions(data):
    return {read_header(packet).version for packet in vocoder.packets(data)}


def test_a_message_with_nothing_to_note_is_in_format_1(clip, whole):
    assert versions(whole) == {1}
    assert versions(vocoder.encode(*clip[:2], transcript=clip[2], caption=False, sender="")) == {1}
    assert versions(vocoder.say("Yes", caption="")) == {1}


def test_a_transcript_is_the_caption_and_brings_the_senders_doubts(clip, note_in):
    encoder = vocoder.Encoder(16000, bitrate=160, transcript=f"{clip[2]}\n")
    data = b"".join(encoder.push(clip[0]) + encoder.flush())
    found = note_in(data)
    assert (found.caption, found.caption_source, encoder.caption) == (clip[2], "sender", clip[2])
    assert found.confidence == pytest.approx(encoder.confidence, abs=0.025)
    assert 8 * len(data) <= 160 * 5.2


@pytest.mark.parametrize("sizes", [{}, {"packet_size": 40}])
def test_every_doubt_of_the_sender_lies_in_one_that_is_sent(clip, note_in, sizes):
    noisy = clip[0] + np.random.default_rng(0).normal(0, 0.06, len(clip[0])).astype(np.float32)
    encoder = vocoder.Encoder(16000, sender="K2ABC", **sizes)
    with warnings.catch_warnings(action="ignore"):
        found = note_in(b"".join(encoder.push(noisy) + encoder.flush()))
    assert encoder.doubts and (found.sender, found.caption) == ("K2ABC", None)
    # A doubt is known only once 0.1 s of it is heard. That and its margin may lie in a packet that has already left.
    late_s = 0.15 if sizes else 0
    for start, end in encoder.doubts:
        assert any(first <= start + late_s + 1e-6 and end <= last + 1e-6 for first, last in found.doubts)


def test_a_recognisers_words_are_the_caption_and_one_that_was_not_said_is_marked(clip, note_in, monkeypatch):
    heard = Transcription(tuple(Word(w, 0, 1, 1.0) for w in clip[2].replace("end,", "helicopter,").split()), "en")
    monkeypatch.setattr(transcribing, "large_recogniser", lambda: lambda samples: heard)
    with warnings.catch_warnings(action="ignore", category=vocoder.TranscriptWarning):
        found = note_in(vocoder.encode(*clip[:2], effort="best"))
    assert found.caption_source == "recogniser"
    assert "of the great assembly had come" in found.caption and "helicopter(?)," in found.caption


@pytest.mark.parametrize("caption", [True, False])
def test_a_warning_of_a_wrong_transcript_says_whether_it_went_as_the_caption(clip, caption):
    with pytest.warns(vocoder.TranscriptWarning) as caught:
        data = vocoder.encode(*clip[:2], transcript="Pineapple helicopter", caption=caption)
    assert ("The caption has" in str(caught[0].message)) == bool(vocoder.inspect(data).caption) == caption


@pytest.mark.parametrize("link", ["meshtastic", "lorawan", "aprs"])
@pytest.mark.parametrize(("caption", "fec"), [(True, 0), (LONG, 50)], ids=["automatic", "long"])
def test_a_caption_fits_every_packet_of_a_link(link, caption, fec, note_in):
    data = vocoder.say(TEXT, link=link, fec=fec, caption=caption, sender="VE3XYZ/P", serial=9, receipt=True)
    assert max(len(packet) + LINKS[link].text for packet in vocoder.packets(data)) <= LINKS[link].size
    found = note_in(data)
    assert (found.caption, found.confidence) == (TEXT if caption is True else LONG, None)
    assert (found.sender, found.serial, found.receipt) == ("VE3XYZ/P", 9, True)


def test_each_part_has_the_words_of_its_own_speech(clip, note_in):
    packets = vocoder.packets(vocoder.encode(*clip[:2], transcript=clip[2], packet_size=64))
    first, *_, last = (note_in(packet).caption for packet in packets)
    assert first.startswith("Before the") and first.endswith(" […]") and "assembly" not in first
    assert last.startswith("[…] ") and last.endswith("destined to") and "assembly" not in last


def test_an_automatic_caption_gives_way_and_a_written_one_does_not(note_in):
    with pytest.raises(vocoder.BudgetError, match=r"at least (\d+) bytes") as refusal:
        vocoder.say(TEXT, max_bytes=10)
    least = int(str(refusal.value).split("at least ")[1].split()[0])
    with pytest.warns(CaptionWarning, match="left out.*`max_bytes`"):
        assert vocoder.say(TEXT, max_bytes=least) == vocoder.say(TEXT, max_bytes=least, caption=False)
    with pytest.raises(vocoder.BudgetError, match=r"Allow \d+.*shorten `caption`") as refusal:
        vocoder.say(TEXT, max_bytes=least, caption=TEXT)
    enough = int(str(refusal.value).split("at least ")[1].split()[0])
    assert len(data := vocoder.say(TEXT, max_bytes=enough, caption=TEXT)) <= enough
    assert note_in(data).caption == TEXT


def test_a_long_recordings_caption_leaves_with_its_packets(clip, note_in, monkeypatch):
    monkeypatch.setattr(sessions, "_MOST_HELD_S", 1.0)
    samples, words = np.tile(clip[0], 4), " ".join([clip[2]] * 4)
    encoder = vocoder.Encoder(16000, transcript=words, packet_size=100)
    early = encoder.push(samples)
    assert note_in(early[0]).caption.startswith("Before the")
    assert note_in(b"".join(early + encoder.flush())).caption == words == encoder.caption
    with pytest.warns(CaptionWarning, match="left out"):
        assert versions(vocoder.encode(*clip[:2], transcript=clip[2], bitrate=120)) == {1}


def test_a_growing_caption_ends_with_a_mark_when_it_would_crowd_out_the_speech():
    words = [TimedWord(text, at, at + 1, True) for at, text in enumerate(["Go ", "on ", "x7Qz9" * 40, " end"])]
    caption = captions.GrowingCaption("sender", 40)
    for last in (False, False):
        caption.follow(words, 200, last)
    assert (caption.text, caption.cut) == ("Go on […]", True)


def test_a_serial_makes_every_packet_of_a_second_message_differ():
    first, second = (set(vocoder.packets(vocoder.say(TEXT, link="lorawan", fec=50, serial=n))) for n in (1, 2))
    assert len(first) > 3 and not first & second


@pytest.mark.parametrize("sizes", [{"fec": 100}, {"packet_size": 60, "fec": 50, "as_text": True}])
@pytest.mark.parametrize("noted", [{"caption": False}, {"caption": True, "sender": "Ana"}], ids=["plain", "noted"])
def test_coded_packets_take_a_stamp(sizes, noted, note_in):
    packets = vocoder.packets(vocoder.say(TEXT, **sizes, **noted))
    stamped = stamp(packets, serial=7, receipt=True)
    assert [vocoder.packets(packet) for packet in stamped] == [[packet] for packet in stamped]
    assert [packet[0] == ord("%") for packet in stamped] == [packet[0] == ord("%") for packet in packets]
    found = note_in(b"".join(stamped))
    assert (found.serial, found.receipt, found.sender) == (7, True, noted.get("sender"))
    assert found.caption == (TEXT if noted["caption"] else None)


def test_a_stamp_does_not_hide_damage():
    packet = bytearray(vocoder.say("Yes"))
    packet[-4] ^= 1
    with pytest.raises(vocoder.DamagedError):
        stamp([bytes(packet)], serial=1)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"sender": "x" * 17}, "17 characters, and the limit is 16"),
        ({"sender": 7}, "must be a string"),
        ({"caption": b"bytes"}, "must be a string, True or False"),
        ({"caption": "caf\udce9"}, "not Unicode text"),
        ({"caption": "x" * 100_001}, "limit is 100000"),
        ({"serial": 65536}, "from 0 to 65535"),
        ({"live": True, "caption": "hello"}, "`sender` alone"),
        ({"live": True, "serial": 0}, "`sender` alone"),
    ],
)
def test_a_wrong_note_is_refused_at_once(options, cause):
    with pytest.raises(vocoder.VocoderError, match=cause):
        vocoder.Encoder(16000, **options)


def test_a_name_that_no_packet_can_hold_is_refused():
    with pytest.raises(vocoder.BudgetError, match="no room for `sender`"):
        vocoder.say("Yes", sender="🚑🧭🔦🪢" * 4, packet_size=32)
