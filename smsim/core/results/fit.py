"""Fractional weights."""

from smsim.core.results.result import Result


class Fit(Result):
    """Fractional weights, as `ipf` returns them. It holds a few numbers a zone, not the weights.

    Use it for means and shares, to which whole people would only add noise.

    >>> import smsim
    >>> problem = smsim.datasets.load("simple").problem
    >>> smsim.ipf(problem)
    Fit(zones: 6 converged)
    """
