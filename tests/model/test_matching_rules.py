"""Each rule of the label matcher has a case that comes out right with it, and wrong without it."""

import math

import numpy as np
import pandas as pd
import pytest

from smsim import InputError
from smsim.io.read.formats import value_labels
from smsim.io.read.languages import bands
from smsim.model.matching import column_groups, near, pairing, terms

ASKED = "asked"


def edges(*labels):
    """The edges of the first label's band."""
    span = bands.bands(labels)[0]
    return span and (span.low, span.high)


def named(answer, labels):
    return terms.Terms(labels, {}).by_name(answer)


def paired(answers, labels, name="x", is_crossed=False):
    """What becomes of the first answer: its categories, or that it is asked about."""
    question = pairing.Question(name, answers, answers, set(), False, is_crossed)
    result = pairing.pair(terms.Terms(labels, {}), question)
    found = result.found[answers[0]]
    return ASKED if answers[0] in result.unknown and not found else found


def offered(answers, labels):
    return near.proposals(terms.Terms(labels, {}), answers, set())


def tables_among(labels):
    """The first two columns sum to what the last two do, in every zone."""
    rows = [[n, 100 - n, 3 * n, 100 - 3 * n] for n in range(5, 30, 4)]
    return column_groups.find(pd.DataFrame(rows, columns=labels))


def is_no_answer(code, amounts):
    return value_labels.no_answers(np.array([code]), ["Weiß nicht"], np.array(amounts)).item()


#: by list of rules, and then by rule: a function, its arguments, and the right result
CASES = {
    (bands, "SHAPES"): {
        "2 to under 5": (edges, ["2 to under 5"], (2, 5)),
        "over 2 to 5": (edges, ["over 2 to 5"], (math.nextafter(2, 3), 6)),
        "2 to 5": (edges, ["2 to 5"], (2, 6)),
        "5 or more": (edges, ["5 or more"], (5, math.inf)),
        "5 or fewer": (edges, ["5 or fewer"], (-math.inf, 6)),
        "under 5": (edges, ["under 5"], (-math.inf, 5)),
        "over 5": (edges, ["over 5"], (math.nextafter(5, 6), math.inf)),
        "5": (edges, ["5 rooms"], (5, 6)),
    },
    (bands, "SIGNS_OF_HARMLESS_WORDS"): {
        "words_are_units": (edges, ["5 lat", "6 lat"], (5, 6)),
        "number_fills_a_gap": (edges, ["5 lat", "0-4", "6-9"], (5, 6)),
    },
    (bands, "EDGE_RULES"): {
        "shared_edge_goes_up": (edges, ["2-5", "5-10"], (2, 5)),
        "stops_at_the_next_band": (edges, ["0-1", "1.5-2"], (0, 1.5)),
        "short_number_reaches_on": (edges, ["10k-19k", "20k-29k"], (10_000, 20_000)),
    },
    (terms, "NAME_RULES"): {
        "the same letters": (named, ["a-", ["Male | A-", "Male | A"]], {0}),
        "the same words": (named, ["nocars", ["No car", "Car"]], {0}),
        "its code or its words": (named, ["Rented", ["1. Owned", "2. Rented"]], {1}),
        "its last part": (named, ["Irish", ["White: British", "White: Irish"]], {1}),
    },
    (pairing, "RULES"): {
        "place_by_name_or_band": (paired, [["30"], ["0-24", "25+"]], {1}),
        "place_numbers_in_tentative_labels": (paired, [["3"], ["2", "pokoje 3"]], {1}),
        "place_tentative_answers": (paired, [["3 pokoje", "2"], ["2", "3"]], {1}),
        "unplace_bands_that_cut_across": (paired, [["5-15"], ["0-10", "12 lat"]], ASKED),
        "place_within_crossed_labels": (paired, [["Own"], ["Own car", "Rent car"], "x", True], {0}),
        "place_within_run_together_labels": (
            paired,
            [["M", "F"], ["Fown", "Mown", "Frent", "Mrent"], "x", True],
            {1, 3},
        ),
        "ask_about_unplaced_answers": (paired, [["Boat"], ["House", "Flat"]], ASKED),
        "ask_about_codes_in_stray_bands": (
            paired,
            [["3"], ["White", "Black", "Two or more races"]],
            ASKED,
        ),
        "ask_about_codes_for_sex": (paired, [["1", "2"], ["m0_4", "f0_4"], "sex"], ASKED),
        "ask_about_the_letter_m": (paired, [["M", "H"], ["Hombres", "Mujeres"]], ASKED),
    },
    (near, "OBJECTIONS"): {
        "has_other_numbers": (offered, [["Sector B12"], ["Sector B13"]], {}),
        "is_another_band": (offered, [["Aged over 65"], ["Aged under 65"]], {}),
        "is_the_other_sex": (offered, [["Female"], ["Male"]], {}),
    },
    (near, "OFFER_RULES"): {
        "offer_terms_that_contain_it": (
            offered,
            [["Rented"], ["Owned", "Council rented", "Privately rented"]],
            {"Rented": ["Council rented", "Privately rented"]},
        ),
        "offer_the_one_near_spelling": (offered, [["Owner"], ["Owned"]], {"Owner": ["Owned"]}),
        "withdraw_shared_offers": (offered, [["Owner", "Owney"], ["Owned"]], {}),
    },
    (column_groups, "SIGNS_OF_ONE_TABLE"): {
        "differ_only_in_sex": (
            tables_among,
            [["Men own", "Men rent", "Women own", "Women rent"]],
            [],
        ),
        "differ_only_in_a_letter": (tables_among, [["Mown", "Mrent", "Fown", "Frent"]], []),
        "continue_one_scale": (tables_among, [["0-19", "20-39", "40-59", "60+"]], []),
    },
    (value_labels, "SIGNS_OF_LYING_APART"): {
        "lies_far_above": (is_no_answer, [88, [1, 9]], True),
        "is_a_lone_negative": (is_no_answer, [-9, [1, 9]], True),
        "is_nines_above": (is_no_answer, [99, [16, 90]], True),
    },
}


