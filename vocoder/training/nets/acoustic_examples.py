"""Examples for the acoustic model: short pieces in made-up voices, with the faults that recognition makes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from vocoder.arrays import Array, Indices
from vocoder.dsp.analysis import Features
from vocoder.dsp.melcepstrum import rewarping
from vocoder.hmm.labels import Labels
from vocoder.message import PAUSE
from vocoder.model.catalogue import load_model
from vocoder.nets.inputs import PITCH_SCALE, heard_of, plan_of
from vocoder.quantize import level, pitch
from vocoder.quantize.durations import choose as choose_durations
from vocoder.training.jobs.store import Shard
from vocoder.training.nets.draws import Draws
from vocoder.training.recipe import Recipe, Schedule

_VOICE_TICKS = 160  # drawn from the utterance to find its voice
_DEGRADED = 0.5  # of the examples that have a degraded copy hear it, and must still give the clean speech
_RECOGNISED = 0.8  # of those that have the scorer's own phones send them, where there are bits to mend them
_MENDING_QUALITY = 4  # the lowest with enough bits for that
_TWO_VOICES, _MOST_SWAPPED = 0.04, 0.3
_SWAPPED_FOR_A_FIXED_DECODER = 0.3  # as many: the scorer's own errors are then sent at every quality
_GENERAL = 0.1  # of the examples in a language with its own n-gram take the general one, as a search sometimes does


class Batch(NamedTuple):
    true_phones: Tensor  # (batch, tick)
    phones: Tensor  # as a recogniser might have them
    language: Tensor  # (batch,)
    plan: Tensor
    heard: Tensor
    target: Tensor  # as `heard`, but always clean
    voice_phones: Tensor
    voice_heard: Tensor
    quality: Tensor
    voice_quality: Tensor


class _Piece(NamedTuple):
    """Some ticks of one utterance, and others that show its voice."""

    true_phones: Indices
    states: Indices  # that are sent
    heard: Array
    target: Array
    voice_phones: Indices
    voice_heard: Array
    language: str


class Examples:
    def __init__(self, shards: Sequence[Shard], recipe: Recipe, voiced: Sequence[bool], schedule: Schedule) -> None:
        self._recipe, self._codec, self._voiced = recipe, recipe.codec, voiced
        self._draws = Draws(shards, ["features", "degraded", "recognised"], schedule)
        self._duration_bits = (
            load_model(recipe.start_from).syntax.tables.bits("duration") if recipe.keep_decoder else None
        )
        self._languages = {language.name: number for number, language in enumerate(recipe.codec.languages)}
        rng = np.random.default_rng(0)
        pieces = [self._piece(600, 0, rng) for _ in range(400)]
        phones, heard = np.concatenate([p.true_phones for p in pieces]), np.concatenate([p.heard for p in pieces])
        self.moments = torch.from_numpy(np.stack([heard.mean(axis=0), heard.std(axis=0) + 1e-3]))
        centres = np.array(
            [heard[phones == p, :-3].sum(axis=0) / ((phones == p).sum() + 1) for p in range(len(voiced))]
        )
        distances = np.linalg.norm(centres[:, None] - centres, axis=2) + np.diag(np.full(len(voiced), np.inf))
        # A phone is taken for those that are near it and common in its language.
        self._alike = np.exp(-np.argsort(np.argsort(distances, axis=1), axis=1) / 6)
        self._counts = np.ones((max(len(self._languages), 1), len(voiced)))
        for row in self._draws.rows:
            self._counts[self._language(row.language)] += np.bincount(
                row.states // self._codec.states, None, len(voiced)
            )

    def _language(self, name: str) -> int:
        return self._languages.get(name or "en", 0)

    def batch(self, ticks: int, seconds: float, rng: np.random.Generator) -> Batch:
        examples = [self._example(ticks, rng) for _ in range(max(1, round(100 * seconds / ticks)))]
        return Batch(*(torch.from_numpy(np.stack([e[i] for e in examples])) for i in range(len(Batch._fields))))

    def _piece(self, ticks: int, quality: int, rng: np.random.Generator) -> _Piece:
        """Return up to `ticks` of speech in a made-up voice."""
        analysis, states, row = self._codec.analysis, self._codec.states, self._draws.utterance(rng)
        aligned, clean = row.states, row.columns["features"]
        tempo = np.exp(rng.uniform(-0.12, 0.2)) if rng.random() < 0.5 else 1.0
        start = int(rng.integers(max(1, len(aligned) - int(ticks * tempo) + 1)))
        times = (start + np.arange(ticks) * tempo).astype(int)
        times = times[times < len(aligned)]
        spoken = np.flatnonzero(aligned // states != PAUSE)
        if rng.random() < 0.2 and len(near := spoken[(spoken >= start) & (spoken <= times[-1])]) > 30:
            spoken = near
        rows = np.concatenate([times, rng.choice(spoken if len(spoken) else times, _VOICE_TICKS)])
        changed = rng.random() < 0.75
        warp = rewarping(analysis.coefficients, changed * int(rng.integers(-8, 9)) * 0.006)
        colour = (
            changed
            * rng.normal(0, 0.16 * rng.random(), analysis.coefficients)
            / (1 + np.arange(analysis.coefficients)) ** 0.6
        )
        higher = np.exp(changed * rng.normal(0, 0.07))

        def revoiced(table: Array) -> Array:
            chosen = table[rows]
            mcep = chosen[:, :-2] @ warp + colour.astype(np.float32)
            mcep = level.normalised(mcep, level.loudness_of(mcep[-_VOICE_TICKS:], analysis.alpha))
            return heard_of(Features(mcep, chosen[:, -2] * higher, chosen[:, -1]))

        target = revoiced(clean)
        degraded, sent = row.columns.get("degraded", clean[:0]), aligned
        heard = revoiced(degraded) if len(degraded) and rng.random() < _DEGRADED else target
        phones, count = aligned[rows].astype(np.int64) // states, len(times)
        # A decoder that is learning must not be taught to say other phones than it is sent.
        mendable = 1 if self._recipe.keep_decoder else min(1, quality / _MENDING_QUALITY)
        if rng.random() < _RECOGNISED * mendable and "recognised" in row.columns:
            sent = row.columns["recognised"]
        pieces = (sent[times].astype(np.int64), heard[:count], target[:count])
        return _Piece(phones[:count], *pieces, phones[count:], heard[count:], row.language)

    def _example(self, ticks: int, rng: np.random.Generator) -> tuple[Array, ...]:
        codec = self._codec
        quality = int(rng.integers(len(codec.qualities)))
        first = int(rng.integers(1, ticks)) if rng.random() < _TWO_VOICES else ticks
        pieces = [piece := self._piece(first, quality, rng)]
        while (lacking := ticks - sum(len(each.states) for each in pieces)) > 0:
            # An utterance that is too short is followed by itself, so that its voice still holds.
            pieces.append(self._piece(lacking, quality, rng) if first < ticks else piece)
        true_phones, sent, heard, target = (np.concatenate([p[i] for p in pieces])[:ticks] for i in range(4))
        language, labels = self._language(piece.language), Labels.of_states(sent, codec.states)
        phones, durations = self._misrecognised(*self._as_coded(labels, quality), language, quality, rng)
        language *= rng.random() > _GENERAL
        ladder = len(codec.voice_sizes) - 1
        voice_quality = np.clip(
            round(rng.normal(0.25 + 0.75 * quality / len(codec.qualities), 0.22) * ladder), 0, ladder
        )
        tick_phones, plan = plan_of(phones, durations, self._points(phones, durations, heard, quality, language))
        voice, numbers = (piece.voice_phones, piece.voice_heard), (np.array(quality), np.array(voice_quality))
        return true_phones, tick_phones, np.array(language), plan, heard, target, *voice, *numbers

    def _as_coded(self, labels: Labels, quality: int) -> tuple[Indices, Indices]:
        """Return the phones and their durations: as coarse as a fixed decoder gets them, for the net to mend."""
        if self._duration_bits is None:
            return labels.phones, labels.durations
        rung, lam = self._codec.qualities[quality], self._recipe.encoder.duration_lambdas[quality]
        coded = choose_durations(labels.durations, rung.durations, self._duration_bits[quality, labels.phones], lam)
        return labels.phones[coded > 0], coded[coded > 0]

    def _misrecognised(
        self, phones: Indices, durations: Indices, language: int, quality: int, rng: np.random.Generator
    ) -> tuple[list[int], list[int]]:
        """Swap phones for similar ones and drop a few: most where there are bits to put that right."""
        share = _MOST_SWAPPED * rng.random() ** 2 * min(1, (quality + 1) / (_MENDING_QUALITY + 1))
        share *= _SWAPPED_FOR_A_FIXED_DECODER if self._recipe.keep_decoder else 1
        odds = np.cumsum(self._alike[phones] * np.sqrt(self._counts[language]), axis=1)
        swapped = (odds < rng.random((len(phones), 1)) * odds[:, -1:]).sum(axis=1)
        phones = np.where((rng.random(len(phones)) < share) & (phones != PAUSE) & (swapped != PAUSE), swapped, phones)
        kept = (rng.random(len(phones)) > share / 3) | (durations > 8) | (np.arange(len(phones)) == 0)
        return phones[kept].tolist(), np.add.reduceat(durations, np.flatnonzero(kept)).tolist()

    def _points(
        self, phones: list[int], durations: list[int], heard: Array, quality: int, language: int
    ) -> pitch.Points:
        codec, rung = self._codec, self._codec.qualities[quality]
        spacing = codec.languages[language].pitch_spacing(rung) if codec.languages else rung.pitch_spacing
        ticks = np.array([tick for tick, _ in pitch.places(phones, durations, self._voiced, spacing)], np.int64)
        f0_hz = pitch.to_hertz(heard[:, -3] * PITCH_SCALE + pitch.USUAL_UNITS) * heard[:, -2]
        weights = heard[:, -1] * (np.repeat(phones, durations) != PAUSE)
        flags, jumps = np.tile([0.6, 1.6], (len(ticks), 1)), pitch.prior_jump_bits(rung.pitch_step)
        return pitch.choose_points(
            f0_hz,
            weights,
            ticks,
            rung.pitch_step,
            flags,
            jumps,
            self._recipe.encoder.pitch_lambdas_of(codec, language)[quality],
        )
