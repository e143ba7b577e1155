"""The JSON answers, and the OpenAPI description of the bodies that the routes read and write themselves."""

from typing import Any, Literal

from pydantic import BaseModel, Field

from vocoder.audio import FORMATS
from vocoder_server.problems import CODES, MEDIA_TYPE, Problem, ProblemDocument
from vocoder_server.wire import Example, Notice

Json = dict[str, Any]
ANY_WORK = ("unauthorized", "timeout", "limit_exceeded", "invalid_option", "invalid_model", "busy", "unavailable")
BITSTREAM_FAULTS = ("invalid_bitstream", "not_a_bitstream", "damaged", "truncated", "newer_format", "wrong_model")
BINARY = {"schema": {"type": "string", "format": "binary"}}
TEXT = {"schema": {"type": "string"}}
SOUND = {format.media_types[0]: BINARY for format in FORMATS.values()}

DESCRIPTION = """
A phonetic speech codec for 100 to 600 bit/s. An error is `application/problem+json` with a stable `code`.

Live speech uses WebSockets, where data is binary and events are JSON text:

* `/v1/encode/stream?sample_rate=16000` takes mono 16-bit little-endian PCM, and gives a packet a message.
* `/v1/decode/stream` takes packets, and gives PCM.

They take the options of their HTTP routes. The server sends `start`, `gap`, `note`, `warning`, `error` and `done`. The
client ends with `{"type": "end"}`, and a browser begins with `{"type": "auth", "key": "..."}` where a key is needed.
"""


class Packets(BaseModel):
    packets: list[str] = Field(description="Each as its line if the bitstream is text, and otherwise in base64.")
    bytes: int
    seconds: float
    confidence: float | None = Field(description="From 0 to 1, that the speech came out right. A text has none.")
    doubts: list[tuple[float, float]] = Field(description="The start and end, in seconds, of what is probably wrong.")
    advice: str = Field(description="What would help, if there are doubts.")
    words: str = Field(description="The words that the encoder went by, with `effort=best` or `transcript`.")
    effort: str = Field(description="The effort that was used: `fast` or `best`. Empty for a text.")
    caption: str | None = Field(description="The text that was sent with the speech.")
    warnings: list[Notice]


class Phoneme(BaseModel):
    name: str
    start: float
    end: float


class PitchPoint(BaseModel):
    time: float
    hz: float


class Inspection(BaseModel):
    """Times are in seconds."""

    model: str
    seconds: float
    bytes: int
    bitrate: float
    packets: int
    phonemes: list[Phoneme]
    ipa: list[str] = Field(description="One for each of `phonemes`.")
    languages: list[str]
    pitch: list[PitchPoint]
    bits: dict[str, float]
    complete: bool
    missing: list[str]
    caption: str | None = Field(description="Exactly as a stranger wrote it. `[…]` stands for a lost part's text.")
    caption_source: Literal["sender", "recogniser"] | None
    cues: list[tuple[float, float, str]] = Field(description="The start, end and text of each packet's piece of it.")
    sender: str | None
    confidence: float | None = Field(description="The sender's, from 0 to 1.")
    doubts: list[tuple[float, float]] = Field(description="The start and end of what the sender doubted.")
    serial: int | None
    receipt: bool = Field(description="Whether the sender asked for one.")


class SortedMessage(BaseModel):
    id: int | None = Field(description="16 bits, shared by a message's parts and repair packets. A live one has none.")
    packets: list[str] = Field(description="Each as its line: the valid ones, without repeats, in sending order.")


class Sorted(BaseModel):
    messages: list[SortedMessage] = Field(description="Also those of which nothing can be played yet.")
    faults: list[str] = Field(description="The error codes of what was no valid packet. Prose is no fault.")


class ModelEntry(BaseModel):
    name: str
    id: int = Field(description="As in a packet's header. 0 is someone's own model.")


class LinkEntry(BaseModel):
    size: int
    text: bool


class Capabilities(BaseModel):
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


def header(description: str, required: bool = True) -> Json:
    return {"description": description, "required": required, **TEXT}


def problems(*codes: str) -> dict[int | str, Json]:
    """Return a response for each status that these codes have, with an example of each code."""
    responses: dict[int | str, Json] = {}
    for status in sorted({CODES[code][0] for code in codes}):
        found = [Problem(code, CODES[code][1]) for code in codes if CODES[code][0] == status]
        examples = {problem.code: {"value": problem.to_dict()} for problem in found}
        responses[status] = {
            "description": "\n".join(f"* `{problem.code}`: {problem.detail}" for problem in found),
            "content": {MEDIA_TYPE: {"schema": ProblemDocument.model_json_schema(), "examples": examples}},
            "headers": {"Retry-After": header("Seconds to wait.")} if status == 503 else {},
        }
    return responses


def upload(description: str, text: bool = False, **fields: Json) -> Json:
    form = {"type": "object", "properties": {"file": BINARY["schema"], **fields}, "required": ["file"]}
    content = {"application/octet-stream": BINARY, "multipart/form-data": {"schema": form}}
    content = ({"text/plain": TEXT} if text else {}) | content
    return {"requestBody": {"required": True, "description": description, "content": content}}


def add_examples(document: Json, example: Example) -> None:
    """Show what this service's own model made of a recording, so that every example can be sent as it stands."""
    paths = document["paths"]
    if encode := paths.get("/v1/encode"):
        encode["post"]["responses"]["200"]["content"]["text/plain"]["example"] = example.text
    if inspect := paths.get("/v1/inspect"):
        inspect["post"]["responses"]["200"]["content"]["application/json"]["example"] = example.inspection
        for route in (inspect, paths["/v1/decode"], paths["/v1/messages"]):
            route["post"]["requestBody"]["content"]["text/plain"]["example"] = example.text
