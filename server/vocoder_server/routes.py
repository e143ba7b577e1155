"""The HTTP routes that run the codec."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from pydantic import ValidationError

from vocoder.packet.text import is_text
from vocoder_server import answers, openapi, queries
from vocoder_server.openapi import ANY_WORK, BINARY, BITSTREAM_FAULTS, SOUND, TEXT, header, problems, upload
from vocoder_server.problems import Problem
from vocoder_server.service import service_of
from vocoder_server.wire import Encoded, Spoken

_JSON_BYTES_PER_CHAR, _JSON_OPTION_BYTES = 12, 4096
_BITSTREAM = (
    "A bitstream, binary or text, or the JSON of /v1/encode: the whole body, or one or more form fields `file`."
)
_CAPTION = header("The caption, as a JSON string.", False)
_PACKETS = {"application/octet-stream": BINARY, "text/plain": TEXT}
_BEARER = HTTPBearer(scheme_name="key", description="The service's VOCODER_API_KEY.", auto_error=False)


async def check_key(request: Request, bearer: Annotated[HTTPAuthorizationCredentials | None, Depends(_BEARER)]) -> None:
    service_of(request).check_key(bearer.credentials if bearer else None)


def _label(request: Request) -> str:
    return request.headers.get("content-type", "")


encoder = APIRouter(tags=["encoder"], dependencies=[Depends(queries.check_once)])
decoder = APIRouter(tags=["decoder"], dependencies=[Depends(queries.check_once)])


@encoder.post(
    "/v1/encode",
    response_class=Response,
    openapi_extra=upload(
        "A recording in any common format: the whole body, or the form field `file`. One with no header may be "
        "labelled `audio/basic` or `audio/pcm;rate=16000`.",
        transcript=queries.TRANSCRIPT,
        caption={"type": "string", "description": "Text to send with the speech, exactly as it is."},
        sender=queries.SENDER,
    ),
    responses={
        200: {
            "description": "The bitstream. With `Accept: application/json`, its packets and the encoder's report.",
            "headers": {
                "Vocoder-Confidence": header("From 0 to 1."),
                "Vocoder-Doubts": header("`[start, end]` in seconds for each stretch that is probably wrong."),
                "Vocoder-Caption": _CAPTION,
                "Vocoder-Effort": header("`fast` or `best`."),
                "Vocoder-Words": header("The words that the encoder went by, as a JSON string.", False),
                "Vocoder-Warning": header("A quoted sentence for each warning, with commas between them.", False),
            },
            "content": _PACKETS,
            "model": openapi.Packets,
        },
        **problems(*ANY_WORK, "invalid_audio", "invalid_text", "does_not_fit", "invalid_voice", "missing_dependency"),
    },
)
async def encode(request: Request, query: Annotated[queries.EncodeQuery, Query()]) -> Response:
    """Turn a recording into a bitstream."""
    service, options = service_of(request), query.options()
    async with service.body(request) as body:
        result: Encoded = await service.work(request, "encode", body, _label(request), options)
    service.count_speech(request, result.report.seconds)
    return answers.bitstream(request, result, is_text(result.packets[0]))


@decoder.post(
    "/v1/decode",
    response_class=Response,
    openapi_extra=upload(_BITSTREAM, text=True),
    responses={
        200: {
            "description": "What could be decoded, in mono.",
            "headers": {
                "Vocoder-Complete": header("`true`, or `false` if parts are missing."),
                "Vocoder-Missing": header("A quoted sentence for each gap, with commas between them."),
                "Vocoder-Caption": _CAPTION,
                "Vocoder-Caption-Source": header("`sender` or `recogniser`.", False),
                "Vocoder-Sender": header("The sender's name, as a JSON string.", False),
                "Vocoder-Confidence": header("The sender's, from 0 to 1.", False),
                "Vocoder-Doubts": header("`[start, end]` in seconds for each stretch that the sender doubted.", False),
            },
            "content": SOUND,
        },
        **problems(*ANY_WORK, *BITSTREAM_FAULTS, "missing_speech", "invalid_voice"),
    },
)
async def decode(request: Request, query: Annotated[queries.DecodeQuery, Query()]) -> Response:
    """Turn a bitstream into speech."""
    service, options = service_of(request), {"format": answers.accepted_format(request)} | query.options()
    async with service.body(request) as body:
        result: Spoken = await service.work(request, "decode", body, _label(request), options)
    service.count_speech(request, result.seconds)
    return answers.sound(result, options["format"], is_decoded=True)


@decoder.post(
    "/v1/inspect",
    openapi_extra=upload(_BITSTREAM, text=True),
    response_model=openapi.Inspection,
    responses={
        200: {"headers": {"Vocoder-Packet-Bytes": header("The distinct speech packets' size in binary form.", False)}},
        **problems(*ANY_WORK, *BITSTREAM_FAULTS),
    },
)
async def inspect(request: Request, query: Annotated[queries.Query, Query()]) -> Response:
    """Read a bitstream's note, its phonemes, its pitch and its bits by field, without speaking it."""
    service = service_of(request)
    async with service.body(request) as body:
        document, size = await service.work(request, "inspect", body, _label(request), query.options())
    return Response(document, 200, {} if size is None else {"Vocoder-Packet-Bytes": str(size)}, "application/json")


@decoder.post(
    "/v1/messages",
    openapi_extra=upload(_BITSTREAM, text=True),
    responses=problems(*ANY_WORK, *BITSTREAM_FAULTS),
)
async def messages(request: Request, query: Annotated[queries.Query, Query()]) -> openapi.Sorted:
    """Sort packets into their messages, as in a chat where several people's are interleaved."""
    service = service_of(request)
    async with service.body(request) as body:
        return openapi.Sorted(**await service.work(request, "messages", body, _label(request), query.options()))


@decoder.post(
    "/v1/say",
    response_class=Response,
    openapi_extra={
        "requestBody": {
            "required": True,
            "content": {
                "application/json": {
                    "schema": queries.SayBody.model_json_schema(),
                    "example": {"text": "Meet at the north gate at 14:30"},
                }
            },
        }
    },
    responses={
        200: {
            "description": "The speech, in mono. With a size option its bitstream, as /v1/encode gives one.",
            "content": SOUND | _PACKETS,
            "model": openapi.Packets,
        },
        **problems(*ANY_WORK, "invalid_text", "invalid_voice", "does_not_fit"),
    },
)
async def say(request: Request, query: Annotated[queries.SayQuery, Query()]) -> Response:
    """Speak English text, or turn it into packets for the air."""
    service = service_of(request)
    most = service.settings.max_text_chars
    async with service.body(request, _JSON_BYTES_PER_CHAR * most + _JSON_OPTION_BYTES) as body:
        try:
            options = query.options() | queries.SayBody.model_validate_json(body).options()
        except ValidationError as error:
            raise queries.explain(error.errors()[0]) from None
    if len(text := options.pop("text")) > most:
        raise Problem("limit_exceeded", f"The text is longer than the limit of {most} characters. Split it into parts.")
    if sizes := queries.sizes_of_text(options):
        encoded: Encoded = await service.work(request, "encode_text", text, options, sizes.as_text)
        service.count_speech(request, encoded.report.seconds)
        return answers.bitstream(request, encoded, sizes.as_text)
    options.pop("as_text", None)
    options.setdefault("format", answers.accepted_format(request))
    spoken: Spoken = await service.work(request, "say", text, options)
    service.count_speech(request, spoken.seconds)
    return answers.sound(spoken, options["format"], is_decoded=False)
