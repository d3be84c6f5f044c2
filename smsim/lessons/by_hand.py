"""IPF for one zone in exact fractions, and the marking of a learner's answers."""

import itertools
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

import pandas as pd

Counts = Mapping[str, Mapping[str, int]]  # by constraint, then category

WORDS = {"16-49": "16–49", "50+": "50+", "m": "male", "f": "female"}
LARGEST_DENOMINATOR = 99  # a fraction with a larger one is easier to read as a decimal
RIGHT_WITHIN = Fraction("0.005")  # so that an answer to two decimal places is right
NEARLY_WITHIN = Fraction("0.06")  # an answer to one decimal place is nearly right

# Digits are limited, so that no answer is slow to work with.
_DECIMAL = r"(?:\d{1,12}\.?\d{0,17}|\.\d{1,17})"
_ANSWER = re.compile(
    r"(?:(?P<whole>\d{1,9})\s+(?=.*/))?"  # the 1 of 1 1/5
    rf"(?P<numerator>{_DECIMAL})"
    rf"(?:/(?P<denominator>{_DECIMAL}))?"
)


@dataclass(frozen=True)
class Step:
    """One constraint applied to the weights. Lists have an item for each respondent."""

    constraint: str
    categories: list[str]
    census: Mapping[str, int]
    before: list[Fraction]

    def surveyed(self, category: str) -> Fraction:
        """The weighted survey count before the step."""
        pairs = zip(self.categories, self.before, strict=True)
        return sum((weight for answer, weight in pairs if answer == category), Fraction(0))

    @property
    def after(self) -> list[Fraction]:
        """Each weight × its category's census count ÷ its weighted survey count."""
        return [
            weight * self.census[category] / self.surveyed(category) if weight else weight
            for category, weight in zip(self.categories, self.before, strict=True)
        ]


def work_out(survey: pd.DataFrame, counts: Counts, iterations: int = 1) -> list[Step]:
    """Every step, from weights of 1."""
    steps: list[Step] = []
    for name in list(counts) * iterations:
        before = steps[-1].after if steps else [Fraction(1)] * len(survey)
        steps.append(Step(name, list(survey[name]), counts[name], before))
    return steps


def tabulate(survey: pd.DataFrame, weights: list[Fraction], **answers: str) -> Fraction:
    """The total weight of those who gave all the answers."""
    chosen = (survey[list(answers)] == pd.Series(answers, dtype=object)).all(axis=1)
    return sum(itertools.compress(weights, chosen), Fraction(0))


def total_error(survey: pd.DataFrame, counts: Counts, weights: list[Fraction]) -> Fraction:
    """TAE: the sum of |census − simulated| over all categories."""
    errors = (
        abs(count - tabulate(survey, weights, **{name: category}))
        for name, table in counts.items()
        for category, count in table.items()
    )
    return sum(errors, Fraction(0))


def written(value: Fraction, decimals: int = 3) -> str:
    """A simple fraction as it is, and any other as a decimal.

    >>> written(Fraction(18, 5)), written(Fraction(1000, 999))
    ('18/5', '1.001')
    """
    if value.denominator <= LARGEST_DENOMINATOR:
        return str(value)
    return f"{float(value):.{decimals}f}"


def parse(answer: str) -> Fraction | None:
    """A typed number, or None.

    >>> {parse(text) for text in ("6/5", "1.2", "1,2", "1 1/5", "1⅕")}
    {Fraction(6, 5)}
    """
    spaced = re.sub("([¼-¾⅐-⅞])", r" \1", answer)  # or 1⅕ would become 11/5
    plain = unicodedata.normalize("NFKC", spaced).replace(",", ".")
    found = _ANSWER.fullmatch(re.sub(r"\s*[/⁄÷]\s*", "/", plain).strip())
    if not found:
        return None
    denominator = Fraction(found["denominator"] or 1)
    if denominator == 0:
        return None
    return int(found["whole"] or 0) + Fraction(found["numerator"]) / denominator


def _slips(step: Step, respondent: int) -> list[tuple[Fraction | int, str]]:
    """The answers that common mistakes give, each with advice. The first that matches is used."""
    category = step.categories[respondent]
    old = step.before[respondent]
    census = step.census[category]
    surveyed = step.surveyed(category)
    heads = step.categories.count(category)
    if not surveyed:
        return []
    slips: list[tuple[Fraction | int, str]] = []
    if census:
        slips += [
            (old * surveyed / census, "The ratio is upside down: the census count goes on top."),
            (census / surveyed, f"That is the ratio. Multiply it by the old weight, {old}."),
            (old * census / heads, f"You divided by the {heads} respondents. Add their weights."),
            (Fraction(census, heads), "You started again from weights of 1. Use the last ones."),
            (census, "That is the census count. Share it among everyone in the category."),
            (old * census, "Now divide by the weighted survey count of the category."),
            (old, "That is the old weight. Multiply it by census ÷ survey."),
        ]
    for other, other_census in step.census.items():
        other_surveyed = step.surveyed(other)
        if other == category or not other_surveyed:
            continue
        advice = f"Use the counts for {category}, not {other}."
        slips += [
            (old * other_census / other_surveyed, advice),
            (old * other_census / surveyed, advice),
            (old * census / other_surveyed, advice),
        ]
    return slips


def mark(answer: str, step: Step, respondent: int) -> tuple[bool, str]:
    """Whether a typed weight is right, and what to say. `respondent` is a position."""
    given = parse(answer)
    if given is None:
        return False, "Type a fraction such as 7/4, or a decimal such as 1.75."
    right = step.after[respondent]
    if given == right:
        return True, "Right."
    if abs(given - right) <= RIGHT_WITHIN:
        return True, f"Right. Exactly, it is {right}."
    for slip, advice in _slips(step, respondent):
        if abs(given - slip) <= RIGHT_WITHIN:
            return False, advice
    if abs(given - right) <= NEARLY_WITHIN:
        return False, "Nearly. Give two decimal places, or the exact fraction."
    category = step.categories[respondent]
    return False, f"Not yet. Work out old weight × census count ÷ survey count, for {category}."
