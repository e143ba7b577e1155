"""`vocoder serve`."""

from typing import Annotated

import typer


def command(
    role: Annotated[
        str | None,
        typer.Argument(metavar="[encoder|decoder]", help="One service. Both if left out.", show_default=False),
    ] = None,
    host: Annotated[
        str | None, typer.Option(metavar="H", help="The address to listen on.", show_default="127.0.0.1")
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(metavar="P", help="0 takes a free one.", show_default="8000; encoder 8001; decoder 8002"),
    ] = None,
) -> None:
    """Run the encoder and decoder services, with a web page.

    Limits, the key, models and voices are set by environment variables: see docs/services.md.
    """
    import vocoder_server

    vocoder_server.serve(role, host, port)
