"""Each example against what the agency's own code gives, within the tolerance of its SOURCE.txt."""

import json

import pandas as pd
import pytest

import crabsafe

from helpers import EXAMPLES

NMFS = {
    "ABUNDANCE": "numbers",
    "ABUNDANCE_CV": "numbers_cv",
    "BIOMASS_MT": "biomass",
    "BIOMASS_MT_CV": "biomass_cv",
}
SHELLS = {"soft_molting": "soft", "new_hardshell": "new", "oldshell": "old"}
SHELLS["very_oldshell"] = "very_old"
SEXES = {1: "male", 2: "female"}


class Records:
    def __init__(self, folder, command, example):
        self.folder, self.command = folder, getattr(crabsafe, command)
        self.spec = EXAMPLES / f"prepare/{example}.yaml"

    def run(self, scenario=None, **options):
        return self.command(self.spec, data=self.folder, scenario=scenario, **options)

    def table(self, name, scenario=None):
        return self.run(scenario).data[name].frame

    def expected(self, name=""):
        found = pd.read_csv(self.folder / f"expected{name and '_'}{name}.csv")
        names = {"YEAR": "year", "crab_year": "year", "DISTRICT": "district"}
        found = found.rename(columns=names | {"CATEGORY": "category"})
        return found.replace({"district": {"ALL": "all"}})


@pytest.fixture
def records(reference):
    return lambda folder, *rest: Records(reference / "public/preparation" / folder, *rest)


def agree(ours, theirs, keys, columns, rel=0, abs=1e-12):
    """Every row of theirs. columns: our name for each of theirs."""
    ours = ours.set_index(keys).loc[theirs.set_index(keys).index]
    assert len(ours) == len(theirs) > 0
    for their, our in columns.items():
        wanted = pytest.approx(theirs[their].to_numpy(), rel=rel, abs=abs, nan_ok=True)
        assert ours[our].to_numpy() == wanted, their


def by_bin(table, keys, half_width):
    """A composition with a row for each bin, named by its lower edge."""
    bins = [name for name in table if name[0].isdigit()]
    found = table.melt(keys, bins, "size")
    return found.assign(size=found["size"].astype(float) - half_width)


class TestTannerSurvey:
    KEYS = ("year", "district", "category")

    @pytest.fixture
    def tanner(self, records):
        return records("tanner-survey", "survey", "tanner-survey")

    @pytest.mark.slow
    def test_size_groups_and_maturity_by_district_and_region(self, tanner):
        ours = tanner.table("survey.estimates", "size-groups")
        agree(ours, tanner.expected(), list(self.KEYS), NMFS, 1e-6)
        by_size = {"immature_female": "small_female", "mature_female": "large_female"}
        agree(ours, tanner.expected("female_cutline").replace(by_size), list(self.KEYS), NMFS, 1e-6)

    @pytest.mark.slow
    def test_shells_and_millimetres(self, tanner):
        ours = tanner.run("shells").data
        theirs = tanner.expected("male_shell").assign(category=lambda x: x.SHELL_TEXT.map(SHELLS))
        agree(ours["survey.estimates"].frame, theirs, list(self.KEYS), NMFS, 1e-6)
        theirs = tanner.expected("male_1mm").rename(columns={"SIZE_1MM": "size"})
        theirs["category"] = theirs["SHELL_TEXT"].map(SHELLS)
        for name, column in (("numbers", "ABUNDANCE"), ("biomass", "BIOMASS_MT")):
            bins = by_bin(ours[f"survey.lengths.{name}"].frame, ["year", "category"], 0.5)
            agree(bins, theirs, ["year", "category", "size"], {column: "value"}, 1e-6)
            assert (bins["value"] > 0).sum() == len(theirs)

    def test_the_index_of_the_accepted_model(self, tanner, cli):
        found = cli("survey", tanner.spec, "--data", tanner.folder, "--format", "json").json
        ours = pd.DataFrame(row for row in found["estimates"] if row["district"] == "all")
        ours = ours.assign(group=ours["category"], kt=[x["t"] / 1000 for x in ours["biomass"]])
        columns = {"biomass_kt": "kt", "cv": "cv"}
        agree(ours, tanner.expected("gmacs_index"), ["year", "group"], columns, 5e-7)

    def test_the_numbers_of_the_accepted_model(self, tanner):
        ours = tanner.table("survey.lengths.model").rename(columns={"category": "group"})
        theirs, keys = tanner.expected("gmacs_numbers"), ["year", "group"]
        agree(ours, theirs, keys, {"input_sample_size": "sample_size"}, 1e-6)
        ours, theirs = by_bin(ours, keys, 2), by_bin(theirs, keys, 0)
        ours["value"] /= 1e6
        rounded = theirs["group"] == "immature_female"
        for chosen, within in ((rounded, 0.04), (~rounded, 1e-8)):
            agree(ours, theirs[chosen], [*keys, "size"], {"value": "value"}, abs=within)


def test_retows_of_red_king_crab(records):
    red, keys = records("red-king-retows", "survey", "red-king-survey"), list(TestTannerSurvey.KEYS)
    ours = red.table("survey.estimates")
    agree(ours, red.expected(), keys, NMFS, 1e-6)
    by_sex = red.expected("65mm_by_sex").rename(columns={"SEX_TEXT": "category"})
    agree(ours, by_sex, keys, NMFS, 1e-6)
    first = red.table("survey.estimates", "first-tows")
    agree(first, red.expected("first_tows_only"), keys, NMFS, 1e-6)


