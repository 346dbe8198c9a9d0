"""What GMACS 2.20.37c prints and stops on, and the telling of versions.

Each figure is from a run of NOAA's build of 2.20.37c, or of 2.20.32b where a test says so.
"""

import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import crabsafe
from crabsafe.models.estimation.objective import Objective
from crabsafe.models.model import Model
from crabsafe.models.outlook.reference_points import Outlook

import gmacs_variants
from helpers import EXAMPLES, edit
from next_season import drop_lines, gmacs_folder, words

JSON = ("--format", "json")
SIMULATED = EXAMPLES / "simulated-gmacs"
AT, TO_37C = ("--at", "gmacs.par"), ("--gmacs-version", "2.20.37c", "-o", "out")
READ_BACK = ("ofl", "out", "--at", "gmacs.pin", *JSON)
MOLTING = {"model.sexes.male.molting": {"l50": 150, "cv": 0.1, "falling": True}}


def figures(found):
    return found["objective"], found["bmsy"]["t"], found["ofl"]["t"]


class TestLengthsWithNoF:
    def test_a_row_in_another_season(self, cli):
        folder = gmacs_folder(("sim.dat", "2015 2 1 1 1 0 0 200", "2015 1 1 1 1 0 0 200"))
        found = cli("export", folder, *AT, *TO_37C, *JSON).json
        assert found["crabsafe"]["objective"] == approx(-6.8450, abs=1e-4)  # as 2.20.32b prints
        assert found["gmacs"]["objective"] == approx(3432.4829, abs=1e-4)
        run = cli(*READ_BACK)
        assert run.json["fit"]["objective"] == approx(3432.4829, abs=1e-4)
        assert "in 2015. So they are predicted as 0" in words(run.err)

    def test_a_year_with_no_catch_is_named_and_has_no_residual(self):
        crabsafe.import_model(SIMULATED, "s")
        for name in ("retained", "discarded"):
            drop_lines(f"s/Pot_{name}_catch.csv", "2015")
        result = crabsafe.ofl(
            "s", at="start", overrides={"model.faults.catch_lengths_need_f": True}
        )
        assert sum("2015. So they are predicted as 0" in each for each in result.warnings) == 2
        assert [2015 in each.years for each in result.fit.residuals] == [True, True, False, False]

    @pytest.mark.slow
    def test_bristol_bay(self, cli, reference):
        found = cli("export", reference / "public/gmacs/bbrkc", *AT, *TO_37C, *JSON).json
        assert found["gmacs"]["objective"] == approx(-27565.2391, abs=1e-3)
        assert crabsafe.ofl("out").ofl == approx(5864.2, abs=0.1)


class TestOldShellImmatureCrab:
    def test_tanner_crab(self, reference):
        folder = reference / "public/gmacs-2026/tanner-2026"
        found = crabsafe.export(folder, output="out", at="gmacs.par", overrides=MOLTING).to_dict()
        assert figures(found["crabsafe"]) == approx((3541.1685, 42699.84, 46908.46), abs=0.01)
        assert figures(found["gmacs"]) == approx((3530.8343, 42731.45, 46926.62), abs=0.01)
        assert crabsafe.ofl("out", at="gmacs.pin").ofl == approx(46926.62, abs=0.01)

    @pytest.fixture
    def stock(self):
        folder = gmacs_variants.write(Path("made-up"), "terminal molt, two shells")
        settings = {
            "model.sexes.male.molting": {"l50": 95, "cv": 0.2, "falling": True},
            "model.faults.old_shell_immature_always_molt": True,
        }
        return crabsafe.load(folder, overrides=settings)

    def test_no_crab_skips_two_molts(self, stock):
        model = Model(stock)
        population = model.population(model.parameters.values(model.parameters.start))
        rates, molt = population.rates, population.rates.calendar.growth + 1
        new_shell = (population.numbers - population.old_shell(0)) * rates.survival(0, molt)
        skipping = new_shell * (1 - rates.molt.molting)
        assert population.resting[:, :, 1] == approx(skipping[:, :, 1])
        assert population.at(rates.calendar.count)[:-1] == approx(population.numbers[1:])

    @pytest.mark.slow
    def test_a_projection_settles_at_the_equilibrium_and_the_compiled_model_agrees(self, stock):
        model = Model(stock)
        x = model.parameters.start
        assert Objective.of(model)(x)[0] == approx(sum(model.components(x).values()), rel=1e-6)
        outlook = Outlook(model, x[None])
        found = crabsafe.project(stock, at="start", f=[0.3], years=90, recruitment="mean").data
        settled = outlook.steady(np.array([0.3])).mmb.item()
        assert found.strategies[0].years[-1].mmb.median == approx(settled, rel=1e-5)


