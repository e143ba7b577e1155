"""`send` and `receive` together: sharing a radio, confirming, and what is shown before anything is transmitted."""

import io
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, nullcontext, suppress
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile

import vocoder
from benchmarks._exchange import MEDIA, exchange
from cli.waiting import PATIENCE_S, wait_for
from radio.conftest import COMMAND
from support import need_module
from vocoder.errors import VocoderError, VocoderWarning
from vocoder.nets.transcription import Transcription, Word
from vocoder.packet.note import Note
from vocoder.station import receipts
from vocoder.station.exchange import Exchange
from vocoder.station.inbox import Inbox
from vocoder.station.loop import Station
from vocoder.station.radio import Radio
from vocoder.station.spool import Spool
from vocoder.station.transmitter import Transmitter
from vocoder_client.cli import _sending, main
from vocoder_client.cli._devices import loudspeaker
from vocoder_client.transports import open_transport, route_of

ANY_PORT = "udp://127.0.0.1:0"


@pytest.fixture
def mesh():
    need_module("meshtastic")
    from radio.mesh import Mesh

    with closing(Mesh()) as mesh:
        yield mesh


@pytest.fixture
def send_here(capsys, monkeypatch):
    """Run `vocoder send` in this process, with little patience, and return what it printed."""
    monkeypatch.setattr(receipts, "_EXTRA_WAITS_S", (0.01,) * 3)

    def run(*words, status=0):
        with pytest.raises(SystemExit) as ended:
            main(["send", *map(str, words)])
        printed = capsys.readouterr().err
        assert ended.value.code == status, printed
        return printed

    return run


@pytest.fixture
def deaf():
    """A UDP port that answers nothing."""
    with open_transport(ANY_PORT, listen=True) as link:
        yield SimpleNamespace(
            url=link.route.name, heard=lambda: [got.data for got in iter(lambda: link.receive(0), None)]
        )


@pytest.mark.parametrize("medium", MEDIA)
def test_two_stations_log_once_what_they_confirm_through_loss_and_a_kill(tmp_path, message, medium):
    if medium == "meshtastic":
        need_module(medium)
    outcome = exchange(tmp_path, medium, [vocoder.packets(message.read_bytes())] * 4)
    assert (outcome.wrong, outcome.confirmed + outcome.unconfirmed) == (0, 4)
    assert outcome.confirmed >= 2


def test_the_same_words_twice_are_logged_twice_with_their_name_and_caption(mesh, send_here, receive, monkeypatch):
    monkeypatch.setattr(receipts, "_EXTRA_WAITS_S", (10,) * 10)
    monkeypatch.setenv("VOCODER_SENDER", "K2ABC")
    field, base = mesh.node(), mesh.node()
    station = receive(base.url)
    station.said("Listening")
    words = ["The bridge is open.", "The bridge is closed.", "The bridge is open."]
    for text in words:
        assert f"Delivered to {base.id}" in send_here("--say", text, f"{field.url}?to={base.id}")
    logged = [(entry["name"], entry["caption"], entry["caption_source"]) for entry in station.log(3)]
    assert logged == [("K2ABC", text, "sender") for text in words]
    station.said(f"K2ABC ({field.id})")


def test_send_goes_through_a_running_station_and_keeps_what_it_hears_when_none_runs(mesh, send_here, receive, message):
    field, base = mesh.node(), mesh.node()
    for _ in range(2):
        assert "no receipt asked" in send_here(message, field.url)
    count = len(mesh.carried)
    assert f"Heard {count} packets, kept for the next" in send_here(message, base.url)
    station = receive(base.url)
    assert [(entry["sender"], entry["complete"]) for entry in station.log(2)] == [(field.id, True)] * 2
    station.said("Listening")
    connections = base.connections
    assert "Handing it" in send_here(message, f"{base.url}?channel=3")
    assert (base.connections, mesh.carried[-1].channel, len(mesh.carried)) == (connections, 3, 2 * count)
    base.refusal = 9
    assert "DUTY_CYCLE_LIMIT" in send_here(message, base.url, status=1)
    second = receive(base.url, name="second")
    assert (second.process.wait(), base.connections, station.process.poll()) == (1, connections, None)
    second.said("Another vocoder receive")


def test_send_takes_over_from_a_station_that_is_killed(mesh, send_here, receive, message):
    station = receive(url := mesh.node().url)
    station.said("Listening")
    threading.Thread(target=lambda: wait_for(lambda: mesh.carried) or station.process.kill()).start()
    send_here(message, f"{url}?pause=0.3")
    assert vocoder.inspect(b"".join(packet.decoded.payload for packet in mesh.carried)).complete


