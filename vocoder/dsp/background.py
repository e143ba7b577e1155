"""Removes steady tones and the rumble of engines and wind, which mislead the pitch tracker.

Most recordings have neither, and are returned as they are.
"""

import numpy as np

from vocoder.arrays import Array, Samples

_FRAME_S = 0.128  # long enough to part the harmonics of mains hum; frames overlap by half
_LEAST_FRAMES = 5
_TOP_HZ = 2000  # nothing above it disturbs the pitch tracker
_SPEECH_FROM_HZ, _SPEECH_TO_HZ = 300, 1000
_QUIET_SHARE = 0.2  # of the frames, that are taken to show the background

_STRETCH_FRAMES = 32  # 2 s, through which a tone must last
_PROMINENCE, _SKIRT_BINS = 6.0, 3  # a tone's power over that of the background so far to each side
_STEADINESS = 0.6  # how well a tone's phase can be predicted 0.2 s ahead; even a monotone voice's drifts
_LEAST_CHANGE = 1.25  # the mean power over the steady power, in the band of speech
_FAINTEST_TONE = 10**-3.5  # of the mean power
_TONE_BLOCK_S, _TONE_BLOCKS = 0.01, 61  # a tone's amplitude is smoothed over 0.6 s, which makes a notch 3 Hz wide
_MOST_AMPLITUDE = 2.0  # times that in the quiet frames: anything more is speech

_RUMBLE_HZ = (55, 400)
_RUMBLE_SHARE = 0.4  # of the speech's power density, above which noise hides it
_LEAST_RUMBLE = 0.35  # of all the power: less does no harm
_ORDER = 8  # of the high-pass filter


def without_background(samples: Samples, sample_rate: int) -> tuple[Samples, float]:
    """Return the samples less any squelch tone, mains hum or rumble, and the Hz under which rumble was cut, or 0."""
    size = round(_FRAME_S * sample_rate)
    if len(samples) < (_LEAST_FRAMES + 1) * size // 2:
        return samples, 0.0
    spectra = _spectra(samples, size)
    hertz, amplitudes = _tones(spectra)
    if len(hertz):
        samples = samples - _tracked(samples, hertz / sample_rate, amplitudes, round(_TONE_BLOCK_S * sample_rate))
        spectra = _spectra(samples, size)
    cutoff_hz = _rumble_top_hz(np.abs(spectra) ** 2)
    return _high_passed(samples, sample_rate, cutoff_hz) if cutoff_hz else samples, cutoff_hz


def _bin(hertz: float) -> int:
    return round(hertz * _FRAME_S)


def _spectra(samples: Samples, size: int) -> Array:
    """Return (frame, bin), in which a sinusoid's peak is its amplitude."""
    frames = np.lib.stride_tricks.sliding_window_view(samples, size)[:: size // 2]
    window = (2 - 2 * np.cos(np.arange(size, dtype=np.float32) * np.float32(2 * np.pi / size))).astype(np.float32)
    return np.asarray(np.fft.rfft(frames * window, norm="forward")[:, : _bin(_TOP_HZ)])


def _tones(spectra: Array) -> tuple[Array, Array]:
    """Return the frequency and amplitude of each narrow peak that stays for a stretch, while speech comes and goes."""
    found: dict[int, tuple[float, float]] = {}
    speech, skirt = slice(_bin(_SPEECH_FROM_HZ), None), _SKIRT_BINS
    for stretch in np.array_split(spectra, max(1, round(len(spectra) / _STRETCH_FRAMES))):
        power = np.abs(stretch) ** 2
        floor, mean = np.sort(power, axis=0)[int(_QUIET_SHARE * len(power))], power.mean(axis=0)
        if mean[speech].sum() < _LEAST_CHANGE * floor[speech].sum():  # a held note, or no speech at all
            continue
        bins = np.arange(2 * skirt - 1, len(floor) - skirt)
        peak = floor[bins]
        least = np.maximum(
            _PROMINENCE * np.maximum(floor[bins - skirt], floor[bins + skirt]), _FAINTEST_TONE * mean.sum()
        )
        for k in bins[(peak > least) & (peak > floor[bins - 1]) & (peak >= floor[bins + 1])].tolist():
            # The phase's advance from frame to frame gives the frequency. Frames that speech makes louder count less.
            phasors = stretch[:, k] / np.maximum(power[:, k], floor[k])
            place = k + np.angle(np.vdot(phasors[:-1], phasors[1:]) * (-1) ** k) / np.pi
            steady = abs(np.vdot(phasors[:-3], phasors[3:])) > _STEADINESS * np.vdot(phasors[3:], phasors[3:]).real
            if steady and not found.keys() & {k - 1, k, k + 1}:
                found[k] = place / _FRAME_S, np.sqrt(floor[k])
    hertz, amplitudes = np.array(list(found.values())).reshape(-1, 2).T
    return hertz, amplitudes


def _tracked(samples: Samples, cycles: Array, amplitudes: Array, block: int) -> Samples:
    """Return the sum of the tones of this many cycles a sample, with each one's slowly changing amplitude and phase."""
    blocks = np.pad(samples, (0, -len(samples) % block)).reshape(-1, block)
    within = np.exp(2j * np.pi * np.outer(np.arange(block), cycles)).astype(np.complex64)
    starts = np.exp(2j * np.pi * np.outer(np.arange(len(blocks)) * block, cycles))
    window, middle = np.hanning(_TONE_BLOCKS), slice(_TONE_BLOCKS // 2, _TONE_BLOCKS // 2 + len(blocks))
    demodulated = (blocks @ within.conj()) * starts.conj() * (2 / block)
    smooth = np.column_stack([np.convolve(tone, window)[middle] for tone in demodulated.T])
    smooth /= np.convolve(np.ones(len(blocks)), window)[middle, None]
    smooth /= np.maximum(np.abs(smooth) / (_MOST_AMPLITUDE * amplitudes), 1)
    return np.asarray(((smooth * starts).astype(np.complex64) @ within.T).real.ravel()[: len(samples)])


def _rumble_top_hz(power: Array) -> float:
    """Return how far up low noise hides the speech, or 0.

    A voice has nothing under its pitch. So the least mean power from there up to each frequency is noise.
    """
    mean, (first, last) = power.mean(axis=0), map(_bin, _RUMBLE_HZ)
    noise = np.minimum.accumulate(np.convolve(mean, np.ones(3) / 3, "same")[first:])
    speech = mean[_bin(_SPEECH_FROM_HZ) : _bin(_SPEECH_TO_HZ)]
    hidden = np.count_nonzero(noise[: last - first] > _RUMBLE_SHARE * speech.mean())
    return (first + hidden) / _FRAME_S if noise[:hidden].sum() > _LEAST_RUMBLE * mean[first:].sum() else 0.0


def _high_passed(samples: Samples, sample_rate: int, cutoff_hz: float) -> Samples:
    margin = sample_rate // 20
    padded = np.pad(samples, margin, mode="reflect", reflect_type="odd")
    size = 1 << len(padded).bit_length()
    rise = (np.fft.rfftfreq(size, 1 / sample_rate) / cutoff_hz).astype(np.float32) ** _ORDER
    filtered = np.fft.irfft(
        np.fft.rfft(np.pad(padded, (0, size - len(padded))), norm="ortho") * (rise / (1 + rise)), norm="ortho"
    )
    return np.asarray(filtered[margin : margin + len(samples)], np.float32)
