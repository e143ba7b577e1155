"""The options of each route. Types are checked here; ranges by the library, so that messages equal the command's."""

from collections import Counter
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema
from starlette.requests import HTTPConnection

from vocoder.audio import FORMATS, output_rate
from vocoder.errors import OptionError
from vocoder.options import (
    DEFAULT_BITRATE,
    EFFORTS,
    HIGHEST_BITRATE,
    LINKS,
    LOWEST_BITRATE,
    MOST_FEC_PERCENT,
    SMALLEST_PACKET,
    EncodeOptions,
)
from vocoder.packet.note import MAX_NAME_CHARACTERS, SERIALS
from vocoder_server.wire import Options


def _shown(kind: str, description: str, **schema: Any) -> WithJsonSchema:
    return WithJsonSchema({"type": kind, "description": description, **schema})


TRANSCRIPT = {"type": "string", "description": "What was said. Send it in the form: proxies log and limit a query."}
SENDER = {"type": "string", "description": "A name to send with the speech.", "maxLength": MAX_NAME_CHARACTERS}
_AsText = Annotated[bool | None, _shown("boolean", "Write each packet as a printable line.")]
_DEFAULT_WAIT_S = 10


def _flag_or_text(value: object) -> object:
    """A query has only strings. A caption that reads "true" or "false" goes in a form, or in JSON."""
    return {"true": True, "false": False}.get(value.lower(), value) if isinstance(value, str) else value


class Query(BaseModel):
    model_config = ConfigDict(extra="forbid")

    model: Annotated[str | None, _shown("string", "A model that /v1/models lists.")] = None

    def options(self) -> Options:
        """Return the keywords that were given."""
        return self.model_dump(exclude_none=True)


class _VoiceQuery(Query):
    voice: Annotated[str | None, _shown("string", "A voice that /v1/models lists.")] = None


class _SizeQuery(_VoiceQuery):
    """What asks /v1/say for a bitstream."""

    bitrate: Annotated[
        float | None,
        _shown(
            "number",
            f"The ceiling in bit/s, headers included. {DEFAULT_BITRATE} unless `max_bytes` or `link` is given.",
            minimum=LOWEST_BITRATE,
            maximum=HIGHEST_BITRATE,
        ),
    ] = None
    max_bytes: Annotated[
        int | None, _shown("integer", "Give the best speech that fits this many bytes.", minimum=1)
    ] = None
    packet_size: Annotated[
        int | None,
        _shown("integer", "Split into packets of at most this many bytes.", minimum=SMALLEST_PACKET),
    ] = None
    link: Annotated[str | None, _shown("string", "Split into packets for this link.", enum=list(LINKS))] = None
    fec: Annotated[
        float | None,
        _shown("number", "Add this percentage of repair packets.", minimum=0, maximum=MOST_FEC_PERCENT),
    ] = None
    site: Annotated[str | None, _shown("string", "Write each packet as a web link to the site at this address.")] = None
    caption: Annotated[
        bool | str | None,
        BeforeValidator(_flag_or_text),
        _shown("string", "Text to send with the speech, or `false` for none. By default, its words if they are known."),
    ] = None
    sender: Annotated[str | None, WithJsonSchema(SENDER)] = None
    serial: Annotated[int | None, _shown("integer", "Tells like messages apart.", minimum=0, maximum=SERIALS - 1)] = (
        None
    )
    receipt: Annotated[bool | None, _shown("boolean", "Ask the receiving station to confirm.")] = None


class _EncoderQuery(_SizeQuery):
    text: _AsText = None
    transcript: Annotated[str | None, WithJsonSchema(TRANSCRIPT)] = None
    effort: Annotated[
        str | None, _shown("string", "`auto` is `best` where the service has the large recogniser.", enum=list(EFFORTS))
    ] = None
    live: Annotated[bool | None, _shown("boolean", "Write the short packets of live speech.")] = None

    def options(self) -> Options:
        given = super().options()
        EncodeOptions(**{name: given[name] for name in given.keys() & EncodeOptions.__annotations__})
        return given


class EncodeQuery(_EncoderQuery):
    raw: Annotated[int | None, _shown("integer", "The body is bare mono 16-bit PCM at this rate in Hz.")] = None


class EncodeStreamQuery(_EncoderQuery):
    sample_rate: int

    def options(self) -> Options:
        if self.live is None:
            sized = self.max_bytes or self.packet_size or self.link or self.fec or self.site
            noted = self.caption not in (None, "", True, False) or self.serial is not None or self.receipt
            self.live = not (sized or noted or self.transcript)
        return super().options()


class _SynthesisQuery(_VoiceQuery):
    speed: Annotated[float | None, _shown("number", "How many times faster to speak, at the same pitch.")] = None
    synthesis: Annotated[
        str | None, _shown("string", "`units` needs a voice that keeps units.", enum=["mlsa", "units"])
    ] = None


class _FileQuery(_SynthesisQuery):
    format: Annotated[str | None, _shown("string", "It wins over Accept. WAV without either.", enum=list(FORMATS))] = (
        None
    )
    sample_rate: Annotated[int | None, _shown("integer", "In Hz: 16000 unless given, but 8000 for `mulaw`.")] = None

    def options(self) -> Options:
        output_rate(self.format or "wav", self.sample_rate)  # refuses what cannot be written, before any work
        return super().options()


class _DecoderQuery(_SynthesisQuery):
    strict: Annotated[bool | None, _shown("boolean", "Refuse a message with parts missing.")] = None
    wait: Annotated[float | None, _shown("number", "Seconds for which a gap may hold back what follows.")] = None


class DecodeQuery(_FileQuery, _DecoderQuery):
    pass


class DecodeStreamQuery(_DecoderQuery):
    wait: float = _DEFAULT_WAIT_S
    phonemes: bool | None = None
    status: bool | None = None


class SayQuery(_FileQuery, _SizeQuery):
    search: Annotated[bool | None, _shown("boolean", "Search states and mixtures while generating.")] = None
    as_text: _AsText = None


class SayBody(SayQuery):
    """Options here win over those in the query."""

    model_config = ConfigDict(strict=True)

    text: str = Field(description="English text.", examples=["Meet at the north gate at 14:30"])
    caption: bool | str | None = Field(None, description="Other text to send with the speech, or false for none.")


def sizes_of_text(options: Options) -> EncodeOptions | None:
    """Return the size options of /v1/say, checked, or None if there are none and it is to answer with sound."""
    sizes = {name: options[name] for name in _SizeQuery.__annotations__ if name in options}
    if not sizes and not options.get("as_text"):
        return None
    for name in ("format", "sample_rate", "synthesis"):
        if name in options:
            raise OptionError(f"`{name}` is for sound, and a size option asks for a bitstream. Give one of them.")
    return EncodeOptions(**sizes, text=options.get("as_text", False))


async def check_once(connection: HTTPConnection) -> None:
    for name, count in Counter(name for name, _ in connection.query_params.multi_items()).items():
        if count > 1:
            raise OptionError(f"The option {name!r:.40} is given {count} times. Give it once.")


def explain(error: Mapping[str, Any]) -> OptionError:
    """Return one of pydantic's errors in plain words."""
    if not error["loc"]:
        return OptionError('The body must be a JSON object, such as {"text": "Hello"}.')
    name = str(error["loc"][-1])
    if error["type"] == "extra_forbidden":
        return OptionError(f"There is no option {name!r:.40} here. See /docs for those that there are.")
    if error["type"] == "missing":
        return OptionError(f"`{name}` is missing. Give it.")
    return OptionError(f"`{name}` cannot be {error['input']!r:.40}. {error['msg']}.")
