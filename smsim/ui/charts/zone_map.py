"""A study's map: a choropleth, or bars if it has no boundaries."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from smsim.model.dataset import Dataset
from smsim.plots import basic, maps
from smsim.plots.maps import MapOptions
from smsim.plots.outline import Outline
from smsim.plots.style import SIDES
from smsim.ui.state.study import Study
from smsim.ui.widgets import show

MOST_BARS = 25  # more would not fit on a screen


def draw(
    study: Study, values: pd.Series, title: str, key: str, options: MapOptions = maps.DEFAULTS
) -> None:
    """Show a value for each zone. If the options allow it, a click chooses the study's zone."""
    if study.dataset.boundaries is None:
        figure = _bars(study, values, title, options)
    else:
        outline = _whole_or_close_up(study, key, options.selected)
        if study.dataset.card.invented:
            title += ", in an invented place"
        if options.group is not None:
            title += f", with the selected {study.place}s outlined"
        figure = maps.choropleth(outline, values, title, options)
    clickable = options.clickable or options.selected is not None
    on_zone = study.choose_zone if clickable else None
    show.chart(figure, key, alt=_description(study, values), on_zone=on_zone)


def districts(dataset: Dataset) -> pd.Series | None:
    """Each zone's larger area: as the dataset names it, or at its coarsest level that has two."""
    if "area" in dataset.places:
        return dataset.places["area"]
    levels = [areas for _, areas in dataset.problem.areas.items() if areas.nunique() > 1]
    return min(levels, key=pd.Series.nunique, default=None)


def outline_of(study: Study) -> Outline:
    """The outline of all the study's zones, which is made once."""
    dataset = study.dataset
    return study.keep(
        "outline", lambda: Outline(dataset.boundaries, study.names, areas=districts(dataset))
    )


def _whole_or_close_up(study: Study, key: str, selected: int | None) -> Outline:
    """The outline to draw. A map of very many zones has a switch, to close in on the chosen one."""
    whole = outline_of(study)
    if not whole.too_many_shapes or selected is None:
        return whole
    if not st.toggle("Close in on the chosen zone", key=f"{key} close"):
        return whole
    boundaries = study.dataset.boundaries
    return study.keep(
        ("near", selected), lambda: Outline(boundaries, study.names, only=whole.near(selected))
    )


def _description(study: Study, values: pd.Series) -> str:
    """The lowest zone and the highest, for people who cannot see the map."""
    if values.isna().all():
        return ""
    lowest, highest = (
        f"{study.names[zone]} ({show.number(values[zone])})"
        for zone in (values.idxmin(), values.idxmax())
    )
    return f"From {lowest} to {highest}."


def _bars(study: Study, values: pd.Series, title: str, options: MapOptions) -> go.Figure:
    """A bar for each zone, or for those with the largest values."""
    shown = values.dropna()
    if options.group is not None:
        shown = shown[shown.index.isin(options.group)]
        title += f", in the selected {study.place}s"
    if len(shown) > MOST_BARS:
        shown = shown[shown.abs().nlargest(MOST_BARS).index]
        title += f" (the {MOST_BARS} largest)"

    table, colours = shown.to_frame("simulated"), None
    layout: dict[str, Any] = {}
    if options.sides is not None:  # a column for each side, so that the legend names them
        sides = options.sides
        present = {side: SIDES[side] for side in sorted(set(sides[shown.index]))}
        columns = {label: shown.where(sides == side) for side, (label, _) in present.items()}
        table = pd.DataFrame(columns, shown.index)
        colours = [colour for _, colour in present.values()]
        layout = {"barmode": "overlay", "showlegend": True}
    figure = basic.bars(
        table.rename(study.names),
        title,
        "Share" if options.percent else "Value",
        across=True,
        number=".1%" if options.percent else ",.4~r",
        colours=colours,
        **layout,
    )
    return figure.update_traces(customdata=study.problem.zones.get_indexer(shown.index).tolist())
