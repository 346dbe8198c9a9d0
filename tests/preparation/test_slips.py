"""Slips in raw records and in their settings. The right figures are the cases' own, or by hand."""

import csv
import re
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import crabsafe
from crabsafe.inputs.tables.prepared import Recipe

from helpers import edit, rows, write
from next_season import append, named

# The command, and the warning's name, file, line, years and some of its words.
WARNED = {
    "cpue-pools-fisheries": ("cpue", "which-rows", "pots.csv", None, [], "TR and TT"),
    "cpue-trim-drops-ties": ("cpue", "thin-sample", "pots.csv", None, [2021], "tie"),
    "downloads-share-half-a-year": ("observer", "counted-twice", "bycatch.csv", 56, [2022], "more than once"),
    "groundfish-fishery-mistyped": ("prepare", "stratum-name", "estimates.csv", 2, [2022], "nearly 'XR'"),
    "one-crab-swamps-survey": ("survey", "odd-record", "specimen.csv", 103, [2024], "weight"),
    "one-fishery-lacks-landings": ("observer", "missing-row", "stock.yaml", 2, [2023], "QT usually lands"),
    "records-cut-short": ("prepare", "surprising-value", "specimen.csv", 202, [2024], "hauls that have crab"),
    "records-header-names-another-unit": ("prepare", "unit", "haul.csv", None, [], "says km2"),
    "records-one-wild-value": ("prepare", "surprising-value", "specimen.csv", 202, [2024], "one record"),
    "records-overlap-in-part": ("prepare", "counted-twice", "specimen.csv", 243, [2024], "more than once"),
    "records-stratum-absent": ("prepare", "unequal-surveys", "haul.csv", None, [2024], "OUTER"),
    "stratum-not-towed": ("survey", "unequal-surveys", "haul.csv", None, [2024], "INNER"),
    "summary-in-pounds": ("observer", "unit", "total.csv", 14, [2023], "mean weight"),
    "cpue-fleet-replaced": ("cpue", "years-not-linked", "stock.yaml", 6, [2018, 2019, 2020], "no vessel links"),
}  # fmt: skip
JSON = " --format json"


def tonnes(case, name, *flags):
    return case(name, " ".join(["ofl", *flags]) + JSON).json["ofl"]["t"]


def change(path, how):
    how(pd.read_csv(path)).to_csv(path, index=False)


@pytest.mark.parametrize("name", WARNED)
def test_a_slip_is_named_with_its_place(case, name):
    command, warning, *place, phrase = WARNED[name]
    found = named(case(name, command + JSON).json, warning)
    assert place in [[x["file"], x["line"], x["years"]] for x in found if phrase in x["text"]]


def test_the_sound_records_of_those_cases_raise_nothing(case):
    name = "prepare-setting-in-scenario"
    assert case(name, "prepare --strict").code == case(name, "ofl --strict").code == 0
    assert tonnes(case, name) == approx(455, abs=0.5)


def test_strata_that_are_merged_cover_the_same_area(case):
    case("stratum-not-towed", "survey")
    merged = {"STRATUM": "BOTH", "TOTAL_AREA": 6500}
    change("haul.csv", lambda x: pd.concat([x[x.YEAR < 2024], x[x.YEAR == 2024].assign(**merged)]))
    assert case("stratum-not-towed", "survey --strict").code == 0


def test_crab_that_are_twice_in_place_for_half_of_the_hauls(case):
    name = "prepare-setting-in-scenario"
    case(name, "prepare")
    change("specimen.csv", lambda x: pd.concat([x, x[x.HAULJOIN > 20240005]]).sort_index())
    assert [x["years"] for x in named(case(name, "prepare" + JSON).json, "counted-twice")] == [
        [2024]
    ]


@pytest.mark.parametrize(
    ("file", "column", "row", "value", "command"),
    [
        ("specimen.csv.gz", "SAMPLING_FACTOR", -1, 9999, crabsafe.survey),
        ("potsum.csv.gz", "tot_legal", -5, 9999, crabsafe.observer),
        ("effort.csv", "effort", -1, 300000, crabsafe.observer),
        ("tickets.csv", "dir_live_lb", -1, 250000, crabsafe.observer),
        pytest.param("potsum.csv.gz", "tot_legal", -5, 9999, crabsafe.cpue, marks=pytest.mark.slow),
    ],
)
def test_one_wild_record_is_named_by_its_line(copy_of, file, column, row, value, command):
    path = copy_of("prepare/simulated") / "records" / file
    records = pd.read_csv(path)
    records.loc[records.index[row], column] = value
    records.to_csv(path, index=False)
    places = {(Path(x.file).name, x.line) for x in command("mine").warnings}
    assert (file, len(records) + row + 2) in places


