"""One zone's whole households, as a count for each pattern, and the swaps that improve them."""

import numpy as np

from smsim.core.arrays import Floats, Ints

# Swaps are sought among a few likely patterns first, and among unlikely ones only when a vital
# control is still missed, so that rare kinds of household are not favoured. Each round gives the
# numbers that are drawn to leave and to come, and how many swaps it may make that do not help.
ROUNDS = ((40, 64, 0), (80, 250, 0), (100, 1000, 6))
MOST_LEAVING, MOST_COMING = 100, 1200  # in the last rounds, which look at all patterns
LAST_PATIENCE, LAST_ROUNDS = 12, 3
FEW_PATTERNS = 100  # with fewer, dead ends are commoner and the last rounds are cheap
DETOUR = 2.5  # the most squared error that swaps may add, on their way to taking more away
WORTHWHILE = 1e-3  # the least gain in squared error that counts
NEGLIGIBLE = 1e-200  # a weight under this is taken for 0


class Choice:
    """`numbers` is patterns × controls. `room` is the most that the zone may take of each."""

    def __init__(
        self, weights: Floats, numbers: Floats, room: Ints, random: np.random.Generator
    ) -> None:
        self.weights, self.numbers, self.room, self.random = weights, numbers, room.copy(), random
        self.whole = (weights + 1e-9).astype(np.int64)
        self.remainders = np.maximum(weights - self.whole, 0)
        self.reach = self.remainders.cumsum()
        self.counts = self.whole.copy()

    def sample(self) -> None:
        """Each pattern's floor or ceiling, with the exact total."""
        people = int(round(float(self.weights.sum()), 6) + 0.5)
        short = people - int(self.whole.sum())
        if short > 0:
            points = (self.random.random() + np.arange(short)) * (self.reach[-1] / short)
            self.counts += np.bincount(self.reach.searchsorted(points), minlength=len(self.reach))
        excess = np.maximum(self.counts - np.maximum(self.room, 0), 0)
        self.counts -= excess
        for _ in range(excess.sum()):
            chances = (self.weights + NEGLIGIBLE) * (self.counts < self.room)
            chances = chances if chances.any() else self.weights  # the total matters more
            self.counts[self.random.choice(len(chances), p=chances / chances.sum())] += 1

    def resume(self, patterns: Ints, counts: Ints) -> None:
        self.counts[:] = 0
        self.counts[patterns] = counts
        self.room += self.counts

    def _likely(self, leaving: int, coming: int) -> tuple[Ints, Ints]:
        """Patterns that were rounded up, and others that might have been, luckiest first."""
        high = np.flatnonzero(self.counts > self.whole)
        clocks = self.random.standard_exponential(len(high)) / (1.001 - self.remainders[high])
        low = self.reach.searchsorted((1 - self.random.random(coming)) * self.reach[-1])
        low = low[np.sort(np.unique(low, return_index=True)[1])]
        free = (self.counts[low] <= self.whole[low]) & (self.counts[low] < self.room[low])
        return high[clocks.argsort()[:leaving]], low[free & (self.remainders[low] > 0)]

    def _any(self, push: Floats) -> tuple[Ints, Ints]:
        """Whoever has any weight: those that would help most, and of equals, the likeliest."""
        high = self.random.permutation(np.flatnonzero(self.counts))
        low = np.flatnonzero((self.weights > NEGLIGIBLE) & (self.counts < self.room))
        low = low[np.argsort(self.random.standard_exponential(len(low)) / self.weights[low])]
        high = high[np.sort(np.argsort(-push[high], kind="stable")[:MOST_LEAVING])]
        return high, low[np.sort(np.argsort(push[low], kind="stable")[:MOST_COMING])]

    def _swap(self, high: Ints, low: Ints, error: Floats, emphasis: Floats, patience: int) -> int:
        """Make the best exchange between the two, again and again. Each takes part once."""
        if not (len(high) and len(low)):
            return 0
        going, coming = self.numbers[high], self.numbers[low]
        # The squared error changes by `distance` + 2 × (coming − going) · emphasis × error.
        distance = (going * (-2 * emphasis)) @ coming.T
        distance += (going**2 @ emphasis)[:, None]
        distance += coming**2 @ emphasis
        distance[distance < 1e-9] = np.inf
        made: list[tuple[int, int]] = []
        owed, kept = 0.0, 0
        for _ in range(min(len(high), len(low))):
            pull = 2 * emphasis * error
            change = distance + (coming @ pull).round(6)
            change -= (going @ pull).round(6)[:, None]
            i, j = divmod(int(change.argmin()), len(low))
            if owed + change[i, j] >= -WORTHWHILE:
                patience -= 1
                if patience < 0 or owed + change[i, j] > DETOUR:
                    break
            owed += change[i, j]
            error += coming[j] - going[i]
            distance[i], distance[:, j] = np.inf, np.inf
            made.append((high[i], low[j]))
            if owed < -WORTHWHILE:
                owed, kept = 0.0, len(made)
        for leaver, comer in made[kept:]:  # they led nowhere
            error -= self.numbers[comer] - self.numbers[leaver]
        for leaver, comer in made[:kept]:
            self.counts[leaver] -= 1
            self.counts[comer] += 1
        return kept

    def improve(self, error: Floats, emphasis: Floats, vital: int) -> int:
        """Swap until the first `vital` controls are met, updating `error`. Gives the swaps made."""

        def missed() -> bool:
            return bool(np.abs(error[:vital]).max() > 0.501)

        swaps = 0
        for number, (leaving, coming, patience) in enumerate(ROUNDS):
            while number == 0 or missed():
                made = self._swap(*self._likely(leaving, coming), error, emphasis, patience)
                swaps += made
                if not (made and missed()):
                    break
        failures = 0
        rounds = LAST_ROUNDS * (6 if len(self.weights) < FEW_PATTERNS else 1)
        while missed() and failures < rounds:
            high, low = self._any((self.numbers @ (emphasis * error)).round(6))
            if failures:  # the same candidates would lead to the same dead end
                high, low = (some[self.random.random(len(some)) < 0.7] for some in (high, low))
            made = self._swap(high, low, error, emphasis, LAST_PATIENCE)
            swaps, failures = swaps + made, failures + (not made)
        return swaps
