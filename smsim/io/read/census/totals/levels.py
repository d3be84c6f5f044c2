"""Which areas contain others, so that only the finest level of geography is kept."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from smsim.core.arrays import Floats, Ints, Mask
from smsim.core.errors import listing
from smsim.io.read.census.account import Account
from smsim.io.read.census.totals import shares, sums
from smsim.io.read.census.totals.categories import NEARLY_ALL, Totals
from smsim.io.read.languages import words

# The first digits of a UK area's code give its level. Counties are a level only to their districts.
LEVELS = {"00": 0, "01": 1, "02": 2, "05": 3, "12": 6, "92": 7}
LEVELS |= dict.fromkeys(["06", "07", "08", "09"], 4) | dict.fromkeys(["10", "11", "13"], 5)
DISTRICTS = {"E10": "E07", "E11": "E08", "E13": "E09"}
BRITISH, AMERICAN = re.compile(r"^[EWK]\d{8}$"), re.compile(r"^\d\w+US")
OFFICIAL = re.compile(f"^(?:{words.AREA_CODE.pattern})$")
CODE_FIRST = re.compile(r"^([A-Z-]{0,3}\d+) .+")
MARKED = re.compile(r"^([-.>*_+#=~|·•–—]*).*")  # as in "- Canton" and "....Commune"
MOST_LEVELS = 12
SUMS, LABELLED = "sums of other zones", "labelled as totals"


def _array(column: pd.Series) -> pa.Array:
    array = pa.array(column, pa.large_string())
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array


def _codes(places: pd.DataFrame) -> pa.Array:
    """The zones' codes, which may stand before their names, as in "0101 Halden"."""
    codes = _array(places.iloc[:, 0])
    if words.found(CODE_FIRST, codes[:200]).mean() > 0.7:
        return pc.replace_substring_regex(codes, CODE_FIRST.pattern, r"\1")
    return codes


def _among(array: pa.Array, values: pa.Array | list[str]) -> Mask:
    values = values if isinstance(values, pa.Array) else pa.array(values, array.type)
    return np.asarray(pc.is_in(array, values).to_numpy(zero_copy_only=False))


def _by_official_code(codes: pa.Array) -> Mask:
    """Areas whose UK or US codes say that they contain others here."""
    first = codes[0].as_py()
    if not (pc.starts_with(codes, first[:3]).false_count or AMERICAN.match(first)):
        return np.zeros(len(codes), dtype=bool)
    starts = pc.utf8_slice_codeunits(codes, 0, 3)
    british = words.found(BRITISH, codes)
    present = pc.unique(starts.filter(british)).to_pylist()
    kinds = [kind for kind in present if kind[0] != "K" and kind[1:] in LEVELS]

    def contains(kind: str, other: str) -> bool:
        level = LEVELS[other[1:]]
        if kind in DISTRICTS and level == 4:
            return other == DISTRICTS[kind]
        return kind[0] == other[0] and level < LEVELS[kind[1:]]

    outer = [kind for kind in kinds if any(contains(kind, other) for other in kinds)]
    outer += [kind for kind in present if kinds and kind[:2] == "K0"]
    larger = british & _among(starts, outer)
    if (american := words.found(AMERICAN, codes)).any():
        tails = pc.replace_substring_regex(codes.filter(american), "^.*?US", "")
        lengths = pc.utf8_length(tails).to_numpy()
        for end in (0, 2, 5, 11, 12):
            heads = pc.utf8_slice_codeunits(tails.filter(lengths > end), 0, end)
            larger[american] |= _among(tails, pc.unique(heads))
    return larger


def _agree(whole: Floats, summed: Floats, parts: int | Ints) -> Mask:
    """Whether sums are equal, but for rounding and a few people who are in no small area."""
    slack = 0.01 * whole.sum(axis=-1) + np.sqrt(parts) * whole.shape[-1]
    return np.asarray((np.abs(whole - summed).sum(axis=-1) <= slack) & (whole.sum(axis=-1) > 50))


