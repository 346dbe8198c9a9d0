"""What scripts can rely on, as facts that `contract.txt` pins.

`python tests/interface.py` adds the facts that are new to that file. It never removes one.
"""

import dataclasses
import inspect
import tempfile
from collections import defaultdict
from collections.abc import Mapping
from contextlib import chdir
from pathlib import Path

import typer.main

import crabsafe
from crabsafe.cli.main import app

from helpers import EXAMPLES, ROOT

CONTRACT = ROOT / "tests/contract.txt"
MODEL = ROOT / "tests/format1/length-based.yaml"
GMACS, RECORDS = EXAMPLES / "simulated-gmacs", EXAMPLES / "prepare/simulated"
AT_PAR = {"at": "gmacs.par"}


def _import_into():
    crabsafe.import_model(GMACS, "before")
    catches = Path("before/Pot_retained_catch.csv")
    catches.write_text("".join(catches.read_text().splitlines(keepends=True)[:-1]))
    return crabsafe.import_model(GMACS, into="before", overwrite=True)


# Each command, with each kind of input that gives it other keys.
CALLS = {
    "ofl tier-5": lambda: crabsafe.ofl("aigkc"),
    "ofl tier-4": lambda: crabsafe.ofl("pibkc"),
    "ofl smoother": lambda: crabsafe.ofl("pirkc", scenario="random-effects"),
    "ofl hauls": lambda: crabsafe.ofl(EXAMPLES / "made-up-survey"),
    "ofl scenarios": lambda: crabsafe.ofl("pigkc", all_scenarios=True),
    "ofl parts": lambda: crabsafe.ofl(EXAMPLES / "two-areas"),
    "ofl adopted": lambda: crabsafe.ofl(EXAMPLES / "off-year"),
    "bootstrap": lambda: crabsafe.bootstrap("aigkc", draws=99),
    "list": crabsafe.list_stocks,
    "check": lambda: crabsafe.check("aigkc"),
    "init": lambda: crabsafe.init("started"),
    "advance": lambda: crabsafe.advance("aigkc", "advanced"),
    "verify": lambda: crabsafe.verify("pigkc"),
    "compare": lambda: crabsafe.compare("aigkc:2011-12", "aigkc"),
    "sensitivity": lambda: crabsafe.sensitivity("aigkc", vary="abc.buffer=0.1"),
    "sensitivity rows": lambda: crabsafe.sensitivity("aigkc", rows=True),
    "tac": lambda: crabsafe.tac(EXAMPLES / "tac/bristol-bay.yaml"),
    "survey": lambda: crabsafe.survey(EXAMPLES / "made-up-survey"),
    "observer": lambda: crabsafe.observer(EXAMPLES / "made-up-pots/observer.yaml"),
    "cpue": lambda: crabsafe.cpue(EXAMPLES / "made-up-pots/cpue.yaml"),
    "prepare": lambda: crabsafe.prepare(RECORDS, check=True),
    "survey prepared": lambda: crabsafe.survey(RECORDS),
    "observer prepared": lambda: crabsafe.observer(RECORDS),
    "cpue prepared": lambda: crabsafe.cpue(RECORDS),
    "fit": lambda: crabsafe.fit(GMACS, starts=1),
    "mcmc": lambda: crabsafe.mcmc(MODEL, draws=20, warmup=20, chains=1),
    "diagnose smoother": lambda: crabsafe.diagnose("pirkc", scenario="random-effects"),
    "diagnose model": lambda: crabsafe.diagnose(
        GMACS,
        peels=1,
        jitter=1,
        hindcast=2,
        self_test=1,
        profile="mmb",
        francis=True,
        all=True,
        jobs=1,
    ),
    "simulate": lambda: crabsafe.simulate(MODEL, "simulated", no_fit=True),
    "project": lambda: crabsafe.project(GMACS, draws=9, **AT_PAR),
    "evaluate": lambda: crabsafe.evaluate(GMACS, years=2, replicates=2, **AT_PAR),
    "equilibrium": lambda: crabsafe.equilibrium(GMACS, **AT_PAR),
    "verify gmacs": lambda: crabsafe.verify(GMACS),
    "import": lambda: crabsafe.import_model(GMACS, "imported"),
    "import into": _import_into,
    "export": lambda: crabsafe.export(GMACS, output="exported"),
}


def flags():
    """Each flag and argument of each command: how many values it takes, and its default."""
    facts = {}
    for name, command in typer.main.get_command(app).commands.items():
        facts[f"command {name}"] = own = set()
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        for each in command.params:
            values = 0 if getattr(each, "is_flag", False) else each.nargs
            takes = f"({values}{'+' if each.multiple else ''})"
            default = "" if each.default is None else f"={each.default}"
            spellings = [arguments.index(each)] if each in arguments else each.opts
            own |= {f"{spelling}{takes}{default}" for spelling in spellings}
    return facts


def keywords():
    """Each keyword of each function, with its default, and the places of those that have one."""
    facts = {}
    for name in crabsafe.__all__:
        if inspect.isfunction(function := getattr(crabsafe, name)):
            facts[f"function {name}"] = own = set()
            for place, each in enumerate(inspect.signature(function).parameters.values()):
                own.add(each.name + ("" if each.default is each.empty else f"={each.default}"))
                if each.kind is each.POSITIONAL_OR_KEYWORD:
                    own.add(f"{place}:{each.name}")
    return facts


def _json_keys(value, path=""):
    if isinstance(value, list):
        return set().union(*(_json_keys(item, path) for item in value))
    # A weight is always in lb and t, and a stock's files are its own.
    whole = not isinstance(value, dict) or set(value) == {"lb", "t"}
    if whole or path.endswith(".provenance.inputs"):
        return {path.lstrip(".").replace(" ", "_")}
    return set().union(*(_json_keys(item, f"{path}.{key}") for key, item in value.items()))


def _types(value, facts, seen):
    """The import path and fields of each type that a script can reach. Specs have their schema."""
    if id(value) in seen or hasattr(type(value), "model_fields"):
        return
    seen[id(value)] = value
    kind, parts = type(value), []
    if kind.__module__.startswith("crabsafe."):
        names = getattr(value, "_fields", ())
        if dataclasses.is_dataclass(value):
            names = [each.name for each in dataclasses.fields(value)]
        names = [name for name in names if not name.startswith("_")]
        facts[f"type {kind.__module__}.{kind.__name__}"] |= set(names)
        parts = [getattr(value, name) for name in names if name != "fits"]
    elif isinstance(value, Mapping):
        parts = value.values()
    elif isinstance(value, list | tuple):
        parts = value
    for part in parts:
        _types(part, facts, seen)


def results(call):
    """A call's JSON keys and CSV columns, and the types that it returns."""
    result, facts = CALLS[call](), defaultdict(set)
    facts[f"json {call}"] = _json_keys(result.to_dict())
    facts[f"csv {call}"] = {str(name).replace(" ", "_") for name in result.to_frame()}
    _types([result, getattr(result, "data", None)], facts, {})
    return facts


def pinned():
    lines = CONTRACT.read_text(encoding="utf-8").splitlines()
    pairs = (line.partition(" |") for line in lines)
    return {subject: set(facts.split()) for subject, _, facts in pairs}


if __name__ == "__main__":
    contract = defaultdict(set, pinned())
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for found in (flags(), keywords(), *map(results, CALLS)):
            for subject, facts in found.items():
                contract[subject] |= facts
    lines = (" ".join([subject, "|", *sorted(contract[subject])]) for subject in sorted(contract))
    CONTRACT.write_text("\n".join(lines) + "\n", encoding="utf-8")
