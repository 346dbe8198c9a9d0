"""The fleets and surveys of a GMACS model, as a spec."""

from math import log
from typing import Any

from crabsafe.errors import InputError
from crabsafe.inputs.gmacs.crab import season_name
from crabsafe.inputs.gmacs.ctl import GIVEN, ONE, SEXES, ZERO, Shape
from crabsafe.inputs.gmacs.dat import Row
from crabsafe.inputs.gmacs.draft import Draft, Settings
from crabsafe.inputs.gmacs.rows import Par
from crabsafe.inputs.gmacs.tokens import Unsupported

_NEARLY_ONE = 1 - 1e-8
_LEAST_GIVEN = 1e-10
_KEYS = {
    2: ("l50", "sd"),
    3: ("l50", "l95"),
    4: ("rise", "peak", "fall"),
    8: ("l50", "slope"),
    10: ("slope",),
    13: ("first_share", "l50", "sd"),
    14: ("rise", "peak"),
}
Opening = tuple[int, int]


def catch_rows(draft: Draft, gear: int) -> list[Row]:
    rows = (row for rows in draft.dat.catches for row in rows if row.kind.fleet == gear + 1)
    return [row for row in rows if draft.dat.first <= row.year <= draft.last]


def openings(rows: list[Row]) -> list[Opening]:
    return sorted({(row.year, row.kind.season) for row in rows})


def gears(draft: Draft) -> tuple[Settings, Settings]:
    """The fleets, which have rows of catch, and the surveys."""
    c, fleets, surveys = draft.ctl, {}, {}
    c.vectors |= {kind: [] for kind in ("mean F", "F", "female mean F", "female F")}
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
            _origin(draft, c.retention, sex, i)[2].form != ZERO for sex in range(draft.dat.sexes)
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
            draft.fault("retention_of_sexes_not_kept", any(shape.form != ZERO for shape in unkept))
        fleets[name] = gear | _handling(draft, name, rows) | {"log_f": log_f}
    return fleets, surveys


def _mirrored(table: list[list[Shape]], gear: int) -> bool:
    return any(shape.form == -gear - 1 for row in table for shape in row)


def _leave_open(draft: Draft) -> None:
    """The curves of gear that nothing needs in the coming season."""
    c, d = draft.ctl, draft.dat
    rows = (row for rows in d.indices + d.lengths for row in rows)
    needed = {
        row.kind.fleet - 1 for row in rows if row.year == draft.last + 1 and row.kind.season == 1
    }
    for _ in d.names:
        needed |= {c.within[i] - 1 for i in needed if c.within[i]}
        needed |= {
            -row[i].form - 1
            for row in c.selectivity + c.retention
            for i in needed
            if row[i].form < 0
        }
    for row in c.selectivity + c.retention:
        for i, shape in enumerate(row):
            # A smoothness penalty counts each distinct curve, the coming season's too.
            if i not in needed and not (c.penalties[9] and shape.form in (0, 1, 9, 12)):
                draft.leave_open(shape.pars)


def _origin(draft: Draft, table: list[list[Shape]], sex: int, gear: int) -> tuple[int, int, Shape]:
    """The sex and gear whose curve this one is."""
    shape = table[sex][gear]
    if shape.form < 0:
        if -shape.form > gear:
            raise Unsupported(shape.place, "a curve that mirrors its own or a later fleet's")
        return _origin(draft, table, sex, -shape.form - 1)
    if shape.own or shape.form in (ZERO, ONE, GIVEN):
        return sex, gear, shape
    return _origin(draft, table, 0, gear)


def _curves(draft: Draft, table: list[list[Shape]], gear: int, kind: str) -> Settings:
    found = []
    for sex in range(draft.dat.sexes):
        owner_sex, owner, shape = _origin(draft, table, sex, gear)
        if owner != gear and _origin(draft, table, sex, owner)[2] is shape:
            found.append({"same_as": draft.names[owner]})
        elif sex and owner == gear and not owner_sex:
            found.append(found[0])
        else:
            name = f"{draft.names[gear]}_{SEXES[sex] + '_' if draft.dat.sexes > 1 else ''}{kind}"
            found.append(_curve(draft, shape, name, (owner_sex, owner) == (sex, gear)))
    return {kind: found[0], f"female_{kind}": None if found[-1] == found[0] else found[-1]}


