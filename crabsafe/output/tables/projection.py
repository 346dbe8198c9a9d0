"""The result of `crabsafe project`."""

from dataclasses import fields

from crabsafe.assessment import Assessment
from crabsafe.output.blocks import Block, Paragraph, Record, Table, View
from crabsafe.output.figures.projection import projection_figures
from crabsafe.output.formats.data import as_record, warning_keys, weights
from crabsafe.output.numbers import MISSING, Scale, both, fixed, number, percent, scales, yes_no
from crabsafe.output.tables import summary
from crabsafe.output.tables.abc import what_decided
from crabsafe.output.tables.ofl import identity, provenance
from crabsafe.results.forecasts import Band, Projection, Rebuilding, StrategyOutcome
from crabsafe.words import readable

_FORMS = ("Tmax: Tmin and a generation", "Tmax: twice Tmin", "Tmax: at 75% of F_OFL")
_BANDS = ("mmb", "catch", "retained", "ofl")


def _banded(scale: Scale, bands: list[Band]) -> list[str]:
    cells = iter(scale.column(x for band in bands for x in (band.median, band.low, band.high)))
    return [
        m if low == high else f"{m} ({low}-{high})"
        for m, low, high in zip(cells, cells, cells, strict=True)
    ]


def _by_year(result: Assessment, outcome: StrategyOutcome) -> Table:
    rows, tonnes = outcome.years, scales(result.ofl)[1]
    columns = {
        "Season": [result.stock.spec.season.label(row.year) for row in rows],
        "MMB (t)": _banded(tonnes, [row.mmb for row in rows]),
        "Catch (t)": tonnes.column(row.catch.median for row in rows),
        "OFL (t)": tonnes.column(row.ofl.median for row in rows),
        "F": [fixed(row.f, 3) for row in rows],
        "Above B_MSY": [percent(row.p_above_bmsy, 0) for row in rows],
        "Below MSST": [percent(row.p_below_msst, 0) for row in rows],
    }
    notes = []
    if rows[0].p_abc_by_rule is not None:
        columns["ABC (t)"] = tonnes.column(row.abc.median if row.abc else None for row in rows)
        columns["By rule"] = [percent(row.p_abc_by_rule, 0) for row in rows]
        notes.append("By rule is the share of paths in which the rule decides the ABC.")
    if result.parts:  # each has its own
        del columns["F"]
    return Table.of_columns(outcome.name, columns, *notes)


def _by_part(result: Assessment, found: Projection) -> list[Table]:
    tonnes = scales(found.bmsy)[1]
    columns = {"Strategy": [each.name for each in found.strategies]}
    for name, outcomes in found.parts.items():
        last = [each.years[-1] for each in outcomes]
        columns[f"{readable(name)}, MMB"] = _banded(tonnes, [row.mmb for row in last])
        columns[f"{readable(name)}, catch"] = tonnes.column(row.catch.median for row in last)
    season = result.stock.spec.season.label(found.strategies[0].years[-1].year)
    table = Table.of_columns(f"Each part in {season} (t)", columns)._replace(name="projected-parts")
    return [table] if found.parts else []


def _finding(result: Assessment, found: Projection) -> str:
    if found.overfished:
        return "The stock is already overfished, so whether it is approaching that does not arise."
    if found.overfished is None and result.status:
        return (
            "Whether the stock is overfished, or approaching that, can't be judged: "
            f"{result.status.missing}."
        )
    return (
        f"If the whole OFL is caught, the stock is{'' if found.approaching_overfished else ' not'} "
        "approaching overfished. A stock is, if it has more than an even chance of falling below "
        "the MSST within two years."
    )


