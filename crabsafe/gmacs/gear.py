"""The fleets and surveys of a GMACS model, as a spec."""

from collections.abc import Sequence
from math import log
from typing import Any

from crabsafe.errors import InputError
from crabsafe.gmacs.codes import CurveForm, PriorKind
from crabsafe.gmacs.controls import Shape
from crabsafe.gmacs.crab import season_name
from crabsafe.gmacs.ctl import SEXES
from crabsafe.gmacs.dat import Row
from crabsafe.gmacs.draft import Draft, Settings
from crabsafe.gmacs.forms import CURVES, LAST_BIN_SHARE, Form
from crabsafe.gmacs.rows import Par
from crabsafe.gmacs.tokens import Unsupported

_NEARLY_ONE = 1 - 1e-8
_LEAST_GIVEN, _LEAST_F = 1e-10, 1e-14
Shapes = Sequence[Sequence[Shape]]  # by sex and fleet
Opening = tuple[int, int]


def catch_rows(draft: Draft, gear: int) -> list[Row]:
    rows = (row for rows in draft.dat.catches for row in rows if row.kind.fleet == gear + 1)
    return [row for row in rows if draft.dat.first <= row.year <= draft.last]


def openings(rows: list[Row]) -> list[Opening]:
    return sorted({(row.year, row.kind.season) for row in rows})


def gears(draft: Draft) -> tuple[Settings, Settings]:
    """The fleets, which have rows of catch, and the surveys."""
    c, fleets, surveys = draft.ctl, {}, {}
    draft.vectors |= {kind: [] for kind in ("mean F", "F", "female mean F", "female F")}
    _leave_open(draft)
    for i, name in enumerate(draft.names):
        outer, rows = c.within[i], catch_rows(draft, i)
        if outer > i and c.within[outer - 1]:
            raise Unsupported(
                c.selectivity[0][i].place, "a fleet within a later fleet that is within another"
            )
        gear = _curves(draft, c.selectivity, i, "selectivity") | {
            "within": draft.names[outer - 1] if outer else None
        }
        if any(
            _origin(draft, c.retention, sex, i)[2].form != CurveForm.ZERO
            for sex in range(draft.dat.sexes)
        ) or _mirrored(c.retention, i):
            gear |= _curves(draft, c.retention, i, "retention")
        log_f = _log_f(draft, i, rows)
        if not rows:
            surveys[name] = gear
            continue
        keeps = [sex for sex, row in zip(SEXES, c.retention, strict=False) if row[i].kept]
        if "retention" in gear:
            gear["keeps"] = None if keeps == ["male"] else keeps
            unkept = (
                _origin(draft, c.retention, sex, i)[2]
                for sex, row in enumerate(c.retention)
                if not row[i].kept
            )
            draft.fault(
                "retention_of_sexes_not_kept", any(shape.form != CurveForm.ZERO for shape in unkept)
            )
        fleets[name] = gear | _handling(draft, name, rows) | {"log_f": log_f}
    return fleets, surveys


def _mirrored(table: Shapes, gear: int) -> bool:
    return any(shape.mirror == gear + 1 for row in table for shape in row)


def _leave_open(draft: Draft) -> None:
    """The curves of gear that nothing needs in the coming season."""
    c, d = draft.ctl, draft.dat
    shapes = [*c.selectivity, *c.retention]
    rows = (row for rows in (*d.indices, *d.lengths) for row in rows)
    needed = {
        row.kind.fleet - 1 for row in rows if row.year == draft.last + 1 and row.kind.season == 1
    }
    for _ in d.names:
        needed |= {c.within[i] - 1 for i in needed if c.within[i]}
        needed |= {row[i].mirror - 1 for row in shapes for i in needed if row[i].mirror}
    for row in shapes:
        for i, shape in enumerate(row):
            # A smoothness penalty counts each distinct curve, the coming season's too.
            if i not in needed and not (c.penalties.rough_curves and shape.form.is_smoothed):
                draft.leave_open(shape.pars)


def _origin(draft: Draft, table: Shapes, sex: int, gear: int) -> tuple[int, int, Shape]:
    """The sex and gear whose curve this one is."""
    shape = table[sex][gear]
    if shape.mirror:
        if shape.mirror > gear:
            raise Unsupported(shape.place, "a curve that mirrors its own or a later fleet's")
        return _origin(draft, table, sex, shape.mirror - 1)
    if shape.own or shape.form in (CurveForm.ZERO, CurveForm.ONE, CurveForm.GIVEN):
        return sex, gear, shape
    return _origin(draft, table, 0, gear)


def _curves(draft: Draft, table: Shapes, gear: int, kind: str) -> Settings:
    found = []
    for sex in range(draft.dat.sexes):
        owner_sex, owner, shape = _origin(draft, table, sex, gear)
        if owner != gear and _origin(draft, table, sex, owner)[2] is shape:
            found.append({"same_as": draft.names[owner]})
        elif sex and owner == gear and not owner_sex:
            found.append(found[0])
        else:
            name = (
                f"{draft.names[gear]}_{draft.label(sex) + '_' if draft.dat.sexes > 1 else ''}{kind}"
            )
            found.append(_curve(draft, shape, name, (owner_sex, owner) == (sex, gear)))
    return {kind: found[0], f"female_{kind}": None if found[-1] == found[0] else found[-1]}


