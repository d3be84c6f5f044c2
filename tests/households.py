"""Household problems to test on, and an independent solver for them."""

import numpy as np
import pandas as pd
from scipy.optimize import minimize

import smsim

# The example of Ye and others (2009): each household's members of the three kinds.
PEOPLE = [(1, 1, 1), (1, 0, 1), (2, 1, 0), (1, 0, 2), (0, 2, 1), (1, 1, 0), (2, 1, 2), (1, 1, 0)]


def eight_households():
    survey = pd.DataFrame({"type": ["H1"] * 3 + ["H2"] * 5}, index=range(1, 9))
    rows = [
        (home, f"P{kind}")
        for home, counts in enumerate(PEOPLE, 1)
        for kind, count in enumerate(counts, 1)
        for _ in range(count)
    ]
    members = pd.DataFrame(rows, columns=["home", "kind"])
    types = pd.DataFrame({"H1": [35], "H2": [65]})
    problem = smsim.Problem(survey, {"type": types}, members=members, household="home")
    kinds = pd.DataFrame({"P1": [91], "P2": [65], "P3": [104]})
    return problem.with_table("kind", kinds, counts="members")


class Town:
    """Tables at three levels, counted from whole copies of the survey's households."""

    def __init__(self, seed, homes=40, zones=8, size=60):
        random = np.random.default_rng(seed)
        self.survey = survey = pd.DataFrame(
            {
                "size": random.integers(1, 4, homes),
                "car": random.choice(["car", "none"], homes),
                "flat": random.choice(["flat", "house"], homes),
                "income": random.gamma(3, 100, homes),
                "side": np.resize(["east", "west"], homes),
                "weight": random.uniform(0.5, 3, homes),
            },
            index=[f"h{n}" for n in range(homes)],
        )
        self.members = pd.DataFrame({"home": survey.index.repeat(survey["size"])})
        self.members["years"] = random.integers(0, 90, len(self.members))
        self.members["age"] = np.where(self.members["years"] < 30, "young", "old")
        self.members["job"] = random.choice(["work", "idle"], len(self.members))
        self.members = self.members.sample(frac=1, random_state=seed % 2**32)
        rows = np.arange(zones)
        self.areas = pd.DataFrame(
            {"all": "town", "ward": rows // 2, "side": np.where(rows < zones / 2, "east", "west")},
            index=[f"z{n}" for n in rows],
        )
        self.at_home = survey["side"].to_numpy()[:, None] == self.areas["side"].to_numpy()
        chances = random.dirichlet([3] * homes, zones) * self.at_home.T
        copies = random.multinomial(size, chances / chances.sum(axis=1, keepdims=True))
        self.truth = pd.DataFrame(copies.T, survey.index, self.areas.index)

    def numbers(self, name):
        if name in self.survey:
            return pd.get_dummies(self.survey[name]).astype(float)
        table = pd.crosstab(self.members["home"], self.members[name])
        return table.reindex(self.survey.index).astype(float)

    def table(self, name, level=None, weights=None):
        counts = (self.truth if weights is None else weights).T @ self.numbers(name)
        return counts if level is None else counts.groupby(self.areas[level]).sum()

    def mean_income(self, weights=None):
        by_ward = (self.truth if weights is None else weights).T.groupby(self.areas["ward"]).sum()
        return by_ward @ self.survey["income"] / by_ward.sum(axis=1)

    def base(self, **more):
        tables = {name: self.table(name) for name in ("size", "car")}
        given = {"members": self.members, "household": "home", "areas": self.areas}
        return smsim.Problem(self.survey, tables, "weight", **(given | more))

    TABLES = (("size", None), ("car", None), ("age", None), ("flat", "ward"), ("job", "all"))

    def problem(self, **more):
        problem = self.base(**more)
        for name, level in self.TABLES[2:]:
            problem = problem.with_table(name, self.table(name, level), level=level)
        return problem

    def plain_entropy(self, within=False, mean=False, bounds=(0, np.inf)):
        """Every equation written out, a column for each household in each zone, and solved by a
        general optimiser."""
        rows, targets = [], []
        for name, level in self.TABLES:
            areas = self.areas.index.to_series() if level is None else self.areas[level]
            for area, counts in self.table(name, level).iterrows():
                for category, count in counts.items():
                    rows.append(np.outer(self.numbers(name)[category], areas == area).ravel())
                    targets.append(count)
        for ward, known in self.mean_income().items() if mean else ():
            gaps = (self.survey["income"] - known) / 100
            rows.append(np.outer(gaps, self.areas["ward"] == ward).ravel())
            targets.append(0)
        start = self.survey["weight"].to_numpy()[:, None] * (self.at_home | (not within))
        start = (start / start.sum(axis=0) * self.truth.sum().to_numpy()).ravel()
        matrix, targets = np.array(rows), np.array(targets)

        def dual(multipliers):
            exponents = multipliers @ matrix
            ratios = np.exp(exponents).clip(*bounds)
            value = start @ (ratios * (1 + exponents - np.log(ratios))) - multipliers @ targets
            return value, matrix @ (start * ratios) - targets

        options = {"ftol": 0, "gtol": 1e-9, "maxiter": 5000, "maxcor": 50}
        found = minimize(dual, np.zeros(len(rows)), jac=True, method="L-BFGS-B", options=options)
        weights = start * np.exp(found.x @ matrix).clip(*bounds)
        return weights.reshape(self.truth.shape)
