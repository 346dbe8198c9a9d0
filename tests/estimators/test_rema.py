"""The smoother against rema 1.2.0, and today's Tier 4 stocks against their reports."""

import json
import re
from math import exp
from pathlib import Path

import numpy as np
import pytest
import yaml
from pytest import approx
from scipy import stats

from crabsafe.estimators.tweedie import tweedie

from helpers import EXAMPLES, write

JSON = ("--format", "json")
AREAS = {
    area: [f"{area} ({depths} m)" for depths in ("0-500", "501-700", "701-1000")]
    for area in ("CGOA", "EGOA", "WGOA")
}
CASES = {
    "bsai_thornyhead_separate_pe": {"first_year": 1982},
    "bsai_thornyhead_separate_pe shared_pe": {"first_year": 1982, "process_error": "shared"},
    "bsai_thornyhead_separate_pe fixed_pe": {
        "first_year": 1982,
        "process_error": {"fixed": {"SBS": 0.2}},
    },
    "goa_shortraker_weight_q_prior": {
        "process_error": "shared",
        "index": {"weight": 0.5, "q_prior": {"mean": 0, "sd": 0.5}},
    },
    "goa_thornyhead_nested_strata": {
        "process_error": AREAS,
        "extra_cv": ["mmb", "index"],
        "index": {"covers": AREAS, "q": "shared"},
    },
    "pibkc_zeros_dropped": {},
    "pibkc_zeros_small_constant": {"add_to_zeros": "0.01 t"},
    "pibkc_zeros_tweedie": {"zeros": "tweedie"},
    "pibkc_zeros_tweedie fixed_power": {"zeros": "tweedie", "tweedie_power": 1.62},
    "pigkc_pe_prior": {"first_year": 2008, "process_error": {"prior": {"mean": -2.3, "sd": 1}}},
    "pigkc_pe_prior squared_penalty": {"first_year": 2008, "process_error": {"penalty": 1.5}},
    "pigkc_subareas_shared_pe": {"process_error": "shared"},
    "smbkc_pot_survey_extra_cv": {"extra_cv": ["index"], "index": {}},
    "smbkc_pot_survey_extra_cv no_extra_cv": {"index": {}},
}


def spec_of(settings, first, last):
    survey = {
        "mmb": {"file": "biomass.csv", "column": "biomass", "unit": "t", "strata_column": "strata"},
        **settings,
    }
    if "index" in survey:
        survey["index"] = {
            "file": "cpue.csv",
            "column": "cpue",
            "unit": "index",
            "strata_column": "strata",
            **survey["index"],
        }
    ofl = {
        "bmsy_years": f"{first}-{last}",
        "bmsy_at": "survey",
        "timing": {"survey_to_fishery": 0, "fishery_to_mating": 0},
    }
    spec = {
        "format": 1,
        "name": "A case",
        "season": last,
        "tier": 4,
        "method": "survey-biomass",
        "natural_mortality": 0.2,
        "survey": survey,
        "ofl": ofl,
    }
    Path("case.yaml").write_text(yaml.safe_dump(json.loads(json.dumps(spec))))
    return "case.yaml"


