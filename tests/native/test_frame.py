"""The model's block, the operators and the payload's syntax."""

import gzip
import platform
from pathlib import Path

import numpy as np
import pytest

import vocoder
from format import vectors
from native.built import RUNNER, model_block, run
from vocoder.export import block
from vocoder.export.decoder import decoder_arrays
from vocoder.model.catalogue import load_model
from vocoder.packet.header import read_header

HAS_AVX2 = Path("/proc/cpuinfo").exists() and " avx2" in Path("/proc/cpuinfo").read_text()


def payloads(name):
    return [packet[read_header(packet).body] for packet in vocoder.packets(vectors.bitstream(name))]


def test_each_tuned_set_of_operators_equals_the_plain_one():
    tested = run("tests/operators").stdout.decode().splitlines()
    if RUNNER or platform.machine() in ("aarch64", "arm64") or HAS_AVX2:
        assert tested


@pytest.mark.skipif(bool(RUNNER) or not HAS_AVX2, reason="their other instructions are AVX2's")
def test_the_vnni_kernels_equal_the_plain_one_with_their_instructions_written_in_c():
    assert b"AVX-512 VNNI" in run("tests/vnni").stdout


@pytest.mark.parametrize("model", ["classic", "hybrid", "world"])
def test_a_payload_is_written_and_priced_as_python_does(model, tmp_path):
    for payload in payloads(f"{model}-ladder") + payloads(f"{model}-long"):
        (tmp_path / "payload").write_bytes(payload)
        done = run("tests/payload", model_block(model), tmp_path / "payload")
        _, _, bits = load_model(model).syntax.read(payload, last=True)
        assert (done.stdout, float(done.stderr)) == (payload, pytest.approx(sum(bits.values()), abs=1e-3))


def refuses(data, folder):
    (folder / "block").write_bytes(data)
    (folder / "payload").write_bytes(payloads("classic-100")[0])
    return b"invalid_model" in run("tests/payload", folder / "block", folder / "payload", status=None).stderr


def test_a_damaged_block_is_refused(tmp_path):
    good = model_block("classic").read_bytes()
    assert not refuses(good, tmp_path)
    for at in (0, 4, 8, 16, 24, 28, 90, len(good) // 2, len(good) - 1):
        assert refuses(good[:at] + bytes([good[at] ^ 1]) + good[at + 1 :], tmp_path), at
    swapped = good[:-128] + good[-64:] + good[-128:-64]
    for data in (b"", good[:20], good[:-4], good + bytes(4), swapped):
        assert refuses(data, tmp_path)


def test_an_encoders_part_is_refused_if_it_is_cut_or_another_models(tmp_path):
    classic = model_block("classic").read_bytes()
    own, other = (
        block.pack({"encodes_for": np.frombuffer(load_model(name).fingerprint, np.uint8)})
        for name in ("classic", "world")
    )
    assert [refuses(classic + part, tmp_path) for part in (own, other, own[:-8], own + own)] == [
        False,
        True,
        True,
        True,
    ]


@pytest.mark.parametrize("name", ["successors", "starts", "phone_table", "quality.3.durations", "voice_sizes"])
def test_a_block_with_a_good_checksum_and_impossible_contents_is_refused(name, tmp_path):
    arrays = decoder_arrays(load_model("classic"))
    assert refuses(block.pack(arrays | {name: np.full_like(arrays[name], 60000)}), tmp_path)


def test_the_download_to_play_the_default_model_is_under_8_mb():
    assert len(gzip.compress(model_block("world-decoder").read_bytes(), 1)) < 8_000_000
