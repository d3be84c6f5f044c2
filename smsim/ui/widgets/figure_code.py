"""The lines of "The same in Python" that draw a page's figure. Empty where there is none."""

import re

from smsim.core.results.statistic import Statistic
from smsim.ui.state.study import Study


def _options(title: str, percent: bool) -> str:
    return f"title={title!r}, percent=True" if percent else f"title={title!r}"


def of_map(study: Study, values: str, statistic: Statistic, scheme: str, classes: int = 5) -> str:
    """`values` is the code for a Series by zone."""
    loading = re.search(r"^problem = (.*)\.problem$", study.code, re.M)
    if study.dataset.boundaries is None or not loading:
        return ""
    lines = [f"boundaries = {loading[1]}.boundaries"]
    if study.level:
        areas = f"problem.areas[{study.level!r}]"
        lines.append(f'boundaries = boundaries.buffer(0).to_frame("geometry").dissolve({areas})')
    options = f'{_options(statistic.title, statistic.percent)}, breaks="{scheme.lower()}"'
    if classes != 5:
        options += f", classes={classes}"
    return "\n".join([*lines, f"smsim.plot.map({values}, boundaries, {options}).show()"])


def of_intervals(study: Study, statistic: Statistic) -> str:
    """Total intervals. A script can get none for totals, nor from a model's known figures."""
    if not statistic.is_average or study.dataset.known_figures(statistic) is not None:
        return ""
    cluster = f", cluster={study.dataset.cluster!r}" if study.dataset.cluster else ""
    measure = f"lambda result: {statistic.code('result')}"
    return (
        f'table = smsim.intervals({study.result}, {measure}, source="total"{cluster})\n'
        f"smsim.plot.intervals(table, {_options(statistic.title, statistic.percent)}).show()"
    )
