"""Forced alignment and forward-backward, against a list of every path."""

from itertools import combinations, product

import numpy as np
import pytest
from scipy.special import logsumexp

from vocoder.hmm.alignment import Chain, best_path, occupancies
from vocoder.hmm.labels import Labels

STATES, PHONES = 2, 4
WORDS = [[[1], [2, 3]], [[1]]]  # the first has two pronunciations


def sentences():
    """Yield the phones and the log probability of each way of saying WORDS. A first pause is free."""
    for (first, second), (before, between, after) in product(product(*WORDS), product([0, 1], repeat=3)):
        weight = sum(np.log(0.15 if pause else 0.85) for pause in (between, after))
        yield [0] * before + first + [0] * between + second + [0] * after, weight


def paths(choices, scores, stay):
    """Return each path's column at each frame, and its log likelihood. A column is phone × STATES + position."""
    found, frames = [], len(scores)
    for phones, weight in choices:
        columns = np.add.outer(np.array(phones) * STATES, range(STATES)).ravel()
        for cuts in combinations(range(1, frames), len(columns) - 1):
            lengths = np.diff([0, *cuts, frames])
            path = np.repeat(columns, lengths)
            moves = ((lengths - 1) * np.log(stay[columns]) + np.log(1 - stay[columns])).sum()
            found.append((path, weight + moves + scores[range(frames), path].sum()))
    return np.array([path for path, _ in found]), np.array([total for _, total in found])


@pytest.fixture(params=list(product(["words", "phones"], range(4))), ids=str)
def case(request):
    kind, seed = request.param
    rng = np.random.default_rng(seed)
    scores = rng.normal(0, 2, (10 + seed % 2, PHONES * STATES)).astype(np.float32)
    stay = rng.uniform(0.2, 0.8, PHONES * STATES).astype(np.float32)
    chain = Chain.of_words(WORDS, STATES) if kind == "words" else Chain.of_phones(np.array([1, 3, 1]), STATES)
    columns = chain.phones * STATES + chain.positions
    return (chain, scores, columns, stay[columns]), paths(
        sentences() if kind == "words" else [([1, 3, 1], 0)], scores, stay
    )


def test_best_path_equals_exhaustive_search(case):
    arguments, (every, totals) = case
    assert arguments[2][best_path(*arguments)].tolist() == every[totals.argmax()].tolist()


def test_forward_backward_equals_the_sum_over_every_path(case):
    arguments, (every, totals) = case
    posteriors, loops, likelihood = occupancies(*arguments)
    shares, visits = np.exp(totals - logsumexp(totals)), np.eye(PHONES * STATES)[every]
    assert likelihood == pytest.approx(logsumexp(totals), abs=1e-4)
    np.testing.assert_allclose(posteriors, np.einsum("p,ptc->tc", shares, visits), atol=1e-4)
    np.testing.assert_allclose(loops, np.einsum("p,ptc,ptc->c", shares, visits[:, 1:], visits[:, :-1]), atol=1e-4)


def test_fewer_frames_than_states_have_no_alignment():
    chain = Chain.of_phones(np.array([1, 2]), STATES)
    arguments = chain, np.zeros((3, 4), np.float32), np.arange(4), np.full(4, 0.5, np.float32)
    assert best_path(*arguments) is None
    assert occupancies(*arguments) is None


def test_the_beam_widens_when_it_loses_the_only_complete_path():
    scores = np.zeros((4, 4), np.float32)
    scores[:, 1:] = -2000
    path = best_path(Chain.of_phones(np.array([1, 2]), STATES), scores, np.arange(4), np.full(4, 0.5, np.float32))
    assert path.tolist() == [0, 1, 2, 3]


def test_labels_keep_a_repeated_phone_and_a_phone_cut_short():
    labels = Labels.of_states(np.array([2, 2, 3, 2, 3, 3, 4]), STATES)
    assert labels.phones.tolist() == [1, 1, 2]
    assert labels.state_durations.tolist() == [[2, 1], [1, 2], [1, 0]]
