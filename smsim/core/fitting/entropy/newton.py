"""Newton's method on the dual of an entropy fit.

With the larger areas' multipliers fixed, zones are independent, and each is solved alone. Each
zone's own multipliers are then eliminated, what is left is summed into its areas, those are solved
tier by tier, and the step is substituted back. Targets are soft: a control misses by its ε × its
multiplier, and ε is lowered in stages.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from smsim.core.arrays import Floats, Ints, Mask, parents_of, sums_by, tally
from smsim.core.blocks import Progress, each
from smsim.core.fitting.entropy.system import UNKNOWN, Pool, System, is_bounded, ratios_of

FIRM, FALL = 1e-3, 32  # ε falls by this much a stage, until the least important control's is FIRM
# Then it falls only in areas that can be met. The others have multipliers beyond this size.
STRAINED = 150.0
FINISHING = ((1e-3, 1e-7), (1e-6, 1e-11))  # each last stage's factor on ε, and its roughness
# The multiplier that makes a weight 0, and the miss that allows it.
SHUT, SHUT_UNDER = -2000.0, 0.05
# The gradients that end an early stage and the last, as shares of the area's people.
ROUGH, CLOSE = 5e-2, 2e-5
ZONE_STEPS, AREA_STEPS, HALVINGS = 60, 30, 50
DAMPING = 1e-13  # of a Hessian's diagonal: about its rounding error
CLIPPED = 1e-9  # the share of its curvature that a weight keeps at a bound


def _solve(hessians: Floats, ridges: Floats, right: Floats) -> Floats:
    matrices, diagonal = hessians.copy(), np.arange(hessians.shape[1])
    largest = hessians[:, diagonal, diagonal].max(axis=1, keepdims=True)
    matrices[:, diagonal, diagonal] += ridges + DAMPING * largest + 1e-30
    return np.asarray(np.linalg.solve(matrices, right))


class Block:
    """Some zones' weights, as patterns × zones."""

    def __init__(self, system: System, pool: Pool, rows: Ints, multipliers: Floats) -> None:
        self.system, self.pool, self.rows = system, pool, rows
        self.bounded = is_bounded(pool.low, pool.high)
        self.exponents = self.change(multipliers)
        self.ratios = ratios_of(self.exponents, pool.low, pool.high)

    def change(self, multipliers: Floats) -> Floats:
        return self.pool.numbers @ self.system.of_features(multipliers, self.rows).T

    def totals(self) -> Floats:
        """Zones × controls."""
        sums = self.ratios.T @ (self.pool.numbers * self.pool.mass[:, None])
        return self.system.of_controls(sums * self.system.scale[self.rows, None], self.rows)

    def hessians(self) -> Floats:
        weights = self.ratios * self.pool.mass[:, None]
        if self.bounded:
            weights[(self.ratios == self.pool.low) | (self.ratios == self.pool.high)] *= CLIPPED
        found = self.pool.hessians(weights) * self.system.scale[self.rows, None, None]
        for _ in range(2):
            found = self.system.of_controls(found, self.rows).swapaxes(1, 2)
        return found

    def _dual(self, exponents: Floats, ratios: Floats) -> Floats:
        """The integral of the ratio: beyond a bound, it goes on in a straight line."""
        if not self.bounded:
            return ratios
        return ratios * (1 + exponents - np.log(np.maximum(ratios, 1e-300)))

    def bend(self, change: Floats, zones: Ints | slice = slice(None)) -> tuple[Floats, Floats]:
        """By how much a change lifts each zone's dual above its tangent; and the new ratios."""
        exponents, ratios = self.exponents[:, zones], self.ratios[:, zones]
        moved = exponents + change
        new = ratios_of(moved, self.pool.low, self.pool.high)
        excess = self._dual(moved, new) - self._dual(exponents, ratios)
        excess -= ratios * change
        return self.pool.mass @ excess * self.system.scale[self.rows[zones]], new

    def descend(self, way: Floats, slope: Floats, curve: Floats) -> Floats:
        """Move each zone along its way, halving steps that do not help. Gives their lengths."""
        change, steps = self.change(way), np.ones(len(way))
        noise = 1e-13 * self.pool.mass.sum() * self.system.scale[self.rows]
        left: Ints = np.arange(len(way))
        for halving in range(HALVINGS):
            zones = left if halving else slice(None)
            step = steps[left]
            bend, ratios = self.bend(change[:, zones], zones)
            good = bend + curve[left] * step**2 / 2 <= -0.8 * slope[left] * step + noise[left]
            if not halving and good.all():
                self.exponents, self.ratios = self.exponents + change, ratios
                return steps
            self.exponents[:, left[good]] += change[:, left[good]]
            self.ratios[:, left[good]] = ratios[:, good]
            left = left[~good]
            if not len(left):
                return steps
            steps[left] /= 2
            change[:, left] /= 2
        steps[left] = 0
        return steps

    def keep(self, zones: Mask) -> None:
        if not zones.all():
            self.rows = self.rows[zones]
            self.exponents = self.exponents.compress(zones, axis=1)
            self.ratios = self.ratios.compress(zones, axis=1)


