"""One stock's chapter: the SAFE executive summary, then the data and the working."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from crabsafe.assessment import Assessment
from crabsafe.inputs.schema.base import walk
from crabsafe.methods.bootstrap import Bootstrap
from crabsafe.output.blocks import Block, Heading, Histogram, Paragraph, Table
from crabsafe.output.figures import stock as figures
from crabsafe.output.figures.fit import fit_figures
from crabsafe.output.figures.posterior import posterior_figures
from crabsafe.output.numbers import MISSING, both, by_column, number, percent, scales
from crabsafe.output.tables import fit as fit_tables
from crabsafe.output.tables import summary, working
from crabsafe.output.tables.distribution import distribution_pictures, distribution_table
from crabsafe.series import Hauls, Lengths, Series
from crabsafe.version import __version__

Sections = Mapping[str, Sequence[Block]]


def chapter(sample: Bootstrap, author: Sections, text_files: Mapping[str, str]) -> list[Block]:
    """author: the author's text by heading. text_files: the SHA-256 of its file, by name."""
    result = sample.assessment
    summary_sections: Sections = {
        "Stock": _stock(result),
        "Catches": _catches(result),
        "Stock biomass": _biomass(result),
        "Recruitment": _recruitment(result),
        "Management performance": [
            *summary.performance(result),
            Paragraph(summary.verdict(result)),
        ],
        "Basis of the OFL": [
            *summary.basis(result),
            *working.level_c_rules(result),
            *([figures.control_rule_figure(result)] if result.status else []),
        ],
        "Distribution of the OFL": _distribution(sample),
        "Basis of the ABC": [Paragraph(_abc(result))],
        "Rebuilding status": [Paragraph(_rebuilding(result))],
    }
    later: Sections = {
        "Data": [_sources(result), *(working.biomass(result) if result.biomass else [])],
        "Calculation": [*(working.means(result) if result.terms else []), *working.steps(result)],
        "Mortality by source": _mortality(result),
        "Model fit": _model(result),
    }
    own = {_simple(title): blocks for title, blocks in author.items()}
    blocks: list[Block] = [Heading(summary.title(result.stock)), *own.pop("", ())]
    blocks += [
        Heading("Executive summary", 2),
        *own.pop("executive summary", ()),
        summary.limits(result),
    ]
    blocks += map(Paragraph, result.notes)
    for i, (title, body) in enumerate(summary_sections.items(), 1):
        blocks += [Heading(f"{i}. {title}", 3), *own.pop(_simple(title), ()), *body]
    for title, body in later.items():
        if body := [*own.pop(_simple(title), ()), *body]:
            blocks += [Heading(title, 2), *body]
    for title, body in author.items():
        if _simple(title) in own:
            blocks += [Heading(title, 2), *body]
    if result.warnings:
        blocks += [Heading("Warnings", 2), *map(Paragraph, result.warnings)]
    return blocks + provenance([result], text_files)


def _simple(title: str) -> str:
    return re.sub(r"^\d+\.\s*", "", title).casefold().strip()


def _stock(result: Assessment) -> list[Block]:
    spec = result.stock.spec
    species = f" ({spec.species})" if spec.species else ""
    text = f"{spec.name}{species} is assessed in Tier {spec.tier}, by the {spec.method} method."
    return [Paragraph(f"{text} {spec.description or ''}".strip())]


def _catches(result: Assessment) -> list[Block]:
    label = result.stock.spec.season.label
    rows = [row for row in result.catches if isinstance(row.retained, float)]
    if not result.catches:
        return [Paragraph("The spec gives no catch history.")]
    text = []
    if any(row.retained for row in rows):
        peak = max(rows, key=lambda row: row.retained)  # type: ignore[arg-type, return-value]
        text.append(
            f"The largest retained catch shown is {both(peak.retained)}, in {label(peak.year)}."
        )
    if rows:
        last = rows[-1]
        total = (
            f", and the total catch {both(last.total_catch)}"
            if isinstance(last.total_catch, float)
            else ""
        )
        kept = both(last.retained) if last.retained else "zero"
        text.append(f"In {label(last.year)} the retained catch was {kept}{total}.")
    return [*([Paragraph(" ".join(text))] if text else []), *figures.catch_figures(result)]


