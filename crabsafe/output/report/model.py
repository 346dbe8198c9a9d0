"""A chapter's sections on a size-structured model."""

from collections.abc import Sequence
from itertools import groupby, zip_longest
from math import ceil
from statistics import fmean, harmonic_mean

from crabsafe.analyses.chapter import ModelRows
from crabsafe.assessment import Assessment
from crabsafe.output.blocks import Block, Figure, Heading, Prose, Record, Span, Table, label_of
from crabsafe.output.figures import history, tidy
from crabsafe.output.figures.fit import fit_figures
from crabsafe.output.figures.posterior import posterior_figures
from crabsafe.output.figures.stock import biomass_figure
from crabsafe.output.numbers import fixed, number
from crabsafe.output.report.labels import parameter_label
from crabsafe.output.tables import fit as tables
from crabsafe.output.tables.diagnostics import residuals_view
from crabsafe.results.diagnostics import SampleSizes
from crabsafe.results.fits import Meaning
from crabsafe.seasons import span
from crabsafe.words import readable

_SHOWS = {
    "fit-": "fits to the data, from here on",
    "tags": "fits to the tags",
    "recruitment-deviations": "its deviations",
    "models-retrospective": "each model's peels",
    "mean-sizes": "mean sizes",
    "residuals-by-size": "residuals by year and size",
    "abundance": "abundance",
    "recruitment": "recruitment",
    "models-curves": "selectivity and molting",
    "retrospective-recruits": "their recruits",
    "hindcast": "hindcasts",
    "runs": "runs tests",
    "profile-": "profiles",
    "selectivity-and-growth": "selectivity and growth",
    "sample-sizes": "effective sample sizes",
    "residuals": "one-step-ahead residuals",
    "kobe": "status over time",
    "fishing": "F by fleet",
    "numbers-at-size": "numbers at size",
    "stock-and-recruits": "stock and recruitment",
    "coverage": "the years of data",
    "models-mmb": "biomass",
    "models-recruits": "recruitment",
    "models-fits": "fits to the data",
    "retrospective": "the peels",
    "jitter": "the jittered starts",
    "projected-mmb": "projected biomass",
    "projected-catch": "projected catch",
    "projected-status": "the chances of each status",
}


def with_guides(blocks: Sequence[Block]) -> list[Block]:
    """Each section's figures, after a sentence that links to them."""
    found: list[Block] = []
    for is_heading, run in groupby(blocks, lambda block: isinstance(block, Heading)):
        body = list(run)
        first = next((i for i, x in enumerate(body) if not _is_authors(x)), len(body))
        found += body if is_heading else [*body[:first], *_guide(body), *body[first:]]
    return found


def _is_authors(block: Block) -> bool:
    return isinstance(block, Prose) or (isinstance(block, Figure) and block.own)


def _guide(blocks: Sequence[Block]) -> list[Block]:
    shown: dict[str, str] = {}
    for figure in (x for x in blocks if isinstance(x, Figure) and not x.own):
        if what := _SHOWS.get(figure.name) or _SHOWS.get(figure.name.partition("-")[0] + "-"):
            shown.setdefault(what, label_of(figure))
    spans = [
        span
        for i, (what, label) in enumerate(shown.items())
        for span in (Span(f"{'; ' if i else 'See '}{what} ("), Span("", refers=label), Span(")"))
    ]
    return [Prose([*spans, Span(".")])] if spans else []


def parameter_name(result: Assessment, name: str, years: Sequence[int]) -> str:
    """As in "M of males, 1980-1984"."""
    labels = result.stock.spec.report.labels
    if not name.startswith("M of "):
        name = parameter_label(name, lambda first: labels.get(first) or readable(first))
    return f"{name}, {span(years)}" if years else name


def _parameters(result: Assessment, rows: Sequence[Meaning]) -> Table:
    cells = [
        [
            parameter_name(result, x.name, x.years),
            number(x.value, 4),
            number(x.se),
            "yes" * x.on_bound,
        ]
        for x in rows
    ]
    width = 3 + any(x.on_bound for x in rows)
    headers = ["Parameter", "Estimate", "SE", "On a bound"][:width]
    note = (
        "Each is on its natural scale. Those that have a value for each year or size are left out."
    )
    return Table("Parameters", headers, [row[:width] for row in cells], [note])


