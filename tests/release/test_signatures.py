"""The documented names, their arguments in order, and their defaults."""

import pytest

import smsim
from tests.release.using import assert_call_binds

CALLS = """
Problem(survey, tables, start_weights=None)
Problem.harmonise(self, to)
ipf(problem, iterations=None, order=None, *, progress=None)
trace(problem, iterations=3, order=None)
greg(problem, bounds=None, *, progress=None)
anneal(problem, seed=0, *, progress=None)
integerise(fit, method='balanced', seed=0, *, progress=None)
intervals(fit, statistic, source='survey', *, repeats=100, level=0.95, method='balanced', seed=0,\
 scheduler=None, progress=None)
write_people(population, path, *, overwrite=False, progress=None)
datasets.load(name, *, download=False)
datasets.names()
read_table(path, *, zone=None, layout=None, keep=(), drop=(), fill=None, decimal=None,\
 encoding=None, sheet=None)
load_model(path)
run(model, out, *, also=(), overwrite=False, scheduler=None, progress=None)
diagnose(problem, names=None, *, progress=None)
error_floor(problem, *, progress=None)
merge_categories(problem, constraint, categories, label=None)
drop_constraint(problem, constraint)
fill_empty_cells(problem, most=None, *, exclude=(), progress=None)
aggregate(result, lookup)
Population.people(self, zones=None)
""".strip().splitlines()
MEMBERS = """
weights(self, zones=None)
metrics(self, by=None)
effective_size(self)
mean(self, variable, where=None)
total(self, variable=None, where=None)
std(self, variable, where=None)
quantile(self, variable, q=0.5, where=None)
gini(self, variable, where=None)
share_below(self, variable, threshold, where=None)
crosstab(self, variables, where=None)
shares(self, variables, where=None)
coverage(self, variable, where=None)
""".strip().splitlines()
CALLS += [f"{kind}.{member}" for kind in ("Fit", "Population") for member in MEMBERS]


@pytest.mark.parametrize("call", CALLS, ids=lambda call: call.partition("(")[0])
def test_every_call_that_worked_still_binds(call):
    assert_call_binds(call)


def test_the_exported_names():
    names = {call.partition("(")[0].partition(".")[0] for call in CALLS}
    assert names | {"InputError", "InputWarning"} <= set(smsim.__all__)
    assert issubclass(smsim.InputError, ValueError)
    assert issubclass(smsim.InputWarning, UserWarning)