def _curve(draft: Draft, shape: Shape, name: str, own: bool) -> Any:
    form = shape.form
    pars = shape.pars[:-1] if shape.has_maximum else shape.pars
    if form in (CurveForm.ZERO, CurveForm.ONE):
        return _NEARLY_ONE if form == CurveForm.ONE else 0
    if form == CurveForm.GIVEN:
        rows = ([min(max(x, _LEAST_GIVEN), 1 - _LEAST_GIVEN) for x in row] for row in shape.given)
        return {"by_year": draft.grid(name, dict(enumerate(rows, draft.dat.first)))}
    if not pars or (shape.has_maximum and len(pars) != 2):
        raise Unsupported(
            shape.place, "a curve with no parameters, or a maximum on one that has not 2"
        )
    found: Settings = dict(zip(CURVES.get(form, Form()).keys, pars, strict=False))
    if form.by_bin:
        found["by_bin"] = pars
    elif form == CurveForm.FALLING_LOGISTIC:
        found |= {"falling": True, "first_bins": pars[2:] or None}
    elif form == CurveForm.LOGISTIC_TO_LAST_BIN:
        found["last_bin"] = LAST_BIN_SHARE
    elif form == CurveForm.TWO_LOGISTICS:
        found["second"] = {key: found.pop(f"second.{key}") for key in ("l50", "sd", "first_share")}
    elif form == CurveForm.NORMALS_WITH_PLATEAU:
        _check_plateau(draft, pars)
    elif form.is_spline:
        knots = pars[: len(pars) // 2]
        if any(draft.estimates(knot) or knot.changes for knot in knots):
            raise Unsupported(knots[0].place, "spline knots that are estimated or that vary")
        found |= {
            "knots": [knot.start for knot in knots],
            "knot_values": pars[len(knots) :],
            "flat_ends": form == CurveForm.FLAT_SPLINE,
        }
    return found | {
        "maximum": shape.pars[2] if shape.has_maximum else None,
        "one_at": draft.dat.midpoints[shape.one_at - 1] if shape.one_at else None,
        "smoothness": (draft.ctl.penalties.rough_curves or None)
        if own and form.is_smoothed
        else None,
    }


def _check_plateau(draft: Draft, pars: Sequence[Par]) -> None:
    if pars[3].logged:
        draft.unconfirmed("The logarithm of selectivity 15's plateau")
    for par in (each for main in pars for each in (main, *main.changes)):
        if not par.logged and par.elements is None:
            draft.make_positive(par)
            if draft.estimates(par) and par.prior.kind != PriorKind.NONE and not par.covariate:
                raise Unsupported(par.place, "a prior on selectivity 15's last two parameters")


def _handling(draft: Draft, name: str, rows: list[Row]) -> Settings:
    by_year: dict[int, float] = {}
    for row in rows:
        if by_year.setdefault(row.year, row.handling_mortality) != row.handling_mortality:
            raise InputError(
                f"{row.place}: {name} has two handling mortalities in {row.year}. Make them the "
                "same."
            )
    if len(set(by_year.values())) == 1:
        return {"handling_mortality": rows[0].handling_mortality}
    source = draft.grid(
        f"{name}_handling_mortality", {y: [x] for y, x in by_year.items()}, ["share"]
    )
    return {"handling_mortality_by_year": source}


def _deviation_penalty(mean: float, squares: float) -> Settings:
    weights = {key: weight for key, weight in (("mean", mean), ("squares", squares)) if weight}
    return {"penalty": weights} if weights else {}


def _log_f(draft: Draft, gear: int, rows: list[Row]) -> Settings:
    c, name, two_sexes = draft.ctl, draft.names[gear], draft.dat.sexes > 1
    given, own, weights = c.fishing[gear], c.f_penalties[gear], c.penalties
    several_a_year = len(dict(openings(rows))) < len(openings(rows))
    estimated = [row for row in rows if row.amount or not draft.dat.effort_sets_f]
    if rows and not estimated:
        raise Unsupported(rows[0].place, "effort option 1 for a fleet with no catch")
    every = openings(estimated)
    females = openings([row for row in estimated if row.kind.sex == 2])

    def labels(each: list[Opening]) -> list[str]:
        return [f"{y} {season_name(s)}" if several_a_year else str(y) for y, s in each] or [""]

    phase, place = int(given.phase) if rows else 0, c.fishing_places[gear]
    female_phase = int(given.female_phase) if rows and two_sexes else 0
    too_few_females = len(females) < (2 if draft.version.number >= 28 else 1)
    mean = Par(
        f"the mean F of {name}",
        log(max(given.f, 0) + _LEAST_F),
        given.lowest_mean,
        given.highest_mean,
        phase,
        place=place,
    )
    deviations = Par(
        f"the F deviations of {name}",
        0,
        given.lowest_deviation,
        given.highest_deviation,
        phase,
        place=place,
        elements=labels(every),
        more=_deviation_penalty(
            own.mean * weights.mean_of_f_deviations, own.squares * weights.f_deviations
        ),
    )
    female_offset = Par(
        f"the female F of {name}",
        log(max(given.female_f, 0) + _LEAST_F),
        given.lowest_female_offset,
        given.highest_female_offset,
        female_phase,
        place=place,
    )
    female_deviations = Par(
        f"the female F deviations of {name}",
        0,
        -10,
        10,
        0 if too_few_females else female_phase,
        elements=labels(females),
        more=_deviation_penalty(
            own.female_mean * weights.mean_of_f_deviations,
            own.female_squares * weights.female_f_deviations,
        ),
    )
    draft.vectors["mean F"].append(mean)
    draft.vectors["F"].append(deviations)
    draft.vectors["female mean F"].append(female_offset)
    draft.vectors["female F"].append(female_deviations)
    penalty = {
        "f": given.f,
        "female_f": given.female_f + _LEAST_F if two_sexes else None,
        "sd": given.sd,
        "weight": weights.mean_f,
    }
    return {
        "mean": mean,
        "deviations": deviations,
        "female_offset": female_offset if two_sexes else None,
        "female_deviations": female_deviations if females else None,
        "penalty": penalty if weights.mean_f else None,
    }
