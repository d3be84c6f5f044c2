from functools import cache

import pandas as pd
import pytest

import smsim
from smsim.datasets.evaluation import PUBLISHED
from smsim.lessons import experiments

table = cache(experiments.table)
RECOMPUTED = {
    "simple": {"baseline": "0.00011", "1 iteration": "0.22085"},
    "small-area": {
        "baseline": "0.017864",
        "1 iteration": "1.90802",
        "5 iterations": "0.000126",
        "10 iterations": "0.0000194",
        "no empty cells": "0.005522",
    },
    "sheffield": {
        "baseline": "25.5052",
        "1 iteration": "78.1733",
        "5 iterations": "18.3142",
        "10 iterations": "13.8506",
        "reordered": "14.5028",
        "no empty cells": "1.2442",
    },
}


@pytest.mark.parametrize("name", RECOMPUTED)
def test_deterministic_rows_match_the_recomputed_values(load, name):
    ours = table(load(name).problem)
    for row, printed in RECOMPUTED[name].items():
        assert f"{ours[row]:.{len(printed.partition('.')[2])}f}" == printed, row


def test_random_rows_go_the_published_way(load):
    def ratios(name):
        runs = pd.DataFrame([table(load(name).problem, seed) for seed in range(3)])
        return runs.median() / runs["baseline"][0]

    simple, small, sheffield = map(ratios, RECOMPUTED)
    assert min(simple["1 more empty cell"], simple["pp"]) > 100
    assert simple[["5 iterations", "10 iterations"]].max() < 0.01
    assert small[["an extra constraint", "trs", "pp"]].min() > 10
    assert small["10% start at 1,000"] > small["10% start at 10"] > 1
    assert small["10% more empty cells"] > 1
    assert sheffield["an extra constraint"] > 1.1
    assert sheffield[["trs", "pp"]].between(1.1, 1.3).all()
    assert sheffield[["10% start at 10", "1 more empty cell"]].between(0.9, 1.1).all()


def test_differences_from_the_paper_are_marked(load):
    ours = table(load("sheffield").problem)
    marks = {row: experiments.verdict(row, ours, PUBLISHED["sheffield"]) for row in ours.index}
    assert (marks["baseline"], marks["5 iterations"]) == ("agrees", "DIFFERS")
    assert marks["trs"] == "random: close"


def test_all_orders(load):
    errors = experiments.orders(load("sheffield").problem)
    assert (len(errors), *errors.iloc[[0, -1]].round(4)) == (24, 13.3624, 26.1350)


def test_a_start_weight_washes_out_of_the_fit_but_not_of_the_weights(load):
    paths = experiments.start_weight_paths(load("simple").problem, 0, 0, 10)
    assert paths.loc["1.1", "weight"].tolist() == pytest.approx([4 / 3, 10 * 4 / 12])
    assert paths["error"].iloc[-1].max() < paths["error"].iloc[0].min() / 100
    assert paths["weight"].iloc[-1].diff().iloc[-1] > 1


def test_the_plain_loop_does_the_same_work(load):
    problem = load("commute").problem
    assert experiments.plain_loop(problem, 4) == pytest.approx(
        smsim.ipf(problem, 4).weights().values
    )


def test_rows_that_need_no_seed_can_come_from_another_seeds_table(load):
    problem = load("commute").problem
    other = experiments.table(problem, 0)
    assert experiments.table(problem, 5, known=other).equals(experiments.table(problem, 5))
