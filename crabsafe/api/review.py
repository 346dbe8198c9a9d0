"""`verify`, `compare` and `sensitivity`."""

import operator
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Unpack

from crabsafe import commands as c
from crabsafe.api.arguments import plain
from crabsafe.api.calls import answer_of, command, listed
from crabsafe.commands import Job, Option
from crabsafe.errors import InputError, NotConvergedError

if TYPE_CHECKING:
    from crabsafe.analyses import compare as comparing
    from crabsafe.analyses import sensitivity as varying
    from crabsafe.analyses.rests_on import RowInfluence
    from crabsafe.analyses.sources import OpenSpec, Overrides, StockLike
    from crabsafe.analyses.workspace import Workspace
    from crabsafe.api.results import Answer
    from crabsafe.assessment import Assessment
    from crabsafe.output.blocks import View


_Side = Annotated["StockLike", Option("STOCK", str, argument=True)]


@command(Job.REVIEW)
def verify(
    work: "Workspace", stock: c.Stocks = None, **shared: Unpack[c.Reports]
) -> "Answer[list[object]]":
    """Hold a report's printed figures against the computation.

    For a GMACS folder, those of its Gmacsall.out. Exits 1 on a difference that the spec does not
    explain. With no stock: the one in this folder, else every stock found.

    Examples:
        crabsafe verify pirkc
    """
    from crabsafe.analyses import verify as verifying
    from crabsafe.analyses.disclosure import protected
    from crabsafe.output.blocks import each_view
    from crabsafe.output.tables.verify import verify_view

    found: list[object] = []
    views: list[partial[View]] = []
    cited: list[Assessment] = []
    for source in work.open_default(listed(stock)):
        if source.file.folder:
            from crabsafe.analyses.verify_gmacs import verify_model
            from crabsafe.output.tables.gmacs import comparison_view

            result, agreement = verify_model(work, source)
            found.append(agreement)
            views.append(partial(comparison_view, result, agreement))
            continue
        loaded = source.load()
        work.warn(loaded.warnings, loaded)
        assess = partial(_assess_cited, work, source, cited)
        figures = verifying.verify(loaded, assess, partial(work.skips, source))
        found.append(figures)
        views.append(partial(verify_view, loaded, figures))
    # A figure that one scenario shows may be the cover that another needs.
    for alone, joint in zip(cited, protected(cited, work.assess_quietly), strict=True):
        work.restrict(joint.not_for_publication, joint.stock)
        if joint.hidden_years - alone.hidden_years:
            work.restrict("its scenarios together may reveal a confidential catch", joint.stock)
    answer = answer_of("Verification", found, each_view, operator.call, views)
    work.failed |= not all(each["passed"] for each in listed(answer.presentation.built.json))
    return answer


def _assess_cited(
    work: "Workspace",
    source: "OpenSpec",
    cited: "list[Assessment]",
    scenario: str | None,
    overrides: "Overrides",
) -> "Assessment":
    cited.append(work.assess_quietly(source.in_scenario(scenario).with_defaults(overrides).load()))
    return cited[-1]


@command(Job.REVIEW)
def compare(
    work: "Workspace",
    a: _Side,
    b: _Side,
    *,
    stock: c.Other = None,
    each: bool = False,
    **shared: Unpack[c.Plots],
) -> "Answer[comparing.Comparison]":
    """What changed from A to B, and each change's part in the OFL.

    Args:
        a: STOCK, STOCK:SCENARIO, or a scenario's name.
        b: The same.
        stock: The stock of scenarios A and B, if neither side names it.
        each: Take a step for each series and each setting.

    Examples:
        crabsafe compare last-year/ this-year/
        crabsafe compare aigkc:2011-12 aigkc --plot bridge.png
        crabsafe compare base from-survey --stock pirkc
    """
    from crabsafe.analyses import compare as comparing
    from crabsafe.output.tables.compare import compare_view

    before_colon = (side.rpartition(":")[0] for side in (a, b) if isinstance(side, str))
    owners = [stock, a, b, *before_colon, str(Path())]
    first, second = (work.assess(work.open_side(side, owners).load()) for side in (a, b))
    found = comparing.compare(first, second, work.assess_quietly, each)
    return answer_of("Comparison", found, compare_view, found)


@command(Job.REVIEW)
def sensitivity(
    work: "Workspace",
    stock: c.Stock = None,
    *,
    vary: Annotated[
        Mapping[str, Sequence[object]] | Sequence[str] | None, Option("KEY=V1,V2", list[str] | None)
    ] = None,
    rows: bool = False,
    **shared: Unpack[c.Plots],
) -> "Answer[list[varying.Response]] | Answer[list[RowInfluence]]":
    """The OFL as one setting, or one row of data, is changed.

    With none named: handling mortalities halved and doubled, M 25% lower and higher, each half of
    the reference years, and each of those years left out.

    Args:
        vary: A key of the spec, and its values. Repeatable.
        rows: List the numbers of the data that the OFL rests on, the largest first.

    Examples:
        crabsafe sensitivity aigkc --plot sensitivity.png
        crabsafe sensitivity pirkc --rows
        crabsafe sensitivity pirkc --vary ofl.bmsy_years=1991-2013,2000-2015
    """
    from crabsafe.analyses import sensitivity as varying
    from crabsafe.analyses.disclosure import Ledger
    from crabsafe.analyses.sources import Overrides
    from crabsafe.assessment import Assessment
    from crabsafe.inputs.spec.document import dump_flow
    from crabsafe.output.tables.sensitivity import sensitivity_view

    if rows and vary:
        raise InputError("--rows and --vary conflict. Give one of them.")
    source = work.open(stock)
    if isinstance(vary, Mapping):
        vary = [f"{key}={dump_flow(listed(plain(values)))[1:-1]}" for key, values in vary.items()]
    chosen = [variant for text in listed(vary) for variant in varying.parse_variants(text)]
    loaded = source.load()
    if rows and any(part.at for part in loaded.parts.values()):
        raise InputError("--rows needs each part to be fitted. Omit 'at'.")
    base = work.assess(work.to_fit(loaded) if rows and loaded.at else loaded)
    if base.ofl is None:
        raise NotConvergedError("The fit did not converge. Run 'crabsafe fit' to see why.")
    if rows:
        from crabsafe.analyses.rests_on import rests_on
        from crabsafe.output.tables.rests_on import rests_on_view

        found = rests_on(base, work.options, work.runner(base.stock))
        return answer_of("What the OFL rests on", found, rests_on_view, base, found)
    if not (variants := chosen or list(varying.usual_variants(base))):
        raise InputError("This stock has none of the usual settings to vary. Name one with --vary.")

    def assess(overrides: Overrides) -> Assessment:
        varied = source.with_overrides(overrides)
        work.protect(varied.paths())
        return work.assess_quietly(varied.load())

    responses, ledger = [], Ledger(base)
    for variant in variants:
        responses.append(varying.respond(base, variant, assess, bool(chosen), ledger))
        work.listener.progress("Runs", len(responses), len(variants))
    return answer_of("Sensitivity", responses, sensitivity_view, base, responses)
