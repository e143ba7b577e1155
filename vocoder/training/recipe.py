"""Recipes: every size and setting of a training run, from a TOML file."""

import tomllib
from dataclasses import dataclass, field, replace
from math import ceil
from pathlib import Path
from typing import Any

from vocoder.charset import decode_text
from vocoder.errors import CorpusError, TextError
from vocoder.model.kinds import KINDS, kind_of
from vocoder.model.settings import CodecSettings, EncoderSettings
from vocoder.settings import from_plain

_FOLDER = Path(__file__).with_name("recipes")
REFINING = _FOLDER / "refine.toml"
TYINGS = ("shared", "tied-variance", "separate")


@dataclass(frozen=True)
class HmmRecipe:
    coefficients: int  # how many of the mel-cepstral coefficients the Gaussians model
    monophone_iterations: int
    triphone_iterations: int
    distributions: int  # the most leaves that a tying tree may have
    least_frames: int  # in a leaf
    mixtures: int  # Gaussians in a state
    variance_floor: float  # as a share of each feature's variance
    tying: str = "shared"  # one of TYINGS: variances follow the means' tree, a state's position, or their own tree
    mdl_weight: float = 0.0  # of the description length that a split must gain; at 0, any gain will do
    variance_mdl_weight: float | None = None  # in place of mdl_weight, for the variances' own tree
    monophone_shards: int = 0  # how many the monophones are trained on; 0 takes all
    mixture_iterations: int = 2  # after each Gaussian is added
    realign_mixtures: bool = True  # false keeps one alignment through those iterations, which is far quicker


@dataclass(frozen=True)
class TableRecipe:
    ngram_order: int
    ngram_contexts: int
    shape_bits: int  # of each phone's codebook of state durations
    shards: int  # how many are coded to count the symbols
    passes: int  # of coding with the last pass's counts
    language_contexts: dict[str, int] = field(default_factory=dict)  # in place of ngram_contexts, for some languages


@dataclass(frozen=True)
class CodebookRecipe:
    bits: int  # of each stage of a transfer vector
    segment_ticks: int  # of the training vectors; 0 takes one for each phoneme
    iterations: int  # of Lloyd's algorithm after each split
    voice_steps: tuple[float, ...]  # the quantiser's step at each quality of the voice
    shards: int = 0  # how many the codebooks are trained on; 0 takes all


@dataclass(frozen=True)
class Schedule:
    steps: int
    batch_s: float  # of speech in one step
    learning_rate: float
    corpus_weights: dict[str, float] = field(default_factory=dict)  # by manifest name; scales its share of the draws
    language_weights: dict[str, float] = field(default_factory=dict)  # likewise, by language, after the balancing
    balance: float = 0.0  # from 0, where every second of speech is as likely, to 1, where every speaker and language is


@dataclass(frozen=True)
class ScorerRecipe:
    pretrained: str  # a Whisper model's name on its hub, or a folder
    frozen_layers: int
    schedule: Schedule
    start_share: float = 0.0  # how far the trained layers are taken back toward those that they began as
    full_rate_layers: int | None = None  # the layers above these see 25 frames a second, and not 50
    live_share: float = 0.25  # of the batches are seen as live speech is: in blocks, each of which sees no later one
    sequence_weight: float = 0.0  # of the loss over phone sequences, beside that of each tick's state


@dataclass(frozen=True)
class VoiceRecipe:
    width: int
    hidden: int
    blocks: int
    analysis_blocks: int
    transfer_rates: tuple[float, ...]  # bits a second of speech, for each quality
    voice_bits: tuple[float, ...]  # for each quality of the voice
    critic_steps: int
    schedule: Schedule
    recognise_every_nth_shard: int = 1  # which are degraded and recognised, to learn from the scorer's own errors
    critic_width: int = 128
    critic_blocks: int = 3
    critic_weight: float = 1.0  # scales the critic's part of the loss


