"""kiss://, against Dire Wolf. What it transmits is fed back to it as sound, so every frame is really demodulated."""

import os
import re
import select
import socket
import subprocess
import threading
import tty
from contextlib import ExitStack
from types import SimpleNamespace

import pytest

import vocoder
from cli.waiting import wait_for
from support import need, need_program
from vocoder_client.transports import open_transport

SETTINGS = """ADEVICE stdin file:sound,raw
ARATE 11025
MYCALL N0CALL
MODEM 1200
FULLDUP ON
AGWPORT 0
KISSPORT 8001
SERIALKISS {serial} 9600
"""


def carry(routes, sound_in, stop):
    """Copy between descriptors, and give the demodulator silence while there is no sound."""
    while not stop.is_set():
        ready = select.select(list(routes), [], [], 0.05)[0]
        for source in ready:
            os.write(routes[source], os.read(source, 4096))
        if not ready:
            os.write(sound_in, bytes(512))


@pytest.fixture
def direwolf(tmp_path):
    """Dire Wolf listens on every interface, so it gets a network namespace with only a loopback. `inside` enters it."""
    for name in ("direwolf", "ip", "nsenter", "unshare"):
        need_program(name)
    as_root = os.geteuid() == 0
    unshare = ["unshare", "--net", *([] if as_root else ["--map-root-user"])]
    need(subprocess.run([*unshare, "true"]).returncode == 0, "network namespaces")
    with ExitStack() as stack:
        os.mkfifo(sound := tmp_path / "sound")
        (tnc_end, tnc_port), (host_end, host_port) = os.openpty(), os.openpty()
        sound_out = os.open(sound, os.O_RDWR)
        for descriptor in (tnc_end, tnc_port, host_end, host_port, sound_out):
            stack.callback(os.close, descriptor)
        tty.setraw(tnc_port)
        tty.setraw(host_port)
        (tmp_path / "direwolf.conf").write_text(SETTINGS.format(serial=os.ttyname(tnc_port)))
        line = [*unshare, "sh", "-c", "ip link set lo up && exec direwolf -t 0 -q hd -c direwolf.conf"]
        out = stack.enter_context((tmp_path / "direwolf.out").open("w"))
        tnc = stack.enter_context(subprocess.Popen(line, cwd=tmp_path, stdin=subprocess.PIPE, stdout=out, stderr=out))
        stack.callback(tnc.kill)

        def printed():
            assert tnc.poll() is None, (tmp_path / "direwolf.out").read_text()
            return (tmp_path / "direwolf.out").read_text(errors="replace")

        wait_for(lambda: "Ready to accept KISS" in printed())
        stop, sound_in = threading.Event(), tnc.stdin.fileno()
        routes = {sound_out: sound_in, tnc_end: host_end, host_end: tnc_end}
        (thread := threading.Thread(target=carry, args=(routes, sound_in, stop), daemon=True)).start()
        stack.callback(thread.join, 5)
        stack.callback(stop.set)
        inside = ["nsenter", f"--target={tnc.pid}", "--net", *([] if as_root else ["--user", "--preserve-credentials"])]
        yield SimpleNamespace(inside=inside, serial=os.ttyname(host_port), printed=printed)


@pytest.mark.parametrize("sent_over", ["tcp", "serial"])
def test_speech_crosses_dire_wolf(direwolf, send, receive, recording, sent_over):
    urls = {"tcp": "kiss://127.0.0.1:8001", "serial": f"kiss://{direwolf.serial}"}
    sending = urls.pop(sent_over)
    station = receive(*urls.values(), "--wait", "1000", prefix=direwolf.inside)
    station.said("Listening")
    send(recording, f"{sending}?call=n0call-7&via=WIDE1-1&pause=0.3", "--packet-size", "80", prefix=direwolf.inside)
    (entry,) = station.log(1)
    assert (entry["sender"], entry["complete"]) == ("N0CALL-7", True)
    heard = vocoder.inspect(station.bitstream(entry))
    expected = vocoder.encode(*vocoder.read_audio(recording), packet_size=80, serial=heard.serial)
    assert heard.phonemes == vocoder.inspect(expected).phonemes
    assert "N0CALL-7>VOICE,WIDE1-1:" in direwolf.printed()


@pytest.fixture
def tnc():
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(240)
        yield server


