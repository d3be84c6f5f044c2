import numpy as np
import pytest

import smsim
from smsim.lessons.five_whole_people import Lottery

SIMPLE = smsim.datasets.load("simple").problem


def test_the_weights_are_those_of_the_hand_example():
    lottery = Lottery(SIMPLE, seed=0, draws=1)
    assert lottery.whole.tolist() == [1, 1, 3, 1, 4]
    assert lottery.remainders == pytest.approx([0.2, 0.2, 0.6, 0.5, 0.5], abs=1e-5)
    assert (lottery.people, len(lottery.drawn)) == (12, 2)


def test_the_tally_nears_the_remainders_and_only_balanced_always_matches():
    lottery = Lottery(SIMPLE, seed=0, draws=2000)
    # Two are drawn in turn, so the chance that i comes first and j second is p_i p_j ÷ (1 − p_i).
    first = np.array([0.1, 0.1, 0.3, 0.25, 0.25])
    ordered = np.outer(first / (1 - first), first) * (1 - np.eye(5))
    pairs = ordered + ordered.T
    assert lottery.tally == pytest.approx(pairs.sum(axis=1), abs=0.03)
    assert pairs.sum(axis=1) == pytest.approx(lottery.remainders, abs=0.04)
    # The census needs one more of each age and of each sex: respondents 1 and 5, 2 and 5, 3 and 4.
    chance = pairs[0, 4] + pairs[1, 4] + pairs[2, 3]
    assert lottery.matches("trs") / 2000 == pytest.approx(chance, abs=0.03)
    assert lottery.matches("balanced") == 2000
    assert lottery.last_counts("balanced").tolist() == [8, 4, 6, 6]