@dataclass
class Dual:
    """One tier's unknowns. Each array is areas × controls."""

    multipliers: Floats
    #: what the soft targets pull the multipliers towards, and how hard
    centre: Floats
    ridges: Floats

    def pull(self, areas: Ints | slice = slice(None)) -> Floats:
        return self.ridges[areas] * (self.multipliers[areas] - self.centre[areas])


class Solver:
    def __init__(self, system: System) -> None:
        self.system, self.tiers = system, system.tiers
        self.duals = [Dual(*np.zeros((3, *tier.targets.shape))) for tier in self.tiers]
        zones, self.local = self.tiers[0].targets.shape
        self.people = system.scale * np.array([p.mass.sum() for p in system.pools])[system.pool_of]
        above = system.controls - self.local
        # What each zone leaves for the tiers above, once its own multipliers are eliminated.
        self.totals, self.hessians = np.zeros((zones, above)), np.zeros((zones, above, above))
        self.coupling = np.zeros((zones, self.local, above))
        self.unsettled = np.zeros(zones, dtype=bool)

    def by_zone(self, values: list[Floats], rows: Ints) -> Floats:
        """Zones × controls, from each tier's areas × controls."""
        pairs = zip(values, self.tiers, strict=True)
        return np.hstack([found[tier.area_of[rows]] for found, tier in pairs])

    def multipliers(self, rows: Ints) -> Floats:
        return self.by_zone([dual.multipliers for dual in self.duals], rows)

    def _limit(self, level: int, roughness: float) -> Floats:
        """By area: the gradient that counts as level. Large multipliers bring rounding error."""
        tier = self.tiers[level]
        zones = np.arange(len(self.people))
        largest = np.abs(self.by_zone([d.multipliers - d.centre for d in self.duals], zones))
        noise = self.people * (roughness + 1e-14 * largest.max(axis=1))
        return sums_by(tier.area_of, noise, len(tier.targets)) + 1e-12

    def _solve_zones(self, limits: Floats, task: tuple[Pool, Ints]) -> None:
        pool, rows = task
        block, dual, local = (
            Block(self.system, pool, rows, self.multipliers(rows)),
            self.duals[0],
            self.local,
        )
        for step in range(ZONE_STEPS + 1):
            rows, totals = block.rows, block.totals()
            gradient = totals[:, :local] - self.tiers[0].targets[rows] + dual.pull(rows)
            going = np.abs(gradient).max(axis=1) > limits[rows]
            self.unsettled[rows] = going
            if step:  # zones that have arrived keep the Hessian of their last step
                self.totals[rows] = totals[:, local:] - np.einsum(
                    "zoa,zo->za", self.coupling[rows], gradient
                )
                if step == ZONE_STEPS or not going.any():
                    return
                block.keep(going)
                rows, totals, gradient = block.rows, totals[going], gradient[going]
            hessians = block.hessians()
            right = np.concatenate([gradient[..., None], hessians[:, :local, local:]], axis=2)
            solved = _solve(hessians[:, :local, :local], dual.ridges[rows], right)
            self.coupling[rows] = coupling = solved[..., 1:]
            self.hessians[rows] = (
                hessians[:, local:, local:] - hessians[:, local:, :local] @ coupling
            )
            way = np.zeros_like(totals)
            way[:, :local] = -solved[..., 0]
            slope = (way[:, :local] * gradient).sum(axis=1)
            curve = (dual.ridges[rows] * way[:, :local] ** 2).sum(axis=1)
            dual.multipliers[rows] += block.descend(way, slope, curve)[:, None] * way[:, :local]

    def _parents(self, level: int) -> Ints:
        """For each area of a tier, its area in the next."""
        tier = self.tiers[level]
        return parents_of(len(tier.targets), tier.area_of, self.tiers[level + 1].area_of)

    def _top(self, level: int) -> Ints:
        tier = self.tiers[level]
        return parents_of(len(tier.targets), tier.area_of, self.tiers[-1].area_of)

    def _direction(self, roughness: float) -> tuple[list[Floats], Floats, Mask]:
        """Newton's step for each tier; and by top area, its slope and whether it is needed."""
        tops = len(self.tiers[-1].targets)
        slope, going = np.zeros(tops), np.zeros(tops, dtype=bool)
        totals, hessians = self.totals, self.hessians
        solved = [np.concatenate([np.zeros((*self.coupling.shape[:2], 1)), self.coupling], axis=2)]
        for level in range(1, len(self.tiers)):
            tier, dual, top = self.tiers[level], self.duals[level], self._top(level)
            areas, local = tier.targets.shape
            sums, size = tally(self._parents(level - 1), areas), totals.shape[1]
            totals = sums @ totals
            hessians = (sums @ hessians.reshape(-1, size * size)).reshape(areas, size, size)
            gradient = totals[:, :local] - tier.targets + dual.pull()
            going[top[np.abs(gradient).max(axis=1) > self._limit(level, roughness)]] = True
            right = np.concatenate([gradient[..., None], hessians[:, :local, local:]], axis=2)
            ridges = dual.ridges + DAMPING * np.bincount(tier.area_of, self.people, areas)[:, None]
            solved.append(_solve(hessians[:, :local, :local], ridges, right))
            slope -= np.bincount(top, (solved[-1][..., 0] * gradient).sum(axis=1), tops)
            taken = hessians[:, local:, :local] @ solved[-1]
            totals, hessians = (
                totals[:, local:] - taken[..., 0],
                hessians[:, local:, local:] - taken[..., 1:],
            )
        ways, above = list[Floats](), np.zeros((tops, 0))
        for level in reversed(range(len(self.tiers))):
            found = solved[level]
            ways.insert(0, -found[..., 0] - np.einsum("aou,au->ao", found[..., 1:], above))
            if level:
                above = np.hstack([ways[0], above])[self._parents(level - 1)]
        return ways, slope, going

    def _lengths(self, ways: list[Floats], slope: Floats, going: Mask) -> Floats:
        """By top area: how far to go."""
        top, tops = self.tiers[-1].area_of, len(slope)
        curve = sum(
            np.bincount(self._top(level), (dual.ridges * way**2).sum(axis=1), tops)
            for level, (dual, way) in enumerate(zip(self.duals, ways, strict=True))
        )
        steps, left = going.astype(float), going.copy()
        noise = 1e-13 * np.bincount(top, self.people, tops)

        def bend(task: tuple[Pool, Ints]) -> Floats:
            pool, rows = task
            block = Block(self.system, pool, rows, self.multipliers(rows))
            change = block.change(self.by_zone(ways, rows) * steps[top[rows], None])
            return sums_by(top[rows], block.bend(change)[0], tops)

        for _ in range(HALVINGS):
            bends = sum(each(bend, list(self.system.blocks(np.flatnonzero(left[top])))))
            left &= ~(bends + curve * steps**2 / 2 <= -0.8 * slope * steps + noise)
            if not left.any():
                break
            steps[left] /= 2
        return np.where(left, 0, steps)

    def settle(self, roughness: float = ROUGH, most: int = AREA_STEPS) -> None:
        """Solve at the present ε, until no gradient is over this share of its area's people."""
        top, going = self.tiers[-1].area_of, np.ones(len(self.tiers[-1].targets), dtype=bool)
        for step in range(most + 1):
            limits, rows = self._limit(0, roughness), np.flatnonzero(going[top])
            list(each(partial(self._solve_zones, limits), list(self.system.blocks(rows))))
            if len(self.tiers) == 1:
                return
            ways, slope, needed = self._direction(roughness)
            going = going & needed
            if step == most or not going.any():
                self.unsettled |= going[top]
                return
            steps = self._lengths(ways, slope, going)
            for level, (dual, way) in enumerate(zip(self.duals, ways, strict=True)):
                dual.multipliers += steps[self._top(level), None] * way

    def approach(self, progress: Progress = None) -> None:
        """Lower ε from where even the most important control is soft, until all are firm."""
        softness = np.concatenate([tier.softness.ravel() for tier in self.tiers])
        span = 1 / (FIRM * softness[softness > 0].min(initial=1))
        stages = np.geomspace(span, 1, int(np.ceil(np.log(span) / np.log(FALL) - 1e-9)) + 1)
        for dual in self.duals:
            dual.multipliers[:] = 0
        for done, stage in enumerate(stages, 1):
            for tier, dual in zip(self.tiers, self.duals, strict=True):
                dual.ridges[:] = FIRM * stage * tier.softness
            self.settle(ROUGH if done < len(stages) else CLOSE)
            if progress:
                progress(0.7 * done / len(stages))

    def _stiffen(self, factor: float) -> None:
        """Lower ε further in the areas that can be met. There, a target of 0 is met exactly."""
        start = 0
        for tier, dual in zip(self.tiers, self.duals, strict=True):
            places = start + np.arange(tier.targets.shape[1])
            easy = np.abs(dual.multipliers - dual.centre).max(axis=1) < STRAINED
            dual.ridges[easy] *= factor
            nearly = np.abs(dual.pull()) < SHUT_UNDER
            shut = easy[:, None] & nearly & (tier.targets == 0) & (tier.softness < UNKNOWN)
            shut &= ~np.isin(places, self.system.mean_controls) & (self.system.bounds[0] == 0)
            dual.multipliers[shut] = dual.centre[shut] = SHUT
            start += len(places)

    def finish(self, progress: Progress = None) -> None:
        """Make the fit exact, where it can be."""
        for done, (factor, roughness) in enumerate(FINISHING, 1):
            self._stiffen(factor)
            self.settle(roughness)
            if progress:
                progress(0.7 + 0.3 * done / len(FINISHING))
