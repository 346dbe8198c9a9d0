"""`report`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from crabsafe import limits
from crabsafe.cautions import Caution
from crabsafe.cli.options import METHOD, SPEC, Stocks, with_options
from crabsafe.errors import InputError, NotConvergedError

if TYPE_CHECKING:
    from crabsafe.assessment import Assessment
    from crabsafe.cli.run import Run
    from crabsafe.output.blocks import Block
    from crabsafe.stock import Stock

_AUTHOR_FILE = "text.md"


def _extras(run: "Run", result: "Assessment") -> "dict[str, list[Block]]":
    """The sections that take work beyond the assessment."""
    from crabsafe import methods
    from crabsafe.methods.retrospective import smoother_peels
    from crabsafe.methods.tac import tac
    from crabsafe.output.tables import diagnostics as tables
    from crabsafe.output.tables.tac import tac_blocks

    stock, asked = result.stock, result.stock.spec.report
    found: dict[str, list[Block]] = {"Diagnostics": []}
    if (asked.jitter or (asked.peels and result.fit)) and (stock.at or not result.fit):
        raise InputError("Peels and jitter need a model that is fitted. Omit them, or --at.")
    with methods.placed(stock), run.options() as options:
        if result.fit:
            from crabsafe.methods.projection import project
            from crabsafe.methods.size_structured import fit_of
            from crabsafe.models.diagnostics import refits
            from crabsafe.output.tables.projection import projection_blocks

            if asked.peels:
                found["Diagnostics"] += tables.retrospective_result(
                    refits.retrospective(fit_of(stock, options), asked.peels, options)
                ).blocks
            if asked.jitter:
                found["Diagnostics"] += tables.jitter_result(
                    refits.jitter(fit_of(stock, options), asked.jitter, options)
                ).blocks
            try:
                projection = project(result, options)
                found["Projections"] = projection_blocks(result, projection, by_year=False)
                result.warn(*projection.warnings)
            except NotConvergedError as error:
                result.warn(Caution("projection", f"There is no projection. {error}"))
        elif asked.peels:
            found["Diagnostics"] += tables.retrospective_result(
                smoother_peels(stock, asked.peels)
            ).blocks
        if stock.spec.harvest_strategy:
            found["Total allowable catch"] = tac_blocks(stock, limit := tac(stock, result, options))
            result.warn(*limit.warnings)
    result.warn(*stock.warnings_of("report"))
    run.noted(result)
    return found


def _chapter(
    run: "Run", results: "list[Assessment]", chosen: int, text: Path | None, draws: int
) -> "list[Block]":
    from crabsafe.inputs.files import Files, decode
    from crabsafe.output.report.chapter import chapter
    from crabsafe.output.report.models import models_side_by_side
    from crabsafe.output.report.overview import names_of
    from crabsafe.review.quantities import Quantities

    result = results[chosen]
    quantities, sections = Quantities(result, draws), {}
    usual = Path(result.stock.provenance.spec).with_name(_AUTHOR_FILE)
    path = text or usual
    files = Files([path.parent])
    if text or usual.is_file():
        from crabsafe.output.report.author import author_sections

        run.inputs.append(path)
        content = decode(files.read(path.name, limits.TEXT_FILE_BYTES)[1], path, files.warnings)
        run.warn(files.warnings, result.stock)
        sections = author_sections(content, str(path), quantities)
    extras, labels = _extras(run, result), result.stock.spec.report.labels
    if len(results) > 1:
        alike = len({each.stock.provenance.spec for each in results}) == 1
        names = [each.stock.scenario or "base" for each in results] if alike else names_of(results)
        names = [labels.get(name, name) for name in names]
        extras["Models compared"] = models_side_by_side(
            dict(zip(names, results, strict=True)), names[chosen]
        )
    sample = quantities.sample if result.distribution.known else None
    return chapter(
        result, sample, sections, extras, files.hashes, [x for x in results if x is not result]
    )


def _place(run: "Run", stocks: "list[Stock[Any]]", name: str, owners: list[str]) -> int:
    """Where the model of this name is among the stocks, to which it is added if it is new."""
    spec, scenario = run.side(name, owners)
    loaded = spec.load(scenario, run.overrides)
    for i, each in enumerate(stocks):
        if Path(each.provenance.spec).samefile(spec.path) and each.scenario == loaded.scenario:
            return i
    stocks.append(loaded)
    return len(stocks) - 1


def _write(run: "Run", blocks: "list[Block]", path: Path) -> None:
    if path.suffix.lower() == ".docx":
        from crabsafe.output.formats import word

        run.write(path, word.render(blocks))
    elif path.suffix.lower() == ".xlsx":
        from crabsafe.output.formats import workbook

        run.write(path, workbook.render(blocks))
    elif path.suffix.lower() == ".md":
        from urllib.parse import quote

        from crabsafe.output.blocks import numbered
        from crabsafe.output.formats import markdown

        blocks, folder = numbered(blocks), f"{path.stem}_files"
        names = run.save_figures(blocks, path.with_name(folder))
        run.write(
            path, markdown.render(blocks, [quote(f"{folder}/{name}") for name in names]).encode()
        )
    else:
        from crabsafe.output.formats import html

        run.write(path, html.render(blocks))


@with_options(*SPEC, "all_scenarios", "quiet", *METHOD)
def report(
    run: "Run",
    stock: Stocks,
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="FILE", help="An .html, .docx, .md or .xlsx file."),
    ],
    text: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help=f"Your own Markdown. Default: the stock's {_AUTHOR_FILE}."
        ),
    ] = None,
    draws: Annotated[
        int, typer.Option(min=2, max=limits.DRAWS, metavar="N", help="Draws of the OFL.")
    ] = 100_000,
    compare: Annotated[
        list[str] | None,
        typer.Option(
            metavar="MODEL,...",
            help="Scenarios, stocks or GMACS folders to set beside it in the chapter.",
        ),
    ] = None,
    preferred: Annotated[
        str | None,
        typer.Option(metavar="MODEL", help="The author's choice. Default in a chapter: STOCK."),
    ] = None,
    outline: Annotated[
        str | None,
        typer.Option(metavar="KIND", help="short (default), or safe for the lettered one."),
    ] = None,
    peels: Annotated[
        int | None, typer.Option(metavar="N", help="Retrospective peels to include.")
    ] = None,
    jitter: Annotated[
        int | None, typer.Option(metavar="N", help="Jittered refits to include.")
    ] = None,
) -> None:
    """A stock's SAFE chapter, or the overview of several stocks.

    Fits, peels, jitter and projections are kept, and reused until the model or its data change.

    \b
    Examples:
      crabsafe report aigkc -o aigkc.html
      crabsafe report my-stock/ --text chapter.md -o chapter.docx
      crabsafe report my-model/ --compare low-m,high-m --peels 5 --outline safe -o chapter.html
      crabsafe report aigkc pigkc pirkc pibkc -o overview.docx
    """
    from crabsafe.output.files import refuse_inputs
    from crabsafe.output.report.overview import overview
    from crabsafe.output.restriction import marked_blocks

    if output.suffix.lower() not in (".html", ".htm", ".docx", ".md", ".xlsx"):
        raise InputError(
            f"{output}: a report is HTML, Word or Markdown. Use .html, .docx or .md; or .xlsx for "
            "its tables."
        )
    run.keep_results = True
    given = {"outline": outline, "peels": peels, "jitter": jitter}
    run.settings = [
        *(f"report.{key}={x}" for key, x in given.items() if x is not None),
        *(run.settings or ()),
    ]
    stocks = [each for name in stock for each in run.load(run.open(name))]
    as_chapter = len(stocks) == 1
    if not as_chapter and (text or compare or any(given.values())):
        raise InputError(
            "--text, --compare, --outline, --peels and --jitter go with one stock's chapter, not "
            "the overview. Omit them."
        )
    names = [name.strip() for each in compare or () for name in each.split(",")]
    places = [_place(run, stocks, name, stock) for name in (*names, *filter(None, [preferred]))]
    results = run.assess_all(stocks)
    if run.failed:
        raise NotConvergedError("A fit did not converge, so no report was written.")
    chosen = places[-1] if preferred else None
    blocks = (
        _chapter(run, results, chosen or 0, text, draws)
        if as_chapter
        else overview(results, chosen)
    )
    blocks = marked_blocks(blocks, run.restriction) if run.restriction else blocks
    refuse_inputs(output, run.inputs)
    _write(run, blocks, output)
