"""A chapter's sections on a size-structured model."""

from collections.abc import Sequence

from crabsafe.assessment import Assessment
from crabsafe.output.blocks import Block, Figure, Prose, Span
from crabsafe.output.figures import history
from crabsafe.output.figures.fit import fit_figures
from crabsafe.output.figures.posterior import posterior_figures
from crabsafe.output.tables import fit as tables
from crabsafe.output.tables.diagnostics import residuals_view

_SHOWS = {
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


def with_guide(blocks: Sequence[Block]) -> list[Block]:
    """The blocks, after a sentence that links to their figures."""
    names = [b.name for b in blocks if isinstance(b, Figure)]
    shown = {name: _SHOWS[name] for name in names if name in _SHOWS}
    shown |= dict.fromkeys(
        [x for x in names if x.startswith("fit-")][:1], "fits to the data, from here on"
    )
    spans = [
        span
        for i, name in enumerate(sorted(shown, key=names.index))
        for span in (
            Span(f"{'; ' if i else 'See '}{shown[name]} ("),
            Span("", figure=name),
            Span(")"),
        )
    ]
    return [Prose([*spans, Span(".")]), *blocks] if spans else list(blocks)


def model_fit(result: Assessment) -> list[Block]:
    if not (fit := result.fit):
        return []
    return [
        *tables.fit_tables(result),
        tables.estimate_tables(result, every_parameter=False)[0],
        *(x for x in fit_figures(result) if x.name not in ("biomass", "recruitment")),
        *history.sample_sizes(fit),
        *(residuals_view(fit.residuals).blocks if fit.residuals else ()),
        *(posterior_figures(fit.posterior, tables.labels(result)) if fit.posterior else []),
    ]


def population(result: Assessment) -> list[Block]:
    if not (fit := result.fit):
        return []
    return [
        history.kobe(result),
        history.fishing(fit),
        history.numbers_at_size(fit),
        *history.stock_and_recruits(fit, result.stock.as_model.spec.projection.lag),
        tables.estimate_tables(result)[1],
    ]
