"""/v1/messages keeps interleaved messages apart."""

from itertools import chain, zip_longest

import vocoder
from format import vectors
from vocoder.packet.text import to_text


def lines_of(name):
    return [to_text(packet).decode() for packet in vocoder.packets(vectors.bitstream(name))]


def test_a_chat_is_sorted_into_its_messages(service):
    sent = [lines_of(name) for name in ("world-parts", "hybrid-copy", "world-live", "classic-repair")]
    chat = [f"Ann: {line}" for line in chain(*zip_longest(*sent)) if line]
    chat += ["See https://example.org/a%20b, 100% sure", chat[0]]
    found = service.http.post("/v1/messages", content="\n".join(chat)).json()
    assert [message["packets"] for message in found["messages"]] == sent
    ids = [None if info.live else info.message_id for info in (vocoder.packet_info(lines[0]) for lines in sent)]
    assert [message["id"] for message in found["messages"]] == ids
    assert found["faults"] == []


def test_a_lone_repair_packet_is_listed_and_damage_is_named(service):
    first, *_, repair = lines_of("world-repair")
    damaged = first[:20] + first[20:24][::-1] + first[24:]
    found = service.http.post("/v1/messages", content=f"{damaged}\n{repair}").json()
    assert found == {
        "messages": [{"id": vocoder.packet_info(first).message_id, "packets": [repair]}],
        "faults": ["damaged"],
    }
    assert service.http.post("/v1/messages", content="See you at six").json() == {"messages": [], "faults": []}
