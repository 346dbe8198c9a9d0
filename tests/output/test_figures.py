"""A figure agrees with the finding, and its CSV file holds all that it draws."""

from math import exp, log, sqrt

import pytest
from matplotlib.figure import Figure as Canvas
from pytest import approx

import crabsafe
from crabsafe.output.figures import style
from crabsafe.output.figures.finish import finish_years
from crabsafe.output.figures.points import UNNAMED
from crabsafe.output.writer import figures_in

from helpers import EXAMPLES, ROOT, rows

CASE = ROOT / "tests/cases/figure-survey-against-mating"


def points(figure):
    """By panel and series: the y at each x."""
    found = {}
    for row in style.rendered(figure).plotted:
        found.setdefault(row["panel"], {}).setdefault(row["series"], {})[row["x"]] = row["y"]
    return found


def biomass(stock, **options):
    return points(figures_in(crabsafe.ofl(stock, **options).presentation.view.blocks)[0])


def at_mating(survey, catch):
    return (survey * exp(-0.18 * 3 / 12) - catch) * exp(-0.18 * 5 / 12)


@pytest.mark.slow
def test_an_overfished_stock_is_drawn_below_its_msst(case):
    case(CASE.name, "report . -o c.qmd")
    drawn = rows("c-parts/figures/fig-biomass.csv")
    found = {(x["panel"], x["series"], x["x"][:4]): float(x["y"]) for x in drawn}
    assert found["At mating", "MMB at mating", "2024"] == approx(at_mating(2250, 100))  # 1,903
    assert found["At mating", "B_MSY", ""] == approx(at_mating(5000, 400))
    assert found["At mating", "MSST", ""] == approx(at_mating(5000, 400) / 2)  # 2,032
    assert found["At the survey", "Survey", "2024"] == 2250
    high = 2250 * exp(1.96 * sqrt(log(1.04)))
    assert found["At the survey", "Survey, 95% interval, high", "2024"] == approx(high)
    assert not {"B_MSY", "MSST"} & {x["series"] for x in drawn if x["panel"] == "At the survey"}


@pytest.mark.parametrize(
    "settings", [{"survey.smoothing": "random-effects"}, {"ofl.bmsy_at": "survey"}]
)
def test_what_stands_against_the_lines_is_what_was_judged(settings):
    status = crabsafe.ofl(CASE, set=settings).status
    (panel,) = (x for x in biomass(CASE, set=settings).values() if "MSST" in x)
    assert set(panel) == {"MMB at mating", "Projected", "B_MSY", "MSST"}
    assert (panel["MMB at mating"][2024], panel["Projected"][2025]) == (status.last_mmb, status.mmb)


def test_one_survey_with_no_past_is_not_drawn_against_the_lines():
    alone = {"survey.mmb.exclude": "2018-2024", "ofl.bmsy_years": None, "ofl.bmsy": "7500 t"}
    (panel,) = (x for x in biomass(CASE, set=alone).values() if "MSST" in x)
    assert set(panel) == {"Projected", "B_MSY", "MSST"}


def test_a_confidential_catch_leaves_a_gap_at_mating():
    assert 2023 not in biomass(CASE, set={"confidential": 2023})["At mating"]["MMB at mating"]


def test_a_series_that_is_already_at_mating_has_one_panel():
    (panel,) = biomass("aigkc-east").values()
    assert panel["Survey"][2007] == 19_997  # as printed
    assert list(panel["B_MSY"].values()) == approx([28_649], abs=1)


def test_a_single_year_has_a_short_axis():
    axes = Canvas().subplots()
    axes.plot([2025], [61_040], "o")
    finish_years(axes, ())
    assert axes.get_xlim() == (2023, 2027)


def assert_all_named(result):
    figures = figures_in(result.presentation.view.blocks)
    assert figures
    for figure in (x for x in figures if not x.data):
        names = {row["series"] for row in style.rendered(figure).plotted}
        assert names and not any(name.startswith(UNNAMED) for name in names), figure.name


@pytest.mark.slow
def test_every_series_of_a_models_chapter_is_named():
    stock = EXAMPLES / "simulated-gmacs"
    other = crabsafe.load(stock, overrides={"natural_mortality": 0.25})
    checks = {"peels": 2, "hindcast": 2, "jitter": 2, "profile": "ofl"}
    result = crabsafe.report(
        stock, set={"projection.draws": 10}, compare=other, bridge=other, **checks
    )
    assert_all_named(result)
    tidy = {x.name: x.data[0] for x in figures_in(result.presentation.view.blocks) if x.data}
    assert tidy["abundance"]["numbers_low"] < tidy["abundance"]["numbers"]
    assert tidy["recruitment"]["recruits_high"] > tidy["recruitment"]["recruits"]
    assert tidy["mean-sizes"]["mean_low_mm"] < tidy["mean-sizes"]["mean_observed_mm"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "stock", "options"),
    [
        ("report", "aigkc", {}),
        ("report", "pirkc", {"scenario": "random-effects"}),
        ("sensitivity", "pigkc", {}),
        ("diagnose", EXAMPLES / "simulated-gmacs", {"self_test": 2, "francis": True}),
        ("mcmc", EXAMPLES / "simulated-catch-survey", {"draws": 20, "warmup": 20, "chains": 2}),
    ],
)
def test_every_series_of_the_other_figures_is_named(command, stock, options):
    assert_all_named(getattr(crabsafe, command)(stock, **options))


def test_a_name_that_the_legend_cuts_is_whole_in_the_file():
    name = "pots_of_the_western_winter_fishery"
    pots = {"file": "catch.csv", "column": "landed", "unit": "kg", "handling_mortality": 0.2}
    blocks = crabsafe.ofl(CASE, set={f"catch.bycatch.{name}": pots}).presentation.view.blocks
    (panel,) = points(next(x for x in figures_in(blocks) if x.name == "bycatch")).values()
    assert panel[name][2024] == approx(0.2 * 0.1)
