"""The examples on the agency files, against an independent implementation and GMACS."""

import json
import subprocess
import sys
from statistics import median

import pytest
from pytest import approx

from helpers import EXAMPLES, assess, rows, write

pytestmark = pytest.mark.slow

TWO_SEX = EXAMPLES / "pirkc-two-sex"


@pytest.mark.parametrize(("scenario", "tier"), [(None, "tier3"), ("tier4", "tier4")])
def test_two_sex(reference, scenario, tier):
    expected = json.loads((reference / "expected/pirkc_two_sex.json").read_text())
    result = assess(TWO_SEX, scenario, reference / "public/pirkc")
    fit, status = result.fit, result.status
    assert fit.converged
    assert fit.objective <= 15140.65
    assert (len(fit.parameters), fit.at_bounds) == (86, ["recruitment.mean"])
    assert fit.components == approx(expected["components"], abs=0.001)
    mmb = {str(row.year): row.estimate for row in result.biomass if row.year >= 1975}
    assert mmb == approx(expected["mmb_t"], rel=0.0003)
    found = (status.f_msy, status.bmsy, status.f_ofl, status.mmb, result.retained_ofl, result.ofl)
    assert dict(zip(expected[tier], found, strict=True)) == approx(expected[tier], rel=0.0003)


def test_males_only(reference):
    assert assess(TWO_SEX, "males-only", reference / "public/pirkc").fit.objective <= 9313.5


def test_a_yearly_q_fits_the_survey_better(reference):
    fit = assess(TWO_SEX, "varying-q", reference / "public/pirkc").fit
    assert (fit.converged, len(fit.parameters)) == (True, 86 + 41)
    assert fit.components["survey_male"] < 49


@pytest.mark.parametrize("area", ["east", "west"])
def test_aleutian_males(reference, area):
    data = reference / "public/aigkc"
    result = assess(EXAMPLES / f"aigkc-{area}-length", data=data)
    fit, retained = result.fit, result.fit.series[0]
    assert fit.max_gradient < 1e-3
    assert fit.positive_definite
    assert retained.predicted == approx(retained.observed, rel={"east": 0.013, "west": 0.019}[area])
    gmacs = {int(row["year"]): float(row["mmb_t"]) for row in rows(data / f"{area}_gmacs_mmb.csv")}
    assert 0.5 < median(row.estimate / gmacs[row.year] for row in result.biomass) < 2
    assert (
        0.5
        < median(r.estimate for r in result.biomass) / median(gmacs[r.year] for r in result.biomass)
        < 2
    )
    assert result.ofl == approx(result.retained_ofl + result.ofl_parts[0].value)


@pytest.mark.parametrize("area", ["east", "west"])
def test_as_published_says_what_is_not_identified(cli, reference, area):
    example = EXAMPLES / f"aigkc-{area}-length"
    out = cli(
        "ofl", example, "--scenario", "as-published", "--data", reference / "public/aigkc"
    ).out
    assert (
        "poorly identified: the data do not settle male.initial_numbers, recruitment"
        in " ".join(out.split())
    )


def test_a_stock_that_grows_without_limit_gets_no_ofl(reference):
    # With no index, F runs to 1e-9 and MMB to 1e12 t. Only the reach of a logarithm stops them.
    result = assess(EXAMPLES / "aigkc-west-length", "as-published", reference / "public/aigkc")
    assert (result.fit.converged, result.ofl) == (False, None)


@pytest.mark.parametrize("area", ["east", "west"])
def test_the_penalties_do_not_pull_the_aleutian_models_off_exact_data(cli, reference, area):
    example = (EXAMPLES / f"aigkc-{area}-length", "--data", reference / "public/aigkc")
    cli("simulate", *example, "--starts", 1, "--noise-free", "-o", "exact")
    found = cli("fit", "exact", "--starts", 1, "--format", "json").json["biomass"][-1]
    *_, truth = rows("exact/truth.csv")[-1].values()
    assert found["estimate"]["t"] == approx(float(truth), rel=0.1)


@pytest.mark.parametrize("scenario", [None, "estimate-m", "estimate-q"])
def test_catch_survey(reference, scenario):
    result = assess(EXAMPLES / "pirkc-catch-survey", scenario, reference / "public/pirkc")
    assert result.fit.max_gradient < 1e-3
    assert result.fit.positive_definite
    assert result.ofl > result.retained_ofl > 0


def test_a_saddle_is_stepped_off(cli, reference):
    example, data = EXAMPLES / "pirkc-catch-survey", reference / "public/pirkc"
    one = cli("fit", example, "--data", data, "--starts", 1, "--format", "json").json["fit"]
    assert (one["converged"], one["positive_definite"]) == (True, True)


def test_the_admb_converter():
    blocks = [
        "2000 2001",
        "37.5 42.5",
        "10 20",
        "0.1 0.2",
        "5 6",
        "0.4 0.6\n0.3 0.7 # a row",
        "7",
        "8 9",
    ]
    write(
        ".", made_dat="".join(f"# made up\n# block {i}\n{text}\n" for i, text in enumerate(blocks))
    )
    roles = "survey_years=1 midpoints=2 retained=7 retained_years=2001-2001 trawl=8 trawl_years=1"
    for sex in ("male", "female"):
        roles += f" {sex}_numbers=3 {sex}_cvs=4 {sex}_sample_sizes=5 {sex}_lengths=6"
    subprocess.run(
        [sys.executable, TWO_SEX / "admb_to_csv.py", "made.dat", "-o", "out", *roles.split()],
        check=True,
    )
    assert list(rows("out/survey_lengths.csv")[1].values()) == ["2001", "male", "6.0", "0.3", "0.7"]
    assert [list(row.values()) for row in rows("out/catch.csv")] == [
        ["2000", "", "8.0"],
        ["2001", "7.0", "9.0"],
    ]
