"""encode, decode, inspect and demo, from file to file and through pipes."""

import io
import json
import os
from pathlib import Path

import numpy as np
import pytest
import soundfile

import vocoder
from support import DEMO
from vocoder.message import Message, Span
from vocoder.model.catalogue import DEFAULT, load_model
from vocoder.packet.sender import Sender
from vocoder_client.cli import app
from vocoder_client.cli._plot import spectrogram_db

PNG = b"\x89PNG\r\n\x1a\n"


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ("", {}),
        ("--bitrate 160 --model classic", {"bitrate": 160, "model": "classic"}),
        ("--max-bytes 70", {"max_bytes": 70}),
        ("--packet-size 48 --fec 50 --text", {"packet_size": 48, "fec": 50, "text": True}),
        ("--link aprs", {"link": "aprs"}),
        ("--live", {"live": True}),
    ],
)
def test_encode_writes_the_librarys_bytes_and_reports_them(run, clean, flags, keywords):
    ran, expected = run(f"encode c.wav x.pv {flags}"), vocoder.encode(clean, 16000, **keywords)
    assert (ran.status, ran.out, Path("x.pv").read_bytes()) == (0, b"", expected)
    assert f"3.0 s, {len(expected)} bytes" in ran.err
    assert f"{8 * len(expected) / 3:.0f} bit/s" in ran.err


@pytest.mark.parametrize(("name", "form"), [("x.wav", "WAV"), ("x.flac", "FLAC")])
def test_decode_writes_the_librarys_samples_in_the_format_named(run, bitstream, name, form):
    assert run(f"decode c.pv {name}")[:2] == (0, b"")
    samples, rate = soundfile.read(name)
    assert (soundfile.info(name).format, rate, len(samples)) == (form, 16000, 48000)
    np.testing.assert_allclose(samples, vocoder.decode(bitstream)[0], atol=1 / 32768)


@pytest.mark.parametrize(
    ("line", "output", "form", "rate"),
    [
        ("decode c.pv x.mp3", "x.mp3", "MP3", 16000),
        ("decode c.pv x.wav --sample-rate 44100", "x.wav", "WAV", 44100),
        ("decode - - --format flac --sample-rate 8000", None, "FLAC", 8000),
        ("decode . out --format opus --sample-rate 48000", "out/c.opus", "OGG", 48000),
    ],
)
def test_the_format_and_rate_are_those_asked_for(run, bitstream, line, output, form, rate):
    ran = run(line, bitstream)
    data = Path(output).read_bytes() if output else ran.out
    assert (ran.status, soundfile.info(io.BytesIO(data)).format) == (0, form)
    samples, found_rate = vocoder.read_audio(data)
    assert (found_rate, len(samples) / rate) == (rate, pytest.approx(3, abs=0.1))
    assert samples.std() == pytest.approx(vocoder.decode(bitstream)[0].std(), rel=0.15)


def test_bare_formats_have_no_header(run):
    assert run("decode c.pv x.raw").status == 0
    assert Path("x.raw").read_bytes() == run("decode c.pv -").out[44:]
    assert len(run("decode c.pv - --format mulaw").out) == 3 * 8000
    wide, narrow = (run(f"say Hello - --format pcm --sample-rate {hz}").out for hz in (16000, 8000))
    assert (wide, len(narrow)) == (run("say Hello -").out[44:], len(wide) / 2)


def test_pipes_carry_data_and_nothing_else(run, bitstream):
    wav = Path("c.wav").read_bytes()
    assert run("encode - -", wav)[:2] == run("encode - - --raw 16000", wav[44:])[:2] == (0, bitstream)
    assert soundfile.info(io.BytesIO(run("decode - -", bitstream).out)).frames == 48000


def test_speed_sets_the_length(run):
    assert run("decode c.pv x.wav --speed 2").status == 0
    assert soundfile.info("x.wav").duration == pytest.approx(1.5, abs=0.05)


def test_a_voice_file_reaches_the_decoder(run, bitstream):
    vocoder.enroll([DEMO]).save("v.voice")
    assert run("decode c.pv x.wav --voice v.voice").status == 0
    expected, _ = vocoder.decode(bitstream, voice="v.voice")
    np.testing.assert_allclose(soundfile.read("x.wav")[0], expected, atol=1 / 32768)


