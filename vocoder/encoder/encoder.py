"""From samples to packets."""

import warnings
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from vocoder.arrays import Samples
from vocoder.audio.resample import Resampler
from vocoder.audio.samples import ChannelMixer, check_rate
from vocoder.blas import one_blas_thread
from vocoder.encoder.captions import gave_way
from vocoder.encoder.sessions import Outcome, StreamingSession, session_for
from vocoder.encoder.words.timed_word import TimedWord
from vocoder.errors import (
    AudioError,
    LowConfidenceWarning,
    NoSpeechWarning,
    OptionError,
    TranscriptWarning,
    VocoderWarning,
)
from vocoder.message import SAMPLE_RATE
from vocoder.model.catalogue import ModelChoice
from vocoder.nets.large import chosen_effort, way_to_best
from vocoder.options import EncodeOptions
from vocoder.voices.voice import VoiceChoice, model_and_voice

_PIECE = 1 << 18  # samples converted at once, so that memory does not grow with the chunk
_MOST_LISTED = 8  # doubts, in a warning
_FAINT_PEAK = 10 ** (-60 / 20)


class Encoder:
    """Encodes one recording as it arrives. How it is cut into chunks never changes the packets.

    Takes the keywords of `encode`. With `live`, each packet leaves as soon as it is spoken. Without, the first come
    when the recording ends or is a minute long.
    """

    def __init__(
        self,
        rate: int,
        *,
        bitrate: float | None = None,
        max_bytes: int | None = None,
        packet_size: int | None = None,
        link: str | None = None,
        fec: float | None = None,
        text: bool = False,
        site: str | None = None,
        model: ModelChoice | None = None,
        voice: VoiceChoice | None = None,
        effort: str = "auto",
        live: bool = False,
        transcript: str | None = None,
        caption: bool | str = True,
        sender: str | None = None,
        serial: int | None = None,
        receipt: bool = False,
    ) -> None:
        self._rate = check_rate(rate)
        self._options = EncodeOptions(
            bitrate,
            max_bytes,
            packet_size,
            link,
            fec or 0,
            text,
            effort,
            live,
            transcript,
            caption,
            sender,
            serial,
            receipt,
            site,
        )
        self._options = replace(self._options, effort=chosen_effort(effort, live))
        loaded, speaker = model_and_voice(model, voice)
        self._session = session_for(loaded, self._options, speaker.vector if speaker else None)
        self._mixer, self._resampler = ChannelMixer(), Resampler(self._rate, SAMPLE_RATE)
        self._taken = self._converted = 0
        self._peak, self._ended = 0.0, False
        self._caption: str | None = None

    @property
    def effort(self) -> str:
        """The effort that is used: "fast" or "best"."""
        return self._options.effort

    @property
    def fec(self) -> float:
        """The option `fec`. With `live` it may be set at any time, to suit the loss on the link."""
        return self._options.fec

    @fec.setter
    def fec(self, percent: float) -> None:
        if not (self._options.live and isinstance(self._session, StreamingSession)):
            raise OptionError("`fec` can change only with `live`. Give it when the Encoder is made.")
        self._options = replace(self._options, fec=percent)
        self._session.change_live_fec(percent)

    @property
    def words(self) -> str:
        """The transcript that guided the encoder: the given one, or with `effort="best"` the recogniser's."""
        return self._session.guide.words

    @property
    def timed_words(self) -> list[TimedWord]:
        """The same text word by word, each with its `text`, `start_s`, `end_s` and whether it is `supported`."""
        return self._session.guide.timed_words

    @property
    def caption(self) -> str | None:
        """After `flush`: the caption that was sent, if any."""
        return self._caption

    @property
    def confidence(self) -> float:
        """The share of the speech that is expected to be heard right, from 0 to 1; 0 if there is none.

        Like `doubts` and `advice`, it covers what has been coded so far, and all of the recording after `flush`.
        """
        return self._session.assessment.confidence

    @property
    def doubts(self) -> list[tuple[float, float]]:
        """The start and the end, in seconds, of each passage that was probably misheard, in order."""
        return [(start, min(end, self._taken / self._rate)) for start, end in self._session.assessment.doubts]

    @property
    def advice(self) -> str:
        """What would help with the doubts, or "" if there are none."""
        options = self._options
        advice = self._session.assessment.advice(options)
        could_hear_better = options.effort == "fast" and not options.live and not options.transcript
        return f"{advice} {way_to_best()}" if advice and could_hear_better else advice

    def push(self, samples: ArrayLike) -> list[bytes]:
        """Take float or int16 samples, mono or (frames, channels), and return the packets that are ready."""
        self._check_open()
        return self._convert(self._mixer.push(samples))

    def flush(self) -> list[bytes]:
        """End the recording, and return its last packets."""
        outcome = self._finish()
        if outcome.overrun:
            warnings.warn(f"{outcome.overrun} It was all sent.", VocoderWarning, stacklevel=2)
        return outcome.packets

    def _finish(self) -> Outcome:
        self._check_open()
        packets = self._convert(self._mixer.flush()) + self._pass(self._resampler.flush())
        self._ended = True
        if not self._converted:
            raise AudioError("There are no samples to encode. Give a recording that holds some sound.")
        with one_blas_thread():
            outcome = self._session.flush(self._taken / self._rate)
        if not self._session.assessment.spoken_ticks:
            warnings.warn(_no_speech(self._peak), NoSpeechWarning, stacklevel=3)
        if disagreement := self._session.guide.warning:
            if outcome.caption and self._options.caption is True and (self._options.transcript or "").strip():
                disagreement += " The caption has the text as it was given."
            warnings.warn(disagreement, TranscriptWarning, stacklevel=3)
        if outcome.caption_gave_way:
            warnings.warn(gave_way(self._options, cut=bool(outcome.caption)), stacklevel=3)
        self._caption = outcome.caption
        return replace(outcome, packets=packets + outcome.packets)

    def _convert(self, mono: Samples) -> list[bytes]:
        self._taken += len(mono)
        self._peak = max(self._peak, float(np.abs(mono).max(initial=0)))
        pieces = (self._resampler.push(mono[start : start + _PIECE]) for start in range(0, len(mono), _PIECE))
        return [packet for piece in pieces for packet in self._pass(piece)]

    @one_blas_thread()
    def _pass(self, samples: Samples) -> list[bytes]:
        self._converted += len(samples)
        return self._session.push(samples)

    def _check_open(self) -> None:
        if self._ended:
            raise OptionError("This Encoder has been flushed. Make a new one for the next recording.")


