"""What users' scripts and files rely on. Add to these lists freely; never remove or rename."""

from importlib import import_module
from math import exp
from pkgutil import resolve_name

import pytest
import typer.main
from pytest import approx

import crabsafe
from crabsafe.cli.main import app

import interface
from helpers import EXAMPLES, ROOT, assess

FROZEN = ROOT / "tests/format1"
TIER_4, TIER_5, MODEL = (
    FROZEN / f"{m}.yaml" for m in ("survey-biomass", "average-catch", "catch-survey")
)
POTS = EXAMPLES / "made-up-pots"
# In the models every crab weighs 1 kg, and only M and one season's F act on them.
MODEL_OFL = ((100 * exp(-0.2) + 1000) * exp(-0.3) + 1000) * (1 - exp(-0.2))


@pytest.mark.parametrize(
    ("method", "ofl"),
    [
        ("average-catch", 1.08 * 150 + 0.04),
        ("biomass-times-m", (400 - 70) / 1.1 * 1.2 + 80),
        ("survey-biomass", 2500 * exp(-0.05) * (1 - exp(-0.2))),
        ("length-based", MODEL_OFL),
        ("catch-survey", MODEL_OFL),
        ("sum-of-parts", 1.08 * (150 + 200) + 2 * 0.04),
        ("adopted", 250),
    ],
)
def test_a_format_1_spec_of_each_method(method, ofl):
    assert assess(FROZEN / f"{method}.yaml").ofl == approx(ofl)


def test_a_format_1_saved_fit(cli):
    run = cli("ofl", MODEL, "--fit", FROZEN / "fit.json", "--starts", 1, "--format", "json")
    assert (run.json["fit"]["optima"][0]["starts"], run.err) == (8, "")


OFL_KEYS = {
    "": "stock scenario name season tier method ofl retained_ofl abc max_abc status biomass performance catches exploitation level_c_rules ofl_by_fleet fleets fit smoother terms steps notes not_for_publication warnings provenance named_warnings basis",
    "ofl": "lb t",
    "status": "level mmb bmsy msst ratio f_msy f_ofl overfished missing",
    "biomass": "year estimate low high observed cv",
    "performance": "season year msst mmb tac retained total_catch ofl abc overfishing ofl_covers note confidential above_abc missing",
    "steps": "key label value formula numbers",
    "provenance": "version seed spec overrides inputs",
}
FIT_KEYS = OFL_KEYS | {
    "fit": "fitted objective components max_gradient converged at_bounds positive_definite poorly_identified optima failed_starts estimates parameters population posterior"
}
LIMITS = "ofl_lb ofl_t abc_lb abc_t"
RESULTS = [
    (
        ["ofl", TIER_4],
        OFL_KEYS
        | {
            "terms": "name symbol label values left_out mean sem cv n",
            "catches": "season retained bycatch_mortality total_catch bycatch_ratio",
            "exploitation": "season mmb_at_fishery mmb_at_mating mature_rate legal_rate",
        },
        f"stock scenario season current msst_lb msst_t mmb_lb mmb_t tac_lb tac_t retained_lb retained_t total_catch_lb total_catch_t {LIMITS} retained_ofl_lb retained_ofl_t max_abc_lb max_abc_t bmsy_lb bmsy_t tier level f_ofl overfished overfishing confidential",
    ),
    (["fit", MODEL], FIT_KEYS, "stock scenario name value se bound"),
    (["mcmc", MODEL, "--draws", 20], FIT_KEYS, "stock scenario name median low high r_hat ess"),
    (
        ["bootstrap", TIER_5, "--draws", 99],
        {
            "": "stock scenario draws seed ofl max_abc abc mean sd cv quantiles method warnings provenance",
            "quantiles": "0.025 0.05 0.25 0.49 0.5 0.75 0.95 0.975",
        },
        "stock scenario draws seed ofl_lb ofl_t max_abc_lb max_abc_t abc_lb abc_t mean_lb mean_t sd_lb sd_t q0.025_lb q0.025_t q0.05_lb q0.05_t q0.25_lb q0.25_t q0.49_lb q0.49_t q0.5_lb q0.5_t q0.75_lb q0.75_t q0.95_lb q0.95_t q0.975_lb q0.975_t cv",
    ),
    (
        ["list"],
        {"": "stock name season method tier scenarios folder"},
        "stock name season method tier scenarios folder",
    ),
    (
        ["check", TIER_5],
        {"": "stock spec scenarios", "scenarios": "scenario files warnings"},
        "stock scenario warnings",
    ),
    (
        ["verify", TIER_5],
        {
            "": "stock passed figures",
            "figures": "quantity label scenario printed computed units_agree outcome reason",
        },
        "stock quantity label scenario printed computed units_agree outcome reason computed_lb computed_t",
    ),
    (
        ["compare", TIER_5, "retained"],
        {
            "": "a b change settings data bridge",
            "a": "stock scenario ofl abc",
            "settings": "key old new",
            "bridge": "label ofl change abc",
        },
        "step ofl_lb ofl_t change_lb change_t abc_lb abc_t",
    ),
    (
        ["sensitivity", TIER_5],
        {
            "": "stock scenario ofl abc runs provenance",
            "runs": "key value ofl abc change level problem confidential",
        },
        f"stock scenario key value {LIMITS} change level problem",
    ),
    (
        ["diagnose", TIER_4, "--peels", 1],
        {
            "": "stock scenario retrospective jitter profile self_test francis residuals",
            "retrospective": "mohns_rho failed peels",
        },
        "stock scenario check replicate converged year difference mmb_lb mmb_t",
    ),
    (
        ["verify", EXAMPLES / "simulated-gmacs"],
        {
            "": "stock passed figures gmacs_version faults",
            "figures": "quantity label scenario printed computed units_agree outcome reason",
            "faults": "name description ofl ofl_change objective_change",
        },
        "stock quantity label scenario printed computed units_agree outcome reason",
    ),
    (
        ["project", EXAMPLES / "simulated-gmacs", "--at", "gmacs.par", "--draws", 9],
        {
            "": "stock scenario uncertainty draws recruitment bmsy msst approaching_overfished rebuilding strategies notes warnings provenance",
            "rebuilding": "needed tmin generation_time tmax horizon",
            "strategies": "name f year_rebuilt approaching_overfished years",
        },
        "stock scenario strategy season",
    ),
    (
        ["tac", EXAMPLES / "tac/bristol-bay.yaml"],
        {
            "": "stock scenario inputs closed closed_by rate limits binding tac abc expected_bycatch warnings provenance"
        },
        "stock scenario season rate binding tac_lb tac_t abc_lb abc_t",
    ),
    (
        ["survey", EXAMPLES / "made-up-survey"],
        {
            "": "estimates means midpoints warnings provenance",
            "estimates": "year group hauls biomass cv numbers numbers_cv numbers_at_length numbers_at_length_cv",
        },
        "year group hauls biomass_lb biomass_t cv numbers numbers_cv",
    ),
    (
        ["observer", POTS / "observer.yaml"],
        {"years": "year pot_lifts categories bycatch mortality"},
        "year pot_lifts bycatch_lb bycatch_t mortality_lb mortality_t",
    ),
    (
        ["cpue", POTS / "cpue.yaml"],
        {"": "years warnings provenance"},
        "year pots pots_left_out cpue cv pot_lifts fishing_power standardized_effort standardized_cpue",
    ),
]


