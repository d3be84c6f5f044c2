"""Spatial microsimulation: turn a survey and census tables into people in places.

The names in `__all__` are the public interface. Every other name is internal and may change.
"""

from smsim import datasets
from smsim.core.areas import aggregate
from smsim.core.diagnose import diagnose
from smsim.core.errors import InputError, InputWarning
from smsim.core.fit import Fit
from smsim.core.floor import error_floor
from smsim.core.integerise import integerise
from smsim.core.ipf import ipf, trace
from smsim.core.population import Population
from smsim.core.problem import Problem
from smsim.core.remedies import drop_constraint, fill_empty_cells, merge_categories
from smsim.core.uncertainty import intervals
from smsim.io.people import write_people

__version__ = "0.1.0"

__all__ = [
    "Fit",
    "InputError",
    "InputWarning",
    "Population",
    "Problem",
    "aggregate",
    "datasets",
    "diagnose",
    "drop_constraint",
    "error_floor",
    "fill_empty_cells",
    "integerise",
    "intervals",
    "ipf",
    "merge_categories",
    "trace",
    "write_people",
]
