"""The judges of words (Whisper-small, wav2vec 2.0 and Parakeet), and Whisper's text normaliser."""

import json
import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from vocoder.cache import cache_folder
from vocoder.errors import ModelError, OptionError
from vocoder.evaluation.extras import require, torch_on_one_thread
from vocoder.evaluation.languages import comparable
from vocoder.evaluation.signals import RATE, Float32Array
from vocoder.nets.large import load_parakeet, parakeet_folder
from vocoder.nets.whisper import converted_whisper

WHISPER = "openai/whisper-small"
WAV2VEC2 = "facebook/wav2vec2-base-960h"
_WINDOW_S = 30
_SILENCE_S = 4
_SHORTEST = 400  # Samples in one frame of either model.
_REPEAT = re.compile(r"(.{10,}?)\W*\1", re.IGNORECASE)

Transcriber = Callable[[Float32Array, str], str]


def whisper_transcript(samples: Float32Array, language: str) -> str:
    """Return Whisper-small's greedy transcript of 16 kHz speech."""
    model = _whisper()
    if language not in model.supported_languages:
        raise OptionError(
            f"Whisper knows no language {language!r}, so it cannot judge the words. "
            "Give a code such as en, es, fr or ru, or choose only measures of the voice and the sound."
        )
    if len(samples) < _SHORTEST:
        return ""
    segments, _ = model.transcribe(
        samples,
        language=language,
        beam_size=1,
        temperature=0.0,
        vad_filter=False,
        without_timestamps=True,
        condition_on_previous_text=False,
        max_new_tokens=_longest_transcript(samples),
    )
    return " ".join(segment.text.strip() for segment in segments)


def short_whisper_transcript(samples: Float32Array, language: str) -> str:
    """Return the transcript with 4 s of silence after the speech, where Whisper was trained with padding to 30 s."""
    model = _whisper()
    if not _SHORTEST <= len(samples) <= (_WINDOW_S - _SILENCE_S) * RATE or language not in model.supported_languages:
        return whisper_transcript(samples, language)
    tokenizer = require("faster_whisper.tokenizer").Tokenizer(model.hf_tokenizer, True, "transcribe", language)
    features = model.feature_extractor(np.pad(samples, (0, _SILENCE_S * RATE)))[:, :-1]
    prompt = [*tokenizer.sot_sequence, tokenizer.no_timestamps]
    [result] = model.model.generate(
        model.encode(features), [prompt], beam_size=1, max_length=len(prompt) + _longest_transcript(samples)
    )
    return str(tokenizer.decode(result.sequences_ids[0])).strip()


def unless_looping(short: Transcriber, full: Transcriber, samples: Float32Array, language: str) -> str:
    """With short padding Whisper may miss the end and begin again. A transcript that repeats itself is made in full."""
    text = short(samples, language)
    return full(samples, language) if _REPEAT.search(text) else text


def _longest_transcript(samples: Float32Array) -> int:
    """Return the length to ask for. Fast speech has about 6 tokens a second, so only a repetition loop meets it."""
    tokens = min(16 + math.ceil(10 * len(samples) / RATE), 220)
    return 2 * tokens  # CTranslate2 generates at most half of the length that it is given.


def wav2vec2_transcript(samples: Float32Array) -> str:
    """Return wav2vec 2.0's greedy transcript of 16 kHz English. It has no language model to guess words with."""
    if len(samples) < _SHORTEST:
        return ""
    processor, model = _wav2vec2()
    texts = []
    with torch_on_one_thread():
        for piece in _windows(samples):
            inputs = processor(piece, sampling_rate=RATE, return_tensors="pt").input_values
            texts.append(processor.decode(model(inputs).logits[0].argmax(-1)))
    return " ".join(texts)


def parakeet_transcript(samples: Float32Array) -> str:
    """Return Parakeet's transcript of 16 kHz speech. It finds the language itself, among its 25."""
    if not (folder := parakeet_folder()):
        raise ModelError("The judge Parakeet is not on this machine. Run: vocoder fetch")
    return " ".join(load_parakeet(folder)(piece).text for piece in _windows(samples))


def _windows(samples: Float32Array) -> list[Float32Array]:
    return np.array_split(samples, max(1, math.ceil(len(samples) / (_WINDOW_S * RATE))))


def normalise(text: str, language: str) -> str:
    """Remove case and punctuation, and in English also differences of spelling, numerals and contractions."""
    return comparable(_normaliser(language == "en")(text), language)


@contextmanager
def _fetching(name: str) -> Iterator[None]:
    try:
        yield
    except (OSError, RuntimeError) as error:
        raise ModelError(
            f"The judge {name} cannot be loaded ({error}). Its first use downloads it from Hugging Face: "
            f"check the connection, and that {cache_folder()} can be written."
        ) from error


def _whisper_folder() -> Path:
    require("ctranslate2")
    return converted_whisper(WHISPER)


@cache
def _whisper() -> Any:
    library = require("faster_whisper")
    with _fetching(WHISPER):
        return library.WhisperModel(str(_whisper_folder()), device="cpu", compute_type="int8", cpu_threads=1)


@cache
def _wav2vec2() -> tuple[Any, Any]:
    require("torch")
    library = require("transformers")
    with _fetching(WAV2VEC2), _quietly(library.logging):
        processor = library.Wav2Vec2Processor.from_pretrained(WAV2VEC2)
        return processor, library.Wav2Vec2ForCTC.from_pretrained(WAV2VEC2).eval()


@contextmanager
def _quietly(logging: Any) -> Iterator[None]:
    """Hide the report that the checkpoint lacks a weight, which only training uses."""
    verbosity = logging.get_verbosity()
    logging.set_verbosity_error()
    try:
        yield
    finally:
        logging.set_verbosity(verbosity)


@cache
def _normaliser(english: bool) -> Callable[[str], str]:
    library = require("transformers.models.whisper.english_normalizer")
    normaliser: Callable[[str], str] = library.BasicTextNormalizer()
    if english:
        with _fetching(WHISPER):
            spellings = json.loads((_whisper_folder() / "normalizer.json").read_bytes())
        normaliser = library.EnglishTextNormalizer(spellings)
    return normaliser
