"""`vocoder decode`."""

import os
from collections.abc import Sequence
from typing import Annotated

from typer import Argument, Exit

from vocoder.audio import FORMATS, output_rate
from vocoder.errors import OptionError
from vocoder.options import check_number
from vocoder_client.cli._flags import (
    DecoderModel,
    Force,
    Format,
    SampleRate,
    Server,
    Speed,
    Synthesis,
    Voice,
    Wait,
    given,
)
from vocoder_client.cli._process import PARTS_MISSING
from vocoder_client.cli._terminal import counted, tell, warn

_LISTED_GAPS = 10


def command(
    sources: Annotated[
        list[str], Argument(metavar="IN...", help="Bitstreams or single packets, binary or text; a folder; or -.")
    ],
    target: Annotated[
        str,
        Argument(metavar="OUT", help="The speech, such as a.wav or a.mp3; subtitles, a.srt or a.vtt; a folder; or -."),
    ],
    model: DecoderModel = None,
    voice: Voice = None,
    speed: Speed = None,
    synthesis: Synthesis = None,
    format: Format = None,
    sample_rate: SampleRate = None,
    wait: Wait = None,
    server: Server = None,
    force: Force = False,
) -> None:
    """Turn bitstreams back into speech, and print their captions. For subtitles, --format also takes srt or vtt.

    Packets may be lost, repeated or out of order. What survives is played, and the exit status is then 3.
    """
    from vocoder.decoder import subtitles
    from vocoder_client.cli._decoding import Decoding
    from vocoder_client.cli._files import PIPE, keeping, shown
    from vocoder_client.cli._subtitling import Subtitling

    if wait is not None:
        check_number("`wait`", wait, 0)
    suffix = os.path.splitext(target)[1].lower()[1:]
    if is_text := (suffix in subtitles.FORMATS or format in subtitles.FORMATS):
        if format and suffix and suffix != format and not os.path.isdir(sources[0]):
            raise OptionError(f"The name {target} says {suffix}, but --format says {format}. Make them agree.")
        format = format or suffix
    job = (Subtitling if is_text else Decoding)(
        given(model=model, voice=voice, speed=speed, synthesis=synthesis), server, force, wait, format, sample_rate
    )
    if len(sources) == 1 and sources[0] != PIPE and os.path.isdir(sources[0]):
        from vocoder_client.cli._folders import run_folder

        if is_text:
            raise Exit(run_folder(job, sources[0], target, f".{format}"))
        output_rate(
            "wav" if format is None else format, sample_rate
        )  # A mistake in these is said once, and not for each file.
        raise Exit(run_folder(job, sources[0], target, FORMATS["wav" if format is None else format].suffixes[0]))
    if target.lower().endswith((".pv", ".txt")) and target not in sources:  # as after `vocoder decode *.pv`
        raise OptionError(f"The last name is the output, but {target} is a bitstream's. Add one, such as speech.wav.")
    with keeping(sources, target):
        result = job.run(sources, target, show_progress=True)
        tell(f"{shown(target)}: {result.seconds:.1f} s")
    for line in result.note:
        tell(line)
    if result.missing and result.missing_told:
        raise Exit(PARTS_MISSING)
    finish(result.missing)


def finish(missing: Sequence[str]) -> None:
    """Say what is missing, and set the exit status."""
    for gap in missing[:_LISTED_GAPS]:
        warn(gap)
    if missing[_LISTED_GAPS:]:
        warn(f"And {counted(len(missing) - _LISTED_GAPS, 'more gap')}. vocoder inspect --json lists them.")
    if missing:
        raise Exit(PARTS_MISSING)
