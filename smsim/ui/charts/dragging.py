"""Dragging over a scatter's points, to pick their zones out on the map."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import shapely
import streamlit as st

from smsim.ui.state.study import Study
from smsim.ui.widgets import show


def zones_inside(selection: Mapping[str, Any], x: pd.DataFrame, y: pd.DataFrame) -> pd.Index:
    """The zones that have a point inside any box or lasso.

    This goes by the data, and not by the points that plotly reports, as not every point is drawn.
    """
    across, up = x.to_numpy(float), y.to_numpy(float)
    shapes = [
        shapely.box(min(box["x"]), min(box["y"]), max(box["x"]), max(box["y"]))
        for box in selection["box"]
    ]
    loops = (np.column_stack([loop["x"], loop["y"]]) for loop in selection["lasso"])
    shapes += [shapely.Polygon(loop) for loop in loops if len(loop) > 2]
    inside = np.zeros(len(x), dtype=bool)
    for shape in shapes:
        inside |= shapely.intersects_xy(shape, across, up).any(axis=1)
    return x.index[inside]


def scatter(
    study: Study, figure: go.Figure, key: str, x: pd.DataFrame, y: pd.DataFrame, alt: str = ""
) -> None:
    """A chart of `y` against `x`, which have a row a zone. A click still chooses one zone."""

    def dragged(selection: Mapping[str, Any]) -> None:
        study.choose_group(zones_inside(selection, x, y))

    def clear() -> None:
        study.choose_group(x.index[:0])
        st.session_state["cleared"] = st.session_state.get("cleared", 0) + 1

    # A changed figure is drawn afresh, without its box.
    figure.update_layout(dragmode="select", datarevision=st.session_state.get("cleared", 0))
    show.chart(figure, key, alt, study.choose_zone, dragged)
    if (group := study.group) is None:
        st.caption(f"Drag over points to see their {study.place}s on the map.")
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(f"Selected: {len(group):,} of the {len(study.names):,} {study.place}s.")
        st.button("Clear", f"{key} clear", on_click=clear, type="tertiary", icon=":material/close:")
