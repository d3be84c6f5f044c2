"""Weights, and how they become whole people."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from smsim.plots.basic import bars, histogram
from smsim.plots.style import BLUE, GREY, ORANGE

STAGES = ["Weights", "Truncate", "Replicate", "Sample"]
FEW = 40


def zone_weights(weights: pd.Series, zone: str) -> go.Figure:
    """A bar a respondent if they are few, and else a histogram."""
    title = f"Simulated weights in {zone}"
    if len(weights) <= FEW:
        return bars(weights.to_frame("weight"), title, "Weight (people)", of="Respondent")
    return histogram(weights, title, "Weight (people)", "Respondents")


def trs_stage(stages: pd.DataFrame, stage: str, zone: str) -> go.Figure:
    """One stage of truncate, replicate, sample, from `describe.trs_stages`."""
    parts = {
        "Weights": {"weight": ("weight", BLUE)},
        "Truncate": {"whole": ("kept", BLUE), "remainder": ("cut off", GREY)},
        "Replicate": {"whole": ("copies", BLUE)},
        "Sample": {"whole": ("copies", BLUE), "sampled": ("drawn by lot", ORANGE)},
    }[stage]
    chart = bars(
        stages[list(parts)].set_axis([name for name, _ in parts.values()], axis=1),
        f"{stage}: simulated people in {zone}",
        "People",
        of="Respondent",
        colours=[own for _, own in parts.values()],
        barmode="stack",
        showlegend=True,
        yaxis={"range": [0, np.floor(stages["weight"].max()) + 1.3]},
    )
    if stage in STAGES[2:] and stages["people"].max() <= FEW:  # rule the bars into single people
        chart.update_layout(
            shapes=[
                {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": n, "y1": n}
                | {"line": {"color": "rgba(200,200,200,0.6)", "width": 1}}
                for n in range(1, int(stages["people"].max()) + 1)
            ]
        )
    return chart
