"""Which areas contain others, so that only the finest level of geography is kept.

RULES, at the end, lists how that is judged. `places` has a row for each area: its code, and then
its names and whatever else the file says of it. An area's *size* is the sum of its counts.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from smsim.core.arrays import Floats, Ints, Mask
from smsim.io.read.census.totals import shares, sums
from smsim.io.read.census.totals.sums import Totals
from smsim.io.read.languages import table_words

SUMS = "sums of other zones"
LABELLED = "labelled as totals"

# A UK area's code starts with a letter for its country and two digits for its kind.
UK_CODE = re.compile(r"^[EWK]\d{8}$")
UK_SEVERAL_COUNTRIES = "K0"  # as in England and Wales
UK_DISTRICT_LEVEL = 4
UK_LEVELS = {
    "00": 0,  # output areas
    "01": 1,  # lower super output areas
    "02": 2,  # middle super output areas
    "05": 3,  # wards
    **dict.fromkeys(["06", "07", "08", "09"], UK_DISTRICT_LEVEL),
    **dict.fromkeys(["10", "11", "13"], 5),  # counties
    "12": 6,  # regions
    "92": 7,  # countries
}
UK_DISTRICTS_OF_COUNTIES = {"E10": "E07", "E11": "E08", "E13": "E09"}  # they hold no other kind
# After "US", an area's code starts with that of each area that holds it.
US_CODE = re.compile(r"^\d\w+US")
US_CODE_LENGTHS = (0, 2, 5, 11, 12)  # the nation, a state, a county, a tract, a block group
OFFICIAL_CODE = re.compile(f"^(?:{table_words.AREA_CODE.pattern})$")
CODE_THEN_NAME = re.compile(r"^([A-Z-]{0,3}\d+) .+")  # as in "0101 Halden"
LEVEL_MARK = re.compile(r"^([-.>*_+#=~|·•–—]*).*")  # as in "- Canton" and "....Commune"
PADDING = ("(00)+$", "000$")  # zeros that bring a larger area's code to the length of the others

SAMPLE = 200  # areas whose codes are looked at, to learn the form of all
MOST = 0.7  # a share of the areas that leaves room for totals and oddities
MOST_LEVELS = 12  # no geography has more
FEWEST_FOR_LEVELS = 5  # areas: with fewer, there is no telling levels from chance
MANY_AREAS = 10  # with more, sizes alone are evidence
SMALLEST_SIZE = 50  # the sums of smaller areas agree by chance
LEVEL_TOLERANCE = 0.01  # as a share: a few people are in no small area
ONE_COLUMN_TOLERANCE = 0.001  # stricter, as a single sum may agree by chance
UNMARKED_TOLERANCE = 0.00001  # stricter still, where the levels were cut so as to add up
LEAST_OF_SEVERAL_PARTS = 0.45  # an area with less than this share of its "parts" is no parent
FAIR_TRIAL = 50  # parents: if this many have been tried...
HOPELESS = 0.1  # ...and a smaller share than this add up, codes do not nest


def _as_arrow(column: pd.Series) -> pa.Array:
    array = pa.array(column, pa.large_string())
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array


def _is_in(array: pa.Array, values: pa.Array) -> Mask:
    return np.asarray(pc.is_in(array, values).to_numpy(zero_copy_only=False))


def area_codes(places: pd.DataFrame) -> pa.Array:
    """The areas' codes, without any names that follow them in the same cell."""
    codes = _as_arrow(places.iloc[:, 0])
    if table_words.found(CODE_THEN_NAME, codes[:SAMPLE]).mean() > MOST:
        return pc.replace_substring_regex(codes, CODE_THEN_NAME.pattern, r"\1")
    return codes


def agree(whole: Floats, summed: Floats, parts: int | Ints) -> Mask:
    """Whether each row of `whole` equals a sum of so many `parts`, within what is usual."""
    size = whole.sum(axis=-1)
    rounding = np.sqrt(parts) * whole.shape[-1]
    close = np.abs(whole - summed).sum(axis=-1) <= LEVEL_TOLERANCE * size + rounding
    return np.asarray(close & (size > SMALLEST_SIZE))


class Grouping(NamedTuple):
    """A way in which the areas may fall into levels: each area's group, and the groups' names."""

    groups: Ints
    names: list[str]


