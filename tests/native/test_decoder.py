"""The C decoder against the released vectors, and `pvdec` as a command."""

import re
import shutil

import numpy as np
import pytest

import vocoder
from format import note_vectors, vectors
from native.built import BUILD, RUNNER, all_blocks, model_block, note_from, printed, records, run
from vocoder.export import exported


@pytest.fixture(scope="module")
def block_of(tmp_path_factory):
    own = tmp_path_factory.mktemp("own") / "own.pvm"
    own.write_bytes(exported(vectors.model_of("classic-own")))
    named = dict(zip(("world", "hybrid", "classic"), all_blocks(), strict=True)) | {"own": own}
    return lambda name: next(named[word] for word in [*reversed(name.split("-")), "world"] if word in named)


def decoded(block, data, status=0):
    return np.frombuffer(run("pvdec", "--model", block, "-", "-", data=data, status=status).stdout, "<i2") / 32768


def flat(span):
    return {name: np.ravel(value).tolist() if isinstance(value, list) else value for name, value in span.items()}


@pytest.mark.parametrize("name", vectors.NAMES)
def test_a_vector_gives_its_symbols_frames_and_sound(name, block_of):
    lines = printed(run("tests/frames", block_of(name), data=vectors.bitstream(name)))
    symbols = [[*map(flat, each["spans"]), {"trim": each["trim"]}] for each in vectors.stored_symbols(name)]
    assert [line for line in lines if isinstance(line, dict)] == [line for packet in symbols for line in packet]
    vectors.check_frames(name, np.array([line for line in lines if isinstance(line, list)]))
    vectors.check_sound(name, decoded(block_of(name), vectors.bitstream(name)))


def check_alike(found, expected):
    (found_count, found_levels), (count, levels) = vectors.levels_of(found), vectors.levels_of(expected)
    assert found_count == count
    assert np.sqrt(np.mean((found_levels - levels)[levels > -30] ** 2)) < vectors.SOUND_TOLERANCE_DB


@pytest.mark.parametrize("name", note_vectors.MESSAGES)
def test_a_noted_vector_gives_its_sound_and_its_note(name, block_of):
    data, expected = vectors.bitstream(f"note-{name}"), vectors.stored_symbols(f"note-{name}")
    steps = records([b"s" + bytes(9) + data, b"f" + bytes(9)])
    [note] = [
        note_from(note)
        for line in printed(run("tests/receive", "inf", block_of(name), data=steps))
        for note in line["notes"]
    ]
    assert all(getattr(note, field) == expected[field] for field in note_vectors.FIELDS if field != "doubts")
    np.testing.assert_allclose(note.doubts, expected["doubts"], atol=0.001)

    done = run("pvdec", "--model", block_of(name), "-", "-", data=data)
    check_alike(np.frombuffer(done.stdout, "<i2") / 32768, vocoder.decode(data, model=note_vectors.model_of(name))[0])
    texts = [expected[field] or "" for field in ("caption", "sender")]
    assert all(
        re.sub("[\0-\x1f\u202e]", lambda c: f"\\u{ord(c[0]):04x}", text) in done.stderr.decode() for text in texts
    )


@pytest.mark.filterwarnings("ignore::vocoder.MissingSpeechWarning")
@pytest.mark.parametrize("name", ["world-live", "world-parts", "hybrid-live"])
def test_the_sound_around_a_lost_packet_is_that_of_python(name, block_of):
    packets = vocoder.packets(vectors.bitstream(name))
    data = b"".join(packets[:1] + packets[2:])
    check_alike(decoded(block_of(name), data, status=3), vocoder.decode(data)[0])


def test_pvdec_finds_the_models_beside_it(tmp_path):
    data = b"".join(vectors.bitstream(f"{model}-100") for model in ("classic", "world", "hybrid"))
    run("pvdec", "--help")
    for path in (BUILD / "pvdec", *all_blocks()):
        shutil.copy(path, tmp_path)
    assert len(run(tmp_path / "pvdec", "-", "-", data=data).stdout) == 2 * len(vocoder.decode(data)[0])
    (tmp_path / "world-decoder.pvm").unlink()
    assert b"vocoder export" in run(tmp_path / "pvdec", "-", "-", data=data, status=1).stderr


def test_a_decoder_in_the_callers_memory_plays_each_model_alike_in_under_8_mb():
    names = ("classic", "world", "hybrid", "classic")
    streams = [vectors.bitstream(f"{name}-{100 if i < 3 else 300}") for i, name in enumerate(names)]
    blocks = dict(zip(("world", "hybrid", "classic"), all_blocks(), strict=True))
    alone = [
        run("pvdec", "--model", blocks[name], "-", "-", data=data) for name, data in zip(names, streams, strict=True)
    ]
    done = run("tests/room", *all_blocks(), data=b"".join(streams))
    assert done.stdout == b"".join(each.stdout for each in alone)
    assert int(done.stderr) < 8e6


def test_gaps_are_listed_again_once_a_full_list_is_forgotten():
    good = vectors.bitstream("classic-100")
    faults = [b"d" + bytes(9) + data for data in (good[:-1], good[:-1] + bytes([good[-1] ^ 1]))]
    steps = records([*faults * 501, b"g" + faults[0][1:]])
    *_, full, again = printed(run("tests/receive", "10", model_block("classic"), data=steps))
    assert "More is missing" in full["gaps"][-1]
    assert again["gaps"] == full["gaps"][:1]


@pytest.mark.skipif("node" in RUNNER, reason="WASI has no permissions")
def test_a_private_file_stays_private_when_it_is_replaced(tmp_path):
    target = tmp_path / "out.raw"
    target.touch(0o600)
    run("pvdec", "--model", model_block("classic"), "-", target, data=vectors.bitstream("classic-100"))
    assert target.stat().st_size and target.stat().st_mode & 0o777 == 0o600


def test_a_failure_leaves_the_files_as_they_were(tmp_path):
    source, target, model = tmp_path / "in.pv", tmp_path / "out.raw", ("--model", model_block("classic"))
    source.write_bytes(vectors.bitstream("classic-100")[:-1])
    target.write_bytes(b"kept")
    assert b"(truncated)" in run("pvdec", *model, source, target, status=1).stderr
    assert b"input too" in run("pvdec", *model, source, source, status=2).stderr
    assert b"Cannot write" in run("pvdec", *model, source, tmp_path / "no" / "out.raw", status=1).stderr
    assert b"Usage" in run("pvdec", source, status=2).stderr
    assert {path.name: path.stat().st_size for path in tmp_path.iterdir()} == {
        "in.pv": len(vectors.bitstream("classic-100")) - 1,
        "out.raw": 4,
    }
