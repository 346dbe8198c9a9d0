"""Each folder of tests/cases gives the result worked out by hand, or an error whose advice does."""

from math import exp
from pathlib import Path

import pytest
import yaml
from pytest import approx

from helpers import LB, ROOT

JSON = ("--format", "json")
SURVEY = "survey --hauls hauls.csv --specimens crab.csv --strata strata.csv --weight 0.001 3"


def ofl(case, name, *settings):
    return case(name, "ofl . --format json", *settings).json


@pytest.mark.parametrize(
    ("name", "tonnes", "warning"),
    [
        ("confidential-cell-silent", 60, "confidential data for 2017/18-2019/20"),
        ("counts-read-as-lb", 20_000 * LB, "counts crab"),
        ("decimal-from-other-column", (5.987 + 6.268 + 6.104) / 3 * 1e6 * LB, None),
        ("excel-blank-formula", 110, "no data for 2019/20"),
        ("history-wrong-unit", 130_000 * LB, "line 13, history.seasons.2022/23.ofl"),
        ("partial-last-season", 130_000 * LB, "line 5, column 'season': a footnote mark"),
        ("rows-dropped-as-notes", 205, None),
        ("season-column-is-period", 130_000 * LB, None),
        ("second-header-row", 130_000 * LB, None),
        ("sum-includes-total", 1000 * (1 - exp(-0.18 * (exp(-0.152) - 0.1) / 0.9)), "the total"),
        ("superscript-footnote", 130_000 * LB, "row 2, column 'lb': a footnote mark"),
        ("year-and-crab-year", 130_000 * LB, "'Crab Year' is taken as the year"),
    ],
)
def test_series(case, name, tonnes, warning):
    result = ofl(case, name)
    assert result["ofl"]["t"] == approx(tonnes, rel=2e-3 if result["status"] else 1e-9)
    assert warning in result["warnings"][0] if warning else not result["warnings"]


@pytest.mark.parametrize(
    ("name", "advice", "setting", "lb"),
    [
        ("akfin-record-level", "'sum_rows: true'", "catch.bycatch.fixed.sum_rows=true", 130_000 + 0.05 / LB),
        ("closed-season-marks", "'closed: zero'", "catch.retained.closed=zero", 100_000),
        ("closed-season-marks", "'closed: missing'", "catch.retained.closed=missing", 150_000),
    ],
)  # fmt: skip
def test_following_the_advice(case, name, advice, setting, lb):
    assert case(name, "ofl .").refused(advice)
    assert ofl(case, name, setting)["ofl"]["lb"] == approx(lb)


def test_closed_seasons_outside_the_mean_do_not_stop_it(case):
    assert ofl(case, "closed-season-marks", "ofl.retained_years=2019")["ofl"]["lb"] == 100_000


def test_standard_errors_and_variances(case):
    assert case("se-not-cv", "ofl .").refused("standard error", "'se_column'")
    for key, cv in (("se_column", 0.3), ("variance_column", 300**0.5 / 1000)):
        result = ofl(case, "se-not-cv", "survey.mmb.cv_column=null", f"survey.mmb.{key}=se")
        assert result["biomass"][0]["cv"] == approx(cv)


def test_an_admb_report(case):
    rows = ofl(case, "admb-rwout")["biomass"]
    assert [(r["year"], r["observed"]["t"]) for r in rows] == [
        (2021, 1000),
        (2022, 1100),
        (2023, 900),
    ]
    with Path("rwout.rep").open("a") as report:
        report.write("yrs\n 2020 2021 2022 2023\n")
    assert case("admb-rwout", "ofl .", "survey.mmb.year_column=yrs").refused("'yrs' has 4")


def test_strata_surveyed_in_different_years(case):
    assert case("rema-strata-different-years", "ofl .").refused("different years")


