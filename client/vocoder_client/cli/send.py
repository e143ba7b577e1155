"""`vocoder send`."""

import io
import os
from contextlib import nullcontext
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

import vocoder
from vocoder.errors import AudioError, OptionError
from vocoder.packet.text import is_text
from vocoder_client.cli import _flags as flags
from vocoder_client.cli._flags import given
from vocoder_client.cli._process import own_name
from vocoder_client.cli._terminal import counted, tell

if TYPE_CHECKING:
    from vocoder.station.transport import Route
    from vocoder_client.cli._jobs import Encoding

_SNIFFED_BYTES = 4096
_NOT_FOR_SAY = ("live", "effort", "transcript", "raw", "server")
_FOR_A_BITSTREAM = ("sender", "model")


def command(
    names: Annotated[
        list[str],
        Argument(
            metavar="[IN] URL",
            help="A recording, a bitstream, -, or none for the microphone; "
            "then udp://HOST:PORT, kiss://HOST?call=YOURS or meshtastic:///dev/NAME.",
        ),
    ],
    say: Annotated[str | None, Option(metavar="TEXT", help="Send this text as speech, in place of IN.")] = None,
    no_receipt: Annotated[bool, Option("--no-receipt", help="Ask for no receipt, as on a one-way link.")] = False,
    yes: Annotated[bool, Option("--yes", help="Send without asking, even if the encoder has doubts.")] = False,
    sender: flags.Sender = None,
    caption: flags.Caption = None,
    no_caption: flags.NoCaption = False,
    bitrate: flags.Bitrate = None,
    max_bytes: flags.MaxBytes = None,
    packet_size: flags.PacketSize = None,
    link: flags.Link = None,
    live: flags.Live = False,
    fec: flags.Fec = None,
    text: flags.Text = False,
    site: flags.Site = None,
    model: flags.EncoderModel = None,
    voice: flags.Voice = None,
    effort: flags.Effort = None,
    transcript: flags.Transcript = None,
    raw: flags.Raw = None,
    server: flags.Server = None,
) -> None:
    """Put a message on the air at the link's pace, and repeat what is lost until its addressee confirms it.

    Exit status 4 means that it was sent and not confirmed.
    """
    from vocoder.station.outbox import note_options
    from vocoder_client.cli._files import PIPE, bitstream_chunks, read_text
    from vocoder_client.cli._jobs import Encoding
    from vocoder_client.cli._sending import deliver, kept_unless_sent, preview, stamped
    from vocoder_client.transports import route_of

    if len(names) > (2 if say is None else 1):
        raise OptionError("Give one of: vocoder send [IN] URL, or vocoder send --say TEXT URL.")
    source, route = names[0] if len(names) == 2 else None, route_of(names[-1])
    options = given(bitrate=bitrate, max_bytes=max_bytes, packet_size=packet_size, link=link, live=live, fec=fec)
    options |= given(text=text, site=site, model=model, voice=voice, effort=effort)
    options |= flags.note_options(caption, no_caption, own_name(sender))
    Encoding(options).checked()
    every = options | given(transcript=transcript, raw=raw, server=server)
    if say is not None and (unused := [name for name in _NOT_FOR_SAY if name in every]):
        raise OptionError(f"`{unused[0]}` is for a recording, not for `say`. Leave it out.")
    if source is None and (live or raw):
        raise OptionError("--live and --raw need IN. For live speech from the microphone, use vocoder talk --peer.")
    if transcript == (source or PIPE) == PIPE or (transcript and "." in transcript and os.path.isfile(transcript)):
        raise OptionError(
            "--transcript takes the words. To read them from a file, name the recording and use - < FILE."
        )
    if source is not None and raw is None and _is_bitstream(source):
        if unused := [name for name in every if name not in _FOR_A_BITSTREAM]:
            raise OptionError(f"A bitstream is not coded again. Leave out `{unused[0]}`, or give the recording.")
        messages = stamped(b"".join(bitstream_chunks(source)), route, not no_receipt, options)
        preview(route, messages, yes)
    else:
        options |= {} if transcript is None else {"transcript": read_text(transcript)}
        if source is not None and live:
            _send_live(Encoding(options, server, raw=raw), source, route)
            return
        options |= note_options(route, not no_receipt) | ({} if link or packet_size else route.default_size)
        if say is None:
            messages = [_encoded(Encoding(options, server, raw=raw), source, route)]
        else:
            messages = [_said(read_text(say), options, route)]
        preview(route, messages, yes, is_reported=True)
    with kept_unless_sent(messages[0]) if source is None and say is None else nullcontext():
        if status := deliver(route, messages, not no_receipt):
            raise Exit(status)


def _is_bitstream(source: str) -> bool:
    from vocoder.receive.split import looks_like_bitstream
    from vocoder_client.cli._files import PIPE, standard_input

    if source == PIPE:
        stream = standard_input()
        return isinstance(stream, io.BufferedReader) and looks_like_bitstream(stream.peek(_SNIFFED_BYTES))
    if not (os.path.isfile(source) and os.access(source, os.R_OK)):
        return False  # The reader of recordings says what is wrong with it.
    with open(source, "rb") as file:
        return looks_like_bitstream(file.read(_SNIFFED_BYTES))


def _said(words: str, options: dict[str, Any], route: "Route") -> list[bytes]:
    data = vocoder.say(words, **{"as_text" if name == "text" else name: value for name, value in options.items()})
    packets = data.splitlines() if is_text(data) else vocoder.packets(data)
    tell(f"{route.name}: {counted(sum(map(len, packets)), 'byte')} in {counted(len(packets), 'packet')}")
    return packets


def _encoded(job: "Encoding", source: str | None, route: "Route") -> list[bytes]:
    """Return the packets of a recording, or with no `source` of the microphone."""
    from vocoder_client.cli._recording import recorded
    from vocoder_client.cli.encode import report

    packets: list[bytes] = []
    if source is None:
        job.prepare()  # A missing model or service is reported before anything is said, and not after.
    with recorded() if source is None else nullcontext(source) as name:
        result = job.encode(name, packets.extend, show_progress=True)
    if not result.confidence:
        raise AudioError("The recording holds no speech, so nothing was sent.")
    is_captioned = any(note.caption_source == "recogniser" for note in vocoder.notes(packets))
    report(route.name, result, with_words=not is_captioned)  # The preview shows the caption.
    return _without_line_ends(packets)


def _send_live(job: "Encoding", source: str, route: "Route") -> None:
    """A live stream goes out as it is coded, so there is no serial, no receipt, and nothing to show beforehand."""
    from vocoder.station.transport import TransportError
    from vocoder_client.cli._sending import hand_over, transmitting
    from vocoder_client.cli.encode import report

    tell(f"Live to {route.audience}, with no receipt asked for.")
    with transmitting(route) as transmitter:

        def send(packets: list[bytes]) -> None:
            if packets and (outcome := hand_over(transmitter, _without_line_ends(packets), False)).state != "sent":
                raise TransportError(outcome.detail)

        report(route.name, job.encode(source, send))


def _without_line_ends(packets: list[bytes]) -> list[bytes]:
    return [packet.rstrip(b"\n") if is_text(packet) else packet for packet in packets]
