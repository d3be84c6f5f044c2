"""`balanced`, finished by an integer programme. Cross-tabulations that overlap need it."""

import numpy as np
from scipy import sparse

from smsim.core.arrays import Ints
from smsim.core.integerising.balanced import balanced
from smsim.core.integerising.published import Zone

NEARLY_WHOLE = 0.2  # a fitted count this near a whole number is meant to be it
# Each attempt: the empty combinations that may be filled, and how far any count may move.
ATTEMPTS = ((150, 1), (3000, 3))
NODES = 300  # a limit on work, and not on time, gives the same people on any machine
MOST_CELLS = 5000  # filled combinations that may change, so that the programme stays small
MOVE_COST = 1.1  # over 1, so that even a move towards the fractional weight costs something


def exact(zone: Zone, random: np.random.Generator) -> Ints:
    """Move as few people as will make every count right. Each respondent is one combination."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    counts = balanced(zone, random)
    incidence = zone.patterns.incidence[:, zone.patterns.of]
    fitted = incidence @ zone.weights
    missing = fitted.round() - incidence @ counts
    if not missing.any() or np.abs(fitted - fitted.round()).max() > NEARLY_WHOLE:
        return counts
    empty = np.flatnonzero((counts == 0) & (zone.weights > 0))
    empty = empty[np.argsort(random.standard_exponential(len(empty)) / zone.weights[empty])]
    filled = random.permutation(np.flatnonzero(counts))[:MOST_CELLS]
    for newly_filled, furthest in ATTEMPTS:
        rising = np.concatenate([filled, empty[:newly_filled]])
        # A move towards the fractional weight is cheap, and one away from it is dear.
        gaps = (zone.weights - counts).clip(-1, 1)
        costs = np.concatenate([MOVE_COST - gaps[rising], MOVE_COST + gaps[filled]])
        moves = sparse.hstack([incidence[:, rising], -incidence[:, filled]])
        most = np.concatenate(
            [np.full(len(rising), furthest), np.minimum(counts[filled], furthest)]
        )
        found = milp(
            costs,
            constraints=LinearConstraint(moves, missing, missing),
            integrality=1,
            bounds=Bounds(0, most),
            options={"node_limit": NODES, "mip_rel_gap": 1},
        )
        if found.x is not None:
            steps = found.x.round().astype(np.int64)
            counts[rising] += steps[: len(rising)]
            counts[filled] -= steps[len(rising) :]
            break
    return counts
