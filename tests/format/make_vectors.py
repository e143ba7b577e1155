"""`python -m format.make_vectors`, in tests/, writes the vectors that a new model lacks. It never replaces a file."""

import json

import numpy as np

import vocoder
from format import vectors
from support import DEMO
from vocoder.model.catalogue import load_model

_TEXT = (
    "The quick brown fox jumps over the lazy dog, while five boxing wizards measure their joy. "
    "Should you think of a good thing, shout it through the church."
)
_OPTIONS = {
    "parts": {"packet_size": 32, "bitrate": 400},
    "text": {"packet_size": 48, "text": True},
    "repair": {"packet_size": 32, "bitrate": 400, "fec": 50},
    "copy": {"fec": 100},
    "live": {"live": True, "bitrate": 600},
}


def _ladder(speech, model):
    """Return short messages end to end: one for each quality."""
    found = {}
    for start in (16000, 50000, 100000):
        for most in range(20, 110):
            try:
                data = vocoder.encode(speech[start : start + 16000], 16000, max_bytes=most, model=model)
            except vocoder.BudgetError:
                continue
            found.setdefault(vectors.Parser().push(data)[0].message.spans[0].quality, data)
    return b"".join(found[quality] for quality in range(len(model.codec.qualities)))


def _encoded(name, speech):
    kind, form = name.split("-")
    model, clip = vectors.model_of(name) or load_model(kind), speech[8000:40037]
    if form == "ladder":
        return _ladder(speech, model)
    if form == "long":  # two spans of speech around one of silence, under the header of a long payload
        return vocoder.encode(np.concatenate([speech, np.zeros(400_000), clip]), 16000, bitrate=600, model=model)
    if form == "live":
        clip = np.concatenate([clip, np.zeros(32000), clip[:16000]])
    options = {"bitrate": int(form)} if form.isdigit() else _OPTIONS.get(form, {})
    data = vocoder.encode(clip, 16000, model=model, **options)
    return b"".join(vocoder.packets(data)[1:]) if form in ("repair", "copy") else data


def main():
    speech, _ = vocoder.read_audio(DEMO)
    made_up, _ = vocoder.decode(vocoder.say(_TEXT))  # so that no real person's voice is kept
    for kind in vectors.SHIPPED:
        if not (path := vectors.FOLDER / f"{kind}.voice").exists():
            vocoder.enroll((made_up, 18000), model=kind, units=f"{kind}-units" in vectors.VOICED).save(path)
    for name in vectors.NAMES:
        if not (path := vectors.FOLDER / f"{name}.pv").exists():
            path.write_bytes(_encoded(name, speech))
        if not (path := path.with_suffix(".json")).exists():
            path.write_text(json.dumps(vectors.symbols(name), separators=(",", ":")) + "\n")
    for name in [*vectors.NAMES, *vectors.VOICED]:
        if not (path := vectors.FOLDER / f"{name}.npz").exists():
            count, levels = vectors.sound(name)
            frames = {} if name in vectors.VOICED else {"frames": vectors.frames(name)[:: vectors.EVERY]}
            np.savez_compressed(path, samples=count, levels=levels.astype(np.float32), **frames)


if __name__ == "__main__":
    main()
