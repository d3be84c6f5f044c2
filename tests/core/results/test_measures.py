import numpy as np
import pytest
from numpy.testing import assert_allclose

import smsim
from smsim.core.results.measures import measures


def test_by_hand_with_a_zero_cell():
    census, simulated = np.array([[0.0, 4], [2, 4]]), np.array([[1.0, 4], [2, 2]])
    r = 5.5 / np.sqrt(11 * 4.75)
    zm2 = 1 + 4 / (4 * 0.6)
    assert_allclose(measures(census, simulated), [r, r**2, 3, 0.3, 1.25**0.5, 0.75, zm2, 0.5])


@pytest.mark.parametrize("by", ["zone", "constraint", "category"])
def test_the_parts_add_up(load, by):
    fit = smsim.ipf(load("commute").problem, 1)
    assert_allclose(fit.metrics(by)[["tae", "zm2"]].sum(), fit.metrics()[["tae", "zm2"]])


@pytest.mark.parametrize("axis", [0, 1])
def test_r_across_many_blocks(axis):
    census, simulated = np.random.default_rng(0).random((2, 700, 100))
    pairs = zip(*((census, simulated) if axis else (census.T, simulated.T)), strict=True)
    expected = [np.corrcoef(u, t)[0, 1] for u, t in pairs]
    assert_allclose(measures(census, simulated, axis)[:, 0], expected, atol=1e-12)
