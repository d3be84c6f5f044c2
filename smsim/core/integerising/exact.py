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
MOST_CELLS = 5000


def exact(zone: Zone, random: np.random.Generator) -> Ints:
    """Move as few people as will make every count right. Each respondent is one combination."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    counts, incidence = balanced(zone, random), zone.patterns.incidence[:, zone.patterns.of]
    fitted = incidence @ zone.weights
    missing = fitted.round() - incidence @ counts
    if not missing.any() or np.abs(fitted - fitted.round()).max() > NEARLY_WHOLE:
        return counts
    empty, filled = np.flatnonzero((counts == 0) & (zone.weights > 0)), np.flatnonzero(counts)
    empty = empty[np.argsort(random.standard_exponential(len(empty)) / zone.weights[empty])]
    filled = random.permutation(filled)[:MOST_CELLS]
    for more, reach in ATTEMPTS:
        rising = np.concatenate([filled, empty[:more]])
        # A move towards the fractional weight is cheap, and one away from it is dear.
        gaps = (zone.weights - counts).clip(-1, 1)
        costs = np.concatenate([1.1 - gaps[rising], 1.1 + gaps[filled]])
        moves = sparse.hstack([incidence[:, rising], -incidence[:, filled]])
        most = np.concatenate([np.full(len(rising), reach), np.minimum(counts[filled], reach)])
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
