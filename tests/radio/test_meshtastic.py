"""meshtastic://, on a mock mesh. The makers' own client is on it too, so the mock cannot share our mistakes."""

import sys
from contextlib import contextmanager

import pytest

import vocoder
from cli.waiting import wait_for
from support import need_module
from vocoder.errors import VocoderWarning
from vocoder.station.transport import DisconnectedError, RefusedError
from vocoder_client.transports import open_transport

need_module("meshtastic")


@pytest.fixture
def mesh():
    from radio.mesh import Mesh

    mesh = Mesh()
    yield mesh
    mesh.close()


@contextmanager
def phone(node):
    """The makers' client, with the packets that it has `heard`."""
    from meshtastic.tcp_interface import TCPInterface
    from pubsub import pub

    def on_packet(packet, interface):
        client.heard.append(packet["decoded"])

    with TCPInterface("127.0.0.1", portNumber=node.port) as client:
        client.heard = []
        pub.subscribe(on_packet, "meshtastic.receive")
        yield client
        pub.unsubscribe(on_packet, "meshtastic.receive")


def hand_over(link, packet):
    link.send(packet)
    while link.is_busy:
        link.receive(0.1)


def hear(link):
    heard = []
    wait_for(lambda: heard.append(link.receive(0.1)) or heard[-1])
    return heard[-1]


def test_speech_crosses_from_a_serial_node_to_a_networked_one_that_had_dropped_out(mesh, send, receive, message):
    field, base = mesh.node(serial=True), mesh.node()
    station = receive(base.url)
    station.said("Listening")
    with mesh.lock:
        base.drop_client()
    assert "Trying again" in station.said("Listening", times=2)
    send(message, f"{field.url}?channel=2")
    (entry,) = station.log(1)
    assert (entry["sender"], entry["complete"], entry["seconds"]) == (field.id, True, 3.0)
    assert {(p.decoded.portnum, p.to, p.channel, p.hop_limit) for p in mesh.carried} == {(256, 0xFFFFFFFF, 2, 5)}


def test_chat_goes_both_ways_with_the_makers_client_and_keeps_the_two_second_rule(mesh, send, receive, speech):
    text = vocoder.encode(speech[0][: 8 * 16000], 16000, link="meshtastic-chat", bitrate=200)
    lines, base = text.decode().split(), mesh.node()
    assert len(lines) > 1
    with phone(mesh.node()) as client:
        send("-", f"{base.url}?pause=0", stdin=text)
        wait_for(lambda: len(client.heard) == len(lines))
        heard = "\n".join(packet["text"] for packet in client.heard).encode()
        assert vocoder.inspect(heard).phonemes == vocoder.inspect(text).phonemes
        station = receive(base.url)
        station.said("Listening")
        short = vocoder.encode(speech[0][:16000], 16000, text=True)
        client.sendData(b"another program's data")
        client.sendText(f"Listen: {short.decode()}")
        assert vocoder.inspect(station.bitstream(station.log(1)[0])).phonemes == vocoder.inspect(short).phonemes


@pytest.mark.parametrize("is_coded", [False, True])
def test_web_links_go_in_the_chat_and_a_station_reads_them(mesh, send, receive, is_coded):
    field, base, site = mesh.node(), mesh.node(), "https://example.org/v/"
    station = receive(base.url)
    station.said("Listening")
    url = f"{field.url}?pause=0"
    with phone(mesh.node()) as client:
        if is_coded:
            send("-", url, stdin=vocoder.say("All well", site=site))
        else:
            send("--say", "All well", "--site", site, url)
        wait_for(lambda: client.heard)
        assert client.heard[0]["text"].startswith(f"{site}#%25")
    assert station.log(1)[0]["caption"] == "All well"


def test_a_node_keeps_one_client_and_queues_what_comes_while_it_has_none(mesh):
    field, base = mesh.node(), mesh.node()
    with open_transport(field.url) as sender:
        hand_over(sender, b"early")
    wait_for(lambda: base.to_client)
    with open_transport(base.url) as first:
        assert hear(first) == (field.id, b"early", None)
        with open_transport(base.url), pytest.raises(DisconnectedError):
            hear(first)


