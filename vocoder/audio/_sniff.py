"""Tell what some bytes are from how they begin."""

import re

HEAD_BYTES = 4096

# Each name is an FFmpeg demuxer that reads nothing but the file that it is given.
_SIGNATURES = {
    "wav": rb"(RIFF|RIFX|RF64|BW64)....WAVE",
    "w64": rb"riff\x2e\x91\xcf\x11",
    "flac": rb"fLaC",
    "ogg": rb"OggS",
    "matroska": rb"\x1a\x45\xdf\xa3",
    "mov": rb"\0...(ftyp|styp|moov|mdat|wide|free|skip)",
    "amr": rb"#!AMR",
    "aiff": rb"FORM....AIF[FC]",
    "caf": rb"caff\0",
    "au": rb"\.snd\0",
    "nistsphere": rb"NIST_1A\n",
    "asf": rb"\x30\x26\xb2\x75\x8e\x66\xcf\x11",
    "avi": rb"RIFF....AVI ",
    "wv": rb"wvpk",
    "flv": rb"FLV\x01",
    "mpegts": rb"(\x47.{187}){5}",
}
TAGGED = "id3"  # A tag of any length stands first, so FFmpeg must look behind it.
DEMUXERS = (*_SIGNATURES, "mp3", "aac")

_OTHER_FILES = {
    "a playlist, and a recording is never fetched from another file or a URL": (
        rb"(\xef\xbb\xbf)?(#EXTM3U|ffconcat |\[playlist\])"
    ),
    "a picture": rb"\x89PNG|\xff\xd8\xff[\xdb-\xee]|GIF8[79]a|RIFF....WEBP",
    "a PDF document": rb"%PDF-",
    "an archive": rb"PK\x03\x04|\x1f\x8b\x08|7z\xbc\xaf",
    "a MIDI score": rb"MThd",
    "in the SILK format of some messengers, which must be converted to WAV first": rb"\x02?#!SILK",
    "a web page": rb"(?i)\s*<(!doctype html|html)",
}

# Kilobits a second by MPEG version (1, or 2 and 2.5) and layer, for the indices 1 to 14.
_MPEG_KBITS = {
    (1, 2): (32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384),
    (1, 3): (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320),
    (2, 2): (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
    (2, 3): (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
}


def signature_of(head: bytes) -> str | None:
    """Return the format that the first bytes name outright."""
    if re.match(rb"ID3[\x02-\x04]\0", head):
        return TAGGED
    return next((name for name, pattern in _SIGNATURES.items() if re.match(pattern, head, re.DOTALL)), None)


def format_of(head: bytes) -> str | None:
    """Return the format of a recording that starts with `head`, or None if it is no known recording."""
    if known := signature_of(head):
        return known
    # MP3 and AAC have no signature, and a captured stream starts anywhere: look for frames that follow each other.
    for match in re.finditer(rb"\xff(?=[\xe0-\xfe])", head):
        if kind := _chain_of_frames(head, match.start()):
            return kind
    return None


def frame_at(data: bytes, at: int) -> tuple[str, int] | None:
    """Return ("mp3" or "aac", its length in bytes) if the header of a frame stands at `at`."""
    header = data[at : at + 6]
    if len(header) < 6 or header[0] != 0xFF or header[1] < 0xE0:
        return None
    if header[1] & 0xF6 == 0xF0:
        length = int.from_bytes(header[3:6]) >> 5 & 0x1FFF
        return ("aac", length) if length >= 7 and header[2] >> 2 & 15 < 13 else None
    version, layer = header[1] >> 3 & 3, 4 - (header[1] >> 1 & 3)
    kbits_index, rate_index, padding = header[2] >> 4, header[2] >> 2 & 3, header[2] >> 1 & 1
    if version == 1 or layer not in (2, 3) or kbits_index in (0, 15) or rate_index == 3:
        return None
    rate = (44100, 48000, 32000)[rate_index] // {3: 1, 2: 2, 0: 4}[version]
    kbits = _MPEG_KBITS[1 if version == 3 else 2, layer][kbits_index - 1]
    samples = 576 if layer == 3 and version != 3 else 1152
    return "mp3", samples * 125 * kbits // rate + padding


def describe(head: bytes) -> str | None:
    """Say what a file that is not a recording is, to follow the word "is"."""
    for description, pattern in _OTHER_FILES.items():
        if re.match(pattern, head, re.DOTALL):
            return description
    starts = (b"RIFF", b"RIFX", b"RF64", b"FORM", b"fLaC", b"OggS")
    if len(head) < 12 and len(head) >= 3 and any(start.startswith(head[:4]) for start in starts):
        return "cut short inside its header"
    return "text" if _is_text(head) else None


def _chain_of_frames(head: bytes, start: int) -> str | None:
    """Return the kind of the frames that run from `start` to the end of `head`, if enough do to rule out chance."""
    at, count, kind = start, 0, None
    # The bits that give version, layer and sample rate never change.
    while (
        (frame := frame_at(head, at)) and head[at + 1] == head[start + 1] and not (head[at + 2] ^ head[start + 2]) & 12
    ):
        kind, at, count = frame[0], at + frame[1], count + 1
    enough = count >= (2 if start == 0 else 3) and at + 6 > len(head)
    return kind if enough else None


def _is_text(head: bytes) -> bool:
    wide = head.startswith((b"\xff\xfe", b"\xfe\xff"))
    text = head.decode("utf-16" if wide else "utf-8", errors="replace")
    odd = sum(letter == "\ufffd" or not (letter.isprintable() or letter in "\t\r\n\ufeff\xa0") for letter in text)
    return "\0" not in text and odd <= len(text) // 20
