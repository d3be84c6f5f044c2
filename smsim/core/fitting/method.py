"""A choice of fitting method and its settings, which can be run, or written out as code."""

from dataclasses import dataclass

from smsim.core.blocks import Progress
from smsim.core.errors import InputError, require_choice
from smsim.core.fitting.anneal import anneal
from smsim.core.fitting.greg import greg
from smsim.core.fitting.ipf.fit import ipf
from smsim.core.problem.problem import Problem
from smsim.core.results.result import Result

TITLES = {"ipf": "IPF", "greg": "Regression", "anneal": "Annealing"}


@dataclass(frozen=True)
class Method:
    name: str = "ipf"
    iterations: int | None = None
    bounds: tuple[float, float] | None = None
    #: for annealing, and for making whole people
    seed: int = 0

    def __post_init__(self) -> None:
        require_choice("method", self.name, TITLES)
        for setting, owner in (("iterations", "ipf"), ("bounds", "greg")):
            if getattr(self, setting) is not None and self.name != owner:
                raise InputError(
                    f'"{setting}" is a setting of the method "{owner}", and not of "{self.name}". '
                    "Remove it, or change the method."
                )

    def fit(self, problem: Problem, progress: Progress = None) -> Result:
        if self.name == "greg":
            return greg(problem, self.bounds, progress=progress)
        if self.name == "anneal":
            return anneal(problem, self.seed, progress=progress)
        return ipf(problem, self.iterations, progress=progress)

    @property
    def code(self) -> str:
        seed = self.seed if self.name == "anneal" else None
        settings = {"iterations": self.iterations, "bounds": self.bounds, "seed": seed}
        given = "".join(f", {key}={value}" for key, value in settings.items() if value is not None)
        return f"smsim.{self.name}(problem{given})".replace("inf)", 'float("inf"))')
