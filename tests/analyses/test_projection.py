"""Projections, against equilibria, GMACS, and a stock simple enough to follow by hand."""

from math import ceil, exp, log

import numpy as np
import pytest
from pytest import approx

from crabsafe.analyses.projection import strategies
from crabsafe.analyses.runs import Member, Runs
from crabsafe.loading.spec_file import SpecFile
from crabsafe.models.model import Model
from crabsafe.models.outlook.reference_points import limits_at
from crabsafe.runner import Runner

from helpers import BY_HAND, EXAMPLES, write

EXAMPLE, JSON = (EXAMPLES / "simulated-gmacs", "--at", "gmacs.par"), ("--format", "json")


def path(found, strategy, key):
    return np.array([year[key]["median"]["t"] for year in found["strategies"][strategy]["years"]])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["eag", "wag", "bbrkc", "snow", "tanner", None])
def test_long_projections_end_at_the_reference_points(cli, request, name):
    stock = (
        (request.getfixturevalue("reference") / "public/gmacs" / name, *EXAMPLE[1:])
        if name
        else EXAMPLE
    )
    now, mean = cli("ofl", *stock, *JSON).json, ("--recruitment", "mean", "--years", 120, *JSON)
    b35 = now["status"]["bmsy"]["t"]
    unfished = cli("project", *stock, *mean, "--f", 0, "--bycatch", 0).json
    assert (unfished["draws"], path(unfished, 0, "mmb")[-1]) == (1, approx(b35 / 0.35, rel=1e-3))
    fished = cli("project", *stock, *mean, "--f", now["status"]["f_msy"], "--rules", "ofl").json
    assert path(fished, 0, "mmb")[-1] == approx(b35, rel=1e-3)
    assert (path(fished, 1, "ofl")[0], path(fished, 1, "catch")[0]) == approx([now["ofl"]["t"]] * 2)


def test_gmacs_s_draws(reference):
    folder = reference / "public/gmacs-projection"
    spec = SpecFile.open(reference / "public/gmacs/smbkc/gmacs.dat", weight_unit="t")
    model, order = Model(spec.load(None, {"projection.draws": 2000})), spec.pin_order().columns
    # A .psv holds the estimated parameters, in the order of a .par.
    slots = {slot.key: slot for slot in model.parameters.free}
    places = [
        slots[key].where.start + slots[key].labels.index(x)
        for key, x in zip(order["parameter"], order["element"], strict=True)
        if key in slots
    ]
    vectors = np.empty((100, len(places)))
    vectors[:, places] = np.frombuffer((folder / "gmacs.psv").read_bytes(), offset=4).reshape(
        -1, len(places)
    )[:100]
    theirs = np.loadtxt(folder / "mcoutREF.rep", skiprows=1)
    assert limits_at(model, vectors).ofl == approx(theirs[:, 6], rel=1e-4)
    runs = Runs(
        [Member(model, np.tile(vectors, (20, 1)), 1)], model.stock.spec.projected, 0.75, Runner()
    )
    ((paths, _),) = runs([(*strategies(model.stock.spec.projection, has_abc=True), 10, False)])
    mmb = np.loadtxt(folder / "mcoutPROJSSB.rep", skiprows=1)[:, -10:]
    error = mmb.std(axis=0) * (1 / len(mmb) + 1 / 2000) ** 0.5
    assert np.all(np.abs(paths["mmb"].mean(axis=0) - mmb.mean(axis=0)) < 3 * error)
    assert paths["mmb"][:100, 0] == approx(mmb[::2, 0], rel=2e-4)  # before any recruit matures


def test_only_a_stock_below_bmsy_has_a_year_of_rebuilding(cli):
    write("mine", stock_yaml=BY_HAND, s_csv="year,t\n2003,400\n")
    line = ("project", "mine", "--at", "start", "--recruitment", "mean", "--f", 0)
    assert "First rebuilt" in cli(*line).out
    assert "rebuilt" not in cli(*line, "--set", "projection.bmsy=1 t").out.lower()


