"""The published models that the nets start from."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from vocoder.errors import CorpusError, ModelError
from vocoder.nets.logmel import BANDS
from vocoder.training.recipe import Recipe


def quieten() -> None:
    """Turn off the reports and bars that transformers prints as it loads, and its hub's telemetry."""
    os.environ.setdefault("HF_HUB_DISABLE_TELEMETRY", "1")
    import transformers

    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()


@contextmanager
def loading(name: str) -> Iterator[None]:
    """Load from `name` quietly, and fail with an error that says what to do."""
    quieten()
    try:
        yield
    except (OSError, ValueError) as error:
        raise ModelError(
            f"{name} cannot be loaded. Go online, or name in the recipe a folder with its config.json and "
            "model.safetensors."
        ) from error


def check_pretrained(recipe: Recipe) -> None:
    """Fetch what the recipe names now, and not after hours of other stages.

    The kind is checked too: transformers would fill a model of another kind with random weights.
    """
    for part, kind in ((recipe.scorer, "whisper"), (recipe.head, "wav2vec2")):
        if part is None:
            continue
        with loading(part.pretrained):
            from transformers import AutoModel

            config = AutoModel.from_pretrained(part.pretrained, use_safetensors=True, trust_remote_code=False).config
        if config.model_type != kind or getattr(config, "num_mel_bins", BANDS) != BANDS:
            wanted = f"a Whisper model with {BANDS} mel bands" if kind == "whisper" else "a wav2vec 2.0 model"
            raise CorpusError(f"{part.pretrained} is not {wanted}. Name one in the recipe.")
        if part is recipe.head and not 1 <= recipe.head.layers <= config.num_hidden_layers:
            raise CorpusError(f"{part.pretrained} has {config.num_hidden_layers} layers. Correct head.layers.")