def test_lengths_with_a_row_for_each_size():
    from helpers import EXAMPLES, load

    source = {"file": "sizes.csv", "sample_size": 100, "column": None}
    stock = load(
        EXAMPLES / "simulated-male",
        data=ROOT / "tests/cases/lengths-long-format",
        model__data__lengths_total__lengths=source,
    )
    lengths = stock.data["model.data.lengths_total.lengths"]
    found = {x: p for x, p in zip(lengths.midpoints, lengths.shares[2010], strict=True) if p}
    assert found == approx({138: 6 / 17, 143: 11 / 17})


@pytest.mark.parametrize(
    ("name", "setting", "tonnes", "warning"),
    [
        ("catch-weight-per-haul", None, [10], "no sex or length"),
        ("crab-485mm", None, [10 + 5 * 4.85**3], "line 4, column 'length': a crab of 485 mm"),
        ("crab-485mm", "specimens.where={length: {min: 1, max: 250}}", [10], None),
        ("haul-where-not-applied", "hauls.where.year=2022", [10], None),
        ("haul-where-not-applied", "hauls.where.year={not: 2024}", [10], None),
        ("haul-where-not-applied", "hauls.where.year=2020-2023", [10], None),
        ("haul-where-not-applied", "specimens.year=2024", [10], "2022: there are hauls"),
        ("net-width-in-km", None, [5005], "line 3, column 'net width (m)'"),
        ("nmfs-total-area-header", "strata.area_unit=km2", [10], None),
        ("no-sampling-factor", None, [10], "each row is taken as one crab"),
        ("no-sampling-factor", "specimens.sampling_factor=1", [10], None),
        ("orphan-haul", "leave_out=[{haul: 5}]", [10], None),
        ("orphan-haul", "specimens.where.haul={not: 5}", [10], None),
        ("retow-averaged", None, [10], "retows are left out"),
        ("sex-in-species-column", "specimens={columns: {sex: Species}, sex_codes: {male: 11, female: 12}}", [10], None),
        ("strata-area-by-year", None, [10, 8], None),
        ("strata-area-by-year", "strata.where.year=2024", [8, 8], "used for 2022 too"),
        ("stratum-area-zero", None, [10], None),
    ],
)  # fmt: skip
def test_surveys(case, name, setting, tonnes, warning):
    settings = [f"survey.area_swept.{setting}"] if setting else []
    result = case(name, f"{SURVEY} --format json", *settings).json
    assert [row["biomass"]["t"] for row in result["estimates"]] == approx(tonnes)
    assert warning in result["warnings"][0] if warning else not result["warnings"]


def test_survey_errors_give_the_way_on(case):
    assert case("orphan-haul", SURVEY).refused("'leave_out: [{haul: 5}]'")
    assert case("haul-where-not-applied", SURVEY).refused("Give the specimens a 'year'")
    sex = "survey.area_swept.specimens.columns.sex=Species"
    assert case("sex-in-species-column", SURVEY, sex).refused("sex_codes")


def test_a_retow_replaces_the_first_tow_for_females(case):
    case("retow-averaged", SURVEY)
    with Path("crab.csv").open("a") as crab:
        crab.write("1,2,100,7\n2,2,100,1\n3,2,100,3\n")

    def tonnes(sex, *settings):
        run = case("retow-averaged", f"{SURVEY} --sex {sex} --format json", *settings)
        return run.json["estimates"][0]["biomass"]["t"]

    assert [tonnes(sex) for sex in ("male", "female", "all")] == approx([10, 20, 30])
    assert tonnes("female", "survey.area_swept.retows=leave-out") == approx(40)


