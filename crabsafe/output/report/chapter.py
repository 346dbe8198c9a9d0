"""One stock's chapter: the SAFE executive summary, then the data and the working."""

from collections.abc import Mapping, Sequence
from hashlib import sha256
from pathlib import PurePath
from typing import Any

from crabsafe.assessment import Assessment, Bootstrap, Value
from crabsafe.inputs.spec.schema.base import walk
from crabsafe.output.beside import one_after_another
from crabsafe.output.blocks import (
    Block,
    Figure,
    Heading,
    Paragraph,
    Prose,
    Span,
    Table,
    label_of,
    with_contents,
)
from crabsafe.output.figures import history
from crabsafe.output.figures import parts as part_figures
from crabsafe.output.figures import stock as figures
from crabsafe.output.figures.distribution import distribution_figure
from crabsafe.output.numbers import MISSING, Scale, both, by_column, number, scales
from crabsafe.output.report import judgement
from crabsafe.output.report.arrange import Warn, chosen, referring, without_empty_sections
from crabsafe.output.report.labels import changes_in_words, for_readers, relabelled, relabeller
from crabsafe.output.report.model import with_guides
from crabsafe.output.report.outline import Sections, arranged
from crabsafe.output.report.parts import biomass_by_part, sections_side_by_side
from crabsafe.output.report.series import further_series
from crabsafe.output.tables import parts, summary, working
from crabsafe.output.tables.abc import abc_in_words
from crabsafe.output.tables.distribution import distribution_blocks, has_width
from crabsafe.output.tables.ofl import fleet_table
from crabsafe.output.tables.smoother import apportionment, smoother_parameters
from crabsafe.seasons import span
from crabsafe.series import Hauls, Lengths, Series
from crabsafe.version import version_and_build
from crabsafe.words import in_a_list, key_in_words, spaced


def chapter(
    result: Assessment,
    sample: Bootstrap | None,
    author: Sections,
    extras: Sections,
    text_files: Mapping[str, str],
    others: Sequence[Assessment],
    warn: Warn,
) -> list[Block]:
    """author: the author's text by heading. text_files: the SHA-256 of its file, by name.

    extras: the sections that took work of their own. others: the models that they compare.
    """
    report = result.stock.spec.report
    pictures = [distribution_figure(sample)] if sample and has_width(sample) else []
    named = parts.names_of_parts(result)
    catches = figures.catch_figures(result)
    own = _own_sections(result)
    if result.parts:
        catches = part_figures.catches_of_parts(result, named)
        own = _sections_of_parts(result)
    summary_sections: Sections = {
        "Stock": _stock(result),
        "Catches": _catches(result, catches),
        "Stock biomass": _biomass(result),
        "Recruitment": _recruitment(result),
        "Management performance": [
            *summary.performance(result),
            *parts.catches_by_part(result),
            Paragraph(summary.verdict(result)),
        ],
        "Basis of the OFL": [
            *summary.basis(result, by_season=True),
            *own["Basis of the OFL"],
        ],
        "Distribution of the OFL": _distribution(result, sample),
        "Basis of the ABC": [Paragraph(abc_in_words(result))],
        "Rebuilding status": _rebuilding(result),
    }
    lettered = report.outline == "safe"
    later: Sections = {
        "Data": [*own["Data"], *further_series(result)],
        "Biomass": own["Biomass"],
        "Calculation": [*own["Calculation"], *pictures],
        "What the OFL rests on": extras.get("What the OFL rests on", ()),
        "Bridge from last year": extras.get("Bridge from last year", ()),
        "Mortality by source": [*catches, *_mortality(result)],
        "Models compared": extras.get("Models compared", ()),
        "Model fit": extras.get("Model fit", ()),
        "Population and fishing": extras.get("Population and fishing", ()),
        "Equilibrium yield": extras.get("Equilibrium yield", ()),
        "Diagnostics": extras.get("Diagnostics", ()),
        "Past assessments": judgement.past_assessments(result),
        "Projections": extras.get("Projections", ()),
        "Harvest strategies": extras.get("Harvest strategies", ()),
        "Risk table": [judgement.risk_table(result)] if report.risk_table or lettered else [],
        "Past buffers": judgement.buffers(result),
        "Total allowable catch": extras.get("Total allowable catch", ()),
    }
    opening = [
        summary.limits(result),
        *parts.limits_by_part(result),
        *parts.limits_by_area(result),
        *map(Paragraph, filter(for_readers, result.remarks)),
    ]
    blocks = arranged(opening, summary_sections, later, author, lettered, warn)
    if result.footnotes:
        blocks += [Heading("Notes on the data and the limits", 2), *summary.footnotes(result)]
    if result.warnings:
        blocks += [Heading("Warnings", 2), *map(Paragraph, result.warnings)]
    blocks = relabelled(blocks, relabeller([*others, *result.parts.values(), result]))
    blocks = chosen([*blocks, *provenance([result, *others], text_files)], report, warn)
    blocks = with_guides(without_empty_sections(list(referring(blocks, warn))))
    byline = [", ".join(report.authors), *report.affiliations, report.date]
    title = Heading(summary.title(result.stock), byline=list(filter(None, byline)))
    return with_contents([title, *blocks])


