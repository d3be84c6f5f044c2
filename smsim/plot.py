"""Figures for notebooks and scripts. Each is a plotly figure, to show, restyle or save.

>>> import smsim
>>> fit = smsim.ipf(smsim.datasets.load("simple").problem)
>>> smsim.plot.scatter(fit, title="My fit").layout.title.text
'My fit'
"""

# Plotly and geopandas are slow to load, so each function imports what it draws with.

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING

import pandas as pd

from smsim.core.checking import summaries
from smsim.core.checking.validation.agreement import compare
from smsim.core.errors import InputError, require_choice, require_whole
from smsim.core.fitting.ipf.fit import Trace
from smsim.core.problem.variants import about_tables
from smsim.core.results.result import Result
from smsim.plots import arguments

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from plotly.graph_objects import Figure

__all__ = ["intervals", "map", "residuals", "scatter", "steps"]

_BREAKS = {
    "continuous": "Continuous",
    "quantiles": "Quantiles",
    "equal intervals": "Equal intervals",
    "natural breaks": "Natural breaks",
}
_WORST_ZONES = 30
_MAP_HEIGHT = 520  # pixels


def _on_white(figure: "Figure") -> "Figure":
    """The figure in plotly's white theme, since the dashboard's is not there to style it."""
    figure.layout.template = "plotly_white"
    return figure


def _unit(result: Result) -> str:
    """What the zones' own tables count, such as "households and people"."""
    tables = about_tables(result.problem).values()
    return " and ".join(sorted({table.unit for table in tables if not table.level}))


def map(
    values: pd.Series,
    boundaries: "GeoDataFrame",
    *,
    title: str | None = None,
    breaks: str = "continuous",
    classes: int = 5,
    percent: bool = False,
) -> "Figure":
    """Each zone coloured by its value, and grey where it has none. It needs no network.

    Parameters
    ----------
    values
        A Series by zone, such as `fit.mean("income")`.
    boundaries
        Polygons indexed by zone, in any projection. A column "name" says what to call them.
    title
        The map's title. Without one, it has the name of `values`.
    breaks
        "continuous", or classes by "quantiles", "equal intervals" or "natural breaks".
        A continuous scale of values on both sides of zero is centred on it.
    classes
        How many classes there are, unless the scale is continuous.
    percent
        Show 0.25 as 25%.

    Returns
    -------
    plotly.graph_objects.Figure
        The map, with a legend, a scale bar and the names of a few places.

    Examples
    --------
    >>> import smsim
    >>> county = smsim.datasets.load("crumbshire")
    >>> cakes = smsim.ipf(county.problem, iterations=3).mean("cakes")
    >>> figure = smsim.plot.map(cakes, county.boundaries, title="Cakes", breaks="quantiles")
    """
    from smsim.plots.maps import MapOptions, choropleth
    from smsim.plots.outline import Outline

    require_choice("kind of breaks", breaks, _BREAKS)
    classes = require_whole("The number of classes", classes, 2)
    values = arguments.by_zone(values, "values")
    outline = Outline(*arguments.shapes_and_names(boundaries, values.index))
    title = arguments.title(title, values.name, "Value by zone")
    spans_zero = values.min() < 0 < values.max()
    options = MapOptions(
        scheme=_BREAKS[breaks],
        classes=classes,
        diverging=breaks == "continuous" and spans_zero,
        percent=percent,
        height=_MAP_HEIGHT,
        standalone=True,
    )
    return _on_white(choropleth(outline, values, title, options))


def scatter(
    simulated: Result | pd.Series,
    against: pd.Series | None = None,
    *,
    title: str | None = None,
    names: Mapping[Hashable, str] | None = None,
) -> "Figure":
    """A result's counts against the census, or an estimate by zone `against` outside figures.

    Use it to see the errors that one measure hides.

    Parameters
    ----------
    simulated
        A `Fit` or a `Population`. With `against`, a Series by zone, such as `fit.mean("income")`.
    against
        Outside figures: a Series, matched to `simulated` by zone.
    title
        The figure's title, in place of the usual one.
    names
        What to call the zones: a dict or a Series, from zone to name.

    Returns
    -------
    plotly.graph_objects.Figure
        A point for each zone and category or, with `against`, for each zone.

    Examples
    --------
    >>> import smsim
    >>> fit = smsim.ipf(smsim.datasets.load("simple").problem, iterations=1)
    >>> [points.name for points in smsim.plot.scatter(fit).data]
    ['1:1', 'age', 'sex']
    """
    from smsim.plots import basic, fit

    if against is None:
        remedy = "Give a Fit or a Population, or else two Series by zone."
        result = arguments.of_type(simulated, Result, remedy)
        called = arguments.names(names, result.problem.zones)
        title = arguments.title(title, "Census against simulated counts")
        return _on_white(fit.scatter(result, called, title, unit=_unit(result)))
    values = arguments.by_zone(simulated, "simulated values")
    comparison = compare(values, arguments.outside_figures(against, values))
    called = arguments.names(names, values.index)
    title = arguments.title(title, "Simulated against outside figures")
    figure = basic.against(
        comparison, called, title, "Outside figure", "Simulated", same_units=True
    )
    # Figures in other units would be squeezed into a corner by the 1:1 line.
    least, most = comparison.table[["outside", "simulated"]].agg(["min", "max"]).to_numpy()
    ranges_are_apart = least.max() > most.min()
    if ranges_are_apart:
        figure.update_traces(visible="legendonly", selector={"name": "1:1"})
    return _on_white(figure)


