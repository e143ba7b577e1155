"""The three nets of the hybrid acoustic model, and the quantiser between them.

`VoiceNet` and `TransferNet` run in the encoder. `MeansNet` is the decoder's.
"""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from vocoder.arrays import Array
from vocoder.model.model import Model
from vocoder.model.phones import nearest_phones
from vocoder.model.settings import CodecSettings
from vocoder.nets.inputs import HEARD_EXTRAS, PITCH_COLUMN, PLAN_SIZE
from vocoder.training.nets import warm_start
from vocoder.training.nets.layers import Block, paired
from vocoder.training.recipe import VoiceRecipe

_PHONE_SIZE = 40
_LEAST_LOG_PRICE = -12.0  # a rung that has no use for its bits must not get them for nothing
_STEERING = 0.3  # the most that a step moves the log prices, all rungs together
_AHEAD = 2  # frames that each block of the decoder's net looks ahead


class Scaled(nn.Module):
    """A net that knows the mean and the spread of what is heard."""

    centre: Tensor
    spread: Tensor

    def __init__(self, moments: Tensor) -> None:
        super().__init__()
        self.register_buffer("centre", moments[0].clone())
        self.register_buffer("spread", moments[1].clone())


class PhoneTable(nn.Module):
    """A vector for each phone in each language, at language × phones + phone: a shared one, and a small difference."""

    def __init__(self, phones: int, languages: int) -> None:
        super().__init__()
        self.weight = nn.Parameter(torch.randn(phones, _PHONE_SIZE))
        self.differences = nn.Parameter(torch.zeros(max(languages, 1), phones, _PHONE_SIZE))

    def forward(self, phones: Tensor) -> Tensor:
        return functional.embedding(phones, (self.weight + self.differences).flatten(0, 1))

    def merged(self) -> nn.Embedding:
        return nn.Embedding.from_pretrained((self.weight + self.differences).flatten(0, 1).detach())  # type: ignore[no-any-return]


class VoiceNet(Scaled):
    """From any ticks of speech, in any order, to one vector for the voice."""

    def __init__(self, codec: CodecSettings, phones: int, moments: Tensor) -> None:
        super().__init__(moments)
        heard, size = len(self.centre), max(codec.voice_sizes)
        self.phone, self.first = nn.Embedding(phones, 128), nn.Linear(heard, 128)
        self.each = nn.Sequential(nn.GELU(), nn.Linear(128, 192), nn.GELU())
        self.pooled = nn.Sequential(nn.Linear(192 + heard, 256), nn.GELU(), nn.Linear(256, size))
        self.direct = nn.Linear(heard, size)
        with torch.no_grad():
            self.phone.weight *= 0.4
            self.direct.weight *= 3

    def forward(self, phones: Tensor, heard: Tensor) -> Tensor:
        x = (heard - self.centre) / self.spread
        each = self.each(self.first(x) + self.phone(phones)).float().mean(1)
        voice: Tensor = self.pooled(torch.cat([each, x.mean(1)], 1)) + self.direct(x.mean(1))
        return voice.float()


class TransferNet(Scaled):
    """From what was heard and what the decoder knows, to each segment's transfer vector."""

    def __init__(self, codec: CodecSettings, recipe: VoiceRecipe, phones: int, moments: Tensor) -> None:
        super().__init__(moments)
        heard, voice, width = len(self.centre), max(codec.voice_sizes), recipe.width
        self.frames, stages = codec.qualities[0].segment_ticks // 2, codec.stages
        self.phone, self.quality = PhoneTable(phones, len(codec.languages)), nn.Embedding(len(codec.qualities), 16)
        self.first = nn.Linear(2 * (heard + 1 + _PHONE_SIZE + PLAN_SIZE) + voice + 16, width)
        self.blocks = nn.ModuleList(Block(width, recipe.hidden) for _ in range(recipe.analysis_blocks))
        self.norm, self.last = nn.LayerNorm(width), nn.Linear(self.frames * width, stages)

    def forward(self, phones: Tensor, plan: Tensor, heard: Tensor, voice: Tensor, quality: Tensor) -> Tensor:
        pitch_error = ((heard[..., -3] - plan[..., PITCH_COLUMN]) * heard[..., -2] * 4).clamp(-4, 4)
        ticks = torch.cat([(heard - self.centre) / self.spread, pitch_error[..., None], self.phone(phones), plan], 2)
        frames = paired(ticks)
        steady = torch.cat([voice, self.quality(quality)], 1)[:, None].expand(-1, frames.shape[1], -1)
        x = self.first(torch.cat([frames, steady], 2))
        for block in self.blocks:
            x = block(x)
        transfer: Tensor = self.last(self.norm(x).reshape(x.shape[0], -1, self.last.in_features))
        return transfer.float()


