"""The frozen wav2vec 2.0 behind `--effort best`. The only part of the codec that needs torch or a download."""

import os
from functools import cache

import numpy as np

from vocoder.arrays import Frames, Samples
from vocoder.errors import MissingDependencyError, ModelError

FOLDER_VARIABLE = "VOCODER_LARGE_MODEL"
_STRIDE, _FIELD = 320, 400  # of its convolutions, in samples


class LargeEncoder:
    """The first `layers` layers of a wav2vec 2.0 model, from a folder or from its hub."""

    def __init__(self, name: str, layers: int) -> None:
        os.environ.setdefault("HF_HUB_DISABLE_TELEMETRY", "1")
        try:
            import transformers
            from transformers import Wav2Vec2Model

            Wav2Vec2Model.from_pretrained  # noqa: B018 (raises where torch is absent)
        except ImportError as error:
            raise MissingDependencyError(
                "Effort 'best' needs torch and transformers. Install the extra: pip install '.[best]'."
            ) from error
        transformers.logging.set_verbosity_error()
        transformers.logging.disable_progress_bar()
        source = os.environ.get(FOLDER_VARIABLE) or name
        # The hub is asked only when the model is not here yet, and never when the user has named a folder.
        for local in (True, False) if source == name else (True,):
            try:
                model = Wav2Vec2Model.from_pretrained(source, local_files_only=local, use_safetensors=True)
                break
            except (OSError, ValueError):
                continue
        else:
            raise ModelError(
                f"Effort 'best' needs {name}, and it could not be loaded from {source}. Go online once, or set "
                f"{FOLDER_VARIABLE} to a folder that holds its config.json and model.safetensors."
            )
        model.encoder.layers = model.encoder.layers[:layers]
        self._model = model.eval()

    def __call__(self, samples: Samples) -> Frames:
        """Return one hidden vector for each 20 ms begun of 16 kHz samples."""
        import torch

        margin = (_FIELD - _STRIDE) // 2
        normal = (samples - samples.mean()) / np.sqrt(samples.var() + 1e-10)
        padded = np.pad(normal, (margin, margin + -len(samples) % _STRIDE)).astype(np.float32)
        with torch.inference_mode():
            return np.asarray(self._model(torch.from_numpy(padded)[None]).last_hidden_state[0].float().numpy())


@cache
def large_encoder(name: str, layers: int) -> LargeEncoder:
    return LargeEncoder(name, layers)
