"""From all of a file's cells to its counts: which zones and categories are left after each step."""

from collections import Counter
from collections.abc import Callable
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from smsim.core.arrays import Ints, Mask
from smsim.core.errors import InputError, hint, listing
from smsim.core.words import counted
from smsim.io.read.cells import decimal_marks
from smsim.io.read.census import headings
from smsim.io.read.census.account import Account
from smsim.io.read.census.filtering import faults, measures
from smsim.io.read.census.headings import JOINT, Facets
from smsim.io.read.census.layout import selection
from smsim.io.read.census.layout.labelled_cells import LabelledCells
from smsim.io.read.census.layout.sheet import VAST, Sheet
from smsim.io.read.census.totals import categories, levels, sums
from smsim.io.read.census.totals.exclusions import ASKED, Sieve
from smsim.io.read.census.totals.overlaps import Overlaps
from smsim.io.read.languages import words
from smsim.io.read.options import matches

NOT_COUNTS = "not counts: margins of error, percentages and the like"


def _distinct(names: list[str], found: categories.Totals, file: str) -> list[str]:
    """A label that is used twice takes its subtotal's label too."""
    uses, labels = Counter(name.casefold() for name in names), list(names)
    for parent, parts in found.parts.items():
        for part in parts:
            if uses[names[part].casefold()] > 1:
                labels[part] = names[parent].rstrip(":") + JOINT + names[part]
    inner = pd.Index([label for n, label in enumerate(labels) if n not in found.reasons])
    if (twice := inner.str.casefold().duplicated()).any():
        raise InputError(
            f"{file} has {listing(inner[twice].unique())} twice. Rename or remove one."
        )
    return labels


