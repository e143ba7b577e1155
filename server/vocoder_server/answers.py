"""A job's result as an HTTP answer, in the form that the request accepts."""

import base64
import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict

from fastapi import Request, Response
from fastapi.responses import JSONResponse

from vocoder.audio import FORMATS
from vocoder_server.openapi import Packets
from vocoder_server.wire import Encoded, Notice, Spoken

REPORT_HEADERS = [
    f"Vocoder-{name}"
    for names in (
        "Complete Missing Warning Confidence Doubts Words Effort",
        "Caption Caption-Source Sender Packet-Bytes",
    )
    for name in names.split()
]
# Proxies refuse an answer whose headers pass 4 KiB, so each list has its share. The JSON form is never cut.
_MISSING_CHARS, _WARNING_CHARS, _WORDS_CHARS, _MOST_DOUBTS = 1400, 1000, 750, 40


def accepted_format(request: Request) -> str:
    """Return the sound format that Accept prefers. WAV wins a tie, and stands in where none is acceptable."""
    weights = _weights(request)

    def preference(name: str) -> tuple[float, bool]:
        named = [weights[kind] for kind in FORMATS[name].media_types if kind in weights]
        return (max(named), max(named) > 0) if named else (weights.get("audio/*", weights.get("*/*", 0)), False)

    return max(FORMATS, key=preference)


def sound(result: Spoken, format: str, is_decoded: bool) -> Response:
    headers = _headers(f"speech{FORMATS[format].suffixes[0]}", result.warnings)
    if is_decoded:
        headers |= {"Vocoder-Complete": json.dumps(not result.missing), "Vocoder-Missing": _gaps(result.missing)}
        note = result.note
        headers |= _of_both_ends(note.caption, note.confidence, list(note.doubts))
        if note.caption_source:
            headers["Vocoder-Caption-Source"] = note.caption_source
        if note.sender:
            headers["Vocoder-Sender"] = _quoted(note.sender, _WORDS_CHARS // 3)
    return Response(result.file, 200, headers, FORMATS[format].media_type(result.sample_rate))


def bitstream(request: Request, result: Encoded, as_text: bool) -> Response:
    headers, report = _headers("speech.txt" if as_text else "speech.pv", result.warnings), result.report
    headers |= _of_both_ends(report.caption, report.confidence, report.doubts)
    if report.effort:
        headers["Vocoder-Effort"] = report.effort
    if report.words:
        headers["Vocoder-Words"] = _quoted(report.words, _WORDS_CHARS)
    weights = _weights(request)
    if not 0 < weights.get("application/json", 0) == max(weights.values()):
        return Response(b"".join(result.packets), 200, headers, "text/plain" if as_text else "application/octet-stream")
    del headers["Content-Disposition"]
    document = Packets(
        packets=[(packet.rstrip() if as_text else base64.b64encode(packet)).decode() for packet in result.packets],
        bytes=sum(map(len, result.packets)),
        warnings=result.warnings,
        **asdict(report),
    )
    return JSONResponse(document.model_dump(), headers=headers)


def _of_both_ends(caption: str | None, confidence: float | None, doubts: list[tuple[float, float]]) -> dict[str, str]:
    """Return the headers that the encoder and the decoder share."""
    headers = {"Vocoder-Caption": _quoted(caption, _WORDS_CHARS)} if caption else {}
    if confidence is not None:
        headers |= {"Vocoder-Confidence": json.dumps(confidence), "Vocoder-Doubts": _doubts(doubts)}
    return headers


def _weights(request: Request) -> dict[str, float]:
    """Return the weight of each media type in Accept (RFC 9110, 12.5.1)."""
    weights = {}
    for entry in ",".join(request.headers.getlist("accept")).lower().replace(" ", "").replace('"', "").split(","):
        kind, *parameters = entry.split(";")
        with suppress(ValueError):
            weight = next((float(each[2:]) for each in parameters if each.startswith("q=")), 1.0)
            weights[kind + ";codecs=opus" * ("codecs=opus" in parameters)] = weight
    return weights


def _headers(file_name: str, warnings: list[Notice]) -> dict[str, str]:
    # With a file name, "Try it out" in /docs offers the answer for saving. Without, it tries to GET the route.
    headers = {"Vary": "Accept", "Content-Disposition": f'attachment; filename="{file_name}"'}
    if warnings:
        headers["Vocoder-Warning"] = _listed(_quoted(each.detail, _WARNING_CHARS // len(warnings)) for each in warnings)
    return headers


def _listed(items: Iterable[str]) -> str:
    """A header's list is JSON once brackets are put around it."""
    return ", ".join(items)


def _quoted(text: str, most_chars: int) -> str:
    """Return a JSON string in ASCII, cut short with "..." if need be."""
    quoted, kept = json.dumps(text), min(len(text), most_chars)
    while len(quoted) > most_chars and kept:
        kept = kept * 9 // 10
        quoted = json.dumps(f"{text[:kept]}...")
    return quoted


def _gaps(sentences: list[str]) -> str:
    quoted, room = [], _MISSING_CHARS
    for number, sentence in enumerate(map(json.dumps, sentences)):
        if (room := room - len(sentence) - 2) < 0:
            quoted.append(f'"{len(sentences) - number} more gaps follow."')
            break
        quoted.append(sentence)
    return _listed(quoted)


def _doubts(doubts: list[tuple[float, float]]) -> str:
    """Return the doubts for a header. Any that do not fit are merged into the last, so none is dropped."""
    if len(doubts) > _MOST_DOUBTS:
        doubts = [*doubts[: _MOST_DOUBTS - 1], (doubts[_MOST_DOUBTS - 1][0], doubts[-1][1])]
    return _listed(json.dumps([round(start, 2), round(end, 2)]) for start, end in doubts)