def _by_prefix(codes: pa.Array, counts: Floats) -> Mask:
    """Areas whose codes begin those of others, if arithmetic shows that they contain them."""
    lengths = pc.utf8_length(codes).to_numpy()
    parent, agreed, tried = np.zeros(len(codes), dtype=bool), 0, 0
    for length in np.unique(lengths)[-2::-1][:MOST_LEVELS].tolist():
        if tried > 50 and agreed < 0.1 * tried:
            break
        these, longer = np.flatnonzero(lengths == length), (lengths > length) & ~parent
        heads = pc.utf8_slice_codeunits(codes.filter(longer), 0, length)
        owners = pc.index_in(heads, codes.take(these)).fill_null(-1).to_numpy()
        summed = pd.DataFrame(counts[longer][owners >= 0]).groupby(owners[owners >= 0]).sum()
        found, parts = these[summed.index], np.bincount(owners[owners >= 0])[summed.index]
        # However their codes begin, an area cannot hold far more people than it has.
        sizes, held = counts[found].sum(axis=1), summed.to_numpy().sum(axis=1)
        parent[found[(sizes == 0) | (sizes >= np.where(parts > 1, 0.45, 0.9) * held)]] = True
        agreed += int(_agree(counts[found], summed.to_numpy(), parts)[parts > 1].sum())
        tried += int((parts > 1).sum())
    return parent if agreed >= max(0.7 * tried, 1) else np.zeros_like(parent)