def _correlations(rows: Sequence[Record]) -> list[Table]:
    cells = [[row["first"], row["second"], fixed(row["correlation"], 3)] for row in rows]
    note = (
        "Near 1 or -1, the data hardly tell the two apart. Parameters with a value for each year "
        "or size have only their closest pair."
    )
    headers = ["Parameter", "With", "Correlation"]
    return [Table("The most correlated parameters", headers, cells, [note])] if cells else []


def _sample_sizes(groups: Sequence[SampleSizes]) -> list[Table]:
    cells = [
        [x.name, str(len(x.input))]
        + [fixed(n, 1) for n in (fmean(x.input), fmean(x.weighted), harmonic_mean(x.effective))]
        for x in groups
    ]
    note = (
        "Each is a mean over the years. Weighted is as the likelihood counts them, with any "
        "weight, multiplier, emphasis and overdispersion. Effective is the harmonic mean that the "
        "fit implies (McAllister and Ianelli 1997)."
    )
    headers = ["Data", "Years", "Input", "Weighted", "Effective"]
    return [Table("Sample sizes of the compositions", headers, cells, [note])] if cells else []


def _deviations(rows: Sequence[Record]) -> list[Block]:
    """In two halves side by side, since there are many years."""
    cells = [[str(x["year"]), fixed(x["deviation"], 3), fixed(x["se"], 3)] for x in rows]
    half = ceil(len(cells) / 2)
    pairs = [a + b for a, b in zip_longest(cells[:half], cells[half:], fillvalue=[""] * 3)]
    note = "Of the logarithm of recruits. A large SE shows a year that the data say little about."
    table = Table("Recruitment deviations", ["Year", "Deviation", "SE"] * 2, pairs, [note])
    return [tidy.deviations(rows), table] if rows else []


def model_fit(result: Assessment, rows: ModelRows) -> list[Block]:
    fit, lengths = result.model_fit, rows.tables["length_fits"]
    by_series = tidy.grouped(lengths, "series")
    drawn: list[Block] = []
    for figure in fit_figures(result):
        if figure.name not in ("biomass", "recruitment"):
            drawn.append(figure)
        if own := by_series.get(name := figure.name.removeprefix("fit-")):
            drawn.append(tidy.lengths_by_year(name, own))
    return [
        *tables.fit_tables(result),
        _parameters(result, rows.parameters),
        *_correlations(rows.correlations),
        *drawn,
        *tidy.tags(rows.tag_fits),
        *tidy.mean_sizes(lengths),
        *_sample_sizes(rows.sample_sizes),
        *history.sample_sizes(rows.sample_sizes),
        *(residuals_view(fit.residuals).blocks if fit.residuals else ()),
        *tidy.residuals_by_size(lengths),
        *(posterior_figures(fit.posterior, tables.labels(result)) if fit.posterior else []),
    ]


def _abundance(rows: Sequence[Record]) -> list[Block]:
    groups, notes = tidy.grouped(rows, "group"), ["At the start of each year."]
    del groups["mature_males_at_mating"]
    if retainable := groups.pop("retainable_males", None):
        groups["legal_males"] = retainable
        notes[0] += (
            " Legal males are those that the directed fishery would retain, since the model's "
            "files give no legal size apart from maturity."
        )
    headers, cells = ["Year"], [[str(row["year"]) for row in groups["mature_males"]]]
    decimals = 1 if groups["mature_males"][-1]["numbers"] > 1e8 else 3
    for name, own in groups.items():
        for key, header in (("numbers", readable(name)), ("numbers_se", "SE")):
            if own[0][key] is not None:
                headers.append(header)
                cells.append([fixed(row[key] / 1e6, decimals) for row in own])
    table = Table("Abundance (million crab)", headers, list(zip(*cells, strict=True)), notes)
    return [tidy.abundance(groups), table]


def population(result: Assessment, rows: ModelRows) -> list[Block]:
    fit = result.model_fit
    last, by_year = fit.population[-1].year, tables.estimate_tables(result, shells=False)[1]
    if any(row["group"] == "retainable_males" for row in rows.tables["abundance"]):
        note = "The model's files give no legal size, so legal biomass here is of mature males."
        by_year = by_year._replace(notes=[*by_year.notes, note])
    return [
        biomass_figure(result),
        *_abundance(rows.tables["abundance"]),
        tidy.recruitment([row for row in rows.tables["recruitment"] if row["year"] <= last]),
        *_deviations(rows.deviations),
        history.kobe(result),
        history.fishing(fit),
        history.numbers_at_size(fit),
        *history.stock_and_recruits(fit, result.stock.as_model.spec.projection.lag),
        by_year,
    ]
