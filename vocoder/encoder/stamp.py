"""Put a name, a serial and a request for a receipt on a message that is already coded, without coding it again."""

from dataclasses import replace

from vocoder.model.catalogue import ModelChoice, load_model, model_for
from vocoder.model.model import Model
from vocoder.options import EncodeOptions
from vocoder.packet import checks, note
from vocoder.packet.header import GROUP_PARTS, NOTED, Kind
from vocoder.packet.repair import MAX_PERCENT, Repairer
from vocoder.packet.sender import Sender, with_whole_message_id
from vocoder.packet.text import to_text
from vocoder.receive import faults
from vocoder.receive.check import Packet
from vocoder.receive.split import split


def stamp(
    packets: list[bytes],
    *,
    sender: str | None = None,
    serial: int | None = None,
    receipt: bool = False,
    model: ModelChoice | None = None,
) -> list[bytes]:
    """Return one message's packets in format 2, as bytes or lines as they were given, with as many repair packets.

    The caption stays, and so does the name unless one is given. Each packet grows by a few bytes. A live stream, or a
    message with parts missing, comes back as it is.
    """
    signature = EncodeOptions(sender=sender, serial=serial, receipt=receipt).signature
    given = split(packets) if packets else []
    found = [(packet.header, packet.data) for packet in given]
    speech = {header.number: (header, data) for header, data in found if header.kind is not Kind.REPAIR}
    count = len(speech)
    if signature == note.Note() or not speech or any(header.live for header, _ in found):
        return packets
    if max(speech) != count - 1 or not speech[count - 1][0].last:
        return packets
    loaded = model_for(speech[0][0].model_id, None if model is None else load_model(model))
    writer, stamped = Sender(loaded.id, loaded.fingerprint, version=NOTED), []
    for header, data in (speech[index] for index in range(count)):
        if not checks.is_valid(data, loaded.fingerprint):  # A new check would hide the damage.
            raise faults.failed_check(header).raised()
        own, payload, _ = note.opened(header, data[header.body])
        own = replace(own, receipt=receipt)
        if header.number == 0:
            own = replace(own, sender=signature.sender or own.sender, serial=serial)
        payload = note.write(own) + payload
        whole = header.kind is Kind.WHOLE
        stamped.append(writer.whole(payload) if whole else writer.part(payload, header.start_ticks, header.last))
    sent = with_repairs_like(given, stamped, loaded)
    return [to_text(data) for data in sent] if all(packet.written for packet in given) else sent


def with_repairs_like(given: list[Packet], speech: list[bytes], model: Model) -> list[bytes]:
    """Return new speech packets under their own id, with the share of repair packets that the given message has."""
    repairs = {packet.data for packet in given if packet.header.kind is Kind.REPAIR and packet.header.number == 0}
    parts = {packet.header.number for packet in given if packet.header.kind is not Kind.REPAIR}
    percent = min(100 * len(repairs) // min(len(parts) or 1, GROUP_PARTS), MAX_PERCENT)
    repairer = Repairer(percent, model.id, model.fingerprint)
    return [each for data in with_whole_message_id(speech, model.fingerprint) for each in (data, *repairer.push(data))]
