"""`report`."""

from pathlib import Path
from typing import Annotated

import typer

from crabsafe import limits
from crabsafe.cli.options import METHOD, SPEC, Stocks, command

_AUTHOR_FILE = "text.md"


@command(*SPEC, "all_scenarios", "quiet", *METHOD)
def report(
    stock: Stocks = None,
    *,
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="FILE", help="An .html, .docx, .md, .qmd or .xlsx file."
        ),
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
    hindcast: Annotated[
        int | None,
        typer.Option(metavar="N", help="Years of hindcasts to include, with runs tests."),
    ] = None,
    profile: Annotated[
        list[str] | None, typer.Option(metavar="NAME,...", help="Likelihood profiles to include.")
    ] = None,
    bridge: Annotated[
        str | None,
        typer.Option(metavar="STOCK", help="Last year's stock, to show why the OFL moved."),
    ] = None,
) -> None:
    """A stock's SAFE chapter, or the overview of several stocks.

    Fits, peels, jitter and projections are kept, and reused until the model or its data change.

    \b
    Examples:
      crabsafe report aigkc -o aigkc.html
      crabsafe report my-stock/ --text chapter.md -o chapter.docx
      crabsafe report my-model/ --compare low-m,high-m --peels 5 --outline safe -o chapter.html
      crabsafe report this-year/ --bridge last-year/ -o chapter/chapter.qmd
      crabsafe report aigkc pigkc pirkc pibkc -o overview.docx
    """
