"""`--search`: its moves, and what it reports."""

import numpy as np
import pytest

import crabsafe
from crabsafe.models.estimation.curvature import is_a_bowl
from crabsafe.models.estimation.descent import guide, guided
from crabsafe.models.estimation.fitting import Fit
from crabsafe.models.estimation.moves import moves
from crabsafe.models.estimation.objective import Objective
from crabsafe.models.estimation.optimize import optimize
from crabsafe.models.estimation.search import tried
from crabsafe.models.model import Model
from crabsafe.models.population.recruitment import recruit_numbers
from crabsafe.output.blocks import Table

from helpers import EXAMPLES, model_of

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(("least", "expected"), [(0.3, True), (0.0, False), (-0.05, False)])
def test_one_flat_or_falling_direction_among_many_is_found(least, expected):
    noise = np.random.default_rng(1)
    axes = np.linalg.qr(noise.standard_normal((200, 200)))[0]
    matrix = axes * np.r_[least, noise.uniform(0.5, 2, 199)] @ axes.T

    def bowl(x):
        return x @ matrix @ x / 2, matrix @ x

    assert is_a_bowl(bowl, np.zeros(200), np.ones(200, bool), np.eye(200)) is expected


def test_a_move_flips_the_recruits_of_each_year_alone():
    model = model_of("simulated-gmacs")
    x = model.parameters.start + 0.2 * np.sin(np.arange(len(model.parameters.start)))
    before = recruit_numbers(model.parameters.values(x), model)
    changes = [
        np.abs(np.log(recruit_numbers(model.parameters.values(moved), model) / before)) > 0.5
        for moved, _ in moves(model, x, 0 * x)
    ]
    years = {int(np.flatnonzero(x.any(axis=1))[0]) for x in changes if x.any(axis=1).sum() == 1}
    assert len(years) >= len(model.years) - 2


def test_a_move_leads_from_bristol_bay_s_accepted_fit_to_the_better_one(reference):
    """The two differ in one peak of the first year's numbers. A jitter first found -27,755.101."""
    model = Model(crabsafe.load(reference / "public/gmacs/bbrkc", at="gmacs.par"))
    objective = Objective.of(model)
    accepted = optimize(objective, model.parameters.start, phases=False)
    assert accepted.objective == pytest.approx(-27754.693, abs=0.001)
    peak = model.parameters.names.index("initial.log_numbers.male.8")
    alone = [x for x in moves(model, accepted.x, 0 * accepted.x) if x.held == peak]
    ((found, _),) = tried(objective, accepted, alone, 0)
    assert found == pytest.approx(-27755.101, abs=0.001)


def test_a_search_is_reported_and_saved_and_the_same_on_any_cores(cli):
    stock, options = EXAMPLES / "simulated-male", ("--search", "--starts", 1, "--format", "json")
    found = cli("fit", stock, *options, "--jobs", 2, "--save", "fit.json").json
    assert found["fit"] == cli("fit", stock, *options, "--jobs", 1).json["fit"]
    plain = cli("fit", stock, "--format", "json").json["fit"]
    assert found["fit"]["objective"] <= plain["objective"] + 1e-6
    assert found["fit"]["moves"] > 30
    assert any("does not prove" in note for note in found["notes"])
    again = cli("ofl", stock, "--fit", "fit.json", "--format", "json").json
    assert again["fit"]["moves"] == found["fit"]["moves"]


def test_the_range_of_ofls_stands_beside_the_ofl_and_in_the_chapter(reference, cli, tmp_path):
    """GMACS's optimum of snow crab and the best known are 1.6 apart, at 44,293.5 and 42,156 t."""
    folder, ends = reference / "public/gmacs/snow", []
    for at in (reference / "public/snow-optimum/best.pin", "gmacs.par"):
        model = Model(crabsafe.load(folder, at=at))
        ends.append(model.parameters.start)
    objective = Objective.of(Model(crabsafe.load(folder)))
    best = optimize(objective, ends[0], phases=False)
    other = guided(objective, ends[1], guide(best))
    saved = Fit(objective, best, [(best, 1), (other, 1)], 0, moves=100).saved()
    (tmp_path / "fit.json").write_text(saved.model_dump_json())
    found = cli("fit", folder, "--fit", "fit.json", "--format", "json").json
    assert any("only 1.61 worse has an OFL 5% higher" in text for text in found["warnings"])
    fit = found["fit"]
    span = [fit["ofl_range"][end]["t"] for end in ("low", "high")]
    assert span == pytest.approx([42156, 44293.5], rel=1e-4)
    apart = fit["optima"][1]
    assert "recruitment.male_logits[1996]" in [x["name"] for x in apart["parameters"]]
    assert next(iter(apart["differences"])) == "Trawl_Bycatch_discarded_female_lengths"
    chapter = crabsafe.report(folder, fit="fit.json", set="projection.draws=10")
    text = repr([x for x in chapter.presentation.view.blocks if isinstance(x, Table)])
    assert "42,156 to 44,29" in text and "separate each optimum from the best" in text
    assert "Mortality, immature female change in 2019" in text
