"""The JavaScript package's decoder, against the released vectors and against Python on damaged input."""

import base64
import json
import random
from dataclasses import asdict
from itertools import zip_longest
from urllib.parse import quote

import numpy as np
import pytest

import vocoder
from format import vectors
from vocoder.export import exported
from vocoder.model.catalogue import DEFAULT, SHIPPED, load_model
from vocoder.options import LINKS
from vocoder.packet import header
from vocoder.packet.text import to_text
from web.driver import Refused


def outcome(inspect, data):
    """Return the code of the refusal, or what is played and whether that is said to be all."""
    try:
        found = inspect(data)
    except (vocoder.VocoderError, Refused) as error:
        return error.code
    return found["complete"], [(p["name"], round(p["start"], 4), round(p["end"], 4)) for p in found["phonemes"]]


def assert_same_outcomes(port, inputs):
    for data in inputs:
        expected = outcome(lambda each: vocoder.inspect(each).to_dict(), data)
        assert outcome(lambda each: port.call("inspect", each), data) == expected, data


def test_both_sides_know_the_same_links(port):
    assert port.call("links") == {name: {"size": link.size, "text": link.text} for name, link in LINKS.items()}


@pytest.mark.parametrize("name", vectors.NAMES)
def test_a_vector_gives_its_sound(port, name, tmp_path):
    if path := vectors.model_of(name) and tmp_path / "own.pvm":
        path.write_bytes(exported(vectors.model_of(name)))
    vectors.check_sound(name, port.decode(vectors.bitstream(name), model=path))


@pytest.mark.parametrize("name", ["note-whole", "note-parts", "note-hybrid", "note-live"])
def test_a_note_is_pythons(port, name):
    found, expected = port.call("inspect", vectors.bitstream(name)), vocoder.inspect(vectors.bitstream(name))
    for field in ("caption", "caption_source", "sender", "confidence"):
        assert found[field] == getattr(expected, field)
    np.testing.assert_allclose(found["doubts"], expected.doubts, atol=0.001)


def test_messages_of_every_model_play_from_one_input(port):
    data = b"".join(vectors.bitstream(f"{model}-100") for model in SHIPPED)
    assert (port.call("inspect", data)["model"], len(port.decode(data))) == (
        "+".join(SHIPPED),
        len(vocoder.decode(data)[0]),
    )


def sorted_by(port, *inputs):
    found = port.call("messages", *inputs)
    return [(each["id"], [*map(base64.b64decode, each["packets"])]) for each in found["messages"]], found["faults"]


def test_packets_are_sorted_into_the_messages_that_they_were_sent_in(port):
    names = ["world-repair", "note-parts", "classic-copy", "world-live", "hybrid-live", "world-100"]
    sent = [vocoder.packets(vectors.bitstream(name)) for name in names]
    ids = [
        None if "live" in name else vocoder.packet_info(each[0]).message_id
        for name, each in zip(names, sent, strict=True)
    ]
    shuffled = [each if name == "hybrid-live" else each[::-1] for name, each in zip(names, sent, strict=True)]
    in_turns = [packet for turn in zip_longest(*shuffled) for packet in turn if packet]
    assert sorted_by(port, *in_turns, b"5% off", to_text(sent[1][0])) == (list(zip(ids, sent, strict=True)), [])
    assert sorted_by(port, sent[0][-1]) == ([(ids[0], sent[0][-1:])], [])


def test_sorting_names_what_was_no_packet(port):
    first, second, *rest = vocoder.packets(vectors.bitstream("world-parts"))
    [(_, packets)], faults = sorted_by(port, first, second[:-1] + bytes([second[-1] ^ 1]), *rest, first[:-2])
    assert (packets, faults) == ([first, *rest], ["damaged", "truncated"])
    assert sorted_by(port, b"Only prose") == sorted_by(port, b"") == ([], [])
    assert sorted_by(port, vectors.bitstream("note-own")) == ([], ["wrong_model"])
    assert sorted_by(port, b"RIFF\0\0\0\0WAVE" + random.Random(1).randbytes(90_000)) == ([], ["not_a_bitstream"])


@pytest.mark.parametrize("name", ["classic-parts", "hybrid-live", "world-long", "world-live"])
def test_an_inspection_is_pythons(port, name):
    data = vectors.bitstream(name)
    found, expected = port.call("inspect", data), vocoder.inspect(data)
    assert [(p["name"], p["ipa"]) for p in found["phonemes"]] == [(p.name, p.ipa) for p in expected.phonemes]
    np.testing.assert_allclose([(p["time"], p["hz"]) for p in found["pitch"]], expected.pitch, atol=0.06)
    assert found["bits"] == pytest.approx({field: expected.bits[field] for field in found["bits"]}, abs=0.02)
    for field in ("model", "seconds", "packets", "languages"):
        assert found[field] == asdict(expected)[field]