def _own_sections(result: Assessment) -> dict[str, list[Block]]:
    """Of one assessment's data and working."""
    by_year = working.biomass(result) if result.biomass else []
    return {
        "Basis of the OFL": [
            *summary.mortality_choices(result),
            *working.level_c_rules(result),
            *fleet_table(result),
        ],
        "Data": [_sources(result), *([history.coverage(result.fit)] if result.fit else by_year)],
        "Biomass": [
            *([figures.biomass_figure(result)] if result.biomass and not result.fit else []),
            *apportionment(result),
            *figures.strata_figures(result),
        ],
        "Calculation": [
            *working.parameters(result),
            *(working.means(result) if result.terms else []),
            *working.steps(result),
            *smoother_parameters(result),
            *([figures.control_rule_figure(result)] if result.status else []),
        ],
    }


def _sections_of_parts(result: Assessment) -> dict[str, list[Block]]:
    """The same sections, for a stock of several areas."""
    each = {name: _own_sections(part) for name, part in result.parts.items()}
    steps = {
        name: [block for block in own.pop("Calculation") if not isinstance(block, Figure)]
        for name, own in each.items()
    }
    found, named = sections_side_by_side(result, each), parts.names_of_parts(result)
    return found | {
        "Data": [*([_sources(result)] if result.stock.data else []), *found["Data"]],
        "Biomass": [
            *part_figures.biomass_figures(result, named),
            *part_figures.recruitment_figures(named),
            *biomass_by_part(result),
            *found["Biomass"],
        ],
        "Calculation": [
            *one_after_another(steps, result.stock.spec.report.labels),
            Heading(parts.WHOLE, 4),
            *working.steps(result),
            *part_figures.control_rule_figures(result, named, parts.has_one_status(result)),
        ],
    }


def _with_figure(text: str, label: str, what: str) -> list[Block]:
    """The second sentence is left out if the chapter has no such figure."""
    return [Prose([Span(f"{text} "), Span("", refers=label), Span(f" shows {what}.")])]


def _stock(result: Assessment) -> list[Block]:
    spec = result.stock.spec
    species = [Span(" ("), Span(spec.species, italic=True), Span(")")] if spec.species else []
    how = f"is assessed in Tier {spec.tier}, by the {spec.method} method"
    if result.parts:
        names = in_a_list(list(parts.names_of_parts(result)))
        how = f"is assessed in Tier {spec.tier}, as the sum of its parts: {names}"
    elif not result.is_computed:
        how = "is not assessed this season, and its adopted limits stand"
    text = f" {how}. {spec.description or ''}"
    return [Prose([Span(spec.name), *species, Span(text.rstrip())])]


def _catches(result: Assessment, pictures: Sequence[Figure]) -> list[Block]:
    label = result.stock.spec.season.label
    rows = [row for row in result.catches if isinstance(row.retained, float)]
    if not result.catches:
        return [Paragraph("No history of catches was given.")]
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
    said = " ".join(text) or "No season's retained catch can be shown."
    return (
        _with_figure(said, label_of(pictures[0]), "the history") if pictures else [Paragraph(said)]
    )


def _biomass(result: Assessment) -> list[Block]:
    text = summary.status_sentence(result)
    if not result.is_computed:
        text = text or "With no assessment, whether the stock is overfished is not determined."
    elif not result.status:
        given = [step.value for step in result.steps if step.key == "biomass"]
        text = f"The OFL rests on a mature male biomass of {both(given[0])}. " if given else ""
        text += "Tier 5 has no B_MSY or MSST, so whether the stock is overfished is not determined."
    return _with_figure(text, "fig-biomass", "the trend") if result.biomass else [Paragraph(text)]


def _crab(count: Any) -> str:
    is_many = isinstance(count, float) and count >= 1e6
    return f"{number(count / 1e6)} million" if is_many else number(count)


def _recruitment(result: Assessment) -> list[Block]:
    models = {name: part for name, part in parts.names_of_parts(result).items() if part.fit}
    if not (result.fit or models):
        return [Paragraph("This method does not estimate recruitment.")]
    means = "; ".join(f"{name}, {_mean_recruits(part)}" for name, part in models.items())
    text = f"The projection assumes the mean recruitment: {means or _mean_recruits(result)}."
    text += _naming_of_recruits(next(iter(models.values()), result))
    return _with_figure(text, "fig-recruitment", "the estimates")


def _mean_recruits(result: Assessment) -> str:
    steps = {step.key: step.value for step in result.steps}
    model = result.stock.as_model.spec.model
    means = [
        f"{_crab(steps[key])} {f'in {model.label(sex)}' if model.areas else f'{sex}s'}"
        for sex in ("male", "female")
        if (key := f"mean_{sex}_recruits") in steps
    ] or [f"{_crab(steps['mean_recruits'])} males"]
    return " and ".join(means)


