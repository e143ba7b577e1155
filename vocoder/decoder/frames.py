"""Speech as arrays that a user can read and change, and `synthesize`, which speaks them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from vocoder.arrays import Array, Frames, Indices, Samples
from vocoder.blas import one_blas_thread
from vocoder.decoder.waveform.mlsa import MlsaSynthesizer
from vocoder.decoder.waveform.stream import SampleStream, faded_out
from vocoder.dsp import mlsa
from vocoder.dsp.analysis import AnalysisSettings, Features
from vocoder.errors import OptionError
from vocoder.message import SAMPLE_RATE, TICK_SAMPLES
from vocoder.options import check_number

_LOWEST_F0_HZ = 20  # under it, the numbers are more likely logarithms than hertz
_BLOCK_FRAMES = 2000  # checked and spoken at once, to bound the working memory


class Break(NamedTuple):
    """Where the decoder stops and starts afresh: at the end of a message, and on each side of lost packets."""

    frame: int  # the first after it
    trim: int = 0  # samples of the last frames that lie past the recording's end
    fading_frames: int = 0  # of live speech before a loss


@dataclass(eq=False, repr=False)
class SpeechFrames:
    """Speech, a row for each `shift_ms`. Change the first three arrays, in place or for others, and `synthesize`.

    The stages come only from `generate`. They show how `mcep` was made, and changing them changes no sound.
    """

    mcep: Frames  # (frame, coefficient): mel-cepstra. A c0 of −30 is digital silence.
    f0_hz: Frames  # 0 where unvoiced
    periodicity: Frames  # from 0, noise, to 1
    sample_rate: int = SAMPLE_RATE  # of the spectrum that `mcep` describes
    shift_ms: int = 10
    alpha: float = 0.42  # the frequency warping
    breaks: Indices = field(default_factory=lambda: np.zeros((0, 3), np.int64))  # a `Break` a row
    phonemes: Array | None = None  # each frame's name
    states: Indices | None = None  # each frame's HMM state; −1 in digital silence
    transfer_vectors: Frames | None = None  # (frame, dimension): that of each frame's segment, as decoded
    means: Frames | None = None  # (frame, 3 × coefficient): static, Δ and ΔΔ; before MLPG, postfilter and loudness
    precisions: Frames | None = None  # their inverse variances

    def __len__(self) -> int:
        return len(self.mcep)

    def __repr__(self) -> str:
        return f"SpeechFrames(mcep of shape {np.shape(self.mcep)}, shift_ms={self.shift_ms})"

    @property
    def times(self) -> Array:
        """The middle of each frame in the synthesised speech, in seconds."""
        frames, (ends, trims, _) = np.arange(len(self)), np.reshape(self.breaks, (-1, 3)).T
        trimmed = np.cumsum([0, *trims])[np.searchsorted(ends, frames, "right")]
        return np.asarray((frames + 0.5) * self.shift_ms / 1000 - trimmed / SAMPLE_RATE)

    def to_dict(self) -> dict[str, Any]:
        """Return the arrays and the settings, for `numpy.savez`. `synthesize` takes them back as they are loaded."""
        return {name: value for name, value in vars(self).items() if value is not None} | {"times": self.times}


def frames_of(features: Features, analysis: AnalysisSettings, breaks: list[Break], **stages: Any) -> SpeechFrames:
    settings = (analysis.sample_rate, analysis.shift_ms, analysis.alpha)
    return SpeechFrames(features.mcep, features.f0_hz, features.periodicity, *settings, np.array(breaks), **stages)


@one_blas_thread()
def synthesize(frames: SpeechFrames | Mapping[str, Any]) -> tuple[Samples, int]:
    """Speak frames through the MLSA filter. Return mono float32 samples, and their rate: 16000.

    `frames` come from `analyse` or `generate`, or are a mapping under the same names, such as what `numpy.load` makes
    of `vocoder inspect --frames`. Those of `generate(data)` give the sound of `decode(data)`. Raises OptionError, with
    the first frame that is wrong, for frames that cannot be spoken.
    """
    given = _as_frames(frames)
    features, analysis = _checked(given)
    ends = _numbers("breaks", given.breaks, 2).astype(np.int64)
    fitting = ends.shape[1] == 3 and len(ends) and ends[-1, 0] == len(features) and (np.diff(ends[:, 0]) > 0).all()
    # Frames that were cut or stretched no longer have those breaks, and are spoken as one run.
    breaks = [Break(*row) for row in ends.tolist()] if fitting and ends.min() >= 0 else [Break(len(features))]
    runs = zip([Break(0), *breaks], breaks, strict=False)
    blocks = [block for start, end in runs for block in _run(features[start.frame : end.frame], analysis, end)]
    return np.concatenate(blocks), SAMPLE_RATE


def _run(features: Features, analysis: AnalysisSettings, end: Break) -> Iterator[Samples]:
    stream, shift = SampleStream(lambda: MlsaSynthesizer(analysis)), SAMPLE_RATE * analysis.shift_ms // 1000
    start, stop = 0, max(len(features) - end.fading_frames, 0)
    for is_silent, same in groupby(features.mcep[:stop, 0] <= mlsa.SILENT_C0):
        stretch = features[start : (start := start + len(list(same)))]
        if is_silent:
            yield stream.pause(stretch[:0], len(stretch) * shift)
        else:
            yield from (stream.speak(stretch[at : at + _BLOCK_FRAMES]) for at in range(0, len(stretch), _BLOCK_FRAMES))
    last = stream.flush(features[stop:], len(features) * shift - min(end.trim, TICK_SAMPLES))
    yield faded_out(last) if end.fading_frames else last


def _as_frames(frames: object) -> SpeechFrames:
    held = frames if isinstance(frames, Mapping) else getattr(frames, "__dict__", {})
    if absent := [name for name in ("mcep", "f0_hz", "periodicity") if name not in held]:
        raise OptionError(
            f"`frames` has no {absent[0]}. Give what analyse or generate returns, or "
            "SpeechFrames(mcep, f0_hz, periodicity)."
        )
    return SpeechFrames(**{each.name: held[each.name] for each in fields(SpeechFrames) if each.name in held})


def _numbers(name: str, values: Any, axes: int) -> Array:
    try:
        array = np.asarray(values)
    except ValueError:  # rows of several lengths
        array = np.array(None)
    if array.dtype.kind not in "biuf" or array.ndim != axes:
        wanted = ("one number", "a number for each frame", "real numbers in rows of one length")[axes]
        raise OptionError(f"frames.{name} must be {wanted}, not {array.dtype} of shape {array.shape}.")
    return array


def _checked(frames: SpeechFrames) -> tuple[Features, AnalysisSettings]:
    rate, shift_ms, alpha = (_numbers(n, getattr(frames, n), 0).item() for n in ("sample_rate", "shift_ms", "alpha"))
    if rate not in range(8000, 16001, 1000) or shift_ms not in range(1, 51):
        raise OptionError(
            "frames.sample_rate must be a multiple of 1000 from 8000 to 16000, and frames.shift_ms a whole number "
            f"from 1 to 50, not {rate} and {shift_ms}."
        )
    check_number("frames.alpha", alpha, 0, 0.7)
    mcep, f0_hz = _numbers("mcep", frames.mcep, 2), _numbers("f0_hz", frames.f0_hz, 1)
    periodicity = _numbers("periodicity", frames.periodicity, 1)
    if not 0 < len(mcep) == len(f0_hz) == len(periodicity) or not 4 <= mcep.shape[1] <= 64:
        raise OptionError(
            f"frames.mcep has shape {mcep.shape}, f0_hz {f0_hz.shape} and periodicity {periodicity.shape}. Give all "
            "three the same frames, at least one, along the first axis, with 4 to 64 coefficients in mcep."
        )
    _refuse(np.asarray(~np.isfinite(mcep).all(axis=1)), "mcep is NaN or infinite", "Give numbers.")
    _refuse(
        ~((f0_hz == 0) | ((f0_hz >= _LOWEST_F0_HZ) & (f0_hz < rate / 2))),
        "f0_hz is {:g}",
        f"Give {_LOWEST_F0_HZ} to {rate / 2:.0f} Hz, and 0 where it is unvoiced.",
        f0_hz,
    )
    _refuse(~((periodicity >= 0) & (periodicity <= 1)), "periodicity is {:g}", "Give 0 to 1.", periodicity)
    _refuse(mcep[:, 0] > mlsa.LOUDEST_C0, "mcep has a c0 of {:g}", "It is a natural logarithm: lower it.", mcep[:, 0])
    blocks = (mcep[at : at + _BLOCK_FRAMES] for at in range(0, len(mcep), _BLOCK_FRAMES))
    _refuse(
        np.concatenate([mlsa.is_unstable(block, alpha) for block in blocks]),
        "mcep would make the MLSA filter unstable",
        "Its spectrum is too steep: scale mcep[:, 1:] down.",
    )
    features = Features(*(np.ascontiguousarray(array, np.float32) for array in (mcep, f0_hz, periodicity)))
    return features, AnalysisSettings(int(rate), int(shift_ms), mcep.shape[1], alpha, 0, 0)


def _refuse(wrong: Array, fault: str, remedy: str, values: Array | None = None) -> None:
    if wrong.any():
        first, others = int(wrong.argmax()), int(wrong.sum()) - 1
        fault = fault if values is None else fault.format(values[first])
        raise OptionError(f"frames.{fault} at frame {first}{f', and {others} more are wrong' * bool(others)}. {remedy}")
