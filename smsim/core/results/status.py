"""Whether a zone matches its tables, and if not, whether more work would help."""

import numpy as np

from smsim.core.arrays import Floats, Mask
from smsim.core.problem.aligned import Aligned

TOLERANCE = 1e-9  # converged: no cell is out by more than this share of the zone's population


def converged(
    targets: Floats, simulated: Floats, constraints: int, tolerance: float = TOLERANCE
) -> Mask:
    """Which zones (columns) match in every category of every constraint."""
    worst = np.abs(simulated - targets).max(axis=0)
    return np.asarray(worst <= tolerance * targets.sum(axis=0) / constraints)


def status_of(data: Aligned, simulated: Floats, cut_short: Mask | bool) -> np.ndarray:
    """Each zone's status, judged on its counts. `cut_short` marks those whose work ended early."""
    exact = converged(data.targets.T, simulated.T, len(data.constraints))
    return np.where(exact, "converged", np.where(cut_short, "stopped", "stalled"))
