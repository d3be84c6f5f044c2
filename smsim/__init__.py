"""Spatial microsimulation: turn a survey and census tables into people in places.

The names in `__all__` are the public interface. Every other name is internal and may change.
They are listed in `__init__.pyi`, and each is imported when it is first used, so that a command
such as `smsim --help` need not wait for pandas.
"""

import lazy_loader

from smsim import blas
from smsim.version import __version__ as __version__

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

blas.install()
