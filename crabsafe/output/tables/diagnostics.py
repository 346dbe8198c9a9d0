"""The results of `crabsafe diagnose`: a table and a figure for each check."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from crabsafe.output.beside import side_by_side
from crabsafe.output.blocks import Paragraph, Record, Table, View
from crabsafe.output.figures import diagnostics as figures
from crabsafe.output.formats.data import as_record, weights
from crabsafe.output.numbers import Scale, fixed, number, percent, yes_no
from crabsafe.output.tables import summary
from crabsafe.output.tables.ofl import identity, provenance
from crabsafe.results import diagnostics
from crabsafe.results.estimates import Residuals
from crabsafe.seasons import span
from crabsafe.stock import AnyStock
from crabsafe.units import TONNE, Weight

RESULTS = {True: "passed", False: "FAILED", None: "not judged"}
_SLIGHT = 0.1  # a change of one component over a profile
_TONNES = Scale(TONNE, 1)
_NOTHING_AHEAD = "There is no hindcast: no year could be predicted from an earlier one."


def _failures(failed: int, total: int) -> str:
    return f"{failed} of {total} did not converge." if failed else "Every fit converged."


def _refit_columns(refits: Sequence[diagnostics.Refit]) -> dict[str, list[str]]:
    return {
        "Converged": [yes_no(r.converged) for r in refits],
        "Objective": [fixed(r.objective, 3) for r in refits],
        "Last MMB (t)": _TONNES.column(r.mmb for r in refits),
        "OFL (t)": _TONNES.column(r.ofl for r in refits),
    }


def _result(
    blocks: list[Any],
    json: Record,
    refits: Sequence[diagnostics.Refit],
    extras: Sequence[Record] = (),
) -> View:
    records = [
        {"replicate": i + 1, "converged": r.converged, "objective": r.objective}
        | weights(mmb=r.mmb, ofl=r.ofl)
        | (extras[i] if extras else {})
        for i, r in enumerate(refits)
    ]
    return View(blocks, {**json, "failed": sum(not r.converged for r in refits)}, records)


def retrospective_view(check: diagnostics.Retrospective) -> View:
    rows: list[Record] = [
        {
            "replicate": i,
            "converged": peel.mmb is not None,
            "year": peel.year,
            "mmb": Weight(peel.mmb[peel.year]) if peel.mmb and peel.year in peel.mmb else None,
            "difference": check.difference(peel),
            "ofl": peel.ofl,
        }
        for i, peel in enumerate(check.peels, 1)
    ]
    failed = check.failed
    columns = {
        "Peel": [str(row["replicate"]) for row in rows],
        "Last year": [str(peel.year) for peel in check.peels],
        "Converged": [yes_no(peel.mmb is not None) for peel in check.peels],
        "Its MMB (t)": _TONNES.column(row["mmb"] for row in rows),
        "Full MMB (t)": _TONNES.column(check.full.get(peel.year) for peel in check.peels),
        "Difference": [percent(row["difference"], 1, signed=True) for row in rows],
    }
    if any(peel.ofl is not None for peel in check.peels):
        columns["Its OFL (t)"] = _TONNES.column(peel.ofl for peel in check.peels)
    note = f"Mohn's rho, the mean difference: {fixed(check.mohns_rho, 3)}. "
    if check.rho_se is not None:
        note += f"In a model that is right, its standard error would be {check.rho_se:.3f}. "
    note += _failures(failed, len(rows))
    if twice := [peel.year for peel in check.peels if peel.other_objective is not None]:
        note += f" Each peel to {span(twice)} is the better of two optima."
    peels = [
        row | {"objective": peel.objective, "other_objective": peel.other_objective}
        for row, peel in zip(rows, check.peels, strict=True)
    ]
    return View(
        [Table.of_columns("Retrospective", columns, note), *figures.peels(check)],
        {"mohns_rho": check.mohns_rho, "rho_se": check.rho_se, "failed": failed, "peels": peels},
        [
            {k: x for k, x in row.items() if k not in ("mmb", "ofl")}
            | weights(mmb=row["mmb"], ofl=row["ofl"])
            for row in rows
        ],
    )


def jitter_view(check: diagnostics.Jitter) -> View:
    starts, (ends, counts) = check.starts, zip(*check.optima, strict=True)
    note = (
        f"{check.returned} returned to the fit's optimum, and {check.better} found a better one. "
    )
    note += _failures(check.failed, len(starts))
    columns = {
        "Optimum": ["The fit's" if end is check.best else "Another" for end in ends],
        "Starts": list(map(str, counts)),
        "Above the fit's": [fixed(end.objective - check.best.objective, 3) for end in ends],
        **{k: x for k, x in _refit_columns(ends).items() if k != "Converged"},
    }
    json = {
        "same": check.returned,
        "better": check.better,
        "ofl_range": check.ofl_range and dict(zip(("low", "high"), check.ofl_range, strict=True)),
        "optima": [as_record(end) | {"starts": count} for end, count in check.optima],
        "starts": starts,
    }
    return _result([Table.of_columns("Jitter", columns, note), figures.jitter(check)], json, starts)


def profile_view(check: diagnostics.Profile) -> View:
    subject = diagnostics.PROFILED_RESULTS.get(check.parameter, check.parameter)
    is_weight = isinstance(check.values[0], Weight)
    shown: Any = _TONNES if is_weight else partial(number, digits=4)
    label = f"{subject} (t)" if is_weight else subject
    unit = " t" if is_weight else ""
    values = {label: list(map(shown, check.values))}
    fitted = [parts for parts in check.components if parts]
    changes = {}
    for name in fitted[0] if fitted else ():
        least = min(parts[name] for parts in fitted)
        changes[name] = [parts[name] - least if parts else None for parts in check.components]
    note = _failures(len(check.values) - len(fitted), len(check.values))
    moving = [name for name, column in changes.items() if max(x or 0 for x in column) >= _SLIGHT]
    low, high = (
        f"{side} the values" if end is None else shown(end) + unit
        for side, end in (("below", check.low), ("above", check.high))
    )
    note = f"The 95% interval, where the objective is within 1.92, is from {low} to {high}. {note}"
    if better := check.better:
        note += (
            f" It found a better optimum, with an objective of {fixed(better.objective, 3)} and an "
            f"OFL of {_TONNES(better.ofl)} t."
        )
    refits = values | _refit_columns(check.refits) | values  # a refit's OFL is only near its value
    others = [f"The others change by under {_SLIGHT:g}."] if len(moving) < len(changes) else []
    blocks = [
        Table.of_columns(f"Likelihood profile of {subject}", refits, note),
        Table.of_columns(
            "Each component, above its own lowest value",
            values | {name: [fixed(x, 2) for x in changes[name]] for name in moving},
            *others,
        ),
        figures.profile(check, label, changes),
    ]
    extras = [
        {"value": float(x), **{f"component_{k}": v for k, v in (parts or {}).items()}}
        for x, parts in zip(check.values, check.components, strict=True)
    ]
    return _result(blocks, as_record(check), check.refits, extras)


def self_test_view(check: diagnostics.SelfTest) -> View:
    names = {"mmb": "Last MMB", "ofl": "OFL"}
    columns = {
        "": list(names.values()),
        "Truth (t)": _TONNES.column(getattr(check.truth, name) for name in names),
        "Median bias": [percent(check.bias(name), 2, signed=True) for name in names],
        "Median absolute error": [percent(check.median_error(name), 2) for name in names],
    }
    failed = [str(i) for i, r in enumerate(check.replicates, 1) if not r.converged]
    note = _failures(len(failed), len(check.replicates))
    note += f" They are not in the medians: {', '.join(failed)}." if failed else ""
    title = f"Self-test on simulated data {'with' if check.noisy else 'without'} noise"
    json = {
        **as_record(check),
        "bias": {name: check.bias(name) for name in names},
        "median_error": {name: check.median_error(name) for name in names},
    }
    return _result(
        [Table.of_columns(title, columns, note), figures.self_test(check, names)],
        json,
        check.replicates,
    )


def francis_view(check: diagnostics.Reweighting) -> View:
    columns = {
        "Round": list(map(str, range(len(check.refits)))),
        **{name: [number(row[name]) for row in check.weights] for name in check.weights[0]},
        **{k: x for k, x in _refit_columns(check.refits).items() if k != "Objective"},
    }
    note = (
        "The weights settled. To use them, put the last row in each component's 'weight'."
        if check.settled
        else "The weights did not settle, so do not adopt them as they stand."
    )
    json = {"weights": check.weights, "refits": check.refits, "settled": check.settled}
    extras = [{f"weight_{name}": x for name, x in row.items()} for row in check.weights]
    of_gmacs = "These follow Francis (2011). GMACS's are n / (n - 1) times as large, for n years."
    notes = [note, of_gmacs, *(each.message for each in check.warnings)]
    table = Table.of_columns("Francis weights of the length data", columns, *notes)
    blocks = [table, figures.mean_lengths(check)]
    return _result(blocks, json, check.refits, extras)


def residuals_view(found: Sequence[Residuals]) -> View:
    found = [each for each in found if each.known.size]
    rows: list[Record] = [
        {
            "name": x.name,
            "n": x.known.size,
            "mean": float(x.known.mean()),
            "sd": float(x.known.std()),
        }
        for x in found
    ]
    columns = {
        "Data": [row["name"] for row in rows],
        "Residuals": [f"{row['n']:,}" for row in rows],
        "Mean": [fixed(row["mean"], 2) for row in rows],
        "SD": [fixed(row["sd"], 2) for row in rows],
        "Trend (SEs)": [fixed(x.trend, 1) for x in found],
    }
    note = (
        "If the model and its weights are right, each mean is near 0, each SD near 1 or below it, "
        "and each trend over the years within about 2 standard errors of 0."
    )
    json = [
        row | {"trend": x.trend, "years": x.years, "values": x.values}
        for row, x in zip(rows, found, strict=True)
    ]
    blocks = [
        Table.of_columns("One-step-ahead residuals", columns, note),
        *figures.quantiles(found),
    ]
    return View(blocks, {"components": json, "failed": 0}, rows)  # type: ignore[arg-type]


def hindcast_view(check: diagnostics.Hindcast) -> View:
    rows: list[Record] = [
        {"name": x.name, "kind": x.kind, "years": len(x.predictions)}
        | {"mase": x.mase, "adjusted_mase": x.adjusted_mase}
        for x in check.skills
    ]
    joint = {kind: check.joint_mase(kind) for kind in ("index", "mean size")}
    cells = [
        [x.name, x.kind, str(len(x.predictions)), fixed(x.mase, 2), fixed(x.adjusted_mase, 2)]
        for x in check.skills
    ]
    cells += [["Together", kind, "", fixed(x, 2), ""] for kind, x in joint.items() if x is not None]
    notes = [
        "Each year is predicted from the data before it, and its own catch. A MASE under 1 is "
        "better than repeating the last observation. The adjusted one takes that forecast's error "
        f"as at least 0.1. {_failures(check.failed, check.peels)}"
    ]
    json = {
        "peels": check.peels,
        "failed": check.failed,
        "joint_mase": {kind.replace(" ", "_"): x for kind, x in joint.items()},
        "p": {kind.replace(" ", "_"): check.chances.get(kind) for kind in joint},
        "series": [
            row | {"predictions": x.predictions} for row, x in zip(rows, check.skills, strict=True)
        ],
    }
    table = Table("Hindcasts", ["Data", "Kind", "Years", "MASE", "Adjusted"], cells, notes)
    return View(
        [table, *figures.hindcasts(check)] if cells else [Paragraph(_NOTHING_AHEAD)], json, rows
    )


def runs_view(found: Sequence[diagnostics.Runs]) -> View:
    columns = {
        "Data": [x.name for x in found],
        "Kind": [x.kind for x in found],
        "Runs": [str(x.runs) for x in found],
        "Expected": [fixed(x.expected, 1) for x in found],
        "p": [fixed(x.p, 3) for x in found],
        "Exact p": [fixed(x.exact_p, 3) for x in found],
        "Random": [yes_no(x.passed) for x in found],
        "Outliers": [str(len(x.outliers)) for x in found],
    }
    note = (
        "Too few runs of one sign (p under 0.05) point to a trend that the model misses. One "
        "series in twenty has so few by chance."
    )
    json = [as_record(x) | {"passed": x.passed} for x in found]
    records = [{k: x for k, x in row.items() if not isinstance(x, list)} for row in json]
    json = [row | {"exact_p": x.exact_p} for row, x in zip(json, found, strict=True)]
    blocks = [Table.of_columns("Runs tests", columns, note), *figures.runs(found)]
    return View(blocks, {"series": json, "failed": 0}, records)  # type: ignore[arg-type]


def verdicts_view(found: Sequence[diagnostics.Verdict]) -> View:
    cells = [[x.check, RESULTS[x.passed], x.found, x.rule] for x in found]
    passed = sum(x.passed is True for x in found)
    note = f"{passed} of {len(found)} passed. "
    note += "Each test of residuals or forecasts allows for the length and number of the series."
    table = Table("What passed", ["Check", "Result", "Found", "To pass"], cells, [note])
    records = [
        {"name": x.check, "passed": x.passed, "found": x.found, "rule": x.rule} for x in found
    ]
    return View([table], {"passed": passed, "checks": records}, records)


def check_views(found: diagnostics.Diagnostics) -> dict[str, View | None]:
    """By each check's key in the JSON."""
    return {
        "retrospective": retrospective_view(found.retrospective) if found.retrospective else None,
        "jitter": jitter_view(found.jitter) if found.jitter else None,
        "profile": profile_view(found.profile) if found.profile else None,
        "self_test": self_test_view(found.self_test) if found.self_test else None,
        "francis": francis_view(found.francis) if found.francis else None,
        "residuals": None if found.residuals is None else residuals_view(found.residuals),
        "hindcast": hindcast_view(found.hindcast) if found.hindcast else None,
        "runs": None if found.runs is None else runs_view(found.runs),
        "review": None if found.verdicts is None else verdicts_view(found.verdicts),
    }


