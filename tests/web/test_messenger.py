"""A seeded walk through the page in real browsers, which loses nothing. VOCODER_WALK_SEED gives another walk."""

import base64
import io
import json
import os
import subprocess
from contextlib import nullcontext

import numpy as np
import pytest
import soundfile

import vocoder
from format import vectors
from page.conftest import free_urls, serving
from page.using import PATIENCE_S
from support import need_program
from vocoder.packet.links import LINKS
from vocoder.packet.text import to_text
from web.browsers import pulseaudio
from web.driver import WEB

INCOMING = [
    [to_text(packet).decode() for packet in vocoder.packets(vectors.bitstream(name))]
    for name in ("world-parts", "note-repair", "hybrid-parts", "note-whole")
]


@pytest.mark.parametrize(
    ("browser", "program", "is_served", "seed"),
    [
        ("chrome", "chromium", False, 20261),
        ("firefox", "firefox-esr", False, 77042),
        ("chrome", "chromium", True, 51873),
    ],
)
def test_no_recording_or_packet_is_lost_on_a_random_walk(browser, program, is_served, seed, speech, tmp_path):
    soundfile.write(note := tmp_path / "note.wav", speech[0][8000:96000], 16000)
    with pulseaudio(note) as sound, serving(*free_urls(1)) if is_served else nullcontext() as service:
        settings = {
            "browser": browser,
            "program": need_program(program),
            "recording": str(note),
            "service": service,
            "isDark": browser == "chrome",
            "patienceS": PATIENCE_S,
            "seed": int(os.environ.get("VOCODER_WALK_SEED", seed)),
            "packets": [line for lines in INCOMING for line in lines],
        }
        # Without the last, Firefox ignores the setting that keeps it from calling its makers' server.
        environment = os.environ | sound | {"MOZ_REMOTE_SETTINGS_DEVTOOLS": "1"}
        command = [need_program("node"), WEB / "build" / "journey.js", json.dumps(settings)]
        ended = json.loads(subprocess.check_output(command, env=environment))

    received = [message for message in ended["messages"] if message["kind"] == "received"]
    assert sorted(sorted(message["packets"]) for message in received) == sorted(map(sorted, INCOMING))
    for message in received:
        inspection = vocoder.inspect(message["packets"])
        assert [message["summary"][name] for name in ("complete", "sender", "caption")] == [
            True,
            inspection.sender,
            inspection.caption,
        ]
    heard, _ = soundfile.read(io.BytesIO(base64.b64decode(ended["heard"])))
    expected, _ = vocoder.decode(received[0]["packets"])
    assert np.std(heard - expected) < 0.05 * expected.std()

    sent = [message for message in ended["messages"] if message["kind"] == "sent"]
    assert ended["copied"]
    phonemes = 0
    for message in sent:
        packets, link = message["packed"]["packets"], LINKS.get(message["choices"].get("link"))
        inspection = vocoder.inspect(packets)
        assert inspection.complete
        assert inspection.seconds > 0.7
        phonemes += sum(phoneme.name != "_" for phoneme in inspection.phonemes)
        if link:
            assert max(len(each) if link.text else vocoder.packet_info(each).size for each in packets) <= link.size
    assert phonemes > 2 * len(sent)
