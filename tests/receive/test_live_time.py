"""The one rule for live time: long losses, late packets, restarts and two talkers, in a file and by the clock."""

import gc
import random
import tracemalloc

import pytest

import vocoder
from receive import speech
from vocoder.decoder.parser import Parser

pytestmark = pytest.mark.filterwarnings("ignore::vocoder.MissingSpeechWarning")


def heard(*timed):
    """Return the messages of (seconds, packet, sender) as a Decoder hears them whose clock ticks every 50 ms."""
    now = [0.0]
    decoder = vocoder.Decoder(clock=lambda: now[0])
    for at_s, packet, sender in sorted(timed, key=lambda each: each[0]):
        while now[0] + 0.05 < at_s:
            now[0] += 0.05
            decoder.feed(b"")
        decoder.feed([packet], sender)
    decoder.finish()
    return decoder


def spoken(packets, starts, began_s=0, sender=None, lost=()):
    """Each packet comes when its speech ends."""
    return [(began_s + starts[at + 1] / 100, packet, sender) for at, packet in enumerate(packets) if at not in lost]


def outline(messages):
    return [(each.packets, round(100 * each.seconds), len(each.missing)) for each in messages]


@pytest.mark.parametrize("lost", [1, 9, 22, 30, 38, 39, 41, 77])
def test_a_loss_of_any_length_is_one_gap_of_that_length(rng, lost):
    packets, starts = speech.stream(rng, 100)
    expected = [(100 - lost, starts[-1], 1)]
    assert outline(vocoder.messages(packets[:9] + packets[9 + lost :])) == expected
    assert outline(heard(*spoken(packets, starts, lost=range(9, 9 + lost))).messages()) == expected


@pytest.mark.parametrize("places", [1, 3, 10, 18])
def test_a_late_packet_in_a_file_is_played(rng, places):
    packets, starts = speech.stream(rng, 30)
    for at in (0, 4, 7, 11):
        order = packets[:at] + packets[at + 1 :]
        order.insert(at + places, packets[at])
        assert outline(vocoder.messages(order)) == [(30, starts[-1], 0)]


def test_a_short_stream_plays_whole_in_any_order(rng):
    packets, starts = speech.stream(rng, 16)
    for _ in range(30):
        assert outline(vocoder.messages(rng.sample(packets, 16))) == [(16, starts[-1], 0)]


@pytest.mark.parametrize("end_is_lost", [False, True])
@pytest.mark.parametrize("count", [3, 9, 19, 37])
@pytest.mark.parametrize("silent", [0, 2])
def test_a_talker_who_restarts_and_loses_the_first_packet_loses_only_that(rng, count, end_is_lost, silent):
    (old, old_starts), (new, starts) = speech.stream(rng, count, silent), speech.stream(rng, 12, min(silent, 1))
    old = old[: count - end_is_lost]
    expected = [(len(old), old_starts[len(old)], int(end_is_lost)), (11, starts[-1], 1)]
    assert outline(vocoder.messages(old + new[1:])) == expected
    decoder = heard(*spoken(old, old_starts), *spoken(new, starts, old_starts[-1] / 100 + 4, lost=[0]))
    assert (outline(decoder.messages()), decoder.lost_seconds) == (expected, starts[1] / 100)


def test_streams_that_open_with_the_same_silence_are_both_whole(rng):
    (one, one_starts), (two, two_starts) = speech.stream(rng, 12, silent=3), speech.stream(rng, 20, silent=3)
    assert one[:3] == two[:3]
    assert outline(vocoder.messages(one + two)) == [(12, one_starts[-1], 0), (20, two_starts[-1], 0)]


def test_a_turn_does_not_lose_its_opening_silence_to_one_that_lacks_the_same(rng):
    (old, old_starts), (new, starts) = speech.stream(rng, 12, silent=1), speech.stream(rng, 12, silent=1)
    decoder = heard(*spoken(old, old_starts, lost=[0]), *spoken(new, starts, began_s=20))
    assert outline(decoder.messages()) == [(11, old_starts[-1], 1), (12, starts[-1], 0)]


def test_a_new_turn_does_not_wait_for_the_lost_end_of_the_last(rng):
    (old, _), (new, starts), now = speech.stream(rng, 5), speech.stream(rng, 5), [0]
    decoder = vocoder.Decoder(clock=lambda: now[0])
    decoder.feed(old[:-1])
    before_s, now[0] = decoder.seconds, 2
    decoder.feed(new[:1])
    now[0] = 2.1
    decoder.feed(b"")
    assert decoder.seconds - before_s == pytest.approx(starts[1] / 100)


def test_two_talkers_at_once_are_heard_one_after_the_other(rng):
    ann, bob = speech.stream(rng, 20), speech.stream(rng, 15)
    decoder = heard(*spoken(*ann, sender="ann"), *spoken(*bob, began_s=0.2, sender="bob"))
    assert (decoder.inspection().phonemes, decoder.missing) == (vocoder.inspect(ann[0] + bob[0]).phonemes, [])


def test_two_talkers_with_no_sender_are_kept_apart_or_the_doubt_is_reported():
    apart = 0
    for rng in map(random.Random, range(30)):
        ann, bob = speech.stream(rng, 25), speech.stream(rng, 25)
        on_air = sorted(spoken(*ann) + spoken(*bob, began_s=rng.choice([0.01, 0.2, 1, 3])))
        found = vocoder.messages([packet for _, packet, _ in on_air])
        assert [each.packets for each in found] == [25, 25]
        is_apart = {each.data for each in found} == {b"".join(ann[0]), b"".join(bob[0])}
        assert is_apart or all("swapped" in each.missing[0] for each in found)
        apart += is_apart and not any(each.missing for each in found)
    assert apart >= 20


def test_two_talkers_with_no_sender_who_lose_packets_may_have_been_mixed(rng):
    ann, bob = speech.stream(rng, 25), speech.stream(rng, 25)
    found = heard(*spoken(*ann, lost=[17]), *spoken(*bob, began_s=3)).messages()
    assert [any("swapped" in gap for gap in each.missing) for each in found] == [True, True]


def test_memory_stays_flat_over_a_long_stream(monkeypatch):
    monkeypatch.setattr("vocoder.receive.assembly._REMEMBERED_PACKETS", 50)
    packets, _ = speech.stream(random.Random(0), 1500, silent=1500)
    parser, sizes = Parser(wait_s=10), []
    tracemalloc.start()
    for number, packet in enumerate(packets):
        for parsed in parser.push(packet if number % 50 != 1 else b"", now_s=0.56 * number):
            parsed.source.forget_played()
        if number % 110 == 0:
            gc.collect()  # Python keeps thousands of freed tuples for reuse
            sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert max(sizes[10:]) < max(sizes[:5]) + 50_000  # keeping the 1,000 packets between would take over 500 kB