@pytest.mark.slow
def test_an_absurd_count_gives_no_traceback(cli, copy_of):
    path = copy_of("prepare/simulated") / "records/potsum.csv.gz"
    change(path, lambda x: x.assign(tot_legal=x.tot_legal.mask(x.index == len(x) - 5, 1e12)))
    run = cli("cpue", "mine")
    assert run.code in (0, 2)
    assert "potsum.csv.gz, line 1917" in run.err


def test_retows_of_every_haul_are_refused(case):
    assert case("retows-of-every-haul", "prepare").refused("prepare.survey.retows", "no first tow")


# Units, between the writer and the reader


@pytest.mark.parametrize(
    ("old", "new", "flags"),
    [
        ("column: Retained", "column: Retained", ()),
        ("file: retained.csv, column: Retained", "file: ./retained.csv, column: retained", ()),
        (
            "catch:\n  retained: {file: retained.csv, column: Retained, unit: lb}",
            "scenarios:\n  s:\n    catch: {retained: {file: retained.csv, column: retained, unit: lb}}",
            ("--scenario s",),
        ),
    ],
)
def test_a_column_is_written_in_the_unit_that_it_is_read_in(case, old, new, flags):
    name = "prepare-unit-by-spelling"
    case(name, "prepare --check")
    edit("stock.yaml", old, new)
    case(name, "prepare")
    found = case(name, " ".join(["ofl", *flags]) + JSON).json
    assert (found["ofl"]["lb"], found["warnings"]) == (approx(400633, abs=1), [])


def test_a_unit_that_is_changed_after_preparing_is_told(case):
    name = "prepare-unit-by-spelling"
    case(name, "prepare")
    edit("stock.yaml", "unit: lb", "unit: t")
    assert named(case(name, "ofl" + JSON).json, "other-settings")
    case(name, "prepare")
    assert case(name, "ofl --strict" + JSON).json["ofl"]["lb"] == approx(400633, abs=1)


def test_new_rows_in_pounds_below_rows_in_tonnes(case):
    case("prepare-beside-rows-in-tonnes", "prepare")
    (found,) = named(case("prepare-beside-rows-in-tonnes", "ofl" + JSON).json, "outlier")
    assert (found["file"], found["line"], found["years"]) == ("retained.csv", 5, [2021])
    assert "hundreds of times larger" in found["text"]


def test_areas_are_converted_if_both_headers_name_their_unit(case):
    name = "records-header-names-another-unit"
    case(name, "prepare")
    edit("haul.csv", "TOTAL_AREA", "TOTAL_AREA_NMI2")
    edit("stock.yaml", "AREA_SWEPT_KM2}", "AREA_SWEPT_KM2, area: TOTAL_AREA_NMI2}")
    assert case(name, "prepare --strict").code == 0
    assert tonnes(case, name) == approx(455, abs=1)


def test_tickets_under_a_header_in_kg_are_read_in_kg(case):
    name = "prepare-unit-by-spelling"
    case(name, "prepare --check")
    change("tickets.csv", lambda x: x.assign(dir_live_lb=x.dir_live_lb * 0.45359237))
    edit("tickets.csv", "dir_live_lb", "dir_live_kg")
    assert case(name, "prepare --strict").code == 0
    assert case(name, "ofl" + JSON).json["ofl"]["lb"] == approx(400633, abs=1)


def test_bycatch_under_a_header_in_pounds_or_in_crab(case):
    name = "groundfish-fishery-mistyped"
    case(name, "prepare --check")
    edit("estimates.csv", "XR.", "XR")
    edit("estimates.csv", "Estimate Wt (kg crab)", "Estimate Wt (lb)")
    columns = "prepare.groundfish.estimates.columns.weight="
    assert case(name, "prepare", columns + "Estimate Wt (lb)").code == 0
    assert float(rows("bycatch.csv")[0]["catch"]) == approx(8.6387 * 0.45359237, rel=1e-5)
    edit("estimates.csv", "Estimate Wt (lb)", "Estimate Num (crab)")
    assert "counts crab" in case(name, "observer", columns + "Estimate Num (crab)").err


def test_a_summary_in_pounds_that_says_so(case):
    name = "summary-by-sex-and-shell"
    case(name, "observer")
    change("total.csv", lambda x: x.assign(total_catch_t=x.total_catch_t / 0.45359237e-3))
    edit("total.csv", "total_catch_t", "total_catch_lbs")
    edit("retained.csv", "retained_wt", "retained_t")
    assert males_of_qt23(case(name, "observer --strict" + JSON)) == approx((900, 180))


# A prepared file and its settings


