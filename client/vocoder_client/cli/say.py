"""`vocoder say`."""

import os
from typing import Annotated

from typer import Argument, Option

import vocoder
from vocoder.errors import OptionError
from vocoder_client.cli._flags import (
    Bitrate,
    Caption,
    EncoderModel,
    Fec,
    Force,
    Format,
    Link,
    MaxBytes,
    NoCaption,
    PacketSize,
    SampleRate,
    Sender,
    Site,
    Speed,
    Synthesis,
    Text,
    given,
    note_options,
)
from vocoder_client.cli._terminal import counted, tell, warn


def command(
    text: Annotated[str, Argument(metavar="TEXT", help="English, of at most 5000 characters; or - to read it.")],
    target: Annotated[str, Argument(metavar="OUT", help="Speech, such as a.wav or a.mp3; a bitstream, a.pv; or -.")],
    model: EncoderModel = None,
    voice: Annotated[str | None, Option(metavar="V", help="Speak in this voice, a file from vocoder enroll.")] = None,
    speed: Speed = None,
    synthesis: Synthesis = None,
    search: Annotated[
        bool, Option("--search", help="Search for the likeliest states and Gaussians. Needs --model classic.")
    ] = False,
    format: Format = None,
    sample_rate: SampleRate = None,
    bitrate: Bitrate = None,
    max_bytes: MaxBytes = None,
    packet_size: PacketSize = None,
    link: Link = None,
    fec: Fec = None,
    site: Site = None,
    caption: Caption = None,
    no_caption: NoCaption = False,
    sender: Sender = None,
    as_text: Text = False,
    force: Force = False,
) -> None:
    """Turn text into speech or a bitstream.

    The output is a bitstream if OUT ends in .pv, or if any option from --bitrate to --text is given.
    """
    from vocoder.audio import AudioWriter, format_for, output_rate
    from vocoder.encoder.say import speak
    from vocoder.options import EncodeOptions
    from vocoder_client.cli._files import PIPE, open_output, read_text, shown
    from vocoder_client.cli._kinds import RECORDING_SUFFIXES

    sizes = given(bitrate=bitrate, max_bytes=max_bytes, packet_size=packet_size, link=link, fec=fec, site=site)
    sizes |= note_options(caption, no_caption, sender)
    manner = given(model=model, voice=voice, speed=speed, search=search)
    printable = EncodeOptions(**sizes, text=as_text).as_text
    bitstream = bool(sizes) or as_text or target.lower().endswith(".pv")
    if bitstream and target.lower().endswith(RECORDING_SUFFIXES):
        raise OptionError(
            f"Sizes, a note and --text are for a bitstream, but {target} names audio. End the name in .pv."
        )
    if not bitstream and target.lower().endswith(".txt"):
        raise OptionError(f"{target} is a text's name. Add --text for packets, or end the name in .wav for sound.")
    if bitstream and synthesis not in (None, "mlsa"):
        raise OptionError("A bitstream's receiver chooses the synthesis. Give --synthesis to vocoder decode instead.")
    if bitstream and given(format=format, sample_rate=sample_rate):
        raise OptionError("A bitstream has no --format or --sample-rate. Give them to vocoder decode instead.")
    format = format_for(target, format)
    sample_rate = output_rate(format, sample_rate)
    if os.path.isfile(text) and "." in text:
        warn(f"{text} is said as a name. To say what the file holds, use: vocoder say - OUT < FILE")
    with open_output(target, force, [model, voice, PIPE if text == PIPE else None], binary=not printable) as file:
        words = read_text(text)
        if bitstream:
            file.write(data := vocoder.say(words, as_text=as_text, **manner, **sizes))
            count = len(vocoder.packets(data))
            report = counted(len(data), "byte") + f" in {count} packets" * (count > 1)
        else:
            samples, rate = speak(words, **manner, **given(synthesis=synthesis))
            with AudioWriter(file, rate, format, sample_rate) as writer:
                writer.write(samples)
            report = f"{len(samples) / rate:.1f} s"
    tell(f"{shown(target)}: {report}")
