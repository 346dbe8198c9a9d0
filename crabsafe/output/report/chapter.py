"""One stock's chapter: the SAFE executive summary, then the data and the working."""

from collections.abc import Mapping, Sequence
from typing import Any

from crabsafe.assessment import Assessment, Bootstrap
from crabsafe.inputs.spec.schema.base import walk
from crabsafe.output.blocks import (
    Block,
    Heading,
    Histogram,
    Paragraph,
    Prose,
    Span,
    Table,
    readable,
    spaced,
    with_contents,
)
from crabsafe.output.figures import history
from crabsafe.output.figures import stock as figures
from crabsafe.output.figures.fit import fit_figures
from crabsafe.output.numbers import MISSING, both, by_column, number, percent, scales
from crabsafe.output.report import judgement
from crabsafe.output.report.labels import relabelled, relabeller
from crabsafe.output.report.model import model_fit, population, with_guide
from crabsafe.output.report.outline import Sections, arranged
from crabsafe.output.report.series import further_series
from crabsafe.output.tables import summary, working
from crabsafe.output.tables.distribution import distribution_pictures, distribution_table
from crabsafe.output.tables.ofl import fleet_table
from crabsafe.output.tables.smoother import apportionment, smoother_parameters
from crabsafe.series import Hauls, Lengths, Series
from crabsafe.version import __version__

_CONTAINERS = (
    "model",
    "data",
    "series",
    "lengths",
    "sexes",
    "fleets",
    "surveys",
    "by_year",
    "report",
)


def chapter(
    result: Assessment,
    sample: Bootstrap | None,
    author: Sections,
    extras: Sections,
    text_files: Mapping[str, str],
    others: Sequence[Assessment] = (),
) -> list[Block]:
    """author: the author's text by heading. text_files: the SHA-256 of its file, by name.

    extras: the sections that took work of their own. others: the models that they compare.
    """
    report = result.stock.spec.report
    spread: list[Block] = (
        _distribution(sample) if sample else [Paragraph(result.distribution.description)]
    )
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
            *summary.mortality_choices(result),
            *working.level_c_rules(result),
            *fleet_table(result),
            *([figures.control_rule_figure(result)] if result.status else []),
        ],
        "Distribution of the OFL": spread,
        "Basis of the ABC": [Paragraph(_abc(result))],
        "Rebuilding status": [Paragraph(_rebuilding(result))],
    }
    lettered = report.outline == "safe"
    later: Sections = {
        "Data": [
            _sources(result),
            *(
                [history.coverage(result.fit)]
                if result.fit
                else working.biomass(result)
                if result.biomass
                else []
            ),
            *further_series(result),
        ],
        "Calculation": [
            *working.parameters(result),
            *(working.means(result) if result.terms else []),
            *working.steps(result),
            *smoother_parameters(result),
        ],
        "Mortality by source": _mortality(result),
        "Models compared": extras.get("Models compared", ()),
        "Model fit": model_fit(result),
        "Population and fishing": population(result),
        "Diagnostics": extras.get("Diagnostics", ()),
        "Past assessments": judgement.past_assessments(result),
        "Projections": extras.get("Projections", ()),
        "Risk table": [
            *([judgement.risk_table(result)] if report.risk_table or lettered else []),
            *judgement.buffers(result),
        ],
        "Total allowable catch": extras.get("Total allowable catch", ()),
    }
    opening = [summary.limits(result), *map(Paragraph, result.notes)]
    blocks = arranged(
        opening,
        summary_sections,
        {title: with_guide(body) for title, body in later.items()},
        author,
        lettered,
    )
    if result.warnings:
        blocks += [Heading("Warnings", 2), *map(Paragraph, result.warnings)]
    blocks = relabelled(blocks, relabeller([*others, result]))
    return with_contents(
        [Heading(summary.title(result.stock)), *blocks, *provenance([result, *others], text_files)]
    )


def _stock(result: Assessment) -> list[Block]:
    spec = result.stock.spec
    species = [Span(" ("), Span(spec.species, italic=True), Span(")")] if spec.species else []
    text = (
        f" is assessed in Tier {spec.tier}, by the {spec.method} method. {spec.description or ''}"
    )
    return [Prose([Span(spec.name), *species, Span(text.rstrip())])]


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
    if not result.biomass:
        return [Paragraph(text)]
    trend = Prose([Span(f"{text} "), Span("", figure="biomass"), Span(" shows the trend.")])
    return [
        trend,
        figures.biomass_figure(result),
        *apportionment(result),
        *figures.strata_figures(result),
    ]


def _recruitment(result: Assessment) -> list[Block]:
    if not result.fit:
        return [Paragraph("This method does not estimate recruitment.")]
    steps = {step.key: step.value for step in result.steps}
    model = result.stock.as_model.spec.model
    means = [
        f"{number(steps[key])} {f'in {model.label(sex)}' if model.areas else f'{sex}s'}"
        for sex in ("male", "female")
        if (key := f"mean_{sex}_recruits") in steps
    ] or [f"{number(steps['mean_recruits'])} males"]
    text = f"The projection assumes the mean recruitment: {' and '.join(means)}."
    return [Paragraph(text), *(f for f in fit_figures(result) if f.name == "recruitment")]


def _distribution(sample: Bootstrap) -> list[Block]:
    pictures = [b for b in distribution_pictures(sample) if not isinstance(b, Histogram)]
    if sample.sd:
        return [distribution_table(sample), *pictures]
    return [*pictures, Paragraph(sample.assessment.distribution.description)]


def _abc(result: Assessment) -> str:
    abc = result.stock.spec.abc
    maximum = "" if result.max_abc is None else f"The maximum ABC is {both(result.max_abc)}."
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
        block, names = blocks[key], [x for x in key.split(".") if x not in _CONTAINERS]
        if key == "gmacs.pin_order" or key.startswith("report.series."):
            continue
        if isinstance(data, Series):
            years = sorted({year for part in (data, *data.strata.values()) for year in part.values})
            source = f"{block.file}: {block.column} ({block.unit.name})"
        elif isinstance(data, Lengths):
            source, years = block.file, list(data.shares)
        elif not isinstance(data, Hauls):
            source, years = block.file, list(getattr(data, "rows", ()))
        else:
            source, years = ", ".join(block.specimens.names), data.years
        source = (
            source
            if getattr(block, "file", None) in (None, *stock.provenance.inputs)
            else "The GMACS files"
        )
        handling = number(getattr(block, "handling_mortality", None))
        rows.append(
            [
                ", ".join(
                    stock.spec.report.labels.get(x) or (spaced(x) if i else readable(x))
                    for i, x in enumerate(names)
                ),
                source,
                stock.spec.season.span(years) or MISSING,
                handling,
            ]
        )
    if not rows:
        return Paragraph("Every input is an amount in the spec.")
    width = 3 + any(row[3] != MISSING for row in rows)
    headers = ["Series", "File and column", "Seasons with data", "Handling mortality"]
    return Table("Sources", headers[:width], [row[:width] for row in rows], verbatim=True)


def _mortality(result: Assessment) -> list[Block]:
    rows, spec = result.catches, result.stock.spec
    columns = [
        ("Retained", [row.retained for row in rows]),
        *(
            (spaced(name), [row.bycatch_mortality[name] for row in rows])
            for name in (rows[0].bycatch_mortality if rows else ())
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
                verbatim=True,
            )
        )
    return blocks
