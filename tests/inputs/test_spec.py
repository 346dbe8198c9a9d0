import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import crabsafe
from crabsafe.inputs.numbers import parse_number
from crabsafe.inputs.spec.document import parse_yaml
from crabsafe.inputs.spec.scenarios import flatten, lookup, merge, override

from helpers import MADE_UP, assess, edit, write

BAD_SPECS = [
    ("abc:", "abcs:", ["line 19, abcs", "Did you mean 'abc'"]),
    ("buffer: 0.2", "bufer: 0.2", ["abc.bufer", "Did you mean 'buffer'"]),
    ("tier: 5", "tier: 5\ntier: 5", ["line 5", "'tier' is repeated", "line 4"]),
    ("buffer: 0.2", "buffer: 25", ["line 19", "'25'", "write 0.25"]),
    ("buffer: 0.2", "extra_sigma: 0.3", ["abc.extra_sigma", "Remove it"]),
    ("unit: kg", "unit: stone", ["line 11", "'stone'", "million lb"]),
    ("retained_years: 2016", "retained_years: 2010", ["line 14", "2010-2015 is outside the data"]),
    ("mean, years: 2016-2020", "mean, years: 2018", ["line 17", "no year in 2018 is usable"]),
    ("[lines]", "[line]", ["'line'", "Did you mean 'lines'"]),
    ("file: catch.csv", "file: cach.csv", ["'cach.csv'", "Did you mean 'catch.csv'"]),
    ("method: average-catch", "method: average", ["Did you mean 'average-catch'"]),
    ("format: 1", "format: 2", ["Upgrade"]),
    ("  retained_years", "\tretained_years", ["line 14", "tabs"]),
    ("file: catch.csv", 'file: "C:\\data\\catch.csv"', ["line 8", "forward slashes"]),
    ("file: catch.csv", 'file: "old\\new.csv"', ["line 8", "backslash"]),
    ("ofl: 200", "ofl: 1,061", ["comma", "1061"]),
    ("name: Made", "name: !!python/object/apply:os.getcwd [] #", ["line 2", "tag"]),
]


@pytest.mark.parametrize(("old", "new", "phrases"), BAD_SPECS)
def test_a_bad_spec_names_the_place_and_the_fix(cli, old, new, phrases):
    edit(write("s", **MADE_UP) / "stock.yaml", old, new)
    assert cli("ofl", "s").refused("stock.yaml", *phrases)


def test_check_reports_every_problem_at_once(cli):
    folder = write("s", **MADE_UP)
    edit(folder / "catch.csv", "100,50", "-100,x")
    edit(folder / "catch.csv", "400,5", "400,five")
    assert cli("check", "s").refused("'-100' is negative", "'x' is not", "'five' is not")


@pytest.mark.parametrize(
    ("text", "value"), [("1e6", 1e6), ("1,061", 1061), ("25%", 0.25), ("3/12", 0.25), ("010", 10)]
)
def test_numbers_as_typed(text, value):
    assert parse_number(parse_yaml(f"x: {text}", "spec").data["x"]) == value


def test_yaml_never_guesses_a_type():
    scenarios = "scenarios:\n  2012: {name: no}\n  2011-12: {name: “1:30”, abc: {buffer: 10%}}\n"
    folder = write("s", **MADE_UP | {"stock_yaml": MADE_UP["stock_yaml"] + scenarios})
    assert crabsafe.load(folder, "2012").spec.name == "no"
    spec = crabsafe.load(folder, "2011-12").spec
    assert (spec.name, spec.abc.buffer) == ("1:30", 0.1)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_spec_from_windows(encoding):
    text = MADE_UP["stock_yaml"].replace("catch.csv", "données\\catch.csv").replace("\n", "\r\n")
    write("mon crabe/données", catch_csv=MADE_UP["catch_csv"])
    assert assess(write("mon crabe", stock_yaml=text.encode(encoding))).ofl == approx(107.1)


def test_stocks_are_sought_in_order(cli, monkeypatch, copy_of):
    edit(copy_of("aigkc", "shared/aigkc") / "stock.yaml", "name: Aleutian", "name: Shared")
    monkeypatch.setenv("CRABSAFE_STOCKS", "shared")
    assert cli("ofl", "aigkc").out.startswith("Shared")
    edit(copy_of("aigkc", "stocks/aigkc") / "stock.yaml", "name: Aleutian", "name: Local")
    assert cli("ofl", "aigkc").out.startswith("Local")


def test_another_stock_is_never_offered_for_one_that_is_not_there(cli):
    run = cli("ofl", "bbrkc")
    assert run.refused("'bbrkc' is neither", "crabsafe list") and "pirkc" not in run.err


def test_the_data_folder_is_searched_first():
    newer = write("newer", catch_csv=MADE_UP["catch_csv"].replace("2016,100,50", "2016,140,70"))
    assert assess(write("s", **MADE_UP), data=newer).retained_ofl == approx(105)


keys = st.sampled_from("abc")
specs = st.recursive(st.sampled_from("xyz"), lambda inner: st.dictionaries(keys, inner, min_size=1))
mappings = st.dictionaries(keys, specs, min_size=1)


@pytest.mark.slow
@given(mappings, mappings)
def test_a_scenario_wins_and_keeps_the_rest(base, changes):
    before = repr(base)
    merged = merge(base, changes)
    assert all(lookup(merged, key) == value for key, value in flatten(changes).items())
    assert all(merged[key] == base[key] for key in base if key not in changes)
    assert merge(merged, changes) == merged
    assert repr(base) == before


@given(mappings)
def test_null_removes_a_key(base):
    for key in flatten(base):
        assert lookup(override(base, key, None), key) is None


@pytest.mark.parametrize(
    ("old", "new", "phrase"),
    [
        ("2020,110", "2020,110000", "2020 is hundreds of times larger"),
        ("2018,120,Conf.,NA,3\n", "", "no data for 2018"),
        ("2016,100", "2016,0.1", "2016 is hundreds of times smaller"),
    ],
)
def test_slips_in_the_data(old, new, phrase):
    edit(write("s", **MADE_UP) / "catch.csv", old, new)
    assert phrase in " ".join(assess("s").warnings)


def test_slips_in_the_spec():
    gap = assess("aigkc", accepted_warnings=None).warnings[-1]
    assert "only confidential data for 1993/94-1994/95" in gap
    twice = assess("aigkc", catch__bycatch__trawl__column="trawl_mortality_lb")
    assert "discount it twice" in twice.warnings[0]
    assert "long before the season" in assess("aigkc", season="2025/26").warnings[0]
    assert "1991/92-1995/96 is after the season" in assess("aigkc", season="1990/91").warnings[0]
