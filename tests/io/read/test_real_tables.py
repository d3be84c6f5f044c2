"""Each case in tests/cases/tables, and each real download, has its right reading."""

from pathlib import Path

import pandas as pd
import pytest

import smsim

CASES = Path(__file__).parents[2] / "cases" / "tables"
OPTIONS = {
    "no-zone-column": {"layout": "numbered"},
    "pxstat-two-years": {"drop": ["2023"]},
    "statsnz-confidential": {"fill": 0},
    "long-all-numbers": {"zone": "com"},
    "one-area-freq": {"layout": "one-area"},
}
EXPECTED = sorted(path.name.partition(".")[0] for path in CASES.glob("*.expected.csv"))


def case(name, **options):
    (path,) = (path for path in CASES.glob(f"{name}.*") if ".expected" not in path.name)
    return smsim.read_table(path, **options)


def doubts(table):
    return " ".join(table.attrs["doubts"])


@pytest.mark.parametrize("name", EXPECTED)
def test_cases(name):
    expected = pd.read_csv(CASES / f"{name}.expected.csv", dtype={"zone": str}, index_col=0)
    table = case(name, **OPTIONS.get(name, {}))
    assert table.to_dict("split") == expected.to_dict("split")
    assert not doubts(table)


def test_cases_that_are_read_with_a_doubt():
    assert case("long-all-numbers").loc["99005"].tolist() == [443, 223, 297]
    assert case("one-area-freq").to_dict("index") == {"all": {"male": 4850, "female": 5150}}
    assert 'several dates: "2023", "2024"' in doubts(case("pxstat-two-years"))
    table = case("acs-subject-percentages")
    assert (table.iloc[0].tolist(), "percentages" in doubts(table)) == ([17790, 12211], True)
    table = case("level-column-taken-for-zone")
    assert table.loc["0000100"].tolist() == [12, 147]
    assert all(part in doubts(table) for part in ("several dates", "2 levels"))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("no-zone-column", 'no column of zones.*layout "numbered"'),
        ("statcan-profile-one-place", "no column of zones.*profile of one place"),
        ("statsnz-confidential", '"..C", which marks a suppressed.*fill 0'),
    ],
)
def test_cases_that_are_refused(name, message):
    with pytest.raises(smsim.InputError, match=message):
        case(name)


@pytest.mark.parametrize(
    ("file", "options", "shape", "people"),
    [
        ("nomis_api_ts054.csv", {}, (318, 8), 24_783_164),
        ("scot22_uv404_ukpc.csv", {}, (57, 8), 2_509_271),
        ("QS402SC.csv", {}, (32, 8), 2_372_777),
        ("nisra_tenure_lgd.csv", {}, (11, 11), 768_814),
        ("acs_race.csv", {}, (707, 16), 2_688_237),
        ("ons_mye24.xlsx", {}, (361, 91), 69_281_437),
        ("DC1117SC.csv", {}, (353, 176), 5_295_403),
        ("nisra_pxstat_mye.csv", {"where": {"Year": 2024}}, (18, 38), 1_927_855),
        ("cso_SAPS2016_CTY31.csv", {"columns": "T1_1*"}, (31, 68), 4_761_865),
        ("nisra_DC2114NI.xlsx", {"layout": "one-area"}, (1, 624), 53_428),
        # Germany's published population on 31 December 2019.
        ("genesis_12411-0018.csv", {"fill": 0}, (476, 34), 83_166_711),
    ],
)
def test_downloads(shared, file, options, shape, people):
    table = smsim.read_table(shared / "downloads/offices" / file, **options)
    assert (table.shape, table.to_numpy().sum(), doubts(table)) == (shape, people, "")


@pytest.mark.parametrize(
    ("file", "zones", "first", "doubt"),
    [
        ("abs_G01_POA.csv", 2670, "2000", "Some may overlap"),
        ("cso_SAPS2016_CTY31.csv", 31, "CTY31_CC", "several tables"),
        ("nisra_pxstat_mye.csv", 18, "N05000001", "several dates"),
        ("cbs_kwb_utrecht.csv", 111, "BU03440111", "(?:same people again|several tables)"),
        ("cbs_03759.csv", 1, "GM0344", "several t"),
        ("genesis_12411-0018.csv", 476, "1001", "a dash in every cell"),
        ("ma_census_age.csv", 357, "0600000US2500100000", "percentages"),
        ("chass_age.csv", 30, "24661817", "which are counts"),
    ],
)
def test_downloads_that_need_a_choice(shared, file, zones, first, doubt):
    table = smsim.read_table(shared / "downloads/offices" / file)
    assert (len(table), table.index[0]) == (zones, first)
    assert pd.Series(table.attrs["doubts"]).str.contains(doubt).any()


def test_the_other_downloads(shared):
    def read(file, **options):
        return smsim.read_table(shared / "downloads/offices" / file, **options)

    table = read("scot22_superweb_wafers.xlsx")
    assert len(table) == 32
    assert table.loc["Clackmannanshire"].sum() == pytest.approx(51_778, abs=30)
    table = read("nhgis0972_csv.zip")
    assert table.shape == (71, 8)
    assert table.loc["G0080"].tolist() == [4884, 11593, 13060, 45919, 46209, 49082, 30096, 62933]
    table = read("cbs_kwb_utrecht.csv", columns=["Mannen_6", "Vrouwen_7"])
    rows = pd.read_csv(shared / "downloads/offices/cbs_kwb_utrecht.csv", sep=";")
    finest = rows[rows["SoortRegio_2"].str.strip() == "Buurt"]
    assert table.to_numpy().tolist() == finest[["Mannen_6", "Vrouwen_7"]].to_numpy().tolist()
    assert read("eurostat_tps00001.tsv", columns="2011", drop="MC").loc["AD", "2011"] == 78_115
    assert "percentages or rates" in doubts(read("ine_1001.px"))
    with pytest.raises(smsim.InputError, match="profile of one place"):
        read("statcan_profile2016.csv")