@pytest.mark.parametrize("running", [1, 2])
def test_rebuilding_times_by_hand(cli, running):
    write("mine", stock_yaml=BY_HAND, s_csv="year,t\n2003,400\n")
    found = cli(
        "project",
        "mine",
        "--at",
        "start",
        "--recruitment",
        "mean",
        "--years",
        40,
        "--f",
        0,
        "--rebuilt-after",
        running,
        *JSON,
    ).json
    s = exp(-0.02)
    now, b0 = 100 * s**2 + 300 * s + 100, 300 / (1 - s)
    # MMB in year t is B0 - (B0 - now) s^(t - 1).
    tmin = ceil(1 + log(0.65 * b0 / (b0 - now)) / log(s)) + running - 1
    assert found["strategies"][0]["year_rebuilt"] == 2002 + tmin
    times, ages = found["rebuilding"], np.arange(200)
    generation = 6 + 1 + np.average(ages[:-1], weights=s ** ages[:-1])
    assert (times["tmin"], times["generation_time"]) == (tmin, approx(generation))
    f35, n, slow = log((1 - s) / 0.35 + s), now, []
    for _ in range(100):
        f = 0.0
        for _ in range(60):  # F_OFL depends on the MMB that it leaves
            x = n * exp(-f) / (0.35 * b0)
            f = f35 * min(1, (x - 0.1) / 0.9) if n / (0.35 * b0) > 0.25 else 0.0
        slow.append(n * exp(-0.75 * f) >= 0.35 * b0)
        n = n * exp(-0.75 * f) * s + 300
    assert list(times["tmax"].values()) == approx(
        [tmin + generation, 2 * tmin, slow.index(True) + running]
    )
    assert (found["overfished"], found["approaching_overfished"]) == (True, False)


@pytest.mark.slow
@pytest.mark.parametrize("curve", ["ricker", "beverton-holt"])
def test_a_curve_s_yield_peaks_at_f_msy(cli, curve):
    status = cli("ofl", *EXAMPLE, *JSON).json["status"]
    rates = ",".join(str(status["f_msy"] * x) for x in (0.9, 1, 1.1))
    found = cli(
        "project",
        *EXAMPLE,
        "--recruitment",
        curve,
        "--set",
        "projection.log_sd=0",
        "--years",
        400,
        "--f",
        rates,
        *JSON,
    ).json
    assert np.argmax([path(found, i, "retained")[-1] for i in range(3)]) == 1
    assert path(found, 1, "mmb")[-1] == approx(status["bmsy"]["t"], rel=1e-3)


def test_each_strategy_takes_what_it_says(cli):
    rule = "{inputs: {males: {model: {from_length: 130, measure: biomass}}}, of: males, rate: {by: males, steps: [{at: 0 t, rate: 0.1}]}}"
    stock = (*EXAMPLE, "--set", f"harvest_strategy={rule}", *JSON)
    found = cli(
        "project", *stock, "--draws", 50, "--catch", "1,000 t", "--rules", "abc,state", "--years", 3
    ).json
    assert path(found, 0, "catch") == approx([1000] * 3)
    assert path(found, 1, "catch") == approx(0.75 * path(found, 1, "ofl"))
    assert path(found, 2, "retained")[0] == approx(cli("tac", *stock).json["tac"]["t"])


@pytest.mark.slow
def test_strategies_share_their_chances_and_a_die_off_kills(cli):
    stock = (EXAMPLE[0], "--draws", 200, *JSON)
    one, two = (cli("project", *stock, "--f", f).json for f in ("0.2", "0,0.2"))
    assert (one["uncertainty"], one["strategies"][0]) == ("hessian", two["strategies"][1])
    dying = cli(
        "project",
        *stock,
        "--f",
        0,
        "--bycatch",
        0,
        "--set",
        "projection.die_off={probability: 1, mortality: 1}",
    ).json
    living = cli("project", *stock, "--f", 0, "--bycatch", 0).json
    assert path(dying, 0, "mmb")[0] == approx(
        exp(-0.4) * path(living, 0, "mmb")[0]
    )  # 40% of M is before mating


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        (["aigkc"], "a Tier 5 stock by average-catch has no numbers at size"),
        ([*EXAMPLE, "--f", "-0.1"], "0 or more"),
        ([*EXAMPLE, "--years", 0], "projection.years"),
        ([*EXAMPLE, "--catch", 500], "has no unit"),
        ([*EXAMPLE, "--recruitment", "rikker"], "ricker"),
        ([*EXAMPLE, "--recruitment-years", "1990-2010"], "1990-2004 is outside"),
        ([*EXAMPLE, "--rules", "state"], "needs a 'harvest_strategy'"),
    ],
)
def test_bad_settings(cli, arguments, phrase):
    assert cli("project", *arguments).refused(phrase)


@pytest.mark.parametrize("rule", ["abc", "ofl"])
def test_a_closed_fishery_does_not_take_what_the_bycatch_leaves(cli, rule):
    closed = ("--set", "ofl.beta=0.99", "--set", "ofl.spawning_share=0.9", "--bycatch", 0)
    line = (*EXAMPLE, *closed, "--recruitment", "mean", "--f", 1, "--at-most", rule, "--years", 1)
    (year,) = cli("project", *line, *JSON).json["strategies"][0]["years"]
    assert year["ofl"]["median"]["t"] > 0 == year["f"]
