"""ONNX Runtime: on one thread, and with its telemetry off."""

import os
from pathlib import Path

from vocoder.arrays import Array
from vocoder.errors import ModelError


class Net:
    """Safe to call from several threads at once."""

    def __init__(self, graph: Array | Path, in_place: bool = False) -> None:
        """`in_place` leaves a file's weights mapped and unpacked: slower by a little, but shared and quick to load."""
        os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")  # read when it is imported
        import onnxruntime

        onnxruntime.disable_telemetry_events()
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.log_severity_level = 4
        options.enable_mem_pattern = False  # it would keep a plan for every length seen
        if in_place:
            options.add_session_config_entry("session.disable_prepacking", "1")
            # In the order written. Otherwise it makes every layer's position keys first, and holds them all.
            options.execution_order = onnxruntime.ExecutionOrder.PRIORITY_BASED
        source = graph if isinstance(graph, Path) else graph.tobytes()
        try:
            self._session = onnxruntime.InferenceSession(source, options, ["CPUExecutionProvider"])
        except Exception as error:  # its errors have no root of their own
            raise ModelError("A net in the model cannot be loaded. Copy or train the model again.") from error
        self._session.disable_fallback()
        self._names = [entry.name for entry in self._session.get_inputs()]

    def __call__(self, *inputs: Array) -> list[Array]:
        """Run one example, given and returned without a batch axis."""
        try:
            outputs = self._session.run(None, {name: x[None] for name, x in zip(self._names, inputs, strict=True)})
        except Exception as error:
            raise ModelError("A net in the model does not fit its settings. Copy or train the model again.") from error
        return [output[0] for output in outputs]
