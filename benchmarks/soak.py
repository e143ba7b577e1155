"""`vocoder receive` under 2,000 messages from 20 senders over UDP, and then two stations with receipts.

In the first, messages have one to four packets of 0.3 s of speech, and half have repair packets. A fifth of the packets
are lost, delayed, repeated or replaced by junk, in equal shares.
"""

import json
import os
import random
import socket
import subprocess
import sys
import tempfile
import time
import warnings
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from pathlib import Path
from unittest import mock

import psutil

import vocoder
from benchmarks._exchange import MEDIA, exchange
from vocoder.decoder.parser import Parser
from vocoder.model.catalogue import DEFAULT, load_model
from vocoder.packet.receipt import read_receipt
from vocoder.packet.repair import repair_packets
from vocoder.packet.sender import Sender, with_whole_message_id
from vocoder_client.transports import open_transport

_CLIP_SAMPLES, _CLIPS = 4800, 12
_MOST_UNLOGGED = 100  # messages sent ahead of the log, so that the system's socket buffer loses none
_PATIENCE_S = 300


@dataclass(frozen=True)
class Sent:
    sender: int
    packets: frozenset[bytes]
    is_heard: bool  # some packet of it arrives
    is_whole: bool  # enough of them do


@dataclass(frozen=True)
class Outcome:
    whole: int  # messages of which enough packets arrived
    logged_once: int  # of those, logged as complete exactly once
    partial: int
    reported: int  # of those, logged and never as complete
    mixed: int  # files with packets of more than one message, or of another sender's
    megabytes: list[float]  # resident, after each quarter of the messages


def make_messages(rng: random.Random, count: int) -> list[tuple[list[bytes], int]]:
    """Return different messages: the packets of each, and how many of them are needed."""
    model = load_model(DEFAULT)
    samples, rate = vocoder.read_audio(Path(vocoder.__file__).parent / "data" / "demo.flac")
    clips = [samples[rate + at * _CLIP_SAMPLES :][:_CLIP_SAMPLES] for at in range(_CLIPS)]
    pool = [Parser().push(vocoder.encode(clip, rate, model=model, effort="fast"))[0].message for clip in clips]
    made: dict[bytes, tuple[list[bytes], int]] = {}
    while len(made) < count:
        *opening, ending = rng.choices(pool, k=rng.randint(1, 4))
        sender, packets, ticks = Sender(model.id, model.fingerprint), [], 0
        for part in opening:
            packets.append(sender.part(model.syntax.write(replace(part, trim=0), last=False), ticks, False))
            ticks += sum(span.ticks for span in part.spans)
        payload = model.syntax.write(replace(ending, trim=rng.randrange(160)), last=True)
        packets.append(sender.part(payload, ticks, True) if opening else sender.whole(payload))
        packets = with_whole_message_id(packets, model.fingerprint)
        repairs = repair_packets(packets, rng.choice([0, 50]), model.id, model.fingerprint)
        made[b"".join(packets)] = packets + repairs, len(packets)
    return list(made.values())


def make_traffic(count: int, senders: int) -> tuple[list[Sent], list[tuple[float, int, bytes]]]:
    """Return the messages, and the datagrams in order: when each comes, counted in messages, and from whom."""
    rng, sent, datagrams = random.Random(1), [], []
    for number, (packets, needed) in enumerate(make_messages(rng, count)):
        sender, arrived = rng.randrange(senders), 0
        for place, packet in enumerate(packets):
            when, fate = number + 2 * place, rng.randrange(20)  # so that neighbouring messages interleave
            cut = packet[: rng.randrange(len(packet))]
            junk = rng.choice([rng.randbytes(rng.randrange(200)), cut, packet[:-1] + bytes([packet[-1] ^ 1])])
            copies = {0: [], 1: [(0, junk)], 2: [(15, packet)], 3: [(0, packet), (15, packet)]}.get(fate, [(0, packet)])
            datagrams += [(when + delay * rng.random(), sender, data) for delay, data in copies]
            arrived += fate > 1
        sent.append(Sent(sender, frozenset(packets), arrived > 0, arrived >= needed))
    return sent, sorted(datagrams)