@pytest.mark.parametrize("name", CASES)
def test_rema(cli, reference, name):
    case, *variant = name.split()
    folder = reference / "public/rema" / case
    whole = json.loads((folder / "expected.json").read_text())
    expected = whole["variants"][variant[0]] if variant else whole
    found = cli("ofl", spec_of(CASES[name], *whole["model_years"]), "--data", folder, *JSON).json
    for ours, theirs, rel in (
        ("estimate", "biomass", 1e-3),
        ("low", "lower_95", 1e-2),
        ("high", "upper_95", 1e-2),
    ):
        if theirs in expected["total"]:
            assert [row[ours]["t"] for row in found["biomass"]] == approx(
                expected["total"][theirs], rel=rel
            )
    fit = found["smoother"]
    assert fit["aic"] == approx(expected["aic"], abs=2e-3)
    estimates = sorted((row["value"], row["se"]) for row in fit["parameters"] if row["se"])
    assert [value for value, _ in estimates] == approx(
        sorted(row["natural"] for row in expected["parameters"]), rel=5e-3
    )
    for stratum in fit["strata"] if "apportionment" in expected else ():
        assert list(stratum["apportionment"].values()) == approx(
            expected["apportionment"][stratum["name"]], rel=1e-3
        )
    if (
        "osa_residuals" in expected and "nested" not in name
    ):  # for which two of rema's own methods differ
        ours = {
            (row["name"], year): x
            for row in fit["residuals"]
            for year, x in zip(row["years"], row["values"], strict=True)
            if x is not None
        }
        rows = zip(
            *(expected["osa_residuals"][key] for key in ("survey", "strata", "year", "residual")),
            strict=True,
        )
        theirs = {
            (f"{'mmb' if survey == 'biomass' else 'index'}[{stratum}]", year): x
            for survey, stratum, year, x in rows
        }
        assert len(theirs) - len(ours) == len(fit["strata"])
        assert ours == approx({key: theirs[key] for key in ours}, abs=2e-3)


def test_the_treatments_of_zeros_are_shown(cli, reference):
    run = cli(
        "ofl", spec_of({}, 1975, 2024), "--data", reference / "public/rema/pibkc_zeros_dropped"
    )
    assert "the treatment of zeros decides" in run.err
    assert float(re.search(r"dropped, ([\d.]+) t", run.err)[1]) == approx(201, abs=0.5)


@pytest.mark.parametrize(
    ("name", "ofl"),
    [
        ("snow-2025", 20110),
        ("snow-2026", 21220),
        ("pibkc-2023", 1.16),
        ("pigkc-2020", 86.05),
        ("tanner-2025", 12540),
    ],
)
def test_today_s_tier_4_stocks(cli, reference, name, ofl):
    stock = (EXAMPLES / f"tier4/{name}.yaml", "--data", reference / "public/current" / name, *JSON)
    assert cli("ofl", *stock).json["ofl"]["t"] == approx(ofl, rel=1e-3)
    assert cli("verify", *stock).json["passed"]


@pytest.mark.parametrize(
    ("equation", "share"),
    [("one-minus-exp", 1 - exp(-0.23)), ("f-times-b", 0.23), ("baranov", (1 - exp(-0.46)) / 2)],
)
def test_a_catch_equation_and_the_flat_rule(cli, equation, share):
    stock = (
        EXAMPLES / "tier4/tanner-2025.yaml",
        "--scenario",
        "early-years",
        "--set",
        f"ofl.catch_equation={equation}",
        "--set",
        "ofl.control_rule=flat",
    )
    assert cli("ofl", *stock, *JSON).json["ofl"]["t"] == approx(61040 * share)
    text = cli("ofl", *stock, "--explain").out
    assert f"Catch equation {equation}" in " ".join(text.split())
    assert f"catch equation: {equation}" in text
    assert "by the flat rule" in text


@pytest.mark.parametrize(("cv", "power"), [(1.5, 1.3), (0.3, 1.6), (0.02, 1.9)])
def test_the_tweedie_density(cv, power):
    lumps, j = 1 / (cv**2 * (2 - power)), np.arange(1, 60_000)
    lump = stats.gamma.pdf(103, j * (2 - power) / (power - 1), scale=100 * cv**2 * (power - 1))
    cost = tweedie(np.array([103.0, 0]), *(np.full(2, x) for x in (np.log(100), cv, power)))[0]
    assert cost == approx([-np.log(stats.poisson.pmf(j, lumps) @ lump), lumps])


DATA = {
    "biomass_csv": "strata,year,biomass,cv\nN,2001,100,0.1\nN,2003,180,0.1\nN,2005,90,0.1\nS,2002,40,0.2\nS,2004,41,0.2\n",
    "cpue_csv": "strata,year,cpue,cv\nN,2002,15,0.1\nN,2004,11,0.1\n",
}


