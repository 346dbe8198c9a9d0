"""The crab of a GMACS model, as a spec: seasons, growth, mortality, recruits and the start."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from crabsafe.gmacs.codes import MOST_BINS, GrowthForm, IncrementForm, SeasonForm, Start, WeightForm
from crabsafe.gmacs.controls import Process
from crabsafe.gmacs.ctl import SEXES
from crabsafe.gmacs.draft import Draft, Settings, years
from crabsafe.gmacs.forms import GROWTH, INCREMENTS, STARTS
from crabsafe.gmacs.rows import Par
from crabsafe.gmacs.tokens import Unsupported
from crabsafe.gmacs.version import MIRROR_WITHOUT_SHELLS
from crabsafe.seasons import span
from crabsafe.units import KG


def season_name(number: int) -> str:
    return f"season_{number}"


def group_names(draft: Draft) -> list[str]:
    states = ("mature_", "immature_") if draft.dat.maturities > 1 else ("",)
    return [state + sex for sex in SEXES[: draft.dat.sexes] for state in states]


def bins(draft: Draft) -> Settings:
    edges, midpoints = draft.dat.edges, draft.dat.midpoints
    width = edges[1] - edges[0]
    even = edges == [edges[0] + i * width for i in range(len(edges))]
    return (
        {"first": midpoints[0], "last": midpoints[-1], "width": width} if even else {"edges": edges}
    )


def seasons(draft: Draft) -> Settings:
    d = draft.dat
    names, shares = [season_name(i + 1) for i in range(d.seasons)], d.mortality_shares
    fished = {row.kind.season for rows in d.catches for row in rows}
    pulses = [season_name(i) for i in sorted(fished) if not d.continuous[i - 1]]
    constant = all(row == shares[0] for row in shares)
    by_year = dict(enumerate(shares, d.first))
    return {
        "names": names,
        "mortality_shares": shares[0] if constant else None,
        "mortality_shares_by_year": None
        if constant
        else draft.grid("mortality_shares", by_year, names),
        "instantaneous": pulses or None,
        "recruitment": season_name(d.events.recruitment),
        "growth": season_name(d.events.growth),
        "mating": season_name(d.events.mating),
    }


def mean_gear(draft: Draft) -> str | None:
    d = draft.dat
    forms = {d.continuous[row.kind.season - 1] for rows in d.catches for row in rows}
    if SeasonForm.MEAN_CURVES not in forms:
        return None
    if len(forms) > 1:
        raise Unsupported(
            str(d.transcript.path), "fishing in seasons of type 3 and of another type"
        )
    draft.unconfirmed("Season type 3")
    return "curves"


def maturing_by(draft: Draft) -> str | None:
    return "length-before-molt" if draft.ctl.terminal_molt == 2 else None


def sexes(draft: Draft) -> Settings:
    d, c, found = draft.dat, draft.ctl, {}
    may_skip = any(each.pars or each.given for each in c.molting)
    draft.fault("old_shell_immature_always_molt", c.terminal_molt and d.shells > 1 and may_skip)
    if draft.has_areas:
        draft.warn(
            "gmacs-reading",
            c.transcript.path,
            "with a negative lambda, the two sexes are two areas, and both count in MMB. GMACS "
            "means that, but weighs them by -1 and 2, so its MMB and limits differ from these.",
            advice="To name the areas, give --set 'model.areas=[east, west]'.",
        )
    for i, sex in enumerate(SEXES[: d.sexes]):
        weights = c.weights[i * d.maturities : (i + 1) * d.maturities]
        share = 1 if c.male_share < 0 else 1 - c.male_share if i else c.male_share
        if (
            c.growth[i].form is GrowthForm.NORMAL
            and d.bins_by_sex[i] < d.bins
            and not (i and c.shared_growth)
        ):
            raise Unsupported(
                c.growth[i].pars[0].place,
                "normal growth for a sex with fewer bins, where GMACS loses crab",
            )
        found[sex] = {
            "weight": _weight(draft, weights[0], f"{sex}_weight"),
            "immature_weight": None
            if weights[0] == weights[-1]
            else _weight(draft, weights[1], f"immature_{sex}_weight"),
            "maturity": c.mature[i] if d.maturities == 1 or c.functional_maturity else None,
            "maturing": _given(draft, c.maturing[i], f"{sex}_maturing") if c.maturing else None,
            "molting": _molting(draft, c.molting[i], sex),
            "growth": _growth(draft, c.growth[i]),
            "last_bin": _bin(draft, d.bins_by_sex[i]),
            "last_recruit_bin": _bin(draft, c.recruit_bins[i]),
            "share_in_mmb": None if share == 1 - i or draft.has_areas else share,
            "molts_like_males": bool(i and c.shared_growth) or None,
        }
    return found


def _bin(draft: Draft, number: int) -> float | None:
    return draft.dat.midpoints[number - 1] if number < draft.dat.bins else None


def _weight(draft: Draft, rows: Sequence[Sequence[float]], name: str) -> Settings:
    kg = draft.weight.size / draft.numbers.size / KG.size
    if draft.ctl.weight_form == WeightForm.ALLOMETRY:
        return {"a": rows[0][0] * kg * 1000, "b": rows[0][1]}
    table = {year: [x * kg for x in row] for year, row in enumerate(rows, draft.dat.first)}
    if all(row == rows[0] for row in rows):
        return {"unit": KG.name, "by_bin": table[draft.dat.first]}
    return {"unit": KG.name, "by_year": draft.grid(name, table)}


def _given(draft: Draft, process: Process, name: str) -> Any:
    rows = {y: table[0] for period, table in process.given for y in period if y <= draft.last}
    if all(row == rows[draft.last] for row in rows.values()):
        return rows[draft.last]
    return {"by_year": draft.grid(name, rows)}


def _molting(draft: Draft, process: Process, sex: str) -> Any:
    if not process.pars:
        return _given(draft, process, f"{sex}_molting") if process.given else None
    draft.leave_open(process.pars)
    draft.make_positive(process.pars[0])
    return {"l50": process.pars[0], "cv": process.pars[1], "falling": True}


def _growth(draft: Draft, process: Process) -> Settings:
    if process.given:
        n = draft.dat.bins
        first, *later = (
            [list(column) for column in zip(*table, *[[0.0] * n] * (n - len(table)), strict=True)]
            for _, table in process.given
        )
        changes = [
            {"during": span(period), "matrix": x}
            for (period, _), x in zip(process.given[1:], later, strict=True)
        ]
        return {"form": "given", "matrix": first, "later_matrices": changes or None}
    *mean, spread = process.pars
    draft.leave_open(process.pars)
    draft.make_positive(
        *(mean if process.increment == IncrementForm.THROUGH_TWO_POINTS else ()), spread
    )
    shape: Settings = {"increments": mean, "scale": spread}
    if process.increment == IncrementForm.THROUGH_TWO_POINTS:
        points = [{"before": mean[i], "after": mean[i + 1]} for i in (0, 2)]
        shape = {"through": points, "scale": spread}
    elif form := INCREMENTS.get(process.increment):
        shape = dict(zip(form.keys, process.pars, strict=True))
    heaped = process.form == GrowthForm.GAMMA_INCREMENT_HEAPED
    return {
        "form": GROWTH[GrowthForm(process.form)].name,
        **shape,
        "most_bins": MOST_BINS if process.form >= GrowthForm.GAMMA_INCREMENT_CUT else None,
        "overflow": "last-bin" if heaped else None,
    }


def mortality(draft: Draft) -> tuple[Par, Settings]:
    """The first group's rate, and how each group's differs from it."""
    names = group_names(draft)
    found: Settings = {}

    def named(number: int) -> str | None:
        # GMACS looks the number up among groups that count the shells too.
        return names[(number - 1) // draft.dat.shells] if number else None

    for name, death in zip(names, draft.ctl.deaths, strict=True):
        if death.mirror:
            plain = draft.version >= MIRROR_WITHOUT_SHELLS
            found[name] = {"same_as": names[death.mirror - 1] if plain else named(death.mirror)}
            continue
        base, key = death.pars[0], "log_offset" if death.relative_to else "rate"
        draft.make_positive(*(() if death.relative_to else death.pars))
        larger = [
            {"from_length": draft.dat.midpoints[at - 1], key: par}
            for at, par in zip(death.breaks, death.pars[1:], strict=True)
        ]
        own = {
            "relative_to": named(death.relative_to),
            key: None if name == names[0] else base,
            "larger": larger or None,
            "changes": base.changes or None,
            "changes_with": named(death.changes_with),
        }
        draft.revise(base, changes=())  # they are the group's, since another may share the base
        if any(x is not None for x in own.values()):
            found[name] = own
    return draft.ctl.deaths[0].pars[0], found


def _drop_idle_changes(draft: Draft) -> None:
    """Of the main parameters, GMACS lets only mean recruitment vary, though it reads any change."""
    for i, par in enumerate(draft.ctl.vectors["main"]):
        if i == 2 and draft.ctl.start != Start.UNFISHED:
            draft.leave_open([par])
        elif par.changes:
            finding = (
                f"GMACS reads the blocks or links of {par.what}, but does not apply them, and "
                "neither does crabsafe."
            )
            draft.warn("unused-block", par.place, finding, advice="Remove them.")
            draft.revise(par, changes=())


def recruitment(draft: Draft) -> Settings:
    d, c = draft.dat, draft.ctl
    _drop_idle_changes(draft)
    unfished, _, mean, size, scale, *rest = c.vectors["main"]
    female = rest[:2] if d.sexes > 1 else [None, None]
    log_sd, _, rho = rest[2 * d.sexes - 2 :][:3]
    draft.make_positive(size, scale)
    first, last = c.recruit_years
    every_year = (first, last) == (d.first, draft.last)
    deviations = Par(
        "the recruitment deviations",
        0,
        -12,
        12,
        c.recruit_phase,
        elements=[str(year) for year in range(first, last + 1)],
        more={} if every_year else {"years": years((first, last))},
    )
    logits = replace(
        deviations,
        what="the sex ratios",
        start=c.male_logit,
        low=-100,
        high=100,
        phase=c.sex_phase * (d.sexes - 1),
    )
    draft.vectors["recruitment"] = [deviations, logits]
    ramp = c.bias_ramp[3] >= d.first
    draft.fault(
        "bias_ramp_of_second_year",
        c.bias_ramp[0] < draft.last
        and ramp
        and not c.bias_ramp[1] <= d.first + 1 < draft.last <= c.bias_ramp[2],
    )
    draft.fault("ln_2_in_recruit_residuals", draft.version.number in (30, 31) and d.sexes > 1)
    by_density = c.recruits_by_density or 25 <= draft.version.number <= 28
    return {
        "log_numbers": unfished if c.start == Start.UNFISHED else mean,
        "deviations": deviations,
        "log_sd": log_sd,
        "autocorrelation": rho,
        "bias_ramp": c.bias_ramp if ramp else None,
        "smoothness": (c.penalties.recruitment_steps or None)
        if draft.estimates(deviations)
        else None,
        "male_logits": logits if d.sexes > 1 else None,
        "sex_ratio_penalty": (c.penalties.sex_ratio or None) if d.sexes > 1 else None,
        "form": "density-over-scale" if by_density else "integrated",
        "overflow": "last-bin" if by_density else None,
        "mean": size,
        "scale": scale,
        "female_log_mean_ratio": female[0],
        "female_log_scale_ratio": female[1],
    }


def initial(draft: Draft) -> Settings:
    d, c = draft.dat, draft.ctl
    smoothness = c.penalties.rough_initial_numbers
    if c.start in (Start.UNFISHED, Start.EMPTY):
        draft.fault("half_recruits_at_unfished_start", c.start == Start.UNFISHED and d.sexes > 1)
        return {"state": STARTS[c.start].name, "smoothness": smoothness * d.shells or None}
    logs: list[Any] = list(c.vectors["main"][6 + 2 * d.sexes :])
    if c.start == Start.SCALED:
        logs.insert(c.reference_bin - 1, 0)
    names = [
        name + shell for name in group_names(draft) for shell in ("", "_old_shell")[: d.shells]
    ]
    return {
        "state": STARTS[c.start].name,
        "log_total": None if c.start == Start.FREE else c.vectors["main"][1],
        "offset_penalty": None if c.start == Start.FREE else 1,
        "smoothness": smoothness or None,
        "log_numbers": {name: logs[i * d.bins : (i + 1) * d.bins] for i, name in enumerate(names)},
    }
