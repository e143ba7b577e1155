"""Options that several commands share."""

import os
from typing import Annotated, Any

from typer import Option

from vocoder.audio import FORMATS
from vocoder.errors import OptionError
from vocoder.options import LINKS
from vocoder_client.cli._terminal import warn

Force = Annotated[bool, Option("--force", help="Replace outputs that exist.")]
Server = Annotated[
    str | None, Option(metavar="URL", help="Let this service do the work. Its key is read from VOCODER_API_KEY.")
]
Voice = Annotated[str | None, Option(metavar="V", help="The speaker's voice file, from vocoder enroll.")]

Bitrate = Annotated[float | None, Option(metavar="N", help="At most N bit/s, from 100 to 600. The default is 300.")]
MaxBytes = Annotated[int | None, Option(metavar="N", help="The best speech that fits N bytes.")]
PacketSize = Annotated[
    int | None, Option(metavar="N", help="Split into packets of at most N bytes, from 32. Each plays alone.")
]
Link = Annotated[str | None, Option(metavar="NAME", help=f"Fit the packets of {', '.join(LINKS)}.")]
Live = Annotated[bool, Option("--live", help="Write small packets as the speech arrives.")]
Fec = Annotated[float | None, Option(metavar="PERCENT", help="Add up to 200% of repair packets, to replace lost ones.")]
Text = Annotated[bool, Option("--text", help="Write the bitstream as printable text, a packet a line.")]
Site = Annotated[
    str | None, Option(metavar="URL", help="Write each packet as a web link, which plays on the site at this address.")
]
EncoderModel = Annotated[
    str | None, Option("--model", metavar="M", help="world (the default), hybrid, classic or a file.")
]
Effort = Annotated[
    str | None,
    Option(metavar="auto|fast|best", help="best uses the large recogniser. auto is best after vocoder fetch."),
]
Transcript = Annotated[
    str | None, Option(metavar="TEXT", help="What was said, to help recognition; or - to read it from stdin.")
]
Caption = Annotated[
    str | None, Option(metavar="TEXT", help="Send this text with the speech. By default, its words if they are known.")
]
NoCaption = Annotated[bool, Option("--no-caption", help="Send no text with the speech.")]
Sender = Annotated[str | None, Option(metavar="NAME", help="Send this name or call sign, of up to 16 characters.")]
Raw = Annotated[
    int | None, Option(metavar="RATE", help="The input is bare mono 16-bit little-endian PCM at this rate.")
]

DecoderModel = Annotated[
    str | None, Option("--model", metavar="M", help="A model file. A shipped model is found without it.")
]
Speed = Annotated[float | None, Option(metavar="X", help="Speak 0.25 to 4 times as fast, at the same pitch.")]
Synthesis = Annotated[
    str | None, Option(metavar="mlsa|units", help="mlsa is the default. units joins pieces of the voice's speech.")
]
Format = Annotated[
    str | None, Option(metavar="F", help=f"One of {', '.join(FORMATS)}. The default is what OUT's name says, or wav.")
]
SampleRate = Annotated[
    int | None, Option(metavar="HZ", help="The output's rate. The default is 16000; for mulaw, 8000.")
]
Wait = Annotated[
    float | None,
    Option(metavar="S", help="On a pipe or a link, wait S seconds for a lost packet. The default is 10."),
]


def given(**options: Any) -> dict[str, Any]:
    """Return the options that the user gave, so that the defaults stay those of the library or the service."""
    return {name: value for name, value in options.items() if value is not None and value is not False}


def note_options(caption: str | None, no_caption: bool, sender: str | None) -> dict[str, Any]:
    """Return the library's keywords for these three flags."""
    if no_caption and caption is not None:
        raise OptionError("--caption and --no-caption are at odds. Give one of them.")
    if caption and (caption == "-" or ("." in caption and os.path.isfile(caption))):
        warn(f'The caption is the text {caption}. To send what a file holds, use: --caption "$(cat FILE)"')
    return given(caption=caption, sender=sender) | ({"caption": False} if no_caption else {})
