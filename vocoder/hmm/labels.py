"""A state sequence, whether recognised or aligned."""

from dataclasses import dataclass

import numpy as np

from vocoder.arrays import Indices


@dataclass(frozen=True)
class Labels:
    """Phones and how many frames each of their states lasts. Only a phone cut by an end has states of 0 frames."""

    phones: Indices  # (phone,)
    state_durations: Indices  # (phone, position)

    @staticmethod
    def of_frames(phones: Indices, positions: Indices, states: int) -> "Labels":
        """Return the labels of a path, given as each frame's phone and position within that phone."""
        onsets = np.concatenate([[True], (np.diff(positions) < 0) | (np.diff(phones) != 0)])
        cells = (np.cumsum(onsets) - 1) * states + positions
        durations = np.bincount(cells, minlength=int(onsets.sum()) * states).reshape(-1, states)
        return Labels(phones[onsets].astype(np.int64), durations)

    @staticmethod
    def of_states(frames: Indices, states: int) -> "Labels":
        """Return the labels of a path, given as phone × states + position at each frame."""
        return Labels.of_frames(frames // states, frames % states, states)

    @property
    def durations(self) -> Indices:
        return np.asarray(self.state_durations.sum(axis=1))
