"""Options that several commands share."""

from typing import Annotated, Any

from typer import Option

Force = Annotated[bool, Option("--force", help="Replace outputs that exist.")]
Server = Annotated[
    str | None, Option(metavar="URL", help="Let this service do the work. Its key is read from VOCODER_API_KEY.")
]
EncoderModel = Annotated[str | None, Option("--model", metavar="M", help="hybrid (the default), classic or a file.")]
DecoderModel = Annotated[
    str | None, Option("--model", metavar="M", help="A model file. A shipped model is found without it.")
]
Effort = Annotated[
    str | None, Option(metavar="fast|best", help="fast is the default. best recognises with a larger model (an extra).")
]


def given(**options: Any) -> dict[str, Any]:
    """Return the options that the user gave, so that the defaults stay those of the library or the service."""
    return {name: value for name, value in options.items() if value is not None and value is not False}