def test_maturity_from_chelae(records):
    chelae = records("tanner-maturity", "survey", "tanner-maturity")
    ours = chelae.run().data
    columns = {"A_EST": "slope", "A_SE": "slope_se", "B_EST": "l50", "B_SE": "l50_se"}
    agree(ours["maturity.ogives"].frame, chelae.expected(), ["year", "district"], columns, 1e-5)
    theirs = chelae.expected("bins").assign(from_length=lambda x: x.SIZE_BIN - 5)
    columns = {"NUM_IMMATURE": "immature", "NUM_MATURE": "mature", "PROP_MATURE": "share_mature"}
    keys = ["year", "district", "from_length"]
    agree(ours["maturity.bins"].frame.round(9), theirs, keys, columns, abs=5e-5 + 1e-12)


def agree_on_discards(ours, theirs, **tolerance):
    theirs = theirs.assign(code=theirs["fishery"], sex=theirs["sex"].map(SEXES))
    names = {"total_catch": "total", "retained": "retained", "discard": "discards"}
    names["discard_mortality"] = "dead_discards"
    columns = {f"{their}_wt": our for their, our in names.items()}
    columns |= {f"{their}_n": f"{our}_crab" for their, our in names.items()}
    agree(ours, theirs, ["year", "code", "sex"], columns, **tolerance)


class TestBristolBayCatch:
    @pytest.fixture
    def bay(self, records):
        return records("observer-catch", "observer", "bristol-bay-catch")

    @pytest.mark.slow
    def test_catches_and_sizes(self, bay):
        ours = {name: table.frame for name, table in bay.run("agency").data.items()}

        def theirs(name=""):
            return bay.expected(name).assign(code=lambda x: x.fishery)

        columns = {"total_catch_n": "crab", "total_catch_wt": "weight"}
        agree(ours["observer.total"], theirs(), ["year", "code", "group"], columns, 1e-6)
        columns = {"tot_retained_n": "crab", "tot_retained_wt": "weight"}
        landed = ours["observer.retained"].groupby("year", as_index=False)[["crab", "weight"]].sum()
        agree(landed, theirs("retained"), ["year"], columns, 1e-6)
        agree_on_discards(ours["observer.discards"], theirs("discards"), rel=3e-6)
        for name, file, by in (
            ("observed", "observer_sizes", ["year", "fishery", "shell", "sex"]),
            ("landed", "retained_sizes", ["year", "fishery", "shell"]),
        ):
            counts = theirs(file).assign(fishery=lambda x: x.fishery.str[:2])
            counts = counts.assign(sex=counts["sex"].map(SEXES)) if "sex" in by else counts
            bins = by_bin(ours[f"observer.lengths.{name}"], by, 0)
            agree(bins, counts, [*by, "size"], {"total": "value"})
            assert bins["value"].sum() == counts["total"].sum()

    @pytest.mark.slow
    def test_crab_that_were_never_measured_take_the_weight_of_other_years(self, bay):
        found = bay.run()
        total = found.data["observer.total"].frame.set_index(["code", "group"])
        assert total.loc[("TT13", "female"), "weight"] == pytest.approx(18.58, abs=0.005)
        assert any("in 2013, TT counted females and measured none" in x for x in found.warnings)


class TestSnowFishery:
    @pytest.fixture
    def snow(self, records):
        return records("snow-fishery", "observer", "snow-fishery")

    def test_discards(self, snow):
        ours = snow.table("observer.discards", "agency")
        agree_on_discards(ours, snow.expected("discards"), rel=1e-12, abs=1e-10)

    def test_compositions(self, snow):
        found = snow.run()
        for name, theirs in snow.expected().groupby("series"):
            ours = by_bin(found.data[f"observer.lengths.{name}"].frame, ["year"], 0)
            agree(ours, by_bin(theirs, ["year"], 0), ["year", "size"], {"value": "value"})
        assert any("line 364, column 'size': no crab is over 300" in x for x in found.warnings)


def test_groundfish_bycatch_and_its_sizes(records):
    akfin = records("groundfish-bycatch", "observer", "groundfish")
    ours = akfin.run().data
    columns = {"bycatch_t": "weight", "handling_mortality": "handling_mortality"}
    agree(ours["groundfish.bycatch"].frame, akfin.expected(), ["year", "fishery"], columns, 1e-9)
    theirs = akfin.expected("sizes").replace({"sex": {"M": "male", "F": "female"}})
    keys = ["year", "sex"]
    ours = by_bin(ours["groundfish.lengths.snow"].frame, keys, 2.5)
    agree(ours, by_bin(theirs, keys, 0), [*keys, "size"], {"value": "value"}, abs=1e-9)


@pytest.mark.slow
def test_standardized_cpue(records, cli):
    pots = records("cpue-standardization", "cpue", "aleutian-cpue")
    found = cli("cpue", pots.spec, "--data", pots.folder, "--format", "json").json
    theirs = json.loads((pots.folder / "expected.json").read_text())
    assert set(found["terms"]) == {"year", "gear", "month", "vessel", "soak_time"}
    assert found["core_pots"] == theirs["core_pots"]
    assert found["power"] == pytest.approx(theirs["gam_reml"]["power_or_theta"], abs=0.002)
    ours, theirs = pd.DataFrame(found["years"]), pots.expected()
    agree(ours, theirs, ["year"], {"core_pots": "pots", "nominal_index": "nominal"}, 1e-9)
    agree(ours, theirs, ["year"], {"index": "index"}, 0.005)
    agree(ours, theirs, ["year"], {"se": "se"}, 0.02)