def _partitions(places: pd.DataFrame) -> Iterator[tuple[str | None, Ints, list[str]]]:
    """Ways in which the zones may fall into levels: a column's values, or their codes' forms."""
    for heading, column in list(places.items())[1:]:
        if column.iloc[:200].nunique() <= MOST_LEVELS:
            groups, names = pd.factorize(column)
            if 1 < len(names) <= min(MOST_LEVELS, len(column) / 2):
                yield str(heading), groups, list(names)
    codes = _codes(places)
    if words.found(OFFICIAL, codes[:: len(codes) // 200 + 1]).all():
        return
    if any(MARKED.sub(r"\1", code) for code in codes[:200].to_pylist()):
        marks = pc.replace_substring_regex(codes, MARKED.pattern, r"\1").dictionary_encode()
        if 1 < len(marks.dictionary) <= MOST_LEVELS:
            yield None, marks.indices.to_numpy(), marks.dictionary.to_pylist()
    if np.mean([bool(words.A_CODE.fullmatch(code)) for code in codes[:200].to_pylist()]) > 0.7:
        lengths = pc.cast(pc.utf8_length(codes), codes.type)
        letters = pc.ascii_rtrim(codes, "0123456789")
        for form in (lengths, letters):
            encoded = form.dictionary_encode()
            if 1 < len(encoded.dictionary) <= MOST_LEVELS:
                yield None, encoded.indices.to_numpy(), encoded.dictionary.to_pylist()


def _one_after_another(counts: Floats) -> Ints:
    """Levels that are listed in turn: the largest area, then runs that each add up to it."""
    sizes = counts.sum(axis=1)
    times = np.cumsum(sizes) / max(sizes.max(), 1)
    if times[-1] > MOST_LEVELS or sizes.min() < 0:
        return np.zeros(len(counts), dtype=np.int64)
    return pd.factorize(np.ceil(times - sizes / max(sizes.max(), 1) / 2))[0]


def _coarser(groups: Ints, counts: Floats, tolerance: float = 0.01) -> Mask:
    """The levels that add up to the same as the one with most zones."""
    sizes, summed = np.bincount(groups), pd.DataFrame(counts).groupby(groups).sum().to_numpy()
    finest = sizes.argmax()
    alike = _agree(summed, summed[finest], int(sizes[finest])) & (2 * sizes <= sizes[finest])
    if counts.shape[1] == 1:  # one sum may agree by chance
        tolerance = min(tolerance, 0.001)
    alike &= np.abs(summed - summed[finest]).sum(axis=1) <= tolerance * summed[finest].sum()
    alike &= summed[finest].sum() > 1 / tolerance
    return np.asarray(alike[groups])


def _too_small(labelled: list[int], sizes: Floats, totals: Totals) -> list[int]:
    """Of rows that only their labels show to be totals, those whose sizes do not bear that out.

    A lone total holds nearly all the zones. One of several holds at least the two next to it.
    """
    if len(totals.reasons) == 1:
        return [n for n in labelled if sizes[n] < NEARLY_ALL * (sizes.sum() - sizes[n])]

    def holds_neighbours(row: int) -> bool:
        sides = sizes[max(row - 2, 0) : row], sizes[row + 1 : row + 3]
        return any(len(side) and sizes[row] >= NEARLY_ALL * side.sum() for side in sides)

    return [row for row in labelled if not holds_neighbours(row)]


def of_zones(places: pd.DataFrame, counts: Floats) -> Totals:
    """`places` has each zone's code, then its names."""
    totals, named = Totals(), np.zeros(len(places), dtype=bool)
    codes, some = _codes(places), sums.complete(counts)
    official, larger = words.found(OFFICIAL, codes), np.zeros(len(places), dtype=bool)
    for _, column in places.iloc[:, int(official.all()) :].items():  # no code says "total"
        said = words.totals_among(_array(column))
        if 2 * said.sum() <= len(said):
            named |= said
    found, totals.doubtful = sums.find_sums(some, named)
    if len(places) > 4 and official.mean() < 0.5:
        larger = _by_prefix(codes, some)
        if not larger.any() and pc.any(pc.ends_with(codes, "00")).as_py():
            for zeros in ("(00)+$", "000$"):
                larger |= _by_prefix(pc.replace_substring_regex(codes, zeros, ""), some)
    for _, groups, _ in _partitions(places) if len(places) > 4 else ():
        larger |= _coarser(groups, some)
    if len(places) > 10 and not larger.any() and official.mean() < 0.5:
        larger = _coarser(_one_after_another(some), some, tolerance=0.00001)
    named[sums.parts_called_totals(some, found, named)] = False
    for rows, reason in (
        (list(found), SUMS),
        (np.flatnonzero(named).tolist(), LABELLED),
        (np.flatnonzero(_by_official_code(codes)).tolist(), "larger areas, by their codes"),
        (np.flatnonzero(larger).tolist(), SUMS),
    ):
        totals.reasons = dict.fromkeys(rows, reason) | totals.reasons
    unproved = [row for row in np.flatnonzero(named & ~larger).tolist() if row not in found]
    if unproved and not shares.may_be_rates(counts):
        totals.too_small = _too_small(unproved, sums.row_sums(counts), totals)
    largest = int(sums.row_sums(counts).argmax())
    if len(places) > 2 and sums.outweighs(counts, largest):
        if official.sum() == len(places) - 1 and not official[largest]:
            totals.add(largest, "as large as the rest together, and with no area's code")
        elif len(places) > 10:
            totals.doubtful.append(largest)
    return totals


def prove(places: pd.DataFrame, counts: Floats, kept: Ints, account: Account) -> None:
    """Say whether the zones that are kept add up to a larger area, or may still overlap."""
    counts, options = sums.complete(counts), account.options
    summed, sizes = counts[kept].sum(axis=0), counts.sum(axis=1)
    largest = int(sizes.argmax())
    name, times = places.iloc[largest, 0], summed.sum() / max(sizes[largest], 1)
    if largest not in kept and _agree(counts[largest], summed, len(kept)):
        account.proof.append(f'The {len(kept):,} zones add up to "{name}".')
        account.proved = True
        return
    again = len(kept) > 5 and 1.5 < times < 6.5
    again = again and bool(_agree(counts[largest] * round(times), summed, 0))
    if largest in kept:  # it may be by chance, unless the sums agree closely
        again &= abs(times - round(times)) < 0.002 and len(kept) > 10
    else:
        again |= times > 1.05 and bool(words.ONLY_TOTAL.match(str(name)))
    if again and not account.overlapping and not options.keeps([str(name)]):
        account.doubt(
            f'The zones add up to {times:.1f} times "{name}", so some seem to lie within others. '
            "Keep one level with the option where, or drop the larger areas."
        )
    if len(kept) < 4 or words.found(OFFICIAL, _array(places.iloc[kept[:200], 0])).all():
        return
    for heading, groups, names in _partitions(places.iloc[kept]):
        numbers = np.bincount(groups)
        means = np.bincount(groups, sizes[kept]) / numbers
        uneven = means.max() > 4 * means[numbers.argmax()]
        if heading is None:
            lengths = (
                pd.Series(pc.utf8_length(_codes(places.iloc[kept])).to_numpy())
                .groupby(groups)
                .median()
                .to_numpy()
            )
            example = places.iloc[kept[np.argmax(groups == means.argmax())], 0]
            unlike = abs(lengths[means.argmax()] - lengths[numbers.argmax()]) > 1
            if uneven and unlike and len(kept) > 10 and not options.keeps([str(example)]):
                coarse = places.iloc[kept[groups == means.argmax()], 0].tolist()
                account.doubt(
                    f"{listing(coarse, 3)}: these have another form of code than most zones, and "
                    "far more people, so they may contain others.",
                    account.answer("Leave them out", drop=coarse),
                    account.answer("Keep them", keep=coarse),
                )
        elif options.role(heading) != "name" and not options.selects(heading):
            said = options.role(heading) == "level" or words.LEVEL.match(heading)
            if said or heading.casefold() == "geography":
                account.plan.assign(heading, "level")
                account.doubt(
                    f'"{heading}" shows {len(names)} levels of geography: {listing(names)}. If one '
                    "lies within another, people are counted twice.",
                    *(
                        account.answer(f'Keep only "{names[n]}"', where={heading: [names[n]]})
                        for n in np.argsort(-numbers)
                    ),
                    account.answer("They do not overlap", roles={heading: "name"}),
                )
