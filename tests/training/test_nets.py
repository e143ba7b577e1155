"""The recipes with nets from end to end on miniature models with random weights, and a net under torchrun."""

import os
import shutil
import subprocess
import sys
from dataclasses import replace
from difflib import SequenceMatcher

import numpy as np
import pytest
import soundfile

import vocoder
from support import need_module, need_program
from training.babble import RATE, Watched, speak, train_in
from vocoder.dsp.analysis import analyse
from vocoder.errors import CorpusError, ModelError
from vocoder.hmm.labels import Labels
from vocoder.model.file import read_model, write_model
from vocoder.model.phones import WORLD_PHONES
from vocoder.nets.inputs import PLAN_SIZE
from vocoder.nets.logmel import log_mel
from vocoder.nets.runtime import Net
from vocoder.nets.scorer import ScorerNet
from vocoder.training.jobs.store import Shard
from vocoder.training.jobs.work import Work
from vocoder.training.recipe import read_recipe

torch, transformers = need_module("torch"), need_module("transformers")
need_module("onnx")
tiny_net = need_module("training.tiny_net")
hybrid = need_module("vocoder.training.nets.hybrid")

SCHEDULE = "schedule = { steps = STEPS, batch_s = 4, learning_rate = 0.004 }"
NETS = f"""
shard_utterances = 4
tables = {{ shards = 1, passes = 1 }}
scorer = {{ pretrained = "MODELS/whisper", frozen_layers = 0, {SCHEDULE} }}
voice = {{ width = 32, hidden = 32, blocks = 1, analysis_blocks = 1, critic_steps = 5, {SCHEDULE} }}

[hmm]
monophone_iterations = 5
triphone_iterations = 1
distributions = 40
least_frames = 60
mixtures = 1
variance_floor = 0.2
"""
HYBRID = 'extends = "hybrid"' + NETS


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    folder = tmp_path_factory.mktemp("models")
    torch.manual_seed(0)
    sizes = {"layers": 2, "attention_heads": 2, "ffn_dim": 64}
    sizes = {f"{side}_{name}": size for side in ("encoder", "decoder") for name, size in sizes.items()}
    config = transformers.WhisperConfig(d_model=32, vocab_size=8, pad_token_id=0, init_std=0.2, **sizes)
    transformers.WhisperModel(config).save_pretrained(folder / "whisper")
    sizes = {"hidden_size": 32, "num_hidden_layers": 1, "num_attention_heads": 2, "intermediate_size": 32}
    transformers.Wav2Vec2Model(transformers.Wav2Vec2Config(conv_dim=[8] * 7, **sizes)).save_pretrained(folder / "other")
    return folder


@pytest.fixture(scope="module")
def corpus(tmp_path_factory, manifest):
    """Sixteen recordings, the last without its transcript. The folder ../noise/training holds no recording."""
    folder = tmp_path_factory.mktemp("small")
    path = shutil.copytree(manifest.parent, folder / "speech") / "list.tsv"
    path.write_text("\n".join(path.read_text("utf-8").splitlines()[:-1]) + "\n15.wav\t\n", "utf-8")
    (folder / "noise" / "training").mkdir(parents=True)
    return path


def train_nets(folder, manifest, models, recipe, steps, **sources):
    try:
        return train_in(folder, manifest, recipe.replace("MODELS", str(models)).replace("STEPS", str(steps)), **sources)
    finally:
        torch.set_flush_denormal(False)  # training turns it on for the whole process


@pytest.fixture(scope="module")
def taught(tmp_path_factory, models, corpus):
    folder = tmp_path_factory.mktemp("hybrid")
    train_nets(folder, corpus, models, HYBRID, 220, lexicon="letters")
    return folder


def restored(net, folder, name):
    net.load_state_dict(torch.load(folder / "my.model.work" / name / "checkpoint.pt")["net"])
    return net.eval()


def assert_agree(graph, net, *inputs, tolerance=0.01):
    """Compare on inputs of another length than the export's. The tolerance is a share of each output's spread."""
    inputs = [x.astype(np.float32) if x.dtype.kind == "f" else x for x in inputs]
    with torch.no_grad():
        expected = net(*(torch.from_numpy(x[None]) for x in inputs))
    for found, wanted in zip(Net(graph)(*inputs), expected if isinstance(expected, tuple) else [expected], strict=True):
        assert found.shape == wanted.shape[1:]
        assert np.sqrt(np.mean((found - wanted[0].numpy()) ** 2)) < tolerance * wanted.std()


