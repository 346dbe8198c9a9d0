"""A stock's CSV files, brought up to date from its raw records."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from crabsafe.analyses.sources import OpenSpec
from crabsafe.cautions import Caution
from crabsafe.errors import InputError, SpecError
from crabsafe.inputs.files import Files, refuse_inputs
from crabsafe.inputs.spec.scenarios import lookup
from crabsafe.inputs.spec.schema.base import Source, walk
from crabsafe.inputs.spec.schema.prepare import Prepare, Step
from crabsafe.inputs.spec.validation import Origin
from crabsafe.inputs.tables.prepared import Recipe, hidden_copy
from crabsafe.inputs.tables.updates import Update, update_stamped
from crabsafe.preparation.cpue import cpue
from crabsafe.preparation.groundfish import groundfish
from crabsafe.preparation.made import made_table
from crabsafe.preparation.maturity import maturity
from crabsafe.preparation.observer import observer
from crabsafe.preparation.screen import screen_figures
from crabsafe.preparation.survey import survey
from crabsafe.preparation.tables import Run
from crabsafe.seasons import span

STEPS: dict[str, Callable[[Run, Any], None]] = {
    "survey": survey,
    "maturity": maturity,
    "observer": observer,
    "cpue": cpue,
    "groundfish": groundfish,
}
_NEED_STATISTICS = ("maturity", "cpue")


@dataclass(frozen=True)
class Prepared:
    run: Run
    updates: list[Update]
    confidential: list[int]  # the seasons of too few vessels, in those files

    @property
    def files(self) -> dict[str, bytes]:
        return {each.file: each.content for each in self.updates if each.content}


def steps_in(source: OpenSpec, names: Sequence[str]) -> list[str]:
    """Those of these steps that the spec has."""
    settings = source.file.settings(source.scenario, source.overrides)
    return [name for name in names if lookup(settings, f"prepare.{name}")]


def with_records(source: OpenSpec) -> dict[str, OpenSpec]:
    """Its parts that have a `prepare` block, by name; and itself, under no name, if it has one."""
    every = {"": source, **source.parts()}
    found = {
        x: y for x, y in every.items() if "prepare" in y.file.settings(y.scenario, y.overrides)
    }
    if not found and len(every) > 1:
        raise InputError(
            f"Neither {source.file.path} nor its parts have a 'prepare' block. Add one."
        )
    return found or every


@contextmanager
def _placed(source: OpenSpec, run: Run) -> Iterator[None]:
    """Give each key of an error or a warning its line in the spec."""
    place = Origin(source.file.document, source.scenario, source.overrides).place
    try:
        yield
    except SpecError as error:
        raise InputError(f"{place(error.key)}: {error.message}") from None
    run.files.warnings[:] = [
        each.changed(where=place(each.key)) if each.key and not each.where else each
        for each in run.files.warnings
    ]


def _run_step(run: Run, name: str, spec: Step) -> None:
    """Whatever figures it makes are screened."""
    warned = len(run.files.warnings)
    STEPS[name](run, spec)
    tables = [table for key, table in run.tables.items() if key.partition(".")[0] == name]
    files = [block.file for _, block in walk(spec) if isinstance(block, Source)]
    run.files.warnings += screen_figures(name, tables, files, run.files.warnings[warned:])


def run_steps(source: OpenSpec, names: Sequence[str], tell: Callable[[str, int, int], None]) -> Run:
    spec = source.block("prepare", Prepare)
    run = Run(source.files(), spec.fewest_vessels)
    with _placed(source, run):
        for done, name in enumerate(names):
            tell("Preparing", done, len(names))
            if name in _NEED_STATISTICS and not find_spec("statsmodels"):
                raise SpecError(f"prepare.{name}", "this needs statsmodels. Install it with pip.")
            run.log.step = name
            _run_step(run, name, getattr(spec, name))
    tell("Preparing", len(names), len(names))
    return run


def prepare(source: OpenSpec, tell: Callable[[str, int, int], None]) -> Prepared:
    """Nothing is written here."""
    spec, folder = source.block("prepare", Prepare), source.file.path.parent
    if not spec.write:
        raise InputError(
            f"{source.file.path}: prepare.write names no file. Add one, or see a step's tables "
            "with 'crabsafe survey', 'observer' or 'cpue'."
        )
    run = run_steps(source, steps_in(source, list(STEPS)), tell)
    recipe = Recipe(
        source.file.settings(source.scenario, source.overrides), source.file.document.data
    )
    own = Files([folder])
    updates, confidential = [], set[int]()
    with _placed(source, run):
        for i, made in enumerate(spec.write):
            refuse_inputs(Path(folder, made.file), run.files.paths.values())
            table = made_table(run, made, f"prepare.write.{i}", recipe)
            settings, usual = recipe.digest(made.file), recipe.usual(made.file)
            updates.append(update_stamped(own, made.file, table, settings, usual))
            run.files.warnings += hidden_copy(run.files, made.file)
            if settings != usual:
                finding = f"{made.file} is the stock's own file, and gets other settings here."
                advice = "Give this scenario a file of its own, or prepare the stock again after."
                run.warn("other-settings", f"write.{i}", finding, advice=advice)
            confidential |= table.confidential
            run.files.warnings += _cautions(updates[-1], folder)
    run.files.warnings += own.warnings
    return Prepared(run, updates, sorted(confidential))


def _cautions(update: Update, folder: Path) -> Iterator[Caution]:
    def years(rows: list[str]) -> list[int]:
        return [int(row.split()[0]) for row in rows]

    if typed := years(update.disputed):
        yield Caution(
            "typed-by-hand",
            f"the row of {span(typed)} was typed by hand and is kept, though the records give "
            "another value.",
            where=update.places[update.disputed[0]],
            years=typed,
            advice="To take theirs, delete the row.",
        )
    if lost := years(update.orphaned):
        message = f"the records no longer give {span(lost)}, whose row is kept as it was."
        yield Caution("unused-rows", message, where=str(folder / update.file), years=lost)