class TestAClosedSeason:
    @pytest.fixture(autouse=True)
    def closed(self):
        crabsafe.import_model(SIMULATED, "s", at="gmacs.par")
        for part in ("retained", "discarded"):
            path = Path(f"s/Pot_{part}_catch.csv")
            path.write_text(re.sub(r"(?m)^2024,[\d.]+", "2024,0", path.read_text()))
        for part in ("retained", "total"):
            drop_lines(f"s/Pot_{part}_lengths.csv", "2024")

    def test_the_last_open_year_is_the_year_of_growth(self, cli):
        run = cli("export", "s", "--set", "model.faults=null", *TO_37C, *JSON)
        assert figures(run.json["crabsafe"])[1:] == approx((3873.772, 1486.599), abs=0.002)
        assert figures(run.json["gmacs"])[1:] == approx((3873.772, 1469.060), abs=0.002)
        assert "The .prj has 2023 for growth_year and selectivity_years" in words(run.err)
        assert cli(*READ_BACK).json["ofl"]["t"] == approx(1469.060, abs=0.002)

    def test_it_is_refused_if_that_would_change_the_limits(self, cli):
        block = "model.sexes.male.molting.l50.changes=[{during: 2024-, start: 140}]"
        assert cli("export", "s", "--set", block, *TO_37C).refused("ofl.growth_year")


COVARIATE = "{during: 2005-2014, effect: %s, start: 0.01, covariate: {file: x.csv}}"
WALK = "{during: 2005-2014, effect: log-factor, yearly: true, start: 0, penalty: {sd: 0.1}}"


@pytest.mark.parametrize(
    ("key", "changes", "said"),
    [
        ("fleets.Pot.selectivity.sd", f"{{during: 2015-, start: 9}}, {WALK}", "yearly deviations"),
        ("fleets.Pot.retention.sd", f"{{during: 2015-, start: 4}}, {WALK}", "yearly deviations"),
        (
            "fleets.Pot.selectivity.sd",
            f"{{during: 2015-, start: 9}}, {COVARIATE % 'log-factor'}",
            "a covariate",
        ),
    ],
)
def test_blocks_with_another_change_of_a_curve_are_refused(cli, key, changes, said):
    crabsafe.import_model(SIMULATED, "s")
    rows = "".join(f"{year},{(-1) ** year}\n" for year in range(2005, 2026))
    Path("s/x.csv").write_text(f"year,value\n{rows}")
    run = cli("export", "s", "--set", f"model.{key}.changes=[{changes}]", *TO_37C)
    assert run.refused(f"model.{key}", f"stops on blocks and {said}") and not Path("out").exists()


def test_growth_4_with_fewer_bins_is_refused_or_written_as_a_matrix(cli, reference):
    folder, key = reference / "public/gmacs/bbrkc", "model.sexes.female.growth"
    run = cli("export", folder, *AT, *TO_37C, "--set", f"{key}.form=gamma-size")
    assert run.refused(key, "stops on a gamma of sizes")
    crabsafe.import_model(folder, "s")
    settings = crabsafe.load("s").settings["model"]["sexes"]["female"]["growth"]
    growth = dict.fromkeys(settings) | {"form": "gamma-size", "a": 8, "scale": 1}
    crabsafe.export("s", output="out", gmacs_version="2.20.37c", overrides={key: growth})
    assert crabsafe.load("out").settings["model"]["sexes"]["female"]["growth"]["form"] == "given"


def test_an_estimate_that_nothing_uses_goes_in_a_row_that_may_be_estimated(cli):
    row = ("sim.ctl", "0.7 0.2 1 0 0.2 1 -1 ", "0.7 0.2 1 1 0.7 0.1 4 ")
    found = cli("export", gmacs_folder(row), *AT, "-o", "out", *JSON).json["gmacs"]
    assert (found["objective"], found["ofl"]["t"]) == approx(
        (-8.22508, 1092.545), abs=0.005
    )  # .32b
    rows = Path("out/model.ctl").read_text().split("# Main parameters")[1].splitlines()[1:8]
    phases = [int(line.split()[6]) for line in rows]
    assert (
        phases[1] < 0 and phases[2] < 0 and phases[6] == 4
    )  # initial and mean recruits; steepness


def test_a_joined_part_with_no_crab_is_refused(cli, reference):
    crabsafe.import_model(reference / "public/gmacs/bbrkc", "s", at="gmacs.par")
    path = Path("s/Trawl_Bycatch_total_female_lengths.csv")
    (row,) = re.findall(r"(?m)^1991,.*", path.read_text())
    edit(path, row, "1991" + ",0" * row.count(","))
    assert cli("export", "s", "-o", "out").refused(f"1991 in {path.name}", "with no crab")


def test_maturity_data_with_one_shell_are_refused(cli, reference):
    crabsafe.import_model(reference / "public/gmacs/snow", "s", at="gmacs.par")
    header = "year,from_length,to_length,sample_size,share_mature"
    Path("s/maturity.csv").write_text(f"{header}\n2010,60,80,50,0.3\n")
    data = "model.maturity_data={file: maturity.csv, of: NMFS_Trawl_1989}"
    assert cli("export", "s", *TO_37C, "--set", data).refused("model.maturity_data", "shell: new")


