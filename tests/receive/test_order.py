"""Packets lost, repeated, shuffled and interleaved."""

import itertools

from packet.traffic import (
    Listener,
    Played,
    as_text,
    damage,
    flip,
    gaps,
    hear,
    parts,
    payloads,
    played,
    sender,
    stream,
)
from vocoder.packet.header import write_part
from vocoder.packet.repair import repair_packets


def test_messages_play_in_order_of_appearance_whatever_the_link_does(rng):
    for _ in range(200):
        messages = [payloads(rng, rng.randint(1, 6)) for _ in range(3)]
        sent = [(m, index, packet) for m, data in enumerate(messages) for index, packet in enumerate(parts(data))]
        received = rng.choices(sent, k=len(sent))
        events = hear(*(packet for _, _, packet in received))
        expected, missing = [], []
        for m in dict.fromkeys(m for m, _, _ in received):
            got = sorted({index for other, index, _ in received if other == m})
            expected += [(messages[m][index], index * 100, index - 1 in got) for index in got]
            missing += [index for index in range(got[-1]) if index not in got]
            missing += ["end"] * (got[-1] < len(messages[m]) - 1)
        assert [(e.data, e.start_ticks, e.follows) for e in events if isinstance(e, Played)] == expected
        assert [index for _, indices in gaps(events) for index in indices or ["end"]] == missing


def test_a_part_is_released_as_soon_as_all_before_it_are():
    first, second, third = parts([b"a", b"b", b"c"])
    receiver = Listener()
    assert [played(receiver.push(p)) for p in (first, third, second)] == [[b"a"], [], [b"b", b"c"]]


def test_a_damaged_part_is_a_gap_only_if_no_valid_copy_comes():
    first, second, third = parts([b"a", b"bbbb", b"c"])
    bad = flip(second, 70)
    assert gaps(hear(first, bad, third)) == [("damaged", [1])]
    assert gaps(hear(first, bad, third, second)) == []


def test_a_repeated_message_plays_once():
    assert played(hear(sender().whole(b"a") * 2)) == [b"a"]
    assert played(hear(*parts([b"a", b"b"]) * 2)) == [b"a", b"b"]


def test_messages_that_open_alike_are_told_apart():
    one, two = [b"hush", b"hush", b"a", b"b", b"c"], [b"hush", b"hush", b"d", b"e", b"f"]
    for make in (parts, stream, lambda data: stream(data, every=1), lambda data: stream(data, every=2)):
        events = hear(*make(one), *make(two))
        assert (played(events), gaps(events)) == (one + two, [])


def test_a_hole_stops_waiting_at_the_buffer_bound():
    sent = parts([index.to_bytes(2) * 30_000 for index in range(300)])
    receiver = Listener()
    events = [event for packet in sent[1:] for event in receiver.push(packet)]
    assert (len(played(events)), gaps(events)) == (299, [("lost", [0])])


def test_a_huge_index_is_one_small_gap():
    packet = write_part(2, b"hybrid", b"a", message_id=1, index=2**24 - 1, start_ticks=0, live=False, last=True)
    gap, payload = hear(packet)
    assert (gap.text, payload.data) == ("Packets 1 to 16777215 of message 0001 are missing.", b"a")


def test_live_packets_play_as_they_come_in_both_forms(rng):
    data = payloads(rng, 30, 0, 100)
    for form in (bytes, lambda packet: as_text([packet])):
        receiver = Listener()
        assert [played(receiver.push(form(packet))) for packet in stream(data)] == [[payload] for payload in data]


def test_a_live_loss_costs_only_the_packets_up_to_the_next_part(rng):
    for trial in range(300):
        data = payloads(rng, 24)
        sent = stream(data, every=6)
        lost = rng.sample(range(24), 3)
        received = [packet for index, packet in enumerate(sent) if index not in lost]
        events = hear(as_text(received)) if trial % 2 else hear(*received)
        kept = [index for index in range(24) if not any(index - index % 6 <= at <= index for at in lost)]
        assert [(e.data, e.follows) for e in events if isinstance(e, Played)] == [
            (data[index], index - 1 in kept) for index in kept
        ]
        assert {reason for reason, _ in gaps(events)} == {"lost"}
        assert [i for _, indices in gaps(events) for i in indices] == sorted(set(range(kept[-1])) - set(kept))


def test_late_live_packets_are_put_in_order_and_repeated_ones_dropped(rng):
    data = payloads(rng, 200)
    sent = stream(data)
    for received in ([packet for packet in sent for _ in range(2)], sent * 2):
        events = hear(*received)
        assert (played(events), gaps(events)) == (data, [])
    assert played(hear(*sent[:4], *sent[8:12], *sent[4:8], *sent[12:])) == data


def test_a_continuation_from_another_stream_or_place_fails(rng):
    for _ in range(50):
        data = payloads(rng, 8)
        ours, theirs = stream(data), stream(payloads(rng, 8))
        assert played(hear(ours[0], theirs[1], ours[5], *ours[1:])) == data


def test_a_receiver_can_join_at_any_byte(rng):
    data = payloads(rng, 12)
    sent = stream(data)
    for skipped in range(1, len(b"".join(sent[:4])) + 1):
        events = hear(b"".join(sent)[skipped:])
        assert played(events) == data[4:]
        assert gaps(events)


def test_a_long_packet_that_comes_a_few_bytes_at_a_time_is_played(rng):
    data = rng.randbytes(9000)
    for sent in (sender().whole(data), as_text([sender().whole(data)])):
        events = hear(*(sent[at : at + 16] for at in range(0, len(sent), 16)))
        assert (played(events), gaps(events)) == ([data], [])


def test_a_word_between_two_marks_is_prose_in_any_chunks():
    data = as_text([sender().whole(b"whole")]) + b" %xMQ8PDw8PDw%"  # it begins as a shorter continuation does
    assert gaps(hear(data)) == gaps(hear(*(data[at : at + 1] for at in range(len(data))))) == []


def test_a_cut_header_before_binary_bytes_is_judged_alike_in_any_chunks():
    data = as_text([sender().whole(b"whole")]) + b"%mA\x9d%\x9d"
    assert gaps(hear(data)) == gaps(hear(*(data[at : at + 1] for at in range(len(data))))) != []


def test_chunking_never_changes_the_events(rng):
    for _ in range(60):
        message = parts(payloads(rng, 4))
        sent = [sender(0).whole(b"whole"), *message, *repair_packets(message, 50, 2, b"hybrid")]
        sent += stream(payloads(rng, 8, 0, 80))
        forms = [bytes, bytes, lambda p: as_text([p]), lambda p: damage(rng, p), lambda p: damage(rng, as_text([p]))]
        data = sent[0] + b"".join(rng.choice(forms)(packet) for packet in sent)
        cuts = [0, *sorted(rng.sample(range(len(data)), 20)), len(data)]
        expected = hear(data)
        assert hear(*(data[a:b] for a, b in itertools.pairwise(cuts))) == expected
        assert hear(*(data[at : at + 1] for at in range(len(data)))) == expected