class MeansNet(Scaled):
    """From a message to each tick's static, Δ and ΔΔ means, its pitch correction, voicing and periodicity.

    `phones` and `plan` are given for each tick, the rest for each 20 ms frame. `slots` is the frame's place in its
    segment. The transfer vector and the voice also move the static means directly, as in Masuko et al. (1998).
    """

    def __init__(self, codec: CodecSettings, recipe: VoiceRecipe, phones: int, moments: Tensor) -> None:
        super().__init__(moments)
        self.size, voice, width = codec.analysis.coefficients, max(codec.voice_sizes), recipe.width
        self.frames, stages = codec.qualities[0].segment_ticks // 2, codec.stages
        self.phone, self.quality = PhoneTable(phones, len(codec.languages)), nn.Embedding(len(codec.qualities), 16)
        adaptation = self.frames * stages + voice
        self.first = nn.Linear(2 * (_PHONE_SIZE + PLAN_SIZE) + 16 + adaptation, width)
        self.blocks = nn.ModuleList(Block(width, recipe.hidden, _AHEAD, voice) for _ in range(recipe.blocks))
        self.norm, self.last = nn.LayerNorm(width), nn.Linear(width, 2 * (3 * self.size + HEARD_EXTRAS))
        self.shift = nn.Linear(adaptation, 2 * self.size, bias=False)
        with torch.no_grad():
            self.last.weight *= 0.2
            self.shift.weight *= 0.3

    def forward(
        self, phones: Tensor, plan: Tensor, transfer: Tensor, slots: Tensor, voice: Tensor, quality: Tensor
    ) -> tuple[Tensor, Tensor]:
        placed = (slots[..., None] == torch.arange(self.frames, device=slots.device)).float()[..., None] * transfer[
            :, :, None
        ]
        adaptation = torch.cat([placed.flatten(2), voice], 2)
        ticks = torch.cat([self.phone(phones), plan], 2)
        x = self.first(torch.cat([paired(ticks), self.quality(quality), adaptation], 2))
        for block in self.blocks:
            x = block(x, voice)
        out = self.last(self.norm(x)).float().reshape(x.shape[0], -1, 3 * self.size + HEARD_EXTRAS)
        static, dynamic, source = out.split([self.size, 2 * self.size, HEARD_EXTRAS], 2)
        static = static + self.shift(adaptation).float().reshape(x.shape[0], -1, self.size)
        centre, spread = self.centre[: self.size], self.spread[: self.size]
        return torch.cat([centre + spread * static, 0.3 * spread.repeat(2) * dynamic], 2), source


