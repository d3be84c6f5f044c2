"""Spatial microsimulation: turn a survey and census tables into people in places.

The names in `__all__` are the public interface. Every other name is internal and may change.
"""

from smsim import _start, blas, datasets, plot  # noqa: F401 (_start must come first)
from smsim.batch.intervals import intervals
from smsim.batch.run import run
from smsim.core.blocks import Progress
from smsim.core.checking.findings.diagnose import diagnose
from smsim.core.checking.findings.finding import Finding
from smsim.core.checking.findings.floor import error_floor
from smsim.core.checking.findings.ranking import rank_constraints
from smsim.core.checking.remedies.alignment import align_to
from smsim.core.checking.remedies.changes import drop_constraint, merge_categories
from smsim.core.checking.remedies.empty_cells import fill_empty_cells
from smsim.core.errors import InputError, InputWarning
from smsim.core.fitting.anneal import anneal
from smsim.core.fitting.entropy.fit import entropy
from smsim.core.fitting.greg import greg
from smsim.core.fitting.ipf.fit import Trace, ipf, trace
from smsim.core.fitting.ipu import ipu
from smsim.core.integerising.integerise import integerise
from smsim.core.problem.from_tables import from_tables
from smsim.core.problem.problem import Problem
from smsim.core.results.aggregate import aggregate
from smsim.core.results.population import Population
from smsim.core.results.result import Fit, Result
from smsim.io.read.census.reader import read_table
from smsim.io.write.people import write_people
from smsim.model.build import load_model
from smsim.model.dataset import Dataset
from smsim.version import __version__ as __version__

blas.install()


__all__ = [
    "Dataset",
    "Finding",
    "Fit",
    "InputError",
    "InputWarning",
    "Population",
    "Problem",
    "Progress",
    "Result",
    "Trace",
    "aggregate",
    "align_to",
    "anneal",
    "datasets",
    "diagnose",
    "drop_constraint",
    "entropy",
    "error_floor",
    "fill_empty_cells",
    "from_tables",
    "greg",
    "integerise",
    "intervals",
    "ipf",
    "ipu",
    "load_model",
    "merge_categories",
    "plot",
    "rank_constraints",
    "read_table",
    "run",
    "trace",
    "write_people",
]
