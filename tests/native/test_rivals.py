"""The transfer net's input of rival phones, in a model where it outweighs the others."""

from dataclasses import replace

import numpy as np
import onnx
from onnx import helper, numpy_helper

from native.test_encoder import CLIP, clip_with, pvenc, python, spans
from vocoder.export import exported
from vocoder.model.catalogue import load_model
from vocoder.quantize.scalar import unzigzag


def with_strong_rivals(model):
    """Add large random weights on the rivals to the first layer, in place of any that the net has."""
    net, phones = onnx.load_from_string(model.encoder_arrays["transfer_net"].tobytes()), len(model.phones)
    graph = net.graph
    if "rivals" not in [each.name for each in graph.input]:
        graph.input.append(helper.make_tensor_value_info("rivals", onnx.TensorProto.FLOAT, [1, None, phones]))
    width = next(each.dims[0] for each in graph.initializer if each.name.startswith("first.bias"))
    weights = np.random.default_rng(0).normal(0, 60, (2 * phones, width)).astype(np.float32)
    constants = {"onnx::weights": weights, "onnx::shape": np.array([1, -1, 2 * phones], np.int64)}
    graph.initializer.extend(numpy_helper.from_array(value, name) for name, value in constants.items())

    named = {node.name: node for node in graph.node}
    embedded = named["/blocks.0/Pad"].input[0]
    at = next(i for i, node in enumerate(graph.node) if embedded in node.output)
    graph.node[at].output[0] = "replaced"
    added = [
        helper.make_node("Reshape", ["rivals", "onnx::shape"], ["pairs"]),
        helper.make_node("MatMul", ["pairs", "onnx::weights"], ["weighed"], "/rivals/Strong"),
        helper.make_node("Add", [named["/first/Add"].output[0], "weighed"], [embedded]),
    ]
    for offset, node in enumerate(added, 1):
        graph.node.insert(at + offset, node)
    changed = {"transfer_net": np.frombuffer(net.SerializeToString(), np.uint8)}
    return replace(model, encoder_arrays={**model.encoder_arrays, **changed})


def correlation(*bitstreams):
    first, second = (unzigzag(np.array(spans(data)[0].transfer)) for data in bitstreams)
    common = tuple(map(slice, np.minimum(first.shape, second.shape)))
    return np.corrcoef(first[common].ravel(), second[common].ravel())[0, 1]


def test_rivals_move_the_transfer_vectors_as_in_python(tmp_path):
    model = with_strong_rivals(load_model("world"))
    (tmp_path / "model.pvm").write_bytes(exported(model))
    expected, _ = python(CLIP, model=model, bitrate=600)
    ours = pvenc(CLIP, "--model", tmp_path / "model.pvm", "--bitrate", "600").stdout
    assert correlation(ours, expected) > 0.8 > correlation(clip_with("--bitrate", "600").stdout, expected)
