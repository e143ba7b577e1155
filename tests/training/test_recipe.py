import dataclasses
import re

import pytest

from support import ROOT
from training.babble import recipe_file
from vocoder.errors import CorpusError
from vocoder.training.recipe import REFINING, read_recipe


def test_a_file_changes_only_what_it_names(tmp_path):
    text = '\ufeffextends = "hybrid"\r\n[scorer.schedule]\r\nsteps = 7\r\n'
    recipe, base = read_recipe(recipe_file(tmp_path, text)), read_recipe("hybrid")
    scorer = dataclasses.replace(base.scorer, schedule=dataclasses.replace(base.scorer.schedule, steps=7))
    assert recipe == dataclasses.replace(base, scorer=scorer)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('extends = "modern"', "extends must be one of classic, hybrid"),
        ('extends = ["world"]', "extends must be one of classic, hybrid"),
        ("scorer.schedule.steps = 5", "begin with a line such as extends"),
        ('extends = "classic"\n[hmm', "needs correcting"),
        ('extends = "classic"\nhmm.mixture = 2', "hmm.mixture is not a setting"),
        ('extends = "classic"\nencoder.large_layers = 2', "encoder.large_layers is not a setting"),
        ('extends = "classic"\nhmm.mixtures = "two"', "hmm.mixtures must be a whole number"),
        ('extends = "classic"\nhmm.mixtures = 0', "hmm.mixtures"),
        ('extends = "classic"\nhmm.variance_floor = nan', "hmm.variance_floor must be a number"),
        ('extends = "classic"\nhmm.tying = "loose"', "hmm.tying must be one of"),
        ('extends = "classic"\ncodec.analysis.shift_ms = 7', "shift_ms must be 5 or 10"),
        ('extends = "classic"\ntables.ngram_order = 9', "from 2 to 8"),
        ('extends = "classic"\nencoder.pitch_lambdas = [1]', "one entry for each quality"),
        ('extends = "classic"\ncodebooks = false', "classic needs [codebooks]"),
        ('extends = "hybrid"\nscorer = false', "nets need [scorer]"),
        ('extends = "world"\ncodec.languages = []', "1 to 32 codec.languages"),
        ('extends = "hybrid"\ncodec.analysis.shift_ms = 5', "nets need a codec.analysis"),
    ],
)
def test_an_error_names_the_file_and_the_setting(tmp_path, text, words):
    with pytest.raises(CorpusError, match=rf"recipe\.toml.*{re.escape(words)}"):
        read_recipe(recipe_file(tmp_path, text))


def names_in(value):
    if isinstance(value, tuple) and value:
        value = value[0]
    if dataclasses.is_dataclass(value):
        for field in dataclasses.fields(value):
            yield field.name
            yield from names_in(getattr(value, field.name))


@pytest.mark.parametrize("name", ["classic", "hybrid", "world"])
def test_the_manual_names_every_setting(name):
    manual = (ROOT / "docs" / "training.md").read_text(encoding="utf-8")
    documented = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", manual))))
    assert set(names_in(read_recipe(name))) <= documented


def test_refining_keeps_the_decoder_and_takes_steps_in_proportion_to_the_speech():
    recipe = read_recipe(REFINING)
    assert (recipe.start_from, recipe.keep_decoder) == ("world", True)
    for schedule in (recipe.for_corpus(480).scorer.schedule, recipe.for_corpus(480).voice.schedule):
        assert schedule.steps * schedule.batch_s == 2 * 480
    assert recipe.for_corpus(1e6) == recipe
    assert read_recipe("world").for_corpus(480) == read_recipe("world")