def steps(trace: Trace, *, title: str | None = None) -> "Figure":
    """A small scatter for each step of a `trace`: a row an iteration, a column a constraint.

    Use it to see each table pull its own points onto the line, and push the others off.

    Parameters
    ----------
    trace
        What `smsim.trace` returns, with one iteration or more.
    title
        The figure's title, in place of the usual one.

    Returns
    -------
    plotly.graph_objects.Figure
        The scatters of census against simulated counts, all to one scale.

    Examples
    --------
    >>> import smsim
    >>> trace = smsim.trace(smsim.datasets.load("simple").problem, iterations=1)
    >>> [label.text for label in smsim.plot.steps(trace).layout.annotations]
    ['1.1 age', '1.2 sex']
    """
    from smsim.plots import fit

    trace = arguments.of_type(trace, Trace, "Give what smsim.trace returns.")
    panels = fit.step_panels(trace)
    if not panels:
        raise InputError("The trace has no steps. Make it with 1 iteration or more.")
    steps_in_an_iteration = int(trace.steps["iteration"].eq(1).sum())
    title = arguments.title(title, "Census (across) against simulated (up)")
    return _on_white(fit.thumbnails(panels, steps_in_an_iteration, title))


def residuals(
    result: Result, *, title: str | None = None, names: Mapping[Hashable, str] | None = None
) -> "Figure":
    """Simulated − census, for each category in the 30 worst zones.

    A coloured row is a hard zone, and a coloured column a faulty category.

    Parameters
    ----------
    result
        A `Fit` or a `Population`.
    title
        The figure's title, in place of the usual one.
    names
        What to call the zones: a dict or a Series, from zone to name.

    Returns
    -------
    plotly.graph_objects.Figure
        A heat map with a row for each zone, the worst at the top.

    Examples
    --------
    >>> import smsim
    >>> fit = smsim.ipf(smsim.datasets.load("commute").problem)
    >>> smsim.plot.residuals(fit).data[0].y[0] == fit.metrics("zone")["tae"].idxmax()
    True
    """
    from smsim.plots import check

    result = arguments.of_type(result, Result, "Give a Fit or a Population.")
    worst_first = (-result.metrics("zone")["tae"].to_numpy()).argsort(kind="stable")
    rows = worst_first[:_WORST_ZONES]
    called = arguments.names(names, result.problem.zones).iloc[rows]
    errors = summaries.residuals(result, rows, relative=False).set_axis(called)
    title = arguments.title(title, "Simulated − census, worst zones first")
    return _on_white(check.heat_map(errors, rows, title, selected=None, percent=False))


def intervals(
    table: pd.DataFrame,
    *,
    title: str | None = None,
    names: Mapping[Hashable, str] | None = None,
    percent: bool = False,
) -> "Figure":
    """What `smsim.intervals` returns, of any source, with the zones in order of estimate.

    Use it to see which zones can be told apart. Of very many zones, it shows evenly spaced ranks.

    Parameters
    ----------
    table
        A row for each zone, with the columns "estimate", "low" and "high".
    title
        The figure's title, in place of the usual one.
    names
        What to call the zones: a dict or a Series, from zone to name.
    percent
        Show 0.25 as 25%.

    Returns
    -------
    plotly.graph_objects.Figure
        A point for each estimate, and a line for its interval.

    Examples
    --------
    >>> import smsim
    >>> fit = smsim.ipf(smsim.datasets.load("crumbshire").problem, iterations=3)
    >>> table = smsim.intervals(fit, "cakes", source="total")
    >>> [part.name for part in smsim.plot.intervals(table).data]
    ['interval', 'estimate']
    """
    from smsim.plots import people
    from smsim.plots.intervals import MOST_INTERVALS, evenly_spaced

    ends = arguments.interval_ends(table)
    known = ends.dropna().sort_values("estimate", kind="stable")
    across = "Zones, in order of estimate"
    if len(known) > MOST_INTERVALS:
        across += f" ({MOST_INTERVALS} of {len(known):,})"
        known = known.iloc[evenly_spaced(len(known))]
    lacking = ends.isna().any(axis=1).sum()
    if lacking:
        across += f". No interval for {lacking:,} more"
    called = arguments.names(names, ends.index)
    title = arguments.title(title, "Intervals by zone")
    limits = (known.min().min(), known.max().max()) if len(known) else (0, 1)
    figure = people.intervals(known, called, title, "Estimate and interval", limits)
    figure.update_layout(xaxis_title_text=across, yaxis_tickformat=".1~%" if percent else ",~r")
    if percent:
        figure.update_traces(hovertemplate="%{text}: %{y:.1%}", selector={"name": "estimate"})
    return _on_white(figure)
