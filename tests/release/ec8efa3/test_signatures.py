"""The documented names, their arguments in order, and their defaults."""

import pytest

import smsim
from tests.release.using import assert_call_binds

CALLS = """
Problem(survey, tables, start_weights=None, *, members=None, household=None, areas=None,\
 within=None)
Problem.with_table(self, name, table, *, counts=None, level=None, importance=1)
Problem.with_mean(self, name, means, *, counts=None, level=None, importance=1)
from_tables(tables, exclude=())
entropy(problem, bounds=None, *, progress=None)
ipu(problem, iterations=None, *, progress=None)
intervals(fit, statistic, source='survey', *, repeats=100, level=0.95, method='balanced', seed=0,\
 scheduler=None, cluster=None, known=None, progress=None)
read_table(path, *, zone=None, layout=None, keep=(), drop=(), fill=None, decimal=None,\
 encoding=None, sheet=None, where=None, columns=(), roles=None)
diagnose(problem, names=None, *, result=None, estimates=(), progress=None)
rank_constraints(problem, variable)
align_to(problem, variable, figures, *, answers=(), areas=None, level='')
plot.map(values, boundaries, *, title=None, breaks='continuous', classes=5, percent=False)
plot.scatter(simulated, against=None, *, title=None, names=None)
plot.steps(trace, *, title=None)
plot.residuals(result, *, title=None, names=None)
plot.intervals(table, *, title=None, names=None, percent=False)
Fit.effective_size(self, variable=None, where=None)
Population.effective_size(self, variable=None, where=None)
Population.households(self, zones=None)
""".strip().splitlines()


@pytest.mark.parametrize("call", CALLS, ids=lambda call: call.partition("(")[0])
def test_every_call_that_worked_still_binds(call):
    assert_call_binds(call)


def test_the_exported_names():
    assert {call.partition("(")[0].partition(".")[0] for call in CALLS} <= set(smsim.__all__)
