"""A link that loses packets: dWER against the share lost, with and without repair packets."""

import warnings
import zlib

import numpy as np

import vocoder
from experiments._common import manifest, markdown
from vocoder.arrays import Samples
from vocoder.evaluation import Coded, System, evaluate
from vocoder.message import SAMPLE_RATE
from vocoder.training.corpus.manifest import read_manifest

_PACKET_SIZE, _FEC, _LOSSES = 51, 30, (0, 5, 10, 20)


def lossy(percent: float, fec: float) -> System:
    def run(samples: Samples) -> Coded:
        sent = vocoder.packets(vocoder.encode(samples, SAMPLE_RATE, packet_size=_PACKET_SIZE, fec=fec, effort="fast"))
        # A file gets the same random draws at every loss rate, so a higher rate loses a superset of the packets.
        luck = np.random.default_rng(zlib.crc32(samples.tobytes())).random(len(sent))
        arrived = b"".join(packet for packet, draw in zip(sent, luck, strict=True) if 100 * draw >= percent)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", vocoder.MissingSpeechWarning)
            return Coded(*vocoder.decode(arrived), 8 * sum(map(len, sent)))

    return System(f"{percent}% lost, fec {fec}", run)


def main() -> None:
    systems = {fec: [lossy(percent, fec) for percent in _LOSSES] for fec in (0, _FEC)}
    dev = read_manifest(manifest("dev.tsv"))
    summary = evaluate(
        dev, [system for row in systems.values() for system in row], measures={"dwer"}, quick=True
    ).summary()
    rows = [
        [
            f"`--fec {fec}`" if fec else "None",
            f"{summary[row[0].name]['bitrate'].value:.0f}",
            *(f"{100 * summary[system.name]['dwer'].value:.1f}" for system in row),
        ]
        for fec, row in systems.items()
    ]
    print(markdown(["Repair", "bit/s sent", *(f"dWER %, {percent}% lost" for percent in _LOSSES)], rows))
