import hashlib
import json
from dataclasses import asdict

import pytest

import vocoder
from format.independent.notes import read_note, read_tables
from format.independent.packets import read_packets
from format.note_vectors import FIELDS, MESSAGES, model_of, plain
from format.vectors import FOLDER
from vocoder.packet import note
from vocoder.packet.text_coder import TABLES_PATH

NOTES = json.loads((FOLDER / "notes.json").read_text())


@pytest.fixture(scope="module")
def tables():
    return read_tables(TABLES_PATH.read_bytes())


def test_the_tables_are_the_released_ones():
    digest = "b06414f1f51a20d26a5603f664bebaf697fc4633d3e9a43c53870a124880ca32"
    assert hashlib.sha256(TABLES_PATH.read_bytes()).hexdigest() == digest


def test_both_decoders_read_each_note_and_find_its_end(tables):
    used = set()
    for vector in NOTES["valid"]:
        fields = {name: value for name, value in vector.items() if name != "hex"}
        for speech in (b"", b"\xff" * 5):
            body = bytes.fromhex(vector["hex"]) + speech
            found = note.read(body)
            assert (plain(asdict(found.note)), found.speech) == (fields, speech) == read_note(body, tables, used)
    assert used == set(range(len(tables)))


@pytest.mark.parametrize("body", NOTES["refused"])
def test_both_decoders_refuse_an_impossible_note(body, tables):
    with pytest.raises(vocoder.DamagedError):
        note.read(bytes.fromhex(body))
    with pytest.raises((AssertionError, UnicodeDecodeError, StopIteration)):
        read_note(bytes.fromhex(body), tables)


@pytest.mark.parametrize("name", MESSAGES)
def test_both_decoders_read_a_messages_note_and_speech(name, tables):
    data, model = (FOLDER / f"note-{name}.pv").read_bytes(), model_of(name)
    stored, found = json.loads((FOLDER / f"note-{name}.json").read_text()), vocoder.inspect(data, model=model)
    assert plain({field: getattr(found, field) for field in FIELDS}) == {field: stored[field] for field in FIELDS}
    assert found.complete and len(vocoder.decode(data, model=model)[0]) == stored["samples"]

    packets = read_packets(data, model.fingerprint, name == "live")
    if name == "live":  # A continuation has no note, and the stored payload begins with its time.
        opened = [read_note(packet.payload, tables) for packet in packets[:1]]
        assert [packet.payload.hex() for packet in packets[1:]] == [speech[2:] for speech in stored["speech"][1:]]
    else:
        opened = [read_note(packet.payload, tables) for packet in packets]
    assert [speech.hex() for _, speech in opened] == stored["speech"][: len(opened)]
    assert ("".join(fields["caption"] or "" for fields, _ in opened) or None) == MESSAGES[name].get("caption")
    assert all(opened[0][0][field] == stored[field] for field in ("sender", "serial", "receipt"))
    assert opened[-1][0]["confidence"] == stored["confidence"]
    assert ("" in stored["speech"]) == (name == "parts")
