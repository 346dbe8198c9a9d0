"""Profiles of results, hindcasts, runs tests, equilibrium yields and `diagnose --all`."""

import csv
import re
from math import exp, log

import numpy as np
import pytest

import crabsafe
from crabsafe.models.diagnostics.profiles import interval
from crabsafe.models.diagnostics.trends import runs_test
from crabsafe.results.diagnostics import Hindcast, Prediction, Skill

from helpers import EXAMPLES

pytestmark = pytest.mark.slow

JSON = ("--format", "json")
GMACS, MALE = EXAMPLES / "simulated-gmacs", EXAMPLES / "simulated-male"


class TestProfiles:
    def test_the_interval_of_a_parabola_is_1_96_standard_errors_each_way(self):
        values = np.linspace(4, 16, 9)
        found = interval(values, 100 + ((values - 10) / 2) ** 2 / 2)
        assert found == pytest.approx((10 - 3.919928, 10 + 3.919928))
        assert interval(values[3:], ((values[3:] - 10) / 2) ** 2 / 2)[0] is None

    @pytest.mark.parametrize("name", ["ofl", "mmb", "status"])
    def test_with_much_data_a_result_has_the_interval_of_the_hessian(self, name):
        stock = crabsafe.load(EXAMPLES / "simulated-two-sex")
        result, found = (
            crabsafe.ofl(stock, starts=1),
            crabsafe.diagnose(stock, profile=name).data.profile,
        )
        fit = result.model_fit
        ofl, last = fit.estimates[-1], fit.population[-1]
        estimate = {
            "ofl": ofl.value,
            "mmb": last.mmb,
            "status": fit.estimates[0].value / result.status.bmsy,
        }
        assert found.values[4] == pytest.approx(estimate[name])
        assert found.low < estimate[name] < found.high and not found.better
        if name != "status":
            sigma = {"ofl": ofl.se, "mmb": last.mmb_se}[name] / estimate[name]
            wanted = [estimate[name] * exp(z * sigma) for z in (-1.96, 1.96)]
            assert [found.low, found.high] == pytest.approx(wanted, rel=0.01)
            assert [getattr(x, name) for x in found.refits] == pytest.approx(found.values, rel=1e-3)

    def test_the_ofl_s_values_and_interval_are_weights(self, cli):
        found = cli("diagnose", GMACS, "--profile", "ofl", *JSON).json["profile"]
        assert set(found["low"]) == set(found["high"]) == set(found["values"][0]) == {"lb", "t"}
        assert cli("diagnose", GMACS, "--profile", "ofl", "--values", "0").refused("above 0")

    def test_both_tables_show_the_values_that_were_asked_for(self, cli):
        found = crabsafe.diagnose(GMACS, profile="ofl")
        firsts = re.findall(r"(?m)^([\d,.]+)  ", found.text())
        assert firsts[:18] == [f"{value:,.1f}" for value in found.data.profile.values] * 2


def test_mase_by_hand():
    """Errors of ln 1.1 and ln 1.25, against steps of ln 2 and ln 1.25."""
    one = Skill("a", "index", [Prediction(1, 20, 22, 10), Prediction(2, 25, 20, 20)])
    assert one.mase == pytest.approx((0.0953102 + 0.2231436) / (0.6931472 + 0.2231436))
    level = Skill("b", "index", [Prediction(1, 100, 104, 98)])
    assert level.mase == pytest.approx(0.0392207 / 0.0202027, rel=1e-5)
    assert level.adjusted_mase == pytest.approx(0.392207, rel=1e-5)
    joint = Hindcast(2, 0, [one, level]).joint_mase("index")
    assert joint == pytest.approx(0.3576745 / 0.9364935)


def test_the_runs_test_by_hand():
    """5 above and 5 below: 6 runs are expected, with a variance of 50 x 40 / 900."""
    streaks = runs_test("a", "index", range(10), np.array([0.1] * 5 + [-0.1] * 5))
    assert (streaks.runs, streaks.expected, streaks.passed) == (2, 6, False)
    assert streaks.p == pytest.approx(0.003645, abs=1e-6)  # z = -2.6833
    # Eight steps of 0.2 and one of 2.1, which is over 3.267 times their mean and is left out.
    mixed = runs_test("a", "index", range(10), np.array([0.1, -0.1] * 4 + [0.1, -2]))
    assert (mixed.runs, mixed.passed, mixed.outliers) == (10, True, [9])
    assert mixed.limit == pytest.approx(3 * 0.2 / 1.128)
    assert runs_test("a", "index", range(4), np.array([0.1, 0.3, 0.2, 0.4])).p == 0.001


