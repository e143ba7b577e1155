"""`vocoder send` from the packets on: show what will go out, ask if there are doubts, send, and report the outcome."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import vocoder
from vocoder.audio import atomic_output
from vocoder.encoder.stamp import stamp
from vocoder.errors import AudioError, BitstreamError, VocoderError
from vocoder.message import PAUSE_NAME
from vocoder.packet.header import read_header
from vocoder.packet.text import binary_form, is_text, to_text
from vocoder.packet.web_link import site_of, to_link
from vocoder.station.exchange import despite_the_disk
from vocoder.station.outbox import Progress, check_sizes, note_options
from vocoder.station.transmitter import Transmitter
from vocoder.station.transport import Route, TransportError
from vocoder_client.cli._notes import note_lines
from vocoder_client.cli._process import NOT_CONFIRMED
from vocoder_client.cli._terminal import counted, progress, tell, tell_error, warn
from vocoder_client.transports import open_transport
from vocoder_client.transports.ax25 import APRS_CHARACTERS


def stamped(data: bytes, route: Route, receipt: bool, options: dict[str, Any]) -> list[list[bytes]]:
    """Return each message of a bitstream with a new serial, or as it is where there is no room or no need for one."""
    packets, address = vocoder.packets(data), site_of(data)
    as_text = is_text(packets[0])

    def as_given(message: list[bytes]) -> list[bytes]:
        binary = map(binary_form, message)
        return [to_link(each, address) if address else to_text(each) if as_text else each for each in binary]

    packets = as_given(packets)
    check_sizes(route, packets)
    asks = receipt or any(note.receipt for note in vocoder.notes(packets))
    if route.radio is None and not asks and "sender" not in options:
        return [packets]  # Coming from a new UDP port, it cannot be taken for a repeat.
    try:
        found = vocoder.messages(packets, model=options.get("model"))
    except BitstreamError as error:
        warn(f"{error} It goes as it is, with no serial or receipt.")
        return [packets]
    if not any(each.caption or any(phoneme.name != PAUSE_NAME for phoneme in each.phonemes) for each in found):
        raise AudioError("The bitstream holds no speech, so nothing was sent.")
    messages = []
    is_aprs = as_text and route.name.startswith("kiss:") and max(map(len, packets)) <= APRS_CHARACTERS
    for message in found:
        plain = as_given(vocoder.packets(message.data))
        marked = as_given(stamp(plain, **note_options(route, receipt), **options))
        if not (fits := max(map(len, marked)) <= (APRS_CHARACTERS if is_aprs else route.largest_bytes)):
            warn("The packets have no room for a serial, a name or a receipt. To have them, send the recording.")
        messages.append(marked if fits else plain)
    return messages


def preview(route: Route, messages: list[list[bytes]], is_sure: bool, is_reported: bool = False) -> None:
    """Show the words and who will hear them. With doubts, a person at a terminal decides.

    `is_reported` says that the encoder has just shown its confidence and doubts itself.
    """
    has_doubts = False
    for packets in messages:
        check_sizes(route, packets)
        for note in vocoder.notes(packets):
            has_doubts |= bool(note.doubts)
            for line in note_lines(replace(note, confidence=None) if is_reported else note):
                tell(line)
    tell(f"To {route.audience}.")
    if has_doubts and not is_sure and sys.stdin and sys.stdin.isatty():
        print("Send it despite the doubts? [y/N] ", end="", file=sys.stderr, flush=True)
        if sys.stdin.readline().strip().lower() not in ("y", "yes"):
            raise VocoderError("Nothing was sent. Say it again, or give its words in `transcript`.")


@contextmanager
def transmitting(route: Route) -> Iterator[Transmitter]:
    transmitter = Transmitter(route, partial(open_transport, route.url))
    try:
        with transmitter:
            if not transmitter.owns_radio():
                tell(f"Handing it to your program that is running on {route.radio}.")
            yield transmitter
    finally:
        if transmitter.kept:
            tell(f"Heard {counted(transmitter.kept, 'packet')}, kept for the next vocoder receive on this radio.")


def hand_over(transmitter: Transmitter, packets: list[bytes], show_progress: bool = True) -> Progress:
    """Send one message, or a live stream's next packets. Raises TransportError if the radio will not."""
    with progress("Sending", len(packets), show_progress) as advance:
        shown = 0

        def watch(now: Progress) -> None:
            nonlocal shown
            advance(now.transmitted - shown)
            shown = now.transmitted

        outcome = transmitter.send(packets, watch)
    if outcome.state == "failed":
        raise TransportError(outcome.detail)
    return outcome


def deliver(route: Route, messages: list[list[bytes]], receipt: bool) -> int:
    """Send each message in turn, say what became of it, and return the exit status."""
    status = 0
    with transmitting(route) as transmitter:
        for packets in messages:
            outcome = hand_over(transmitter, packets)
            repeats = max(outcome.transmitted - len(packets), 0)
            count = counted(outcome.transmitted, "packet") + f" with {counted(repeats, 'repeat')}" * bool(repeats)
            if outcome.state == "delivered":
                tell(f"Delivered to {route.addressee}, in {count}.")
            elif outcome.state == "sent" and not (receipt and route.addressee and not _is_live(packets)):
                tell(f"Sent {count}, with no receipt asked for.")
            elif outcome.is_final:
                tell_error(f"Sent {count}, but not confirmed. {outcome.detail}".rstrip())
                status = NOT_CONFIRMED
            else:
                tell_error(f"Not sent yet. {outcome.detail} The message waits an hour in the outbox.")
                status = NOT_CONFIRMED
    return status


@contextmanager
def kept_unless_sent(packets: list[bytes]) -> Iterator[None]:
    """What was said into the microphone exists nowhere else, so save it if its sending does not end well."""
    try:
        yield
    except BaseException:
        name = time.strftime("unsent-%Y%m%dT%H%M%S.pv")
        with despite_the_disk():
            with atomic_output(name) as file:
                file.write(b"".join(packet + b"\n" * is_text(packet) for packet in packets))
            tell(f"The message is kept as {name}, which vocoder send takes.")
        raise


def _is_live(packets: list[bytes]) -> bool:
    return bool((header := read_header(binary_form(packets[0]))) and header.live)
