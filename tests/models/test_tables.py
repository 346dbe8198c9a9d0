"""The tidy tables against Gmacsall.out, within 0.01% or the rounding of what it prints."""

import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import crabsafe

from helpers import EXAMPLES, LB, rows

pytestmark = pytest.mark.slow

TONNES = {"nsrkc": 1000 * LB, "snow": 1000, "tanner": 1000}


def close(printed, decimals=8):
    return approx(np.array(printed, float), rel=1e-4, abs=0.6 * 10**-decimals)


class Compared:
    def __init__(self, folder):
        unit = {"weight_unit": "t"} if folder.name == "smbkc" else {}
        self.result = crabsafe.fit(folder, at="gmacs.par", **unit)
        self.tables, self.model = self.result.tables, self.result.stock.spec.model
        self.text = (folder / "Gmacsall.out").read_text(errors="replace")
        self.crab, self.tonnes = self.model.numbers_unit.size, TONNES.get(folder.name, 1)

    def printed(self, name, header=True):
        block = re.search(rf"(?ms)^{re.escape(name)}: *\w+ *$(.*?)^>EO[DM]<", self.text)[1]
        lines = [line.split() for line in block.splitlines() if line.strip() and line[0] != "#"]
        return lines[header:]

    def ours(self, table, year=None, **equal):
        frame = self.tables[table]
        keep = np.all([frame[column].to_numpy() == x for column, x in equal.items()], axis=0)
        if year and "year" in frame:
            keep &= frame["year"].to_numpy() == int(year)
        elif year:
            keep &= (frame["first_year"].to_numpy() <= int(year)) & (
                frame["last_year"].to_numpy() >= int(year)
            )
        return frame[keep]


@pytest.fixture(scope="module", params=["smbkc", "nsrkc", "eag", "wag", "bbrkc", "snow", "tanner"])
def both(request, reference):
    return Compared(reference / "public/gmacs" / request.param)


def test_numbers(both):
    parts = {"": {}}
    if re.search(r"shell conditions:\s*2", both.text):
        parts |= {"_new": {"shell": "new"}, "_old": {"shell": "old"}}
    if len(both.model.maturities) > 1:
        parts |= {"_immature": {"maturity": "immature"}}
    for sex in both.model.sexes:
        for suffix, only in parts.items():
            if (sex, suffix) == ("female", "_immature"):
                continue  # GMACS adds them to its mature females there, and prints zeros
            ours = both.ours("numbers", sex=sex, **only).pivot_table(
                "numbers", "year", "size_mm", "sum"
            )
            theirs = {int(row[0]): row[1:] for row in both.printed(f"N({sex}s{suffix})")}
            years = [year for year in ours.index if year in theirs]
            assert len(years) >= len(ours) - 1
            assert ours.loc[years].to_numpy() / both.crab == close([theirs[year] for year in years])


def test_numbers_by_maturity(both):
    if len(both.model.maturities) > 1:
        for year, sex, maturity, _, *theirs in both.printed("N(sex_maturity_shell_con)"):
            own = both.ours("numbers", year, sex=sex, maturity=maturity)
            assert own.groupby("size_mm")["numbers"].sum().to_numpy() / both.crab == close(theirs)
    else:
        assert set(both.tables["numbers"]["maturity"]) == {"all"}


def test_abundance_and_recruits(both):
    header, *summary = both.printed("Summary", header=False)
    column = {name: [row[header.index(name)] for row in summary] for name in header[:12]}
    mating = both.ours("abundance", group="mature_males_at_mating")
    assert mating["biomass_t"].to_numpy() / both.tonnes == close(column["SSB"])
    for sex in both.model.sexes:
        recruits = both.ours("recruitment", sex=sex)["recruits"].to_numpy()
        assert recruits / both.crab == close(column[f"Recruit_{sex}"])
    males = both.ours("abundance", group="mature_males")
    assert males["year"].max() == both.result.stock.spec.season.year
    if not both.model.tables.numbers_season and len(both.model.maturities) == 1:
        mature = np.array(both.printed("maturity", header=False)[0], float)
        theirs = np.array(both.printed("N(males)"), float)[:, 1:] @ mature
        assert males["numbers"].to_numpy()[: len(theirs)] / both.crab == close(theirs)


def test_selectivity(both):
    for name, curve in (("slx_capture", "selectivity"), ("slx_retaind", "retention")):
        checked = 0
        for year, sex, fleet, *shares in both.printed(name):
            ours = both.ours("selectivity", year, sex=sex, fleet=fleet)[curve].to_numpy()
            gear = both.model.fleets.get(fleet)
            if len(ours) and (curve == "selectivity" or (gear and sex in gear.keeps)):
                assert ours == close(shares[: len(ours)], 7), (year, sex, fleet)
                checked += 1
        assert checked > 40


def test_mortality(both):
    for year, sex, maturity, *rates in both.printed("Natural_mortality-by-class"):
        state = maturity if len(both.model.maturities) > 1 else "all"
        ours = both.ours("mortality", year, sex=sex, kind="M", maturity=state)[
            "rate_per_year"
        ].to_numpy()
        assert len(ours) and ours == close(rates[: len(ours)])
    for sex, fleet, year, *by_season in both.printed("Fully-selected_FM_by_season_sex_and_fishery"):
        ours = both.ours("mortality", year, sex=sex, fleet=fleet)["rate_per_year"].sum()
        assert ours == close(sum(map(float, by_season)), 7)


