import pytest
from numpy.testing import assert_allclose

import smsim
from smsim.lessons import eight_households as example
from tests.households import eight_households


@pytest.mark.parametrize(
    ("step", "published"),
    [
        (5, [12.37, 14.61, 8.05, 16.28, 16.91, 8.97, 13.78, 8.97]),
        (example.LAST_STEP, [1.36, 25.66, 7.98, 27.79, 18.45, 8.64, 1.47, 8.64]),
    ],
)
def test_the_steps_reach_the_published_weights(step, published):
    assert example.step(step).after.round(2).tolist() == published


@pytest.mark.parametrize("iterations", [1, 2, 30])
def test_the_steps_are_those_of_ipu(iterations):
    weights = smsim.ipu(eight_households(), iterations).weights()[0]
    assert_allclose(example.history().loc[5 * iterations], weights, rtol=1e-10)


def test_the_first_factors_by_hand():
    steps = [example.step(number) for number in (1, 2, 3)]
    assert [step.control for step in steps] == ["Flats", "Houses", "Men"]
    assert_allclose([step.factor for step in steps], [35 / 3, 13, 91 / (4 * 35 / 3 + 5 * 13)])