def groupings_by_column(places: pd.DataFrame) -> Iterator[tuple[str, Grouping]]:
    """The columns that have few enough values to be levels, each with its heading."""
    for heading, column in list(places.items())[1:]:
        if column.iloc[:SAMPLE].nunique() <= MOST_LEVELS:
            groups, names = pd.factorize(column)
            if 1 < len(names) <= min(MOST_LEVELS, len(column) / 2):
                yield str(heading), Grouping(groups, list(names))


def groupings_by_form(codes: pa.Array) -> Iterator[Grouping]:
    """The areas grouped by the marks before their names, and by their codes' length or letters."""
    if table_words.found(OFFICIAL_CODE, codes[:: sums.sample_step(len(codes), SAMPLE)]).all():
        return
    sample = codes[:SAMPLE].to_pylist()
    forms = []
    if any(LEVEL_MARK.sub(r"\1", code) for code in sample):
        forms.append(pc.replace_substring_regex(codes, LEVEL_MARK.pattern, r"\1"))
    if np.mean([bool(table_words.A_CODE.fullmatch(code)) for code in sample]) > MOST:
        forms.append(pc.cast(pc.utf8_length(codes), codes.type))
        forms.append(pc.ascii_rtrim(codes, "0123456789"))
    for form in forms:
        encoded = form.dictionary_encode()
        if 1 < len(encoded.dictionary) <= MOST_LEVELS:
            yield Grouping(encoded.indices.to_numpy(), encoded.dictionary.to_pylist())


class Areas:
    """What the rules look at."""

    def __init__(self, places: pd.DataFrame, counts: Floats) -> None:
        self.places = places
        self.count = len(places)
        #: areas × categories, and the same without the categories that have missing cells
        self.counts = counts
        self.complete = sums.complete_columns(counts)
        self.sizes = sums.row_sizes(counts)
        self.codes = area_codes(places)
        self.official = table_words.found(OFFICIAL_CODE, self.codes)
        self.named = self._named_as_totals()
        #: the areas that rules have shown to make up a coarser level
        self.coarser = np.zeros(self.count, dtype=bool)

    def _named_as_totals(self) -> Mask:
        """Areas that say "total" in any column, unless most of that column does."""
        named = np.zeros(self.count, dtype=bool)
        first = 1 if self.official.all() else 0  # no official code says "total"
        for _, column in self.places.iloc[:, first:].items():
            said = table_words.totals_among(_as_arrow(column))
            if said.sum() <= len(said) / 2:
                named |= said
        return named

    @property
    def mostly_official(self) -> bool:
        return bool(self.official.sum() >= self.count / 2)


def _add_all(rows: Mask, reason: str, totals: Totals) -> None:
    totals.reasons = dict.fromkeys(np.flatnonzero(rows).tolist(), reason) | totals.reasons


def _add_coarser(rows: Mask, areas: Areas, totals: Totals) -> None:
    areas.coarser |= rows
    _add_all(rows, SUMS, totals)


def sums_of_neighbours(areas: Areas, totals: Totals) -> None:
    """An area that is the sum of those next to it, or of all the rest, contains them."""
    found, doubtful = sums.find_sums(areas.complete, areas.named)
    totals.doubtful += doubtful
    for row, parts in found.items():
        totals.add(row, SUMS, parts)


def labelled_as_totals(areas: Areas, totals: Totals) -> None:
    """A row called "Total" is one even if it does not add up, unless a grand total needs it."""
    labelled = areas.named.copy()
    labelled[sums.parts_called_totals(areas.complete, totals.parts, areas.named)] = False
    _add_all(labelled, LABELLED, totals)


def _uk_kind_contains(outer: str, inner: str) -> bool:
    inner_level = UK_LEVELS[inner[1:]]
    if outer in UK_DISTRICTS_OF_COUNTIES and inner_level == UK_DISTRICT_LEVEL:
        return inner == UK_DISTRICTS_OF_COUNTIES[outer]
    same_country = outer[0] == inner[0]
    return same_country and inner_level < UK_LEVELS[outer[1:]]