def test_packets_as_files_play_in_any_order_and_despite_a_cut_repeat(run, parts):
    for index, packet in enumerate([*reversed(parts), parts[0]]):
        Path(f"{index}.pv").write_bytes(packet)
    names = " ".join(f"{index}.pv" for index in range(len(parts) + 1))
    assert run(f"decode {names} x.wav").status == 0
    Path("cut.pv").write_bytes(parts[1][:12])
    assert run(f"decode cut.pv {names} y.wav").status == 0
    for name in ("x.wav", "y.wav"):
        np.testing.assert_allclose(soundfile.read(name)[0], vocoder.decode(b"".join(parts))[0], atol=1 / 32768)


def test_a_lost_packet_keeps_the_timing_and_gives_status_3(run, parts):
    Path("lost.pv").write_bytes(b"".join(parts[:1] + parts[2:]))
    ran = run("decode lost.pv x.wav")
    assert (ran.status, soundfile.info("x.wav").frames) == (3, 48000)
    assert "vocoder: warning: " in ran.err
    ran = run("inspect lost.pv --json")
    assert (ran.status, json.loads(ran.out)["complete"]) == (3, False)


def test_a_bomb_is_refused_before_any_sound_is_written(run):
    model = load_model("hybrid")
    sender, minute = Sender(model.id, model.fingerprint), model.syntax.write(Message((Span(6000),)), False)
    minutes = [sender.part(minute, 6000 * number, False) for number in range(9000)]
    Path("bomb.pv").write_bytes(b"".join(minutes))
    for ran in (run("decode bomb.pv -"), run("decode - -", b"".join(minutes[:600]))):
        assert (ran.status, ran.out) == (1, b"")
        assert "VOCODER_MAX_SILENCE_S" in ran.err


def test_a_long_recording_given_to_decode_is_refused_without_reading_it_all(run):
    Path("long.wav").write_bytes(Path("c.wav").read_bytes() * 50)
    with open("long.wav", "rb") as file:
        ran = run("decode - x.wav", file)
        assert file.tell() < 200_000
    assert ran.status == 1
    assert "WAV recording" in ran.err


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("", 2, "Usage"),
        ("encdoe c.wav x", 2, "Did you mean 'encode'"),
        ("encode c.wav", 2, "OUT"),
        ("decode c.pv", 2, "Missing"),
        ("encode c.wav other.WAV --force", 2, "a recording's name"),
        ("decode c.pv mail.txt --force", 2, "The last name is the output"),
        ("say hello out.txt", 2, "Add --text"),
        ("encode c.wav x --bitrate fast", 2, "--bitrate"),
        ("encode c.wav x --bitrate 0", 2, "100 to 600"),
        ("encode c.wav x --bitrate nan", 2, "100 to 600"),
        ("encode c.wav x --bitrate 200 --max-bytes 90", 2, "Give one"),
        ("encode c.wav x --link pigeon", 2, "meshtastic"),
        ("encode c.wav x --raw 0", 2, "--raw must be"),
        ("decode c.pv x --speed 0", 2, "speed"),
        ("decode c.pv x --synthesis magic", 2, "units"),
        ("decode c.pv c.pv x.pv --force", 2, "last name is the output"),
        ("inspect c.pv --plot -", 2, "--plot"),
        ("encode c.wav x --max-bytes 9", 1, "needs at least"),
        ("encode c.wav x --model none", 1, "none"),
        ("encode c.wav x --voice none", 1, "none"),
        ("encode none.wav x", 1, "none.wav does not exist"),
        ("encode c.pv x", 1, "bitstream already"),
        ("encode - x", 1, "empty"),
        ("decode none.pv x", 1, "none.pv does not exist"),
        ("decode c.pv . x", 1, "is a folder"),
        ("decode c.wav -", 1, "c.wav: The input is a WAV recording"),
        ("decode c.pv x.wma", 1, ".flac"),
        ("decode c.pv - --format wma", 2, "--format must be one of"),
        ("decode c.pv x.wav --format mp3", 2, "--format mp3"),
        ("decode c.pv x.mp3 --sample-rate 9000", 2, "--sample-rate"),
        ("decode . x --sample-rate 0", 2, "--sample-rate"),
        ("decode c.pv x --wait -1", 2, "--wait"),
        ("say Hello x.pv --format mp3", 2, "vocoder decode"),
        ("say Hello x.mp3 --bitrate 200", 2, "names audio"),
        ("encode . x --transcript hello", 2, "is a folder"),
        ("encode - x --transcript -", 2, "both"),
        ("encode c.wav x --transcript c.pv", 2, "--transcript - <"),
        ("encode c.wav x --transcript hello --live", 2, "--live cannot"),
        ("decode c.pv x --model classic", 1, f"made with '{DEFAULT}'"),
        ("inspect c.wav --plot x.png", 1, "WAV recording"),
        ("evaluate none.tsv", 1, "none.tsv"),
        ("demo c.wav", 1, "not a folder"),
    ],
)
def test_a_mistake_gets_its_status_and_cause_and_writes_nothing(run, line, status, words):
    ran = run(line)
    assert (ran.status, ran.out, sorted(os.listdir())) == (status, b"", ["c.pv", "c.wav"])
    assert words in ran.err