def _naming_of_recruits(result: Assessment) -> str:
    """In a year of seasons they join during the crab year, and the next survey first sees them."""
    spec = result.stock.as_model.spec
    if not (spec.model.seasons and (years := spec.ofl.recruitment_years)):
        return ""
    return (
        " Recruits are named here by the crab year in which they join. The assessments mostly "
        f"name them by the survey that follows, so {spec.season.span(years)} here is their "
        f"{span(year + 1 for year in years)}."
    )


def _distribution(result: Assessment, sample: Bootstrap | None) -> list[Block]:
    if not sample:
        return [Paragraph(result.distribution.description)]
    return distribution_blocks(sample)


def _rebuilding(result: Assessment) -> list[Block]:
    """There is nothing to say of a stock that is known not to be overfished, and has no plan."""
    spec, overfished = result.stock.spec, summary.overfished(result)
    plan_start = getattr(getattr(spec, "projection", None), "plan_start", None)
    if overfished is False and not (spec.rebuilding or plan_start):
        return []
    finding = "The stock is overfished. " if overfished else ""
    return [Paragraph(spec.rebuilding or f"{finding}No rebuilding plan is recorded.")]


def _sources(result: Assessment) -> Block:
    stock, rows = result.stock, []
    blocks: dict[str, Any] = dict(walk(stock.spec))
    for key, data in stock.data.items():
        block = blocks[key]
        if key == "gmacs.pin_order" or key.startswith("report.series."):
            continue
        if isinstance(data, Series):
            years = sorted({year for part in (data, *data.strata.values()) for year in part.values})
            unit = f" ({block.unit.name})"
            source = f"{block.file}: {block.column.removesuffix(unit)}{unit}"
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
        name = key_in_words(key, stock.spec.report.labels)
        seasons = stock.spec.season.span(years) or MISSING
        rows.append([name[:1].upper() + name[1:], source, seasons, handling])
    if not rows:
        return Paragraph("Every input was given as a single amount.")
    width = 3 + any(row[3] != MISSING for row in rows)
    headers = ["Series", "File and column", "Seasons with data", "Handling mortality"]
    return Table("Sources", headers[:width], [row[:width] for row in rows], verbatim=True)


def _mortality(result: Assessment) -> list[Block]:
    rows, spec = result.catches, result.stock.spec
    if not rows:
        return []
    # Each column's values, and whether each is an estimate.
    columns = [("Retained", [(x.retained, "retained" in x.modelled) for x in rows])]
    for name in rows[0].bycatch_mortality:
        columns.append(
            (spaced(name), [(x.bycatch_mortality[name], name in x.modelled) for x in rows])
        )
    columns.append(("Total catch", [(x.total_catch, bool(x.modelled)) for x in rows]))

    def marked(scale: Scale, column: Sequence[tuple[Value, bool]]) -> list[str]:
        cells = scale.column(value for value, _ in column)
        return [
            f"{cell} (e)" if is_estimate and isinstance(value, float) else cell
            for cell, (value, is_estimate) in zip(cells, column, strict=True)
        ]

    seasons = [spec.season.label(row.year) for row in rows]
    return [
        Table(
            f"Retained catch and bycatch mortality ({scale.name})",
            ["Season", *(name for name, _ in columns)],
            by_column(seasons, *(marked(scale, column) for _, column in columns)),
            notes=[f"(e) {summary.MODELLED}"] if any(row.modelled for row in rows) else [],
        )
        for scale in scales(result.ofl)
    ]


def provenance(results: Sequence[Assessment], text_files: Mapping[str, str]) -> list[Block]:
    blocks: list[Block] = [
        Heading("Provenance", 2),
        Paragraph(
            f"Computed by {version_and_build()} with seed {results[0].seed}. crabsafe is not an "
            "official product of NOAA, ADF&G or the North Pacific Fishery Management Council."
        ),
    ]
    stocks = (x.stock for result in results for x in (result, *result.parts.values()))
    links = filter(None, (getattr(stock.spec, "gmacs", None) for stock in stocks))
    blocks += map(Paragraph, dict.fromkeys(link.note for link in links if link.note))
    for result in results:
        hashes = {**result.stock.provenance.inputs, **text_files}
        title, changes = f"Inputs of {summary.title(result.stock)}", changes_in_words(result.stock)
        if results[0].stock.spec.report.hashes:
            rows = [[_file_name(result, name), digest] for name, digest in hashes.items()]
            notes = [changes] if changes else []
            blocks.append(
                Table(title, ["File", "SHA-256"], rows, notes, verbatim=True, name="inputs")
            )
        else:
            together = sha256("".join(sorted(hashes.values())).encode()).hexdigest()[:12]
            files = "1 file" if len(hashes) == 1 else f"{len(hashes)} files"
            said = f"{title}: {files}, with the fingerprint {together}. {changes}"
            blocks.append(Prose([Span(said.strip())]))
    return blocks


def _file_name(result: Assessment, name: str) -> str:
    """Without its folder, but with the part that it is of."""
    for part, stock in result.stock.parts.items():
        for file in (x for x in stock.provenance.inputs if name == f"{part}: {x}"):
            return f"{part}: {PurePath(file).name}"
    return PurePath(name).name
