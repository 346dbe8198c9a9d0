"""Reference points in other currencies: closed forms, identities, and snow crab."""

from math import exp, log, sqrt

import numpy as np
import pytest
from pytest import approx

import crabsafe

from helpers import BY_HAND, EXAMPLES, write

GMACS, TWO_SEX = EXAMPLES / "simulated-gmacs", EXAMPLES / "simulated-two-sex"
LARGE = {"sex": "male", "mature": True, "from_length": 140}
S = exp(-0.2)


def found(stock, at, others=None, **asked):
    overrides = {"reference_points": asked, **(others or {})}
    return crabsafe.equilibrium(stock, at=at, overrides=overrides).data


def point(equilibrium, name, currency="mmb"):
    return next(x for x in equilibrium.points if (x.name, x.currency) == (name, currency))


def one_stage(**asked):
    """A pulse fishery and then mating, with M = 0.2."""
    write("mine", stock_yaml=BY_HAND.replace("0.02", "0.2"), s_csv="year,t\n2003,400\n")
    return found("mine", "start", **asked)


class TestClosedForms:
    def test_the_points(self):
        stage = one_stage(shares=[0.35, 0.65])
        for name, x, printed in (("F35%", 0.35, 0.290161), ("F65%", 0.65, 0.093132)):
            assert point(stage, name).state.f == approx(log(S + (1 - S) / x))
            assert point(stage, name).state.f == approx(printed, abs=5e-7)
            assert point(stage, name).bmsy == approx(x * 300 / (1 - S))
        u = exp(-point(stage, "F0.1").state.f)
        assert u * (1 - S) ** 2 == approx(0.1 * (1 - S * u) ** 2)
        assert -log(u) == approx(0.423368, abs=5e-7)
        assert point(stage, "Fmax").state is point(stage, "Fmax").ofl is None

    def test_the_curve(self):
        curve = one_stage().curve
        u = np.exp([-x.f for x in curve])
        assert [x.shares["mmb"] for x in curve] == approx(u * (1 - S) / (1 - S * u))
        assert [x.retained for x in curve] == approx(300 * (1 - u) / (1 - S * u))

    def test_the_maximin(self):
        maximin = one_stage(maximin={"curves": "beverton-holt", "compensation": [4, 16]}).maximin
        assert (maximin.state.shares["mmb"], maximin.worst) == approx((0.4, 0.9))
        for case in maximin.cases:  # MSY is where 1 / sqrt(k) is left
            assert case.f_msy == approx(log(S + (1 - S) * sqrt(case.compensation)), rel=1e-5)
            assert case.share_of_msy == approx(0.9)

    def test_a_ricker_s_peak(self):
        (case,) = one_stage(maximin={"curves": "ricker", "compensation": 4}).maximin.cases
        # Yield is (1 - p) ln(kp) / p, whose slope is 0 where 1 - p = ln(kp).
        p = (1 - S) / (exp(case.f_msy) - S)
        assert 1 - p == approx(log(4 * p), rel=1e-5)

    def test_no_bound_of_the_search_is_given_as_a_peak(self):
        asked = {"curves": "beverton-holt", "compensation": 16, "f_up_to": 0.1}
        maximin = one_stage(maximin=asked).maximin
        assert (maximin.state, maximin.worst, maximin.cases[0].f_msy) == (None, None, None)


class TestIdentities:
    @pytest.mark.parametrize(("stock", "at"), [(GMACS, "gmacs.par"), (TWO_SEX, "start")])
    @pytest.mark.parametrize("share", [0.35, 0.6])
    def test_a_point_s_ofl_is_that_of_ofl(self, stock, at, share):
        points = found(stock, at, currencies={"big": {**LARGE, "mature": False}}, shares=share)
        name, own = f"F{100 * share:g}%", {"ofl.spawning_share": share}
        maturity = crabsafe.load(stock).settings["model"]["sexes"]["male"]["maturity"]
        large = {"model.sexes.male.maturity": dict.fromkeys(maturity) | {"from_length": 140}}
        for currency, overrides in (("mmb", own), ("big", own | large)):
            ours = point(points, name, currency)
            limits = crabsafe.ofl(stock, at=at, overrides=overrides)
            status = limits.status
            assert (ours.state.f, ours.bmsy) == approx((status.f_msy, status.bmsy))
            assert (ours.ratio, ours.ofl) == approx((status.ratio, limits.ofl))

    @pytest.mark.parametrize(("curve", "k"), [("beverton-holt", 6), ("ricker", 3**1.25)])
    def test_a_maximin_of_one_case_is_its_f_msy(self, curve, k):
        by_steepness = {"projection.recruitment": curve, "projection.steepness": 0.6}
        one = found(GMACS, "gmacs.par", by_steepness, maximin={"curves": curve, "compensation": k})
        assert one.maximin.worst == approx(1)
        assert [one.maximin.state.f, one.maximin.cases[0].f_msy] == approx(
            [one.msy[0].peak.f] * 2, rel=1e-5
        )

    def test_males_that_can_mate_with_any_number_leave_the_females_own_share(self):
        currencies = {
            "females": {"sex": "female", "mature": True},
            "many": {"mates_per_male": 1e9},
            "few": {"mates_per_male": 0.01},
            "fewer": {"mates_per_male": 0.001},
        }
        both = found(TWO_SEX, "start", currencies=currencies)
        assert all(x.shares["many"] == approx(x.shares["females"]) for x in both.curve)
        # Where males are what is short, the measure is in proportion to their mates.
        unfished = {name: each.unfished for name, each in both.currencies.items()}
        assert unfished["few"] == approx(10 * unfished["fewer"])
        assert both.curve[-1].shares["few"] < 0.6 * both.curve[-1].shares["females"]
        assert point(both, "F35%", "females").state is None  # the pots catch none