def test_a_refusal_stops_the_sender_even_with_no_pause(mesh, send, message):
    assert "no region" in send(message, f"{mesh.node(region='UNSET').url}?pause=0", status=1)


@pytest.mark.parametrize(("error", "words"), [(9, "hourly air time"), (39, "addressee's key"), (1, "NO_ROUTE")])
def test_a_refusal_is_raised_once_with_its_cause(mesh, error, words):
    node = mesh.node()
    node.refusal = error
    with open_transport(node.url) as link:
        with pytest.raises(RefusedError, match=words) as raised:
            hand_over(link, b"refused")
        node.refusal = None
        hand_over(link, b"taken")
    assert raised.value.packet == b"refused"


def test_a_sender_that_waits_for_room_never_overfills_the_queue(mesh):
    node = mesh.node()
    node.air_s = 0.05
    with open_transport(node.url) as link:
        for number in range(30):
            hand_over(link, bytes([number]))
        node.air_s = 1000
        with pytest.raises(RefusedError, match="queue is full"):
            for _ in range(20):
                link.send(b"unpaced")
            hear(link)


@pytest.mark.parametrize(("settings", "size"), [("", 231), ("?to=!a1b2c3d4", 219)])
def test_the_largest_packet_is_the_largest_that_the_node_takes(mesh, settings, size):
    with open_transport(mesh.node().url + settings) as link:
        assert link.route.largest_bytes == size
        hand_over(link, bytes(size))
        with pytest.raises(RefusedError, match="TOO_LARGE"):
            hand_over(link, bytes(size + 1))


def test_a_direct_message_is_heard_whatever_the_channel(mesh):
    field, base = mesh.node(), mesh.node()
    with open_transport(f"{field.url}?channel=1") as sender, open_transport(f"{base.url}?channel=2") as station:
        sender.send(b"for channel 1")
        sender.send(b"direct", f"{field.url}?channel=2&to={base.id}")
        heard = hear(station)
        station.send(b"answer", heard.reply)
        assert (heard.data, hear(sender)[:2]) == (b"direct", (base.id, b"answer"))


def test_the_handshake_tells_what_a_node_will_not_do(mesh):
    with pytest.warns(VocoderWarning, match="port 256.*meshtastic-chat"):
        open_transport(mesh.node(router=True).url).close()
    with pytest.warns(VocoderWarning, match="Bluetooth"):
        open_transport(mesh.node(serial=True).url, listen=True).close()


# Symbols in a frame of 255 bytes, worked out from Semtech's data sheet, and a symbol's milliseconds.
@pytest.mark.parametrize(
    ("lora", "symbols", "symbol_ms"),
    [
        ({"modem_preset": 0}, 263.25, 8.192),
        ({"modem_preset": 0, "coding_rate": 8}, 404.25, 8.192),
        ({"modem_preset": 0, "region": "LORA_24"}, 263.25, 2048 / 812.5),
        ({"modem_preset": 1}, 436.25, 32.768),
        ({"modem_preset": 9}, 404.25, 4.096),
        ({"modem_preset": 15}, 544.25, 256 / 15.6),
        ({"use_preset": False, "bandwidth": 62, "spread_factor": 12, "coding_rate": 6}, 334.25, 65.536),
    ],
)
def test_the_pause_is_twice_the_air_time_of_the_nodes_settings(mesh, lora, symbols, symbol_ms):
    with open_transport(mesh.node(**lora).url) as link:
        signed = bytes(231 - 66)
        assert link.pause_s(bytes(231)) == link.pause_s(signed) == pytest.approx(2 * symbols * symbol_ms / 1000)


def test_the_missing_extra_is_named(mesh, monkeypatch):
    monkeypatch.setitem(sys.modules, "meshtastic", None)
    with pytest.raises(vocoder.MissingDependencyError, match=r"meshtastic\]"):
        open_transport(mesh.node().url)
