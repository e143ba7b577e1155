"""A gateway that needs no model: it sends a bitstream as datagrams, and regroups datagrams into messages.

    python examples/gateway.py receive 127.0.0.1 7300 inbox
    python examples/gateway.py send 127.0.0.1 7300 note.pv
    vocoder decode inbox speech

UDP stands in for the radio: replace `sendto` and `recvfrom` with your radio's calls.
"""

import socket
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import vocoder

Address = tuple[str, int]


def send(link: socket.socket, address: Address, data: bytes, gap_s: float = 0.05) -> None:
    for packet in vocoder.packets(data):
        link.sendto(packet, address)
        time.sleep(gap_s)  # A radio's duty cycle sets this.


def receive(link: socket.socket, quiet_s: float = 5.0) -> Iterator[bytes]:
    """Give each message once none of its packets has come for `quiet_s`. Its last packet may be lost, or come first."""
    messages: dict[tuple[Address, int], tuple[float, list[bytes]]] = {}
    link.settimeout(quiet_s / 4)
    while True:
        try:
            packet, sender = link.recvfrom(65535)
            message_id = vocoder.packet_info(packet).message_id
        except (TimeoutError, vocoder.VocoderError):  # silence, or something that is not one packet
            message_id = None
        if message_id is not None:  # Live continuations have none: pipe those straight to a decoder.
            _, packets = messages.get((sender, message_id), (0, []))
            if packet not in packets:
                messages[sender, message_id] = time.monotonic(), [*packets, packet]
        for key in [key for key, (heard, _) in messages.items() if time.monotonic() - heard > quiet_s]:
            yield b"".join(messages.pop(key)[1])  # The decoder sorts and repairs them.


def main(role: str, host: str, port: str, name: str) -> None:
    with socket.socket(type=socket.SOCK_DGRAM) as link:
        if role == "send":
            send(link, (host, int(port)), Path(name).read_bytes())
            return
        link.bind((host, int(port)))
        Path(name).mkdir(exist_ok=True)
        print("Listening on {}:{}".format(*link.getsockname()), flush=True)
        for message in receive(link):
            path = Path(name, f"{time.time_ns()}.pv")
            path.write_bytes(message)
            print(path, flush=True)


if __name__ == "__main__":
    if len(sys.argv) != 5 or sys.argv[1] not in ("send", "receive"):
        sys.exit(__doc__)
    try:
        main(*sys.argv[1:])
    except (OSError, ValueError, vocoder.VocoderError) as error:
        sys.exit(f"gateway: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
