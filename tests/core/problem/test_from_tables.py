import humanleague
import numpy as np
import pandas as pd
import pytest

import smsim

SIZES = {"age": 6, "sex": 2, "tenure": 4, "job": 5}
CHAIN = [("age", "sex"), ("sex", "tenure")]
LOOP = [("age", "sex"), ("sex", "tenure"), ("age", "tenure"), ("age", "job"), ("tenure", "job")]


def counted(keys, zones=40, size=300, seed=0):
    """Tables of the same invented people, whose variables are all related."""
    random = np.random.default_rng(seed)
    rank = random.normal(size=zones * size)
    people = pd.DataFrame(
        {
            n: pd.qcut(rank + 1.5 * random.normal(size=len(rank)), k, labels=False)
            for n, k in SIZES.items()
        }
    )
    zone = np.arange(zones).repeat(size)
    return {key: pd.crosstab(zone, [people[name] for name in key]) for key in keys}


def test_a_chain_has_its_closed_form():
    tables = counted(CHAIN, 3)
    fit = smsim.ipf(smsim.from_tables(tables))
    one, two = (t.to_numpy().reshape(3, *(SIZES[n] for n in key)) for key, t in tables.items())
    expected = np.einsum("zas,zst,zs->zast", one, two, 1 / one.sum(axis=1))
    np.testing.assert_allclose(fit.crosstab(["age", "sex", "tenure"]), expected.reshape(3, -1))


def test_a_loop_agrees_with_humanleague():
    tables = counted(LOOP, 1, 3000)
    axes = [np.array([list(SIZES).index(name) for name in key]) for key in tables]
    margins = [t.to_numpy(float).reshape([SIZES[n] for n in key]) for key, t in tables.items()]
    expected, _ = humanleague.ipf(np.ones(list(SIZES.values())), axes, margins)
    found = smsim.ipf(smsim.from_tables(tables)).crosstab(list(SIZES))
    np.testing.assert_allclose(found.to_numpy().ravel(), expected.ravel(), rtol=1e-5)


@pytest.mark.parametrize("keys", [CHAIN, LOOP])
def test_whole_people_match_tables_that_agree(keys):
    tables = counted(keys)
    people = smsim.integerise(smsim.ipf(smsim.from_tables(tables))).people()
    exact = np.ones(40, dtype=bool)
    for key, table in tables.items():
        found = pd.crosstab(people["zone"], [people[name].astype(int) for name in key])
        exact &= (
            (found.reindex(columns=table.columns, fill_value=0) == table).all(axis=1).to_numpy()
        )
    assert exact.mean() >= 0.95


def test_impossible_people_are_left_out_and_levels_are_matched_by_name():
    one, two = counted(CHAIN, 2).values()
    tables = {("age", "sex"): one.swaplevel(axis=1), ("sex", "tenure"): two}
    fit = smsim.ipf(smsim.from_tables(tables, exclude=[{"age": [0, 1], "tenure": 3}]))
    assert set(fit.status) == {"converged"}
    assert fit.total(where={"age": [0, 1], "tenure": 3}).tolist() == [0, 0]
    found = smsim.diagnose(fit.problem)
    assert [finding.kind for finding in found] == ["no survey"]
    assert "knows no relationship that the tables do not show" in found[0].message
    with pytest.raises(smsim.InputError, match="no survey"):
        smsim.intervals(fit, "age")


def test_tables_that_disagree_on_a_shared_variable_are_reported():
    one, two = counted(CHAIN, 2).values()
    men = one.xs(0, axis=1, level="sex").loc[1].sum()
    two.loc[1, [(0, 0), (1, 3)]] += [20, -20]
    with pytest.warns(smsim.InputWarning, match=f'"sex".*zone 1.*{men} and {men + 20}'):
        problem = smsim.from_tables(dict(zip(CHAIN, (one, two), strict=True)))
    finding = next(found for found in smsim.diagnose(problem) if found.kind == "shared variable")
    assert finding.zones == (1,) and finding.severity == "serious"


def test_bad_input():
    one, two = counted(CHAIN, 2).values()
    wide = pd.DataFrame(np.ones((1, 200)))
    for message, tables in {
        "8,000,000 combinations": dict.fromkeys("abc", wide),
        "2 levels of column labels": {("a", "b"): wide},
        'different categories of "sex"': {
            CHAIN[0]: one,
            CHAIN[1]: two.rename(columns={1: "f"}, level=0),
        },
        "levels called": {("sex", "years"): one},
    }.items():
        with pytest.raises(smsim.InputError, match=message):
            smsim.from_tables(tables)
