"""The world kind: a hybrid model whose automaton holds an n-gram for each language, side by side."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from vocoder.arrays import Rule, check_rules
from vocoder.hmm.viterbi import Network
from vocoder.message import PAUSE
from vocoder.model.hybrid.model import HybridModel
from vocoder.model.settings import CodecSettings

# What the search pays to change language in a pause. It is within the beam, so that a language which was pruned
# can come back, and above what one word can save, so that one odd word changes nothing.
CHANGE_BITS = 10.0
# A penalty on each phone of the general n-gram, which would otherwise win by accepting any recognition error.
GENERAL_BITS = 0.6


class WorldModel(HybridModel):
    FORMAT = 2
    STANDALONE_LIVE = True

    @cached_property
    def network(self) -> Network:
        """Speech may begin in any language. After each junction's phones comes an arc to each language's pause."""
        successors, bits, starts = self.arrays["successors"], self.syntax.tables.bits("phone"), self.arrays["starts"]
        wide = np.hstack([bits, np.empty((len(bits), len(starts)), np.float32)])
        bits, changes = np.hsplit(wide, [bits.shape[1]])
        bits[: [*starts, len(bits)][1]] += GENERAL_BITS
        changes[:] = bits[:, [PAUSE]] + np.float32(CHANGE_BITS)
        plain = Network.of_ngram(successors, bits, self.codec.states, self.encoder_arrays["stay"])
        return replace(
            plain,
            targets=np.hstack([plain.targets, np.tile(plain.targets[starts, PAUSE], (len(bits), 1))]),
            bits=wide,
            first=plain.targets[starts].ravel(),
            first_bits=bits[starts].ravel(),
        )

    @classmethod
    def codec_rules(cls, codec: CodecSettings) -> dict[str, bool]:
        return super().codec_rules(replace(codec, languages=())) | {
            "a world model has 1 to 32 codec.languages": 1 <= len(codec.languages) <= 32
        }

    def check(self) -> None:
        super().check()
        rule = Rule("u", (len(self.codec.languages),), high=len(self.arrays["successors"]) - 1)
        check_rules(self.arrays, {"starts": rule}, others=True)
