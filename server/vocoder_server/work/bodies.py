"""Reads a request's body in any form that the services write, and detects base64 and `curl -d` mistakes."""

import base64
import json
import re
from contextlib import suppress
from dataclasses import replace
from email.message import Message

import vocoder
from vocoder.audio import FORMATS
from vocoder.errors import AudioError, BitstreamError, NotABitstreamError, OptionError
from vocoder.magic import foreign_format
from vocoder.receive.split import looks_like_bitstream
from vocoder_server.work.forms import Upload, form_in

_TEXT_FIELDS = ("transcript", "caption", "sender")
_TELEPHONE_HZ = 8000
_BASE64 = re.compile(rb'\s*"?(?:data:[^,]{0,100};base64,)?([A-Za-z0-9+/_\r\n-]{12,})={0,2}"?\s*')
_TRIED_BYTES, _LEAST_DISTINCT = 4096, 16  # a steady tone in bare PCM could be all letters, but not so many kinds
_SEND_BYTES = "Send the bytes themselves, as with `curl --data-binary @FILE`."
_STRIPPED = (
    "The body has no zero byte or line end, as when `curl -d` has stripped them. Use `curl --data-binary @FILE`."
)


def recording_in(body: bytes, content_type: str, raw: int | None) -> tuple[Upload, dict[str, str], int | None]:
    """Return a recording, the form's texts, and the rate if the recording has no header."""
    [upload], texts = form_in(body, content_type, _TEXT_FIELDS)
    head = upload.content[:_TRIED_BYTES]
    if _BASE64.fullmatch(head) and len(set(head)) >= _LEAST_DISTINCT:
        raise AudioError(f"The recording is in base64, which the service does not undo. {_SEND_BYTES}")
    if _may_be_stripped(upload) and not looks_like_bitstream(head):
        raise AudioError(_STRIPPED)
    label = Message()
    label["Content-Type"] = upload.content_type
    format = next((name for name in ("mulaw", "pcm") if label.get_content_type() in FORMATS[name].media_types), None)
    # A header outweighs the label: AU files are audio/basic too. The first bytes of MP3 are common samples, though.
    if format is None or (head[:1] != b"\xff" and foreign_format(head)):
        return upload, texts, raw
    rate, channels = (
        str(label.get_param("rate", raw or _TELEPHONE_HZ * (format == "mulaw"))),
        label.get_param("channels"),
    )
    if not re.fullmatch("[1-9][0-9]{0,8}", rate) or raw not in (None, int(rate)) or channels not in (None, "1"):
        raise OptionError(
            f"Sound with no header must be mono, at one stated rate in Hz, but this is {upload.content_type!r:.60}"
            f"{f' with `raw={raw}`' if raw else ''}. Label it like {label.get_content_type()};rate=16000."
        )
    return replace(upload, name=f"recording{FORMATS[format].suffixes[0]}"), texts, int(rate)


def bitstreams_in(body: bytes, content_type: str, most_bytes: int) -> list[bytes]:
    """Return each file of a form, or else the whole body. JSON from /v1/encode or /v1/say gives its packets."""
    return [_bitstream(upload, most_bytes) for upload in form_in(body, content_type, several=True)[0]]


def _bitstream(upload: Upload, most_bytes: int) -> bytes:
    data = upload.content
    if len(data) > 2 * most_bytes:  # It will be refused, so it is not worth a closer look.
        return data
    if (packets := _packets_of_json(data)) is not None:
        return packets
    if found := _BASE64.fullmatch(data):
        with suppress(ValueError):
            if looks_like_bitstream(base64.urlsafe_b64decode(found[1] + b"==")):
                raise NotABitstreamError(f"The bitstream is in base64, or is text that has lost its %. {_SEND_BYTES}")
    if _may_be_stripped(upload) and not data.isascii():
        try:
            vocoder.packets(data)
        except BitstreamError as error:
            raise type(error)(f"The bitstream is damaged. {_STRIPPED}") from None
    return data


def _packets_of_json(data: bytes) -> bytes | None:
    try:
        packets = json.loads(data)["packets"]
    except (ValueError, TypeError, KeyError, RecursionError):
        return None
    with suppress(ValueError):
        if isinstance(packets, list) and all(isinstance(each, str) for each in packets):
            return b"".join(
                f"{each}\n".encode() if "%" in each else base64.b64decode(each, validate=True) for each in packets
            )
    raise NotABitstreamError('In JSON, "packets" must list packets as text or in base64. Send what /v1/encode gave.')


def _may_be_stripped(upload: Upload) -> bool:
    """Both `curl -d` and `curl --data-binary` give a form's label, so only the bytes tell them apart."""
    labelled = upload.content_type.startswith("application/x-www-form-urlencoded")
    return labelled and bool(upload.content) and not re.search(rb"[\0\r\n]", upload.content)
