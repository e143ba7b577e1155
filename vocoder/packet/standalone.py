"""Live packets that each stand alone. docs/packets.md specifies them.

They have the headers of live parts and continuations, so that any gateway can split them. A continuation carries its
own time, and its check depends on the model alone.
"""

from vocoder.packet import checks, header
from vocoder.packet.header import PLAIN, Header

TIME_STEP_TICKS = 2
TIME_WRAP_TICKS = TIME_STEP_TICKS << 10  # a continuation gives its start modulo this: 20.48 s
CONTINUATION_OVERHEAD = 4  # bytes


def write_continuation(payload: bytes, start_ticks: int, last: bool, fingerprint: bytes, version: int = PLAIN) -> bytes:
    """Return a continuation. Its check differs by format, so a reader that refuses the parts plays none of these."""
    high, low = divmod(start_ticks % TIME_WRAP_TICKS // TIME_STEP_TICKS, 256)
    seed = checks.digest(fingerprint + bytes([high + 4 * (version - PLAIN)]))
    return header.write_continuation(bytes([low]) + payload, index=high, last=last, chain=seed)


def read_continuation(fields: Header, packet: bytes, model_id: int, fingerprint: bytes, version: int) -> Header | None:
    """Return a continuation's header if it is valid for this model and format, with its time moved out of the body."""
    if not (body := packet[fields.body]):
        return None
    start_ticks = (256 * fields.number + body[0]) * TIME_STEP_TICKS
    if packet != write_continuation(body[1:], start_ticks, fields.last, fingerprint, version):
        return None
    return fields._replace(
        version=version, model_id=model_id, start_ticks=start_ticks, body=slice(fields.body.start + 1, fields.size)
    )
