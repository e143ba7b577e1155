"""Training: stages that map shards on disk to statistics that add. Nothing in the codec imports this."""

from vocoder.packet.header import MAX_MODEL_ID
from vocoder.training.corpus.transcripts import LETTERS
from vocoder.training.jobs.runner import cluster_runner, local_runner
from vocoder.training.pipeline import Sources, train
from vocoder.training.recipe import REFINING, TYINGS, read_recipe

__all__ = [
    "LETTERS",
    "MAX_MODEL_ID",
    "REFINING",
    "TYINGS",
    "Sources",
    "cluster_runner",
    "local_runner",
    "read_recipe",
    "train",
]