def test_the_json_has_even_steps_every_point_and_nulls(cli):
    asked = "{currencies: {females: {sex: female}}, shares: [0.35, 0.99], yield: dead}"
    stock = (TWO_SEX, "--at", "start", "--set", f"reference_points={asked}")
    json = cli("equilibrium", *stock, "--format", "json").json
    points = {(x["name"], x["currency"]): x for x in json["points"]}
    # The trawl alone leaves under 99%, and no pot catches a female.
    for missing in (points["F99%", "mmb"], points["F35%", "females"]):
        assert {missing[key] for key in ("f", "shares", "yield", "bmsy", "ratio", "ofl")} == {None}
    marked = {x["f"] for x in json["points"]} - {None}
    f = [x["f"] for x in json["curve"]]
    assert marked <= set(f) and sum(x < min(marked) for x in f) >= 10
    steps = np.diff(np.log1p([x for x in f if x not in marked]))
    assert steps == approx(steps[0])
    assert (json["yield_is"], json["maximin"]) == ("dead_males", None)
    assert "Yield is the dead catch of males" in cli("equilibrium", *stock).out


def test_a_cut_within_a_bin_is_told():
    currencies = found(TWO_SEX, "start", currencies={"big": {**LARGE, "from_length": 143}})
    assert currencies.currencies["big"].meaning.startswith("mature males from 140 mm (bins count")


@pytest.mark.parametrize(
    ("asked", "phrase"),
    [
        ("{currencies: {f: {sex: female}}}", "the model has no females"),
        ("{currencies: {both: {mates_per_male: 2}}}", "the model has no females"),
        ("{currencies: {huge: {from_length: 950}}}", "no crab are of this kind"),
        ("{currencies: {MMB: {sex: male}}}", "would be taken for the currency 'mmb'"),
        ("{currencies: {x: {sex: male, mates_per_male: 2}}}", "Remove 'sex'"),
        ("{maximin: {compensation: 0.7}}", "If that is a steepness"),
        ("{maximin: {compensation: 4, currencies: large}}", "'large', which is not defined"),
        ("{shares: 35}", "between 0 and 1"),
        ("{yield: landed}", "retained"),
    ],
)
@pytest.mark.parametrize("command", ["equilibrium", "check"])
def test_what_is_refused(cli, command, asked, phrase):
    stock = (EXAMPLES / "simulated-male", "--set", f"reference_points={asked}")
    at = ("--at", "start") * (command == "equilibrium")
    assert cli(command, *stock, *at).refused(phrase)


def printed(text):
    """Within 0.1%, beyond the rounding of its last digit."""
    value = float(text.replace(",", ""))
    return approx(value, abs=1e-3 * value + 0.5 * 10.0 ** -len(text.partition(".")[2]))


class TestSnowCrab:
    """The figures are from separate equations in NumPy, on the rates of the 2025 model."""

    @pytest.fixture
    def snow(self, reference):
        currencies = {f"{x} mm": {**LARGE, "from_length": x} for x in (95, 101)}
        folder = reference / "public/gmacs/snow"
        return lambda **asked: found(
            folder, "gmacs.par", {"model.faults": None}, currencies=currencies, **asked
        )

    def test_the_points(self, snow):
        ours = snow(shares=[0.35, 0.65])
        unfished = [x.unfished for x in ours.currencies.values()]
        assert unfished == approx([514_459, 260_628, 221_818], rel=1e-5)
        assert list(ours.curve[0].shares.values()) == [*map(printed, ("0.977", "0.959", "0.954"))]
        for key, row in {
            ("F35%", "101 mm"): "0.5275 0.702 0.424 0.350 34,414 1,995",
            ("F35%", "95 mm"): "0.7298 0.662 0.350 0.270 38,880 3,373",
            ("F0.1", "mmb"): "0.7978 0.652 0.330 0.250 40,025",
            ("F65%", "mmb"): "0.8086 0.650 0.328 0.247 40,195 6,937",
            ("Fmax", "mmb"): "4.695 0.490 0.070 0.018 51,345",
            ("F35%", "mmb"): "37.731 0.350 0.002 0.000 40,297 56,925",
        }.items():
            each, expected = point(ours, *key), list(map(printed, row.split()))
            figures = [each.state.f, *each.state.shares.values(), each.state.retained, each.ofl]
            assert figures[: len(expected)] == expected, key

    @pytest.mark.parametrize(
        ("catch", "maximin", "row"),
        [
            ("retained", {}, "3.83 0.961 0.504"),
            # That calculation stopped at an F of 100, short of one case's peak.
            ("dead", {"f_up_to": 100}, "23.5 0.811 0.383"),
            ("retained", {"currencies": "95 mm"}, "0.774 0.688 0.655"),
            ("retained", {"currencies": ["mmb", "95 mm"]}, "0.798 0.653 0.651"),
        ],
    )
    def test_the_maximins(self, snow, catch, maximin, row):
        ours = snow(maximin={"compensation": [4, 8, 16], **maximin}, **{"yield": catch}).maximin
        assert [ours.state.f, ours.worst, ours.state.shares["mmb"]] == [*map(printed, row.split())]

    def test_the_published_run_for_large_males(self, reference):
        pin = reference / "public/snow-large-males/best.pin"
        currencies = {"large": {**LARGE, "from_length": 95}}
        ours = found(reference / "public/gmacs/snow", pin, currencies=currencies)
        large = point(ours, "F35%", "large")
        assert (large.state.f, large.bmsy) == approx((0.729376, 93_517.19), rel=1e-5)
        assert large.ofl == approx(3_263.754, rel=1e-5)
