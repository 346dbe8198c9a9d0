"""`import`, and `verify` for a GMACS model."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from crabsafe.cautions import Caution
from crabsafe.cli.options import with_options
from crabsafe.errors import InputError

if TYPE_CHECKING:
    from crabsafe.cli.run import Run
    from crabsafe.inputs.loading import SpecFile
    from crabsafe.output.blocks import Result


@with_options("weight_unit", "gmacs_version", "at", "quiet")
def import_model(
    run: "Run",
    folder: Annotated[str, typer.Argument(help="A folder with a gmacs.dat.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The new folder.")],
) -> None:
    """Turn a GMACS model into a stock: a spec in words, and CSV files.

    The values of --at become the start values.

    \b
    Example:
      crabsafe import examples/simulated-gmacs -o my-stock
    """
    from crabsafe import methods
    from crabsafe.output.files import write_folder
    from crabsafe.output.imported import imported_folder

    spec = run.open(folder)
    if not spec.folder:
        raise InputError(f"{spec.path} is a spec already. To copy it, use 'crabsafe init --from'.")
    stock = spec.as_yaml().load()
    run.warn(methods.check(stock))
    write_folder(output, imported_folder(stock, spec.folder.tables))
    run.tell(f"Wrote {output}. Read its README.md, then run: crabsafe fit {output}")


def verify_model(run: "Run", spec: "SpecFile") -> "Result":
    from crabsafe.output.tables.gmacs import comparison_result
    from crabsafe.review.gmacs import compare, stored_run

    spec, report = stored_run(spec)
    result = run.assess_quietly(run.load(spec)[0])
    run.warn(result.stock.warnings, result.stock)
    assert spec.folder
    found = compare(result, spec.folder, report)
    if not found.passed and not run.gmacs_version and (version := _matching_version(run, spec)):
        message = f"The output agrees with --gmacs-version {version}, whatever its first line says."
        run.warn([Caution("gmacs-version", message)])
    return comparison_result(result, found)


def _matching_version(run: "Run", spec: "SpecFile") -> str | None:
    """Working builds of GMACS often keep an older number."""
    from crabsafe.review.gmacs import ARITHMETICS, compare, stored_run

    for version in ARITHMETICS:
        trial = replace(run, gmacs_version=version)
        with suppress(InputError):
            other, report = stored_run(trial.open(spec.path))
            if (
                other.folder
                and compare(trial.assess_quietly(trial.load(other)[0]), other.folder, report).passed
            ):
                return version
    return None
