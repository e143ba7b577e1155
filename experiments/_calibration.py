"""Fits a model's entry of `CALIBRATIONS`. The speakers must be in neither its training nor any evaluation set."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass, replace
from itertools import chain

import numpy as np

from experiments._texts import alignment, pronounced, split_words
from vocoder.arrays import Array, Frames, Samples
from vocoder.decoder.span_synthesizer import speak_message
from vocoder.encoder import confidence
from vocoder.encoder.calibration import CALIBRATIONS, calibration_of
from vocoder.encoder.recognised import RecognisedSpan
from vocoder.encoder.recogniser import Recogniser
from vocoder.encoder.span_quantiser import SpanQuantiser, settings_for
from vocoder.encoder.words.aligning import TextAligner
from vocoder.encoder.words.following import FrameScores, PhoneLoop
from vocoder.encoder.words.guide import WordGuide
from vocoder.errors import TextError
from vocoder.evaluation.cache import verdicts
from vocoder.evaluation.judges import standard_judges
from vocoder.evaluation.signals import load
from vocoder.message import PAUSE, TICK_MS, Message, Span
from vocoder.model.catalogue import load_model
from vocoder.model.model import Model
from vocoder.nets.large import large_recogniser
from vocoder.nets.transcription import Transcription, Word
from vocoder.payload.syntax import FRESH
from vocoder.training.corpus.manifest import Utterance
from vocoder.tts.text.reading import read_aloud

_BITRATES = (100, 160, 300, 600)
_SURE_POSTERIOR = 0.6  # of a phone that may be spoiled on purpose
_SPOILED_SHARE = 0.25
_LEAST_SPOILED = 100  # phones, from which the share that is mended can be estimated
_DOUBTED_SHARE = 0.14  # of the time, with the large recogniser's words
_UNINTELLIGIBLE = 1 / 3  # a clip with more of its words wrong is doubted at any threshold, so it is left out
# Whether each lead is for letters, and the share of such words in true transcripts that it may dispute.
_DISPUTED_SHARES = {"rival_lead": (False, 0.005), "letter_lead": (True, 0.01)}
_LEAST_LEAD = 8.0


@dataclass
class _ListeningGuide(WordGuide):
    """Also keeps the frames as the word search takes them."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self.loop = PhoneLoop(self.model)
        self.heard = self.loop.nothing

    def push(self, samples: Samples, scores: Frames) -> None:
        super().push(samples, scores)
        self.heard += self.loop.push(scores)


@dataclass(frozen=True)
class Clip:
    """A recording that is one span, scored once."""

    utterance: Utterance
    recognised: RecognisedSpan
    heard: FrameScores

    def aligned(self, model: Model, text: str, certainties: Sequence[float] | None = None) -> TextAligner:
        aligner = TextAligner(model, PhoneLoop(model), self.utterance.language or "en", text, certainties)
        aligner.push(self.heard)
        aligner.flush()
        aligner.allowed(0, len(self.heard))
        return aligner


def clips_of(model: Model, utterances: Sequence[Utterance]) -> Iterator[Clip]:
    for utterance in utterances:
        guide = _ListeningGuide(model, "fast")
        recognised, *others = _recognised(model, load(utterance.file), guide)
        if not others and recognised.outline.phones:
            yield Clip(utterance, recognised, guide.heard)


def _recognised(model: Model, samples: Samples, guide: WordGuide | None = None) -> list[RecognisedSpan]:
    recogniser = Recogniser(model, guide)
    return [*recogniser.push(samples), *recogniser.flush()]


def _sent(model: Model, recognised: RecognisedSpan, bitrate: float) -> Span:
    bits = bitrate * recognised.budgeted_ticks * TICK_MS / 1000
    settings = settings_for(model, [recognised], recognised.loudness(model.codec), bits)
    return SpanQuantiser(model, FRESH).fit(recognised, settings, bits, bits).span