@pytest.mark.parametrize(
    ("command", "keys", "columns"), RESULTS, ids=[row[0][0] for row in RESULTS]
)
def test_json_keys_and_csv_columns(cli, command, keys, columns):
    result = cli(*command, "--format", "json").json
    for key, names in keys.items():
        part = result[key] if key else result
        assert set(names.split()) <= set(part[0] if isinstance(part, list) else part)
    header = cli(*command, "--format", "csv").out.partition("\n")[0].split(",")
    assert header[: len(columns.split())] == columns.split()


def test_what_does_not_apply_is_null(cli):
    result = cli("ofl", TIER_5, "--format", "json").json
    assert [result[key] for key in ("scenario", "status", "biomass", "fit")] == [None] * 4
    assert len(cli("ofl", TIER_5, TIER_4, "--format", "json").json) == 2


@pytest.mark.parametrize(
    ("code", "command"),
    [
        (0, ["verify", TIER_5]),
        (1, ["verify", TIER_5, "--set", "catch.retained.unit=kg"]),
        (2, ["ofl", "no-such-stock"]),
        (2, ["ofl", TIER_5, "--format", "xml"]),
        (2, ["fit", TIER_5]),
        (2, ["no-such-command"]),
    ],
)
def test_exit_codes(cli, code, command):
    assert cli(*command).code == code


@pytest.mark.parametrize("facts", [interface.flags, interface.keywords])
def test_every_flag_and_keyword(facts):
    kind = "command" if facts is interface.flags else "function"
    pinned = {name: each for name, each in interface.pinned().items() if name.startswith(kind)}
    assert facts() == pinned, "Restore what is lost. Pin what is new: python tests/interface.py"


@pytest.mark.slow
@pytest.mark.parametrize("call", interface.CALLS)
def test_every_json_key_csv_column_and_type(call):
    pinned = interface.pinned()
    found = interface.results(call)
    lost = {name: pinned[name] - facts for name, facts in found.items() if name in pinned}
    assert {f"json {call}", f"csv {call}"} <= set(lost)
    assert {name: facts for name, facts in lost.items() if facts} == {}


def test_every_type_keeps_its_import_path():
    paths = [name.removeprefix("type ") for name in interface.pinned() if name.startswith("type")]
    assert all(isinstance(resolve_name(path), type) for path in paths)


def test_every_command_has_an_example():
    commands = typer.main.get_command(app).commands
    assert [name for name, command in commands.items() if "Example" not in command.help] == []


def test_bad_input_raises_the_released_error():
    with pytest.raises(crabsafe.InputError):
        crabsafe.load("no-such-stock")


@pytest.mark.parametrize(
    ("module", "names"),
    [
        (
            "assessment",
            "Withheld Step Term Status Estimate CatchYear Exploitation Performance Basis Distribution Sampling Options Assessment",
        ),
        ("fits", "Peak Estimated PopulationYear SeriesFit LengthsFit Marginal Posterior FitReport"),
        ("stock", "Provenance Stock"),
        ("series", "Series Lengths Hauls"),
        ("units", "Weight Unit"),
        ("methods.bootstrap", "Bootstrap"),
        ("estimates", "Estimated Residuals Stratum IndexFit SmootherFit"),
        ("api", "load assess bootstrap"),
        ("inputs.schema.average_catch", "AverageCatchSpec"),
        ("inputs.schema.model", "Fleet"),
        ("inputs.schema.model", "Sex"),
        ("inputs.schema.saved_fit", "SavedFit"),
        ("inputs.schema.values", "Figure"),
    ],
)
def test_the_types_of_results_keep_their_import_paths(module, names):
    assert set(names.split()) <= set(dir(import_module(f"crabsafe.{module}")))
