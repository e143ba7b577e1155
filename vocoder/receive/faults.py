"""What can be wrong with a packet, and the words for it."""

from collections.abc import Iterable
from typing import NamedTuple

from vocoder.charset import decode_text
from vocoder.errors import (
    BitstreamError,
    DamagedError,
    MissingSpeechError,
    NewerFormatError,
    NotABitstreamError,
    TextError,
    TruncatedError,
    WrongModelError,
)
from vocoder.magic import foreign_format
from vocoder.packet.header import FORMAT_VERSION, OWN_MODEL, Header

_MOST_TELLING_FIRST = (NewerFormatError, WrongModelError, DamagedError, TruncatedError, MissingSpeechError)


class Fault(NamedTuple):
    """Bytes that are no valid packet. `header` is theirs, if it passed its own check."""

    error: type[BitstreamError]
    text: str
    header: Header | None = None

    def raised(self) -> BitstreamError:
        """Return the exception that says the same."""
        return self.error(self.text)


DAMAGED = Fault(DamagedError, "A packet is damaged. Ask for it again.")
CUT_HEADER = Fault(TruncatedError, "The bitstream is cut short inside a packet's header. Ask for it again.")
CUT_CONTINUATION = Fault(TruncatedError, "The live stream is cut short inside a packet.")
UNMARKED = Fault(DamagedError, "A packet in text form has lost the % that begins it. Put it back, or ask for it again.")
FOREIGN = Fault(NotABitstreamError, "One input is not a bitstream, or is damaged beyond recognition, and was skipped.")
ONLY_PROSE = Fault(NotABitstreamError, "One input is text with no packet in it, not a bitstream, and was skipped.")
ORPHAN = Fault(
    MissingSpeechError,
    "Live packets are damaged, or the part that they continue is missing. Listen until the next part comes.",
)
ONLY_REPAIR = Fault(
    MissingSpeechError, "Only repair packets came, too few to restore the missing speech. Add more packets."
)
ONLY_NOTE = Fault(MissingSpeechError, "Only packets with no speech came, which hold a caption. Add more packets.")
OTHER_OWN_MODEL = Fault(
    WrongModelError, "The bitstream was made with another model of a user's own. Give the sender's model as `model`."
)


def newer_format(header: Header) -> Fault:
    text = f"The bitstream is in format {header.version}, newer than this version's format {FORMAT_VERSION}. Upgrade."
    return Fault(NewerFormatError, text, header)


def truncated(header: Header, present: int) -> Fault:
    text = f"The bitstream is cut short: a packet has {present} of its {header.size} bytes. Ask for it again."
    return Fault(TruncatedError, text, header)


def failed_check(header: Header) -> Fault:
    """Return the fault of a packet with a valid header that fails its check, which a wrong fingerprint does too."""
    doubt = "a like model of a user's own" if header.model_id == OWN_MODEL else f"an altered model {header.model_id}"
    text = f"A packet is damaged: it fails its check (as it would if made with {doubt}). Ask for it again."
    return Fault(DamagedError, text, header)


def most_telling(faults: Iterable[Fault], opening: bytes) -> BitstreamError:
    """Return the error that best explains an input that begins with `opening`, has these faults, and cannot play."""
    remedy = "Give a file that `vocoder encode` wrote."
    if name := foreign_format(opening):
        remedy = "Use `vocoder encode` to make one from it." if name.endswith("recording") else remedy
        return NotABitstreamError(f"The input is {name}, not a bitstream. {remedy}")
    if known := [fault for fault in faults if fault.error in _MOST_TELLING_FIRST]:
        return min(known, key=lambda fault: _MOST_TELLING_FIRST.index(fault.error)).raised()
    if not opening:
        return NotABitstreamError(f"The input is empty, not a bitstream. {remedy}")
    if _is_text(opening):
        return NotABitstreamError(
            "The input is text with no packet in it, not a bitstream. A packet is a line that starts with %: "
            "copy the lines whole."
        )
    return NotABitstreamError(f"The input is not a bitstream, or is damaged beyond recognition. {remedy}")


def _is_text(data: bytes) -> bool:
    try:
        return "".join(decode_text(data, warn=False).split()).isprintable()
    except TextError:
        return False