class Quantiser(nn.Module):
    """Rounds the first so many entries of vectors, with a gain for each rung of a ladder, and estimates their bits.

    Each rung's price of a bit is steered until it spends its target.
    """

    kept: Tensor
    targets: Tensor
    log_prices: Tensor
    table_bits: Tensor | None  # (rung, entry, activity, magnitude), where a decoder's tables are fixed

    def __init__(self, sizes: Sequence[int], targets: Sequence[float], price: float) -> None:
        super().__init__()
        entries, rungs = torch.arange(max(sizes)), torch.tensor(sizes)[:, None]
        self.register_buffer("kept", (entries < rungs).float())
        self.register_buffer("targets", torch.tensor(targets))
        self.register_buffer("log_prices", torch.log(price * (self.targets / self.targets.max() + 0.05) ** -0.7))
        self.register_buffer("table_bits", None, persistent=False)
        # These three are stored at a quarter of their size, so that they learn faster than the weights.
        self.log_gains = nn.Parameter((0.4 + 0.3 * torch.log((rungs + 1) / (entries + 2)).clamp(min=0)) / 4)
        self.log_scales = nn.Parameter(torch.full(self.kept.shape, -0.2))
        self.memory = nn.Parameter(torch.full((max(sizes),), 0.03))

    def gains(self) -> Tensor:
        return torch.exp(4 * self.log_gains)

    def predictor(self) -> Tensor:
        return torch.tanh(4 * self.memory)

    def forward(self, vectors: Tensor, sent: Tensor, rung: Tensor, rounded: bool) -> tuple[Tensor, Tensor, Tensor]:
        """Return (batch, segment, entry) as decoded, and each example's bits: a smooth estimate, and the true count."""
        gains, mask = self.gains()[rung][:, None], self.kept[rung][:, None] * sent[..., None]
        scaled, noise, predictor = vectors * gains, torch.rand_like(vectors) - 0.5, self.predictor()
        with torch.no_grad():
            symbols, errors, last = torch.zeros_like(scaled), torch.zeros_like(scaled), torch.zeros_like(scaled[:, 0])
            for i in range(scaled.shape[1]):
                residual = scaled[:, i] - predictor * last
                symbols[:, i] = residual.round()
                errors[:, i] = symbols[:, i] - residual if rounded else noise[:, i]
                last = (scaled[:, i] + errors[:, i]) * mask[:, i]
        decoded = (scaled + errors) * mask
        residuals = scaled - predictor * functional.pad(decoded, (0, 0, 1, -1))
        magnitudes = (symbols * mask).abs()
        smooth, true = (
            self._bits(values, magnitudes, rung) * mask for values in ((residuals + noise).abs(), magnitudes)
        )
        return decoded / gains, smooth.sum((1, 2)), true.sum((1, 2)).detach()

    def _bits(self, sizes: Tensor, magnitudes: Tensor, rung: Tensor) -> Tensor:
        """Price values by a learned logistic distribution, or else by the tables, drawn straight between integers."""
        if self.table_bits is None:
            scales = torch.exp(4 * self.log_scales)[rung][:, None]
            return -torch.log2(torch.sigmoid((0.5 - sizes) / scales) - torch.sigmoid((-0.5 - sizes) / scales) + 1e-6)
        _, entries, activities, count = self.table_bits.shape
        neighbours = functional.pad(magnitudes, (0, 0, 1, -1)) + functional.pad(magnitudes, (1, -1))
        row = (
            rung[:, None, None],
            torch.arange(entries, device=rung.device),
            neighbours.clamp(max=activities - 1).long(),
        )
        below = sizes.detach().floor().clamp(max=count - 2).long()
        return torch.lerp(self.table_bits[*row, below], self.table_bits[*row, below + 1], sizes - below)

    def fix_tables(self, bits: Array) -> None:
        """Pay what a decoder's (rung, entry, activity, symbol) tables charge. The two signs are averaged."""
        self.table_bits = torch.tensor(np.concatenate([bits[..., :1], (bits[..., 1::2] + bits[..., 2::2]) / 2], axis=3))

    def steer(self, rung: Tensor, spent: Tensor, counted: Tensor | bool = True) -> None:
        miss = ((spent - self.targets[rung]) / self.targets[rung].clamp(min=1)).clamp(-1, 1)
        self.log_prices.index_add_(0, rung, _STEERING / len(miss) * miss * counted).clamp_(min=_LEAST_LOG_PRICE)


class AcousticNets(nn.Module):
    def __init__(self, codec: CodecSettings, recipe: VoiceRecipe, phones: int, moments: Tensor) -> None:
        super().__init__()
        self.voice = VoiceNet(codec, phones, moments)
        self.transfer = TransferNet(codec, recipe, phones, moments)
        self.means = MeansNet(codec, recipe, phones, moments)
        self.voice_quantiser = Quantiser(codec.voice_sizes, recipe.voice_bits, 2e-5)
        self.transfer_quantiser = Quantiser([q.stages for q in codec.qualities], recipe.transfer_rates, 1e-4)

    def start_from(self, source: Model, phones: Sequence[str]) -> None:
        """Take another model's nets and gains. A new phone begins as a copy of the nearest old one."""
        graphs, nearest = {**source.arrays, **source.encoder_arrays}, nearest_phones(phones, source.phones)
        weights: dict[str, Array] = {}
        for name in ("voice", "transfer", "means"):
            own = warm_start.weights_of(graphs[f"{name}_net"], getattr(self, name))
            table = own["phone.weight"].reshape(-1, len(source.phones), own["phone.weight"].shape[1])[:, nearest]
            own["phone.weight"] = table[0]
            if name != "voice" and len(table) == len(self.means.phone.differences):
                own["phone.differences"] = table - table[0]
            weights |= {f"{name}.{key}": value for key, value in own.items()}
        weights |= {f"means.{key}": weights[f"transfer.{key}"] for key in ("centre", "spread")}
        for name in ("voice", "transfer"):
            weights[f"{name}_quantiser.log_gains"] = np.log(graphs[f"{name}_gains"]) / 4
        weights["transfer_quantiser.memory"] = np.arctanh(graphs["transfer_predictor"]) / 4
        warm_start.load(self, weights)

    def keep_decoder_of(self, source: Model) -> None:
        """After `start_from`: let only the transfer net learn, and pay for bits by that model's tables."""
        self.requires_grad_(False)
        self.transfer.requires_grad_(True)
        self.transfer_quantiser.fix_tables(source.syntax.tables.bits("transfer"))
