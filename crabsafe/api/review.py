"""`verify`, `compare` and `sensitivity`."""

import operator
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from crabsafe.analyses import compare as comparing
from crabsafe.analyses import sensitivity as varying
from crabsafe.analyses import verify as verifying
from crabsafe.analyses.disclosure import Ledger, protected
from crabsafe.analyses.sources import OpenSpec, Overrides, StockLike
from crabsafe.analyses.workspace import Workspace
from crabsafe.api.calls import METHOD, RESULT, SPEC, command, listed
from crabsafe.api.results import Answer
from crabsafe.assessment import Assessment
from crabsafe.errors import InputError, NotConvergedError
from crabsafe.inputs.spec.document import dump_flow
from crabsafe.output.blocks import View, each_view
from crabsafe.output.tables.compare import compare_view
from crabsafe.output.tables.sensitivity import sensitivity_view
from crabsafe.output.tables.verify import verify_view


@command(*SPEC, *RESULT, *METHOD)
def verify(work: Workspace, stock: StockLike | None = None) -> Answer[list[object]]:
    """Hold a report's printed figures, or GMACS's output, against the computation.

    With no stock: the one in this folder, else every stock found.
    """
    found: list[object] = []
    views: list[partial[View]] = []
    cited: list[Assessment] = []
    for source in work.open_default(stock):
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
    answer = Answer("Verification", found, partial(each_view, operator.call, views))
    work.failed |= not all(each["passed"] for each in listed(answer.presentation.built.json))
    return answer


def _assess_cited(
    work: Workspace,
    source: OpenSpec,
    cited: list[Assessment],
    scenario: str | None,
    overrides: Overrides,
) -> Assessment:
    cited.append(work.assess_quietly(source.in_scenario(scenario).with_defaults(overrides).load()))
    return cited[-1]


@command(*SPEC, *RESULT, "plot", *METHOD)
def compare(
    work: Workspace,
    a: StockLike,
    b: StockLike,
    *,
    stock: StockLike | None = None,
    each: bool = False,
) -> Answer[comparing.Comparison]:
    """What changed from a to b, and each change's part in the OFL.

    A side is a stock, "STOCK:SCENARIO", or the name of a scenario of `stock` or of the other side.
    """
    before_colon = (side.rpartition(":")[0] for side in (a, b) if isinstance(side, str))
    owners = [stock, a, b, *before_colon, str(Path())]
    first, second = (work.assess(work.open_side(side, owners).load()) for side in (a, b))
    found = comparing.compare(first, second, work.assess_quietly, each)
    return Answer("Comparison", found, partial(compare_view, found))


@command(*SPEC, *RESULT, "plot", *METHOD)
def sensitivity(
    work: Workspace,
    stock: StockLike | None = None,
    *,
    vary: Mapping[str, Sequence[object]] | Sequence[str] | None = None,
) -> Answer[list[varying.Response]]:
    """The OFL as one setting at a time is changed. vary: each key's values, or "KEY=V1,V2"."""
    source = work.open(stock)
    if isinstance(vary, Mapping):
        vary = [f"{key}={dump_flow(listed(values))[1:-1]}" for key, values in vary.items()]
    chosen = [variant for text in listed(vary) for variant in varying.parse_variants(text)]
    base = work.assess(source.load())
    if base.ofl is None:
        raise NotConvergedError("The fit did not converge. Run 'crabsafe fit' to see why.")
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
    return Answer("Sensitivity", responses, partial(sensitivity_view, base, responses))
