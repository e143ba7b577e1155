"""examples/gateway.py, over UDP on loopback that loses, repeats and reorders."""

import random
import runpy
import socket

import pytest

import vocoder
from support import ROOT

GATEWAY = runpy.run_path(str(ROOT / "examples" / "gateway.py"))


class Held(list):
    def sendto(self, packet, address):
        self.append(packet)


def carry(messages, lost):
    """Send all but `lost` packets of each message, twice, shuffled and among noise. Return the messages regrouped."""
    rng, datagrams = random.Random(5), [b"", b"noise", b"\x88\x03"]
    with socket.socket(type=socket.SOCK_DGRAM) as sender, socket.socket(type=socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        for message in messages:
            GATEWAY["send"](held := Held(), receiver.getsockname(), message, gap_s=0)
            datagrams += 2 * held[lost:]
        rng.shuffle(datagrams)
        for datagram in datagrams:
            sender.sendto(datagram, receiver.getsockname())
        inbox = GATEWAY["receive"](receiver, quiet_s=1)
        return [next(inbox) for _ in messages]


def test_interleaved_messages_are_regrouped_and_repaired_exactly(clean):
    sent = [
        vocoder.encode(clean, 16000, packet_size=48, fec=50),
        vocoder.encode(clean[:32000], 16000, packet_size=64, fec=100, text=True),
    ]
    received = sorted(map(vocoder.inspect, carry(sent, lost=2)), key=lambda found: -found.seconds)
    for found, expected in zip(received, map(vocoder.inspect, sent), strict=True):
        assert (found.complete, found.phonemes, found.pitch) == (True, expected.phonemes, expected.pitch)


def test_without_repair_packets_the_rest_of_a_message_arrives(parts):
    (received,) = carry([b"".join(parts)], lost=1)
    assert sorted(vocoder.packets(received)) == sorted(parts[1:])
    with pytest.warns(vocoder.MissingSpeechWarning):
        assert len(vocoder.decode(received)[0]) == 48000
