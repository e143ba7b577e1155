import hashlib
import json
import os
import re
import subprocess
import sys
from dataclasses import asdict

import pytest

import vocoder
from format import vectors
from format.independent.frames import spoken_frames
from format.independent.model import Model
from format.independent.packets import read_packets
from format.independent.symbols import Parser
from support import ROOT
from vocoder.model.catalogue import SHIPPED, load_model

RELEASED = {
    "classic": (1, "556ba920df6e152b56c44f9370eabae069523bc3e2ca6526bf3a5e301781f736"),
    "hybrid": (2, "d0703e97f9e02fa867acd7598fc26b0e83a0a121c345b13acdea963658b51a84"),
    "world": (3, "6c9cac07bb1bc2d97399d74a64721db477ed841527e0353d8e923ad02f2a7e6a"),
}

# How the SHA-256 of each set of vectors begins, by the start of their names.
RELEASED_VECTORS = {
    "classic": "42d21f44745b0e3d",
    "hybrid": "d5d600eec8115f35",
    "world": "95b119114ac59434",
    "note": "6fd7198601f3582c",
}


@pytest.fixture(scope="module")
def independent_models():
    return {name: Model(ROOT / "vocoder" / "model" / "shipped" / f"{name}.model") for name in SHIPPED}


def test_the_shipped_models_are_the_released_ones():
    assert {name: (load_model(name).id, load_model(name).fingerprint.hex()) for name in SHIPPED} == RELEASED


@pytest.mark.parametrize("name", RELEASED_VECTORS)
def test_no_released_vector_is_missing_or_changed(name):
    stored = b"".join(path.read_bytes() for path in sorted(vectors.FOLDER.glob(f"{name}*")))
    assert hashlib.sha256(stored).hexdigest()[:16] == RELEASED_VECTORS[name]


@pytest.mark.parametrize("name", vectors.NAMES)
def test_a_vector_gives_its_symbols_frames_and_sound(name):
    assert vectors.symbols(name) == vectors.stored_symbols(name)
    vectors.check_frames(name, vectors.frames(name))
    vectors.check_sound(name)


@pytest.mark.parametrize("name", vectors.VOICED)
def test_a_released_voice_gives_its_sound(name):
    vectors.check_sound(name)


@pytest.mark.parametrize("name", vectors.NAMES)
def test_a_decoder_written_from_the_docs_gives_the_same_symbols_and_frames(name, independent_models):
    model = independent_models[name.split("-")[0]]
    packets = read_packets(vectors.bitstream(name), model.fingerprint, model.codec["kind"] == "world")
    messages = Parser(model).messages(packets)
    assert json.loads(json.dumps(messages)) == vectors.stored_symbols(name)
    vectors.check_frames(name, spoken_frames(model, packets, messages))


def test_a_lost_live_packet_is_replaced_by_the_copy_that_that_decoder_reads(independent_models):
    model, data = independent_models["world"], vectors.bitstream("world-copies")
    reader, packets = Parser(model), vocoder.packets(data)
    spans = [message["spans"][0] for message in reader.messages(read_packets(data, model.fingerprint, True))]
    assert any(copy and copy.get("phones") for copy in reader.copies[2:])
    for lost in range(1, len(packets) - 1):
        parser = vectors.Parser()
        played = (parser.push(b"".join(packets[:lost] + packets[lost + 1 :])) + parser.flush())[lost]
        copy, span = reader.copies[lost + 1], asdict(played.message.spans[0])
        assert json.dumps({name: span[name] for name in copy}) == json.dumps(copy)
        assert (played.start_ticks, parser.missing) == (sum(each["ticks"] for each in spans[:lost]), [])


def test_that_decoder_imports_nothing_of_the_project():
    sources = [path.read_text() for path in (vectors.FOLDER.parent / "independent").glob("*.py")]
    imported = {name for source in sources for name in re.findall(r"^\s*(?:from|import) (\w+)", source, re.M)}
    assert imported - set(sys.stdlib_module_names) == {"numpy", "onnxruntime", "reedsolo", "scipy"}


@pytest.mark.parametrize("model", SHIPPED)
def test_the_vectors_hold_every_quality_and_kind_of_packet(model):
    names = [name for name in vectors.NAMES if name.startswith(model)]
    spans = [span for name in names for message in vectors.stored_symbols(name) for span in message["spans"]]
    assert {span.get("quality") for span in spans} == {None, *range(len(load_model(model).codec.qualities))}
    infos = [vocoder.packet_info(packet) for name in names for packet in vocoder.packets(vectors.bitstream(name))]
    assert {info.kind for info in infos} == set(type(infos[0].kind))
    assert max(info.payload_bytes for info in infos) > 767


def test_the_vectors_hold_every_language():
    [message] = vectors.stored_symbols("world-languages")
    assert {span["language"] for span in message["spans"]} == set(range(len(load_model("world").codec.languages)))


def test_the_tolerances_refuse_a_neighbouring_decoding(monkeypatch):
    louder = vectors.frames("hybrid-300")
    louder[:, 0] += 0.01
    with pytest.raises(AssertionError):
        vectors.check_frames("hybrid-300", louder)
    monkeypatch.setitem(vectors.VOICED, "hybrid-voice", ("hybrid-300", {}))
    with pytest.raises(AssertionError):
        vectors.check_sound("hybrid-voice")


# Without the compiler the filter is slower than real time, so it gets one vector of each kind of model.
@pytest.mark.parametrize(
    ("setting", "names"),
    [({"NUMBA_DISABLE_JIT": "1"}, ["classic-100", "world-100"]), ({"NUMBA_CPU_NAME": "generic"}, [])],
    ids=["no compiler", "generic processor"],
)
def test_the_vectors_do_not_rest_on_this_processor(setting, names, tmp_path):
    environment = os.environ | setting | {"NUMBA_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-m", "format.vectors", *names]
    done = subprocess.run(command, cwd=ROOT / "tests", env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
