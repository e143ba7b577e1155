"""The C encoder's tuned constants are copies of Python's, and must follow them."""

import re
from importlib import import_module

import pytest

from native.built import NATIVE
from vocoder.encoder import analysis
from vocoder.quantize import level

# Each C file's constants are in the Python module of its name, but for these.
MODULES = {
    "dsp/periods": "dsp.pitch",
    "encoder/acoustic": "model.hybrid.acoustic",
    "encoder/encoder": "encoder.sessions",
    "encoder/words/transcript": "encoder.words.aligning",
}
FILES = [*MODULES, "dsp/pitch", "dsp/background", "dsp/spectrum", "hmm/word_search", "quantize/durations"]
FILES += [f"encoder/{name}" for name in ("budget", "confidence", "message_packing", "notes", "packer", "recognised")]
FILES += [f"encoder/{name}" for name in ("recogniser", "segmentation", "span_quantiser", "spikes")]
FILES += [f"encoder/words/{name}" for name in ("checking", "following", "word_model")]

# Python's name for a constant, and how many of C's units its own unit is.
RENAMED = {
    "dsp/periods": {"LOWEST_HZ": ("F0_MIN_HZ", 1), "LEVEL_TICKS": ("LEVEL_S", 100)},
    "dsp/pitch": {"LEAST_VOICED_TICKS": ("LEAST_VOICED_S", 100)},
    "dsp/background": {"SIZE": ("FRAME_S", 16000), "SKIRT": ("SKIRT_BINS", 1)},
    "encoder/words/checking": {"NEIGHBOUR_TICKS": ("NEIGHBOUR_S", 100)},
    "encoder/words/following": {"CLOSING_TICKS": ("CLOSING_FRAMES", 1), "LOOP_PHONE_COST": ("PHONE_COST", 1)},
    "encoder/words/transcript": {
        name: (f"{name}_S", 100) for name in ("RIVAL_REACH", "SHORT_STAY", "LONGEST_CONTRADICTION")
    },
    "encoder/words/word_model": {"TICK_MEMORY": ("MEMORY", 1)},
}
ELSEWHERE = {"ANALYSIS_MARGIN": analysis._MARGIN_TICKS, "DEEPEST_C0": level._DEEPEST_C0}
ONLY_IN_C = {
    "PHONE_SIZE",
    "QUALITY_SIZE",
    "AHEAD",
    "BATCH",
    "SHORTEST",
    "LONGEST",
    "WIDTH",
    "TONE_REACH",
    "MARGIN",
    "SLOT_BITS",
    "FULL_SCALE",
    "SEARCHES",
    "PHONE_MEMORY",
}
CONSTANT = re.compile(r"\b([A-Z][A-Z_]+)(?: =\s+| \(?)(-?[\d.]+(?:e-?\d+)?)f?\)?(?=\s*(?:[,}\n]|/\*))")


@pytest.mark.parametrize("file", FILES)
def test_the_constants_of_a_c_file_are_pythons(file):
    module = import_module(f"vocoder.{MODULES.get(file, file.replace('/', '.'))}")
    pythons = ELSEWHERE | {name.lstrip("_"): value for name, value in vars(module).items()}
    pythons |= {name: pythons[own] * units for name, (own, units) in RENAMED.get(file, {}).items()}
    found = CONSTANT.findall((NATIVE / "src" / f"{file}.c").read_text())
    copies = {name: float(value) for name, value in found if name not in ONLY_IN_C}
    assert copies and copies == pytest.approx({name: pythons.get(name) for name in copies}, rel=2e-4)
