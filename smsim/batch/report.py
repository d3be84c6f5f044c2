"""One HTML file that says what was done and how well it went. It needs no network."""

from html import escape
from pathlib import Path

import pandas as pd

from smsim.batch.zones import error_unit, estimate_table
from smsim.core.checking.finding import Finding
from smsim.core.problem.problem import Problem
from smsim.core.results.result import Result, count_statuses
from smsim.io.write import tables
from smsim.model.dataset import Dataset
from smsim.plots import basic, fit, maps
from smsim.plots.outline import Outline
from smsim.plots.style import CONFIG
from smsim.version import __version__

MOST_MAPS = 6
HEAD = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Simulated results</title>
<style>
body { font: 16px/1.5 system-ui, sans-serif; max-width: 56rem; margin: 2rem auto; padding: 0 1rem; }
table { border-collapse: collapse; display: block; overflow-x: auto; }
td, th { padding: 0.2rem 0.6rem; border-bottom: 1px solid #ccc; text-align: left; }
pre, .notice { background: #f2f4f7; padding: 0.8rem; overflow-x: auto; }
</style></head><body>
"""


def _items(lines: list[str]) -> str:
    return "<ul>" + "".join(f"<li>{escape(line)}</li>" for line in lines) + "</ul>"


def _table(table: pd.DataFrame) -> str:
    return table.to_html(border=0, float_format="{:,.6g}".format, na_rep="–", index_names=False)


def _titles(columns: dict[str, str], problem: Problem) -> dict[str, str]:
    """Where there are both households and people, each title says which it is of."""
    if problem.members is None:
        return columns
    return {
        name: f"{title} ({'households' if name in problem.survey else 'people'})"
        for name, title in columns.items()
    }


def _tables(problem: Problem) -> str:
    """What each table counts and where, unless all count the people of each zone."""
    data = problem.aligned
    if data.plain:
        return ""
    lines = []
    for level in data.levels:
        names: dict[str, list[str]] = {}
        for table in level.tables:
            names.setdefault(f"Counts of {data.unit(table.name)}", []).append(table.name)
        if level.means:
            names["Known means"] = [mean.name for mean in level.means]
        lines += [f"{what} by {level.name}: {', '.join(found)}." for what, found in names.items()]
    if len(data.constrained) > 1:
        lines.append("The charts show only the zones' own tables.")
    return _items(lines)


def write_report(dataset: Dataset, result: Result, findings: list[Finding], path: Path) -> None:
    problem = result.problem
    means = estimate_table(_titles(dataset.variables, problem), {}, result)
    shares = estimate_table({}, _titles(dataset.shares, problem), result)
    means, shares = means.add_prefix("Simulated mean: "), shares.add_prefix("Simulated share: ")
    values = means.join(shares).iloc[:, :MOST_MAPS]
    unit = error_unit(problem, zones_only=True)
    values[f"Error of the simulated counts (TAE, {unit})"] = result.metrics("zone")["tae"].round(2)
    figures = [fit.scatter(result, dataset.names, unit=unit)]
    if dataset.boundaries is None:
        figures += [
            basic.histogram(by_zone, title, "Value", "Zones") for title, by_zone in values.items()
        ]
    else:
        outline = Outline(dataset.boundaries, dataset.names)
        figures += [maps.choropleth(outline, by_zone, title) for title, by_zone in values.items()]
    charts = [
        figure.update_layout(template="plotly_white").to_html(
            CONFIG, include_plotlyjs=not n, full_html=False
        )
        for n, figure in enumerate(figures)
    ]
    measures = pd.concat([result.metrics().to_frame("all tables").T, result.metrics("constraint")])
    checksums = pd.DataFrame({"SHA-256": dataset.checksums})
    statuses = count_statuses(result)
    sections = {
        "Findings": _items([str(finding) for finding in findings] or ["Nothing to report."]),
        "Fit to the census": f"<p>Zones: {statuses}.</p>{_tables(problem)}"
        + f"{_table(measures)}{charts[0]}",
        "Simulated estimates": _table(values.describe().T.iloc[:, 1:]) + "".join(charts[1:]),
        "Inputs": _items([dataset.card.source, *dataset.notes])
        + (_table(checksums) if len(checksums) else ""),
        "Settings": f"<pre>{escape(dataset.model or dataset.method.code)}</pre>",
    }
    opening = (
        f"<h1>Simulated results: {escape(dataset.card.title)}</h1>"
        f'<p class="notice">{tables.SIMULATED} A close fit to the census does not show that the '
        f"estimates are right.</p><p>{escape(dataset.card.summary)} "
        f"Made by smsim {__version__}.</p>"
    )
    body = "".join(f"<h2>{title}</h2>{content}" for title, content in sections.items())
    path.write_text(f"{HEAD}{opening}{body}</body></html>", encoding="utf-8")
