"""Spatial microsimulation: turn a survey and census tables into people in places.

The names in `__all__` are the public interface. Every other name is internal and may change.
"""

from smsim import _start, blas, datasets  # noqa: F401 (_start must come first)
from smsim.batch.intervals import intervals
from smsim.batch.run import run
from smsim.core.anneal import anneal
from smsim.core.areas import aggregate
from smsim.core.diagnose import diagnose
from smsim.core.errors import InputError, InputWarning
from smsim.core.fit import Fit
from smsim.core.floor import error_floor
from smsim.core.greg import greg
from smsim.core.integerise import integerise
from smsim.core.ipf import ipf, trace
from smsim.core.population import Population
from smsim.core.problem import Problem
from smsim.core.remedies import drop_constraint, fill_empty_cells, merge_categories
from smsim.io.census.table import read_table
from smsim.io.model.build import load_model
from smsim.io.people import write_people

blas.install()

__version__ = "0.1.0"

__all__ = [
    "Fit",
    "InputError",
    "InputWarning",
    "Population",
    "Problem",
    "aggregate",
    "anneal",
    "datasets",
    "diagnose",
    "drop_constraint",
    "error_floor",
    "fill_empty_cells",
    "greg",
    "integerise",
    "intervals",
    "ipf",
    "load_model",
    "merge_categories",
    "read_table",
    "run",
    "trace",
    "write_people",
]
