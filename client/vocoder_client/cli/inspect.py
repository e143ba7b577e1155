"""`vocoder inspect`."""

import json
import os
import warnings
from bisect import bisect_left
from contextlib import ExitStack
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from vocoder.decoder.inspection import Inspection
from vocoder.errors import MissingSpeechWarning, OptionError
from vocoder_client.cli._flags import DecoderModel, Force, Server, given
from vocoder_client.cli._notes import note_lines
from vocoder_client.cli._terminal import counted, printable
from vocoder_client.cli.decode import finish

if TYPE_CHECKING:
    from vocoder import Decoder
    from vocoder.arrays import Samples

_BAR_WIDTH = 40


def command(
    source: Annotated[str, Argument(metavar="IN", help="A bitstream, binary or text, or -.")],
    as_json: Annotated[bool, Option("--json", help="Print JSON in place of the tables.")] = False,
    plot: Annotated[
        str | None, Option(metavar="PNG", help="Draw the decoded speech's spectrogram with its phonemes and pitch.")
    ] = None,
    textgrid: Annotated[
        str | None, Option(metavar="FILE", help="Write the phonemes, pitch and caption for Praat and vocoder edit.")
    ] = None,
    frames: Annotated[
        str | None, Option(metavar="FILE", help="Write the mel-cepstra, F0, states and means as NumPy's .npz.")
    ] = None,
    model: DecoderModel = None,
    server: Server = None,
    force: Force = False,
) -> None:
    """Show a bitstream's caption, phonemes and pitch, and where its bits went."""
    import numpy as np

    import vocoder
    from vocoder_client.cli._files import PIPE, open_output, print_text
    from vocoder_client.cli._plot import LONGEST_S, write_plot

    names = given(plot=plot, textgrid=textgrid, frames=frames)
    for flag in (flag for flag, name in names.items() if name == PIPE):
        raise OptionError(f"Standard output carries the report. Give --{flag} a file's name.")
    if len(set(map(os.path.realpath, names.values()))) < len(names):
        raise OptionError("Two of --plot, --textgrid and --frames name one file. Give each its own.")
    if frames is not None and server is not None:
        raise OptionError("A service sends no frames. Drop --server or --frames.")
    with ExitStack() as outputs:
        files = {flag: outputs.enter_context(open_output(name, force, [source, model])) for flag, name in names.items()}
        heard_s = LONGEST_S if "plot" in files else 0
        if server is None:
            decoder = _parsed(source, model)
            if "frames" in files:
                np.savez(files["frames"], **decoder.frames().to_dict())
            found, samples = decoder.inspection(), _first_blocks(decoder, heard_s)
        else:
            found, samples = _on_server(server, source, model, heard_s)
        if "textgrid" in files:
            files["textgrid"].write(vocoder.to_textgrid(found).encode())
        if "plot" in files:
            write_plot(files["plot"], found, samples)
    print_text(json.dumps(found.to_dict()) + "\n" if as_json else printable(report(found)))
    finish(found.missing)


def _parsed(source: str, model: str | None) -> "Decoder":
    from vocoder import Decoder
    from vocoder_client.cli._decoding import parse

    parse(decoder := Decoder(model=model, wait=None), [source])
    return decoder


def _first_blocks(decoder: "Decoder", heard_s: int) -> "list[Samples]":
    """Return blocks of speech that cover at least the first `heard_s` seconds."""
    blocks, heard = decoder.blocks(), list["Samples"]()
    while sum(map(len, heard)) < heard_s * decoder.sample_rate and (block := next(blocks, None)) is not None:
        heard.append(block)
    return heard


def _on_server(url: str, source: str, model: str | None, heard_s: int) -> tuple[Inspection, "list[Samples]"]:
    from vocoder_client.cli._files import bitstream_chunks
    from vocoder_client.cli._jobs import connect

    data, options = b"".join(bitstream_chunks(source)), given(model=model)
    with connect(url) as client, warnings.catch_warnings(action="ignore", category=MissingSpeechWarning):
        return client.inspect(data, **options), [client.decode(data, **options)[0]] if heard_s else []


def report(found: Inspection) -> str:
    """Return a summary, the bits by field, and a line for each phoneme."""
    languages = f" ({', '.join(found.languages)})" if found.languages else ""
    lines = [
        f"{found.seconds:.2f} s, {counted(found.bytes, 'byte')}, {found.bitrate:.0f} bit/s, "
        f"{counted(found.packets, 'packet')}, model {found.model}{languages}, "
        f"{'complete' if found.complete else 'parts missing'}",
        *note_lines(found),
        *([f"Serial: {found.serial}{', asks for a receipt' * found.receipt}"] if found.serial is not None else []),
        "",
        f"{'field':12}{'bits':>9}{'bit/s':>8}{'share':>7}",
    ]
    for name, bits in found.bits.items():
        share = bits / (8 * found.bytes)
        lines.append(f"{name:12}{bits:9.0f}{bits / found.seconds:8.1f}{share:7.0%}  {'#' * round(_BAR_WIDTH * share)}")
    lines += ["", f"{'start':>8}{'end':>8}  {'phoneme':9}pitch in Hz"]
    times = [point.time for point in found.pitch]
    for name, start, end in found.phonemes:
        points = found.pitch[bisect_left(times, start) : bisect_left(times, end)]
        lines.append(f"{start:8.2f}{end:8.2f}  {name:9}{' '.join(f'{point.hz:.0f}' for point in points)}")
    return "".join(line.rstrip() + "\n" for line in lines)
