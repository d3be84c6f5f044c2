"""A trace as frames: all that the browser needs to show any step without asking again."""

import base64
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats, Ints
from smsim.core.fitting.ipf.fit import Trace
from smsim.core.problem.from_tables import has_no_survey
from smsim.core.words import readable
from smsim.plots import colouring, style
from smsim.plots.fit import ceiling, steady_top

MOST_POINTS = 8000  # that a browser can move smoothly
WORST_POINTS = MOST_POINTS // 4  # of those, shared among the steps for their largest errors
#: The ends of the map's scale, for every step and dataset. A zone's error is its SAE.
PALEST, DARKEST = 0.001, 1.0
RAMP_SHADES = 97  # enough to look smooth
KEY = ["≤ 0.1%", "1%", "10%", "≥ 100%"]


def packed(values: Floats | Ints) -> str:
    """As base64 of little-endian 32-bit floats, which is a quarter the size of JSON's digits."""
    return base64.b64encode(np.asarray(values, dtype="<f4").tobytes()).decode()


def shades(errors: Floats) -> Floats:
    """Each error's place on the map's scale. It is logarithmic, to show errors of any size.

    >>> shades(np.array([0, 0.001, 0.01, 1, 20, np.nan])).round(2).tolist()
    [0.0, 0.0, 0.33, 1.0, 1.0, nan]
    """
    return np.log(errors.clip(PALEST, DARKEST) / PALEST) / np.log(DARKEST / PALEST)


def followed_cells(steps: Trace) -> Ints:
    """The cells to draw, as flat positions. They are the same at every step, so that they glide.

    If there are too many: the worst at each step, each zone's worst at the end, and a sample.
    """
    census = steps.problem.targets.to_numpy()
    if census.size <= MOST_POINTS:
        return np.arange(census.size)
    for_each_step = max(WORST_POINTS // len(steps), 1)
    wanted = []
    for fit in steps:
        errors = np.abs(fit.simulated.to_numpy() - census)
        wanted.append(np.argpartition(-errors.ravel(), for_each_step)[:for_each_step])
    worst_in_zone = (np.arange(len(census)), errors.argmax(axis=1))
    wanted.append(np.ravel_multi_index(worst_in_zone, census.shape))
    wanted.append(np.random.default_rng(0).choice(census.size, MOST_POINTS, replace=False))
    return np.sort(pd.unique(np.concatenate(wanted))[:MOST_POINTS])


def _sentence(fitted: str, rose: bool) -> list[str]:
    """What a step did, as parts of plain text. The player stresses every second part."""
    parts = [
        "The ",
        fitted,
        " points have moved to the line, wherever there is someone to carry them. "
        "The weights are shared, so the other points moved too.",
    ]
    if rose:
        parts += [" The total error rose:", " a step can do more harm elsewhere than good."]
    return parts


def _opening(closes_in: bool, start: str) -> list[str]:
    """What the first frame shows, in the form of `_sentence`."""
    text = (
        "Each point is one category in one zone. So far every zone has the same weights, so the "
        "points lie in level rows. A perfect fit would put them all on the dashed line."
    )
    if closes_in:
        text += f" The {start} is far larger than a zone, so the axes will close in once."
    return [text]


def _rose(before: float, after: float) -> bool:
    """Whether a total error grew by more than rounding can explain."""
    return after > before * 1.000001 + 1e-9


def _step_frames(steps: Trace, cells: Ints) -> list[dict[str, Any]]:
    """For the start and each step: its words, its simulated counts and its zones' errors."""
    problem = steps.problem
    order = list(problem.constraints)
    census = problem.targets.to_numpy()
    totals = census.sum(axis=1)
    usual_top = steady_top(steps)
    found: list[dict[str, Any]] = []
    for (label, fitted), fit in zip(steps.steps["constraint"].items(), steps, strict=True):
        simulated = fit.simulated.to_numpy()
        absolute = np.abs(simulated - census).sum(axis=1)
        errors = absolute / np.where(totals > 0, totals, np.nan)
        total = float(absolute.sum())
        top = max(usual_top, ceiling([fit]))
        is_start = not found
        if is_start:
            title = "The start: before any fitting"
            start = "starting population" if has_no_survey(problem) else "survey"
            sentence = _opening(closes_in=top > usual_top, start=start)
        else:
            title = f"Step {label}: after fitting {readable(fitted)}"
            sentence = _sentence(readable(fitted), _rose(found[-1]["total"], total))
        found.append(
            {
                "label": label,
                "title": title,
                "sentence": sentence,
                "fitted": None if is_start else order.index(fitted),
                "top": top,
                "total": total,
                "simulated": packed(simulated.ravel()[cells]),
                "errors": packed(errors),
                "shades": packed(shades(errors)),
            }
        )
    return found


def frames(steps: Trace, names: pd.Series, palette: Sequence[str]) -> dict[str, Any]:
    """The player's data, ready for JSON. `palette` lists the constraints in colour order."""
    problem = steps.problem
    order = list(problem.constraints)
    census = problem.targets.to_numpy()
    cells = followed_cells(steps)
    zones, columns = np.divmod(cells, census.shape[1])
    return {
        "frames": _step_frames(steps, cells),
        "zones": [str(name) for name in names],
        "constraints": [
            {"name": readable(name), **style.marker(palette.index(name))} for name in order
        ],
        "categories": [
            {"constraint": order.index(name), "name": str(category)}
            for name, category in problem.targets.columns
        ],
        "cells": census.size,
        "zoneOf": zones.tolist(),
        "categoryOf": columns.tolist(),
        "census": packed(census.ravel()[cells]),
        "key": KEY,
        "ramp": colouring.shades(colouring.ERRORS, RAMP_SHADES).tolist(),
    }