def test_a_message_waits_in_the_outbox_while_the_stations_radio_is_away(send_here, receive, message, monkeypatch):
    monkeypatch.setattr("vocoder.station.transmitter._MOST_HINDERED_S", 0.2)
    with socket.socket() as tnc:
        tnc.bind(("127.0.0.1", 0))
        receive(url := f"kiss://127.0.0.1:{tnc.getsockname()[1]}?call=K2ABC").said("Trying again")
        assert "Cannot reach" in send_here(message, url, status=4)
        tnc.listen()
        with tnc.accept()[0] as end:
            assert end.recv(2) == b"\xc0\0"


def test_a_live_stream_goes_once_and_asks_for_nothing(send_here, deaf, recording):
    send_here(recording, deaf.url, "--live")
    assert b"".join(deaf.heard()) == vocoder.encode(*vocoder.read_audio(recording), live=True)


def test_silence_from_the_addressee_is_status_4_unless_no_receipt_is_wanted(send_here, deaf, message):
    assert "not confirmed" in send_here(message, deaf.url, status=4)
    packets = vocoder.packets(message.read_bytes())
    assert len(deaf.heard()) == len(packets) + 2
    send_here(message, deaf.url, "--no-receipt")
    assert deaf.heard() == packets


def test_a_send_that_is_interrupted_withdraws_its_message(deaf, message):
    with subprocess.Popen([*COMMAND, "send", message, f"{deaf.url}?bind=127.0.0.1:{free_port()}&pause=100"]) as sending:
        wait_for(deaf.heard)
        sending.send_signal(signal.SIGTERM)
    with Radio(route_of(sending.args[-1]).radio) as radio:
        assert (sending.returncode, radio.outbox.names()) == (143, [])


def free_port():
    with open_transport(ANY_PORT, listen=True) as link:
        return link.route.name.rpartition(":")[2]


def test_an_outbox_is_private_and_old_news_is_not_sent(deaf, parts):
    route = route_of(deaf.url)
    with Radio("udp://shared") as radio, open_transport(deaf.url) as link:
        stale, fresh = (radio.outbox.put(route, [packet]) for packet in parts[:2])
        assert not any(path.stat().st_mode & 0o077 for path in (radio.folder, radio.folder.parent))
        os.utime(radio.folder / "waiting" / stale, (time.time() - 4000,) * 2)
        working = Exchange(link, radio.outbox, print)
        wait_for(lambda: working.step() or not radio.outbox.names())
        assert [radio.outbox.progress(name).state for name in (stale, fresh)] == ["failed", "sent"]
    assert deaf.heard() == [parts[1]]


def test_without_a_folder_for_its_state_a_radio_works_unshared(monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", os.devnull)
    with pytest.warns(VocoderWarning, match="XDG_STATE_HOME"), Radio("udp://shared") as radio:
        assert radio.take()


def test_only_the_addressee_confirms_and_a_silent_one_holds_up_no_other(deaf, speech, receive, monkeypatch):
    monkeypatch.setattr(receipts, "_EXTRA_WAITS_S", (1000,) * 2)
    data = vocoder.encode(speech[0][16000:32000], 16000, receipt=True)
    station = receive(ANY_PORT)
    with Radio(None) as radio, open_transport(ANY_PORT, listen=True) as link:
        names = [radio.outbox.put(route_of(url), [data]) for url in (deaf.url, station.url)]
        working = Exchange(link, radio.outbox, print)
        wait_for(lambda: working.step() and radio.outbox.progress(names[1]).is_final)
        assert [radio.outbox.progress(name).state for name in names] == ["sending", "delivered"]


@pytest.mark.parametrize("options", [[], ["--no-caption"]])
def test_a_recognisers_words_are_shown_once(send_here, deaf, recording, monkeypatch, options):
    heard = Transcription(tuple(Word(word, 0, 1, 1.0) for word in ("Before", "the", "sittings")), "en")
    monkeypatch.setattr("vocoder.encoder.words.transcribing.large_recogniser", lambda: lambda samples: heard)
    assert send_here(recording, deaf.url, "--effort", "best", "--no-receipt", *options).count("Before the") == 1


def test_no_speech_is_refused(send_here, deaf, tmp_path):
    soundfile.write(tmp_path / "muted.wav", np.zeros(16000), 16000)
    with pytest.warns(vocoder.NoSpeechWarning):
        (tmp_path / "muted.pv").write_bytes(vocoder.encode(np.zeros(16000), 16000))
    for name in ("muted.wav", "muted.pv"):
        assert "no speech" in send_here(tmp_path / name, deaf.url, status=1)
    assert deaf.heard() == []


@pytest.mark.parametrize(
    ("is_terminal", "has_doubts", "is_sure", "typed", "goes"),
    [
        (True, True, False, "Y\n", True),
        (True, True, False, "\n", False),
        (True, True, False, "", False),
        (True, True, True, "", True),
        (True, False, False, "", True),
        (False, True, False, "", True),
    ],
)
def test_only_doubts_at_a_terminal_are_asked_about(monkeypatch, capsys, is_terminal, has_doubts, is_sure, typed, goes):
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(isatty=lambda: is_terminal, readline=lambda: typed))
    note = Note(caption="Go\x1b[2J", confidence=0.5, doubts=((1.0, 1.5),) * has_doubts)
    monkeypatch.setattr(vocoder, "notes", lambda packets: [note])
    has_gone = False
    with suppress(VocoderError):
        _sending.preview(route_of("meshtastic://node?channel=2"), [[b"packet"]], is_sure)
        has_gone = True
    assert has_gone == goes
    shown = capsys.readouterr().err
    assert ("Go\\x1b[2J" in shown, "1.00-1.50" in shown, "everyone on channel 2" in shown) == (True, has_doubts, True)