def test_growth(both):
    for sex, year, *shares in both.printed("Molt probability"):
        ours = both.ours("growth", year, sex=sex, process="molting")["share"].to_numpy()
        assert ours == close(shares[: len(ours)])
    for sex in both.model.sexes:
        periods = both.ours("growth", sex=sex, process="growth").groupby("first_year")
        for number, (_, period) in enumerate(periods, 1):
            ours = period.pivot(index="size_mm", columns="to_size_mm", values="share").to_numpy()
            theirs = np.array(both.printed(f"growth_matrix_{sex}_{number}", header=False), float).T
            # A share of normal growth is a difference of ADMB's cumd_norm, which is good to 7.5e-8.
            decimals = 7 - np.log10(2.5) if both.model.sexes[sex].growth.form == "normal" else 8
            assert ours == close(theirs[: len(ours), : len(ours)], decimals)


def test_fits(both):
    fits = both.tables["series_fits"]
    for name, year_at, fleet_at, observed_at, predicted_at in (
        ("Catch_fit_summary", 1, 2, 5, -2),
        ("Index_fit_summary", 2, 3, 7, -1),
    ):
        ours = fits[(fits["kind"] == "index") == name.startswith("Index")]
        for row in ours.itertuples():
            theirs = [
                float(x[predicted_at])
                for x in both.printed(name)
                if (int(x[year_at]), x[fleet_at]) == (row.year, row.fleet)
                and float(x[observed_at]) * (float(x[9]) if name.startswith("Catch") else 1)
                == close(row.observed, 4)
            ]
            assert any(row.predicted == close(x, 4) for x in theirs), row
    printed = both.printed("Size_fit_summary")
    fits = both.tables["length_fits"]
    for (_, year, fleet), own in fits.groupby(
        [fits["joined"].fillna(fits["series"]), "year", "fleet"]
    ):
        ours = own["predicted"].to_numpy()
        theirs = (
            x[-len(ours) :]
            for x in printed
            if (int(x[2]), x[3]) == (year, fleet) and len(x) > 2 * len(ours)
        )
        assert any(ours == close(x, 4) for x in theirs), (year, fleet)


def test_bristol_bay_s_standard_errors_and_legal_males(reference, cli):
    folder = reference / "public/gmacs/bbrkc"
    run = cli("fit", folder, "--save-tables", "out")
    assert run.code == 0 and "[legal-is-mature]" in run.err
    text = (folder / "Gmacsall.out").read_text(errors="replace")
    summary = np.array(
        [x.split()[:11] for x in text.split("Summary: dataframe\n")[1].splitlines()[1:51]], float
    )
    mating = [x for x in rows("out/abundance.csv") if x["group"] == "mature_males_at_mating"]
    males = [x for x in rows("out/recruitment.csv") if x["sex"] == "male"]
    assert [float(x["biomass_se_t"]) / float(x["biomass_t"]) for x in mating] == approx(
        summary[:, 3], rel=0.01
    )
    assert [float(x["recruits_se"]) / float(x["recruits"]) for x in males] == approx(
        summary[:, 10], rel=0.01
    )


def test_a_group_of_the_author_s_and_a_confidential_season(cli):
    settings = ("model.tables.groups.large={sex: male, from_length: 130}", "confidential=2020")
    options = [x for each in settings for x in ("--set", each)]
    assert (
        cli(
            "fit",
            EXAMPLES / "simulated-gmacs",
            "--at",
            "gmacs.par",
            *options,
            "--save-tables",
            "out",
        ).code
        == 0
    )
    assert len(list(Path("out").iterdir())) == 8
    large = next(
        x for x in rows("out/abundance.csv") if (x["group"], x["year"]) == ("large", "2025")
    )
    by_size = (
        x for x in rows("out/numbers.csv") if x["year"] == "2025" and float(x["size_mm"]) >= 130
    )
    assert float(large["numbers"]) == approx(sum(float(x["numbers"]) for x in by_size))
    assert {
        x["rate_per_year"]
        for x in rows("out/mortality.csv")
        if (x["kind"], x["year"]) == ("F", "2020")
    } == {""}
    assert {x["kind"] for x in rows("out/series_fits.csv") if x["year"] == "2020"} == {"index"}
    assert "not for publication" in large["not_for_publication"]


@pytest.mark.parametrize("example", ["simulated-two-sex", "simulated-catch-survey"])
def test_a_year_of_pulses(example):
    result = crabsafe.fit(EXAMPLES / example, starts=1)
    abundance = result.tables["abundance"].query("group == 'mature_males_at_mating'")
    assert list(abundance["biomass_t"]) == approx([float(row.mmb) for row in result.fit.population])
    assert list(abundance["biomass_se_t"]) == approx(
        [float(row.mmb_se) for row in result.fit.population], rel=1e-3
    )
