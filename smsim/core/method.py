"""A choice of fitting method and its settings, which can be run, or written out as code."""

from dataclasses import dataclass

from smsim.core.blocks import Progress
from smsim.core.ipf import ipf
from smsim.core.problem import Problem
from smsim.core.result import Result


@dataclass(frozen=True)
class Method:
    iterations: int | None = None

    def fit(self, problem: Problem, progress: Progress = None) -> Result:
        return ipf(problem, self.iterations, progress=progress)

    @property
    def code(self) -> str:
        given = "" if self.iterations is None else f", iterations={self.iterations}"
        return f"smsim.ipf(problem{given})"
