"""`vocoder encode`."""

import os
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit

from vocoder.errors import OptionError
from vocoder_client.cli._flags import (
    Bitrate,
    Caption,
    Effort,
    EncoderModel,
    Fec,
    Force,
    Link,
    Live,
    MaxBytes,
    NoCaption,
    PacketSize,
    Raw,
    Sender,
    Server,
    Site,
    Text,
    Transcript,
    Voice,
    given,
    note_options,
)
from vocoder_client.cli._terminal import counted, tell

if TYPE_CHECKING:
    from vocoder_client.cli._jobs import Result


def command(
    source: Annotated[str, Argument(metavar="IN", help="A recording in any common format, a folder of them, or -.")],
    target: Annotated[str, Argument(metavar="OUT", help="The bitstream, such as note.pv; a folder; or -.")],
    bitrate: Bitrate = None,
    max_bytes: MaxBytes = None,
    packet_size: PacketSize = None,
    link: Link = None,
    live: Live = False,
    fec: Fec = None,
    text: Text = False,
    site: Site = None,
    model: EncoderModel = None,
    voice: Voice = None,
    effort: Effort = None,
    transcript: Transcript = None,
    caption: Caption = None,
    no_caption: NoCaption = False,
    sender: Sender = None,
    raw: Raw = None,
    server: Server = None,
    force: Force = False,
) -> None:
    """Turn a recording, or a folder of them, into a bitstream."""
    from vocoder_client.cli._files import PIPE, check_not_an_input, keeping, read_text, shown
    from vocoder_client.cli._jobs import Encoding
    from vocoder_client.cli._kinds import check_bitstream_name

    is_folder = source != PIPE and os.path.isdir(source)
    if transcript and is_folder:
        raise OptionError(f"A transcript is one recording's, but {source} is a folder. Encode each file with its own.")
    if transcript == PIPE:
        if source == PIPE:
            raise OptionError("Standard input cannot be both the recording and the transcript. Name the recording.")
        check_not_an_input(target, [PIPE])
    elif transcript and "." in transcript and os.path.isfile(transcript):
        raise OptionError(f"--transcript takes the words, but {transcript} is a file. Use: --transcript - < FILE")
    words = None if transcript is None else read_text(transcript)
    sizes = given(bitrate=bitrate, max_bytes=max_bytes, packet_size=packet_size, link=link, live=live, fec=fec)
    manner = given(text=text, site=site, model=model, voice=voice, effort=effort, transcript=words)
    job = Encoding(sizes | manner | note_options(caption, no_caption, sender), server, force, raw)
    job.checked()
    if is_folder:
        from vocoder_client.cli._folders import run_folder

        raise Exit(run_folder(job, source, target, ".pv"))
    check_not_an_input(target, [source])
    check_bitstream_name(target)
    with keeping([source], target):
        report(shown(target), job.run([source], target, show_progress=True))


def report(name: str, result: "Result", with_words: bool = True) -> None:
    """Say what was written or sent to `name`."""
    from vocoder_client.cli._jobs import findings, remedies

    packets = f" in {result.packets} packets" if result.packets > 1 else ""
    bitrate = 8 * result.bytes / result.seconds
    confidence = "" if result.confidence is None else f", confidence {result.confidence:.2f}"
    effort, size = f", effort {result.effort}" * bool(result.effort), counted(result.bytes, "byte")
    tell(f"{name}: {result.seconds:.1f} s, {size}{packets}, {bitrate:.0f} bit/s{effort}{confidence}")
    for line in (*findings(result if with_words else replace(result, words="")), *remedies([result])):
        tell(line)
