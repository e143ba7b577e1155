"""The state scorer: Whisper's encoder, fine-tuned to name the HMM state of every tick."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from vocoder.model.catalogue import load_model
from vocoder.model.model import Model
from vocoder.model.phones import nearest_phones
from vocoder.nets.scorer import POSITIONS
from vocoder.training.corpus.augment import Surroundings
from vocoder.training.jobs.work import Work
from vocoder.training.nets import warm_start
from vocoder.training.nets.draws import Draws
from vocoder.training.nets.fit import device, fit, mixed_precision
from vocoder.training.nets.pretrained import loading
from vocoder.training.nets.scorer_examples import ScorerBatch, ScorerExamples, masked
from vocoder.training.nets.sequence_loss import SequenceLoss
from vocoder.training.recipe import Recipe


class Scorer(nn.Module):
    """(batch, tick, band) to (batch, tick, state) logits. Each of Whisper's 20 ms frames names two ticks.

    The layers above `full_rate_layers` see pairs of frames, at half the cost. What they add is given to both frames of
    a pair, which keep their own detail (Kim et al. 2022, Squeezeformer).
    """

    def __init__(self, pretrained: str, states: int, full_rate_layers: int | None = None) -> None:
        from transformers import WhisperModel

        super().__init__()
        with loading(pretrained):
            whisper = WhisperModel.from_pretrained(pretrained, use_safetensors=True, dtype=torch.float32).encoder
        self.convolutions = nn.ModuleList(_unrolled(conv) for conv in (whisper.conv1, whisper.conv2))
        self.positions = nn.Parameter(whisper.embed_positions.weight[:POSITIONS].clone(), requires_grad=False)
        self.layers, self.norm = whisper.layers, whisper.layer_norm
        self.heads, width = whisper.config.encoder_attention_heads, whisper.config.d_model
        self.full_rate_layers = len(self.layers[:full_rate_layers])
        # From how a pair's frames differ into the upper layers, and back. At zero, a pair is its mean.
        self.joining, self.parting = nn.Linear(width, width, bias=False), nn.Linear(width, width, bias=False)
        nn.init.zeros_(self.joining.weight)
        nn.init.zeros_(self.parting.weight)
        self.output = nn.Linear(width, 2 * states)

    def forward(
        self, mel: Tensor, positions: Tensor, cache: Tensor | None = None, mask: Tensor | None = None
    ) -> tuple[Tensor, Tensor]:
        """`mel` begins with CONTEXT_TICKS more. `cache`, and the second result, hold each layer's keys and values.

        They hold a pair's twice, so that all layers have one for each frame.
        """
        x = mel
        for stride, convolution in enumerate(self.convolutions, 1):
            x = functional.pad(x, (0, 0, 0, 1))
            x = functional.gelu(convolution(torch.cat([x[:, :-2:stride], x[:, 1:-1:stride], x[:, 2::stride]], 2)))
        x, seen = self._through(range(self.full_rate_layers), x + self.positions[positions], cache, mask)
        if upper := range(self.full_rate_layers, len(self.layers)):
            padded = torch.cat([x, x[:, -1:]], 1)
            first, second = padded[:, :-1:2], padded[:, 1::2]
            mean, pair_of_frame = (first + second) / 2, torch.arange(x.shape[1], device=x.device) // 2
            pairs, kept = self._through(
                upper,
                mean + self.joining(second - first),
                None if cache is None else cache[:, :, :, ::2],
                None if mask is None else mask[..., ::2, ::2],
            )
            added, apart = pairs - mean, self.parting(pairs)
            x = x + torch.stack([added - apart, added + apart], 2).flatten(1, 2)[:, : x.shape[1]]
            seen += [each[:, :, pair_of_frame] for each in kept]
        logits = self.output(self.norm(x)).reshape(x.shape[0], -1, self.output.out_features // 2)
        return logits, torch.stack(seen, 1) if seen else x[:0]

    def _through(
        self, numbers: range, x: Tensor, cache: Tensor | None, mask: Tensor | None
    ) -> tuple[Tensor, list[Tensor]]:
        """Run some layers. With a cache, also return their keys and values."""
        seen = []
        for number in numbers:
            parts: dict[str, nn.Module] = dict(self.layers[number].named_modules())
            normal = parts["self_attn_layer_norm"](x)
            q, k, v = (
                parts[f"self_attn.{name}_proj"](normal).reshape(x.shape[0], x.shape[1], self.heads, -1).transpose(1, 2)
                for name in "qkv"
            )
            if cache is not None:
                seen += [k, v]
                k, v = torch.cat([cache[:, 2 * number], k], 2), torch.cat([cache[:, 2 * number + 1], v], 2)
            attended = _attention(q, k, v, mask).transpose(1, 2).flatten(2)
            x = x + parts["self_attn.out_proj"](attended)
            x = x + parts["fc2"](functional.gelu(parts["fc1"](parts["final_layer_norm"](x))))
        return x, seen

    def start_from(self, source: Model, phones: Sequence[str]) -> None:
        """Take another model's scorer. A new phone begins as a less likely copy of the nearest old one."""
        weights, states = warm_start.weights_of(source.scorer_arrays()["scorer_net"], self), source.codec.states
        columns = (np.array(nearest_phones(phones, source.phones))[:, None] * states + np.arange(states)).ravel()
        rows = np.concatenate([columns, columns + len(weights["output.bias"]) // 2])
        new = np.tile(np.repeat(~np.isin(phones, source.phones), states), 2)
        weights |= {"output.weight": weights["output.weight"][rows], "output.bias": weights["output.bias"][rows] - new}
        warm_start.load(self, weights)


def _attention(queries: Tensor, keys: Tensor, values: Tensor, mask: Tensor | None) -> Tensor:
    """Written out for a CPU, where in bfloat16 torch's fused attention makes a training step 40% slower."""
    if queries.is_cuda:
        return functional.scaled_dot_product_attention(
            queries, keys, values, None if mask is None else mask.contiguous()
        )
    scores = (queries * float(queries.shape[3]) ** -0.5) @ keys.transpose(2, 3)
    if mask is not None:
        scores = scores.masked_fill(~mask, -1e4)
    return torch.matmul(scores.softmax(3, dtype=scores.dtype), values)


def _unrolled(convolution: nn.Conv1d) -> nn.Linear:
    """Return the convolution as a product with three frames side by side, which 8-bit inference runs fastest."""
    linear = nn.Linear(3 * convolution.in_channels, convolution.out_channels)
    linear.weight, linear.bias = nn.Parameter(convolution.weight.transpose(1, 2).flatten(1).clone()), convolution.bias  # type: ignore[assignment]
    return linear


def phone_loss(logits: Tensor, labels: Tensor, states: int) -> tuple[Tensor, dict[str, Tensor]]:
    """Return the cross-entropy of the states, and the share of ticks whose phone is right."""
    loss = functional.cross_entropy(logits.float().flatten(0, 1), labels.flatten(), label_smoothing=0.02)
    return loss, {"loss": loss, "phones right": (logits.argmax(2) // states == labels // states).float().mean()}


def train_scorer(work: Work, recipe: Recipe, phones: Sequence[str], surroundings: Surroundings) -> Scorer:
    assert recipe.scorer
    torch.manual_seed(0)
    settings, states, schedule = recipe.scorer, recipe.codec.states, recipe.scorer.schedule
    net = Scorer(settings.pretrained, len(phones) * states, settings.full_rate_layers)
    draws = Draws(work.shards, ["audio"], schedule)
    sequence_loss = SequenceLoss((row.states for row in draws.rows), len(phones) * states, recipe.encoder).to(device())
    if recipe.start_from:
        net.start_from(load_model(recipe.start_from), phones)
    for frozen in (net.convolutions, net.layers[: settings.frozen_layers]):
        frozen.requires_grad_(False)
    tuned = [p for name, p in net.to(device()).named_parameters() if p.requires_grad and not name.startswith("output.")]
    groups: list[dict[str, Any]] = [
        {"params": tuned},
        {"params": list(net.output.parameters()), "lr": 5 * schedule.learning_rate},
    ]
    optimiser = torch.optim.AdamW(groups, schedule.learning_rate, betas=(0.9, 0.98), fused=True)

    def loss(batch: ScorerBatch, _: float) -> tuple[Tensor, dict[str, Tensor]]:
        mel, labels, positions, visible = batch
        with mixed_precision():
            logits, _cache = net(masked(mel.float()), positions, mask=visible)
        value, figures = phone_loss(logits, labels, states)
        if settings.sequence_weight:
            figures["sequence"] = sequence_loss(logits, labels)
            value = value + settings.sequence_weight * figures["sequence"]
        return value, figures

    start = [parameter.detach().clone() for parameter in tuned]
    examples = ScorerExamples(draws, recipe.codec, surroundings, settings)
    fit(work, "scorer", net, [optimiser], examples.batch, loss, schedule.steps)
    # Weights between the two ends keep what the start knew and the new speech did not show (Wortsman et al. 2022).
    with torch.no_grad():
        for parameter, before in zip(tuned, start, strict=True):
            parameter.lerp_(before, settings.start_share)
    return net.cpu()
