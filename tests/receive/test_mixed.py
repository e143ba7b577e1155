"""Text, binary packets and prose in one input: what is damage, what is ignored, and what a message is."""

import base64

import pytest

import vocoder
from packet.traffic import as_text, flip
from receive import speech
from vocoder.model.catalogue import SHIPPED, load_model
from vocoder.packet.text import to_text
from vocoder.receive.check import ReleasedFingerprints

PROSE = [
    "Route,%20North.pdf and %20Ridge%2FAlpha9Bravo7Charlie",
    "%USERPROFILE%\\Desktop, %appdata%, %ProgramFiles% and %CommonProgramFilesW6432%",
    "https://example.org/?sig=%2FaB3dE9xYz7Qw4Rt5Uv6&q=%E2%82%AC%D0%9F",
    "100%guaranteed, 50% off, LIKE '%temperature%', %matplotlib inline, %(name)s, %s",
    "\x1b[1mПривет\x1b[0m, café “north”",
]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_damaged_binary_packet_after_text_is_reported(rng, encoding):
    (first,), (second,) = speech.message(rng, 1), speech.message(rng, 1)
    text = as_text([first]).decode().encode(encoding)
    assert vocoder.inspect(text + second).packets == 2
    for bad in [second[:cut] for cut in range(1, len(second))] + [flip(second, bit) for bit in range(8 * len(second))]:
        found = vocoder.inspect(text + bad)
        assert (found.packets, found.complete) == (1, False), bad


@pytest.mark.parametrize("prose", PROSE)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_prose_with_percent_signs_is_ignored(rng, prose, encoding):
    lines = as_text(speech.message(rng, 2)).decode().split()
    data = "\n".join([prose, lines[0], prose, lines[1], prose]).replace("\x1b", "\x1b" * (encoding == "utf-8"))
    assert vocoder.inspect(data.encode(encoding)).complete
    assert vocoder.packets(data.encode(encoding)) == [line.encode() for line in lines]
    with pytest.raises(vocoder.NotABitstreamError):
        vocoder.inspect(prose)


def test_a_text_packet_that_is_cut_anywhere_after_its_first_byte_is_reported(rng):
    first, second = as_text(speech.message(rng, 1)), as_text(speech.message(rng, 1))
    assert not any(vocoder.inspect(first + second[:cut]).complete for cut in range(3, len(second) - 1))
    assert all(vocoder.inspect(first + prose).complete for prose in (b"%", b"%prep\n", b"%jB is a format"))


@pytest.mark.parametrize("mark", ["", "?", "e", "5", "％", "Ann: "])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_text_packet_that_has_lost_its_mark_is_reported(rng, mark, encoding):
    first, second, third = (as_text(speech.message(rng, 1)).decode() for _ in range(3))
    spoilt = mark + second[1:]
    for text in (first + spoilt + third, first + spoilt.strip(), spoilt + "Over. " * 1000 + first):
        decoder, data = vocoder.Decoder(), text.encode(encoding)
        for at in range(0, len(data), 7):
            decoder.feed(data[at : at + 7])
        decoder.finish()
        assert ["lost the %" in gap for gap in decoder.missing] == [True]
    with pytest.raises(vocoder.DamagedError, match="lost the %"):
        vocoder.packets(spoilt)


def test_random_base64_is_prose(rng):
    tokens = b" ".join(base64.b64encode(rng.randbytes(rng.randrange(6, 200))) for _ in range(5000))
    assert vocoder.inspect(as_text(speech.message(rng, 1)) + tokens).complete


@pytest.mark.parametrize("joined_at", [0, 3])
def test_a_text_packet_and_then_a_live_stream_are_all_split(rng, joined_at):
    whole, live = speech.message(rng, 1), speech.stream(rng, 20)[0][joined_at:]
    assert vocoder.packets(as_text(whole) + b"".join(live)) == whole + live


def test_a_reply_that_quotes_a_packet_plays_it_once(rng):
    question, answer = (as_text(speech.message(rng, 1)) for _ in "qa")
    thread = question + b"Bob wrote:\n" + answer + b"> Ann wrote:\n> " + question
    assert vocoder.inspect(thread).phonemes == vocoder.inspect(question + answer).phonemes


def test_messages_gives_each_one_apart_with_its_own_packets_and_gaps(rng):
    whole, parts, (live, _) = speech.message(rng, 1), speech.message(rng, 3, fec=30), speech.stream(rng, 9)
    found = vocoder.messages([parts[2], *whole, *live[:4], *live[5:], parts[3], parts[0]])
    assert [each.data for each in found] == [parts[0] + parts[2] + parts[3], whole[0], b"".join(live[:4] + live[5:])]
    assert [each.complete for each in found] == [True, True, False]
    assert all(each.to_dict() == vocoder.inspect(each.data).to_dict() for each in found)
    with pytest.warns(vocoder.MissingSpeechWarning, match="cut short"):
        assert len(vocoder.messages([*parts, whole[0][:-1]])) == 1


def test_in_a_list_a_cut_packet_costs_no_other(rng):
    live, _ = speech.stream(rng, 7)
    assert vocoder.inspect([*live[:2], live[2][:-3], *live[3:]]).packets == 6


def test_text_dense_with_false_marks_is_passed_over_or_refused(rng, monkeypatch):
    monkeypatch.setattr("vocoder.receive.scanner._SPARE_FALSE_READINGS", 500)
    [packet] = speech.message(rng, 1)
    for prose in (b"%D0%9F%2B", b"meet%20at%20the%20gate", b"%/ ", b"Prices rose by 5% in the year, and fell. " * 2):
        assert vocoder.inspect(prose * 100 + b"\n" + to_text(packet)).complete
    with pytest.raises(vocoder.LimitError, match="% signs"):
        vocoder.inspect(packet + b"%25w" * 500)


def test_the_fingerprints_that_need_no_model_are_those_of_the_shipped_models():
    released = ReleasedFingerprints()
    assert {name: released.fingerprint(number) for name, number in SHIPPED.items()} == {
        name: load_model(name).fingerprint for name in SHIPPED
    }
    assert list(released.standalone_ids) == [SHIPPED[name] for name in SHIPPED if load_model(name).STANDALONE_LIVE]


@pytest.mark.parametrize("signature", [" – Ann", "\n— Ann\n", "\n• ok", " “over”"])
def test_a_short_signature_in_windows_1252_is_no_cut_packet(rng, signature):
    found = vocoder.inspect(as_text(speech.message(rng, 1)).rstrip() + signature.encode("cp1252"))
    assert (found.packets, found.complete) == (1, True)
