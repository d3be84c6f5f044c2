"""Questions to answer before looking. Each is marked by running the model."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from smsim.core.checking.findings.diagnose import diagnose
from smsim.core.checking.remedies.changes import drop_constraint
from smsim.core.checking.validation.agreement import compare
from smsim.core.checking.validation.validation import leave_out
from smsim.core.fitting.greg import greg
from smsim.core.fitting.ipf.fit import ipf, trace
from smsim.core.integerising.integerise import integerise
from smsim.core.problem.problem import Problem
from smsim.core.problem.variants import in_zones, with_start, with_targets
from smsim.core.results.result import Result
from smsim.core.words import number

YES_NO = ("Yes", "No")
CHANGE = ("Smaller", "About the same", "Larger")
YES, NO = range(len(YES_NO))
SMALLER, ABOUT_THE_SAME, LARGER = range(len(CHANGE))

ROUNDING_ERROR = 1e-9  # in a count or a weight
UNSEEN = 1e-6  # a change in r or in a weight that six decimals would not show
ROUNDS_TO_ZERO = 0.005  # at the two decimals with which errors are shown
PEOPLE_IN_A_HOUSEHOLD = 2.3  # about the average in Britain

#: the position of the right option, and a sentence or two on what was seen
Outcome = tuple[int, str]
#: It is given the problem, and the word for what that counts, such as "people".
Experiment = Callable[[Problem, str], Outcome]


@dataclass(frozen=True)
class Question:
    """A prediction to make, and the experiment that shows which option is right."""

    prompt: str
    options: tuple[str, ...]
    experiment: Experiment

    def mark(self, problem: Problem, unit: str = "people") -> Outcome:
        """Run the experiment. Returns the position of the right option, and what was seen."""
        return self.experiment(problem, unit)


def _asks(prompt: str, options: tuple[str, ...] = YES_NO) -> Callable[[Experiment], Question]:
    """A decorator that makes an experiment into the question with this prompt."""
    return lambda experiment: Question(prompt, options, experiment)


def _yes_if(condition: bool) -> int:
    return YES if condition else NO


def _change(before: float, after: float, margin: float = 0.05) -> int:
    """Which of CHANGE happened. Within the `margin`, a share of `before`, it is about the same."""
    if abs(after - before) <= margin * before + ROUNDS_TO_ZERO:
        return ABOUT_THE_SAME
    return LARGER if after > before else SMALLER


def _tae(result: Result) -> float:
    return float(result.metrics()["tae"])


@_asks(
    "Five respondents stand for a zone of twelve people. What will their weights add up to?",
    ("1", "5", "12"),
)
def weights_sum(problem: Problem, _unit: str) -> Outcome:
    weights = ipf(problem).weights().iloc[:, 0]
    listed = ", ".join(f"{weight:.2f}" for weight in weights)
    seen = f"They are {listed}: {weights.sum():.0f} in all, the zone's population."
    nearest = np.abs(np.array([1, 5, 12]) - weights.sum()).argmin()
    return int(nearest), seen


@_asks("Age is fitted, and then sex. Will the age totals still match the census exactly?")
def first_table_holds(problem: Problem, _unit: str) -> Outcome:
    error = ipf(problem, 1).metrics("constraint")["tae"].iloc[0]
    seen = f"They are out by {number(error, 3)} in all. Every table shares the same weights."
    return _yes_if(error <= ROUNDING_ERROR), seen


@_asks("Over three iterations, will r improve, or at least hold, at every single step?")
def always_better(problem: Problem, _unit: str) -> Outcome:
    r = trace(problem, 3).metrics()["r"]
    falls = r.index[r.diff() < -UNSEEN]
    seen = f"It falls at step {falls[0]}." if len(falls) else "Here it never falls, though it can."
    return _yes_if(falls.empty), seen


@_asks(
    "Fit the tables in the reverse order. What will the error be after three iterations?", CHANGE
)
def reverse_order(problem: Problem, _unit: str) -> Outcome:
    usual = _tae(ipf(problem, 3))
    back = _tae(ipf(problem, 3, problem.constraints[::-1]))
    seen = f"It goes from {usual:,.2f} to {back:,.2f}. The last table always matches best."
    return _change(usual, back), seen


@_asks("Round every weight to the nearest whole number. What will the population be?", CHANGE)
def rounded_population(problem: Problem, _unit: str) -> Outcome:
    fit = ipf(problem)
    wanted = fit.total().sum()
    found = integerise(fit, "round").total().sum()
    seen = (
        f"It is {found:,.0f}, against {wanted:,.0f}. The smaller the weights, the more that "
        "rounding moves it."
    )
    return _change(wanted, found, margin=0.01), seen


@_asks(
    "Leave out the class table. What will happen to the differences in cake between wards?", CHANGE
)
def without_class(problem: Problem, _unit: str) -> Outcome:
    full, less = (
        ipf(model, 4).mean("cakes").std() for model in (problem, drop_constraint(problem, "class"))
    )
    seen = (
        f"Their standard deviation goes from {full:.3f} to {less:.3f}. The map shows only what the "
        "tables carry."
    )
    return _change(full, less), seen


@_asks(
    "Stop after one iteration, with the fit unfinished. Will the map of cake look much different?"
)
def unfinished_map(problem: Problem, _unit: str) -> Outcome:
    rough, done = ipf(problem, 1), ipf(problem)
    r = compare(rough.mean("cakes"), done.mean("cakes")).r
    seen = (
        f"The error is {_tae(rough):,.0f} against {_tae(done):,.0f}, and the two maps have r = "
        f"{r:.3f}. Polishing the fit adds no knowledge."
    )
    looks_alike = r > 0.95
    return _yes_if(not looks_alike), seen


@_asks("After 20 iterations, will running on to 1,000 halve the worst zone's error?")
def more_iterations(problem: Problem, _unit: str) -> Outcome:
    short, long = (ipf(problem, n).metrics("zone")["tae"].max() for n in (20, 1000))
    seen = f"It goes from {short:,.2f} to {long:,.2f}. Iterating cannot get under the error floor."
    return _yes_if(short >= ROUNDS_TO_ZERO and long <= short / 2), seen


@_asks("This model has a fault in it. Will IPF still converge in most of its zones?")
def converges_anyway(problem: Problem, unit: str) -> Outcome:
    share = (ipf(problem).status == "converged").mean()
    seen = (
        f"It does in {share:.0%} of them. Converging shows only that the totals agree and that the "
        f"survey has the kinds of {unit} needed. It does not show that the tables are right."
    )
    return _yes_if(share > 0.5), seen


@_asks("Leave the last table out of the fit. Will the others predict it to within 1%?")
def predicts_last(problem: Problem, unit: str) -> Outcome:
    name = problem.constraints[-1]
    if len(problem.constraints) == 1:
        return NO, "There is no other table to predict it from."
    wrong, baseline = leave_out(problem, name)[["model", "baseline"]]
    seen = (
        f"{wrong:.1%} of {unit} are in the wrong category, against {baseline:.1%} if every zone is "
        "given the region's shares. That is a fairer test than the fit."
    )
    return _yes_if(wrong <= 0.01), seen


@_asks("Multiply every start weight by 10. Will the final weights change?")
def start_times_ten(problem: Problem, _unit: str) -> Outcome:
    one = in_zones(problem, np.arange(1))
    usual = ipf(one, 3).weights()
    heavier = ipf(with_start(one, one.arrays.start * 10), 3).weights()
    gap = (heavier - usual).abs().max().max()
    seen = (
        f"In the first zone, the largest change is {gap:.6f}. Only the ratios between start "
        "weights count."
    )
    return _yes_if(gap >= UNSEEN), seen


@_asks(
    "Hold regression's weights between half and twice their start. What will the error be?", CHANGE
)
def bounded(problem: Problem, _unit: str) -> Outcome:
    free, held = _tae(greg(problem)), _tae(greg(problem, (0.5, 2)))
    seen = (
        f"It goes from {free:,.1f} to {held:,.1f}. Even weights and a close fit pull against each "
        "other."
    )
    return _change(free, held), seen


@_asks(
    "Suppose that one table counts households, and the others people. Will the checks call that "
    "serious?"
)
def households(problem: Problem, _unit: str) -> Outcome:
    counts = problem.arrays.targets.copy()
    counts[:, problem.arrays.patterns.spans[-1]] /= PEOPLE_IN_A_HOUSEHOLD
    first = diagnose(with_targets(problem, counts, problem.zones))[0]
    return _yes_if(first.kind == "base population" and first.severity == "serious"), first.message


@_asks("Is the zone with the fewest people also the one that rests on the fewest respondents?")
def small_is_thin(problem: Problem, _unit: str) -> Outcome:
    fit = ipf(problem)
    people = fit.total()
    lived_in = people > 0
    sizes = fit.effective_size()[lived_in]
    its_size = sizes.iloc[people[lived_in].argmin()]
    least = sizes.min()
    seen = (
        f"Its effective sample size is {its_size:,.0f}, and the least is {least:,.0f}. What "
        "counts is how unlike the survey a zone is."
    )
    return _yes_if(its_size <= least + ROUNDING_ERROR), seen


@_asks(
    "Weight each person alone, to a zone's table of ages. Will everyone in a household get the "
    "same weight?"
)
def families_stay_together(problem: Problem, _unit: str) -> Outcome:
    homes = ipf(problem).weights(problem.zones[:1]).iloc[:, 0].groupby(problem.survey["home"])
    uneven = (homes.max() - homes.min() > ROUNDING_ERROR).sum()
    seen = (
        f"In the first zone, the weights differ within {uneven} of the survey's {homes.ngroups} "
        "households. One weight for the whole household keeps its members together."
    )
    return _yes_if(uneven == 0), seen
