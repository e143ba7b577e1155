"""`vocoder edit`."""

from typing import Annotated

from typer import Argument, Option

from vocoder.errors import BitstreamError, OptionError
from vocoder_client.cli._flags import DecoderModel, Force, NoCaption, given, note_options
from vocoder_client.cli._notes import note_lines
from vocoder_client.cli._terminal import counted, tell


def command(
    source: Annotated[str, Argument(metavar="IN", help="One whole message, binary or text, or -.")],
    names: Annotated[
        list[str],
        Argument(metavar="[TEXTGRID] OUT", help="What vocoder inspect --textgrid wrote, edited; and the new message."),
    ],
    semitones: Annotated[float | None, Option(metavar="N", help="Raise the pitch, or if negative lower it.")] = None,
    voice_of: Annotated[
        str | None, Option(metavar="MESSAGE", help="Take this message's voice and its median pitch.")
    ] = None,
    caption: Annotated[str | None, Option(metavar="TEXT", help="The new caption, in place of the tier's.")] = None,
    no_caption: NoCaption = False,
    model: DecoderModel = None,
    force: Force = False,
) -> None:
    """Change a message's phonemes, durations, pitch or voice.

    In the TextGrid, phonemes have the names that vocoder inspect shows, and a blank interval is a pause. Each point of
    the tier pitch says its Hz. If the phonemes change and the caption does not, the caption is left out.
    """
    import vocoder
    from vocoder_client.cli._files import PIPE, bitstream_chunks, open_output, shown, standard_input
    from vocoder_client.cli._kinds import check_bitstream_name

    (*grids, target), options = names, given(semitones=semitones) | note_options(caption, no_caption, None)
    if len(grids) > 1 or target.lower().endswith(".textgrid"):
        raise OptionError("Give the message, the TextGrid and the new message, in this order: a.pv a.TextGrid b.pv.")
    check_bitstream_name(target)
    if not (grids or options or voice_of):
        raise OptionError("Nothing is to be changed. Give a TextGrid, --semitones, --voice-of or --caption.")
    if [source, *grids, voice_of].count(PIPE) > 1:
        raise OptionError("Standard input can carry only one of the inputs. Name files for the others.")

    def read(name: str) -> bytes:
        data = b"".join(bitstream_chunks(name))
        try:
            vocoder.inspect(data, model=model)
        except BitstreamError as error:
            raise type(error)(f"{name}: {error}") from error
        return data

    with open_output(target, force, [source, *grids, voice_of, model], binary=False) as file:
        grid = (standard_input().read() if grids[0] == PIPE else grids[0]) if grids else None
        theirs = None if voice_of is None else read(voice_of)
        edited = vocoder.edit(read(source), grid, voice_of=theirs, model=model, **options)
        if file.isatty() and not edited.isascii():
            raise OptionError("Binary data is not written to a terminal. Name a file, or pipe it to a program.")
        file.write(edited)
    found = vocoder.inspect(edited, model=model)
    tell(f"{shown(target)}: {found.seconds:.1f} s, {counted(found.bytes, 'byte')}, {counted(found.packets, 'packet')}")
    for line in note_lines(found):
        tell(line)