class TestHindcasts:
    @staticmethod
    def rewrite(path, since, change):
        lines = path.read_text().splitlines()
        for i, row in enumerate(csv.reader(lines)):
            if row[0].isdigit() and int(row[0]) >= since:
                lines[i] = ",".join([row[0], *change(row[1:])])
        path.write_text("\n".join(lines) + "\n")

    @staticmethod
    def predictions(stock, **options):
        # Catchability changes in 2022, which a hindcast of that year can't know.
        blocks = {"model.surveys.fleet.q.blocks": [2017, 2022]}
        found = crabsafe.diagnose(stock, hindcast=3, starts=1, overrides=blocks, **options)
        skills = found.data.hindcast.skills
        return {(x.name, each.year): each.predicted for x in skills for each in x.predictions}

    def test_later_data_change_no_prediction(self, copy_of):
        stock = copy_of("simulated-male")
        before = self.predictions(stock)
        self.rewrite(stock / "cpue.csv", 2022, lambda row: [str(2 * float(row[0])), row[1]])
        self.rewrite(stock / "lengths_total.csv", 2022, lambda row: [row[0], *row[2:], row[1]])
        self.rewrite(stock / "retained.csv", 2023, lambda row: [str(float(row[0]) / 2), row[1]])
        after = self.predictions(stock)
        assert {year for _, year in before} == {2021, 2022, 2023}
        for (name, year), value in before.items():
            assert (after[name, year] == pytest.approx(value, rel=1e-7)) is (year <= 2022)

    def test_the_year_s_catch_is_taken(self, copy_of):
        """The fleet's CPUE is of the crab halfway through its catch, so more catch lowers it."""
        stock = copy_of("simulated-male")
        before = self.predictions(stock)
        for name in ("retained.csv", "discards.csv"):
            self.rewrite(stock / name, 2023, lambda row: [str(2 * float(row[0])), row[1]])
        after = self.predictions(stock)
        assert after["cpue", 2022] == pytest.approx(before["cpue", 2022])
        assert after["cpue", 2023] < 0.95 * before["cpue", 2023]


class TestEquilibrium:
    def test_the_curve_passes_through_b35_at_f35(self, cli):
        stock = (GMACS, "--at", "gmacs.par", *JSON)
        found, limits = cli("equilibrium", *stock).json, crabsafe.ofl(GMACS, at="gmacs.par")
        f, mmb = np.array([(x["f"], x["mmb"]["t"]) for x in found["curve"]]).T
        f35 = next(x.value for x in limits.model_fit.estimates if x.name == "f_msy")
        assert np.interp(f35, f, mmb) == pytest.approx(limits.status.bmsy)
        assert np.interp(f35, f, mmb) == pytest.approx(0.35 * found["unfished"]["t"], rel=1e-6)
        assert f[0] == found["curve"][0]["retained"]["t"] == 0 and (np.diff(mmb) < 0).all()
        assert all(x["yield"]["t"] >= x["retained"]["t"] for x in found["curve"])

    @pytest.mark.parametrize("form", ["beverton-holt", "ricker"])
    def test_at_f_msy_recruits_replace_themselves_and_yield_peaks(self, form):
        found = crabsafe.equilibrium(GMACS, at="gmacs.par", recruitment=form, steepness=0.6).data
        (msy,) = found.msy
        for mean, own in list(zip(found.curve, msy.curve, strict=True))[:20:5]:
            x = own.mmb / found.unfished  # the textbook forms, by steepness
            recruits = (
                2.4 * x / (0.4 + 2 * x) if form != "ricker" else x * exp(1.25 * log(3) * (1 - x))
            )
            assert own.mmb / mean.mmb == pytest.approx(recruits)
        assert msy.peak.retained >= max(x.retained for x in msy.curve)
        assert msy.peak.retained == pytest.approx(max(x.retained for x in msy.curve), rel=0.002)

    def test_what_is_refused(self, cli):
        assert cli("equilibrium", "aigkc").refused("this needs a length-based")
        assert cli("equilibrium", GMACS, "--at", "gmacs.par", "--steepness", 1).refused("at most")


def test_a_review_ends_with_what_passed(cli):
    stock = (MALE, "--all", "--starts", 1, "--jitter", 4, "--peels", 3)
    found = cli("diagnose", *stock, *JSON).json
    checks = {x["name"]: x["passed"] for x in found["review"]["checks"]}
    assert checks["Retrospective"] is (-0.15 <= found["retrospective"]["mohns_rho"] <= 0.2)
    assert checks["Hindcast: indices"] is (found["hindcast"]["joint_mase"]["index"] < 1)
    assert checks["Convergence"] and checks["Jitter"] and checks["Profile: OFL"]
    text = cli("diagnose", *stock, "--plot", "figures").out
    assert text.index("What passed") > text.index("Spec:") > text.index("Runs tests")
    smoother = cli("diagnose", "pirkc", "--scenario", "random-effects", "--all", *JSON).json
    assert [x["name"] for x in smoother["review"]["checks"]] == ["Retrospective", "Residuals"]
