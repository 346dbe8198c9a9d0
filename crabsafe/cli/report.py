"""`report`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from crabsafe import limits
from crabsafe.cli.options import METHOD, SPEC, Stocks, with_options
from crabsafe.errors import InputError, NotConvergedError

if TYPE_CHECKING:
    from crabsafe.assessment import Assessment
    from crabsafe.cli.run import Run
    from crabsafe.output.blocks import Block

_AUTHOR_FILE = "text.md"


def _chapter(run: "Run", result: "Assessment", text: Path | None, draws: int) -> "list[Block]":
    from crabsafe.inputs.files import Files, decode
    from crabsafe.output.report.chapter import chapter
    from crabsafe.review.quantities import Quantities

    quantities, sections = Quantities(result, draws), {}
    usual = Path(result.stock.provenance.spec).with_name(_AUTHOR_FILE)
    path = text or usual
    files = Files([path.parent])
    if text or usual.is_file():
        from crabsafe.output.report.author import author_sections

        run.inputs.append(path)
        content = decode(files.read(path.name, limits.TEXT_FILE_BYTES)[1], path, files.warnings)
        run.warn(files.warnings)
        sections = author_sections(content, str(path), quantities)
    return chapter(quantities.sample, sections, files.hashes)


def _write(run: "Run", blocks: "list[Block]", path: Path) -> None:
    if path.suffix.lower() == ".docx":
        from crabsafe.output.formats import word

        run.write(path, word.render(blocks))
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
        Path, typer.Option("--output", "-o", metavar="FILE", help="An .html, .docx or .md file.")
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
) -> None:
    """A stock's SAFE chapter, or the overview of several stocks.

    \b
    Examples:
      crabsafe report aigkc -o aigkc.html
      crabsafe report my-stock/ --text chapter.md -o chapter.docx
      crabsafe report aigkc pigkc pirkc pibkc -o overview.docx
    """
    from crabsafe.output.files import refuse_inputs
    from crabsafe.output.report.overview import overview
    from crabsafe.output.restriction import marked_blocks

    if output.suffix.lower() not in (".html", ".htm", ".docx", ".md"):
        raise InputError(f"{output}: a report is HTML, Word or Markdown. Use .html, .docx or .md.")
    stocks = [each for name in stock for each in run.load(run.open(name))]
    if text and len(stocks) > 1:
        raise InputError("--text goes with one stock's chapter, not the overview. Omit it.")
    results = run.assess_all(stocks)
    if run.failed:
        raise NotConvergedError("A fit did not converge, so no report was written.")
    blocks = overview(results) if len(results) > 1 else _chapter(run, results[0], text, draws)
    blocks = marked_blocks(blocks, run.restriction) if run.restriction else blocks
    refuse_inputs(output, run.inputs)
    _write(run, blocks, output)