def _biomass(result: Assessment) -> list[Block]:
    text = summary.status_sentence(result)
    if not result.status:
        given = [step.value for step in result.steps if step.key == "biomass"]
        text = f"The OFL rests on a mature male biomass of {both(given[0])}. " if given else ""
        text += "Tier 5 has no B_MSY or MSST, so whether the stock is overfished is not determined."
    return [Paragraph(text), *([figures.biomass_figure(result)] if result.biomass else [])]


def _recruitment(result: Assessment) -> list[Block]:
    if not result.fit:
        return [Paragraph("This method does not estimate recruitment.")]
    mean = next(step.value for step in result.steps if step.key == "mean_recruits")
    text = f"The projection assumes the mean recruitment: {number(mean)} crab of each modelled sex."
    return [Paragraph(text), *(f for f in fit_figures(result) if f.name == "recruitment")]


def _distribution(sample: Bootstrap) -> list[Block]:
    pictures = [b for b in distribution_pictures(sample) if not isinstance(b, Histogram)]
    if sample.sd:
        return [distribution_table(sample), *pictures]
    return [*pictures, Paragraph(sample.assessment.distribution.description)]


def _abc(result: Assessment) -> str:
    abc = result.stock.spec.abc
    maximum = f"The maximum ABC is {both(result.max_abc)}."
    if not abc:
        return f"No ABC is set. {maximum}"
    base = (
        f"the lesser of the OFL and the {abc.p_star:g} quantile (P*) of its distribution"
        if abc.p_star
        else "the OFL"
    )
    return (
        f"The ABC is {both(result.abc)}: {base}, less a buffer of {percent(abc.buffer)}. {maximum}"
    )


def _rebuilding(result: Assessment) -> str:
    overfished = "The stock is overfished. " if result.status and result.status.overfished else ""
    return result.stock.spec.rebuilding or f"{overfished}No rebuilding plan is recorded."


def _sources(result: Assessment) -> Block:
    stock, rows = result.stock, []
    blocks: dict[str, Any] = dict(walk(stock.spec))
    for key, data in stock.data.items():
        block = blocks[key]
        if isinstance(data, Series):
            source, years = f"{block.file}: {block.column} ({block.unit.name})", list(data.values)
        elif isinstance(data, Lengths):
            source, years = block.file, list(data.shares)
        elif not isinstance(data, Hauls):
            source, years = block.file, list(getattr(data, "rows", ()))
        else:
            source, years = ", ".join(block.specimens.names), data.years
        handling = number(getattr(block, "handling_mortality", None))
        rows.append([key, source, stock.spec.season.span(years) or MISSING, handling])
    if not rows:
        return Paragraph("Every input is an amount in the spec.")
    return Table(
        "Sources", ["Series", "File and column", "Seasons with data", "Handling mortality"], rows
    )


def _mortality(result: Assessment) -> list[Block]:
    rows, spec = result.catches, result.stock.spec
    columns = [
        ("Retained", [row.retained for row in rows]),
        *(
            (name.replace("_", " "), [row.bycatch_mortality[name] for row in rows])
            for name in spec.catch.bycatch
        ),
        ("Total catch", [row.total_catch for row in rows]),
    ]
    seasons = [spec.season.label(row.year) for row in rows]
    return [
        Table(
            f"Retained catch and bycatch mortality ({scale.name})",
            ["Season", *(name for name, _ in columns)],
            by_column(seasons, *(scale.column(values) for _, values in columns)),
        )
        for scale in (scales(result.ofl) if rows else ())
    ]


def _model(result: Assessment) -> list[Block]:
    if not (fit := result.fit):
        return []
    return [
        *fit_tables.fit_tables(result),
        *(
            figure
            for figure in fit_figures(result)
            if figure.name not in ("biomass", "recruitment")
        ),
        *(posterior_figures(fit.posterior, fit_tables.labels(result)) if fit.posterior else []),
        *fit_tables.estimate_tables(result),
    ]


def provenance(results: Sequence[Assessment], text_files: Mapping[str, str]) -> list[Block]:
    blocks: list[Block] = [
        Heading("Provenance", 2),
        Paragraph(
            f"Computed by crabsafe {__version__} with seed {results[0].seed}. crabsafe is not an "
            "official product of NOAA, ADF&G or the North Pacific Fishery Management Council."
        ),
    ]
    for result in results:
        hashes = {**result.stock.provenance.inputs, **text_files}
        title = f"Inputs of {summary.title(result.stock)}"
        blocks.append(
            Table(
                title,
                ["File", "SHA-256"],
                list(hashes.items()),
                [summary.source(result.stock).text],
            )
        )
    return blocks
