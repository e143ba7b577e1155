"""The C receiver and Python's, given the same mistreated packets at the same times, say the same after each push."""

import html
import json
import os
import random
import re
import struct
from dataclasses import replace
from itertools import zip_longest
from urllib.parse import quote

import pytest

import vocoder
from format import vectors
from native.built import all_blocks, note_from, printed, records, run
from support import DEMO
from vocoder.model.catalogue import load_model
from vocoder.packet import header
from vocoder.packet.repair import repair_packets
from vocoder.packet.text import binary_form, to_text
from vocoder.packet.web_link import to_link

CASES = int(os.environ.get("PV_CASES", 150))
NAMES = [f"{model}-{form}" for model in ("world", "classic") for form in ("100", "parts", "repair", "copy", "live")]
NAMES += ["world-copies", "hybrid-live", "classic-own", "note-parts", "note-repair", "note-live", "note-whole"]
STREAMS = [vocoder.packets(vectors.bitstream(name)) for name in NAMES]
STREAMS.append(STREAMS[1] + repair_packets(STREAMS[1], 150, 3, load_model("world").fingerprint))
LIVE = [STREAMS[NAMES.index(name)] for name in ("world-live", "world-copies", "note-live")]
PROSE = ["", " ", "\r\n", "\n> ", " 5% off ", "Grüße, привет ", "%PATH% & co\\n", "<br/>", "100%\n", "%2Fa%20b "]
ESCAPES = [
    str,
    lambda line: quote(line, safe=""),
    lambda line: json.dumps(line).replace("/", "\\/").replace("+", "\\u002B").replace("%", "\\u0025"),
    lambda line: html.escape(line).replace("%", "&#37;").replace("+", "&plus;").replace("/", "&#x2F;"),
    lambda line: line.replace("+", " "),
    lambda line: to_link(binary_form(line.encode()), "https://example.org/%7Eann/").decode(),
    lambda line: f"{line[:9]}\r\n> {line[9:]}",
    lambda line: f"<p>{line[:13]}<wbr>{line[13:]}</p>",
]


def damaged(data, rng):
    at = rng.randrange(len(data))
    flipped = data[:at] + bytes([data[at] ^ 1 << rng.randrange(8)]) + data[at + 1 :]
    return rng.choice([flipped, flipped, data[:at], data[at:], rng.randbytes(at)])


def mistreated(rng):
    """Return the packets of a few messages, some lost, repeated, moved or damaged."""
    streams = rng.choices(rng.choice([STREAMS, STREAMS, LIVE]), k=rng.choice([1, 1, 2, 3]))
    packets = [packet for stream in streams for packet in stream]
    if rng.random() < 0.3:  # on the air at once
        packets = [packet for turn in zip_longest(*streams) for packet in turn if packet]
    loss, harm = rng.choice([0, 0.15, 0.5, 0.9]), rng.choice([0, 0, 0.2, 1])
    packets = [packet for packet in packets for _ in range(rng.choice([1, 1, 1, 2])) if rng.random() >= loss]
    spread = rng.choice([0, 0, 2, 30])
    packets = [packet for _, packet in sorted((i + spread * rng.random(), packet) for i, packet in enumerate(packets))]
    if rng.random() < 0.4:
        escape = rng.choice(ESCAPES)
        packets = [(rng.choice(PROSE) + escape(to_text(packet).decode()) + "\n").encode() for packet in packets]
    return [damaged(packet, rng) if rng.random() < harm else packet for packet in packets]


def script(rng, timed):
    """Return steps of (how, sender, time, bytes)."""
    packets, how, now_s = mistreated(rng), rng.choice("sd"), 0.0
    if how == "s":
        data, size = b"".join(packets), rng.choice([7, 50, 10_000])
        packets = [data[at : at + size] for at in range(0, len(data), size)]
    steps, senders = [], rng.choice([[None], [None], ["a"], ["a", "b"]])
    for packet in packets:
        now_s += rng.choice([0, 0.05, 0.5, 0.5, 0.5, 3, 12, 400]) if timed else 0
        steps.append((how, rng.choice(senders), now_s, packet))
    return [*steps, ("f", None, now_s, b"")]


