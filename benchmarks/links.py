"""The seconds of speech that one packet of each link carries.

The short message is the demo recording, and the long one is the same six times over. A message's last packet is left
out of the mean, since it holds only what remains.
"""

from pathlib import Path

import numpy as np

import vocoder
from vocoder.message import TICK_MS
from vocoder.options import DEFAULT_BITRATE
from vocoder.packet.links import LINKS

_REPEATS = 6


def seconds_per_packet(data: bytes) -> float:
    *full, last = vocoder.packets(data)
    return vocoder.packet_info(last).start_ticks * TICK_MS / 1000 / len(full)


def main() -> None:
    short, rate = vocoder.read_audio(Path(vocoder.__file__).parent / "data" / "demo.flac")
    long, seconds = np.tile(short, _REPEATS), len(short) / rate
    print(f"| Link | Size | {seconds:.0f} s message | Seconds a packet | With `--bitrate {DEFAULT_BITRATE}` |")
    print("|---|---|---|---:|---:|")
    for name, link in LINKS.items():
        packets = vocoder.packets(vocoder.encode(short, rate, link=name, effort="fast"))
        bitrate = 8 * sum(vocoder.packet_info(packet).size for packet in packets) / seconds
        cells = [
            f"`{name}`",
            f"{link.size} {'characters' if link.text else 'bytes'}",
            f"{len(packets)} packet{'s' * (len(packets) > 1)}, {bitrate:.0f} bit/s",
            f"{seconds_per_packet(vocoder.encode(long, rate, link=name, effort='fast')):.1f}",
            f"{seconds_per_packet(vocoder.encode(long, rate, link=name, bitrate=DEFAULT_BITRATE, effort='fast')):.1f}",
        ]
        print(f"| {' | '.join(cells)} |", flush=True)