class Sifting:
    """A table's cells, and which of its zones and categories are still in."""

    def __init__(self, sheet: Sheet, labelled: LabelledCells, account: Account) -> None:
        self.sheet, self.grid, self.account = sheet, sheet.grid, account
        self.options = options = account.options
        self.side, self.top, self.cells = labelled.side, labelled.top, labelled.cells
        self.codes = self.grid.codes.take(self.cells)
        self.codes[self.cells < 0] = 0
        self.values = np.full(self.cells.shape, np.nan)
        self.dashes = np.zeros(self.cells.shape, dtype=bool)
        self.filled = np.asarray(self.codes.any(axis=0))
        judged = measures.judge(self.top, sheet, self.codes)
        asked_for = {column.strip().casefold() for column in options.columns}
        named = np.array([JOINT.join(label).casefold() in asked_for for label in self.top], bool)
        self.measures, self.on_a_word = judged.left_out & ~named, judged.on_a_word
        self.labels = self._short_labels()
        names = [JOINT.join(label) for label in self.labels]
        #: the grid's column that each category comes from
        self.origins = (self.cells.max(axis=0) % self.grid.codes.shape[1]).tolist()
        self.aliases = [(name, *facets) for name, facets in zip(names, self.top, strict=True)]
        keep = self._categories(options.keeps) | self._given("count")
        self.columns = Sieve("categories", names, keep, self._categories(options.drops))
        keep, drop = self._zones(options.keep), self._zones(options.drop)
        self.zones = Sieve("zones", self.side.iloc[:, 0].to_numpy(object).tolist(), keep, drop)
        self._require_known()

    def _categories(self, test: Callable[[Facets], bool]) -> Mask:
        return np.array([test(spellings) for spellings in self.aliases], dtype=bool)

    def _zones(self, labels: tuple[str, ...]) -> Mask:
        found, wanted = np.zeros(len(self.side), dtype=bool), [t.strip().lower() for t in labels]
        for _, column in self.side.items() if labels else ():
            found |= column.str.lower().isin(wanted).to_numpy()
        return found

    def _given(self, role: str) -> Mask:
        """The categories whose column the options give this role."""
        options, plan = self.options, self.account.plan
        if not options.roles or plan.turned:
            return np.zeros(len(self.top), dtype=bool)
        told = {
            place: options.role(f"column {place + 1}") or options.role(plan.keys[place])
            for place in set(self.origins) & set(plan.keys)
        }
        long = len(told) == 1 < len(self.top)
        return np.array([not long and told.get(place) == role for place in self.origins])

    def _require_known(self) -> None:
        options, name = self.options, self.grid.name
        if options.keep or options.drop:
            known = chain(*self.aliases, self.side.columns, self.account.labels)
            spelled = {t.casefold(): t for t in chain(known, self.side.to_numpy(object).ravel())}
            for label in (*options.keep, *options.drop):
                if label.strip().casefold() not in spelled:
                    raise InputError(
                        f'{name} has no zone or category "{label}" to keep or drop. '
                        + hint(label, list(spelled.values())[:5000])
                    )

    def _short_labels(self) -> list[Facets]:
        """The headings, without what all the columns of counts share."""
        counted = [n for n, measure in enumerate(self.measures) if not measure and self.filled[n]]
        shortened = headings.without_shared([self.top[n] for n in counted])
        short = dict(zip(counted, shortened, strict=True))
        return [short.get(n, facets) for n, facets in enumerate(self.top)]

    def left_out(self) -> list[str]:
        return [*self.zones.account(), *self.columns.account()]

    def remaining(self) -> tuple[Any, ...]:
        zones, columns = self.zones.kept, self.columns.kept
        if not (len(zones) and len(columns)):
            sieve = self.columns if len(zones) else self.zones
            names = [sieve.names[n] for n, reason in sieve.out.items() if reason != ASKED]
            raise self.account.ask(
                f"{self.grid.name} has no counts left. {' '.join(self.left_out())} Keep some of "
                "those.",
                *([self.account.answer("Keep them all", keep=names)] if names else []),
            )
        return np.ix_(zones, columns) if self.zones.out else (slice(None), columns)

    def choose_columns(self) -> None:
        """Keep those that the option `columns` names, by their labels or the file's headings."""
        if not self.options.columns:
            return
        plan, spellings = self.account.plan, self.aliases
        if not plan.turned and len(set(self.origins)) > 1:
            top = self.grid.texts[self.grid.codes[plan.heading_rows[:6]]]
            spellings = [(*a, *top[:, n]) for a, n in zip(spellings, self.origins, strict=True)]
        known = {label.casefold(): label for label in chain(*spellings) if label}
        wanted = set()
        for pattern in self.options.columns:
            plain = pattern.strip().casefold()
            found = {plain} if plain in known else {t for t in known if matches(pattern, t)}
            if not found:
                raise InputError(
                    f'{self.grid.name} has no column of counts "{pattern}". '
                    + hint(pattern, self.columns.names[:5000])
                )
            wanted |= found
        for n, labels in enumerate(spellings):
            if wanted.isdisjoint(map(str.casefold, labels)):
                self.columns.out.setdefault(n, "not among the columns asked for")

    def _doubt_measures(self) -> None:
        left_out = [n for n, reason in self.columns.out.items() if reason == NOT_COUNTS]
        if names := [self.columns.names[n] for n in left_out if self.on_a_word[n]]:
            self.account.doubt(
                f"Left out {listing(names, 3)}, which by its label is an average, a rate or the "
                "like. But its numbers could be counts.",
                self.account.answer("Leave it out", drop=names),
                self.account.answer("It is a category", keep=names),
            )

    def read_numbers(self) -> None:
        self.columns.leave(np.flatnonzero(self.measures), NOT_COUNTS)
        self._doubt_measures()
        names = {int(n): self.columns.names[n] for n in self.columns.kept if self.filled[n]}
        if not any(map(words.ONLY_TOTAL.match, names.values())):
            self.columns.leave(selection.earlier_columns(names, self.account), "earlier dates")
        kept, decimal = self.remaining(), self.options.decimal
        codes = self.codes[kept]
        values = decimal_marks.values(self.grid, codes, decimal, self.account.notes)
        if self.options.fill is None and self.sheet.marker.any():
            # Take a dash for zero until the totals have been found, which must then prove it.
            dash = self.sheet.marker.copy()
            dash[self.sheet.marker] = words.found(words.DASH, self.grid.texts[dash])
            self.dashes[kept] = dash[codes]
            values = np.where(dash[codes], 0, values)
        self.values[kept] = values.clip(-VAST, VAST)

    def leave_total_zones(self) -> None:
        among, counts = self.zones.kept, self.values[self.remaining()]
        places = self.side.iloc[among] if self.zones.out else self.side
        sure = len(among) > 10 or counts.shape[1] > 5
        account, doubts = self.account, len(self.account.doubts)
        found = levels.of_zones(places, counts)
        self.zones.leave_totals(found, among)
        self.remaining()
        every = counts if len(among) == len(self.side) else self.values[:, self.columns.kept]
        overlaps = Overlaps(self.side, every, self.zones, account)
        overlaps.leave_proved()
        self.zones.doubt_totals(found, among, account, sure)
        if len(account.doubts) == doubts:
            overlaps.doubt()
        account.overlapping = len(account.doubts) > doubts
        levels.prove(places, counts, np.searchsorted(among, self.zones.kept), account)
        account.overlapping = len(account.doubts) > doubts
        small = [n for n in among[found.too_small] if not self.zones.keep[n]]
        if names := [self.zones.names[n] for n in small]:
            account.doubt(
                f"Left out {listing(names, 3)}, which is labelled as a total. But it is less than "
                "the zones that it would sum.",
                account.answer("Leave it out", drop=names),
                account.answer("It is a zone", keep=names),
            )

    def leave_columns_without_counts(self) -> None:
        filled = self.codes[self.zones.kept].any(axis=0) if self.zones.out else self.filled
        self.columns.leave(np.flatnonzero(~filled), "empty")
        if len(self.zones.kept) >= 10 and self.sheet.marker.any():
            marks = self.sheet.marker[self.codes[self.zones.kept]] & ~self.dashes[self.zones.kept]
            if self.options.fill is None and not marks.all():
                self.columns.leave(np.flatnonzero(marks.all(axis=0)), "withheld in every zone")
        among = self.columns.kept
        fractions = among[measures.fractions(self.values[self.remaining()])]
        self.columns.leave(fractions, "fractions among whole numbers: percentages or averages")
        names = [self.columns.names[n] for n in fractions if n in self.columns.out]
        large = np.nan_to_num(self.values[np.ix_(self.zones.kept, fractions)]).max(initial=0) > 100
        if 2 * len(names) > len(among) or (large and len(names) > 1):
            self.account.doubt(
                "Columns of fractions are left out, as percentages or averages: "
                f"{listing(names, 3)}. Download a table of counts if you need those.",
                self.account.answer("They are counts", keep=names),
                self.account.answer("Leave them out", drop=names),
            )

    def leave_total_categories(self) -> tuple[list[int], dict[int, Ints]]:
        """Gives the columns that are totals, and the innermost columns that each sum holds."""
        told = np.flatnonzero(self._given("total")).tolist()
        self.columns.out |= {n: "totals, as asked" for n in told if n not in self.columns.out}
        among, names = self.columns.kept, self.columns.names
        found = categories.of_categories(
            [self.labels[n] for n in among], self.values[self.remaining()]
        )
        distinct = _distinct([names[n] for n in among], found, self.grid.name)
        for n, name in zip(among, distinct, strict=True):
            names[n] = name
        self.columns.leave_totals(found, among)
        self.columns.doubt_totals(found, among, self.account, len(self.zones.kept) >= 5)
        if small := [names[n] for n in among[found.too_small] if not self.columns.keep[n]]:
            self.account.doubt(
                f"Left out {listing(small, 2)} as totals, but they are less than their parts.",
                self.account.answer("They are categories", keep=small),
                self.account.answer("Leave them out", drop=small),
            )
        wider = [n for n in among[found.overlapping] if n not in self.columns.out]
        if wide := [names[n] for n in wider if not self.columns.keep[n]]:
            self.account.doubt(
                f"Kept {listing(wide, 4)}, which by its label takes in other categories, "
                "or counts something else.",
                self.account.answer("Leave it out", drop=wide)
                if len(wide) < len(self.columns.kept)
                else self.account.answer(f'Keep only "{wide[0]}"', columns=wide[:1]),
                self.account.answer("Keep it", keep=wide),
            )
        parts = {among[n]: among[sums.leaves(found.parts, n)] for n in found.parts}
        parts |= dict.fromkeys(told, self.columns.kept)
        return [*told, *(among[n] for n in found.reasons)], parts

    def total(self, total_columns: list[int], parts: dict[int, Ints]) -> int | None:
        """The column that is the total of all the categories."""
        kept = set(self.columns.kept)
        wholes = [
            n
            for n in total_columns
            if all(map(words.TOTAL.search, self.labels[n])) or kept <= {*parts.get(n, ())}
        ]
        return max(wholes, key=lambda n: np.nansum(self.values[self.zones.kept, n]), default=None)

    def settle_dashes(self, total: int | None) -> None:
        """A dash stays zero only if the totals prove it. A zone of nothing else is empty."""
        kept = self.remaining()
        if not (dashes := self.dashes[kept]).any():
            return
        wholes = None if total is None else self.values[self.zones.kept, total]
        if wholes is not None and faults.dashes_are_zero(self.values[kept], wholes, dashes):
            self.account.proof.append(
                f'"-" is zero in {counted(dashes.sum(), "cell")}, as their zones then add up to '
                "the total."
            )
            return
        values = self.values[:, self.columns.kept]
        summed = values[self.zones.kept].sum(axis=0)
        larger = values[list(self.zones.out)]
        if len(values) > 3 and summed.any() and (larger == summed).all(axis=1).any():
            self.account.proof.append(
                f'"-" is zero in {counted(dashes.sum(), "cell")}, as the zones then add up to '
                "their total."
            )
            return
        self.values[self.dashes] = np.nan
        empty = self.zones.kept[dashes.all(axis=1)]
        if len(dashes) >= 10 and 0 < 2 * len(empty) < len(dashes):
            self.values[empty] = 0
            names = [self.zones.names[n] for n in empty]
            self.account.doubt(
                f"Zones with a dash in every cell are taken to be empty: {listing(names, 3)}.",
                self.account.answer("They are empty", fill=0),
                self.account.answer("Leave them out", drop=names),
            )

    def counts(self) -> pd.DataFrame:
        kept, fill = self.remaining(), self.options.fill
        values, codes = self.values[kept], self.codes[kept]
        gaps = codes == 0
        if self.sheet.marker.any():
            gaps |= self.sheet.marker[codes]
        if fill is not None and gaps.any():
            values[gaps] = fill
            filled = f"Filled {counted(gaps.sum(), 'empty or suppressed cell')} with {fill:g}."
            self.account.notes.append(filled)
        index = pd.Index(self.side.iloc[self.zones.kept, 0], name="zone")
        names = [self.columns.names[n] for n in self.columns.kept]
        counts = pd.DataFrame(values, index, names, copy=False)
        self.account.plan.counted = cells = self.cells[kept]
        faults.require_counts(self.sheet, counts, cells, gaps, self.account)
        return counts

    def note_roles(self, total_columns: list[int]) -> None:
        plan = self.account.plan
        if not plan.turned:
            plan.roles |= dict.fromkeys(self.origins, "nothing")
            plan.roles |= {self.origins[n]: "total" for n in total_columns}
            plan.roles |= {self.origins[n]: "count" for n in self.columns.kept}

    def groups(self, parts: dict[int, Ints]) -> dict[str, list[str]]:
        names, out = self.columns.names, self.columns.out
        return {
            names[n]: [names[leaf] for leaf in leaves if leaf not in out]
            for n, leaves in parts.items()
            if n in out
        }
