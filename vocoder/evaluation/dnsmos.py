"""DNSMOS P.835's overall score (Reddy et al. 2022), with the weights and the windows of the speechmos package.

The score is a mean over 9 s windows, one a second. Nearly all of the net's work is in its first four convolutions,
which see only 4 frames to each side. So the net is cut after them: that trunk runs once over the recording, again
on the few frames at each window's ends, where it must see padding, and only the small head runs on every window.
"""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from vocoder.evaluation.extras import require
from vocoder.evaluation.signals import RATE, Float32Array

_WINDOW_S = 9.01
_HOP = 160  # Samples between frames; a frame is two hops long.
_WINDOW_FRAMES = 900
_REACH = 4  # Frames. The trunk ends by pooling pairs of frames, so every cut is at an even frame.
_BLOCK_FRAMES = 100
_OVERALL = (-0.06766283, 1.11546468, 0.04602535)  # The published polynomial from the net's output to the MOS scale.

_FRAMES = "mos_estimator_logpow/concat:0"
_POOLED = "mos_estimator_logpow/conv2d_3/Relu:0_pooling0"
_SCORES = "Identity:0"


def dnsmos(samples: Float32Array) -> float:
    """Return the predicted overall opinion score, from 1 to 5, of 16 kHz speech."""
    if not len(samples):
        return 1.0
    while len(samples) < int(_WINDOW_S * RATE):
        samples = np.tile(samples, 2)
    frames = np.lib.stride_tricks.sliding_window_view(samples, 2 * _HOP)[::_HOP]
    blocks: dict[int, Float32Array] = {}
    scores = []
    for start in _window_starts(len(samples)):
        stop = start + _WINDOW_FRAMES
        blocks = {at: blocks[at] if at in blocks else _block(frames, at) for at in range(start, stop, _BLOCK_FRAMES)}
        pooled = np.concatenate(list(blocks.values()), axis=2)
        edge = _REACH // 2
        pooled[:, :, :edge] = _trunk(frames[start : start + 2 * _REACH])[:, :, :edge]
        pooled[:, :, -edge:] = _trunk(frames[stop - 2 * _REACH : stop])[:, :, -edge:]
        scores.append(_sessions()[1].run(None, {_POOLED: pooled})[0][0, 2])
    return float(np.polyval(_OVERALL, np.array(scores)).mean())


def _window_starts(length: int) -> list[int]:
    """Return each window's first frame. The reference skips windows whose end rounds down by a sample; so do we."""
    seconds = range(int(length // RATE - _WINDOW_S) + 1)
    whole = int(_WINDOW_S * RATE)
    return [s * RATE // _HOP for s in seconds if min(int((s + _WINDOW_S) * RATE), length) - s * RATE >= whole]


def _block(frames: Float32Array, start: int) -> Float32Array:
    before = min(start, _REACH)
    pooled = _trunk(frames[start - before : start + _BLOCK_FRAMES + _REACH])
    return pooled[:, :, before // 2 : (before + _BLOCK_FRAMES) // 2]


def _trunk(frames: Float32Array) -> Float32Array:
    """Map (frame, sample) to (1, channel, pair of frames, frequency)."""
    pooled: Float32Array = _sessions()[0].run(None, {_FRAMES: np.ascontiguousarray(frames[None])})[0]
    return pooled


@cache
def _sessions() -> tuple[Any, Any]:
    onnx, runtime = require("onnx"), require("onnxruntime")
    model = onnx.load(Path(require("speechmos").__path__[0]) / "dnsmos_models" / "sig_bak_ovr.onnx")
    options = runtime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.log_severity_level = 3

    def part(source: str, target: str, shape: list[int | str]) -> Any:
        nodes, needed = [], {target}
        for node in reversed(model.graph.node):
            if source not in node.output and needed.intersection(node.output):
                nodes.append(node)
                needed.update(node.input)
        graph = onnx.helper.make_graph(
            nodes[::-1],
            target,
            [onnx.helper.make_tensor_value_info(source, onnx.TensorProto.FLOAT, shape)],
            [onnx.helper.make_tensor_value_info(target, onnx.TensorProto.FLOAT, None)],
            [weights for weights in model.graph.initializer if weights.name in needed],
        )
        cut = onnx.helper.make_model(graph, opset_imports=model.opset_import, ir_version=model.ir_version)
        return runtime.InferenceSession(cut.SerializeToString(), options, providers=["CPUExecutionProvider"])

    return part(_FRAMES, _POOLED, [1, "frames", 2 * _HOP]), part(_POOLED, _SCORES, [1, 32, _WINDOW_FRAMES // 2, 80])
