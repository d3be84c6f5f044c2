"""Bands in other languages, and in words that are not known."""

from math import inf

import pytest

import smsim
from smsim.io.read.languages.bands import band, bands
from smsim.model.matching import sexes
from smsim.model.matching.terms import Terms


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


@pytest.mark.parametrize(
    ("label", "low", "last"),
    [
        ("£1m or more", 1e6, inf),
        ("$1M+", 1e6, inf),
        ("£1 m and over", 1e6, inf),
        ("£500k to £1m", 5e5, 1e6),
        ("500k-1m", 5e5, 1e6),
        ("£500,000 to £1.5 million", 5e5, 1.5e6),
        ("£1-2m", 1e6, 2e6),
        ("£20-30k", 2e4, 3e4),
        ("20k_30k", 2e4, 3e4),
        ("1 to under 2 million", 1e6, 2e6),
        ("£500 to £1k", 500, 1000),
        ("£1 to £10k", 1, 1e4),
        ("Under £2.5bn", -inf, 2.5e9),
        ("One million or more", 1e6, inf),
        ("50 thousand or more", 5e4, inf),
        ("1,5 Mio. € und mehr", 1.5e6, inf),
        ("De 10 a 20 mil euros", 1e4, 2e4),
        ("$1 mil or more", 1e6, inf),
        ("2 M€ ou plus", 2e6, inf),
        # metres, months and males
        ("500m or more", 500, inf),
        ("100m to 500m", 100, 500),
        ("6-11m", 6, 11),
        ("m16_24", 16, 24),
        ("16-24 M", 16, 24),
        ("$300-$399_M", 300, 399),
        ("£1,000-£1,499 m", 1000, 1499),
        ("€5 to €10 per m²", 5, 10),
        ("2km to 5km", 2, 5),
    ],
)
def test_shortened_numbers(label, low, last):
    assert (band(label).low, band(label).last) == (low, last)


def test_other_labels_show_what_m_means():
    assert bands(["Under 500k", "500k-1m", "1m+"])[2].low == 1e6
    assert bands(["Under 500m", "500m+"])[1].low == 500
    assert [span.last for span in bands(["£100-£199 M", "£100-£199 F"])] == [199, 199]
    assert not sexes.named_in("£1m or more")


def test_sums_of_money_find_their_bands():
    terms = Terms(["Under £10k", "£10k-£19k", "£20k to £1m", "£1m or more"], {})
    sums = ["5", "19500", "999999", "1000000", "£1,000,000 or more"]
    assert [terms.find(amount) for amount in sums] == [{0}, {1}, {2}, {3}, {3}]


def linked(folder, labels, codes, answers=""):
    """Each respondent's category."""
    counts = ",".join(str(50 + 7 * n * n) for n in range(len(labels)))
    (folder / "t.csv").write_text(f"zone,{','.join(labels)}\nAshby,{counts}\n")
    (folder / "s.csv").write_text("id,q\n" + "".join(f"p{n},{c}\n" for n, c in enumerate(codes)))
    model = 'version=1\nsurvey="s.csv"\n[[constraint]]\ntable="t.csv"\nvariable="q"\n'
    (folder / "m.toml").write_text(f"{model}answers.q = {{{answers}}}\n")
    problem = smsim.load_model(folder / "m.toml").problem
    return problem.survey[next(iter(problem.tables))].tolist()


@pytest.mark.parametrize("stray", ["Two or more races", "2 or more races", "Under 16"])
def test_a_band_among_categories_in_words_takes_no_codes(tmp_path, stray):
    labels, codes = ["Hill", "Vale", "Moor", stray], [1, 2, 3, 9]
    with pytest.raises(smsim.InputError, match='has "1", "2", "3", "9"'):
        linked(tmp_path, labels, codes)
    with pytest.raises(smsim.InputError, match='has "9"'):
        linked(tmp_path, labels, codes, '1="Hill", 2="Vale", 3="Moor"')
    assert linked(tmp_path, labels, codes, f'1="Hill", 2="Vale", 3="Moor", 9="{stray}"') == labels


def test_no_religion_does_not_take_0_once_it_has_another_code(tmp_path):
    labels = ["Hill", "Vale", "No religion"]
    with pytest.raises(smsim.InputError, match='has "0"'):
        linked(tmp_path, labels, [0, 1, 2, 9], '1="Hill", 2="Vale", 9="No religion"')


@pytest.mark.parametrize(
    ("labels", "numbers", "answers"),
    [
        (["No car", "One car", "Two or more cars"], [0, 1, 5], ""),
        (["Childless", "One or more children"], [0, 3], '0="Childless"'),
        (["Children", "Adults", "65+"], [4, 30, 70], '"0-15"="Children", "16-64"="Adults"'),
    ],
)
def test_a_band_of_a_scale_takes_its_numbers(tmp_path, labels, numbers, answers):
    assert linked(tmp_path, labels, numbers, answers) == labels
