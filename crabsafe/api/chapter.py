"""`report`."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Unpack

from crabsafe import commands as c
from crabsafe import limits
from crabsafe.api.calls import answer_of, command, listed, stocks_named, writer
from crabsafe.cautions import Caution
from crabsafe.commands import Group, Job, Option, PathLike
from crabsafe.errors import InputError, NotConvergedError
from crabsafe.limits import DEFAULT_DRAWS

if TYPE_CHECKING:
    from crabsafe.analyses.quantities import Cited
    from crabsafe.analyses.sources import OpenSpec, StockLike
    from crabsafe.analyses.workspace import Workspace
    from crabsafe.api.results import Answer
    from crabsafe.assessment import Assessment
    from crabsafe.output.report.whole import AuthorText
    from crabsafe.stock import AnyStock


_Count = Annotated[int | None, Option("N", group=Group.MODELS)]  # whose range is the spec's


@command(Job.LIMITS, prints=False)
def report(
    work: "Workspace",
    stock: c.Stocks = None,
    output: Annotated[PathLike | None, Option("FILE", Path, required=True)] = None,
    *,
    text: c.File = None,
    draws: c.Draws = DEFAULT_DRAWS,
    compare: Annotated[
        "StockLike | Sequence[StockLike] | None", Option("MODEL,...", list[str] | None)
    ] = None,
    preferred: Annotated["StockLike | None", Option("MODEL", str | None)] = None,
    outline: Annotated[str | None, Option("KIND")] = None,
    peels: _Count = None,
    jitter: _Count = None,
    hindcast: _Count = None,
    profile: Annotated[
        str | Sequence[str] | None, Option("NAME,...", list[str] | None, group=Group.MODELS)
    ] = None,
    bridge: c.Other = None,
    evaluation: Annotated[bool, Option(group=Group.MODELS)] = False,
    all_scenarios: c.AllScenarios = False,
    **shared: Unpack[c.Fits],
) -> "Answer[list[Assessment]]":
    """A stock's SAFE chapter, or the overview of several stocks.

    Fits, checks, projections and figures are kept, and reused until what they rest on changes.

    Args:
        output: An .html, .docx, .md, .qmd or .xlsx file.
        text: Your own Markdown. Default in a chapter: the stock's text.md.
        draws: Draws of the OFL.
        compare: Scenarios, stocks or GMACS folders to set beside it, each with the same checks.
        preferred: The author's choice. Default in a chapter: the stock.
        outline: short (default), or safe for the lettered one.
        peels: Retrospective peels to include, each of one year.
        jitter: Jittered refits to include.
        hindcast: Years of hindcasts to include, with runs tests.
        profile: Likelihood profiles to include.
        bridge: Last year's stock, to show why the OFL moved.
        evaluation: Include the spec's harvest strategies, as 'crabsafe evaluate' tests them.

    Examples:
        crabsafe report aigkc -o aigkc.html
        crabsafe report my-stock/ --text chapter.md -o chapter.docx
        crabsafe report my-model/ --compare low-m,high-m --peels 5 --outline safe -o chapter.html
        crabsafe report this-year/ --bridge last-year/ -o chapter/chapter.qmd
        crabsafe report aigkc pigkc pirkc pibkc -o overview.docx
    """
    from crabsafe.analyses.chapter import extras
    from crabsafe.analyses.quantities import OfStocks, Quantities
    from crabsafe.analyses.sources import spec_path
    from crabsafe.loading.folders import AUTHOR_FILE
    from crabsafe.output.figures.together import with_pictures
    from crabsafe.output.formats.equations import equation_warnings
    from crabsafe.output.report.whole import chapter_view, overview_view
    from crabsafe.output.writer import DOCUMENT_SUFFIXES

    if output and Path(output).suffix.lower() not in DOCUMENT_SUFFIXES:
        raise InputError(
            f"{output}: a report is HTML, Word or Markdown. Use .html, .docx or .md; .qmd for "
            "Quarto; or .xlsx for its tables."
        )
    work.keep_results = True
    given = {"outline": outline, "peels": peels, "jitter": jitter, "hindcast": hindcast}
    settings: dict[str, Any] = {
        f"report.{key}": str(x) for key, x in given.items() if x is not None
    }
    settings |= {"report.profiles": _sides(profile)} if profile else {}
    settings |= {"report.evaluation": "true"} if evaluation else {}
    named = stocks_named(stock)
    stocks = [x for each in named for x in work.load_all(work.open(each).with_defaults(settings))]
    as_chapter = len(stocks) == 1
    if not as_chapter and (compare or bridge or profile or evaluation or any(given.values())):
        raise InputError(
            "--compare, --bridge, --outline and the checks go with one stock's chapter, not the "
            "overview. Omit them."
        )
    sides = [*_sides(compare), *listed(preferred)]
    places = [_place(stocks, work.open_side(x, named).with_defaults(settings)) for x in sides]
    earlier = [work.open_side(bridge, named).load()] if bridge else []
    results = work.assess_all([*stocks, *earlier])
    last_year = results.pop() if bridge else None
    if work.failed:
        raise NotConvergedError("A fit did not converge, so no report was written.")
    if as_chapter:
        chosen = places[-1] if preferred else 0
        quantities = Quantities(results[chosen], draws)
        stock_text = spec_path(results[chosen].stock).with_name(AUTHOR_FILE)
        path = Path(text) if text else stock_text if stock_text.is_file() else None
        own = _author_text(work, quantities, path, results[chosen].stock)
        more = extras(work, results[chosen], last_year, results if len(results) > 1 else ())
        slips = list[Caution]()
        view = partial(chapter_view, results, chosen, quantities, own, more, slips.append)
        answer = answer_of("Report", results, view)
        # Built now, since what the author asked for may need a warning.
        blocks = answer.presentation.view.blocks
        if not output or Path(output).suffix.lower() not in (".md", ".qmd", ".xlsx"):
            slips += equation_warnings(blocks)
        work.warn(slips, results[chosen].stock)
    else:
        own = _author_text(work, OfStocks(results, draws), Path(text) if text else None, None)
        slips = []
        view = partial(overview_view, results, places[-1] if preferred else None, own, slips.append)
        answer = answer_of("Report", results, view)
        blocks = answer.presentation.view.blocks
        work.warn(slips + equation_warnings(blocks))
    answer.presentation.restriction = work.restriction
    if output:
        shown = answer.presentation.view
        blocks = shown.blocks
        if Path(output).suffix.lower() != ".xlsx":
            private = work.restriction or any(map(_has_confidential, [*stocks, *earlier]))
            blocks = with_pictures(
                blocks, replace(work.runner(stocks[0]), keep_results=not private)
            )
        writer(work).document(Path(output), blocks, () if as_chapter else shown.records)
    return answer


def _has_confidential(stock: "AnyStock") -> bool:
    return any(each.spec.confidential for each in (stock, *stock.parts.values()))


def _sides(compare: "StockLike | Sequence[StockLike] | None") -> "list[StockLike]":
    sides: list[StockLike] = []
    for each in listed(compare):
        sides += [name.strip() for name in each.split(",")] if isinstance(each, str) else [each]
    return sides


def _place(stocks: "list[AnyStock]", source: "OpenSpec") -> int:
    """Where this model is among the stocks, to which it is added if it is new."""
    from crabsafe.analyses.sources import spec_path

    loaded = source.load()
    for i, each in enumerate(stocks):
        same_spec = spec_path(each).resolve() == spec_path(loaded).resolve()
        if same_spec and (each.scenario, each.settings) == (loaded.scenario, loaded.settings):
            return i
    stocks.append(loaded)
    return len(stocks) - 1


def _author_text(
    work: "Workspace", quantities: "Cited", path: Path | None, stock: "AnyStock | None"
) -> "AuthorText":
    """stock: whose spec may accept its warnings."""
    from crabsafe.inputs.files import Files, decode
    from crabsafe.output.report.whole import AuthorText

    if not path:
        return AuthorText({}, {})
    from crabsafe.output.report.author import author_sections

    work.protect([path])
    files = Files([path.parent])
    content = decode(files.read(path.name, limits.TEXT_FILE_BYTES)[1], path, files.warnings)
    sections = author_sections(content, str(path), quantities, files)
    work.protect(files.paths.values())
    work.warn(files.warnings, stock)
    return AuthorText(sections, files.hashes)
