"""Trees grown on frames whose dependence on context is known."""

from itertools import product

import numpy as np
import pytest
from scipy.stats import norm

from vocoder.hmm.gaussians import moments_of
from vocoder.hmm.separate_tying import Limits, grow_separate_trees, tied_states
from vocoder.hmm.tying import contexts, derive_questions, grow_trees
from vocoder.message import PAUSE

PHONES, STATES, SIZE = 5, 2, 3
ROOTS = PHONES * STATES
FLOOR = np.full(SIZE, 1e-3)
QUESTIONS = np.vstack([np.isin(range(PHONES), [[1, 2]]), np.isin(range(PHONES), [2, 3]), np.eye(PHONES, dtype=bool)])
KEYS = np.array(list(product(range(PHONES), range(PHONES), range(PHONES), range(STATES))))
LEFT, CENTRE, RIGHT, POSITION = KEYS.T


def sample(means, deviations, seed=0):
    """Return 40 frames of each key, as (key, frame, feature), and their moments."""
    noise = np.random.default_rng(seed).normal(size=(len(KEYS), 40, SIZE))
    frames = np.reshape(means, (-1, 1, 1)) + np.reshape(deviations, (-1, 1, 1)) * noise
    return frames, np.array([moments_of(x).sum(axis=0) for x in frames])


def same_groups(first, second):
    return len(set(first)) == len(set(second)) == len(set(zip(first, second, strict=True)))


def test_contexts_have_pauses_beyond_the_ends():
    assert np.array(contexts(np.array([3, 1]))).T.tolist() == [[PAUSE, 3, 1], [3, 1, PAUSE]]


@pytest.mark.parametrize("seed", range(3))
def test_the_first_split_is_the_best_of_all_by_scipys_densities(seed):
    rng = np.random.default_rng(seed)
    frames, moments = sample(rng.normal(size=len(KEYS)), rng.uniform(0.5, 2, len(KEYS)), seed)

    def likelihood(chosen):
        x = frames[chosen].reshape(-1, SIZE)
        return norm.logpdf(x, x.mean(axis=0), x.std(axis=0)).sum()

    roots = CENTRE * STATES + POSITION
    splits = [
        ((roots == root) & question[side], (roots == root) & ~question[side])
        for root, question, side in product(range(STATES, ROOTS), QUESTIONS, (LEFT, RIGHT))
    ]
    yes, _ = max(
        splits, key=lambda split: likelihood(split[0]) + likelihood(split[1]) - likelihood(split[0] | split[1])
    )
    table = grow_trees(KEYS, moments, QUESTIONS, STATES, ROOTS + 1, 1, FLOOR)
    assert (table.ravel() == np.where(yes, ROOTS, roots)).all()


def test_a_context_never_seen_joins_its_class():
    effect = (CENTRE == 4) & np.isin(LEFT, [1, 2])
    moments = sample(5 * effect, 1)[1]
    seen = ~((LEFT == 2) & (RIGHT == 3))
    table = grow_trees(KEYS[seen], moments[seen], QUESTIONS, STATES, 1000, 1, FLOOR, mdl_weight=1)
    assert same_groups(table.ravel(), (CENTRE * STATES + POSITION) * 2 + effect)


def test_the_pause_ignores_its_context():
    moments = sample(3 * LEFT, 1 + RIGHT)[1]
    tables = [grow_trees(KEYS, moments, QUESTIONS, STATES, 1000, 1, FLOOR)]
    tables.append(
        tied_states(
            KEYS, moments, *grow_separate_trees(KEYS, moments, QUESTIONS, STATES, Limits(1000, 1, 0, 0), FLOOR), FLOOR
        )[0]
    )
    for table in tables:
        assert (table[:, PAUSE] == np.arange(STATES)).all()
        assert table[:, PAUSE + 1 :].min() == STATES


def test_no_leaf_has_too_few_frames():
    moments = sample(3 * LEFT + 20 * RIGHT, 1)[1]
    table = grow_trees(KEYS, moments, QUESTIONS, STATES, 1000, 150, FLOOR)
    assert table.max() >= ROOTS
    assert np.bincount(table.ravel(), moments[:, 0]).min() >= 150


@pytest.mark.parametrize(("share", "leaves"), [(0.99, ROOTS + 1), (1.01, ROOTS)])
def test_a_split_must_gain_its_description_length(share, leaves):
    root = (CENTRE == 1) & (POSITION == 0)
    frames, moments = sample(2 * (root & (LEFT == 4)), 1)
    parts = [frames[chosen].reshape(-1, SIZE) for chosen in (root & (LEFT == 4), root & (LEFT != 4), root)]
    yes, no, both = (norm.logpdf(x, x.mean(axis=0), x.std(axis=0)).sum() for x in parts)
    weight = (yes + no - both) / (SIZE * np.log(40 * len(KEYS)))  # K log W, by Shinoda and Watanabe
    assert grow_trees(KEYS, moments, QUESTIONS, STATES, 1000, 1, FLOOR, share * weight).max() + 1 == leaves


def test_derived_questions_find_the_families_of_phones():
    rng = np.random.default_rng(0)
    moments = np.array([moments_of(rng.normal(centre, 1, (200, SIZE))).sum(axis=0) for centre in [0, 9, 0.5, 9.5, 30]])
    found = [np.flatnonzero(question).tolist() for question in derive_questions(moments, FLOOR)]
    assert sorted(found) == [[0], [0, 1, 2, 3], [0, 2], [1], [1, 3], [2], [3], [4]]


class TestSeparateTrees:
    """Means follow the left neighbour, and variances the right one and a class of the centre.

    The means need few enough splits for their first turn. Any left over would be taken for variance meanwhile.
    """

    spoken = CENTRE != PAUSE
    raised, broad, narrow = (CENTRE > 2) & np.isin(LEFT, [1, 2]), spoken & np.isin(RIGHT, [2, 3]), ~spoken
    means, deviations = CENTRE + 4.0 * raised, np.select([broad, narrow], [3.0, 0.3], 1.0)

    def grow(self, variance_weight, leaves=1000):
        moments = sample(self.means, self.deviations)[1]
        limits = Limits(leaves, 1, 2, variance_weight)
        return moments, *grow_separate_trees(KEYS, moments, QUESTIONS, STATES, limits, FLOOR)

    def test_each_tree_finds_its_own_dependence(self):
        _, means, variances = self.grow(2)
        assert same_groups(means.ravel(), (CENTRE * STATES + POSITION) * 2 + self.raised)
        assert same_groups(variances.ravel(), self.deviations + 10 * POSITION)

    def test_every_context_gets_the_gaussian_that_made_it(self):
        table, gaussians = tied_states(KEYS, *self.grow(2), FLOOR)
        means, variances = gaussians.moments(table.ravel())
        np.testing.assert_allclose(means.mean(axis=1), self.means, atol=0.15)
        np.testing.assert_allclose(np.sqrt(variances).mean(axis=1), self.deviations, rtol=0.05)

    def test_an_infinite_weight_leaves_one_variance_for_each_position(self):
        assert (self.grow(np.inf)[2].ravel() == POSITION).all()

    def test_neither_tree_passes_the_limit(self):
        _, means, variances = self.grow(0, leaves=ROOTS + 3)
        assert means.max() + 1 == variances.max() + 1 == ROOTS + 3
