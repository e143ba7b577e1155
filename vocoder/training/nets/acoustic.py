"""Training the acoustic model: distortion of the trajectory that MLPG gives, plus a price on each bit."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from vocoder.dsp.analysis import AnalysisSettings
from vocoder.dsp.mlpg import delta_windows, with_deltas
from vocoder.message import PAUSE
from vocoder.model.catalogue import load_model
from vocoder.nets.inputs import HEARD_EXTRAS, PITCH_COLUMN, PRECISIONS
from vocoder.training.jobs.work import Work
from vocoder.training.nets.acoustic_examples import Batch, Examples
from vocoder.training.nets.acoustic_nets import AcousticNets, Scaled
from vocoder.training.nets.fit import batches, device, fit, mixed_precision
from vocoder.training.nets.layers import Block, optimisers_for, paired
from vocoder.training.nets.scorer import phone_loss
from vocoder.training.recipe import Recipe

_SEGMENTS = (8, 24, 32, 40, 40, 40)  # in an example: from a live packet's up
_ROUNDED_FROM = 0.15  # of the steps; before that, noise stands in for rounding
_CRITIC_LEARNING_RATE = 0.003
_LEAST_SPOKEN = 0.3  # of an example's segments
_MEASURED_BATCHES = 40
_BINS = 64
_FLOOR = -8.0  # of the log amplitude, under the loudness


class Critic(Scaled):
    """A small phone recogniser on mel-cepstra. Its loss keeps what tells phones apart from being averaged away."""

    def __init__(self, phones: int, moments: Tensor, width: int, blocks: int) -> None:
        super().__init__(moments[:, :-HEARD_EXTRAS])
        self.first, self.last = nn.Linear(2 * len(self.centre), width), nn.Linear(width, 2 * phones)
        self.norm, self.blocks = nn.LayerNorm(width), nn.ModuleList(Block(width, 2 * width) for _ in range(blocks))

    def forward(self, mcep: Tensor) -> tuple[Tensor, Tensor]:
        x, seen = self.first(paired((mcep - self.centre) / self.spread)), []
        for block in self.blocks:
            x = block(x)
            seen.append(functional.layer_norm(x, x.shape[2:]))
        return self.last(self.norm(x)).float().reshape(*mcep.shape[:2], -1), torch.cat(seen, 2).float()


@cache
def _generation(ticks: int, delta_frames: int, where: torch.device) -> Tensor:
    """Return (Wᵀ U⁻¹ W)⁻¹ Wᵀ U⁻¹: MLPG as a matrix, for gradients to pass through."""
    windows = with_deltas(np.eye(ticks, dtype=np.float32), delta_windows(delta_frames)).reshape(3 * ticks, ticks)
    weighted = windows.T * np.tile(PRECISIONS, ticks)
    matrix = np.linalg.solve(weighted @ windows, weighted)
    return torch.tensor(np.where(np.abs(matrix) > 1e-9, matrix, 0).astype(np.float32), device=where)  # no subnormals


class Coded(NamedTuple):
    """A batch as the decoder gives it, and what each example took."""

    mcep: Tensor
    source: Tensor
    transfer_price: Tensor  # of a smooth estimate of the bits
    voice_price: Tensor
    transfer_rate: Tensor  # true bits for each second of speech
    voice_bits: Tensor
    speaking: Tensor  # whether there is enough speech for that rate to mean much


def reconstruct(model: AcousticNets, batch: Batch, analysis: AnalysisSettings, rounded: bool) -> Coded:
    count, ticks = batch.phones.shape
    frames, phones = model.means.frames, batch.phones + len(model.means.phone.weight) * batch.language[:, None]
    sent = (batch.phones != PAUSE).reshape(count, -1, 2 * frames).any(2).float()
    with mixed_precision():
        voice = model.voice(batch.voice_phones, batch.voice_heard)
    voice, voice_bits, voice_spent = model.voice_quantiser(
        voice[:, None], torch.ones_like(sent[:, :1]), batch.voice_quality, rounded
    )
    with mixed_precision():
        transfer = model.transfer(phones, batch.plan, batch.heard, voice[:, 0], batch.quality)
    transfer, bits, spent = model.transfer_quantiser(transfer, sent, batch.quality, rounded)
    slots, quality = (
        (torch.arange(ticks // 2, device=sent.device) % frames).expand(count, -1),
        batch.quality[:, None].expand(-1, ticks // 2),
    )
    with mixed_precision():
        means, source = model.means(
            phones,
            batch.plan,
            transfer.repeat_interleave(frames, 1),
            slots,
            voice.expand(-1, ticks // 2, -1),
            quality,
        )
    mcep = _generation(ticks, analysis.delta_frames, means.device) @ means.reshape(count, 3 * ticks, -1)
    return Coded(
        mcep,
        source,
        model.transfer_quantiser.log_prices[batch.quality].exp() * bits * 100 / ticks,
        model.voice_quantiser.log_prices[batch.voice_quality].exp() * voice_bits,
        spent * 100 / ticks / sent.mean(1).clamp(min=_LEAST_SPOKEN),
        voice_spent,
        sent.mean(1) > _LEAST_SPOKEN,
    )


@torch.no_grad()
def aim_at_present_rates(model: AcousticNets, measured: Iterable[Batch], analysis: AnalysisSettings) -> None:
    """Make each rung's target what it spends now.

    A fixed decoder's tables may put the recipe's targets out of reach, and the price of a bit would rise without end.
    """
    targets = model.transfer_quantiser.targets
    totals, counts = torch.zeros_like(targets), torch.zeros_like(targets)
    for batch in measured:
        coded = reconstruct(model, batch, analysis, rounded=True)
        totals.index_add_(0, batch.quality, coded.transfer_rate * coded.speaking)
        counts.index_add_(0, batch.quality, coded.speaking.float())
    targets.copy_(torch.where(counts > 0, totals / counts, targets))


def distortions(mcep: Tensor, source: Tensor, batch: Batch, critic: Critic, alpha: float) -> dict[str, Tensor]:
    target, (pitch, voiced, periodicity) = batch.target[..., :-3], batch.target[..., -3:].unbind(2)
    orders, bins = (torch.arange(size, device=mcep.device) for size in (mcep.shape[2], _BINS))
    cosines = torch.cos(orders[:, None] * (bins + 0.5) * torch.pi / _BINS)
    made, wanted = (_FLOOR + functional.softplus(c @ cosines - _FLOOR) for c in (mcep, target))
    spoken = (batch.true_phones != PAUSE).float()
    weight = (0.25 + 0.75 * torch.sigmoid(wanted.amax(2) + 2)) * (0.15 + 0.85 * spoken)
    bands = torch.linspace(1.4, 0.6, _BINS, device=mcep.device)
    widths = (1 - alpha**2) / (1 + 2 * alpha * cosines[1] + alpha**2)  # of the warped bins, in hertz

    def mean(values: Tensor, weights: Tensor) -> Tensor:
        return (values * weights).mean()

    def spread(c: Tensor) -> Tensor:
        share = (spoken / (spoken.sum(1, keepdim=True) + 1))[..., None]
        return (((c - (c * share).sum(1, keepdim=True)) ** 2 * share).sum(1) + 1e-4).sqrt()

    def offset(spectra: Tensor) -> Tensor:
        """The long-term spectrum, which carries much of the voice."""
        return torch.log((torch.exp(spectra.clamp(max=5)) * spoken[..., None]).mean(1) + 1e-3)

    with mixed_precision():
        logits, seen = critic(mcep)
        with torch.no_grad():
            _, expected = critic(target)
    missed = (batch.plan[..., PITCH_COLUMN] + source[..., 0] / 4 - pitch) * 6  # semitones
    named = functional.cross_entropy(logits.transpose(1, 2), batch.true_phones, reduction="none")
    roots = [torch.exp(0.5 * spectra.clamp(max=5)) for spectra in (made, wanted)]
    powers = [(root**4 * widths).mean(2) for root in roots]
    return {
        "spectrum": mean((functional.smooth_l1_loss(made, wanted, reduction="none", beta=0.5) * bands).mean(2), weight),
        "peaks": 2.5 * ((roots[0] - roots[1]) ** 2).mean(),
        "amplitude": 0.25 * ((roots[0] ** 2 - roots[1] ** 2).abs() * bands).mean(),
        "power": 0.2 * mean((powers[0].log() - powers[1].log()).abs() / 2, powers[1].clamp(max=3).sqrt()),
        "long term": 0.35 * (offset(made) - offset(wanted)).abs().mean(),
        "variance": 0.25 * (spread(mcep) / spread(target)).log().abs().mean(),
        "critic": 0.45 * mean(((seen - expected) ** 2).mean(2), spoken[:, ::2] + 0.1),
        "phones": 0.045 * mean(named, spoken),
        "pitch": 0.07 * mean(torch.log1p(missed**2 / 0.5), voiced * periodicity * weight),
        "voicing": 0.12
        * mean(functional.binary_cross_entropy_with_logits(3 * source[..., 1], voiced, reduction="none"), weight),
        "periodicity": 0.15 * mean((source[..., 2] - periodicity).abs(), voiced * weight),
    }


def train_acoustic_model(work: Work, recipe: Recipe, phones: Sequence[str], voiced: Sequence[bool]) -> AcousticNets:
    assert recipe.voice
    codec, settings, schedule = recipe.codec, recipe.voice, recipe.voice.schedule
    examples = Examples(work.shards, recipe, voiced, schedule)
    torch.manual_seed(0)
    critic = Critic(len(voiced), examples.moments, settings.critic_width, settings.critic_blocks)
    model = AcousticNets(codec, settings, len(voiced), examples.moments)
    if recipe.start_from:
        model.start_from(load_model(recipe.start_from), phones)
    if recipe.keep_decoder:
        model.keep_decoder_of(load_model(recipe.start_from))
    critic, model = critic.to(device()), model.to(device())

    def draw(rng: np.random.Generator) -> Batch:
        return examples.batch(int(rng.choice(_SEGMENTS)) * codec.qualities[0].segment_ticks, schedule.batch_s, rng)

    def critic_loss(batch: Batch, _: float) -> tuple[Tensor, dict[str, Tensor]]:
        mcep = batch.target[..., :-HEARD_EXTRAS]
        with mixed_precision():
            logits, _seen = critic(mcep + 0.3 * critic.spread * torch.randn_like(mcep))
        return phone_loss(logits, batch.true_phones, 1)

    def loss(batch: Batch, progress: float) -> tuple[Tensor, dict[str, Tensor]]:
        coded = reconstruct(model, batch, codec.analysis, recipe.keep_decoder or progress >= _ROUNDED_FROM)
        price = coded.transfer_price
        model.transfer_quantiser.steer(batch.quality, coded.transfer_rate, coded.speaking)
        if not recipe.keep_decoder:  # the voice's bits are then fixed too
            price = price + coded.voice_price
            model.voice_quantiser.steer(batch.voice_quality, coded.voice_bits)
        terms = distortions(coded.mcep, coded.source, batch, critic, codec.analysis.alpha) | {"bits": price.mean()}
        terms |= {name: settings.critic_weight * terms[name] for name in ("critic", "phones")}
        return torch.stack(list(terms.values())).sum(), terms

    fit(work, "critic", critic, optimisers_for(critic, _CRITIC_LEARNING_RATE), draw, critic_loss, settings.critic_steps)
    critic.requires_grad_(False)
    if recipe.keep_decoder:
        aim_at_present_rates(model, batches(draw, range(_MEASURED_BATCHES)), codec.analysis)
    fit(work, "voice", model, optimisers_for(model, schedule.learning_rate), draw, loss, schedule.steps)
    return model.cpu()
