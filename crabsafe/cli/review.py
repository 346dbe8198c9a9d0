"""`verify`, `compare` and `sensitivity`."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from crabsafe.cli.gmacs import verify_model
from crabsafe.cli.options import METHOD, RESULT, SPEC, MaybeStock, Stock, with_options
from crabsafe.errors import InputError, NotConvergedError

if TYPE_CHECKING:
    from crabsafe.assessment import Assessment
    from crabsafe.cli.run import Run
    from crabsafe.inputs.loading import SpecFile

Side = Annotated[str, typer.Argument(help="STOCK, STOCK:SCENARIO, or a scenario's name.")]


@with_options(*SPEC, *RESULT, *METHOD)
def verify(run: "Run", stock: MaybeStock = None) -> None:
    """Hold a report's printed figures against the computation.

    For a GMACS folder, those of its Gmacsall.out. Exits 1 on a difference that the spec does not
    explain. With no STOCK: the stock in this folder, else every stock found.

    \b
    Example:
      crabsafe verify pirkc
    """
    from crabsafe.output.blocks import combine
    from crabsafe.output.tables.verify import verify_result
    from crabsafe.review import verify as review
    from crabsafe.review.disclosure import protected

    results, cited = [], []
    for spec in run.open_default(stock):
        if spec.folder:
            results.append(verify_model(run, spec))
            run.failed |= not results[-1].json["passed"]
            continue

        def assess(
            scenario: str | None, overrides: Mapping[str, Any], spec: "SpecFile" = spec
        ) -> "Assessment":
            cited.append(run.assess_quietly(spec.load(scenario, {**overrides, **run.overrides})))
            return cited[-1]

        loaded = run.load(spec)[0]
        run.warn(loaded.warnings, loaded)
        results.append(verify_result(loaded, review.verify(loaded, assess)))
        run.failed |= not results[-1].json["passed"]
    # A figure that one scenario shows may be the cover that another needs.
    for alone, joint in zip(cited, protected(cited, run.assess_quietly), strict=True):
        run.restrict(joint.not_for_publication, joint.stock)
        if joint.hidden_years - alone.hidden_years:
            run.restrict("its scenarios together may reveal a confidential catch", joint.stock)
    run.emit(combine(results))


@with_options(*SPEC, *RESULT, "plot", *METHOD)
def compare(
    run: "Run",
    a: Side,
    b: Side,
    stock: Annotated[
        str | None, typer.Option("--stock", metavar="STOCK", help="The stock of scenarios A and B.")
    ] = None,
    each: Annotated[
        bool, typer.Option("--each", help="Take a step for each series and each setting.")
    ] = False,
) -> None:
    """What changed from A to B, and each change's part in the OFL.

    \b
    Examples:
      crabsafe compare last-year/ this-year/
      crabsafe compare aigkc:2011-12 aigkc --plot bridge.png
      crabsafe compare base from-survey --stock pirkc
    """
    from crabsafe.output.tables.compare import compare_result
    from crabsafe.review import compare as review

    others = [stock or "", a, b, a.rpartition(":")[0], b.rpartition(":")[0], str(Path())]
    sides = (run.side(text, others) for text in (a, b))
    first, second = (run.assess(spec.load(scenario, run.overrides)) for spec, scenario in sides)
    run.emit(compare_result(review.compare(first, second, run.assess_quietly, each)))


@with_options(*SPEC, *RESULT, "plot", *METHOD)
def sensitivity(
    run: "Run",
    stock: Stock,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=V1,V2", help="A key of the spec, and its values. Repeatable."),
    ] = None,
) -> None:
    """The OFL as one setting at a time is changed.

    With no --vary: handling mortalities halved and doubled, M 25% lower and higher, each half of
    the reference years, and each of those years left out.

    \b
    Examples:
      crabsafe sensitivity aigkc --plot sensitivity.png
      crabsafe sensitivity pirkc --vary ofl.bmsy_years=1991-2013,2000-2015
    """
    from crabsafe.cli.console import progress_bars
    from crabsafe.output.tables.sensitivity import sensitivity_result
    from crabsafe.review import sensitivity as review
    from crabsafe.review.disclosure import Ledger

    spec = run.open(stock)
    chosen = [variant for text in vary or () for variant in review.parse_variants(text)]
    base = run.assess(run.load(spec)[0])
    if base.ofl is None:
        raise NotConvergedError("The fit did not converge. Run 'crabsafe fit' to see why.")
    if not (variants := chosen or list(review.usual_variants(base))):
        raise InputError("This stock has none of the usual settings to vary. Name one with --vary.")

    def assess(overrides: Mapping[str, Any]) -> "Assessment":
        run.protect(spec, overrides)
        return run.assess_quietly(spec.load(run.scenario, {**run.overrides, **overrides}))

    responses, ledger = [], Ledger(base)
    with progress_bars(run.quiet) as progress:
        for variant in variants:
            responses.append(review.respond(base, variant, assess, bool(chosen), ledger))
            progress("Runs", len(responses), len(variants))
    run.emit(sensitivity_result(base, responses))