def test_a_file_knows_the_settings_that_it_was_made_with(case):
    name = "prepare-setting-in-scenario"

    def is_told(*flags):
        return bool(named(case(name, " ".join(["ofl", *flags]) + JSON).json, "other-settings"))

    case(name, "prepare")
    assert (is_told(), is_told("--scenario large")) == (False, True)
    varied = case(name, "sensitivity --vary prepare.survey.categories.mature.from_length=140")
    assert "No change" not in varied.out
    assert "other settings" in " ".join(varied.out.split())
    assert "[other-settings]" in case(name, "prepare --scenario large").err
    assert (is_told(), is_told("--scenario large")) == (True, False)
    case(name, "prepare")
    edit("stock.yaml", "from_length: 120", "from_length: 120.0")
    assert not is_told()
    edit("stock.yaml", "from_length: 120.0", "from_length: 125")
    assert is_told()


@pytest.mark.parametrize(
    ("key", "value", "typed"),
    [("search", False, "false"), ("search", True, "true"), ("least_deviance", 0, "0")],
)
def test_a_setting_from_python_is_the_same_as_one_that_is_typed(key, value, typed):
    def digest(settings):
        stock = crabsafe.load("examples/prepare/simulated", set=settings)
        return Recipe(stock.settings, stock.settings).digest("cpue.csv")

    key = f"prepare.cpue.{key}"
    assert digest({key: value}) == digest(f"{key}={typed}") != digest({})


def test_a_scenario_with_a_file_of_its_own_stands_beside_the_stock(case):
    name = "prepare-setting-in-scenario"
    case(name, "prepare")
    own = "survey: {mmb: {file: large.csv}}, prepare: {write: {0: {file: large.csv}},"
    edit("stock.yaml", "{prepare: {", "{" + own)
    assert case(name, "prepare --scenario large --strict").code == 0
    assert case(name, "ofl --strict" + JSON).json["ofl"]["lb"] == approx(1002866, abs=1)
    large = case(name, "ofl --scenario large" + JSON).json
    assert (large["ofl"]["lb"], named(large, "other-settings")) == (approx(257006, abs=1), [])


def test_rows_that_a_release_prepared_are_taken_to_have_the_spec_s_settings(cli, copy_of):
    stock = copy_of("prepare/simulated")
    for path in stock.glob("*.csv"):  # its stamps were of the row alone
        path.write_text(re.sub(r"(x[0-9a-f]{12})s[0-9a-f]{4}", r"\1", path.read_text()))
    assert len(rows(stock / "survey.csv")[0]["prepared"]) == 13
    assert not crabsafe.load(stock).warnings
    without_cpue = ("prepare.cpue=null", "prepare.write.6=null")
    assert not crabsafe.prepare(stock, check=True, set=without_cpue).failed
    other = crabsafe.load(stock, set="prepare.survey.categories.male.from_length=110")
    assert {Path(x.file).name for x in other.warnings} == {"survey.csv", "lengths_survey.csv"}


def test_a_copy_under_data_that_hides_the_prepared_file(case):
    name = "data-folder-hides-prepared-file"
    case(name, "prepare")
    write("private", retained_csv=Path("retained.csv").read_text())
    for command in ("prepare", "ofl"):
        (found,) = named(case(name, f"{command} --data private" + JSON).json, "other-settings")
        assert Path(found["file"]) == Path("private/retained.csv")
        assert "not retained.csv" in found["text"]


# What the data can't answer


def index_of(run):
    return [row["index"] for row in run.json["years"]]


def test_an_index_does_not_hang_on_the_order_of_the_pots(case):
    name = "cpue-fleet-replaced"
    first = case(name, "cpue" + JSON)
    resorted = case(name, "cpue" + JSON, "prepare.cpue.pots.file=resorted.csv")
    assert index_of(first) == approx(index_of(resorted), rel=1e-6)
    assert index_of(first) == approx([1] * 6, abs=0.06)  # the true index is flat


@pytest.mark.parametrize("term", ["vessel", "gear"])
def test_years_with_the_same_counts_get_the_same_index(case, term):
    name = "years-that-no-vessel-links"
    case(name, "cpue cpue.yaml")
    change("pots.csv", lambda x: x.assign(gearcode=5 + (x.crab_year > 2011)))
    run = case(name, "cpue cpue.yaml" + JSON, f"prepare.cpue.terms={term}")
    assert index_of(run) == approx([1] * 4, abs=1e-6)
    (found,) = named(run.json, "years-not-linked")
    assert f"no {term} links 2010-2011 to 2012-2013" in found["text"]


@pytest.mark.slow
def test_one_year_of_renamed_vessels(copy_of):
    path = copy_of("prepare/simulated") / "records/potsum.csv.gz"
    change(path, lambda x: x.assign(adfg=x.adfg.mask(x.crab_year == 2023, "7000" + x.adfg)))
    (found,) = crabsafe.cpue("mine").warnings
    assert (found.name, found.years) == ("years-not-linked", (2023,))