def test_the_abc_is_never_above_the_ofl(case, cli):
    result = ofl(case, "abc-above-ofl")
    assert (result["max_abc"], result["abc"]["t"]) == (result["ofl"], approx(0.75 * 1.13, abs=0.01))
    assert "below the mean bycatch" in result["warnings"][-1]
    result = ofl(case, "pstar-abc-above-ofl")
    assert result["max_abc"]["t"] < result["abc"]["t"] == result["ofl"]["t"]
    assert any("above the 0.49" in warning for warning in result["warnings"])
    result = cli("ofl", "aigkc", "--set", "abc.max_fraction=1", *JSON).json
    assert result["max_abc"]["t"] == approx(0.9 * result["ofl"]["t"])
    assert any("above the 0.9" in warning for warning in result["warnings"])
    assert round(cli("ofl", "pirkc", *JSON).json["max_abc"]["t"]) == 1964


def test_overfished_is_judged_on_the_completed_season(case):
    status = ofl(case, "overfished-on-projection")["status"]
    assert (status["overfished"], status["projected_below_msst"]) == (False, True)
    assert status["last_mmb"]["t"] == approx(1050 * exp(-0.12))
    text = " ".join(case("overfished-on-projection", "ofl .").out.split())
    assert "not overfished" in text
    assert "projected for 2024/25" in text
    assert case("overfished-on-projection", "advance . next").code == 0
    history = yaml.safe_load(Path("next/stock.yaml").read_text())["history"]["seasons"]
    assert "mmb" not in history["2024/25"]
    assert history["2023/24"]["mmb"] == f"{1050 * exp(-0.12):.4f} t"


def test_a_preliminary_season_gets_no_verdict(case):
    row = ofl(case, "partial-last-season", "preliminary=2022/23")["performance"][-2]
    assert (row["retained"]["lb"], row["overfishing"], row["preliminary"]) == (20_000, None, True)


@pytest.mark.parametrize("form", ["table", "json", "csv", "markdown", "latex"])
def test_confidential_cases(case, form):
    run = case("conf-all-scenarios", f"ofl . --all-scenarios --quiet --format {form}")
    assert "not for publication" in " ".join(run.out.split())
    run = case("conf-bootstrap-quantile", f"bootstrap . --format {form} --plot d.png")
    assert (run.code, "187" in run.out.split("provenance")[0], Path("d.png").exists()) == (
        0,
        False,
        False,
    )
    run = case("conf-compare-scenarios", f"compare two three --stock . --format {form}")
    assert "125" in run.out
    assert not any(text in run.out for text in ("145884", "145.9", "20884", "20.9", "131296"))


def test_a_write_protected_file_stays(case):
    case("readonly-file-replaced", "check .")
    (kept := Path("kept.csv")).write_text("final")
    kept.chmod(0o444)
    assert case("readonly-file-replaced", "ofl . -o kept.csv").refused("write-protected")
    assert kept.read_text() == "final"


@pytest.mark.slow
def test_each_prior_is_sampled_as_it_is_given(case):
    """Parameters that no data touch. The quantiles are those of the priors, cut at their bounds."""
    from scipy import stats

    priors = {
        "spare.q": stats.truncnorm(-0.95 / 0.3, 99, 1, 0.3),
        "lognormal.q": stats.lognorm(0.3853, scale=2),
        "signed.selectivity.slope": stats.norm(0.1, 0.05),
    }
    result = case(
        "mcmc-normal-prior",
        "mcmc . --scenario spare --starts 1 --chains 2 --draws 1500 --format json",
        "model.surveys.lognormal={selectivity: 1, q: {start: 1, prior: {median: 2, cv: 0.4}}}",
        "model.surveys.signed={selectivity: {l50: 99, slope: {start: 0, prior: {mean: 0.1, sd: 0.05}}}}",
        "abc.buffer=0",
    ).json
    rows = {row["name"]: row for row in result["fit"]["posterior"]["parameters"]}
    for name, prior in priors.items():
        found = prior.cdf([rows[name][key] for key in ("low", "median", "high")])
        assert list(found[::2]) == approx([0.025, 0.975], abs=0.013)
        assert found[1] == approx(0.5, abs=0.04)
    assert max(result["abc"]["t"], result["max_abc"]["t"]) <= result["ofl"]["t"]
