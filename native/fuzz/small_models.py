"""Write into a folder the blocks that model.c changes. They have every part of a real one, and run much sooner."""

import re
import sys
import warnings
from pathlib import Path

import numpy as np

import vocoder
from vocoder.export import block
from vocoder.export.decoder import decoder_arrays
from vocoder.export.encoder import encoder_arrays
from vocoder.export.nets import linear_arrays
from vocoder.model.catalogue import load_model

Arrays = dict[str, block.Entry]
WIDTH, LAYERS = 64, 2


def with_one_block(arrays: Arrays, net: str) -> Arrays:
    kept = {name: value for name, value in arrays.items() if not re.match(rf"{net}\.blocks\.[1-9]", name)}
    return kept | {f"{net}.blocks": 1}


def small_scorer(arrays: Arrays) -> Arrays:
    """Return random weights in the scorer's layers."""
    rng, scorer = np.random.default_rng(0), Arrays()
    sizes = {"convolutions.0": (240, WIDTH), "convolutions.1": (3 * WIDTH, WIDTH)}
    sizes["output"] = (WIDTH, int(arrays["scorer.output.outputs"]))
    for key, value in arrays.items():
        name, _, field = key.removeprefix("scorer.").rpartition(".")
        if not key.startswith("scorer.") or re.match(rf"layers\.[{LAYERS}-9]", name):
            continue
        if field == "panels":
            weights = rng.integers(-64, 64, sizes.get(name, (WIDTH, WIDTH)), np.int8)
            layer = linear_arrays(weights, np.full(weights.shape[1], 0.01), np.zeros(weights.shape[1]))
            scorer |= {f"scorer.{name}.{part}": each for part, each in layer.items()}
        elif field in ("weight", "bias", "positions"):
            scorer[key] = np.asarray(value)[..., :WIDTH]
    return scorer | {"scorer.layers": LAYERS, "scorer.full_rate_layers": 1}


def small_world() -> bytes:
    """Its phone n-gram is a bigram, and one small word model stands for all."""
    model = load_model("world")
    decoder, encoder, phones = decoder_arrays(model), encoder_arrays(model), block.indices(range(len(model.phones)))
    decoder |= {"successors": phones, "successor_rows": 0 * phones, "starts": phones[: len(model.syntax.starts)]}
    decoder["phone_table"] = np.asarray(decoder["phone_table"])[: len(phones)]
    graphs = [name.removesuffix(".phones") for name in encoder if re.fullmatch(r"words\.\d+\.phones", name)]
    smallest = min(graphs, key=lambda graph: np.size(encoder[f"{graph}.arc_words"]))
    words = {name.replace(smallest, "words.english"): each for name, each in encoder.items() if f"{smallest}." in name}
    rest = {name: value for name, value in encoder.items() if not name.startswith(("scorer.", "words."))}
    starts = np.asarray(encoder["dictionary.starts"])[:2000]
    rest |= {"dictionary.starts": starts, "dictionary.entries": np.asarray(rest["dictionary.entries"])[: starts[-1]]}
    rest |= small_scorer(encoder) | words | {"search.phones": phones}
    return block.pack(with_one_block(decoder, "means")) + block.pack(with_one_block(rest, "transfer"))


if __name__ == "__main__":
    folder, (samples, rate) = Path(sys.argv[1]), vocoder.read_audio(Path(vocoder.__file__).parent / "data/demo.flac")
    warnings.simplefilter("ignore", vocoder.LowConfidenceWarning)
    speech = samples[rate // 2 :][: rate // 4]
    (folder / "small-world.pvm").write_bytes(small_world())
    (folder / "short.pv").write_bytes(vocoder.encode(speech, rate, model="classic", max_bytes=60))
    (folder / "short.raw").write_bytes((speech * 32767).astype("<i2").tobytes())