def _wrong_ticks(model: Model, sent: Span, wanted: list[str]) -> Array:
    """Return which ticks lie in a phone that the transcript lacks, or next to where one of its phones is missing."""
    spoken = [(p, start, start + d) for p, start, d in zip(sent.phones, sent.starts, sent.durations, strict=True) if p]
    wrong = np.zeros(sent.ticks)
    for chunk in alignment(wanted, [model.phones[phone] for phone, _, _ in spoken]):
        first = min(chunk.hyp_start_idx, len(spoken) - 1)
        for _, start, end in spoken[first : max(chunk.hyp_end_idx, first + 1)] if chunk.type != "equal" else ():
            wrong[start:end] = 1
    return wrong


def _mended(model: Model, recognised: RecognisedSpan, bitrate: float, rng: np.random.Generator) -> list[list[float]]:
    """Send the runner-up for some sure phones. Return, for each, the rate's doublings and whether it is heard right.

    The recogniser's own errors cannot be used, since it makes them on the original too.
    """
    outline, hearing = recognised.outline, model if model.HAS_NETS else load_model("hybrid")
    phones, spoiled = list(outline.phones), []
    assert recognised.posteriors is not None
    for index, (start, duration) in enumerate(zip(outline.starts, outline.durations, strict=True)):
        ticks, right = slice(start, start + duration), phones[index]
        posteriors = recognised.posteriors[ticks].mean(axis=0, dtype=np.float32)
        if right != PAUSE and posteriors[right] > _SURE_POSTERIOR and rng.random() < _SPOILED_SHARE:
            posteriors[[PAUSE, right]] = -1
            phones[index] = int(posteriors.argmax())
            spoiled.append((ticks, *(hearing.phones.index(model.phones[p]) for p in (right, phones[index]))))
    sent = _sent(model, replace(recognised, outline=replace(outline, phones=tuple(phones))), bitrate)
    samples = np.concatenate(list(speak_message(model, Message((sent,)))))
    again = np.concatenate([np.asarray(span.posteriors, np.float32) for span in _recognised(hearing, samples)])
    doublings = confidence.rate_doublings(model, sent.quality)
    return [[doublings, again[ticks, right].sum() > again[ticks, wrong].sum()] for ticks, right, wrong in spoiled]


def _regression(name: str, columns: Array, targets: Array) -> tuple[float, ...]:
    """Return the most likely weights of a logistic regression, by Newton's method."""
    weights = np.zeros(columns.shape[1])
    for _ in range(10):
        p = 1 / (1 + np.exp(-columns @ weights))
        weights += np.linalg.solve((columns.T * (p * (1 - p))) @ columns, columns.T @ (targets - p))
    ranks = np.argsort(np.argsort(columns @ weights))
    area = (ranks[targets > 0].mean() - (targets.sum() - 1) / 2) / (1 - targets).sum()
    print(f"{targets.mean():.0%} of {len(targets)} {name} are wrong; the area under the ROC is {area:.2f}.")
    return tuple(weights.round(2).tolist())


def _refit(model: Model, **fitted: object) -> None:
    """Change the model's entry in this process, so that the next steps build on it."""
    CALIBRATIONS[model.codec.kind] = replace(calibration_of(model), **fitted)


def _assessed(model: Model, recognised: RecognisedSpan, sent: Span) -> confidence.Assessment:
    assessment = confidence.Assessment(model)
    assessment.add(recognised, sent)
    return assessment