def encode(
    samples: ArrayLike,
    rate: int,
    *,
    bitrate: float | None = None,
    max_bytes: int | None = None,
    packet_size: int | None = None,
    link: str | None = None,
    fec: float | None = None,
    text: bool = False,
    site: str | None = None,
    model: ModelChoice | None = None,
    voice: VoiceChoice | None = None,
    effort: str = "auto",
    live: bool = False,
    transcript: str | None = None,
    caption: bool | str = True,
    sender: str | None = None,
    serial: int | None = None,
    receipt: bool = False,
) -> bytes:
    """Return the bitstream of a recording: float or int16 samples, mono or (frames, channels), at `rate` Hz.

    `bitrate` is a ceiling from 100 to 600 bit/s, headers included, and 300 by default. With no rate or size given, a
    short message may take 100 bytes. `max_bytes` asks instead for the best speech that fits. `packet_size` or `link`
    splits it into packets that decode alone, `fec` adds this many percent of repair packets, and `text` writes each
    packet as a printable line. With `site`, the static site's address, each line is a web link that plays there.
    `model` is a shipped model's name, or a path. `voice` is the speaker's own, from `enroll`, or its file; a receiver
    does not need it, and with no `model` the voice's own is used. `effort="best"` finds the words with the large
    recogniser that `vocoder fetch` gets, and "fast" does without. "auto" is "best" where that recogniser is on this
    machine. `transcript` is what was said, and guides the recogniser; where the sound disagrees, it wins, and
    TranscriptWarning says where.

    `caption` is text that goes with the speech. True sends the transcript or the large recogniser's words, if any,
    and warns CaptionWarning if they must give way to the speech. `sender` is a name of up to 16 characters, `serial` a
    number below 65,536 that tells like messages apart, and `receipt` asks a station to confirm. With any of these, the
    encoder's confidence and doubts are sent too. All count within the size options.

    Raises BudgetError if those have no room for all the speech and a written caption. Warns NoSpeechWarning if there
    is no speech, and LowConfidenceWarning if much of it was probably misheard.
    """
    encoder = Encoder(
        rate,
        bitrate=bitrate,
        max_bytes=max_bytes,
        packet_size=packet_size,
        link=link,
        fec=fec,
        text=text,
        site=site,
        model=model,
        voice=voice,
        effort=effort,
        live=live,
        transcript=transcript,
        caption=caption,
        sender=sender,
        serial=serial,
        receipt=receipt,
    )
    packets, outcome = encoder.push(samples), encoder._finish()
    if outcome.overrun:  # no packet has been returned yet, so even live speech can still be refused
        raise outcome.overrun
    if encoder._session.assessment.is_low:
        warnings.warn(_low_confidence(encoder), LowConfidenceWarning, stacklevel=2)
    return b"".join(packets + outcome.packets)


def _low_confidence(encoder: Encoder) -> str:
    times = [f"{start:.1f}-{end:.1f}" for start, end in encoder.doubts]
    where = f", at {', '.join(times[:_MOST_LISTED])} s{' and later' * (len(times) > _MOST_LISTED)}" * bool(times)
    return f"Confidence is only {encoder.confidence:.2f}: words were probably misheard{where}. {encoder.advice}".strip()


def _no_speech(peak: float) -> str:
    """Return the warning for a recording that was coded as silence, with the likeliest cause."""
    if not peak:
        cause = "Every sample is zero: check that the microphone is not muted."
    elif peak < _FAINT_PEAK:
        cause = (
            f"It peaks at {20 * np.log10(peak):.0f} dB of full scale: check the microphone and its gain. "
            "If the samples are 16-bit values in an int32 array, pass them as int16."
        )
    else:
        cause = "If someone is speaking in it, record nearer to them, or further from the noise."
    return f"No speech was found in the recording, so only silence was coded. {cause}"