def test_frames_are_escaped_and_other_frames_are_passed_over(tnc):
    header = bytes.fromhex("ac9e92868a40e0 9c6086829898 6f 03f0")  # VOICE, N0CALL-7, UI, no layer 3
    frame = b"\xc0\x10" + header + b"a\xdb\xdcb\xdb\xdd\xdcc\xc0"
    others = [
        frame.replace(b"\xc0\x10", b"\xc0\x00"),
        frame.replace(b"\x03\xf0", b"\x00\xf0"),
        b"\x10ab\xc0",
        bytes(9000),
    ]
    with (
        open_transport(f"kiss://127.0.0.1:{tnc.getsockname()[1]}?call=N0CALL-7&port=1") as kiss,
        tnc.accept()[0] as end,
    ):
        kiss.send(b"a\xc0b\xdb\xdcc")
        assert end.recv(100) == frame
        end.sendall(b"".join(others) + frame)
        heard = []
        wait_for(lambda: heard.append(kiss.receive(1)) or heard[-1])
        assert heard[-1] == ("N0CALL-7", b"a\xc0b\xdb\xdcc", None)
        assert kiss.receive(0) is None
        assert kiss.pause_s(bytes(200)) > (200 + len(header)) * 8 / 1200


def address(call, last=False):
    letters, _, ssid = call.partition("-")
    return bytes([*(2 * ord(letter) for letter in letters.ljust(6)), 0x60 + 2 * int(ssid or 0) + last])


@pytest.mark.parametrize(("settings", "addressee"), [("", "VOICE"), ("&to=w1aw-12", "W1AW-12")])
def test_dire_wolf_reads_a_text_packet_as_an_aprs_message(tnc, speech, settings, addressee):
    url = f"kiss://127.0.0.1:{tnc.getsockname()[1]}?call=K2ABC{settings}"
    with open_transport(url) as kiss, tnc.accept()[0] as end:
        for line in vocoder.encode(speech[0][:64000], 16000, link="aprs").split():
            kiss.send(line)
            frame = end.recv(200)
            assert frame[2:8] == address("APZVOC")[:6]
            heard = b"K2ABC>APZVOC:" + frame[18:-1] + b"\n"
            read = subprocess.run([need_program("decode_aprs")], input=heard, capture_output=True).stdout
            assert f'APRS Message  for "{addressee}"'.encode() in read and line in read.splitlines()


@pytest.mark.parametrize(
    ("path", "information", "sender", "reply"),
    [
        (["W1AW", "K2ABC"], b"%abc", "K2ABC", "to=K2ABC&via="),
        (["W1AW", "K2ABC", "HILL", "PEAK-2", "WIDE2-1"], b"%abc", "K2ABC", "to=K2ABC&via=PEAK-2,HILL"),
        (["W1AW-1", "K2ABC"], b"%abc", "K2ABC", None),
        (["APZVOC", "K2ABC"], b":W1AW     :%abc", "K2ABC", "to=K2ABC&via="),
        (["APZVOC", "K2ABC"], b":VOICE    :%abc", "K2ABC", None),
        (["APRS", "GATE"], b"}G4XYZ-5>APZVOC,TCPIP,GATE*::W1AW     :%abc", "G4XYZ-5", "to=G4XYZ-5&via="),
    ],
)
def test_only_a_frame_for_this_call_sign_can_be_answered(tnc, path, information, sender, reply):
    url = f"kiss://127.0.0.1:{tnc.getsockname()[1]}?call=W1AW"
    with open_transport(url) as kiss, tnc.accept()[0] as end:
        addresses = b"".join(address(call, last=call == path[-1]) for call in path)
        end.sendall(b"\xc0\0" + addresses + b"\x03\xf0" + information + b"\xc0")
        assert kiss.receive(10) == (sender, b"%abc", reply and f"{url}&{reply}&port=0")


def test_a_digipeaters_echo_of_this_stations_own_frame_is_not_heard(tnc):
    with open_transport(f"kiss://127.0.0.1:{tnc.getsockname()[1]}?call=W1AW") as kiss, tnc.accept()[0] as end:
        repeated = address("HILL")[:6] + b"\xe1\x03\xf0"
        end.sendall(
            b"".join(b"\xc0\0" + address("VOICE") + address(call) + repeated + b"x\xc0" for call in ("W1AW", "K2ABC"))
        )
        assert kiss.receive(10).sender == "K2ABC"


def test_a_bitstream_that_fills_its_aprs_messages_stays_in_them(tnc, send, speech):
    text = vocoder.encode(speech[0][:64000], 16000, link="aprs")
    url = f"kiss://127.0.0.1:{tnc.getsockname()[1]}?call=K2ABC&to=W1AW&pause=0"
    assert "no room" in send("-", url, stdin=text, status=4)
    with tnc.accept()[0] as end:
        assert re.findall(rb":W1AW     :(%[^\xc0]+)", end.recv(4096)) == text.split()


def test_a_packet_over_the_frames_size_is_refused_before_any_is_sent(tnc, send, whole):
    url = f"kiss://127.0.0.1:{tnc.getsockname()[1]}?call=K2ABC"
    assert "--packet-size 200" in send("-", url, stdin=whole, status=1)
    assert not select.select([tnc], [], [], 0)[0]
