"""What `python -m experiments confidence --calibrate` measures for each kind of model."""

from dataclasses import dataclass

from vocoder.model.model import Model


@dataclass(frozen=True)
class Calibration:
    score_scale: float  # on the scores, before they become posteriors; Gaussians of overlapping frames are too sure
    weights: tuple[float, ...]  # of a logistic regression from `confidence.signals` to a wrong phone
    mended_per_doubling: float  # of clear phones that were sent wrong, for each doubling of the lowest quality's rate
    doubtful_risk: float = 0.2  # at which a word of three phones is as likely as not to have a wrong one
    low_confidence: float = 0.75  # under which `encode` warns
    word_weights: tuple[float, ...] = (-2.68, 0.43, 0.09, 1.15, 0.65)  # the same, from `Evidence` to a wrong word
    doubtful_word_risk: float = 0.16  # for a word of the usual length
    rival_lead: float = 11.0  # in log likelihood, at which a rival disputes a word
    letter_lead: float = 9.0  # the same for a letter, whose name is often near to another's


CALIBRATIONS = {
    # Most of its phones are wrong, so it doubts only what is worse than usual. Too few are sure to measure mending.
    "classic": Calibration(
        0.6, (0.65, -3.35, 0.4), 0.1, doubtful_risk=0.65, low_confidence=0.3, rival_lead=30.0, letter_lead=40.0
    ),
    "hybrid": Calibration(1.0, (-2.31, -1.42, 1.71), 0.284),
    "world": Calibration(1.0, (-1.94, -1.36, 1.33), 0.326),
}


def calibration_of(model: Model) -> Calibration:
    return CALIBRATIONS.get(model.codec.kind, CALIBRATIONS["hybrid"])