def larger_by_uk_code(areas: Areas, totals: Totals) -> None:
    """A UK code gives an area's level, so a district goes even if only some wards are listed."""
    starts = pc.utf8_slice_codeunits(areas.codes, 0, 3)
    if not pc.not_equal(starts, starts[0]).true_count:
        return
    british = table_words.found(UK_CODE, areas.codes)
    present = pc.unique(starts.filter(british)).to_pylist()
    kinds = [kind for kind in present if kind[0] != "K" and kind[1:] in UK_LEVELS]
    outer = [kind for kind in kinds if any(_uk_kind_contains(kind, other) for other in kinds)]
    if kinds:
        outer += [kind for kind in present if kind.startswith(UK_SEVERAL_COUNTRIES)]
    larger = british & _is_in(starts, pa.array(outer, starts.type))
    _add_all(larger, "larger areas, by their codes", totals)


def larger_by_us_code(areas: Areas, totals: Totals) -> None:
    """A US code begins those of the areas within it, so a county goes if it has any tract here."""
    american = table_words.found(US_CODE, areas.codes)
    if not american.any():
        return
    codes = pc.replace_substring_regex(areas.codes.filter(american), "^.*?US", "")
    lengths = pc.utf8_length(codes).to_numpy()
    larger = np.zeros(areas.count, dtype=bool)
    for length in US_CODE_LENGTHS:
        prefixes = pc.utf8_slice_codeunits(codes.filter(lengths > length), 0, length)
        larger[american] |= _is_in(codes, pc.unique(prefixes))
    _add_all(larger, "larger areas, by their codes", totals)


def _parents_by_prefix(codes: pa.Array, counts: Floats) -> Mask:
    """Areas whose codes begin those of others, if most such areas are the sums of those others."""
    lengths = pc.utf8_length(codes).to_numpy()
    is_parent = np.zeros(len(codes), dtype=bool)
    agreed = tried = 0
    longest_first = np.unique(lengths)[::-1].tolist()
    for length in longest_first[1 : MOST_LEVELS + 1]:
        if tried > FAIR_TRIAL and agreed < HOPELESS * tried:
            break
        candidates = np.flatnonzero(lengths == length)
        finer = (lengths > length) & ~is_parent
        prefixes = pc.utf8_slice_codeunits(codes.filter(finer), 0, length)
        owners = pc.index_in(prefixes, codes.take(candidates)).fill_null(-1).to_numpy()
        owned = owners >= 0
        by_owner = pd.DataFrame(counts[finer][owned]).groupby(owners[owned]).sum()
        parents = candidates[by_owner.index]
        parts = np.bincount(owners[owned])[by_owner.index]
        summed = by_owner.to_numpy()
        # However their codes begin, an area cannot hold far more people than it has.
        sizes = counts[parents].sum(axis=1)
        least = np.where(parts > 1, LEAST_OF_SEVERAL_PARTS, sums.NEARLY_ALL) * summed.sum(axis=1)
        is_parent[parents[(sizes == 0) | (sizes >= least)]] = True
        agreed += int(agree(counts[parents], summed, parts)[parts > 1].sum())
        tried += int((parts > 1).sum())
    return is_parent if agreed >= max(MOST * tried, 1) else np.zeros_like(is_parent)


def codes_that_begin_others(areas: Areas, totals: Totals) -> None:
    """County 01 contains municipalities 0114 and 0115, as in Nordic and German tables."""
    if areas.count >= FEWEST_FOR_LEVELS and not areas.mostly_official:
        _add_coarser(_parents_by_prefix(areas.codes, areas.complete), areas, totals)


def codes_padded_with_zeros(areas: Areas, totals: Totals) -> None:
    """Province 11000 contains 11001 and 11002, as in Belgian and Japanese tables."""
    if areas.count < FEWEST_FOR_LEVELS or areas.mostly_official or areas.coarser.any():
        return
    if pc.ends_with(areas.codes, "00").true_count:
        for padding in PADDING:
            codes = pc.replace_substring_regex(areas.codes, padding, "")
            _add_coarser(_parents_by_prefix(codes, areas.complete), areas, totals)


