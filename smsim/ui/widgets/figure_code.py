"""The lines of "The same in Python" that draw a page's figure. Empty where there is none."""

from smsim.core.results.statistic import Statistic
from smsim.ui.state.study import Study

DEFAULT_CLASSES = 5  # as in `smsim.plot.map`


def _options(title: str, percent: bool) -> str:
    return f"title={title!r}, percent=True" if percent else f"title={title!r}"


def of_map(
    study: Study, values: str, statistic: Statistic, scheme: str, classes: int = DEFAULT_CLASSES
) -> str:
    """The lines that draw a map. `values` is the code for a Series by zone."""
    if study.dataset.boundaries is None or not study.origin.boundaries_code:
        return ""
    lines = [f"boundaries = {study.origin.boundaries_code}"]
    if study.level:
        areas = f"problem.areas[{study.level!r}]"
        lines.append(f'boundaries = boundaries.buffer(0).to_frame("geometry").dissolve({areas})')
    options = f'{_options(statistic.title, statistic.percent)}, breaks="{scheme.lower()}"'
    if classes != DEFAULT_CLASSES:
        options += f", classes={classes}"
    return "\n".join([*lines, f"smsim.plot.map({values}, boundaries, {options}).show()"])


def of_intervals(study: Study, statistic: Statistic) -> str:
    """The lines that draw total intervals.

    A script can get none for totals, nor from a model's known figures.
    """
    if not statistic.is_average or study.dataset.known_figures(statistic) is not None:
        return ""
    cluster = f", cluster={study.dataset.cluster!r}" if study.dataset.cluster else ""
    measure = f"lambda result: {statistic.code('result')}"
    return (
        f'table = smsim.intervals({study.result}, {measure}, source="total"{cluster})\n'
        f"smsim.plot.intervals(table, {_options(statistic.title, statistic.percent)}).show()"
    )