@pytest.mark.parametrize("form", ["160", "parts", "text", "repair", "copy", "live"])
@pytest.mark.parametrize("model", dict.fromkeys(["hybrid", DEFAULT]))
def test_damage_has_the_same_outcome_as_in_python(port, model, form):
    data, draw = vectors.bitstream(f"{model}-{form}"), random.Random(form)
    places = sorted({*range(12), *draw.sample(range(len(data)), 28)})
    cut = [data[:at] for at in places]
    flipped = [data[:at] + bytes([data[at] ^ 1 << draw.randrange(8)]) + data[at + 1 :] for at in places]
    shortened = [data[:at] + data[at + 1 :] for at in places]
    packets = [packet + b"\n" * (form == "text") for packet in vocoder.packets(data)]
    lost = [b"".join(packets[:at] + packets[at + 1 :]) for at in range(len(packets))]
    assert_same_outcomes(port, [*cut, *flipped, *shortened, *lost, *packets, data + data])


def test_what_is_no_playable_bitstream_is_refused_with_pythons_code(port):
    fingerprint, draw = load_model("hybrid").fingerprint, random.Random(1)
    others = [b"", b"hello, 5% off", b"%PDF-1.7", b"RIFF\0\0\0\0WAVE" + draw.randbytes(300)]
    others += [header.write_whole(model_id, fingerprint, b"abc") for model_id in (0, 1, 200, 225)]
    assert {outcome(vocoder.inspect, data) for data in others} == {
        "not_a_bitstream",
        "wrong_model",
        "damaged",
        "newer_format",
    }
    valid_nonsense = [header.write_whole(2, fingerprint, draw.randbytes(draw.randrange(40))) for _ in range(60)]
    assert_same_outcomes(port, [*others, *valid_nonsense, *(draw.randbytes(60) for _ in range(20))])


def test_text_plays_in_any_order_and_over_several_inputs_whatever_a_gateway_did_to_it(port):
    data = vectors.bitstream("hybrid-parts")
    lines, expected = [to_text(packet).decode() for packet in vocoder.packets(data)], port.call("inspect", data)
    assert any("+" in line for line in lines)
    for carry in (
        lambda line: f"Ann, 14:02:\r\n> {line[:20]}\r\n> {line[20:]}\r\nover".encode(),
        lambda line: line.encode("utf-16"),
        lambda line: quote(line, safe="").encode(),
        lambda line: f"<p>{line.replace('+', '&#43;')}<br></p>".encode(),
        lambda line: json.dumps(line).replace("+", "\\u002B").encode(),
        lambda line: line.replace("+", " ").encode(),
    ):
        assert port.call("inspect", *map(carry, [*lines[::-1], lines[1]])) == expected
    assert expected["packetBytes"] == len(data)


@pytest.mark.parametrize("fec", [0, 50])
def test_live_packets_are_lost_and_mended_as_in_python(port, speech, fec):
    packets = vocoder.packets(vocoder.encode(speech[0][:80000], 16000, model="world", live=True, fec=fec))
    lossy = b"".join(packets[:3] + packets[4:])
    assert_same_outcomes(port, [lossy, b"".join(packets[2:]), b"".join(packets[:2] + packets[4:-1])])
    assert port.call("inspect", lossy)["missing"] == vocoder.inspect(lossy).missing
    assert port.call("inspect", *packets[::-1])["phonemes"] == port.call("inspect", *packets)["phonemes"]
    decoder = vocoder.Decoder()
    expected = np.concatenate([decoder.push(lossy), decoder.flush()])
    assert np.std(port.decode(lossy) - expected) < 0.2 * expected.std()


def test_a_missing_part_is_named_or_with_strict_refused(port):
    first, _, *rest = vocoder.packets(vectors.bitstream("hybrid-parts"))
    data = b"".join([first, *rest])
    assert port.call("inspect", data)["missing"] == vocoder.inspect(data).missing
    with pytest.warns(vocoder.MissingSpeechWarning):
        expected, _ = vocoder.decode(data)
    assert np.std(port.decode(data) - expected) < 0.05 * expected.std()
    for options, code in [({"strict": True}, "missing_speech"), ({"max_seconds": 1}, "limit_exceeded")]:
        with pytest.raises(Refused) as refusal:
            port.decode(data, **options)
        assert refusal.value.code == code


def test_a_damaged_model_file_is_refused(port, tmp_path):
    (tmp_path / "cut.model").write_bytes(b"PK\3\4 and no more")
    for name in ("cut.model", "absent.model"):
        with pytest.raises(Refused) as refusal:
            port.decode(vectors.bitstream("hybrid-160"), model=tmp_path / name)
        assert refusal.value.code == "invalid_model"
