"""Files and settings whose slips no statistic can see."""

from pathlib import Path

import pytest
from pytest import approx

import crabsafe

from helpers import EXAMPLES, edit, rows, write
from next_season import AT_PAR, AT_START, JSON, SIMULATED, named, tier_4

RECORDS = EXAMPLES / "prepare/simulated"
RE_DAT = "2012 2024\n5\n2012 2015 2018 2021 2024\n820 1140 760 930 1010\n0.25 0.31 0.22 0.28 0.26\n"


def test_re_dat_gives_what_its_surveys_give_as_csv(case):
    def ofl(*settings):
        return case("re-dat", "ofl --format json", *settings).json["ofl"]["t"]

    with_comments = ofl()
    surveys = zip(*(line.split() for line in RE_DAT.splitlines()[2:]), strict=True)
    write(".", re_dat=RE_DAT, s_csv="year,biomass,cv\n" + "\n".join(map(",".join, surveys)))
    assert with_comments == ofl() == ofl("survey.mmb.file=s.csv")


def test_re_dat_of_several_strata_is_named(case):
    case("re-dat", "check")
    write(".", re_dat="2012 2024\n2\n1\n1 1\n2\n2012 2015\n820 11\n1140 12\n.2 .3\n.2 .3\n")
    assert case("re-dat", "ofl").refused("random-effects model", "rwout.rep")


def test_the_se_of_a_logarithm(case):
    name = "se-of-the-logarithm"
    assert "'log_sd_column'" in case(name, "ofl").err
    for key in ("cv_column", "log_sd_column"):
        run = case(name, "ofl --format json", "survey.mmb.se_column=null", f"survey.mmb.{key}=se")
        assert ("'log_sd_column'" in run.err) == (key == "cv_column")
    assert run.json["ofl"]["t"] == approx(593.5, abs=0.05)
    edit("index.csv", ",se", ",Std. Error for ln(Estimate)")
    vast = case(name, "ofl", "survey.mmb.se_column=Std. Error for ln(Estimate)")
    assert "'log_sd_column'" in vast.err


@pytest.mark.parametrize(
    "below",
    [
        "\nyear,legal,cv\n2026,5,0.2\n",
        "year,legal,cv\n2026,5,0.2\n",
        "\nFemales\nyear,mmb,cv\n2026,5,0.2\n",
        ",,\nFemales,,\nyear,mmb,cv\n2017,5,0.2\n",
    ],
)
def test_a_second_table_that_is_as_wide_is_named_and_not_read(cli, below):
    before = cli("ofl", tier_4(), *JSON).json
    write("s", survey_csv=Path("s/survey.csv").read_text() + below)
    after = cli("ofl", "s", *JSON).json
    assert after["biomass"] == before["biomass"]
    assert "another table starts here" in named(after, "unread-cells")[0]["text"]


@pytest.mark.parametrize(
    ("setting", "name", "key"),
    [
        ("model.sexes.male.molting.slope=0.13", "impossible-crab", "model.sexes.male.molting"),
        ("natural_mortality=0.022", "impossible-crab", "natural_mortality"),
        ("natural_mortality=2.2", "impossible-crab", "natural_mortality"),
        (
            "model.data.retained.series.file=discards.csv",
            "counted-twice",
            "model.data.discards.series",
        ),
    ],
)
def test_a_setting_that_no_crab_has(setting, name, key):
    assert (name, key) in {(x.name, x.key) for x in crabsafe.check(RECORDS, set=setting).warnings}


def test_a_stage_model_s_weight_in_kg():
    stock = EXAMPLES / "simulated-catch-survey"
    (found,) = crabsafe.load(stock, set="model.sexes.male.weight.a=0.00000036").warnings
    assert (found.name, found.key) == ("impossible-crab", "model.sexes.male.weight")


def test_a_bad_value_by_year_is_refused_at_its_row(cli):
    cli("import", SIMULATED, "-o", "s")
    write("s", h_csv="year,share\n2005,0.8\n2024,80\n")
    run = cli("check", "s", "--set", "model.fleets.Trawl.handling_mortality_by_year={file: h.csv}")
    assert run.refused("h.csv, line 3: 2024 has 80", "from 0 to 1")


def test_shares_of_m_that_do_not_sum_to_1_are_refused_at_their_row(cli):
    cli("import", SIMULATED, "-o", "s")
    shares = crabsafe.load("s").spec.model.seasons.mortality_shares
    header = ",".join(f"s{i}" for i in range(len(shares)))
    good, bad = (",".join(str(k * x) for x in shares) for k in (1, 2))
    write("s", m_csv=f"year,{header}\n2005,{good}\n2020,{bad}\n")
    key = "model.seasons.mortality_shares"
    run = cli("check", "s", "--set", f"{key}=null", "--set", f"{key}_by_year={{file: m.csv}}")
    assert run.refused("m.csv, line 3: 2020 has", "sum to 1")


@pytest.mark.parametrize("command", [["check"], ["ofl", *AT_START]])
def test_a_model_s_retained_catch_above_its_total(cli, command):
    cli("import", SIMULATED, *AT_PAR, "-o", "s")
    kept = {row["year"]: float(row["catch"]) for row in rows("s/Pot_retained_catch.csv")}
    totals = (f"{x['year']},{float(x['catch']) + kept[x['year']]},0.2\n" for x in rows("s/Pot_discarded_catch.csv"))  # fmt: skip
    write("s", Pot_discarded_catch_csv="year,catch,cv\n" + "".join(totals))
    arguments = (*command, "s", "--set", "model.data.Pot_discarded_catch.catch=total", *JSON)
    assert not named(cli(*arguments).json, "total-below-retained")
    edit("s/Pot_retained_catch.csv", "1291.6", "2847.5")
    (found,) = named(cli(*arguments).json, "total-below-retained")
    assert (found["line"], found["years"]) == (21, [2024])
    assert "Pot_retained_catch.csv, line 21" in found["text"]


@pytest.mark.parametrize(
    ("more", "name"), [(["2024,9000"], "surprising-value"), (None, "counted-twice")]
)
def test_single_records_that_a_series_adds_up(cli, more, name):
    tickets = [
        f"{year},{15 + (7 * i + year) % 23}" for year in range(2018, 2025) for i in range(12)
    ]
    write(tier_4(), catch_csv="\n".join(["season,retained", *tickets, *(more or tickets[-9:])]))
    found = named(cli("ofl", "s", "--set", "catch.retained.sum_rows=true", *JSON).json, name)
    assert (found[0]["line"], found[0]["years"]) == (86, [2024])
