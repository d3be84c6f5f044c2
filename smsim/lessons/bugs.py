"""Models with one planted fault each."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from smsim.core.problem.problem import Problem
from smsim.core.problem.variants import quiet_problem

FAULTS = EDGE, SWAP, HOUSEHOLDS, TWICE = [
    "A band's edge is off by one",
    "Two columns are swapped",
    "It counts households, not people",
    "A category is counted twice",
]


@dataclass(frozen=True)
class Bug:
    """A fault to plant in one table of Crumbshire's model, with hints, and the lesson in it."""

    fault: str
    table: str
    hints: tuple[str, ...]
    moral: str
    #: changes `survey` and `tables` in place, as does `code`
    plant: Callable[[pd.DataFrame, dict[str, pd.DataFrame]], None]
    #: the same change, as Python for the learner to read
    code: str

    def into(self, problem: Problem) -> Problem:
        """A copy of the problem, with the fault in it."""
        survey, tables = problem.survey, problem.tables
        self.plant(survey, tables)
        return quiet_problem(survey, tables)


def _swap(_: pd.DataFrame, tables: dict[str, pd.DataFrame]) -> None:
    tables["car"].columns = ["No car", "Car"]


def _edge(survey: pd.DataFrame, _: dict[str, pd.DataFrame]) -> None:
    age = pd.cut(survey["years"], [16, 25, 35, 45, 55, 65, 75], labels=sorted(set(survey["age"])))
    survey["age_sex"] = survey["sex"] + " " + age.astype("str")


def _households(_: pd.DataFrame, tables: dict[str, pd.DataFrame]) -> None:
    tables["car"] = (tables["car"] / [2.0, 1.3]).round()


def _twice(_: pd.DataFrame, tables: dict[str, pd.DataFrame]) -> None:
    table, people = tables["class"], tables["car"].sum(axis=1)
    table["Other"] = 2 * table["Other"] + table["8 Long-term jobless"]
    tables["class"] = table.mul(people / table.sum(axis=1), axis=0)


BUGS = [
    Bug(
        SWAP,
        "car",
        (
            "The fit cannot tell you. Look at the inputs.",
            "For each table, does the survey look like the census?",
        ),
        "The two car columns have each other's headings. IPF obliges, by loading the weight on to "
        "the few carless respondents.",
        _swap,
        'tables["car"].columns = ["No car", "Car"]',
    ),
    Bug(
        HOUSEHOLDS,
        "car",
        (
            "The points leave the line in an orderly way. Which colour?",
            "Under Inputs, compare the tables' totals.",
        ),
        "The car table counts households. Its step shrinks every weight, and the next step undoes "
        "that, for ever. Harmonising would hide this, but households are still not people.",
        _households,
        'tables["car"] = (tables["car"] / [2.0, 1.3]).round()',
    ),
    Bug(
        EDGE,
        "age_sex",
        (
            "Some respondents have gone missing. Who?",
            "Under Ranges, look at age in years in each band.",
        ),
        "Each band takes its upper edge and not its lower. So those aged 25 count as 16-24, and "
        "those aged 16 are in no band at all.",
        _edge,
        'import pandas as pd\nbands = sorted(set(survey["age"]))\n'
        'age = pd.cut(survey["years"], [16, 25, 35, 45, 55, 65, 75], labels=bands)\n'
        'survey["age_sex"] = survey["sex"] + " " + age.astype("str")',
    ),
    Bug(
        TWICE,
        "class",
        (
            "The totals agree, because someone has scaled them.",
            "Under Inputs, one category is far larger in the census than in the survey.",
        ),
        '"Other" was made by adding raw columns, some of which were already totals of the rest. '
        'This really happened: CakeMap\'s "Other" has 440,325 people before scaling, where the '
        "census has 160,088 not classified.",
        _twice,
        'table, people = tables["class"], tables["car"].sum(axis=1)\n'
        'table["Other"] = 2 * table["Other"] + table["8 Long-term jobless"]\n'
        'tables["class"] = table.mul(people / table.sum(axis=1), axis=0)',
    ),
]


def recounted(problem: Problem, raw: pd.DataFrame) -> Problem:
    """CakeMap without its fault: "Other" is only those whom the census did not classify."""
    tables = problem.tables
    as_published = raw.drop(columns="Class 8").sum(axis=1)  # the columns that were added up
    tables["class"]["Other"] *= raw["Not classified"] / as_published
    return quiet_problem(problem.survey, tables).harmonise(to="age_sex")
