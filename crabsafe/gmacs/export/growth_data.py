"""The tags, molt increments and maturity data of a .dat."""

from itertools import pairwise
from typing import Any

from crabsafe.gmacs.codes import GrowthData, GrowthForm
from crabsafe.gmacs.export.crab import growth_form, matrices_by_year
from crabsafe.gmacs.export.plan import Plan
from crabsafe.gmacs.export.sheet import Sheet
from crabsafe.models.population.growth import growth_of
from crabsafe.series import Records


def _columns(plan: Plan, key: str) -> dict[str, list[Any]]:
    records = plan.model.stock.data[f"model.{key}"]
    assert isinstance(records, Records)
    return records.columns


def growth_data(plan: Plan) -> Sheet:
    spec, sheet = plan.spec, Sheet()
    kind, columns, rows = GrowthData.NONE, "", []
    if spec.tags and spec.increments:
        plan.refuse("model.increments", "both tags and molt increments", "Remove one of them.")
    if spec.tags:
        kind, rows = GrowthData.TAGS_BY_BIN, _tags(plan)
        columns = (
            "bin at release, sex, bin at recapture, years out, growth period, fleet, year, count"
        )
    elif spec.increments:
        lognormal = spec.increments.likelihood == "lognormal"
        kind = GrowthData.LOGNORMAL_INCREMENTS if lognormal else GrowthData.GAMMA_INCREMENTS
        if not lognormal:
            plan.needs(22, "model.increments.likelihood", "this likelihood")
        columns, rows = "length, sex, increment, SD of its logarithm", _increments(plan, lognormal)
    sheet.heading("Growth data")
    sheet.line(kind, "kind: 0 none, 1 lognormal increments, 3 tags, 4 gamma increments")
    sheet.line(len(rows), "rows")
    if rows:
        sheet.table(columns, rows)
    return sheet


def _periods(plan: Plan, sex: str) -> dict[int, int]:
    """By year: GMACS numbers a sex's growth matrices in the order in which they first come."""
    if growth_form(plan, sex) == GrowthForm.GIVEN:
        runs = enumerate(plan.runs(matrices_by_year(plan, sex)), 1)
        return {y: i for i, ((first, last), _) in runs for y in range(first, last + 1)}
    which = growth_of(sex, plan.value, plan.model)[1].tolist()
    order = list(dict.fromkeys(which))
    return {year: order.index(x) + 1 for year, x in zip(plan.model.years, which, strict=True)}


def _tags(plan: Plan) -> list[list[float]]:
    model, tags, rows = plan.model, plan.model.recaptures, []
    assert tags
    periods = {sex: _periods(plan, sex) for sex in plan.sexes}
    gears = list(plan.spec.gears)
    for release, found, count in zip(tags.release.ravel(), tags.bin, tags.count, strict=True):
        at, grown, out, released, gear, year = tags.releases[release].tolist()
        sex = model.sexes[at]
        if count != int(count):
            plan.refuse("model.tags", "a count of tags that is not whole", "Use 'emphasis'.")
        period = periods[sex][min(plan.first + grown, plan.last)]
        about = [out + 1, period, plan.number(gears[gear]), plan.first + year]
        rows.append([released + 1, plan.sexes.index(sex) + 1, int(found) + 1, *about, int(count)])
    return rows


def _increments(plan: Plan, lognormal: bool) -> list[list[float]]:
    assert plan.spec.increments
    columns = _columns(plan, "increments")
    if plan.spec.increments.emphasis != 1:
        plan.refuse("model.increments.emphasis", "an emphasis on molt increments")
    for sex in plan.sexes:
        growth = plan.model.sex(sex).growth
        linear = growth.a or growth.intercept
        if growth_form(plan, sex) == GrowthForm.GIVEN or (lognormal and not linear):
            plan.refuse(
                "model.increments", f"these with the form of {sex} growth that the spec has"
            )
    sexes = [plan.sexes.index(sex) + 1 for sex in columns["sex"]]
    sds = columns.get("log_sd", [0.03] * len(sexes))  # which the gamma does not use
    return list(map(list, zip(columns["length"], sexes, columns["increment"], sds, strict=True)))


def maturity_data(plan: Plan) -> Sheet:
    sheet, data = Sheet(), plan.model.maturity
    if plan.dat_layout >= 35:
        sheet.heading("Maturity data")
        sheet.line(bool(data), "1 if there are any")
    if not data:
        return sheet
    key = "model.maturity_data"
    plan.needs(36, key, "maturity data")
    edges = sorted({*data.low.tolist(), *data.high.tolist()})
    bins = list(pairwise(edges))
    ranges = list(zip(data.low.tolist(), data.high.tolist(), strict=True))
    if set(ranges) - set(bins):
        plan.refuse(key, "ranges of lengths that overlap", "Give the same bins in every year.")
        return sheet
    if plan.shells > 1 and not data.spec.shell:
        plan.refuse(key, "maturity data of all shells in a model with two", "Give 'shell: new'.")
    own = [i for i, x in enumerate(plan.indices, 1) if plan.spec.data[x].of == data.spec.of]
    index = min(own, default=1)  # whose catchability cancels from the share
    sheet.line("binomial", "likelihood")
    sheet.line(data.spec.emphasis, "weight")
    sheet.line(len(bins), "bins")
    sheet.line(edges, "their edges, mm")
    sheet.line(int(data.used.sum()), "rows")
    about = [data.season + 1, plan.number(data.spec.of), index, index]
    shares = _columns(plan, "maturity_data")["share_mature"]
    sheet.table(
        "year, season, fleet, index, its q, length, bin, sample size, share mature, not used",
        (
            [int(year), *about, sum(lengths) / 2, bins.index(lengths) + 1, n, share, 0]
            for year, lengths, n, share, used in zip(
                data.years, ranges, data.sample_size, shares, data.used, strict=True
            )
            if used
        ),
    )
    return sheet
