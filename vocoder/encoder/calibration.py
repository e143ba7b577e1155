"""The constants of confidence, for each kind of model. `python -m experiments confidence --calibrate` fits them.

They are fitted on the tuning sets, and never to a judge's verdict on decoded speech. `experiments/_calibration.py`
gives each one's target. `hybrid` shares `world`'s values for words.
"""

from dataclasses import dataclass

from vocoder.model.model import Model


@dataclass(frozen=True)
class Calibration:
    score_scale: float  # multiplies the scores before the softmax, since Gaussian scores are overconfident
    weights: tuple[float, ...]  # of a logistic regression from `confidence.signals` to a wrong phone
    mended_per_doubling: float  # the share of wrong phones that transfer vectors correct, for each doubling of the rate
    doubtful_risk: float = 0.2  # at which a word of three phones is as likely as not to have a wrong one
    low_confidence: float = 0.75  # under which `encode` warns
    # Of a logistic regression from `Evidence` to a wrong word.
    word_weights: tuple[float, ...] = (-3.2, 0.39, 0.11, 1.32, 0.86)
    doubtful_word_risk: float = 0.16  # above which a word of the usual length is doubted
    # These two are above the fitted 8: the scorer was trained on recordings made like those of the tuning digits.
    rival_lead: float = 11.0  # the log likelihood by which a confusable word must win, to dispute the text's
    letter_lead: float = 9.0  # the same for a letter, since letters' names sound alike


CALIBRATIONS = {
    # Most of classic's phones are wrong, so its threshold for doubt is high. Its rate of correction is an estimate.
    "classic": Calibration(
        0.6, (0.65, -3.35, 0.4), 0.1, doubtful_risk=0.65, low_confidence=0.3, rival_lead=30.0, letter_lead=40.0
    ),
    "hybrid": Calibration(1.0, (-0.01, -2.8, 0.62), 0.319),
    "world": Calibration(1.0, (-1.81, -1.69, 1.0), 0.35),
}


def calibration_of(model: Model) -> Calibration:
    return CALIBRATIONS.get(model.codec.kind, CALIBRATIONS["hybrid"])
