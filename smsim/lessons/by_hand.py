"""IPF for one zone in exact fractions, and the marking of a learner's answers."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

import pandas as pd

Counts = Mapping[str, Mapping[str, int]]  # by constraint, then category


@dataclass(frozen=True)
class Step:
    """One constraint applied to the weights. Lists have an item a respondent."""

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
    return sum((w for w, within in zip(weights, chosen, strict=True) if within), Fraction(0))


def total_error(survey: pd.DataFrame, counts: Counts, weights: list[Fraction]) -> Fraction:
    """TAE: the sum of |census − simulated| over all categories."""
    errors = (
        abs(count - tabulate(survey, weights, **{name: category}))
        for name, table in counts.items()
        for category, count in table.items()
    )
    return sum(errors, Fraction(0))


def parse(answer: str) -> Fraction | None:
    """A typed number, or None.

    >>> {parse(text) for text in ("6/5", "1.2", "1,2", "1 1/5", "1⅕")}
    {Fraction(6, 5)}
    """
    spaced = re.sub("([¼-¾⅐-⅞])", r" \1", answer)
    plain = re.sub(r"\s*[/⁄÷]\s*", "/", unicodedata.normalize("NFKC", spaced)).replace(",", ".")
    number = r"(?:\d{1,12}\.?\d{0,17}|\.\d{1,17})"
    found = re.fullmatch(rf"(?:(\d{{1,9}})\s+(?=.*/))?({number})(?:/({number}))?", plain.strip())
    if not found or not Fraction(found[3] or 1):
        return None
    return int(found[1] or 0) + Fraction(found[2]) / Fraction(found[3] or 1)


def mark(answer: str, step: Step, respondent: int) -> tuple[bool, str]:
    """Whether a typed weight is right, and what to say. `respondent` is a position."""
    given = parse(answer)
    if given is None:
        return False, "Type a fraction such as 7/4, or a decimal such as 1.75."

    def near(value: Fraction | int, margin: str = "0.005") -> bool:
        return abs(given - value) <= Fraction(margin)

    category, old, right = (
        step.categories[respondent],
        step.before[respondent],
        step.after[respondent],
    )
    if near(right):
        return True, "Right." if given == right else f"Right. Exactly, it is {right}."
    census, surveyed, heads = (
        step.census[category],
        step.surveyed(category),
        step.categories.count(category),
    )
    slips: list[tuple[Fraction | int, str]] = []
    if census and surveyed:
        slips = [
            (old * surveyed / census, "The ratio is upside down: the census count goes on top."),
            (census / surveyed, f"That is the ratio. Multiply it by the old weight, {old}."),
            (old * census / heads, f"You divided by the {heads} respondents. Add their weights."),
            (Fraction(census, heads), "You started again from weights of 1. Use the last ones."),
            (census, "That is the census count. Share it among everyone in the category."),
            (old * census, "Now divide by the weighted survey count of the category."),
            (old, "That is the old weight. Multiply it by census ÷ survey."),
        ]
    for other, count in step.census.items():
        if other != category and surveyed and step.surveyed(other):
            mixed = (count / step.surveyed(other), count / surveyed, census / step.surveyed(other))
            slips += [
                (old * ratio, f"Use the counts for {category}, not {other}.") for ratio in mixed
            ]
    for value, advice in slips:
        if near(value):
            return False, advice
    if near(right, "0.06"):
        return False, "Nearly. Give two decimal places, or the exact fraction."
    return False, f"Not yet. Work out old weight × census count ÷ survey count, for {category}."
