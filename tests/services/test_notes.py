"""Notes through the services and both clients."""

import asyncio
import json

import pytest

import vocoder
from services.serving import PATIENCE_S
from vocoder_client import AsyncClient, Client

HOSTILE = "false\r\nSet-Cookie: a=b\0\x85 \u202eé"


@pytest.fixture
def client(service):
    with Client(service.url, timeout=PATIENCE_S) as opened:
        yield opened


def test_web_links_go_through_the_services_both_ways(client, clip):
    options = {"site": "https://example.org/v/", "link": "inreach"}
    sent = client.encode_with_report(clip.wav, **options).data
    assert sent == vocoder.encode(clip.samples, clip.rate, **options)
    assert client.encode_text("Go", **options) == vocoder.say("Go", **options)
    as_json = json.dumps({"packets": sent.decode().split()}).encode()
    assert client.inspect(as_json) == vocoder.inspect(sent)


@pytest.mark.parametrize(
    "caption", [HOSTILE, "false", False, "Слышу вас. " * 30], ids=["hostile", "word", "none", "long"]
)
def test_a_note_goes_through_the_client_exactly(client, clip, caption):
    options = {"caption": caption, "sender": "Añé\r\n", "serial": 0, "receipt": True}
    sent = client.encode_with_report(clip.wav, **options)
    assert (sent.data, sent.caption) == (vocoder.encode(clip.samples, clip.rate, **options), caption or None)
    assert client.encode_text("Go", **options) == vocoder.say("Go", **options)
    found, heard = vocoder.inspect(sent.data), client.decode_wav(sent.data)
    assert client.inspect(sent.data) == found
    assert (heard.caption, heard.caption_source, heard.sender) == (found.caption, found.caption_source, "Añé\r\n")
    assert (heard.confidence, heard.doubts) == (found.confidence, found.doubts)


def test_a_strangers_text_stays_inside_its_header(service):
    headers = service.http.post(
        "/v1/decode", content=vocoder.say("Go", caption=HOSTILE * 200, sender="😀" * 16)
    ).headers
    assert json.loads(headers["Vocoder-Caption"]).startswith(HOSTILE) and "set-cookie" not in headers
    assert json.loads(headers["Vocoder-Sender"]) == "😀" * 16
    assert sum(len(name) + len(value) for name, value in headers.raw) < 2000


def test_the_query_turns_a_caption_off(service):
    for query, caption in (("", "Go"), ("&caption=false", None), ("&caption=False", None), ("&caption=4471", "4471")):
        assert (
            vocoder.inspect(service.http.post(f"/v1/say?bitrate=300{query}", json={"text": "Go"}).content).caption
            == caption
        )


def test_streams_carry_notes(service, clip):
    async def talk():
        async with AsyncClient(service.url, timeout=PATIENCE_S) as client:
            async with client.encode_stream(
                clip.rate, caption="true" * 300, transcript="Before", sender="Ana"
            ) as encoder:
                data = b"".join(await encoder.push(clip.samples) + await encoder.flush())
            async with client.decode_stream() as decoder:
                await decoder.push(data)
                await decoder.flush()
            return data, encoder.caption, decoder.take_notes(), await client.decode_wav(data)

    with pytest.warns(vocoder.TranscriptWarning):
        data, caption, [note], heard = asyncio.run(talk())
    assert caption == note.caption == heard.caption == "true" * 300
    assert (note.sender, list(note.doubts)) == ("Ana", vocoder.inspect(data).doubts)