def rounded(note):
    return replace(note, doubts=tuple((round(start, 3), round(end, 3)) for start, end in note.doubts))


def told(gaps):
    """Return whether there are gaps, and the sentences that say where. Those about stray bytes are worded apart."""
    return bool(gaps), [gap for gap in gaps if re.search(r"essage [0-9a-f]{4}|\d s\b|swapped", gap)]


def in_python(steps, wait):
    clock = [0.0]
    decoder = vocoder.Decoder(wait=wait, clock=lambda: clock[0])
    for how, sender, clock[0], data in steps:
        try:
            code = (decoder.finish() if how == "f" else decoder.feed([data] if how == "d" else data, sender)) or "ok"
        except vocoder.VocoderError as error:
            yield error.code
        else:
            yield code, round(decoder.seconds * 16000), told(decoder.missing), set(map(rounded, decoder.take_notes()))


def in_c(steps, wait):
    packed = (
        struct.pack("<ccd", how.encode(), (sender or "\0").encode(), at_s) + data for how, sender, at_s, data in steps
    )
    for line in printed(run("tests/receive", wait or "inf", *all_blocks(), data=records(packed))):
        notes = {rounded(note_from(note)) for note in line["notes"]}
        yield (line["code"], line["samples"], told(line["gaps"]), notes) if line["code"] == "ok" else line["code"]


def agree(expected, found):
    """Where a message's note grows twice in one push, Python gives both states of it, and C only the later."""
    if isinstance(expected, str) or isinstance(found, str):
        return expected == found
    return expected[:3] == found[:3] and (expected[3] == found[3] or set() < found[3] < expected[3])


def check_agreement(scripts, wait):
    found = in_c([step for steps in scripts for step in steps], wait)
    differing = []
    for number, steps in enumerate(scripts):
        pairs = [(expected, next(found)) for expected in in_python(steps, wait)]
        differing += [(number, at, *pair) for at, pair in enumerate(pairs) if not agree(*pair)][:1]
    assert not differing


@pytest.mark.parametrize("wait", [None, 10])
def test_mistreated_packets_play_as_in_python(wait):
    check_agreement([script(random.Random(seed), timed=bool(wait)) for seed in range(CASES)], wait)


def test_what_cannot_be_played_is_refused_with_pythons_code():
    whole, fingerprint = STREAMS[0][0], load_model("world").fingerprint
    minute = load_model("world").syntax.write(vocoder.message.Message((vocoder.message.Span(6000),)), last=False)
    place = {"message_id": 1, "live": False, "last": False}
    inputs = {
        "not_a_bitstream": [b"", b"Hello, 5% off", DEMO.read_bytes()[:50_000], random.Random(1).randbytes(40)],
        "truncated": [whole[:-1], whole[:2], to_text(whole)[:-3]],
        "damaged": [
            whole[:-1] + b"?",
            bytes([whole[0] ^ 1]) + whole[1:],
            header.write_whole(3, fingerprint, b"\xff" * 9),
        ],
        "missing_speech": [STREAMS[-1][-1], b"".join(STREAMS[9][1:3])],
        "newer_format": [header.write_whole(225, fingerprint, b"abc")],
        "wrong_model": [header.write_whole(9, fingerprint, b"abc"), vectors.bitstream("note-own")],
        "limit_exceeded": [
            b"%iA &x; y" * 30_000,
            b"".join(
                header.write_part(3, fingerprint, minute, index=i, start_ticks=6000 * i, **place) for i in range(99)
            ),
        ],
    }
    for code, refused in inputs.items():
        scripts = [[("s", None, 0, data), ("f", None, 0, b"")] for data in refused]
        found = list(in_c([step for steps in scripts for step in steps], None))
        assert found[1::2] == [code] * len(refused)
        assert all(code in in_python(steps, None) for steps in scripts)


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-be", "utf-32", "utf-8-sig", "cp1252"])
def test_text_plays_in_any_encoding(encoding):
    data = f"Grüße:\r\n{vectors.bitstream('world-text').decode()} Grüße, Ann".encode(encoding)
    assert list(in_c([("s", None, 0, data), ("f", None, 0, b"")], None))[1] == (
        "ok",
        vectors.stored("world-text")["samples"],
        told([]),
        set(),
    )
