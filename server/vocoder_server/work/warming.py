"""Running each path once, so that no request waits for a file to load or a kernel to compile."""

from importlib import resources

import vocoder
from vocoder.model.catalogue import load_model
from vocoder_server.wire import Example, Stock
from vocoder_server.work.shelf import Shelf

_SECONDS = 2


def warm(shelf: Shelf, everything: bool = False) -> Stock:
    roles = shelf.settings.roles
    samples, rate = vocoder.read_audio(resources.files("vocoder").joinpath("data/demo.flac").read_bytes())
    samples = samples[: _SECONDS * rate]
    for model in shelf.models.values():
        data = vocoder.encode(samples, rate, model=model)
        if "decoder" in roles:
            vocoder.decode(data, model=model)
    text = vocoder.encode(samples, rate, text=True)
    example = Example(text.decode(), vocoder.packets(vocoder.encode(samples, rate)), vocoder.inspect(text).to_dict())
    return Stock({name: load_model(model).id for name, model in shelf.models.items()}, list(shelf.voices), example)
