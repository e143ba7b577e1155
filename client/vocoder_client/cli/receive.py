"""`vocoder receive`."""

from typing import Annotated

from typer import Argument, Option

from vocoder.errors import OptionError
from vocoder_client.cli._flags import DecoderModel
from vocoder_client.cli._process import own_name


def command(
    url: Annotated[str, Argument(metavar="URL", help="udp://0.0.0.0:7300, kiss://HOST or meshtastic:///dev/NAME.")],
    folder: Annotated[str, Argument(metavar="FOLDER", help="For each message's WAV and bitstream, and log.jsonl.")],
    wait: Annotated[
        float | None,
        Option(metavar="S", help="Wait S seconds for a lost packet: by default 10, or more on a slow link."),
    ] = None,
    play: Annotated[bool, Option("--play", help="Speak each message on the loudspeaker too.")] = False,
    page: Annotated[
        str | None, Option(metavar="[HOST:]PORT", help="Serve the inbox: a page to read, search and answer on.")
    ] = None,
    sender: Annotated[str | None, Option(metavar="NAME", help="The name that the page's replies carry.")] = None,
    model: DecoderModel = None,
) -> None:
    """Log and confirm every message that a radio hears, and transmit for vocoder send, until stopped."""
    from vocoder.options import EncodeOptions, check_number
    from vocoder_client.cli._station import run_station

    if wait is not None:
        check_number("`wait`", wait, 0)
    if page is None:
        if sender:
            raise OptionError("--sender names the replies of the inbox. Give --page too.")
        return run_station(url, folder, wait, play, model)
    from vocoder_server.inbox.serving import Page

    EncodeOptions(sender=own_name(sender))
    with Page(page, own_name(sender)) as opened:
        run_station(url, folder, wait, play, model, opened)
