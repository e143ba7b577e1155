"""The OpenAPI description of bodies and answers, which the routes read and write themselves."""

import base64
from typing import Any

from pydantic import BaseModel, Field

from vocoder_server.problems import CODES, MEDIA_TYPE, Problem
from vocoder_server.wire import Example

Json = dict[str, Any]
ANY_WORK = ("unauthorized", "timeout", "limit_exceeded", "invalid_option", "invalid_model", "busy", "unavailable")
BITSTREAM_FAULTS = ("invalid_bitstream", "not_a_bitstream", "damaged", "truncated", "newer_format", "wrong_model")
BINARY = {"schema": {"type": "string", "format": "binary"}}

DESCRIPTION = """
A phonetic speech codec for 100 to 600 bit/s. An error is `application/problem+json` with a stable `code`.

Live speech uses WebSockets, where data is binary and events are JSON text:

* `/v1/encode/stream?sample_rate=16000` takes mono 16-bit little-endian PCM, and gives a packet a message.
* `/v1/decode/stream` takes packets, and gives PCM.

They take the options of their HTTP routes. The server sends `start`, `gap`, `error` and `done`. The client ends with
`{"type": "end"}`, and a browser begins with `{"type": "auth", "key": "..."}` where a key is needed.
"""


class Packets(BaseModel):
    packets: list[str] = Field(description="Each in base64. Joined, they are the bitstream.")
    bytes: int
    seconds: float


class ModelEntry(BaseModel):
    name: str
    id: int = Field(description="As in a packet's header. 0 is someone's own model.")


class LinkEntry(BaseModel):
    size: int
    text: bool


class Offer(BaseModel):
    """What this service has, and where a browser finds the other."""

    models: list[ModelEntry]
    voices: list[str]
    links: dict[str, LinkEntry]
    roles: list[str]
    encoder_url: str | None
    decoder_url: str | None
    needs_key: bool
    limits: dict[str, int | float]
    version: str


class Health(BaseModel):
    status: str = Field(examples=["ready"])


def _object(**properties: Json) -> Json:
    return {"type": "object", "properties": properties, "required": list(properties)}


def _list(items: Json) -> Json:
    return {"type": "array", "items": items}


_TEXT, _NUMBER, _WHOLE = {"type": "string"}, {"type": "number"}, {"type": "integer"}
INSPECTION = _object(
    model=_TEXT,
    seconds=_NUMBER,
    bytes=_WHOLE,
    bitrate=_NUMBER,
    packets=_WHOLE,
    phonemes=_list(_object(name=_TEXT, start=_NUMBER, end=_NUMBER)),
    pitch=_list(_object(time=_NUMBER, hz=_NUMBER)),
    bits={"type": "object", "additionalProperties": _NUMBER},
    complete={"type": "boolean"},
    missing=_list(_TEXT),
)


def header(description: str, required: bool = True) -> Json:
    return {"description": description, "required": required, "schema": _TEXT}


def problems(*codes: str) -> dict[int | str, Json]:
    """Return a response for each status that these codes have, with an example of each code."""
    responses: dict[int | str, Json] = {}
    for status in sorted({CODES[code][0] for code in codes}):
        found = [Problem(code, CODES[code][1]) for code in codes if CODES[code][0] == status]
        names = {"type": "string", "enum": [problem.code for problem in found]}
        content = {
            "schema": _object(type=_TEXT, title=_TEXT, status=_WHOLE, code=names, detail=_TEXT),
            "examples": {problem.code: {"value": problem.to_dict()} for problem in found},
        }
        responses[status] = {
            "description": "\n".join(f"* `{problem.code}`: {problem.detail}" for problem in found),
            "content": {MEDIA_TYPE: content},
        }
        if status == 503:
            responses[status]["headers"] = {"Retry-After": header("Seconds to wait.")}
    return responses


def upload(description: str, text: bool = False) -> Json:
    content: Json = {"text/plain": {"schema": _TEXT}} if text else {}
    content["application/octet-stream"] = BINARY
    content["multipart/form-data"] = {"schema": _object(file=BINARY["schema"])}
    return {"requestBody": {"required": True, "description": description, "content": content}}


def add_key(document: Json) -> None:
    """Say that the codec's routes need the key."""
    scheme = {"type": "http", "scheme": "bearer", "description": "The service's VOCODER_API_KEY."}
    document["components"]["securitySchemes"] = {"key": scheme}
    for path in document["paths"].values():
        if "post" in path:
            path["post"]["security"] = [{"key": []}]


def add_examples(document: Json, example: Example) -> None:
    """Show what this service's own model made of a recording, so that every example can be sent as it stands."""
    paths = document["paths"]
    if encode := paths.get("/v1/encode"):
        content = encode["post"]["responses"]["200"]["content"]
        content["text/plain"]["example"] = example.text
        content["application/json"]["example"] = packets_document(example.packets, example.inspection["seconds"])
    if inspect := paths.get("/v1/inspect"):
        inspect["post"]["responses"]["200"]["content"]["application/json"]["example"] = example.inspection
        for route in (inspect, paths["/v1/decode"]):
            route["post"]["requestBody"]["content"]["text/plain"]["example"] = example.text


def packets_document(packets: list[bytes], seconds: float) -> Json:
    encoded = [base64.b64encode(packet).decode() for packet in packets]
    return Packets(packets=encoded, bytes=sum(map(len, packets)), seconds=seconds).model_dump()
