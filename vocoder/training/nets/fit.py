"""The loop that trains every net: a schedule, checkpoints, and gradients shared between processes."""

import gc
import os
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor, distributed, nn
from torch.utils.data import DataLoader, Dataset

from vocoder.cores import usable_cores
from vocoder.training.jobs.store import replacing
from vocoder.training.jobs.work import Work

Draw = Callable[[np.random.Generator], Any]  # makes a batch: a named tuple of tensors
Loss = Callable[[Any, float], tuple[Tensor, dict[str, Tensor]]]
_CHECKPOINT_S = 90
_WARM_UP, _DECAY = 0.02, 0.6  # shares of the steps


def device() -> torch.device:
    """Return this process's GPU, or the CPU where there is none."""
    if not torch.cuda.is_available():
        return torch.device("cpu")
    return torch.device("cuda", int(os.environ.get("LOCAL_RANK", 0)) % torch.cuda.device_count())


def mixed_precision() -> torch.autocast:
    """Use bfloat16 only where the processor has instructions for it: elsewhere it is many times slower."""
    if torch.cuda.is_available():
        return torch.autocast("cuda", torch.bfloat16, enabled=torch.cuda.is_bf16_supported(including_emulation=False))
    return torch.autocast("cpu", torch.bfloat16, enabled=bool(torch.cpu.get_capabilities().get("avx512_bf16")))


class _Steps(Dataset[tuple[int, Any]]):
    """Each step's seed for torch, and its batch."""

    def __init__(self, draw: Draw, rank: int) -> None:
        self._draw, self._rank = draw, rank

    def __getitem__(self, step: int) -> tuple[int, Any]:
        rng = np.random.default_rng([step, self._rank])
        return int(rng.integers(2**31)), self._draw(rng)


def batches(draw: Draw, steps: range, rank: int = 0) -> Iterator[Any]:
    """Yield each step's batch on the device. A GPU would wait for one core, so the spare cores draw ahead for it."""
    target = device()
    workers = usable_cores() // int(os.environ.get("LOCAL_WORLD_SIZE", 1)) - 1 if target.type == "cuda" else 0
    gc.collect()  # a forked worker would hang if it freed one of FFmpeg's objects, whose threads are not copied
    for seed, batch in DataLoader(_Steps(draw, rank), batch_size=None, sampler=steps, num_workers=max(workers, 0)):
        torch.manual_seed(seed)
        yield type(batch)(*(tensor.to(target) for tensor in batch))


def _share_gradients(net: nn.Module) -> None:
    """Average the processes' gradients, in one exchange. What a net keeps outside its weights follows rank 0."""
    learning = [parameter for parameter in net.parameters() if parameter.requires_grad]
    flat = torch.cat([(torch.zeros_like(p) if p.grad is None else p.grad).flatten() for p in learning])
    distributed.all_reduce(flat)
    flat /= distributed.get_world_size()
    for parameter, part in zip(learning, flat.split([p.numel() for p in learning]), strict=True):
        parameter.grad = torch.empty_like(parameter).copy_(part.view(parameter.shape))
    for buffer in net.buffers():
        distributed.broadcast(buffer, 0)


def fit(
    work: Work,
    name: str,
    net: nn.Module,
    optimisers: Sequence[torch.optim.Optimizer],
    draw: Draw,
    loss: Loss,
    steps: int,
) -> None:
    """Minimise `loss(draw(rng), share of the steps done)`, going on from the last checkpoint. `net` is on `device()`.

    A step's draws depend on its number alone, so an interrupted run sees the batches that a whole one would.
    """
    path, done = work.folder / name / "checkpoint.pt", 0
    peaks = [(group, group["lr"]) for optimiser in optimisers for group in optimiser.param_groups]
    if path.exists():
        stored = torch.load(path, map_location=device(), weights_only=True)
        net.load_state_dict(stored["net"])
        for optimiser, state in zip(optimisers, stored["optimisers"], strict=True):
            optimiser.load_state_dict(state)
        groups = (group for optimiser in optimisers for group in optimiser.param_groups)
        peaks, done = [(group, peak) for group, (_, peak) in zip(groups, peaks, strict=True)], stored["steps"]
    rank = distributed.get_rank() if distributed.is_initialized() else 0
    history: defaultdict[str, list[Tensor]] = defaultdict(list)
    saved = time.monotonic()
    net.train()
    left = range(done, steps)
    for step, batch in work.runner.progress(name, zip(left, batches(draw, left, rank), strict=True), len(left)):
        for group, peak in peaks:
            group["lr"] = peak * min(1, (step + 1) / (_WARM_UP * steps), 0.02 + (1 - step / steps) / _DECAY)
        net.zero_grad()
        value, figures = loss(batch, step / steps)
        value.backward()
        if distributed.is_initialized():
            _share_gradients(net)
        if torch.isfinite(nn.utils.clip_grad_norm_(net.parameters(), 1.0)):
            for optimiser in optimisers:
                optimiser.step()
        for key, figure in figures.items():
            history[key].append(figure.detach())
        if rank == 0 and (step + 1 == steps or time.monotonic() - saved > _CHECKPOINT_S):
            with replacing(path) as file:
                states = [optimiser.state_dict() for optimiser in optimisers]
                torch.save({"net": net.state_dict(), "optimisers": states, "steps": step + 1}, file)
            report = ", ".join(f"{key} {torch.stack(values).mean():.3f}" for key, values in history.items())
            work.runner.log(f"{name} {step + 1}/{steps}: {report}")
            history.clear()
            saved = time.monotonic()
    net.eval()