def _curve(draft: Draft, shape: Shape, name: str, own: bool) -> Any:
    form, pars, midpoints = (
        shape.form,
        shape.pars[: -1 if shape.has_maximum else None],
        draft.dat.midpoints,
    )
    if form in (ZERO, ONE):
        return _NEARLY_ONE if form == ONE else 0
    if form == GIVEN:
        rows = ([min(max(x, _LEAST_GIVEN), 1 - _LEAST_GIVEN) for x in row] for row in shape.given)
        return {"by_year": draft.grid(name, dict(enumerate(rows, draft.dat.first)))}
    if not pars or (shape.has_maximum and len(pars) != 2):
        raise Unsupported(
            shape.place, "a curve with no parameters, or a maximum on one that has not 2"
        )
    found: Settings = dict(zip(_KEYS.get(form, ()), pars, strict=False))
    if form in (0, 1):
        found["by_bin"] = pars
    elif form == 8:
        found |= {"falling": True, "first_bins": pars[2:] or None}
    elif form == 10:
        found["last_bin"] = 0.999
    elif form == 13:
        found["second"] = {"l50": pars[3], "sd": pars[4], "first_share": found.pop("first_share")}
    elif form in (9, 12):
        knots = pars[: len(pars) // 2]
        if any(draft.estimates(knot) or knot.changes for knot in knots):
            raise Unsupported(knots[0].place, "spline knots that are estimated or that vary")
        found |= {
            "knots": [knot.start for knot in knots],
            "knot_values": pars[len(knots) :],
            "flat_ends": form == 12,
        }
    return found | {
        "maximum": shape.pars[2] if shape.has_maximum else None,
        "one_at": midpoints[shape.one_at - 1] if shape.one_at else None,
        "smoothness": draft.ctl.penalties[9] * (own and form in (0, 1, 9, 12)) or None,
    }


def _handling(draft: Draft, name: str, rows: list[Row]) -> Settings:
    by_year: dict[int, float] = {}
    for row in rows:
        if by_year.setdefault(row.year, row.values[3]) != row.values[3]:
            raise InputError(
                f"{row.place}: {name} has two handling mortalities in {row.year}. Make them the "
                "same."
            )
    if len(set(by_year.values())) == 1:
        return {"handling_mortality": rows[0].values[3]}
    source = draft.grid(
        f"{name}_handling_mortality", {y: [x] for y, x in by_year.items()}, ["share"]
    )
    return {"handling_mortality_by_year": source}


def _log_f(draft: Draft, gear: int, rows: list[Row]) -> Settings:
    c, name, two = draft.ctl, draft.names[gear], draft.dat.sexes > 1
    f, female_f, _, sd, phase, female_phase, *bounds = c.fishing[gear]
    every, females = openings(rows), openings([row for row in rows if row.kind.sex == 2])
    several = len(dict(every)) < len(every)
    labels = [
        [f"{y} {season_name(s)}" if several else str(y) for y, s in each] or [""]
        for each in (every, females)
    ]
    phase, female_phase, place = (
        int(phase) * bool(rows),
        int(female_phase) * bool(rows) * two,
        c.fishing_places[gear],
    )
    few = len(females) < (2 if draft.version >= 28 else 1)
    pars = [
        Par(
            f"the mean F of {name}",
            log(max(f, 0) + 1e-14),
            bounds[0],
            bounds[1],
            phase,
            place=place,
        ),
        Par(
            f"the F deviations of {name}",
            0,
            bounds[2],
            bounds[3],
            phase,
            place=place,
            elements=labels[0],
        ),
        Par(
            f"the female F of {name}",
            log(max(female_f, 0) + 1e-14),
            bounds[4],
            bounds[5],
            female_phase,
            place=place,
        ),
        Par(
            f"the female F deviations of {name}",
            0,
            -10,
            10,
            0 if few else female_phase,
            elements=labels[1],
        ),
    ]
    for kind, par in zip(("mean F", "F", "female mean F", "female F"), pars, strict=True):
        c.vectors[kind].append(par)
    for i, par in enumerate(pars[1::2]):
        weights = {
            "mean": c.f_penalties[gear][i] * c.penalties[1],
            "squares": c.f_penalties[gear][2 + i] * c.penalties[11 + i],
        }
        par.more = (
            {"penalty": {key: x for key, x in weights.items() if x}}
            if any(weights.values())
            else {}
        )
    penalty = {
        "f": f,
        "female_f": female_f + 1e-14 if two else None,
        "sd": sd,
        "weight": c.penalties[2],
    }
    return {
        "mean": pars[0],
        "deviations": pars[1],
        "female_offset": pars[2] if two else None,
        "female_deviations": pars[3] if females else None,
        "penalty": penalty if c.penalties[2] else None,
    }