def test_a_name_cannot_drive_the_terminal(run):
    assert r"\x1b[2Jnote" in run("encode \x1b[2Jnote x").err


def test_inspect_shows_every_phoneme_and_accounts_for_every_bit(run, bitstream):
    found = vocoder.inspect(bitstream)
    assert json.loads(run("inspect - --json", bitstream).out) == found.to_dict()
    _, bits, phonemes = (block.splitlines()[1:] for block in run("inspect c.pv").out.decode().split("\n\n"))
    assert sum(int(row.split()[1]) for row in bits) == pytest.approx(8 * len(bitstream), abs=len(bits) / 2)
    assert [row.split()[2] for row in phonemes] == [phoneme.name for phoneme in found.phonemes]
    assert [int(hz) for row in phonemes for hz in row.split()[3:]] == [round(point.hz) for point in found.pitch]


@pytest.mark.filterwarnings("ignore::vocoder.NoSpeechWarning")
def test_silence_longer_than_the_plot_is_drawn(run):
    ran = run("inspect - --plot x.png --json", vocoder.encode(np.zeros(31 * 8000), 8000))
    assert (ran.status, json.loads(ran.out)["seconds"], Path("x.png").read_bytes()[:8]) == (0, 31, PNG)


def test_the_spectrogram_puts_a_tone_at_its_frequency():
    levels = spectrogram_db(np.sin(2 * np.pi * 2000 * np.arange(1600) / 16000))
    assert levels[:, 20].argmax() / (len(levels) - 1) * 8000 == 2000


def test_the_demo_writes_its_four_files_and_keeps_them(run, speech):
    assert run("demo").status == 0
    np.testing.assert_array_equal(soundfile.read("demo/original.wav")[0], speech[0])
    assert soundfile.info("demo/decoded.wav").frames == len(speech[0])
    assert vocoder.inspect(Path("demo/speech.pv").read_bytes()).bitrate <= 300
    assert Path("demo/plot.png").read_bytes()[:8] == PNG
    os.remove("demo/original.wav")
    assert (run("demo").status, len(os.listdir("demo"))) == (1, 3)


def test_evaluate_passes_its_options_on(run, monkeypatch):
    Path("set.tsv").write_text("file\tspeaker\tsex\ttext\nc.wav\ta\tm\t\n")
    monkeypatch.setenv("VOCODER_CACHE", "cache")
    ran = run("evaluate set.tsv --bitrate 150 --bitrate 400 --measure mcd --json --keep-audio kept")
    (report,) = json.loads(ran.out)
    low, high = (report["summary"][f"{DEFAULT} {rate}"] for rate in (150, 400))
    assert (set(low), low["bitrate"]["value"] < 200 < high["bitrate"]["value"]) == ({"bitrate", "mcd"}, True)
    assert len(list(Path("kept").rglob("c.wav"))) >= 2


@pytest.mark.parametrize("name", [command.name for command in app.registered_commands])
def test_every_command_is_listed_and_has_help(run, name):
    assert f"\n  {name} " in run("--help").out.decode()
    ran = run(f"{name} --help")
    assert (ran.status, ran.out.decode().split()[:3]) == (0, ["Usage:", "vocoder", name])


def test_the_version_is_the_librarys(run):
    assert run("--version") == (0, f"vocoder {vocoder.__version__}\n".encode(), "")
