"""`import --into`: series paired by what they hold, settings that are taken, and scenarios."""

import re
from pathlib import Path

import pytest
from pytest import approx

import crabsafe
from crabsafe.inputs.tables.ledger import is_rounding
from crabsafe.models.model import Model

from helpers import edit, snapshot
from next_season import gmacs_folder, words

JSON = ("--format", "json")
EARLY, LATE, WHOLE = range(2005, 2015), range(2015, 2026), range(2005, 2026)
Q = {EARLY: "0.9 0.3 1.5 1 0.9 0.1 3", LATE: "0.6 0.3 1.5 1 0.6 0.02 3"}
Q[WHOLE] = Q[EARLY]
RAMP = ("sim.ctl", "0 0 0 0  # ", "2005 2010 2020 2024  # ")


def with_indices(name, *periods):
    """The simulated model, whose survey is an index for each period, in this order."""
    folder = gmacs_folder(name=name)
    dat, ctl, count = folder / "sim.dat", folder / "sim.ctl", len(periods)
    rows = re.findall(r"(?m)^1 (20\d\d) (1 3 1 0 .*) 1$", text := dat.read_text())
    lines = [
        f"{i} {y} {x} {i}" for i, own in enumerate(periods, 1) for y, x in rows if int(y) in own
    ]
    block = "\n".join(["# Indices", f"0 {count}", "1 " * count, str(len(lines)), *lines, "999", ""])
    dat.write_text(re.sub(r"(?s)# Indices.*(?=# Compositions)", block, text))
    old = re.search(r"(?s)\n0 1 1 0 [^\n]*catchability.*?1 -1\n", ctl.read_text())[0]
    controls, _, of_cv, cv = old.strip().splitlines()
    new = [*[controls] * count, *(Q[each] for each in periods), *[of_cv] * count, *[cv] * count]
    edit(ctl, old, "\n" + "\n".join(new) + "\n")
    for output in ("gmacs.par", "Gmacsall.out"):
        (folder / output).unlink()
    return folder


def objective(stock, scenario=None):
    model = Model(crabsafe.load(stock, scenario=scenario))
    return sum(model.components(model.parameters.start).values())


@pytest.mark.slow
def test_indices_in_another_order_change_nothing(cli):
    crabsafe.import_model(with_indices("A", EARLY, LATE), "s")
    before = snapshot("s")
    found = cli("import", with_indices("B", LATE, EARLY), "--into", "s", "--strict", *JSON).json
    assert not any(found[kind] for kind in ("added", "revised", "removed", "not_taken"))
    assert {name for name, x in snapshot("s").items() if x != before[name]} <= {
        "gmacs_pin_order.csv",
        "gmacs_imported.csv",
    }
    assert crabsafe.ofl("s").ofl == approx(1835.9, abs=0.05)
    crabsafe.fit("B", save_pin="B.pin")  # in B's order, which the stock now has
    assert crabsafe.ofl("s", at=Path("B.pin").resolve()).ofl == approx(1835.9, abs=0.05)


@pytest.mark.parametrize(
    ("ours", "theirs", "said"),
    [
        ((EARLY, LATE), (WHOLE,), "would be fitted twice"),
        ((WHOLE,), (EARLY, LATE), "the stock would lose them"),
        ((EARLY,), (LATE,), "none of the years of Survey_index"),
    ],
)
def test_a_series_that_is_joined_split_or_replaced_needs_a_decision(cli, ours, theirs, said):
    crabsafe.import_model(with_indices("A", *ours), "s")
    before, folder = snapshot("s"), with_indices("B", *theirs)
    run = cli("import", folder, "--into", "s")
    assert run.refused(said) and snapshot("s") == before
    key = re.search(r"--take (model\S+)\.", words(run.err))[1]
    assert cli("import", folder, "--into", "s", "--take", key).code == 0
    assert cli("import", folder, "--into", "s", "--take", "all").code == 0
    assert objective("s") == approx(objective(folder))


def test_the_authors_names_and_the_folders_do_not_matter(cli):
    crabsafe.import_model(gmacs_folder(), "s")
    edit(Path("s/stock.yaml"), "    Survey_index:", "    Trawl_survey:")
    folder = gmacs_folder(("sim.dat", "12550", "13000"), ("sim.dat", "Pot", "Pots"), name="new")
    found = cli("import", folder, "--into", "s", *JSON).json
    assert [(x["file"], x["new"]) for x in found["revised"]] == [("Survey_index.csv", "13000")]
    assert not found["not_taken"] and objective("s") == approx(objective(folder))


def test_another_areas_folder_is_questioned(cli):
    crabsafe.import_model(gmacs_folder(), "s")
    dat = gmacs_folder(name="west") / "sim.dat"
    catch = r"(?m)^(20\d\d 2 \d 1) ([\d.]+)( [\d.]+ \d 1 1 0 [\d.]+)$"
    dat.write_text(re.sub(catch, lambda m: f"{m[1]} {float(m[2]) / 2}{m[3]}", dat.read_text()))
    before = snapshot("s")
    for options in ((), ("--take", "all"), ("--as-scenario", "west")):
        assert cli("import", "west", "--into", "s", *options).refused("another stock", "20 of 20")
    assert snapshot("s") == before and cli("import", "west", "--into", "s", "--overwrite").code == 0


