import numpy as np
import pytest
from scipy import stats

from induce._evaluation.bootstrap import Pairing, paired_bootstrap


def pairing(seed, sentences, advantage):
    random = np.random.default_rng(seed)
    words = random.integers(1, 16, sentences)
    return Pairing(random.binomial(words, 0.6 + advantage) - random.binomial(words, 0.6), words)


def test_interval_agrees_with_scipy():
    data = pairing(1, 200, 0.03)
    theirs = stats.bootstrap(
        data,
        lambda lead, words, axis: 100 * lead.sum(axis) / words.sum(axis),
        paired=True,
        method="percentile",
        random_state=1,
    )
    ours = paired_bootstrap([data], 10_000)
    assert (ours.low, ours.high) == pytest.approx(theirs.confidence_interval, abs=0.15)


def test_p_value_is_that_of_every_resample():
    # Three draws from two wins and a loss lead unless they hold two losses or three: 7 ways of 27.
    lead = paired_bootstrap([Pairing([1, 1, -1], [2, 2, 2])], 20_000)
    assert lead.p_value == pytest.approx(2 * 7 / 27, abs=0.02) and not lead.is_significant


def test_equal_parsers_are_rarely_told_apart_and_unequal_ones_are():
    assert sum(paired_bootstrap([pairing(seed, 80, 0)], 300).is_significant for seed in range(100)) <= 10
    assert all(paired_bootstrap([pairing(seed, 80, 0.2)], 300).is_significant for seed in range(10))


def test_identical_parses_tie():
    assert paired_bootstrap([Pairing([0, 0], [3, 4])]) == (0, 0, 0, 1)


def test_treebanks_count_alike():
    assert paired_bootstrap([Pairing([1], [2]), Pairing([0] * 99, [5] * 99)])[:3] == (25, 25, 25)
