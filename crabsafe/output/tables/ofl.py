"""The result of `crabsafe ofl`, for one assessment or several."""

from collections.abc import Sequence
from typing import Any

from crabsafe.analyses.bootstrap import usual_bootstrap
from crabsafe.assessment import CONF, Assessment, Bootstrap, Performance, Step
from crabsafe.output.beside import one_after_another
from crabsafe.output.blocks import Block, Figure, Heading, Paragraph, Record, Table, View, combine
from crabsafe.output.figures import parts as part_figures
from crabsafe.output.figures.stock import stock_figures
from crabsafe.output.formats.data import as_record, warning_keys, weights
from crabsafe.output.numbers import MISSING, fixed, number, percent, scales
from crabsafe.output.tables import parts, summary, working
from crabsafe.output.tables.closing import closing_lines
from crabsafe.output.tables.smoother import apportionment, smoother_parameters
from crabsafe.stock import AnyStock
from crabsafe.version import PROGRAM


def ofl_view(result: Assessment, explain: bool = False) -> View:
    blocks = summary.summary(result)
    blocks[2:2] = [*parts.limits_by_part(result), *parts.limits_by_area(result)]
    more = [*working.level_c_rules(result), *fleet_table(result), *apportionment(result)]
    blocks[-1:-1] = [*parts.catches_by_part(result), *more]
    if explain:
        each = {name: working.explanation(part) for name, part in result.parts.items()}
        blocks += one_after_another({name: _flat(own) for name, own in each.items()})
        blocks += [*working.explanation(result), *smoother_parameters(result)]
    run = usual_bootstrap(result)
    blocks += [*figures_of(result), *closing_lines(result, run)]
    return View(blocks, ofl_json(result, run), _records(result))


def _flat(blocks: Sequence[Block]) -> list[Block]:
    return [block for block in blocks if not isinstance(block, Heading)]


def figures_of(result: Assessment) -> list[Figure]:
    """Those that go with the executive summary."""
    if not result.parts:
        return stock_figures(result)
    named = parts.names_of_parts(result)
    return [
        *part_figures.biomass_figures(result, named),
        *part_figures.control_rule_figures(result, named, parts.has_one_status(result)),
        *part_figures.catches_of_parts(result, named),
    ]


def fleet_table(result: Assessment) -> list[Table]:
    if not result.fleets or not result.stock.as_model.spec.model.seasons:
        return []
    fleets = result.fleets.values()
    columns = {
        "Fleet": list(result.fleets),
        "F at F_MSY": [number(fleet.f_msy) for fleet in fleets],
        "F at F_OFL": [number(fleet.f_ofl) for fleet in fleets],
    } | {f"OFL ({s.name})": s.column(fleet.ofl for fleet in fleets) for s in scales(result.ofl)}
    return [Table.of_columns("The OFL by fleet", columns)]


def identity(stock: AnyStock) -> Record:
    return {"stock": stock.id, "scenario": stock.scenario}


def ofl_json(result: Assessment, run: Bootstrap | None) -> dict[str, Any]:
    spec = result.stock.spec

    def by_season(rows: Sequence[Any]) -> list[Record]:
        return [
            {
                "season": spec.season.label(row.year),
                **record,
                **({"above_acl": row.above_acl} if isinstance(row, Performance) else {}),
                "confidential": CONF in record.values(),
            }
            for row in rows
            for record in [as_record(row)]
        ]

    return {
        **identity(result.stock),
        "name": spec.name,
        "season": str(spec.season),
        "tier": result.basis[-1].tier,
        "method": spec.method,
        "ofl": result.ofl,
        "retained_ofl": result.retained_ofl,
        "ofl_by_fleet": {name: fleet.ofl for name, fleet in result.fleets.items()} or None,
        "fleets": result.fleets or None,
        "areas": result.areas or None,
        "parts": {name: ofl_json(x, usual_bootstrap(x)) for name, x in result.parts.items()}
        or None,
        "abc": result.abc,
        "max_abc": result.max_abc,
        "abc_decided_by": result.abc_decided_by,
        "abc_rule": result.abc_rule,
        "abc_monte_carlo_error": result.abc_error,
        "max_abc_monte_carlo_error": result.max_abc_error,
        "adopted": result.adopted,
        "adopted_later": by_season(result.later) or None,
        "bootstrap": run and _spread(run),
        "status": result.status,
        "biomass": result.biomass or None,
        "performance": by_season(result.performance),
        "basis": by_season(result.basis),
        "catches": by_season(result.catches),
        "exploitation": by_season(result.exploitation) or None,
        "level_c_rules": list(map(_step, result.level_c_rules)) or None,
        "fit": result.fit and result.fit.summary(),
        "smoother": result.smoother,
        "terms": [{**as_record(term), "n": len(term.values)} for term in result.terms],
        "steps": list(map(_step, result.steps)),
        "not_for_publication": result.not_for_publication,
        "notes": result.notes,
        **warning_keys(result.warnings + result.accepted_warnings),
        "provenance": provenance(result.stock, result.seed),
    }