@pytest.fixture
def changed():
    """A stock, and a folder with a revised value, one that is rounded, and other settings."""
    crabsafe.import_model(gmacs_folder(), "s")
    return gmacs_folder(
        ("sim.dat", "12550", "13000"),
        ("sim.dat", "1168.7", "1168.6999"),
        ("sim.ctl", "0.9 0.3 1.5 1 0.9 0.1 3", "0.4 0.1 0.5 1 0.4 0.1 3"),
        ("sim.ctl", "1 1 1  # lambda", "0.5 1 1"),
        ("sim.ctl", "\n18 ", "\n18.000001 "),
        RAMP,
        name="new",
    )


def test_check_shows_the_decisions_first_and_writes_nothing(cli, changed):
    before = snapshot("s")
    run = cli("import", changed, "--into", "s", "--check")
    assert run.code == 0 and run.out.startswith("Not taken") and snapshot("s") == before
    assert "0 added, 1 revised and 0 removed" in run.out and "1168" not in run.out
    assert "intercept" not in run.out
    checked, done = (
        cli("import", changed, "--into", "s", *x, *JSON).json for x in (["--check"], [])
    )
    assert checked | {"written": True} == done


def test_a_setting_is_taken_with_what_belongs_to_it(cli, changed):
    keys = ("model.recruitment.bias_ramp", "model.data.Survey_index.q.prior.mean")
    found = cli("import", changed, "--into", "s", "--take", keys[0], "--take", keys[1], *JSON).json
    assert "model.faults.bias_ramp_of_second_year" in [x["key"] for x in found["taken"]]
    assert [x["key"] for x in found["not_taken"]] == ["model.data.Survey_lengths.weight"]
    q = crabsafe.load("s").spec.model.data["Survey_index"].q
    assert (q.start, q.bounds) == ([0.4], (0.1, 0.5))
    assert cli("import", changed, "--into", "s", "--take", "model.dta").refused("has this key")


def test_taking_all_keeps_what_gmacs_has_no_place_for(cli, changed):
    edit(Path("s/stock.yaml"), "abc: {buffer: 0.25}", "abc: {buffer: 0.25, p_star: 0.45}  # ours")
    edit(
        changed / "sim.prj",
        re.search(r".*# .*selectivity.*", (changed / "sim.prj").read_text())[0],
        "2016 2020",
    )
    assert not cli("import", changed, "--into", "s", "--take", "all", *JSON).json["not_taken"]
    assert objective("s") == approx(objective(changed), abs=1e-9)
    assert crabsafe.load("s").spec.ofl.selectivity_years == tuple(range(2016, 2021))
    assert "p_star: 0.45}  # ours" in Path("s/stock.yaml").read_text()
    assert crabsafe.ofl("s", scenario="tier4").ofl  # which has no use for the new key of `ofl`


def test_a_folder_as_a_scenario_has_only_what_differs_and_is_refreshed(cli, changed):
    before = snapshot("s")
    assert cli("import", changed, "--into", "s", "--as-scenario", "25.1").code == 0
    assert set(snapshot("s")) - set(before) == {"25_1_Survey_index.csv"}
    assert objective("s") == objective("model")
    assert objective("s", "25.1") == approx(objective(changed), rel=1e-5)
    text = Path("s/stock.yaml").read_text()
    assert text.startswith(before["stock.yaml"].decode().split("\ngmacs:")[0])
    assert "sexes" not in text.split("25.1:")[1].split("\ngmacs:")[0]
    edit(Path("s/stock.yaml"), "  25.1:\n", "  25.1:\n    description: For the SSC.\n")
    later = gmacs_folder(("sim.dat", "12550", "14000"), RAMP, name="later")
    found = cli("import", later, "--into", "s", "--as-scenario", "25.1", *JSON).json
    assert [x["new"] for x in found["revised"]] == ["14000"]
    assert objective("s", "25.1") == approx(objective(later))
    assert crabsafe.load("s", scenario="25.1").spec.description == "For the SSC."
    assert cli("import", later, "--into", "s", "--as-scenario", "tier4").refused("of its own")


@pytest.mark.parametrize(
    ("one", "other", "expected"),
    [
        ("0.1666667", "0.166666667", True),
        ("1601.58", "1601.6", True),
        ("1601.58", "1601.68", False),
        ("0.55", "0.6", False),
        ("217.8", "218", False),
        ("0", "0.00001", False),
        ("1", "", False),
        ("nan", "inf", False),
    ],
)
def test_what_counts_as_rounding(one, other, expected):
    assert is_rounding(one, other) is is_rounding(other, one) is expected


@pytest.mark.slow
def test_bristol_bay_follows_next_years_folder_with_no_edit(cli, reference):
    years = reference / "public/bbrkc-two-years"
    crabsafe.import_model(years / "2024", "last")
    assert cli("import", years / "2024", "--into", "last", "--as-scenario", "same").code == 0
    assert cli("advance", "last", "this").code == 0
    assert len(cli("import", years / "2025", "--into", "this", "--check").out.splitlines()) <= 60
    assert not cli("import", years / "2025", "--into", "this", "--take", "all", *JSON).json[
        "not_taken"
    ]
    result = crabsafe.ofl("this")
    assert result.fit.objective == approx(-27754.6925, abs=0.001)
    assert result.ofl == approx(5851.79, rel=1e-4)
    assert cli("import", years / "2025", "--into", "this", "--as-scenario", "same").code == 0
    assert objective("this", "same") == approx(objective("this"))
