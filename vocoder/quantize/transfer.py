"""The transfer vectors of Masuko et al. (1998): how far each segment of speech lies from the model's means."""

from collections.abc import Sequence

import numpy as np

from vocoder.arrays import Frames, Indices
from vocoder.quantize import vq


def transfer_vectors(
    observed: Frames, means: Frames, precisions: Frames, segments: Sequence[tuple[int, int]]
) -> tuple[Frames, Frames]:
    """Return the shift of the means that makes each segment most likely, and the segment's Σ U⁻¹.

    m = (Σ U⁻¹)⁻¹ Σ U⁻¹ (o − μ) over the segment's frames (eq. 11). Another shift c loses ½ (m − c)ᵀ Σ U⁻¹ (m − c)
    of log likelihood, so the nearest entry under those weights is the most likely one.
    """
    starts, ends = np.array(segments, np.int64).reshape(-1, 2).T
    sums = np.cumsum(np.pad([precisions, precisions * (observed - means)], ((0, 0), (1, 0), (0, 0))), 1, np.float64)
    weights, pulls = sums[:, ends] - sums[:, starts]
    return (pulls / weights).astype(np.float32), weights.astype(np.float32)


def with_kept(vectors: Frames, kept: Frames, segments: Sequence[tuple[int, int]]) -> Frames:
    """Return each segment's vector, or the one in `kept` where all the segment's frames there hold the same."""
    chosen = np.array(vectors)
    for number, (start, end) in enumerate(segments):
        if (kept[start:end] == kept[start]).all():
            chosen[number] = kept[start]
    return chosen


def quantise(vectors: Frames, weights: Frames, codebooks: Frames, bits: Frames, lam: float) -> tuple[Indices, float]:
    """Return (segment, stage) entries and their bits. Each stage codes what those before it have left."""
    symbols, residuals = np.zeros((len(vectors), len(codebooks)), np.int64), vectors
    for stage, codebook in enumerate(codebooks):
        symbols[:, stage] = (vq.distances(residuals, weights, codebook) + lam * bits[stage]).argmin(axis=1)
        residuals = residuals - codebook[symbols[:, stage]]
    return symbols, float(bits[np.arange(len(codebooks)), symbols].sum(dtype=np.float64))
