"""A study's map: a choropleth, or bars if it has no boundaries."""

from typing import TYPE_CHECKING, Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from smsim.model.dataset import Dataset
from smsim.plots import basic, maps
from smsim.plots.outline import Outline
from smsim.plots.style import SIDES
from smsim.ui.widgets import show

if TYPE_CHECKING:
    from smsim.ui.state.study import Study

MOST_BARS = 25


def districts(dataset: Dataset) -> pd.Series | None:
    """Each zone's larger area: as the dataset names it, or at its coarsest level that has two."""
    if "area" in dataset.places:
        return dataset.places["area"]
    levels = [areas for _, areas in dataset.problem.areas.items() if areas.nunique() > 1]
    return min(levels, key=pd.Series.nunique, default=None)


def _bars(study: "Study", values: pd.Series, title: str, options: dict[str, Any]) -> go.Figure:
    shown = values.dropna()
    if (group := options.get("group")) is not None:
        shown, title = shown[shown.index.isin(group)], f"{title}, in the selected {study.place}s"
    if len(shown) > MOST_BARS:
        shown = shown[shown.abs().nlargest(MOST_BARS).index]
        title += f" (the {MOST_BARS} largest)"
    table = shown.rename(study.names).to_frame("simulated")
    unit, number = ("Share", ".1%") if options.get("percent") else ("Value", ",.4~r")
    rows, colours = study.problem.zones.get_indexer(shown.index).tolist(), None
    layout: dict[str, Any] = {}
    if (sides := options.get("sides")) is not None:  # a series for each side, to have a legend
        present = {side: SIDES[side] for side in sorted(set(sides[shown.index]))}
        columns = {label: shown.where(sides == side) for side, (label, _) in present.items()}
        table = pd.DataFrame(columns, shown.index).rename(study.names)
        colours = [colour for _, colour in present.values()]
        layout = {"barmode": "overlay", "showlegend": True}
    figure = basic.bars(table, title, unit, across=True, number=number, colours=colours, **layout)
    return figure.update_traces(customdata=rows)


def outline_of(study: "Study") -> Outline:
    dataset = study.dataset
    return study.keep(
        "outline", lambda: Outline(dataset.boundaries, study.names, areas=districts(dataset))
    )


def _shown(study: "Study", key: str, selected: int | None) -> Outline:
    outline = outline_of(study)
    if (
        outline.too_many_shapes
        and selected is not None
        and st.toggle("Close in on the chosen zone", key=f"{key} close")
    ):
        shapes = study.dataset.boundaries
        return study.keep(
            ("near", selected), lambda: Outline(shapes, study.names, outline.near(selected))
        )
    return outline


def draw(
    study: "Study",
    values: pd.Series,
    title: str,
    key: str,
    record: maps.MapOptions | None = None,
    **options: Any,
) -> None:
    if record is not None:
        options = dict(vars(record))
        if not options.pop("clickable") and record.selected is None:
            del options["selected"]
    if study.dataset.boundaries is None:
        figure = _bars(study, values, title, options)
    else:
        outline = _shown(study, key, options.get("selected"))
        if options.get("group") is not None:
            title += f", with the selected {study.place}s outlined"
        if study.dataset.card.invented:
            title += " (invented place)"
        figure = maps.choropleth(outline, values, title, **options)
    alt = ""
    if values.notna().any():
        ends = [
            (study.names[z], show.number(values[z])) for z in (values.idxmin(), values.idxmax())
        ]
        alt = "From {} ({}) to {} ({}).".format(*ends[0], *ends[1])
    show.chart(figure, key, alt, study.choose_zone if "selected" in options else None)
