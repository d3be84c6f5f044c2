"""An invented nation, the size of England and Wales."""

import numpy as np
import pandas as pd

import smsim

ZONES, RESPONDENTS, SIZES = 188_880, 50_000, (24, 12, 10, 8, 6)


def _shares(random: np.random.Generator, size: int, kinds: int) -> np.ndarray:
    """Each kind of person's chance of each category: uneven, and unlike the other kinds'."""
    return random.dirichlet(size * random.dirichlet([4] * size), kinds) * 0.95 + 0.05 / size


def nation(
    zones: int = ZONES, respondents: int = RESPONDENTS, sizes: tuple[int, ...] = SIZES
) -> smsim.Problem:
    """Zones of about 320 people mix eight kinds of person, which ties the tables together."""
    random, kinds = np.random.default_rng(0), 8
    chances = [_shares(random, size, kinds) for size in sizes]
    kind = random.integers(kinds, size=respondents)
    survey = pd.DataFrame({"income": random.lognormal(6 + kind / 8, 0.5).round()})
    mixes, people = random.dirichlet([1.5] * kinds, zones), random.integers(200, 437, zones)
    index, tables = pd.Index([f"N{zone:08}" for zone in range(zones)]), {}
    for k, shares in enumerate(chances):
        survey[f"c{k}"] = (random.random((respondents, 1)) > shares.cumsum(axis=1)[kind, :-1]).sum(
            axis=1
        )
        tables[f"c{k}"] = pd.DataFrame(
            random.multinomial(people, mixes @ shares).astype(np.int16), index
        )
    return smsim.Problem(survey, tables)
