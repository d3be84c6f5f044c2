"""No column or row of whole numbers is left out on a word alone, and totals outrank words."""

import re

import numpy as np
import pandas as pd
import pytest

import smsim
from smsim.io.read.languages.vocabulary import words_for

ZONES = ["Ashby", "Brook", "Corve", "Dale", "Eaton", "Firle"]
LAYOUTS = ["wide", "long", "transposed"]
OTHER_LAYOUTS_STEP = 5


def spelled(meaning):
    """A plain spelling of each of the vocabulary's words for a meaning."""
    patterns = re.sub(r"\((?:\?:)?[^()]*\)\?|\\w\*", "", words_for(meaning))
    patterns = re.sub(r"\[(.)[^\]]*\]", r"\1", patterns).replace("?", "").split("|")
    return sorted({word.capitalize() for word in patterns if re.fullmatch(r"[\w ]+", word)})


MEASURES = [*spelled("measure"), "Long", "Rate", "Share", "Rank", "Flag", "Percent", "MOE", "Lat"]
LABELS = [*spelled("date"), *spelled("level"), "County", "Zip", "No ID", "Dress code", "Low key"]
TOTALS = ["Total loss", "Tot_loss", *(f"Perte {word.lower()}" for word in spelled("total"))]


def tables_for(layout):
    """For each word, a table that has it as a category. Wide tables are the quickest to read."""
    every = list(enumerate([*MEASURES, *LABELS, *TOTALS]))
    for n, word in every if layout == "wide" else every[::OTHER_LAYOUTS_STEP]:
        yield word, counts(np.roll([word, "Hill", "Vale"], n))


def counts(labels, zones=ZONES):
    cells = np.random.default_rng(3).integers(40, 900, (len(zones), len(labels)))
    return pd.DataFrame(cells, pd.Index(zones, name="zone"), labels)


def with_total(table):
    return pd.concat([table.sum(axis=1).rename("Total"), table], axis=1)


@pytest.fixture
def read(tmp_path):
    def read(table, layout="wide", **options):
        if layout == "long":
            table = table.rename_axis(columns="category").stack().rename("count")
        elif layout == "transposed":
            table, options = table.T.rename_axis("category"), options | {"layout": layout}
        table.to_csv(tmp_path / "t.csv")
        return smsim.read_table(tmp_path / "t.csv", **options)

    return read


def is_read_as(found, table):
    return found.to_dict() == table.to_dict() and not found.attrs["doubts"]


def is_asked_about(found, word):
    return any(f'"{word}"' in doubt for doubt in found.attrs["doubts"])


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    "labels",
    [
        ["Good", "Average", "Poor"],
        ["Good health", "Average health", "Poor health"],
        ["Above average", "Average", "Below average"],
        ["Short", "Medium", "Long"],
        ["Below median income", "At or above median income"],
        ["Bon", "Moyen", "Mauvais"],
        ["Goed", "Gemiddeld", "Slecht"],
    ],
)
def test_everyday_categories_are_read_with_no_question(read, labels, layout):
    table = counts(labels)
    assert is_read_as(read(table, layout), table)
    assert is_read_as(read(with_total(table), layout), table)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_category_that_the_total_needs_is_kept_whatever_its_name(read, layout):
    for word, table in tables_for(layout):
        assert is_read_as(read(with_total(table), layout), table), word


@pytest.mark.parametrize("layout", LAYOUTS)
def test_with_no_total_a_category_is_kept_or_asked_about(read, layout):
    for word, table in tables_for(layout):
        found = read(table, layout)
        assert word in found or is_asked_about(found, word), word


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_zone_is_kept_or_asked_about(read, layout):
    for word in ["Total Bay", *spelled("total")[::3], "Level", "Ano", "Long", "Source"]:
        found = read(counts(["Hill", "Vale"], [*ZONES, word]), layout)
        assert word in found.index or is_asked_about(found, word), word


@pytest.mark.parametrize("word", ["County", "No ID", "Year"])
def test_a_first_category_is_not_taken_for_the_zones_in_silence(read, word):
    assert is_asked_about(read(counts([word, "Hill", "Vale"])), word)


def test_a_zone_that_the_total_needs_is_kept(read):
    table = counts(["Hill", "Vale"], [*ZONES, "Total Bay"])
    assert is_read_as(read(with_total(table.T).T.rename_axis("zone")), table)


@pytest.mark.parametrize("word", ["Average", "Median age", "Long", "Year"])
def test_a_column_that_the_total_does_without_is_left_out_with_no_question(read, word):
    table = counts(["Hill", "Vale"])
    given = with_total(table).assign(**{word: [41, 38, 52, 47, 33, 45]})
    assert is_read_as(read(given), table)


def test_a_cross_tabulation_keeps_a_category_with_sums_of_its_own(read):
    table = counts([f"{sex} | {trip}" for sex in ("Men", "Women") for trip in ("Short", "Long")])
    both = {f"Total | {trip}": table.filter(like=trip).sum(axis=1) for trip in ("Short", "Long")}
    assert is_read_as(read(table.assign(**both)), table)


@pytest.mark.parametrize(
    "others", [["Hill MOE", "Vale MOE"], ["Hill (%)", "Vale (%)"], ["Easting", "Northing"]]
)
def test_margins_percentages_and_coordinates_go_with_no_question(read, others):
    table = counts(["Hill", "Vale", *others])
    assert is_read_as(read(table), table[["Hill", "Vale"]])


def test_each_answer_settles_the_question(read):
    table = counts(["Hill", "Vale", "Median age"])
    assert is_asked_about(read(table), "Median age")
    assert is_read_as(read(table, keep=["Median age"]), table)
    assert is_read_as(read(table, columns=list(table)), table)
    assert is_read_as(read(table, drop=["Median age"]), table[["Hill", "Vale"]])
    table = counts(["Hill", "Level", "Vale"])
    assert is_read_as(read(table, roles={"Level": "count"}), table)
    assert is_read_as(read(table, roles={"Level": "nothing"}), table[["Hill", "Vale"]])


def test_one_of_two_equal_categories_is_asked_about(read):
    table = counts(["Good"])
    assert is_asked_about(read(table.assign(Average=table["Good"] + 1)), "Average")


def test_a_last_zone_with_a_gap_is_no_footnote(read):
    table = counts(["Hill", "Vale"], [*ZONES, "Source Hill"]).astype(object)
    table.iloc[-1, -1] = None
    with pytest.raises(smsim.InputError, match="in zone Source Hill is empty"):
        read(table)