def diagnose_view(stock: AnyStock, seed: int, found: diagnostics.Diagnostics) -> View:
    checks = check_views(found)
    done = {name: result for name, result in checks.items() if result}
    blocks = [block for result in done.values() for block in result.blocks]
    # A review ends with what passed.
    blocks.insert(len(blocks) - (found.verdicts is not None), summary.source(stock))
    return View(
        [summary.heading(stock), *blocks],
        {
            **identity(stock),
            **{name: result.json if result else None for name, result in checks.items()},
            "provenance": provenance(stock, seed),
        },
        [
            {**identity(stock), "check": name, **row}
            for name, r in done.items()
            for row in r.records
        ],
    )


def parts_view(stock: AnyStock, seed: int, found: Mapping[str, diagnostics.Diagnostics]) -> View:
    each = {name: diagnose_view(stock.parts[name], seed, own) for name, own in found.items()}
    blocks = {
        name: [block for view in check_views(own).values() if view for block in view.blocks]
        for name, own in found.items()
    }
    return View(
        [summary.heading(stock), *side_by_side(blocks), summary.source(stock)],
        {
            **identity(stock),
            "parts": {name: view.json for name, view in each.items()},
            "provenance": provenance(stock, seed),
        },
        [row | identity(stock) | {"part": name} for name, x in each.items() for row in x.records],
    )