def test_a_tweedie_on_its_bound_takes_pearson_s_scale(case):
    found = case("tweedie-of-small-counts", "cpue cpue.yaml" + JSON).json
    assert found["years"][0]["se"] == approx((2.03 / 60 / 2) ** 0.5 / 1.15, rel=0.01)
    assert named(found, "on-bound")


def test_immature_crab_alone_give_no_ogive(case):
    found = case("ogive-from-no-mature-crab", "survey" + JSON).json
    assert [row["l50"] for row in found["ogives"]] == [None, None]


# Real files


def males_of_qt23(run):
    (row,) = (x for x in run.json["discards"] if (x["code"], x["sex"]) == ("QT23", "male"))
    return row["total"]["t"], row["discards"]["t"]


@pytest.mark.parametrize("columns", ["{}", "{group: sex, weight: total_catch_t}"])
def test_a_summary_by_sex_and_shell(case, columns):
    setting = f"prepare.observer.total_catch.columns={columns}"
    run = case("summary-by-sex-and-shell", "observer --strict" + JSON, setting)
    assert males_of_qt23(run) == approx((900, 180))


def test_a_summary_with_the_pots_own_names_for_its_groups(case):
    name = "one-fishery-lacks-landings"
    case(name, "observer")
    text = Path("total.csv").read_text()
    write(
        ".", total_csv=text.replace("sublegal_male", "sublegal").replace("legal_male", "tot_legal")
    )
    append("retained.csv", "2023,QT23,900000,720,0,0,900000,720")
    assert males_of_qt23(case(name, "observer --strict" + JSON)) == approx((900, 180))
    append("total.csv", "2023,QT23,male,1200000,900")
    assert case(name, "observer").refused("total.csv, line 20", "count twice")


@pytest.mark.parametrize("spelling", ["all", "ALL", "All"])
def test_a_district_that_is_named_all(case, spelling):
    case("district-named-all", "prepare", f"prepare.write.0.where.district={spelling}")
    found = rows("index.csv")
    assert [row["year"] for row in found] == ["2022", "2023", "2024"]
    assert float(found[-1]["value"]) == approx(2261.5, abs=0.05)


def test_a_district_that_caught_nothing_has_a_row_of_zero(case):
    found = case("district-with-no-crab", "survey" + JSON).json["estimates"]
    assert [x["biomass"]["t"] for x in found if (x["year"], x["district"]) == (2023, "NORTH")] == [
        0
    ]


def test_a_column_called_count(case):
    run = case(
        "count-column-not-read", "observer --strict --table observer.lengths.retained --format csv"
    )
    assert run.out.splitlines()[1].split(",")[:5] == ["2023", "600.0", "0.8", "0.15", "0.05"]


SAVED = {
    "shuffled": lambda x, path: x.sample(frac=1, random_state=1).to_csv(path, index=False),
    "sorted": lambda x, path: x.sort_values(list(x.columns[::-1])).to_csv(path, index=False),
    "by R": lambda x, path: x.to_csv(path, quoting=csv.QUOTE_NONNUMERIC),
    "in Europe": lambda x, path: x.to_csv(path, sep=";", decimal=",", index=False, encoding="utf-8-sig"),
    "with tabs": lambda x, path: x.rename(columns=str.title).to_csv(path, sep="\t", index=False, lineterminator="\r\n"),
}  # fmt: skip


@pytest.mark.slow
@pytest.mark.parametrize("way", SAVED)
def test_records_saved_in_other_ways_give_the_same_files_and_no_doubt(cli, copy_of, way):
    stock = copy_of("prepare/simulated")
    for path in (stock / "records").iterdir():
        SAVED[way](pd.read_csv(path), path)
    run = cli("prepare", stock, "--check", "--strict")
    assert (run.code, run.err) == (0, "")


def test_a_calendar_year_of_bycatch_in_another_unit(cli):
    header = "Crab Year,Fishery Code,Agency Gear Code,Vessel ID,Estimate Wt (kg crab)"
    lines = [
        f"{year - (i < 10)},XR,POT,V{i % 5},{(20 + (7 * i + year) % 31) / (1000 if year == 2021 else 1)}"
        for year in range(2016, 2025)
        for i in range(20)
    ]
    spec = "prepare: {groundfish: {estimates: {file: b.csv}, gears: {pots: {codes: POT, handling_mortality: 0.5}}}}"
    write(".", b_csv="\n".join([header, *lines]), stock_yaml=spec)
    found = named(cli("observer", "--format", "json").json, "surprising-value")
    assert [x["years"] for x in found if "the usual" in x["text"]] == [[2020], [2021]]
