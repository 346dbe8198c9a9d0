"""The .dat file. A row's weight or adjustment goes into its CV or its sample size."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import expm1, hypot, log1p
from typing import Any

import numpy as np

from crabsafe.gmacs.codes import SeasonForm
from crabsafe.gmacs.export.growth_data import growth_data, maturity_data
from crabsafe.gmacs.export.plan import Plan
from crabsafe.gmacs.export.sheet import Sheet
from crabsafe.gmacs.observations import MATURITIES, PARTS, SHELLS
from crabsafe.gmacs.version import joined_by
from crabsafe.inputs.spec.schema.fishing import Component
from crabsafe.models.likelihood.observations import compared_bins, groups, joined_part
from crabsafe.series import Floats, Lengths

_USUAL_CV = 0.1  # for a row with no catch, and so no residual, that has none


@dataclass(frozen=True)
class Frame:
    """One composition, as it is written."""

    name: str
    group: int
    years: Sequence[int]
    sample_sizes: Floats
    counts: Floats  # by year and bin
    as_typed: bool


def data_file(plan: Plan, environment: Sequence[Floats]) -> Sheet:
    sheet = _dimensions(plan)
    sheet.add(_catches(plan))
    sheet.add(_indices(plan))
    sheet.add(_lengths(plan))
    sheet.add(growth_data(plan))
    sheet.add(maturity_data(plan))
    sheet.heading("The environment")
    sheet.line(0, "format")
    sheet.line(len(environment), "series")
    for _ in environment:
        sheet.line([plan.first, plan.last], "first and last year of a series")
    for i, values in enumerate(environment, 1):
        sheet.table("series, year, value", ((i, *x) for x in enumerate(values, plan.first)))
    sheet.close()
    return sheet


def _dimensions(plan: Plan) -> Sheet:
    model, calendar, sheet = plan.model, plan.model.calendar, Sheet()
    for value, meaning in (
        (plan.first, "first year"),
        (plan.last, "last year"),
        (calendar.count, f"seasons: {' '.join(model.season_names)}"),
        (len(plan.gears), "fleets and surveys"),
        (len(plan.sexes), "sexes"),
        (plan.shells, "shell conditions"),
        (len(plan.spec.maturities), "maturity states"),
        (len(model.length), "size bins"),
        (calendar.recruitment + 1, "season of recruitment"),
        (calendar.growth + 1, "season of growth"),
        (calendar.mating + 1, "season of MMB"),
        (model.numbers_season + 1, "season of the numbers that are reported"),
        (
            [model.bins_to(model.sex(sex).last_bin) for sex in plan.sexes],
            "bins that each sex reaches",
        ),
        (model.edges, "edges of the bins, mm"),
        (1 + (len(model.shares) > 1), "shares of M: 1 by season, 2 by year and season"),
    ):
        sheet.line(value, meaning)
    sheet.table("each season's share of M", model.shares[: plan.last - plan.first + 1])
    sheet.line(plan.names, "names of the fleets and surveys")
    continuous = SeasonForm.CONTINUOUS
    if plan.spec.conventions.mean_gear == "curves":
        plan.needs(38, "model.conventions.mean_gear", "projections with mean curves")
        continuous = SeasonForm.MEAN_CURVES
    forms = [0 if season in calendar.pulses else continuous for season in range(calendar.count)]
    sheet.line(forms, "each season's fishing: 0 instantaneous, 1 continuous, 3 with mean curves")
    return sheet


def _sex(plan: Plan, data: Component) -> int:
    if data.sex:
        return plan.sexes.index(data.sex) + 1
    return 1 if len(plan.sexes) == 1 else 0


def _part(plan: Plan, name: str, allowed: Sequence[str] = PARTS) -> int:
    data = plan.spec.data[name]
    if (part := data.catch or data.selected or "total") not in allowed:
        plan.refuse(
            f"model.data.{name}", f"data of the kind '{part}'", f"Use {' or '.join(allowed)}."
        )
        return 0
    return allowed.index(part)


def _refuse_keys(plan: Plan, name: str, kind: str, *keys: str) -> None:
    for key in keys:
        if getattr(plan.spec.data[name], key):
            plan.refuse(f"model.data.{name}.{key}", f"'{key}' in {kind}")


def _unit(plan: Plan, data: Component) -> tuple[int, float]:
    """GMACS's code, and the size of its unit in the series' own values."""
    assert data.series
    kind = data.series.unit.kind
    return (
        (1, plan.weight.size)
        if kind == "weight"
        else (2, plan.numbers.size if kind == "count" else 1)
    )


def _adjustment(data: Component, year: int) -> float:
    return float(np.prod([each.weight for each in data.adjust if year in each.years]))


def _cv(data: Component, given: float | None, year: int, weight: float) -> float:
    """The CV that gives a row the precision that it has with this weight."""
    own = [each.cv for each in data.adjust if each.cv and year in each.years]
    cv = hypot((own[-1] if own else given) or data.zero_cv or _USUAL_CV, data.extra_cv)
    return cv if weight == 1 else expm1(log1p(cv**2) / weight) ** 0.5


def _catch_rows(plan: Plan, name: str) -> list[list[Any]]:
    """Year, catch, CV, effort, whether in the mean F per effort, and handling mortality."""
    model, data, key = plan.model, plan.spec.data[name], f"model.data.{name}"
    series, size = model.stock.series(f"{key}.series"), _unit(plan, data)[1]
    efforts = model.stock.series(f"{key}.effort").values if data.effort else {}
    fleet, handling = plan.spec.fleets[data.of], np.ones(len(model.years))
    if fleet.handling_mortality_by_year:
        handling *= model.held(f"model.fleets.{data.of}.handling_mortality_by_year")[:, 0]
    else:
        handling *= fleet.handling_mortality
    rows = []
    for year, catch in sorted(series.values.items()):
        effort = efforts.get(year, 0.0)
        # GMACS gives an F to every row, so a closed season has none.
        if not (catch or effort or plan.spec.zero_catch_is_fished):
            continue
        weight = data.weight * _adjustment(data, year)
        if not weight or (
            catch and year in model.years[:-1] and year not in model.observations[name].years
        ):
            plan.refuse(key, f"the catch of {year} not being fitted", "Give it a CV and a weight.")
            continue
        in_mean = year in data.effort_years if data.effort_years else bool(catch and effort)
        cv = _cv(data, series.cvs.get(year), year, weight)
        at = min(max(year - plan.first, 0), len(handling) - 1)
        rows.append([year, catch / size, cv, effort, in_mean, handling[at]])
    return rows


def _catches(plan: Plan) -> Sheet:
    sheet, tables = Sheet(), {name: _catch_rows(plan, name) for name in plan.catches}
    # Only the format with words has the column that effort option 1 needs.
    if worded := plan.spec.conventions.f_from_effort == "mean-ratio":
        plan.needs(35, "model.conventions.f_from_effort", "'mean-ratio'")
    sheet.heading(f"Catches, in {plan.weight.name} (unit 1) or {plan.numbers.name} (unit 2)")
    sheet.line(worded, "format: 0 numbers, 1 words")
    if plan.dat_layout >= 35:
        sheet.line(worded, "effort: 0 is fitted, 1 sets F")
    sheet.line(len(tables), "series")
    if not worded:
        sheet.line(map(len, tables.values()), "the rows of each")
    for name, rows in tables.items():
        _refuse_keys(plan, name, "a catch", "maturity", "shell", "q", "added_cv", "add")
        data, part = plan.spec.data[name], _part(plan, name)
        unit, sex, gear = _unit(plan, data)[0], _sex(plan, data), plan.number(data.of)
        season = plan.model.season_of(data) + 1
        if worded:
            sheet.heading(name)
            sexes = ("undetermined", "male", "female")
            words = [("biomass", "abundance")[unit - 1], PARTS[part], plan.names[gear - 1]]
            for word, meaning in zip(
                [*words, sexes[sex], sexes[0], sexes[0], len(rows)],
                ("unit", "kind of catch", "fleet", "sex", "maturity", "shell", "rows"),
                strict=True,
            ):
                sheet.line(word, meaning)
            columns = (
                "year, season, catch, CV, multiplier, effort, 1 if in its mean, handling mortality"
            )
            sheet.table(columns, ([y, season, x, cv, 1, *rest] for y, x, cv, *rest in rows))
            continue
        sheet.table(
            f"{name}: year, season, fleet, sex, catch, CV, kind (0 total, 1 retained, "
            "2 discarded), unit, multiplier, effort, handling mortality",
            ([y, season, gear, sex, x, cv, part, unit, 1, e, h] for y, x, cv, e, _, h in rows),
        )
    return sheet


def _indices(plan: Plan) -> Sheet:
    model, sheet, tables, parts = plan.model, Sheet(), {}, []
    for number, name in enumerate(plan.indices, 1):
        _refuse_keys(plan, name, "an index", "shell", "add")
        data, key = plan.spec.data[name], f"model.data.{name}"
        if not data.weight:
            plan.refuse(f"{key}.weight", "a weight of 0", "Give an emphasis of 0 in its place.")
        if len(plan.sexes) > 1 and not _sex(plan, data):
            plan.needs(32, key, "an index of both sexes")
        series, (unit, size) = model.stock.series(f"{key}.series"), _unit(plan, data)
        timing = model.held(f"{key}.timing_by_year")[:, 0] if data.timing_by_year else data.timing
        timings = timing * np.ones(len(model.years))
        who = [plan.number(data.of), _sex(plan, data), MATURITIES.index(data.maturity)]
        parts.append(_part(plan, name, PARTS[:2]) + 1)
        tables[name] = [
            [number, year, model.season_of(data) + 1, *who, series.values[year] / size]
            + [_cv(data, series.cvs.get(year), year, weight), unit, timings[year - plan.first]]
            + ([number] if plan.dat_layout >= 27 else [])
            for year in model.observations[name].years
            if (weight := _adjustment(data, year))
        ]
    sheet.heading("Indices")
    sheet.line(0, "format")
    sheet.line(len(tables), "series")
    sheet.line(parts, "what each sees: 1 all that is selected, 2 all that is retained")
    sheet.line(sum(map(len, tables.values())), "rows in all")
    columns = "index, year, season, fleet, sex, maturity, value, CV, unit, timing"
    for name, rows in tables.items():
        sheet.table(f"{name}: {columns}{', index' if plan.dat_layout >= 27 else ''}", rows)
    if plan.dat_layout >= 29:
        sheet.line(999, "end of the indices")
    return sheet


def _shares(plan: Plan, name: str, years: Sequence[int]) -> tuple[Floats, Floats, Floats]:
    """By year: the shares in the bins that the sex reaches, their total, and the sample size."""
    model, data, key = plan.model, plan.spec.data[name], f"model.data.{name}"
    lengths = model.stock.data[f"{key}.lengths"]
    assert isinstance(lengths, Lengths)
    midpoints, pooling, _ = compared_bins(key, data, np.array(lengths.midpoints), model, [])
    sex = data.sex or ("male" if len(plan.sexes) == 1 else None)
    bins = model.bins_to(model.sex(sex).last_bin if sex else None)
    if len(midpoints) != bins or not np.allclose(midpoints, model.length[:bins]):
        fix = f"Give them in the {bins} bins that these crab reach."
        plan.refuse(f"{key}.lengths", "lengths in bins other than the model's", fix)
    shares = np.array([lengths.shares.get(y, [0.0] * len(pooling)) for y in years]) @ pooling
    n = np.array([lengths.sample_sizes.get(year, 0.0) for year in years])
    n *= (data.largest_sample_size or n.max()) / (n.max() or 1)
    return shares, np.array([lengths.totals.get(year, 1.0) for year in years]), n


def compositions(plan: Plan) -> list[Frame]:
    """Joined ones are written so that this version's way of joining them gives the spec's."""
    frames, theirs = [], joined_by(plan.version)
    for group, names in enumerate(groups(plan.spec.data).values(), 1):
        first = plan.spec.data[names[0]]
        years = [y for y in plan.model.observations[names[0]].years if _adjustment(first, y)]
        weights = np.array([_adjustment(first, year) for year in years])
        each = [_shares(plan, name, years) for name in names]
        rules = [plan.spec.data[x].joined_by or plan.spec.conventions.joined_by for x in names]
        parts = [
            joined_part(rule, totals, n) * shares.any(axis=1)
            for rule, (shares, totals, n) in zip(rules, each, strict=True)
        ]
        as_typed = len(names) > 1 and set(rules) == {"counts"} and plan.version.number >= 37
        for name, part, (shares, totals, n) in zip(names, parts, each, strict=True):
            if len(names) > 1 and not as_typed and set(rules) != {theirs}:
                if theirs == "sample-size":
                    n = sum(x[2] for x in each) * part / sum(parts)
                else:
                    totals = part if theirs == "counts" else part / np.where(n, n, 1)
            frames.append(
                Frame(name, group, years, n * weights, shares * totals[:, None], as_typed)
            )
    return frames


def _lengths(plan: Plan) -> Sheet:
    sheet, frames = Sheet(), compositions(plan)
    sheet.heading("Length compositions")
    sheet.line(0, "format")
    if not frames:  # GMACS can't run with none, so it gets one that is not fitted
        bins = plan.model.bins_to(plan.model.sex("male").last_bin)
        sheet.line([1, 1, bins], "series, rows and bins")
        sheet.line([plan.first, 1, 1, 1, 0, 0, 0, 1, *[1] * bins], "a placeholder, not fitted")
        return sheet
    sheet.line(len(frames), "series")
    sheet.line([len(frame.years) for frame in frames], "the rows of each")
    sheet.line([frame.counts.shape[1] for frame in frames], "the bins of each")
    for frame in frames:
        data, key = plan.spec.data[frame.name], f"model.data.{frame.name}"
        _refuse_keys(plan, frame.name, "lengths", "timing", "timing_by_year")
        # With two maturity states, GMACS heeds the maturity of one sex, or the shell of both.
        states, sex = len(plan.spec.maturities) > 1, _sex(plan, data)
        sex = 0 if states and data.shell and not data.sex else sex
        if (data.maturity and not (states and sex)) or (data.shell and states and sex):
            plan.refuse(key, "lengths of this sex, maturity and shell")
        about = [plan.model.season_of(data) + 1, plan.number(data.of), sex, _part(plan, frame.name)]
        about += [SHELLS.index(data.shell), MATURITIES.index(data.maturity)]
        rows = zip(frame.years, frame.sample_sizes, frame.counts, strict=True)
        sheet.table(
            f"{frame.name}: year, season, fleet, sex, kind, shell, maturity, sample size, each bin",
            ([year, *about, n, *counts] for year, n, counts in rows),
        )
    return sheet
