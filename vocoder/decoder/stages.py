"""From parsed packets to the frames that the decoder would speak, with the stages that led to them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from vocoder.arrays import Array
from vocoder.blas import one_blas_thread
from vocoder.decoder.frames import Break, SpeechFrames, frames_of
from vocoder.decoder.parser import Parsed
from vocoder.decoder.trajectory import Trajectory
from vocoder.dsp.analysis import Features
from vocoder.dsp.mlsa import SILENT_C0
from vocoder.errors import OptionError
from vocoder.message import PAUSE_NAME, Span
from vocoder.model.catalogue import name_of
from vocoder.model.generation import without_transfer
from vocoder.model.model import Model
from vocoder.model.protocols import Prediction


class _WatchedTrajectory(Trajectory):
    """Keeps the newest Gaussians and states, which reach to the end of the latest span."""

    dynamic_features = True

    def _predict(self, first_tick: int) -> Prediction:
        self.predicted = super()._predict(first_tick)
        if not self.dynamic_features:  # With no weight on Δ and ΔΔ, MLPG returns the static means.
            precisions = self.predicted.precisions.copy()
            precisions[:, self._codec.analysis.coefficients :] = 0
            self.predicted = replace(self.predicted, precisions=precisions)
        self.states = self._model.acoustic_model.states(self._spans)
        return self.predicted


def _runs(packets: Sequence[Parsed]) -> Iterator[list[Parsed]]:
    """Yield the packets that the decoder speaks without starting afresh."""
    run: list[Parsed] = []
    for packet in packets:
        if run and (run[-1].last or not packet.follows):
            yield run
            run = []
        run.append(packet)
    yield run


class _Recorder:
    """Fills the arrays of a whole bitstream, which begin as digital silence."""

    def __init__(self, model: Model, ticks: int, adaptation: bool, dynamic_features: bool) -> None:
        self._scale, self._adaptation, self._dynamic = model.codec.frames_per_tick, adaptation, dynamic_features
        count, size = ticks * self._scale, model.codec.analysis.coefficients
        self.features = Features(*(np.zeros(shape, np.float32) for shape in ((count, size), count, count)))
        self.features.mcep[:, 0] = SILENT_C0
        self.stages: dict[str, Array] = {
            "phonemes": np.full(count, PAUSE_NAME, object),
            "states": np.full(count, -1),
            "transfer_vectors": np.zeros((count, model.acoustic_model.transfer_size), np.float32),
            "means": np.zeros((count, 3 * size), np.float32),
            "precisions": np.zeros((count, 3 * size), np.float32),
        }
        self.breaks: list[Break] = []
        self._given = self._end = 0  # frames: that the trajectory has given, and to the end of the latest span

    def add(self, run: list[Parsed], fades: bool) -> None:
        first, model = run[0], run[0].model
        self._skip(first.lost_ticks)
        self._break()
        trajectory = _WatchedTrajectory(model, standalone=first.standalone)
        trajectory.dynamic_features = self._dynamic
        for span in (span for packet in run for span in packet.message.spans):
            if span.phones:
                self._speak(model, trajectory, span if self._adaptation else _unadapted(model, span))
            else:
                self._give(trajectory.flush())
                self._skip(span.ticks)
        self._give(held := trajectory.flush())
        self._break(run[-1].message.trim, len(held) * (fades and not run[-1].last))

    def _speak(self, model: Model, trajectory: _WatchedTrajectory, span: Span) -> None:
        own = slice(self._end, self._end + span.ticks * self._scale)
        frames, self._end = trajectory.push(span), own.stop
        names = np.array(model.phones)[list(span.phones)]
        self.stages["phonemes"][own] = np.repeat(names, np.array(span.durations) * self._scale)
        self.stages["transfer_vectors"][own] = model.acoustic_model.transfer_by_frame(span)
        newest = vars(trajectory.predicted) | {"states": trajectory.states}
        for name in ("states", "means", "precisions"):  # Frames that were held back are generated again.
            self.stages[name][self._given : self._end] = newest[name][self._given - self._end :]
        self._give(frames)

    def _give(self, frames: Features) -> None:
        place = self.features[self._given : self._given + len(frames)]
        place.mcep[:], place.f0_hz[:], place.periodicity[:] = frames.mcep, frames.f0_hz, frames.periodicity
        self._given += len(frames)

    def _skip(self, ticks: int) -> None:
        self._given = self._end = self._end + ticks * self._scale

    def _break(self, trim: int = 0, fading_frames: int = 0) -> None:
        if self._end > (self.breaks[-1].frame if self.breaks else 0):
            self.breaks.append(Break(self._end, trim, fading_frames))


def _unadapted(model: Model, span: Span) -> Span:
    return replace(without_transfer(span), voice_quality=0, voice=(0,) * model.codec.voice_sizes[0])


@one_blas_thread()
def generated_frames(packets: Sequence[Parsed], adaptation: bool, dynamic_features: bool) -> SpeechFrames:
    if not packets:
        raise OptionError("No speech is queued. Ask for the frames after `finish`, and before `blocks`.")
    model = packets[0].model
    for other in (packet.model for packet in packets if packet.model.codec.analysis != model.codec.analysis):
        raise OptionError(
            f"The bitstream has messages of '{name_of(model.id)}' and '{name_of(other.id)}', whose frames differ in "
            "size. Give one message at a time: vocoder.messages separates them."
        )
    ticks = sum(packet.lost_ticks + sum(span.ticks for span in packet.message.spans) for packet in packets)
    recorder, runs = _Recorder(model, ticks, adaptation, dynamic_features), list(_runs(packets))
    for run, after in zip(runs, [*runs[1:], None], strict=True):
        recorder.add(run, after is not None and after[0].fades_before)
    stages = recorder.stages | {"phonemes": recorder.stages["phonemes"].astype(str)}
    return frames_of(recorder.features, model.codec.analysis, recorder.breaks, **stages)