def test_every_command_takes_strata(cli):
    write(".", **DATA)
    stock = spec_of({"index": {}}, 2001, 2005)
    run = cli("ofl", stock, "--plot", "figures", *JSON)
    assert "process_sd[S] is estimated at 0" in run.err
    assert run.json["smoother"]["strata"][1]["biomass"][0]["estimate"]["t"] == approx(
        (40 * 41) ** 0.5
    )
    assert cli("diagnose", stock, "--peels", 1, "--residuals", *JSON).json["residuals"][
        "components"
    ]
    assert cli("bootstrap", stock, "--draws", 999, *JSON).json["cv"] > 0.03
    write(
        "new",
        **DATA | {"biomass_csv": DATA["biomass_csv"].replace("41", "61")},
        stock_yaml=Path(stock).read_text(),
    )
    (change,) = cli("compare", stock, "new", *JSON).json["data"]
    assert (change["year"], "value, S" in change.values()) == (2004, True)


def test_a_treatment_of_zeros_that_did_not_converge_says_so(cli, monkeypatch):
    rows = [f"N,{2001 + i},{x},0.3" for i, x in enumerate([100, 180, 90, 140, 260, 120, 0])]
    write(".", biomass_csv="\n".join(["strata,year,biomass,cv", *rows]))
    assert "converge" not in cli("ofl", spec_of({}, 2001, 2007)).err
    monkeypatch.setattr("crabsafe.estimators.random_effects._ROUNDS", 1)
    assert "as Tweedie (not converged)" in cli("ofl", spec_of({}, 2001, 2007)).err
    assert "Give 'tweedie_power: 1.6'" in cli("ofl", spec_of({"zeros": "tweedie"}, 2001, 2007)).err


def test_strata_are_matched_by_name(cli):
    write(".", **DATA | {"cpue_csv": DATA["cpue_csv"].replace("N,", "North,")})
    assert cli("ofl", spec_of({"index": {}}, 2001, 2005)).refused(
        "'North' is none of the biomass survey's"
    )
    renamed = cli("ofl", spec_of({"index": {"covers": {"North": ["N"]}}}, 2001, 2005), *JSON).json[
        "ofl"
    ]
    write(".", **DATA)
    assert cli("ofl", spec_of({"index": {}}, 2001, 2005), *JSON).json["ofl"] == approx(renamed)


def test_slips_are_sought_in_each_stratum(cli):
    rows = [
        f"N,{year},{100_000 if year == 2010 else 100 + year % 7},0.2" for year in range(2001, 2015)
    ]
    rows += [f"S,{year},{year - 1950},0.2" for year in (2001, 2002, 2003)]
    write(".", biomass_csv="\n".join(["strata,year,biomass,cv", *rows]))
    said = " ".join(cli("ofl", spec_of({"process_error": "shared"}, 2001, 2014)).err.split())
    assert "2010 is hundreds of times" in said
    assert "the data end" not in said


def test_a_gmacs_folder_s_fallback(cli):
    found = cli("ofl", EXAMPLES / "simulated-gmacs", "--scenario", "tier4", *JSON).json
    rows = [
        line.split()
        for line in (EXAMPLES / "simulated-gmacs/sim.dat").read_text().splitlines()
        if line.endswith(" 0.15 1 0 1")
    ]
    write(
        ".",
        biomass_csv="strata,year,biomass,cv\n"
        + "".join(f"all,{row[1]},{row[6]},0.15\n" for row in rows),
    )
    changes = (
        "ofl.bmsy_years=2005-2024",
        "ofl.catch_equation=f-times-b",
        "ofl.status_at=before-catch",
    )
    retyped = cli(
        "ofl", spec_of({}, 2005, 2025), *(x for change in changes for x in ("--set", change)), *JSON
    ).json
    assert found["ofl"] == approx(retyped["ofl"])
