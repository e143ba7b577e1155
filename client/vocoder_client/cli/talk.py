"""`vocoder talk`."""

from typing import Annotated

from typer import Argument, Option

from vocoder.errors import OptionError
from vocoder.options import EncodeOptions, check_number
from vocoder_client.cli._flags import EncoderModel, Force, Sender, Server, given
from vocoder_client.cli._process import own_name
from vocoder_client.cli.decode import finish


def command(
    source: Annotated[
        str | None, Argument(metavar="[IN]", help="A recording, or -, in place of the microphone.", show_default=False)
    ] = None,
    target: Annotated[
        str | None, Argument(metavar="[OUT]", help="A file, or -, in place of the speaker.", show_default=False)
    ] = None,
    output: Annotated[
        str | None, Option("--output", "-o", metavar="OUT", help="Record to this file, when IN is the microphone.")
    ] = None,
    bitrate: Annotated[float | None, Option(metavar="N", help="From 150 to 600 bit/s. 300 is the default.")] = None,
    fec: Annotated[
        float | None, Option(metavar="PERCENT", help="Repeat each packet's speech in the next, at this size.")
    ] = None,
    peer: Annotated[str | None, Option(metavar="URL", help="Call this peer, such as udp://10.0.0.2:7300.")] = None,
    listen: Annotated[bool, Option("--listen", help="With --peer: wait at that UDP address to be called.")] = False,
    key: Annotated[bool, Option("--key", help="With --peer: Enter starts and stops talking.")] = False,
    sender: Sender = None,
    model: EncoderModel = None,
    voice: Annotated[str | None, Option(metavar="V", help="The speaker's own voice, from vocoder enroll.")] = None,
    seconds: Annotated[float | None, Option(metavar="S", help="Stop after S seconds of speech.")] = None,
    server: Server = None,
    decoder_server: Annotated[
        str | None, Option(metavar="URL", help="The decoder's service, if it is not that of --server.")
    ] = None,
    force: Force = False,
) -> None:
    """Send live speech through the encoder and the decoder, showing its bit rate and phonemes; or call a peer.

    A recording goes at the pace of speech. Ctrl-C ends it, and OUT keeps all that was said. Wear headphones, or the
    microphone hears the speaker.
    """
    if target is not None and output is not None:
        raise OptionError("OUT and --output both name the output. Give one of them.")
    name = own_name(sender) if peer else None
    EncodeOptions(bitrate, fec=fec or 0, live=True, sender=name)
    if seconds is not None:
        check_number("`seconds`", seconds, 0.01, 1e9)
    if peer is None and (listen or key or sender):
        raise OptionError("--listen, --key and --sender are for a call. Give --peer too.")
    if peer is not None and (server or decoder_server):
        raise OptionError("A call is coded on this machine. Leave out --server, or --peer.")
    if key and source == "-":
        raise OptionError("--key and IN both read standard input. Name a file, or use the microphone.")
    from vocoder_client.cli._calling import Call
    from vocoder_client.cli._talking import Talk

    both, rates = given(model=model, voice=voice), given(bitrate=bitrate, fec=fec)
    talk: Talk | Call
    if peer is None:
        talk = Talk(both, rates, server, decoder_server or server)
    else:
        talk = Call(peer, listen, key, both | rates | given(sender=name))
    finish(talk.run(source, output if target is None else target, seconds, force))