def _coarser_groups(groups: Ints, counts: Floats, tolerance: float = LEVEL_TOLERANCE) -> Mask:
    """The areas of each group that adds up to the largest group, with at most half its areas."""
    members = np.bincount(groups)
    summed = pd.DataFrame(counts).groupby(groups).sum().to_numpy()
    finest = members.argmax()
    people = summed[finest].sum()
    if counts.shape[1] == 1:
        tolerance = min(tolerance, ONE_COLUMN_TOLERANCE)
    coarser = agree(summed, summed[finest], int(members[finest]))
    coarser &= members <= members[finest] / 2
    coarser &= np.abs(summed - summed[finest]).sum(axis=1) <= tolerance * people
    coarser &= people > 1 / tolerance  # or else even an exact match shows less than is asked for
    return np.asarray(coarser[groups])


def levels_in_a_column(areas: Areas, totals: Totals) -> None:
    """A column such as "Type" gives levels, if its "District" rows add up to its "Ward" rows."""
    if areas.count >= FEWEST_FOR_LEVELS:
        for _, grouping in groupings_by_column(areas.places):
            _add_coarser(_coarser_groups(grouping.groups, areas.complete), areas, totals)


def levels_by_form_of_code(areas: Areas, totals: Totals) -> None:
    """Marks such as ">>" in Swiss tables, or a code's length or letters, give levels likewise."""
    if areas.count >= FEWEST_FOR_LEVELS:
        for grouping in groupings_by_form(areas.codes):
            _add_coarser(_coarser_groups(grouping.groups, areas.complete), areas, totals)


def levels_listed_in_turn(areas: Areas, totals: Totals) -> None:
    """The country, then all its regions, then all its towns: each run adds up to the country."""
    if areas.count <= MANY_AREAS or areas.mostly_official or areas.coarser.any():
        return
    sizes = areas.complete.sum(axis=1)
    whole = max(sizes.max(), 1)
    wholes_so_far = np.cumsum(sizes) / whole
    if wholes_so_far[-1] > MOST_LEVELS or sizes.min() < 0:
        return
    midpoints = wholes_so_far - sizes / whole / 2
    groups, _ = pd.factorize(np.ceil(midpoints))
    _add_coarser(_coarser_groups(groups, areas.complete, UNMARKED_TOLERANCE), areas, totals)


def _holds_two_neighbours(row: int, sizes: Floats) -> bool:
    sides = sizes[max(row - 2, 0) : row], sizes[row + 1 : row + 3]
    return any(len(side) and sizes[row] >= sums.NEARLY_ALL * side.sum() for side in sides)


def too_small_for_a_total(areas: Areas, totals: Totals) -> None:
    """Ask about a row that only its label shows to be a total, if its size says otherwise.

    A lone total holds nearly all the zones. One of several holds at least the two next to it.
    """
    labelled = [row for row, reason in totals.reasons.items() if reason == LABELLED]
    unproved = sorted(row for row in labelled if not areas.coarser[row])
    if not unproved or shares.may_be_rates(areas.counts):
        return
    sizes = areas.sizes
    for row in unproved:
        if len(totals.reasons) == 1:
            too_small = sizes[row] < sums.NEARLY_ALL * (sizes.sum() - sizes[row])
        else:
            too_small = not _holds_two_neighbours(row, sizes)
        if too_small:
            totals.too_small.append(row)


def as_large_as_the_rest(areas: Areas, totals: Totals) -> None:
    """An area that outweighs all the others may be the country, above a selection of its zones.

    It goes if it alone has no official code. Otherwise the user is asked.
    """
    largest = int(areas.sizes.argmax())
    if areas.count < sums.SMALLEST_SUM or not sums.outweighs(areas.counts, largest):
        return
    if np.flatnonzero(~areas.official).tolist() == [largest]:
        totals.add(largest, "as large as the rest together, and with no area's code")
    elif areas.count > MANY_AREAS:
        totals.doubtful.append(largest)


#: Every rule is applied, in this order, and each sees what the earlier ones found.
RULES = (
    sums_of_neighbours,
    labelled_as_totals,
    larger_by_uk_code,
    larger_by_us_code,
    codes_that_begin_others,
    codes_padded_with_zeros,
    levels_in_a_column,
    levels_by_form_of_code,
    levels_listed_in_turn,
    too_small_for_a_total,
    as_large_as_the_rest,
)


def find_totals(places: pd.DataFrame, counts: Floats) -> Totals:
    """The totals and larger areas among the rows of `counts`, which is areas × categories."""
    areas = Areas(places, counts)
    totals = Totals()
    for rule in RULES:
        rule(areas, totals)
    return totals