def name_of(rule):
    return getattr(rule, "name", None) or rule.__name__


@pytest.fixture(autouse=True)
def forget_bands():
    """Bands are remembered, and one that was read without a rule must not reach another test."""
    yield
    bands._reading.cache_clear()


@pytest.mark.parametrize(
    ("module", "listed", "rule"),
    [
        pytest.param(module, listed, rule, id=name_of(rule))
        for module, listed in CASES
        for rule in getattr(module, listed)
    ],
)
def test_each_rule_is_needed(module, listed, rule, monkeypatch):
    function, arguments, expected = CASES[module, listed][name_of(rule)]
    assert function(*arguments) == expected

    others = [other for other in getattr(module, listed) if other is not rule]
    monkeypatch.setattr(module, listed, others)
    bands._reading.cache_clear()
    assert function(*arguments) != expected


def test_numbers_are_placed_in_bands_without_reading_each_as_a_label(monkeypatch):
    wanted = terms.Terms(["0-9", "20+", "25. Other"], {})
    read, find = [], wanted.find
    monkeypatch.setattr(wanted, "find", lambda answer: read.append(answer) or find(answer))
    answers = pd.Series(["-1", "9.99", "10", "20", "25", "30.5", "1,000", "30-39"], dtype="str")
    assert list(answers[wanted.belong_to(answers, 1)]) == ["20", "30.5", "1,000", "30-39"]
    assert read == ["25", "1,000", "30-39"]
    assert list(answers[wanted.belong_to(answers, 0)]) == ["9.99"]


def test_a_number_in_two_bands_is_refused():
    with pytest.raises(InputError, match="overlap"):
        terms.Terms(["0-9", "5-14"], {}).belong_to(pd.Series(["7"], dtype="str"), 0)