def test_the_exported_nets_agree_with_torch(taught):
    model, recipe = read_model(taught / "my.model"), read_recipe(taught / "recipe.toml")
    rng, codec, phones = np.random.default_rng(0), model.codec, len(model.phones)
    scorer = restored(hybrid.Scorer(recipe.scorer.pretrained, phones * codec.states, 1), taught, "scorer")
    for frames, past in ((30, 9), (31, 8), (1, 1)):  # the upper layer pairs them, and one may be left over
        mel, cache = log_mel(speak(["суши"], 1))[: 2 * frames + 2], rng.normal(size=(4, 2, past, 16))
        inputs = (mel, np.arange(frames) + 7, cache)
        assert_agree(model.scorer_arrays()["scorer_net"], scorer, *inputs, tolerance=0.1)  # in 8 bits

    size, ticks = codec.analysis.coefficients + 3, 7 * codec.qualities[0].segment_ticks
    nets = restored(hybrid.AcousticNets(codec, recipe.voice, phones, torch.ones(2, size)), taught, "voice")
    spoken, plan = rng.integers(phones, size=ticks), rng.normal(size=(ticks, PLAN_SIZE))
    heard, voices = rng.normal(size=(ticks, size)), rng.normal(size=(ticks // 2, max(codec.voice_sizes)))
    transfer, slots = rng.normal(size=(ticks // 2, codec.qualities[-1].stages)), np.arange(ticks // 2) % 2
    assert_agree(model.encoder_arrays["voice_net"], nets.voice, spoken, heard)
    inputs = (spoken, plan, heard, voices[0], np.array(1))
    assert_agree(model.encoder_arrays["transfer_net"], nets.transfer, *inputs, tolerance=0.1)  # in 8 bits
    assert_agree(model.arrays["means_net"], nets.means, spoken, plan, transfer, slots, voices, slots)


def test_a_stream_of_blocks_is_scored_as_training_masks_them(taught):
    model, recipe = read_model(taught / "my.model"), read_recipe(taught / "recipe.toml")
    net = restored(hybrid.Scorer(recipe.scorer.pretrained, len(model.phones) * 3, 1), taught, "scorer")
    mel, blocks = log_mel(speak(["суши", "маша"], 1))[:120], torch.arange(60) // 20
    mel[40::40] = 0  # a block's convolutions take the tick after it to be zero, where training's see the true one
    with torch.no_grad():
        padded = torch.from_numpy(np.pad(mel, ((2, 0), (0, 0)), mode="edge"))[None]
        wanted = net(padded, torch.arange(60)[None], mask=blocks <= blocks[:, None])[0][0].numpy()
    stream = ScorerNet(model.scorer_arrays()).stream()
    found = np.zeros_like(wanted)
    for start in (0, 40, 80):
        found[start : start + 40] = stream.push(mel[start : start + 40])
        stream.keep(40)
    assert np.sqrt(np.mean((found - wanted) ** 2)) < 0.06 * wanted.std()  # in 8 bits


def coded(model):
    """Return the letters that a model hears in new speech, and the mel-cepstral distortion in dB of what it says."""
    samples, analysis = speak(["суши", "маша", "иму"], 50), read_model(model).codec.analysis
    data = vocoder.encode(samples, RATE, model=model, bitrate=600)
    letters = "".join(phoneme.name for phoneme in vocoder.inspect(data, model=model).phonemes).replace("_", "")
    said, heard = (analyse(x, analysis).mcep[30:-30, 1:] for x in (vocoder.decode(data, model=model)[0], samples))
    return letters, 10 / np.log(10) * np.sqrt(2 * ((said - heard) ** 2).sum(axis=1)).mean()


@pytest.mark.filterwarnings("ignore::vocoder.VocoderWarning")
def test_the_nets_learn_to_hear_and_to_speak(tmp_path, taught, models, corpus):
    shutil.copytree(taught / "my.model.work", tmp_path / "my.model.work")
    train_nets(tmp_path, corpus, models, HYBRID, 1, lexicon="letters")
    (letters, distortion), (_, untaught) = coded(taught / "my.model"), coded(tmp_path / "my.model")
    assert letters == "сушимашаиму"
    assert distortion < 0.6 * untaught


def test_a_recording_without_a_transcript_is_model_labelled(taught, manifest):
    shard = Shard(taught / "my.model.work" / "shards" / "0-00003", "", ())
    assert not len(shard.load("aligned")[-1])
    names = np.array(read_model(taught / "my.model").phones)
    letters = "".join(names[Labels.of_states(shard.load("recognised")[-1].astype(int), 3).phones])
    text = manifest.read_text("utf-8").splitlines()[-1].split("\t")[1]
    assert SequenceMatcher(None, letters, text.lower()).ratio() > 0.75


def test_a_world_model_takes_a_mixed_corpus_and_starts_from_another_model(tmp_path, taught, models, corpus):
    need_program("espeak-ng")
    header, *rows = corpus.read_text("utf-8").splitlines()
    rows = [f"{corpus.parent}/{row}\t{('ru', 'bg', 'tlh-x')[number % 3]}" for number, row in enumerate(rows)]
    (tmp_path / "mixed.tsv").write_text("\n".join([f"{header}\tlanguage", *rows]), "utf-8")
    (tmp_path / "more.txt").write_text("Щи да каша\n" * 30, "utf-8")
    for name, sound in (("noise", np.sin(np.arange(RATE) / 20)), ("rooms", 0.99 ** np.arange(RATE // 4))):
        (tmp_path / name).mkdir()
        soundfile.write(tmp_path / name / "one.wav", 0.1 * sound, RATE)
    languages = '[{ name = "general" }, { name = "ru", tonal = true }]'
    recipe = f'extends = "world"\nstart_from = "{taught / "my.model"}"\ncodec.languages = {languages}' + NETS
    sources = {"noise": tmp_path / "noise", "rooms": tmp_path / "rooms", "texts": [f"ru={tmp_path / 'more.txt'}"]}
    log = train_nets(tmp_path, tmp_path / "mixed.tsv", models, recipe, 30, **sources).output.getvalue()
    assert "no pronunciations for tlh-x" in log
    model = read_model(tmp_path / "my.model")
    assert model.phones == WORLD_PHONES
    after_shch = model.arrays["successors"][model.syntax.starts[1], model.phones.index("ɕ")]
    assert model.phones[model.arrays["phone_table"][after_shch].argmax()] in ("IY", "IH")  # known only from the text
    data = vocoder.encode(samples := speak(["суши", "маша"], 50), RATE, model=model, bitrate=600)
    assert len(vocoder.decode(data, model=model)[0]) == len(samples)


def test_refining_aligns_by_the_scorer_and_leaves_out_a_wrong_transcript(tmp_path, taught, models, corpus):
    header, first, *rows = corpus.read_text("utf-8").splitlines()
    name, text = first.split("\t")
    rows = [f"{corpus.parent}/{row}" for row in [f"{name}\t{text[::-1]}", *rows]]
    (tmp_path / "list.tsv").write_text("\n".join([header, *rows]), "utf-8")
    recipe = f'refine = true\nstart_from = "{taught / "my.model"}"\n' + HYBRID
    log = train_nets(tmp_path, tmp_path / "list.tsv", models, recipe, 3, lexicon="letters").output.getvalue()
    assert "monophones" not in log
    assert "left out: 1 whose transcript does not fit" in log
    by_scorer, by_gaussians = (
        np.concatenate(Shard(folder / "my.model.work" / "shards" / "0-00001", "", ()).load("aligned")) // 3
        for folder in (tmp_path, taught)
    )
    assert np.mean(by_scorer == by_gaussians) > 0.9
    refined, start = read_model(tmp_path / "my.model"), read_model(taught / "my.model")
    assert np.array_equal(refined.arrays["phone_table"], start.arrays["phone_table"])
    assert refined.fingerprint != start.fingerprint
    assert coded(tmp_path / "my.model")[0] == "сушимашаиму"


def test_an_encoder_trained_for_a_fixed_decoder_is_decoded_by_the_model_that_it_started_from(
    tmp_path, taught, models, corpus
):
    recipe = f'refine = true\nkeep_decoder = true\nstart_from = "{taught / "my.model"}"\n' + HYBRID
    recipe = recipe.replace("frozen_layers = 0", "frozen_layers = 0, sequence_weight = 4")
    train_nets(tmp_path, corpus, models, recipe, 4, lexicon="letters")
    trained, start = read_model(tmp_path / "my.model"), read_model(taught / "my.model")
    assert trained.fingerprint == start.fingerprint
    assert not np.array_equal(trained.encoder_arrays["transfer_net"], start.encoder_arrays["transfer_net"])
    assert not np.array_equal(trained.scorer_arrays()["scorer_net"], start.scorer_arrays()["scorer_net"])
    data = vocoder.encode(speak(["суши", "маша"], 50), RATE, model=tmp_path / "my.model")
    phonemes = vocoder.inspect(data, model=taught / "my.model").phonemes
    assert "".join(phoneme.name for phoneme in phonemes).replace("_", "") == "сушимаша"


def test_a_fixed_decoder_keeps_its_own_rates_whatever_the_recipe_asks(tmp_path, taught, models, corpus):
    recipe = f'refine = true\nkeep_decoder = true\nstart_from = "{taught / "my.model"}"\n' + HYBRID
    recipe = recipe.replace(
        "critic_steps = 5", f"critic_steps = 1, transfer_rates = {[1] * 11}, voice_bits = {[1] * 7}"
    )
    train_nets(tmp_path, corpus, models, recipe, 20, lexicon="letters")
    net = torch.load(tmp_path / "my.model.work" / "voice" / "checkpoint.pt")["net"]
    assert net["transfer_quantiser.targets"][-1] > 50
    assert len(net["voice_quantiser.log_prices"].unique()) == 1


def test_refining_on_transcripts_that_are_all_wrong_is_refused(tmp_path, taught, models, corpus):
    rows = [row.split("\t") for row in corpus.read_text("utf-8").splitlines()[1:5]]
    said = " ".join(text for _, text in rows)[::-1]
    (tmp_path / "list.tsv").write_text(f"file\ttext\n{corpus.parent / rows[0][0]}\t{said}", "utf-8")
    recipe = f'refine = true\nstart_from = "{taught / "my.model"}"\n' + HYBRID
    with pytest.raises(CorpusError, match="No transcript fits its recording"):
        train_nets(tmp_path, tmp_path / "list.tsv", models, recipe, 1, lexicon="letters")


def test_a_changed_start_or_noise_under_the_same_name_trains_the_nets_again(
    tmp_path, monkeypatch, taught, models, corpus
):
    def stamp():
        with pytest.raises(KeyboardInterrupt):
            train_nets(tmp_path, corpus, models, recipe, 1, lexicon="letters", noise=tmp_path / "noise")
        return (tmp_path / "my.model.work" / "scorer.stamp").read_text()

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(hybrid, "together", interrupt)
    start, recipe = read_model(taught / "my.model"), f'refine = true\nstart_from = "{tmp_path / "start"}"\n' + HYBRID
    write_model(start, tmp_path / "start")
    (tmp_path / "noise").mkdir()
    shutil.copy(corpus.parent / "0.wav", tmp_path / "noise" / "a.wav")
    first, unchanged = stamp(), stamp()
    shutil.copy(corpus.parent / "1.wav", tmp_path / "noise" / "a.wav")
    other_noise = stamp()
    write_model(replace(start, encoder=replace(start.encoder, prior_weight=0.123)), tmp_path / "start", force=True)
    assert first == unchanged != other_noise != stamp()


def test_a_model_with_other_phones_cannot_be_refined(tmp_path, models, corpus):
    with pytest.raises(CorpusError, match="other phones"):
        train_nets(tmp_path, corpus, models, 'refine = true\nstart_from = "hybrid"\n' + HYBRID, 1, lexicon="letters")


@pytest.mark.parametrize(
    ("old", "new", "error", "words"),
    [
        ("MODELS/whisper", "MODELS", ModelError, "cannot be loaded"),
        ("MODELS/whisper", "MODELS/other", CorpusError, "is not a Whisper model"),
        ("shard_utt", 'start_from = "classic"\nshard_utt', CorpusError, "no nets to start from"),
    ],
)
def test_a_wrong_pretrained_model_is_found_before_any_work(tmp_path, models, corpus, old, new, error, words):
    with pytest.raises(error, match=words):
        train_nets(tmp_path, corpus, models, HYBRID.replace(old, new), 1)
    assert not (tmp_path / "my.model.work").exists()


def test_an_interrupted_fit_ends_where_a_whole_one_does(tmp_path, monkeypatch):
    def interrupted(progress):
        if progress >= 0.5:
            raise KeyboardInterrupt

    def second_half(progress):
        assert progress >= 0.5

    monkeypatch.setattr("vocoder.training.nets.fit._CHECKPOINT_S", -1)
    with pytest.raises(KeyboardInterrupt):
        tiny_net.fitted(Work(tmp_path / "parts", [], Watched()), watch=interrupted)
    resumed = tiny_net.fitted(Work(tmp_path / "parts", [], Watched()), watch=second_half)
    torch.testing.assert_close(resumed, tiny_net.fitted(Work(tmp_path / "whole", [], Watched())))


def torchrun(*arguments):
    launcher = [sys.executable, "-m", "torch.distributed.run", "--standalone", "--local-addr", "127.0.0.1"]
    loopback = {"GLOO_SOCKET_IFNAME": "lo" if sys.platform == "linux" else "lo0", "OMP_NUM_THREADS": "1"}
    command = [*launcher, "--nproc-per-node", "2", *arguments]
    done = subprocess.run(command, env=os.environ | loopback, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stderr


def test_two_ranks_learn_what_one_process_learns_from_both_their_batches(tmp_path):
    steps = iter(range(tiny_net.STEPS))

    def both(_):
        step = next(steps)
        generators = [np.random.default_rng([step, rank]) for rank in range(2)]
        for generator in generators:
            generator.integers(2**31)  # the seed of torch
        return generators

    torchrun(tiny_net.__file__, tmp_path)
    expected = tiny_net.fitted(Work(tmp_path / "alone", [], Watched()), both)
    for rank in range(2):
        torch.testing.assert_close(torch.load(tmp_path / f"rank-{rank}.pt"), expected)