def _rebuilding_times(result: Assessment, times: Rebuilding) -> Table:
    def column(tmin: int | None, tmax: dict[str, float | None]) -> list[str]:
        never = f"over {times.horizon}"
        forms = (number(x) if x else never if tmin else MISSING for x in tmax.values())
        return [str(tmin or never), number(times.generation_time), *forms]

    season = result.stock.spec.season
    notes = [
        f"{season.label(times.first_year)} is year 1. The regulation's Tmin allows no fishing of "
        "any kind. Where it is 10 years or less, Tmax is 10."
    ]
    if times.first_year > season.year:
        notes.append(f"Until then, the whole {'ABC' if result.abc else 'OFL'} is caught.")
    if times.tmax != times.tmax_with_bycatch:
        notes.append("Keeping the bycatch, as some plans have, leads to a different Tmax.")
    columns = {
        "Years": ["Tmin", "Generation time", *_FORMS],
        "No fishing at all": column(times.tmin, times.tmax),
        "With bycatch": column(times.tmin_with_bycatch, times.tmax_with_bycatch),
    }
    return Table.of_columns("Rebuilding times", columns, *notes)


def projection_blocks(result: Assessment, found: Projection, by_year: bool = True) -> list[Block]:
    label, outcomes, times = result.stock.spec.season.label, found.strategies, found.rebuilding
    last = [each.years[-1] for each in outcomes]
    blocks: list[Block] = [
        Table.of_columns(
            f"In {label(last[0].year)} ({scale.name})",
            {"Strategy": [each.name for each in outcomes]}
            | {
                name: _banded(scale, [getattr(row, key) for row in last])
                for key, name in (("mmb", "MMB"), ("catch", "Catch"))
            },
        )
        for scale in scales(found.bmsy)
    ]
    blocks += _by_part(result, found)
    columns = {
        "Strategy": [each.name for each in outcomes],
        f"Above B_MSY in {label(last[0].year)}": [percent(row.p_above_bmsy, 0) for row in last],
        "First rebuilt": [
            label(x.year_rebuilt) if x.year_rebuilt else "not by then" for x in outcomes
        ],
        "Approaching overfished": [
            "already overfished" if found.overfished else yes_no(each.approaching_overfished)
            for each in outcomes
        ],
    }
    years_running = result.stock.block("projection").rebuilt_after
    twice = " for the second year running" if years_running == 2 else ""
    notes = [f"Rebuilt is an even chance or better of being at B_MSY{twice}."]
    if not times.needed:  # the stock is at B_MSY already
        del columns["First rebuilt"], notes[0]
    blocks += [
        Table.of_columns("Status", columns, *notes),
        Paragraph(f"B_MSY is {both(found.bmsy)}. {_finding(result, found)}"),
    ]
    blocks += [_rebuilding_times(result, times)] if times.needed else []
    blocks += [_by_year(result, each) for each in outcomes if by_year]
    spread = (
        f"Figures are medians of {found.draws:,} paths, with 95% intervals."
        if found.draws > 1
        else "There is one path."
    )
    return [
        *blocks,
        Paragraph(" ".join([spread, *found.notes, *what_decided(result)])),
        *projection_figures(result, found),
    ]


def projection_view(result: Assessment, found: Projection) -> View:
    stock, label = result.stock, result.stock.spec.season.label

    def with_seasons(outcomes: list[StrategyOutcome]) -> list[Record]:
        return [
            as_record(x) | {"years": [{"season": label(y.year), **as_record(y)} for y in x.years]}
            for x in outcomes
        ]

    parts = {name: {"strategies": with_seasons(own)} for name, own in found.parts.items()}
    json = (
        identity(stock)
        | as_record(found)
        | {
            "strategies": with_seasons(found.strategies),
            "parts": parts or None,
            "abc_decided_by": result.abc_decided_by,
            **warning_keys(result.warnings + result.accepted_warnings),
            "not_for_publication": result.not_for_publication,
            "provenance": provenance(stock, result.seed),
        }
    )
    records: list[Record] = [
        {**identity(stock), "strategy": each.name, "season": label(row.year)}
        | weights(
            **{
                f"{key}_{end}": x
                for key in _BANDS
                for end, x in as_record(getattr(row, key)).items()
            }
        )
        | {key: x for key, x in as_record(row).items() if key not in (*_BANDS, "abc")}
        | weights(**{f"abc_{end.name}": getattr(row.abc, end.name, None) for end in fields(Band)})
        for each in found.strategies
        for row in each.years
    ]
    return View(
        [summary.heading(stock), *projection_blocks(result, found), summary.source(stock)],
        json,
        records,
    )
