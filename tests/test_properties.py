"""What must hold for any input."""

import csv
import io
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crabsafe import InputError

from helpers import assess, write

YEARS = range(2016, 2024)
TIER_5 = """{format: 1, name: x, season: 2024, tier: 5, method: average-catch,
catch: {retained: {file: data.csv, column: catch, unit: t}}, ofl: {retained_years: 2016-2023}}"""
METHODS = {
    "average-catch": {},
    "biomass-times-m": {
        "natural_mortality": 0.2,
        "ofl.retained_years": None,
        "ofl.biomass": {"amount": "900 t", "cv": 0.8},
        "ofl.directed": dict.fromkeys(["handling_mortality", "mature_discard_ratio", "total_discard_ratio"], 0.1),
    },
    "survey-biomass": {
        "tier": 4,
        "natural_mortality": 0.2,
        "survey": {"mmb": {"file": "data.csv", "column": "mmb", "unit": "t", "cv": 0.4}, "smoothing": "none"},
        "catch.bycatch.trawl": {"file": "data.csv", "column": "catch", "unit": "t", "handling_mortality": 0.8},
        "ofl.retained_years": None,
        "ofl.bmsy_years": "2016-2019",
        "ofl.timing": {"survey_to_fishery": 0.25, "fishery_to_mating": 0.4},
    },
}  # fmt: skip


@pytest.mark.slow
@given(
    st.sampled_from(list(METHODS)),
    st.lists(st.floats(0.1, 60), min_size=8, max_size=8),
    st.floats(100, 2500),
    st.fixed_dictionaries(
        {"buffer": st.sampled_from([0, 0.01, 0.25])},
        optional={"p_star": st.floats(0.01, 0.99), "max_fraction": st.floats(0.5, 1)},
    ),
    st.floats(0.01, 1.5),
)
def test_the_abc_is_never_above_the_ofl(method, catches, mmb, abc, extra):
    rows = [f"{y},{c},{2000 if y < 2023 else mmb}" for y, c in zip(YEARS, catches, strict=True)]
    write("s", stock_yaml=TIER_5, data_csv="\n".join(["year,catch,mmb", *rows]))
    abc = abc if method == "average-catch" else abc | {"extra_sigma": extra}
    result = assess("s", method=method, abc=abc, **METHODS[method])
    assert max(result.abc, result.max_abc) <= result.ofl


CELLS = st.sampled_from(
    ["", "1,2", "0.25", "1.000,5", "Total", "C. opilio", "Note: x", "*", "a) b", "2001/02", "SE", "#1", "n"]
)  # fmt: skip


@given(
    st.lists(st.sampled_from(["5.987", "6,104", "12", "1.5", "NA"]), min_size=8, max_size=8),
    st.lists(CELLS, min_size=8, max_size=8),
    st.integers(0, 2),
    st.sampled_from(",;\t"),
)
def test_an_unread_column_changes_nothing(values, others, position, delimiter):
    def outcome(rows):
        csv.writer(stream := io.StringIO(), delimiter=delimiter).writerows(rows)
        write("s", stock_yaml=TIER_5, data_csv=stream.getvalue())
        try:
            result = assess("s")
        except InputError as error:
            return error.problems
        return result.ofl, result.warnings

    rows = [["year", "catch"], *zip(YEARS, values, strict=True)]
    wider = [
        [*r[:position], x, *r[position:]] for r, x in zip(rows, ["remark", *others], strict=True)
    ]
    assert outcome(wider) == outcome(rows)


def numbers(data):
    if isinstance(data, dict):
        return [
            x
            for key, part in data.items()
            if key not in ("lb", "provenance")
            for x in numbers(part)
        ]
    if isinstance(data, list):
        return [x for part in data for x in numbers(part)]
    return [data] if isinstance(data, float) else []


SOME_YEARS = st.lists(st.sampled_from(YEARS), min_size=2, max_size=6, unique=True)


@pytest.mark.slow
@given(
    st.lists(SOME_YEARS, min_size=3, max_size=3),
    st.lists(st.sampled_from(YEARS), min_size=1, max_size=3, unique=True),
    st.sampled_from(
        ["ofl s", "ofl s --all-scenarios", "bootstrap s --all-scenarios --draws 500", "sensitivity s", "compare a b --stock s"]
    ),
)  # fmt: skip
def test_no_confidential_catch_can_be_solved_for(cli, periods, confidential, command):
    """By differences alone: for each such catch, some change to the data that moves it leaves
    every printed number as it was."""
    scenarios = {
        name: {"ofl": {"retained_years": y}} for name, y in zip("ab", periods[1:], strict=True)
    }
    spec = TIER_5.replace("2016-2023", str(periods[0]))[:-1]
    spec += f", confidential: {confidential}, scenarios: {json.dumps(scenarios)}}}"
    catches = np.random.default_rng(1).uniform(100, 200, len(YEARS))

    def printed(values):
        rows = "".join(f"{y},{x}\n" for y, x in zip(YEARS, values, strict=True))
        write("s", stock_yaml=spec, data_csv=f"year,catch\n{rows}")
        return cli(*command.split(), "--format", "json").json

    first = printed(catches)
    if "not for publication" in json.dumps(first):
        return
    steps = np.eye(len(YEARS))
    slopes = np.array([numbers(printed(catches + 0.01 * h)) for h in steps]) - numbers(first)
    for year in confidential:
        with_it = np.vstack([slopes.T * 100, steps[year - YEARS[0]]])
        assert np.linalg.matrix_rank(with_it, 1e-6) > np.linalg.matrix_rank(with_it[:-1], 1e-6)
