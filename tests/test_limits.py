"""Limits on the size of the work, which hold before it starts."""

import json
import random

import pandas as pd
import pytest

import crabsafe
from crabsafe.estimators.random_effects import Smoother

from helpers import EXAMPLES, write


def test_a_profile_of_too_many_points(cli):
    values = ",".join(map(str, range(1, 5002)))
    run = cli("diagnose", EXAMPLES / "simulated-male", "--profile", "ofl", "--values", values)
    assert run.refused("5,001 points", "limit of 5,000")


def test_a_cpue_term_of_too_many_levels(cli, copy_of):
    path = copy_of("prepare/simulated") / "records/potsum.csv.gz"
    pots = pd.concat([pd.read_csv(path)] * 4, ignore_index=True)
    pots.assign(gearcode=pots.index % 1001).to_csv(path, index=False)
    assert cli("cpue", "mine").refused("prepare.cpue.terms", "gear has 1,001 levels")


def strata_under_one_index(count):
    draw, years = random.Random(1), range(2018, 2024)
    rows = [f"s{i},{y},{draw.lognormvariate(7, 0.4):.0f},0.1" for i in range(count) for y in years]
    survey = {
        "mmb": {"file": "mmb.csv", "column": "mmb", "unit": "t", "strata_column": "stratum"},
        "index": {"file": "index.csv", "column": "index", "unit": "index"},
        "process_error": "by-stratum",
    }
    timing = {"survey_to_fishery": 0, "fishery_to_mating": 0}
    spec = {"format": 1, "name": "Strata", "season": 2023, "tier": 4, "method": "survey-biomass"}
    spec |= {"natural_mortality": 0.2, "survey": survey}
    spec |= {"ofl": {"bmsy_years": "2018-2022", "bmsy_at": "survey", "timing": timing}}
    return write(
        "s",
        stock_yaml=json.dumps(spec),
        mmb_csv="\n".join(["stratum,year,mmb,cv", *rows]),
        index_csv="\n".join(["year,index,cv", *(f"{year},{count},0.1" for year in years)]),
    )


@pytest.mark.slow
def test_32_sds_under_one_index_run_with_a_warning(cli):
    run = cli("ofl", strata_under_one_index(32), "--format", "json")
    assert run.json["ofl"]["t"] > 0
    assert run.err.count("32 strata with 32 process SDs") == 1


def test_the_warning_of_the_cost_comes_before_the_fit(cli, monkeypatch):
    def stopped(_):
        raise crabsafe.InputError("The fit has begun.")

    monkeypatch.setattr(Smoother, "fit", stopped)
    assert cli("ofl", strata_under_one_index(50)).refused("[slow-fit]", "The fit has begun")
