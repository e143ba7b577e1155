"""The comparison of Ling and Wang (2006), section 5, beside the MLSA filter, with automatic judges for listeners.

The speaker is the folder of WAV files that $VOCODER_ARCTIC names, or else the one of train.tsv with the most files.
Every system speaks the same 300 bit/s bitstream of recordings that are not in the inventory.
"""

import os
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import vocoder
from experiments._common import manifest, markdown
from vocoder.arrays import Indices, Samples
from vocoder.audio.write import wav_bytes
from vocoder.decoder.parser import Parser
from vocoder.decoder.trajectory import Trajectory
from vocoder.decoder.waveform.units.baselines import by_frame_costs, by_state_costs
from vocoder.decoder.waveform.units.selection import Targets, most_likely, most_likely_in_one_stage
from vocoder.decoder.waveform.units.synthesizer import UnitSynthesizer
from vocoder.evaluation import Coded, System, evaluate, original
from vocoder.evaluation.signals import RATE, load
from vocoder.message import TICK_SAMPLES
from vocoder.training.corpus.manifest import read_manifest
from vocoder.training.corpus.utterance import Utterance
from vocoder.voices.units import Inventory
from vocoder.voices.voice import Voice

Search = Callable[[Inventory, Targets], Indices]
SEARCHES: dict[str, Search] = {
    "STA_CF": by_state_costs,
    "FRM_CF": by_frame_costs,
    "ML_DP1": most_likely_in_one_stage,
    "ML_DP2_1": partial(most_likely, kept=1, join_cost=0),
    "ML_DP2_10": partial(most_likely, kept=10, join_cost=0),
    "ML_DP2_10 with a cost for joins, the default": most_likely,
}
INVENTORY_S, PASSAGES, PASSAGE_S = 600, 5, 11


def _speaker() -> tuple[str, list[Path]]:
    if folder := os.environ.get("VOCODER_ARCTIC"):
        return f"CMU ARCTIC's {Path(folder).name}", sorted(Path(folder).glob("*.wav"))
    utterances = read_manifest(manifest("train.tsv"))
    [(speaker, _)] = Counter(utterance.speaker for utterance in utterances).most_common(1)
    return f"Speaker {speaker} of train.tsv", sorted(each.file for each in utterances if each.speaker == speaker)


def _take(files: list[Path], seconds: float) -> list[Samples]:
    """Remove files from the list until they last this long, and return their samples."""
    taken: list[Samples] = []
    while sum(map(len, taken)) < seconds * RATE:
        if not files:
            sys.exit("This experiment needs 12 minutes of one speaker. Set VOCODER_ARCTIC to a folder of WAV files.")
        taken.append(load(files.pop(0)))
    return taken


def _by_units(data: bytes, voice: Voice, search: Search, steps: list[Indices]) -> Samples:
    """Speak a bitstream, and add to `steps` how far each unit lies from the one before it."""
    assert voice.inventory

    def choose(inventory: Inventory, targets: Targets) -> Indices:
        units = search(inventory, targets)
        steps.append(np.diff(units))
        return units

    parser, sounds = Parser(), []
    for packet in parser.push(data) + parser.flush():
        codec, trajectory = packet.model.codec, Trajectory(packet.model, voice.adaptation)
        for span in packet.message.spans:
            if span.phones:
                synthesizer = UnitSynthesizer(voice.inventory, codec)
                synthesizer.expect(span, np.arange(span.ticks * codec.frames_per_tick))
                sounds.append(synthesizer.speak_all(trajectory.push(span) + trajectory.flush(), choose))
            else:
                sounds.append(np.zeros(span.ticks * TICK_SAMPLES, np.float32))
    return np.concatenate(sounds)


def main() -> None:
    name, files = _speaker()
    voice = vocoder.enroll([(samples, RATE) for samples in _take(files, INVENTORY_S)], units=True)
    passages = [np.concatenate(_take(files, PASSAGE_S)) for _ in range(PASSAGES)]
    steps: dict[str, list[Indices]] = {system: [] for system in SEARCHES}
    decoders: dict[str, Callable[[bytes], Samples]] = {
        "MLSA without the voice": lambda data: vocoder.decode(data)[0],
        "MLSA": lambda data: vocoder.decode(data, voice=voice)[0],
    }
    decoders |= {key: partial(_by_units, voice=voice, search=SEARCHES[key], steps=steps[key]) for key in SEARCHES}
    spent_s = dict.fromkeys(decoders, 0.0)

    def run(system: str, samples: Samples) -> Coded:
        data, start = vocoder.encode(samples, RATE, voice=voice, effort="fast"), time.process_time()
        output = decoders[system](data)[: len(samples)]
        spent_s[system] += time.process_time() - start
        return Coded(output, RATE, None)

    warming = vocoder.encode(passages[0][:RATE], RATE, effort="fast")
    for system, decoder in decoders.items():  # kernels compile on their first call
        decoder(warming)
        steps.get(system, []).clear()
    with tempfile.TemporaryDirectory() as folder:
        utterances = [Utterance(Path(folder, f"{number}.wav"), name, "", "") for number in range(PASSAGES)]
        for utterance, samples in zip(utterances, passages, strict=True):
            utterance.file.write_bytes(wav_bytes(samples, RATE))
        systems = [original(), *(System(system, partial(run, system)) for system in decoders)]
        report = evaluate(utterances, systems, measures={"dwer", "similarity", "dnsmos"}, name=name)
    print(report.to_markdown())
    seconds, rows = sum(map(len, passages)) / RATE, []
    for system in decoders:
        shares = [f"{100 * np.mean(np.concatenate(steps[system]) == n):.0f}" if system in steps else "" for n in (1, 0)]
        rows.append([system, f"{spent_s[system] / seconds:.3f}", *shares])
    print(markdown(["System", "Core-seconds a second", "Units that follow on, %", "Units repeated, %"], rows))