@pytest.mark.parametrize(("typed", "status"), [(b"\n", 4), (b"", 2)])
def test_the_microphone_is_sent_on_enter_and_kept_if_unconfirmed(
    send_here, deaf, speech, monkeypatch, tmp_path, typed, status
):
    has_spoken = threading.Event()

    class Microphone:
        sample_rate = 16000

        def __iter__(self):
            yield speech[0][16000:48000]
            has_spoken.set()

    class Keys(io.BytesIO):
        def readline(self, size):
            return has_spoken.wait() and typed

    monkeypatch.setattr("vocoder_client.cli._recording.Microphone", Microphone)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(Keys()))
    monkeypatch.chdir(tmp_path)
    send_here(deaf.url, status=status)
    heard, kept = deaf.heard(), [path.read_bytes() for path in tmp_path.glob("*.pv")]
    assert kept == heard[:1]
    assert [vocoder.inspect(data).seconds for data in kept] == [2.0] * (status == 4)


@pytest.mark.parametrize("receipt", [False, True])
def test_a_restarted_station_logs_no_part_of_a_message_that_is_still_being_repeated(speech, tmp_path, receipt):
    data = vocoder.encode(speech[0][16000:48000], 16000, packet_size=50, serial=1, receipt=receipt)
    route, stop, saved = route_of(ANY_PORT, listen=True), threading.Event(), threading.Event()
    with Spool(tmp_path) as spool:
        Inbox(spool, 10).push("127.0.0.1:9", vocoder.packets(data)[0])
    with Radio(route.radio) as radio, Spool(tmp_path) as spool, ThreadPoolExecutor(1) as thread:
        station = Station(radio, route, lambda: open_transport(ANY_PORT, listen=True), route_of, spool, wait_s=0.2)
        thread.submit(station.run, stop, print, lambda entry: saved.set())
        was_saved = saved.wait(2 if receipt else PATIENCE_S)
        stop.set()
    assert was_saved != receipt


def test_a_reply_goes_back_in_text_to_one_who_came_in_text_even_after_a_restart(mesh, speech, tmp_path):
    field, base = mesh.node(), mesh.node(router=True)
    route, line = route_of(base.url), vocoder.encode(speech[0][16000:32000], 16000, text=True, receipt=True).strip()

    @contextmanager
    def running():
        stop = threading.Event()
        with Radio(route.radio) as radio, Spool(tmp_path) as spool, ThreadPoolExecutor(1) as thread:
            station = Station(radio, route, lambda: open_transport(base.url), route_of, spool)
            thread.submit(station.run, stop, print, print)
            try:
                wait_for(lambda: station.is_connected)
                yield station
            finally:
                stop.set()

    with pytest.warns(VocoderWarning, match="ROUTER"):
        with (
            running(),
            Transmitter(out := route_of(f"{field.url}?to={base.id}"), lambda: open_transport(out.url)) as it,
        ):
            assert it.send([line]).state == "delivered"
        with running() as station:
            replies = [station.route_to(sender) for sender in (field.id, "!00000001")]
    assert mesh.carried[-1].decoded.payload.startswith(b"%B")
    assert [(reply.addressee, reply.default_size["link"]) for reply in replies] == [
        (field.id, "meshtastic-chat"),
        ("!00000001", "meshtastic"),
    ]


def test_a_loudspeaker_that_fails_to_start_is_an_error_of_our_own(monkeypatch):
    class Stream(nullcontext):
        def __enter__(self):
            raise RuntimeError("Device unavailable")

    devices = {"query_devices": lambda kind: {"default_samplerate": 16000}, "OutputStream": lambda **_: Stream()}
    monkeypatch.setitem(sys.modules, "sounddevice", SimpleNamespace(PortAudioError=RuntimeError, **devices))
    with pytest.raises(vocoder.OutputError, match="Device unavailable"), loudspeaker():
        pass