@dataclass(frozen=True)
class Recipe:
    shard_utterances: int
    codec: CodecSettings
    encoder: EncoderSettings
    hmm: HmmRecipe
    tables: TableRecipe
    codebooks: CodebookRecipe | None = None
    scorer: ScorerRecipe | None = None
    voice: VoiceRecipe | None = None
    start_from: str = ""  # a model, by name or path, whose nets are trained further
    refine: bool = False  # that model's scorer aligns the transcripts, and its n-grams are kept
    keep_decoder: bool = False  # when refining, only the encoder learns, so every receiver of that model still decodes
    most_passes: float = 0.0  # cuts each net's steps, so that it sees the corpus at most so many times; 0 for no limit

    @property
    def has_nets(self) -> bool:
        return kind_of(self.codec).HAS_NETS

    def for_corpus(self, seconds: float) -> "Recipe":
        """Return the recipe with no more steps than `most_passes` allows on so much speech."""
        if not (self.most_passes and self.scorer and self.voice):
            return self

        def cut(steps: int, schedule: Schedule) -> int:
            return min(steps, ceil(self.most_passes * seconds / schedule.batch_s))

        scorer, voice = (replace(s, steps=cut(s.steps, s)) for s in (self.scorer.schedule, self.voice.schedule))
        return replace(
            self,
            scorer=replace(self.scorer, schedule=scorer),
            voice=replace(self.voice, schedule=voice, critic_steps=cut(self.voice.critic_steps, voice)),
        )

    def __post_init__(self) -> None:
        codec, hmm, tables = self.codec, self.hmm, self.tables
        qualities, voices = len(codec.qualities), len(codec.voice_sizes)
        sizes = (self.shard_utterances, hmm.monophone_iterations, hmm.mixtures, tables.shards, tables.passes)
        contexts = [tables.language_contexts.get(each.name, tables.ngram_contexts) for each in codec.languages]
        checks = kind_of(codec).codec_rules(codec) | {
            "encoder.duration_lambdas and pitch_lambdas need one entry for each quality": (
                len(self.encoder.duration_lambdas) == len(self.encoder.pitch_lambdas) == qualities
            ),
            "shard_utterances, hmm.monophone_iterations, hmm.mixtures, tables.shards and tables.passes start at 1": all(
                sizes
            ),
            "hmm.coefficients must be from 2 to the analysis's": 2 <= hmm.coefficients <= codec.analysis.coefficients,
            "hmm.variance_floor must be above 0": hmm.variance_floor > 0,
            f"hmm.tying must be one of {', '.join(TYINGS)}": hmm.tying in TYINGS,
            "hmm's MDL weights cannot be negative": min(hmm.mdl_weight, hmm.variance_mdl_weight or 0) >= 0,
            "tables.ngram_order must be from 2 to 8": 2 <= tables.ngram_order <= 8,
            "tables.ngram_contexts must be at most 60000 in all": max(tables.ngram_contexts, sum(contexts)) <= 60000,
            "refine needs a start_from with nets": not self.refine or (bool(self.start_from) and self.has_nets),
            "keep_decoder needs refine": self.refine or not self.keep_decoder,
            "most_passes cannot be negative": self.most_passes >= 0,
            "tables.shape_bits must be at most 8": tables.shape_bits <= 8,
        }
        if not self.has_nets:
            checks |= {
                "classic needs [codebooks], with 1 to 12 bits and one voice step for each voice size": (
                    self.codebooks is not None
                    and 1 <= self.codebooks.bits <= 12
                    and len(self.codebooks.voice_steps) == voices
                ),
                "in classic, hmm.coefficients equals the analysis's, and no voice size is larger": (
                    max(codec.voice_sizes) <= hmm.coefficients == codec.analysis.coefficients
                ),
            }
        else:
            checks |= {
                "nets need [scorer] and [voice]": None not in (self.scorer, self.voice),
                "voice needs a transfer rate for each quality, and voice bits for each voice size": (
                    self.voice is not None
                    and (len(self.voice.transfer_rates), len(self.voice.voice_bits)) == (qualities, voices)
                ),
                "voice.recognise_every_nth_shard starts at 1": bool(
                    self.voice and self.voice.recognise_every_nth_shard
                ),
            }
        for rule, holds in checks.items():
            if not holds:
                raise ValueError(rule)


def _merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    both = {
        key for key in base.keys() & changes.keys() if isinstance(base[key], dict) and isinstance(changes[key], dict)
    }
    return base | changes | {key: _merged(base[key], changes[key]) for key in both}


def _plain(name: str | Path) -> dict[str, Any]:
    path = _FOLDER / f"{name}.toml" if name in KINDS else Path(name)
    table = tomllib.loads(decode_text(path.read_bytes(), f"The recipe {name}"))
    if (base := table.pop("extends", None)) is None:
        if "codec" not in table:
            raise ValueError('codec is missing. To list only what differs, begin with a line such as extends = "world"')
        return table
    if not isinstance(base, str) or base not in KINDS:
        raise ValueError(f"extends must be one of {', '.join(KINDS)}")
    return {key: value for key, value in _merged(_plain(base), table).items() if value is not False}


def read_recipe(name: str | Path) -> Recipe:
    """Return a shipped recipe by name, or the one in a file. A file may say `extends = "classic"` and list changes."""
    try:
        return from_plain(Recipe, _plain(name))
    except OSError as error:
        raise CorpusError(
            f"The recipe {name} cannot be read: {error.strerror}. Name {', '.join(KINDS)} or a TOML file."
        ) from error
    except TextError as error:
        raise CorpusError(str(error)) from error
    except ValueError as error:
        raise CorpusError(f"The recipe {name} needs correcting: {error}.") from error