def _spread(run: Bootstrap) -> Record:
    low, high = run.interval
    return {"sd": run.sd, "cv": run.cv, "low": low, "high": high, "other_level": run.other_level}


def provenance(stock: AnyStock, seed: int) -> Record:
    return {**PROGRAM, "seed": seed, **as_record(stock.provenance)}


def _step(step: Step) -> Record:
    return {key: value for key, value in as_record(step).items() if key != "filled"}


def _records(result: Assessment) -> list[Record]:
    spec, records = result.stock.spec, []
    buffers = {row.year: row.buffer for row in result.basis}
    for row in result.performance:
        now = result if row is result.performance[-1] else None
        status = now.status if now else None
        adopted = now.adopted if now else None
        season = spec.season.label(row.year)
        judged = status.last_year if status else None
        records.append(
            {
                **identity(result.stock),
                "season": season,
                "current": bool(now),
                **weights(**{key: getattr(row, key) for key in summary.PERFORMANCE_COLUMNS}),
                **weights(
                    retained_ofl=now.retained_ofl if now else None,
                    max_abc=now.max_abc if now else None,
                    bmsy=status.bmsy if status else None,
                ),
                "tier": result.basis[-1].tier if now else None,
                **{key: getattr(status, key, None) for key in ("level", "f_ofl", "overfished")},
                "overfishing": row.overfishing,
                "confidential": CONF in (row.retained, row.total_catch),
                "name": spec.name,
                "buffer": buffers.get(row.year),
                "ratio": status.ratio if status else None,
                "above_abc": row.above_abc,
                "overfished_season": spec.season.label(judged) if judged else None,
                "overfishing_season": None if row.overfishing is None else season,
                "above_acl": row.above_acl,
                **weights(
                    overfished_mmb=status.last_mmb if status else None,
                    adopted_ofl=adopted.ofl if adopted else None,
                    adopted_abc=adopted.abc if adopted else None,
                ),
                "mmb_projected": bool(now and row.mmb is not None),
                **_of_parts(result, row.year),
            }
        )
    return records


def _of_parts(result: Assessment, year: int) -> Record:
    """Columns beside the whole stock's, so that a season stays one row."""
    found: Record = {}
    for name, part in result.parts.items():
        row = next((x for x in part.performance if x.year == year), Performance(year))
        columns = summary.PERFORMANCE_COLUMNS
        found |= weights(**{f"{name}_{key}": getattr(row, key) for key in columns})
    return found


def scenarios_view(groups: Sequence[Sequence[Assessment]], explain: bool) -> View:
    """Each stock's scenarios side by side."""
    blocks: list[Block] = []
    for results in groups:
        first = results[0]
        blocks.append(Heading(f"{first.stock.spec.name}: all scenarios", stock=first.stock.id))
        blocks += side_by_side(results, "Scenario", [r.stock.scenario or "base" for r in results])
        blocks += [
            Paragraph(f"{r.stock.scenario or 'base'}: {r.stock.spec.description}")
            for r in results
            if r.stock.spec.description
            and (r is first or r.stock.spec.description != first.stock.spec.description)
        ]
        blocks.append(summary.source(first.stock))
        for result in results if explain else ():
            blocks += [summary.heading(result.stock), *working.explanation(result)]
        blocks += [f for result in results for f in figures_of(result)]
    each = combine([ofl_view(result, False) for results in groups for result in results])
    return View(blocks, each.json if isinstance(each.json, list) else [each.json], each.records)


def tier_and_level(result: Assessment) -> str:
    now = result.basis[-1]
    return f"{now.tier or ''}{now.level or ''}" or MISSING


def side_by_side(results: Sequence[Assessment], kind: str, names: Sequence[str]) -> list[Table]:
    """A row for each assessment, once in pounds and once in tonnes."""
    specs, statuses = [r.stock.spec for r in results], [r.status for r in results]
    tables = []
    for scale in scales(max(r.ofl or 0.0 for r in results)):
        columns = {
            "Season": [str(spec.season) for spec in specs],
            "Tier": list(map(tier_and_level, results)),
            "OFL": scale.column(r.ofl for r in results),
            "Retained part": scale.column(r.retained_ofl for r in results),
            "ABC": scale.column(r.abc for r in results),
            "Buffer": [percent(spec.abc.buffer) if spec.abc else MISSING for spec in specs],
        }
        tables.append(Table.of_columns(f"Limits ({scale.name})", {kind: names, **columns}))
    for scale in scales(max(s.bmsy for s in statuses if s)) if any(statuses) else ():
        columns = {
            "B_MSY": scale.column(s.bmsy if s else None for s in statuses),
            "MSST": scale.column(s.msst if s else None for s in statuses),
            "MMB": scale.column(s.mmb if s else None for s in statuses),
            "MMB / B_MSY": [fixed(s.ratio if s else None, 2) for s in statuses],
            "F_OFL": [number(s.f_ofl if s else None) for s in statuses],
        }
        tables.append(Table.of_columns(f"Status ({scale.name})", {kind: names, **columns}))
    return tables
