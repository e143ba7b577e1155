"""What the C encoder reads of a model with nets."""

from dataclasses import asdict

import numpy as np

from vocoder.encoder.calibration import calibration_of
from vocoder.encoder.words.evidence import USUAL_BITS, evidence_of
from vocoder.export.block import Entry, indices
from vocoder.export.nets import net_arrays
from vocoder.export.words import word_arrays
from vocoder.model.model import Model
from vocoder.model.world.model import CHANGE_BITS, GENERAL_BITS
from vocoder.nets.logmel import BANDS, WINDOW, mel_filterbank

_WINDOW_FRAMES = 416  # PV_MAX_KEYS in native/src/nets/attention.h


def encoder_arrays(model: Model) -> dict[str, Entry]:
    own, settings = model.encoder_arrays, model.encoder
    languages = range(len(model.syntax.starts))
    return {
        "encodes_for": np.frombuffer(model.fingerprint, np.uint8),
        "rates": own["rates"],
        "voice_share": float(settings.voice_share),
        "duration_lambdas": np.array(settings.duration_lambdas, float),
        **{f"pitch_lambdas.{n}": np.array(settings.pitch_lambdas_of(model.codec, n), float) for n in languages},
        **net_arrays("voice", own["voice_net"]),
        **net_arrays("transfer", own["transfer_net"]),
        **_scorer(model),
        **_search(model),
        **_calibration(model),
        **word_arrays(model),
    }


def _scorer(model: Model) -> dict[str, Entry]:
    """The layers are listed in the order in which they run, so those at the full rate come before the joining."""
    arrays = net_arrays("scorer", model.scorer_arrays()["scorer_net"])
    layers = [name for name in arrays if name.endswith((".fc1.bits", ".joining.bits"))]
    return arrays | {
        "scorer.full_rate_layers": [*layers, "scorer.joining.bits"].index("scorer.joining.bits"),
        "scorer.positions": np.asarray(arrays["scorer.positions"])[:_WINDOW_FRAMES],
        "filterbank": mel_filterbank(BANDS, WINDOW),
        "weighted_log_priors": model.encoder.prior_weight * model.encoder_arrays["log_priors"],
    }


def _search(model: Model) -> dict[str, Entry]:
    settings = model.encoder.search
    return {
        **{f"search.{name}": float(getattr(settings, name)) for name in ("bit_cost", "phone_cost", "beam")},
        "search.most_tokens": settings.most_tokens,
        "search.general_bits": GENERAL_BITS,
        "search.change_bits": CHANGE_BITS,
        "search.phones": indices(model.network.phones),
        "stay": model.encoder_arrays["stay"],
    }


def _calibration(model: Model) -> dict[str, Entry]:
    """Of the evidence about a sender's word, only the last two parts vary. The rest are folded into one weight."""
    calibration = calibration_of(model)
    *fixed, entropy, mismatch = calibration.word_weights
    usual = evidence_of(1.0, USUAL_BITS, np.zeros((1, 1, 1), np.float32), 0.0)[: len(fixed)]
    values = asdict(calibration) | {"word_weights": (np.dot(fixed, usual), entropy, mismatch)}
    return {f"calibration.{name}": np.array(value, float) for name, value in values.items()}