class TestThePrjOfLaterVersions:
    @staticmethod
    def exported(cli, version="2.20.45b"):
        assert cli("export", SIMULATED, *AT, "--gmacs-version", version, "-o", "out").code == 0
        return next(Path("out").glob("*.prj"))

    @staticmethod
    def change(path, meaning, value):
        path.write_text(re.sub(rf"(?m)^.*(  # {meaning})", rf"{value}\1", path.read_text()))

    def test_multiples_of_f_msy(self, cli):
        prj = self.exported(cli)
        self.change(prj, "1 for levels of F", 3)
        self.change(prj, "strategies", "1 0.5")
        prj.write_text(re.sub(r".*# the level of each\n", "", prj.read_text()))
        result = crabsafe.ofl("out", at="gmacs.pin")
        assert result.ofl == approx(1092.547, abs=0.001)
        (half,) = crabsafe.project("out", at="gmacs.pin", recruitment="mean").data.strategies
        assert (half.name, half.years[0].f) == ("0.5 x F_MSY", approx(result.status.f_msy / 2))
        crabsafe.export("out", output="again")
        assert crabsafe.load("again").spec.projection.f_msy == [0.5]

    def test_the_states_rule_is_warned_of(self, cli):
        self.change(self.exported(cli), "1 for the State's rule", 1)
        assert "asks for the State's rule" in words(cli("import", "out", "-o", "s").err)

    @pytest.mark.parametrize("version", ["2.20.40", "2.20.45b"])
    def test_the_economic_inputs(self, cli, version):
        prj = self.exported(cli, version)
        assert ("economic inputs" in prj.read_text()) is (version == "2.20.40")
        assert "not in the layout" not in cli("check", "out").err
        self.change(prj, "1 to find the economic yield", 1)  # with no inputs, after 2.20.40
        assert ("not in the layout" in words(cli("check", "out").err)) is (version != "2.20.40")


class TestOlderVersions:
    NO_ENVIRONMENT = ("sim.dat", "0 0  # no environmental data\n", "")

    def test_one_that_names_itself(self, cli):
        folder = gmacs_folder(
            ("sim.ctl", "# steepness", "1 2 3"), ("Gmacsall.out", "2.20.32b", "2.01.M.10")
        )
        run = cli("check", folder)
        assert run.refused("GMACS 2.01.M.10", "2.20.14") and "Correct it" not in run.err
        (folder / "Gmacsall.out").unlink()
        assert cli("check", folder).refused("sim.ctl, line")  # with no version, it is a slip
        starter = folder / "gmacs.dat"
        starter.write_text(f"## GMACS Version 2.01.M.10; Completed\n{starter.read_text()}")
        assert cli("check", folder).refused("GMACS 2.01.M.10")

    def test_a_dat_with_no_environment(self, cli):
        run = cli("check", gmacs_folder(self.NO_ENVIRONMENT))
        assert run.refused("2.20.14", "seem older") and "Correct it" not in run.err

    @pytest.mark.parametrize("rest", ["", "tonnes Crab 0 0.1 1 1 1 0 0 0 10 -1 1 0 0 9999"])
    def test_an_older_gmacs_dat(self, cli, rest):
        (gmacs_folder() / "gmacs.dat").write_text(f"sim.dat\nsim.ctl\nsim.prj\n{rest}\n")
        run = cli("check", "model")
        assert run.refused("2.20.14", "seem older") and "Correct it" not in run.err


def test_an_export_keeps_its_version_with_no_break_spaces(cli):
    assert cli("export", SIMULATED, *AT, "--gmacs-version", "2.20.45b", "-o", "out").code == 0
    starter = Path("out/gmacs.dat")
    starter.write_bytes(starter.read_bytes().replace(b" ", "\N{NO-BREAK SPACE}".encode()))
    assert crabsafe.load("out").spec.gmacs.version == "2.20.45b"


def test_gmacs_dat_bears_on_the_version(cli):
    (gmacs_folder() / "Gmacsall.out").unlink()
    found = cli("export", "model", *AT, "-o", "out", *JSON).json
    assert found["gmacs_version"] == "2.20.32b"
    assert found["gmacs"]["objective"] == approx(-6.84144, abs=1e-4)  # .32b
    ours, theirs = (re.sub("#.*", "", Path(x, "gmacs.dat").read_text()) for x in ("out", "model"))
    assert len(ours.split()) == len(theirs.split())


@pytest.mark.slow
def test_francis_weights_say_how_gmacs_differs(cli):
    assert "n / (n - 1) times as large" in words(cli("diagnose", SIMULATED, "--francis").out)