def fit_phones(model: Model, clips: Sequence[Clip]) -> None:
    """Fit the risk of a phone that no text guided, and the share that transfer vectors correct."""
    rng, columns, wrong, mended = np.random.default_rng(0), [], [], []
    for number, clip in enumerate(clips):
        language, bitrate = clip.utterance.language or "en", _BITRATES[number % len(_BITRATES)]
        words = pronounced(split_words(clip.utterance.text, language), language, model)
        if not words or not all(words):
            continue
        sent = _sent(model, clip.recognised, bitrate)
        spoken = confidence.tick_phones(sent) != PAUSE
        columns.append(confidence.signals(clip.recognised.posteriors, sent)[spoken])
        wrong.append(_wrong_ticks(model, sent, list(chain(*words)))[spoken])
        if len(mended) < 10 * _LEAST_SPOILED:
            mended += _mended(model, clip.recognised, bitrate, rng)
    _refit(model, weights=_regression("ticks", np.concatenate(columns), np.concatenate(wrong)))
    if len(mended) >= _LEAST_SPOILED:
        slope, at_lowest = np.polyfit(*np.array(mended).T, 1)
        _refit(model, mended_per_doubling=round(float(slope / (1 - at_lowest)), 3))
    print(f"{len(mended)} phones were spoiled. With fewer than {_LEAST_SPOILED}, the share mended is left as it was.")


def _as_read(text: str) -> list[str]:
    try:
        return [word.lower() for word in read_aloud(text) if word not in ",.?!"]
    except TextError:
        return ["?"]


def fit_words(model: Model, clips: Sequence[Clip]) -> None:
    """Fit the risk of the large recogniser's English words. One is wrong if Whisper hears the original otherwise."""
    whisper = standard_judges("short").whisper
    recognise = verdicts().wrap("large-recogniser-words", 1, lambda x: list(map(astuple, large_recogniser()(x).words)))
    transcriptions, evidence, wrong = [], [], []
    for clip in clips:
        samples = load(clip.utterance.file)
        said = Transcription(tuple(Word(*word) for word in recognise(samples)))
        found = clip.aligned(model, said.text, said.certainties).verdicts
        transcriptions.append(said)
        evidence += [verdict.evidence for verdict in found]
        words = [verdict.word.arc.spelling.lower() for verdict in found]
        reference = _as_read(whisper(samples, "en"))
        differs = np.zeros(len(words))
        for chunk in alignment(reference, words):
            differs[chunk.hyp_start_idx : chunk.hyp_end_idx] = chunk.type != "equal"
        wrong.append(differs)
    _refit(model, word_weights=_regression("words", np.array(evidence), np.concatenate(wrong)))

    guided = []
    for clip, said, differs in zip(clips, transcriptions, wrong, strict=True):
        if not len(differs) or differs.mean() > _UNINTELLIGIBLE:
            continue
        risks = clip.aligned(model, said.text, said.certainties).risks(0, len(clip.heard))[
            :: model.codec.frames_per_tick
        ]
        guided.append((replace(clip.recognised, word_risks=risks), _sent(model, clip.recognised, 160)))
    seconds = sum(sent.ticks for _, sent in guided) * TICK_MS / 1000
    for risk in np.arange(0.05, 0.5, 0.01):
        _refit(model, doubtful_word_risk=round(float(risk), 2))
        doubts = (doubt for each in guided for doubt in _assessed(model, *each).doubts)
        if sum(end - start for start, end in doubts) <= _DOUBTED_SHARE * seconds:
            break


def fit_rivals(model: Model, clips: Sequence[Clip]) -> None:
    """Find the lead of a rival that disputes few of the words of true transcripts."""
    words = [verdict.word for clip in clips for verdict in clip.aligned(model, clip.utterance.text).verdicts]
    for name, (letters, share) in _DISPUTED_SHARES.items():
        leads = np.array([word.rival_lead for word in words if word.critical and word.is_letter == letters])
        print(f"{name}: of {len(leads)} words, {np.mean(leads > 0):.1%} have a rival that leads.")
        _refit(model, **{name: round(max(float(np.quantile(leads, 1 - share)), _LEAST_LEAD), 0)})


def calibrate(name: str, sentences: list[Utterance], others: list[Utterance], codes: list[Utterance]) -> None:
    """Print a model's entry, from English sentences, speech in other languages, and digits and letters."""
    model = load_model(name)
    english, foreign, spelled = (list(clips_of(model, each)) for each in (sentences, others, codes))
    fit_phones(model, english + foreign)
    fit_rivals(model, spelled)
    fit_words(model, english)
    print(f'"{model.codec.kind}": {calibration_of(model)},')
