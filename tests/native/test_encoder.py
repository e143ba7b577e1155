"""The C encoder: its stages against Python's, and its packets through Python's decoder."""

import re
from difflib import SequenceMatcher
from functools import cache

import numpy as np
import pytest
import soundfile
from scipy import signal

import vocoder
from format import vectors
from native.built import RUNNER, model_block, printed, run
from support import DEMO as DEMO_PATH
from support import ROOT, need_module
from vocoder.dsp.analysis import analyse, log_power
from vocoder.encoder.spikes import without_spikes
from vocoder.model.catalogue import load_model
from vocoder.options import LINKS
from vocoder.packet import note
from vocoder.packet.web_link import to_link
from vocoder.receive.split import split

RATE = 16000
DEMO = soundfile.read(DEMO_PATH, dtype="int16")[0]
CLIP = DEMO[: 5 * RATE // 2]
WORDS = "Before the sittings of the great assembly"
NOT_IN_NODE = pytest.mark.skipif("node" in RUNNER, reason="Node repairs an argument that is not UTF-8")


def pvenc(samples, *options, status=0):
    return run("pvenc", "--model", model_block("world"), *options, "-", "-", data=samples.tobytes(), status=status)


@cache
def clip_with(*options):
    return pvenc(CLIP, *options)


def python(samples, **options):
    encoder = vocoder.Encoder(RATE, effort="fast", **options)
    return b"".join(encoder.push(samples) + encoder.flush()), encoder


def decoded(data):
    return vocoder.decode(data)[0]


def spans(data):
    packets = [
        (packet.header, note.opened(packet.header, packet.data[packet.header.body])[1]) for packet in split([data])
    ]
    syntax = load_model("world").syntax
    return [span for header, speech in packets if speech for span in syntax.read(speech, header.last)[0].spans]


def likeness(ours, theirs):
    phones = [[phone for span in spans(data) for phone in span.phones] for data in (ours, theirs)]
    return SequenceMatcher(None, *phones, autojunk=False).ratio()


def confidence(done):
    return float(re.search(rb"Confidence: (\d\.\d+)", done.stderr)[1])


def doubts(done):
    return [(float(start), float(end)) for start, end in re.findall(rb"In doubt: (\S+) to (\S+)", done.stderr)]


def spoiled(condition):
    speech, ticks = DEMO[RATE // 2 : 2 * RATE - 160] / 2, np.arange(3 * RATE // 2 - 160)
    rumble = signal.lfilter(*signal.butter(4, 150, fs=RATE), np.random.default_rng(0).normal(0, 20000, len(speech)))
    return {
        "hum and a spike": speech / 20 + 30 * np.sin(2 * np.pi * 100 * ticks / RATE) + 30000 * (ticks == 9000),
        "rumble": speech + rumble,
        "telephone": signal.lfilter(*signal.butter(8, [350, 3400], "band", fs=RATE), speech),
    }[condition].astype(np.int16)


@pytest.mark.parametrize("condition", ["hum and a spike", "rumble", "telephone"])
def test_features_and_scores_are_pythons(condition):
    model, given = load_model("world"), spoiled(condition)
    samples, ticks = without_spikes(given / np.float32(32768)), slice(len(given) // 160)
    features = analyse(samples, model.codec.analysis)
    scores = model.scorer().push(samples, ticks, features, ticks)
    rows = np.frombuffer(run("tests/hearing", model_block("world"), data=given.tobytes()).stdout, "<f4")
    mcep, source, ours = np.hsplit(rows.reshape(ticks.stop, -1), [64, 67])
    np.testing.assert_allclose(mcep[:, : features.mcep.shape[1]], features.mcep, atol=0.01)
    power = log_power(features.mcep, model.codec.analysis.alpha)
    np.testing.assert_allclose(source, np.column_stack([features.f0_hz, features.periodicity, power]), 0.002, 0.03)
    # The two round the net's activations in different ways.
    assert np.abs(ours - scores).mean() < 0.3
    assert np.mean(ours.argmax(axis=1) == scores.argmax(axis=1)) > 0.85


def test_message_is_as_pythons_in_every_field():
    done, (expected, encoder) = pvenc(DEMO), python(DEMO)
    [ours], [theirs] = spans(done.stdout), spans(expected)
    assert len(expected) - 3 <= len(done.stdout) <= 300 * len(DEMO) / RATE / 8
    assert len(decoded(done.stdout)) == len(DEMO)
    assert likeness(done.stdout, expected) > 0.95
    assert (ours.loudness, ours.language, ours.voice_quality) == (
        theirs.loudness,
        theirs.language,
        theirs.voice_quality,
    )
    assert abs(ours.quality - theirs.quality) <= 1
    assert np.mean(np.equal(ours.voice, theirs.voice)) > 0.7
    contours = [np.interp(range(ours.ticks), *zip(*span.pitch, strict=True)) for span in (ours, theirs)]
    assert np.abs(np.subtract(*contours)).mean() < 1  # pitch units: the points move with the phones' boundaries
    pairs = [
        pair for both in zip(ours.transfer[:20], theirs.transfer, strict=False) for pair in zip(*both, strict=False)
    ]
    assert np.mean([first == second for first, second in pairs if first or second]) > 0.5
    assert confidence(done) == pytest.approx(encoder.confidence, abs=0.02)


def test_link_is_kept_and_its_repair_packets_restore_a_lost_part():
    caption = "Two hurt at the north bridge, é, 桥. " * 2
    done = clip_with("--link", "aprs", "--fec", "50", "--caption", caption, "--sender", "Åsa", "--serial", "7")
    lines = done.stdout.splitlines(keepends=True)
    assert len(lines) > 3 and max(map(len, lines)) <= LINKS["aprs"].size
    np.testing.assert_array_equal(decoded(b"".join(lines[1:])), decoded(done.stdout))
    told = vocoder.inspect(b"".join(lines[1:]))
    assert (told.caption, told.sender, told.serial) == (caption, "Åsa", 7)
    assert told.confidence == pytest.approx(confidence(done), abs=0.06)


def test_max_bytes_is_filled_and_copies_count_within_it():
    data = clip_with("--max-bytes", "140", "--fec", "100").stdout
    whole, copy = split([data])
    assert 130 <= len(data) <= 140
    np.testing.assert_array_equal(decoded(copy.data), decoded(whole.data))


def test_transcript_guides_and_is_the_caption():
    done, (expected, encoder) = clip_with("--transcript", f"\ufeff{WORDS}\r\n"), python(CLIP, transcript=WORDS)
    assert vocoder.inspect(done.stdout).caption == WORDS
    assert likeness(done.stdout, expected) > 0.9
    assert confidence(done) == pytest.approx(encoder.confidence, abs=0.03)


def test_sound_wins_over_a_wrong_transcript_which_gives_way_to_the_speech():
    done = clip_with("--transcript", "Send 4,071 LITRES of naïve water to K2ABC, don’t wait. " * 3, "--max-bytes", "60")
    assert vocoder.inspect(done.stdout).caption is None and b"caption was left out" in done.stderr
    assert likeness(done.stdout, python(CLIP, max_bytes=60)[0]) > 0.75


def test_wrong_digit_is_doubted_and_an_unknown_word_is_not():
    right = clip_with("--transcript", "Before the zzqx of the zzqx assembly")
    wrong = clip_with("--transcript", WORDS.replace("great", "90"))
    assert not any(start < 2.1 and end > 0.7 for start, end in doubts(right))
    assert any(start < 1.9 < end for start, end in doubts(wrong))


def test_long_recording_leaves_as_it_goes_whatever_its_chunks():
    samples = np.concatenate([CLIP[RATE // 2 : RATE], np.zeros(78 * RATE, np.int16)])
    done = run("tests/chunks", model_block("world"), data=samples.tobytes())
    assert len(split([done.stdout])) == 2 and done.stderr == b"1 early\n"
    assert done.stdout == pvenc(samples, "--packet-size", "200").stdout


@pytest.mark.skipif(bool(RUNNER), reason="ten minutes take too long in an emulator")
def test_memory_is_flat_and_under_32_mb_for_the_longest_recording_that_is_held():
    [(at_first, most, at_last)] = printed(run("tests/held", model_block("world")))
    assert 10e6 < at_first < most < min(at_first + 50e3, 32e6)
    assert at_last == 0


def test_spans_are_cut_again_for_the_length_that_the_recording_turns_out_to_have():
    """Until its end, it is cut for the lowest rate, and those spans would fill only two packets."""
    data, (expected, _) = (
        clip_with("--max-bytes", "200", "--packet-size", "50").stdout,
        python(CLIP, max_bytes=200, packet_size=50),
    )
    assert 0.8 * len(expected) < len(data) <= 200
    assert max(len(packet.data) for packet in split([data])) <= 50
    assert likeness(data, expected) > 0.75


def test_silence_takes_a_few_bytes_and_keeps_its_length():
    done = pvenc(np.zeros(RATE + 7, np.int16))
    assert len(done.stdout) < 12 and b"No speech" in done.stderr
    assert len(decoded(done.stdout)) == RATE + 7


def test_links_are_pythons():
    source = (ROOT / "native/src/encoder/options.c").read_text()
    found = re.findall(r'\{"([a-z-]+)", (\d+), (true|false)\}', source)
    assert {name: (int(size), text == "true") for name, size, text in found} == {
        name: (link.size, link.text) for name, link in LINKS.items()
    }


@pytest.mark.parametrize(
    ("samples", "options", "status", "said"),
    [
        (CLIP[:0], [], 1, "invalid_audio"),
        (CLIP[: RATE * 3 // 2], ["--max-bytes", "9"], 1, "does_not_fit"),
        (np.frombuffer(vectors.bitstream("world-300"), np.uint8), [], 1, "pvdec"),
        (CLIP[:0], ["--transcript", "..."], 1, "needs a word"),
        (CLIP[:0], ["--bitrate=200"], 2, "--bitrate=200 is not an option"),
        pytest.param(CLIP[:0], ["--caption", "\udcff"], 1, "invalid_text", marks=NOT_IN_NODE),
        (CLIP[:0], ["--sender", "x" * 17], 2, "16 characters"),
        (CLIP[:0], ["--bitrate", "99"], 2, "100 to 600"),
        (CLIP[:0], ["--link", "pigeon"], 2, "meshtastic"),
        (CLIP[:0], ["--model", "world-decoder"], 1, "invalid_model"),
    ],
)
def test_refusal_names_its_cause_and_writes_nothing(samples, options, status, said):
    done = pvenc(samples, *(model_block(each) if each == "world-decoder" else each for each in options), status=status)
    assert said in done.stderr.decode() and not done.stdout


@pytest.mark.parametrize("kind", ["wav", "w64", "rf64", "aiff", "au", "caf", "flac", "ogg", "mp3", "nist"])
def test_a_sound_file_is_not_taken_for_bare_samples(kind, tmp_path):
    soundfile.write(tmp_path / f"in.{kind}", CLIP[:4000], RATE)
    assert b"ffmpeg" in pvenc(np.fromfile(tmp_path / f"in.{kind}", np.uint8), status=1).stderr


@pytest.mark.parametrize("option", ["--caption", "--max-bytes"])
def test_a_file_that_is_too_long_to_hold_is_refused_before_it_is_read(option, tmp_path):
    (tmp_path / "long").write_bytes(b"RIFF" + bytes(2 * 600 * RATE - 2))  # reading it would give another refusal
    done = run("pvenc", "--model", model_block("world"), option, "9000", tmp_path / "long", "-", status=1)
    assert b"over 600 s" in done.stderr and not done.stdout


def test_web_links_are_pythons_and_fit_their_link():
    site = "https://example.org/v/"
    lines = clip_with("--link", "aprs", "--site", site, "--fec", 200, "--bitrate", 600).stdout.splitlines()
    assert [to_link(packet.data, site) for packet in split(lines)] == lines
    assert LINKS["aprs"].size - 4 <= max(map(len, lines)) < LINKS["aprs"].size
    assert b"shorter" in pvenc(CLIP, "--link", "aprs", "--site", site + "x" * 20, status=1).stderr
    assert b"%7E" in pvenc(CLIP, "--site", "https://example.org/~ann/", status=2).stderr


def test_a_whisper_is_decoded_with_no_pitch():
    world = need_module("pyworld")
    f0_hz, envelope, aperiodicity = world.wav2world(CLIP.astype(float), RATE)
    whisper = world.synthesize(0 * f0_hz, envelope, aperiodicity, RATE) / 2
    assert (vocoder.generate(pvenc(whisper.astype(np.int16)).stdout).f0_hz > 0).mean() <= 0.01
