"""A choice of fitting method and its settings, which can be run, or written out as code."""

from dataclasses import dataclass

from smsim.core.blocks import Progress
from smsim.core.errors import InputError, require_choice
from smsim.core.fitting.anneal import anneal
from smsim.core.fitting.entropy.fit import entropy
from smsim.core.fitting.greg import greg
from smsim.core.fitting.ipf.fit import ipf
from smsim.core.fitting.ipu import ipu
from smsim.core.problem.problem import Problem
from smsim.core.results.result import Result

TITLES = {
    "ipf": "IPF",
    "greg": "Regression",
    "anneal": "Annealing",
    "entropy": "Entropy",
    "ipu": "IPU",
}
SETTINGS = {"iterations": ("ipf", "ipu"), "bounds": ("greg", "entropy")}


@dataclass(frozen=True)
class Method:
    name: str = "ipf"
    iterations: int | None = None
    bounds: tuple[float, float] | None = None
    #: for annealing, and for making whole people
    seed: int = 0

    def __post_init__(self) -> None:
        require_choice("method", self.name, TITLES)
        for setting, owners in SETTINGS.items():
            if getattr(self, setting) is not None and self.name not in owners:
                raise InputError(
                    f'"{setting}" is a setting of the method "{owners[0]}" or "{owners[1]}", and '
                    f'not of "{self.name}". Remove it, or change the method.'
                )

    @classmethod
    def usual(cls, problem: Problem, seed: int = 0) -> "Method":
        """IPF, or entropy where that cannot serve."""
        return cls("ipf" if problem.aligned.plain else "entropy", seed=seed)

    @property
    def links_zones(self) -> bool:
        """Whether it can fit members, larger areas and homes."""
        return self.name in ("entropy", "ipu")

    def fit(self, problem: Problem, progress: Progress = None) -> Result:
        if self.name == "greg":
            return greg(problem, self.bounds, progress=progress)
        if self.name == "anneal":
            return anneal(problem, self.seed, progress=progress)
        if self.name == "entropy":
            return entropy(problem, self.bounds, progress=progress)
        if self.name == "ipu":
            return ipu(problem, self.iterations, progress=progress)
        return ipf(problem, self.iterations, progress=progress)

    @property
    def code(self) -> str:
        seed = self.seed if self.name == "anneal" else None
        settings = {"iterations": self.iterations, "bounds": self.bounds, "seed": seed}
        given = "".join(f", {key}={value}" for key, value in settings.items() if value is not None)
        return f"smsim.{self.name}(problem{given})".replace("inf)", 'float("inf"))')
