"""Bands in other languages, and in words that are not known."""

from math import inf

import pytest

from smsim.io.read.bands import band, bands
from smsim.model.matching import Terms


@pytest.mark.parametrize(
    ("label", "low", "high"),
    [
        ("65 anos ou mais", 65, inf),
        ("15 a 64 anos", 15, 65),
        ("Menos de 40 anos", -inf, 40),
        ("Até 1 salário mínimo", -inf, 2),
        ("unter 3 Jahre", -inf, 3),
        ("3 bis unter 6 Jahre", 3, 6),
        ("1 bis 4 Jahre", 1, 5),
        ("85 Jahre und mehr", 85, inf),
        ("68-Jährige", 68, 69),
        ("1.500 bis unter 2.000 Euro", 1500, 2000),
        ("65 ans ou plus", 65, inf),
        ("3 ans et plus", 3, inf),
        ("1 à 3 ans", 1, 4),
        ("De 100 à moins de 10 000", 100, 10_000),
        ("De 16 a 19 años", 16, 20),
        ("De 55 y más años", 55, inf),
        ("60 años y más de edad", 60, inf),
        ("15 tot 25 jaar", 15, 25),
        ("k_15Tot25Jaar", 15, 25),
        ("15 t/m 24 jaar", 15, 25),
        ("jonger dan 15 jaar", -inf, 15),
        ("65 jaar of ouder", 65, inf),
        ("aantal_inwoners_65_jaar_en_ouder", 65, inf),
        ("fino a 4 anni", -inf, 5),
        ("Da 1 a 3 anni", 1, 4),
        ("da 21 a meno di 30 anni", 21, 30),
        ("65 anni e più", 65, inf),
        ("80 år och äldre", 80, inf),
        ("100- år", 100, inf),
        ("100+ år", 100, inf),
        ("18-19 år", 18, 20),
        ("Under.3", -inf, 3),
        ("3...5", 3, 6),
        ("6.or.more.people", 6, inf),
    ],
)
def test_bands_in_other_languages(label, low, high):
    assert (band(label).low, band(label).high) == (low, high)


def test_a_band_that_begins_over_a_number_leaves_it_to_the_band_below():
    terms = Terms(["Até 1 salário mínimo", "Mais de 1 a 2 salários", "Mais de 2 salários"], {})
    assert [terms.find(pay) for pay in ("1", "1.5", "2", "2.1")] == [{0}, {1}, {1}, {2}]


@pytest.mark.parametrize(
    "label",
    ["65 lat i więcej", "poniżej 15 lat", "65歳以上", "65 и старше", "X65.", "65 >", "No consta"],
)
def test_an_unknown_band_is_not_one_number(label):
    assert band(label) is None
    assert bands([label, "15-64 lat"])[0] is None


def test_a_word_that_goes_with_several_numbers_is_a_unit():
    found = bands(["1 pokój", "2 pokoje", "3 pokoje", "4 pokoje i więcej"])
    assert [span and span.low for span in found] == [None, 2, 3, None]


def test_a_number_between_two_bands_is_just_that_number():
    assert bands(["0-1", "2 pokoje", "3+"])[1] == band("2")
