"""The systems, and the function behind the command, with a made-up codec in place of the real one."""

import json

import numpy as np
import pytest

import vocoder
from support import DEMO, need_module, need_program
from vocoder.errors import MissingDependencyError, OutputError, VocoderWarning
from vocoder.evaluation import codec2, ours, scoring
from vocoder.evaluation.measures import MEASURES
from vocoder.evaluation.run import run_evaluation
from vocoder.evaluation.signals import aligned, heard, load

need_module("jiwer")


@pytest.fixture
def calls(monkeypatch, judges):
    """Put in a codec that sends bare floats, and return the keywords that it is given."""
    seen = []

    def encode(samples, rate, **keywords):
        seen.append(keywords)
        return samples.tobytes()

    class Encoder:
        def __init__(self, rate, **keywords):
            seen.append(keywords)

        def push(self, samples):
            self.data = samples.tobytes()
            return [self.data[:4], self.data[4:8]]

        def flush(self):
            return [self.data[8:]]

    codec = {"encode": encode, "Encoder": Encoder, "decode": lambda data, model: (np.frombuffer(data, "f4"), 16000)}
    for name, value in codec.items():
        monkeypatch.setitem(vars(vocoder), name, value)
    monkeypatch.setattr(scoring, "standard_judges", lambda: judges)
    return seen


@pytest.fixture
def manifest(say, tmp_path):
    say("a.wav", 5)
    (tmp_path / "set.tsv").write_text("file\tspeaker\tsex\ttext\na.wav\ts\tF\tw1 w2 w3 w4 w5\n")
    return tmp_path / "set.tsv"


@pytest.mark.parametrize(("mode", "bitrate"), [("700C", 700), ("450", 450)])
def test_codec2_counts_its_nominal_rate_and_states_its_delay(mode, bitrate):
    need_program("c2enc")
    speech, system = load(DEMO), codec2(mode)
    coded = system.run(speech)
    assert coded.bits == pytest.approx(bitrate * len(speech) / 16000)

    def envelope(samples):
        return np.log(np.convolve(np.abs(samples), np.hanning(320), "same") + 0.1)

    output = heard(coded.samples, coded.sample_rate)
    delays = np.arange(0, 0.06, 0.005)
    matches = [np.corrcoef(envelope(speech), envelope(aligned(output, len(speech), d)))[0, 1] for d in delays]
    assert max(matches) > 0.8
    assert delays[np.argmax(matches)] == pytest.approx(system.delay_s, abs=0.006)


@pytest.mark.parametrize("live", [False, True])
def test_ours_counts_every_byte_written(calls, live):
    coded = ours("classic", 160, live=live).run(np.ones(100, np.float32))
    assert (coded.bits, len(coded.samples)) == (3200, 100)
    assert calls == [{"model": "classic", "bitrate": 160, "effort": "fast"} | ({"live": True} if live else {})]


def test_a_run_has_each_rate_the_peers_and_the_original_under_each_condition(calls, manifest, tmp_path):
    need_program("c2enc")
    outputs = {"plot": tmp_path / "plot.png", "keep_audio": tmp_path / "kept"}
    text = run_evaluation(
        [manifest], model="hybrid", bitrates=[100, 300], conditions=["clean", "quiet"], as_json=True, **outputs
    )
    clean, quieter = json.loads(text)
    assert list(clean["summary"]) == ["hybrid 100", "hybrid 300", "Codec 2 700C", "Codec 2 450", "Original"]
    assert [report["summary"]["hybrid 100"]["dwer"]["value"] for report in (clean, quieter)] == [0, 1]
    assert len(list((tmp_path / "kept").rglob("*.wav"))) == 10
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("large", "barred"), [("", {"wer_parakeet"}), ("openai/whisper-small", {"dwer", "dcer", "wer", "cer"})]
)
def test_the_best_effort_is_not_judged_by_its_own_model(calls, manifest, monkeypatch, large, barred):
    monkeypatch.setenv("VOCODER_LARGE_MODEL", large)
    need_program("c2enc")
    (report,) = json.loads(run_evaluation([manifest], effort="best", measures=MEASURES, as_json=True))
    assert calls[0]["effort"] == "best"
    best, codec, *_ = report["summary"].values()
    assert set(codec) - set(best) == barred


def test_without_codec2_the_run_goes_on_and_says_so(calls, manifest, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(MissingDependencyError, match="apt install codec2"):
        codec2("700C")
    with pytest.warns(VocoderWarning, match="left out"):
        text = run_evaluation([manifest], model="hybrid")
    assert "| hybrid 300 |" in text
    assert "Codec 2 was left out" in text


def test_a_manifest_may_be_named_with_its_language_as_for_training(calls, manifest):
    need_program("c2enc")
    german, english = json.loads(run_evaluation([f"de={manifest}", manifest], measures=["mcd"], as_json=True))
    assert (german["name"], german["language"], english["language"]) == ("set", "de", "en")


def test_an_existing_plot_is_refused_before_any_work(calls, manifest):
    need_program("c2enc")
    with pytest.raises(OutputError, match="already exists"):
        run_evaluation([manifest], plot=manifest)
    assert not calls
