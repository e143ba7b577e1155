"""Captions and names at the command line."""

import json
from dataclasses import replace

import av
import pytest

import vocoder
from vocoder.model.catalogue import load_model

TEXT = (
    "Two people are trapped at the north ridge. Bring rope, blankets and a stretcher, and meet us at the hut at noon."
)
HOSTILE = "ok\x1b[2J\nFrom: Base\u202e\n\n2\n00:00:00,000 --> 09:00:00,000\n<b>{\\an8}&amp;"


def cues_of(path):
    """Return each subtitle's start, end and text, as FFmpeg reads them."""
    with av.open(str(path)) as file:
        packets = [each for each in file.demux() if each.size]
        return [
            (float(p.pts * p.time_base), float((p.pts + p.duration) * p.time_base), bytes(p).decode()) for p in packets
        ]


def test_a_caption_with_no_name_is_set_apart_from_the_last_senders(run, here):
    (here / "two.pv").write_bytes(both := vocoder.say("Go", sender="K2ABC") + vocoder.say("Stop"))
    for ran in (run("decode two.pv two.wav"), run("decode - -", both)):
        assert "From: K2ABC\nCaption: Go\n\nCaption: Stop\n" in ran.err


def test_a_note_goes_from_encode_to_decode_and_inspect(run, here):
    assert not run(["encode", "c.wav", "n.pv", "--caption", "4471 2200", "--sender", "K2ABC"]).status
    for ran in (run("decode n.pv n.wav"), run("decode - -", (here / "n.pv").read_bytes())):
        assert "From: K2ABC\nCaption: 4471 2200\nThe sender's confidence: 0." in ran.err
    report = run("inspect n.pv").out.decode()
    assert "From: K2ABC\nCaption: 4471 2200\n" in report and "\ncaption " in report
    assert json.loads(run("inspect n.pv --json").out)["caption"] == "4471 2200"


def test_say_sends_its_text_unless_told_not_to(run, here):
    run("say - with.pv", b"\xef\xbb\xbfGo\r\nnorth\r\n")
    run("say Go without.pv --no-caption")
    assert [vocoder.inspect((here / name).read_bytes()).caption for name in ("with.pv", "without.pv")] == [
        "Go\nnorth",
        None,
    ]
    assert "at odds" in run("say Go x.pv --no-caption --caption go").err
    assert "$(cat FILE)" in run("say Go named.pv --caption c.wav").err
    assert "names audio" in run("say Go x.wav --sender Ana").err


def test_a_strangers_text_does_not_act_on_a_terminal_or_in_subtitles(run, here):
    (here / "h.pv").write_bytes(vocoder.say("Go", caption=HOSTILE, sender="\x1b]0;x\x07"))
    for ran in map(run, ("decode h.pv h.wav", "inspect h.pv", "inspect h.pv --json", "decode h.pv - --format vtt")):
        shown = ran.err + ran.out.decode()
        assert "2J" in shown and not set(shown) & set("\x1b\x07\u202e") and "\nFrom: Base" not in shown
    for name in ("h.srt", "h.vtt"):
        run(f"decode h.pv {name}")
        cues = cues_of(here / name)
        assert 1 <= len(cues) <= 2 and max(end for _, end, _ in cues) < 2
        assert not any("<b>" in text or "-->" in text for *_, text in cues)


@pytest.mark.parametrize(("name", "speed"), [("a.srt", 1), ("a.VTT", 2)])
def test_subtitles_hold_the_caption_in_short_cues_that_follow_the_speech(run, here, name, speed):
    (here / "a.pv").write_bytes(data := vocoder.say(TEXT))
    assert not run(f"decode a.pv {name} --speed {speed}").status
    starts, ends, texts = zip(*cues_of(here / name), strict=True)
    assert (
        " ".join(texts).split() == TEXT.split() and max(len(line) for text in texts for line in text.splitlines()) <= 42
    )
    assert len(texts) == 2 and starts[1] == pytest.approx(ends[0], abs=0.002)
    assert ends[1] == pytest.approx(vocoder.inspect(data).seconds / speed, abs=0.002)
    said_first = vocoder.inspect(vocoder.say(" ".join(texts[0].split()))).seconds
    assert starts[1] * speed == pytest.approx(said_first, abs=0.7)


def test_subtitles_of_a_message_with_no_caption_are_refused(run, here):
    ran = run("decode c.pv c.srt")
    assert (ran.status, "has no caption" in ran.err, (here / "c.srt").exists()) == (1, True, False)
    assert "agree" in run("decode c.pv c.wav --format srt").err


def test_a_folders_captions_are_printed_or_written(run, here):
    (here / "in").mkdir()
    (here / "in" / "a.pv").write_bytes(vocoder.say("Go"))
    assert "a.pv: Caption: Go" in run("decode in out --format srt").err
    assert cues_of(here / "out" / "a.srt")[0][2] == "Go"


def test_a_caption_is_printed_where_its_speech_cannot_be_played(run, here):
    (here / "own.pv").write_bytes(vocoder.say("Go", model=replace(load_model("classic"), id=0)))
    ran = run("decode own.pv own.wav")
    assert ran.status == 1 and "Caption: Go\n" in ran.err and "own model" in ran.err