def soak(folder: Path, count: int, senders: int = 20) -> Outcome:
    sent, datagrams = make_traffic(count, senders)
    inbox, log, megabytes = folder / "inbox", folder / "inbox" / "log.jsonl", []
    with ExitStack() as stack:
        line = [sys.executable, "-m", "vocoder_client", "receive", "udp://127.0.0.1:0", str(inbox), "--wait", "2"]
        station = stack.enter_context(subprocess.Popen(line, stderr=stack.enter_context((folder / "err").open("w"))))
        stack.callback(station.kill)

        def wait_until(condition):
            deadline = time.monotonic() + _PATIENCE_S
            while not condition():
                if station.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"The station stopped or stalled: {(folder / 'err').read_text()[-2000:]}")
                time.sleep(0.05)

        wait_until(lambda: "Listening" in (folder / "err").read_text())
        address = "127.0.0.1", int((folder / "err").read_text().split("127.0.0.1:")[1].split()[0])
        radios = [stack.enter_context(socket.socket(type=socket.SOCK_DGRAM)) for _ in range(senders)]
        for radio in radios:
            radio.bind(("127.0.0.1", 0))
        names = [f"127.0.0.1:{radio.getsockname()[1]}" for radio in radios]
        for number, (when, sender, data) in enumerate(datagrams, 1):
            if number % 20 == 0:
                due = sum(message.is_heard for message in sent[: int(when)]) - _MOST_UNLOGGED
                wait_until(lambda due=due: log.read_bytes().count(b"\n") >= due)
            radios[sender].sendto(data, address)
            if number % (len(datagrams) // 4) == 0:
                megabytes.append(psutil.Process(station.pid).memory_info().rss / 1e6)
        heard = sum(message.is_heard for message in sent)
        wait_until(lambda: log.read_bytes().count(b"\n") >= heard and not _unlogged(inbox))
    return _judge(sent, names, inbox, megabytes)


def _unlogged(inbox: Path) -> bool:
    """Say whether the spool has a message of which no copy has been logged."""
    try:
        is_new = any(b'"replaces": null' in path.read_bytes() for path in inbox.glob(".spool/*.open"))
    except FileNotFoundError:
        return True
    return is_new or any(inbox.glob(".spool/*.ready"))


def _judge(sent: list[Sent], names: list[str], inbox: Path, megabytes: list[float]) -> Outcome:
    lines: Counter[tuple[Sent, bool]] = Counter()
    mixed = 0
    log = [json.loads(line) for line in (inbox / "log.jsonl").read_text().splitlines()]
    replaced = {entry["replaces"] for entry in log}
    for entry in (entry for entry in log if Path(entry["file"]).stem not in replaced):
        packets = set(vocoder.packets((inbox / entry["file"]).with_suffix(".pv").read_bytes()))
        owners = [one for one in sent if names[one.sender] == entry["sender"] and packets <= one.packets]
        mixed += not owners
        lines.update((owner, entry["complete"]) for owner in owners)
    whole, partial = [one for one in sent if one.is_whole], [one for one in sent if one.is_heard and not one.is_whole]
    once = sum(lines[one, True] == 1 for one in whole)
    reported = sum(lines[one, False] > 0 and not lines[one, True] for one in partial)
    return Outcome(len(whole), once, len(partial), reported, mixed, megabytes)


def two_way(folder: Path, count: int) -> None:
    """Messages are 2 to 10 s of the demo recording, in one or two packets."""
    from tests.radio.mesh import Mesh

    samples, rate = vocoder.read_audio(Path(vocoder.__file__).parent / "data" / "demo.flac")
    clips = [samples[: seconds * rate] for seconds in (2, 4, 6, 8, 10)]
    pool = [vocoder.packets(vocoder.encode(clip, rate, packet_size=200, effort="fast")) for clip in clips]
    messages = [pool[at % len(pool)] for at in range(count)]
    with ExitStack() as stack:
        node = stack.enter_context(closing(Mesh())).node(modem_preset="LONG_FAST")
        tnc = stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1]
        costs = {
            "udp": lambda packet: len(packet) + 28,  # bytes, with the headers of IP and UDP
            "kiss": stack.enter_context(open_transport(f"kiss://127.0.0.1:{tnc}?call=K2ABC&to=W1AW")).air_s,
            "meshtastic": stack.enter_context(open_transport(f"{node.url}?to=!a1b2c3d4")).air_s,
        }
        threads = stack.enter_context(ThreadPoolExecutor(len(MEDIA)))
        outcomes = threads.map(lambda name: exchange(Path(tempfile.mkdtemp(dir=folder)), name, messages), MEDIA)
        print("| Transport | Confirmed | Not confirmed | Wrong | Receipts, no loss | Receipts | Repeats |")
        for (name, cost), outcome in zip(costs.items(), outcomes, strict=True):
            once, receipts = sum(map(cost, outcome.packets)), list(filter(read_receipt, outcome.transmitted))
            answers, every = sum(map(cost, receipts)), sum(map(cost, outcome.transmitted))
            added = count * cost(min(receipts, key=len)), answers, every - answers - once
            cells = [name, outcome.confirmed, outcome.unconfirmed, outcome.wrong, *(f"{x / once:.0%}" for x in added)]
            print(f"| {' | '.join(map(str, cells))} |")


def main() -> None:
    warnings.simplefilter("ignore", vocoder.LowConfidenceWarning)  # of clips that are cut within words
    with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ, XDG_STATE_HOME=folder):
        outcome = soak(Path(folder), 2000)
        print(f"Whole messages logged exactly once: {outcome.logged_once} of {outcome.whole}")
        print(f"Partial messages logged as incomplete: {outcome.reported} of {outcome.partial}")
        print(f"Files that mix messages: {outcome.mixed}")
        print(f"Resident MB after each quarter: {', '.join(f'{size:.1f}' for size in outcome.megabytes)}")
        two_way(Path(folder), 60)
