"""The part of a .ctl that gives each gear's selectivity and retention."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from crabsafe.gmacs.codes import CurveForm
from crabsafe.gmacs.export.parameters import (
    COLUMNS,
    VARIATION,
    Convert,
    Kind,
    Parameters,
    Varying,
    constant,
)
from crabsafe.gmacs.export.plan import Plan
from crabsafe.gmacs.export.sheet import Sheet
from crabsafe.gmacs.forms import CURVES, LAST_BIN_SHARE, Form, curve_code, is_logged
from crabsafe.inputs.spec.schema.curve import CurveSpec
from crabsafe.inputs.spec.schema.fishing import Fleet, Survey
from crabsafe.inputs.spec.schema.parameter import Parameter
from crabsafe.models.parameters import parameters_of
from crabsafe.models.population.curves import curve
from crabsafe.series import Floats

_LOGGED = Kind("curve", logged=True, walks=True, coming_year=True)
_NATURAL = Kind("curve", coming_year=True)
_FLAT = 1e-7  # GMACS's curve of 1 is 1 - 1e-8


@dataclass
class Shape:
    """Of one gear and sex."""

    form: int  # below 0, minus the number of the gear that it mirrors
    spec: CurveSpec | None = None  # if its parameters are written
    parameters: Sequence[Parameter | float | None] = ()
    convert: Convert | None = None  # of the second parameter
    extra: int | None = None  # how many its form has, if that is open
    given: Floats | None = None
    of_males: bool = False  # it is the males' curve, with no parameters of its own


def _named(form: CurveForm, spec: CurveSpec) -> Shape:
    return Shape(form, spec, [attrgetter(key)(spec) for key in CURVES[form].keys])


def _logistic(plan: Plan, spec: CurveSpec) -> Shape | None:
    width, as_sd = spec.sd or spec.slope, bool(spec.sd)
    negative = bool(spec.slope) and plan.slot(spec.slope).start[0] < 0
    falling = spec.falling != negative
    if spec.cv or (spec.first_bins and not falling) or (falling and (spec.l95 or spec.second)):
        return None
    if spec.l95:
        return None if spec.second else _named(CurveForm.LOGISTIC_95, spec)
    if spec.second:
        return _named(CurveForm.TWO_LOGISTICS, spec) if as_sd else None
    # GMACS has the SD of a rising logistic, and the slope of a falling one.
    convert: Convert | None = abs if negative else None
    if as_sd == falling:
        convert = lambda x: 1 / abs(x)  # noqa: E731
    if falling:
        each = [spec.l50, width, *spec.first_bins]
        return Shape(CurveForm.FALLING_LOGISTIC, spec, each, convert, len(spec.first_bins))
    return Shape(CurveForm.LOGISTIC, spec, [spec.l50, width], convert)


def _with_parameters(plan: Plan, spec: CurveSpec) -> Shape | None:
    """The curve in one of GMACS's forms, if it has one."""
    if spec.l50:
        return _logistic(plan, spec)
    if spec.last_bin == LAST_BIN_SHARE:
        return _named(CurveForm.LOGISTIC_TO_LAST_BIN, spec)
    if spec.plateau_share:
        form = CurveForm.NORMALS_WITH_PLATEAU
        return _named(form, spec) if plan.version.number >= CURVES[form].since else None
    if spec.peak and not spec.plateau_end:
        return _named(CurveForm.DOUBLE_NORMAL if spec.fall else CurveForm.RISING_NORMAL, spec)
    if spec.knots:
        form = CurveForm.FLAT_SPLINE if spec.flat_ends else CurveForm.SPLINE
        return Shape(form, spec, [*spec.knots, *spec.knot_values], extra=len(spec.knots))
    if by_bin := spec.by_bin or (not plan.is_fixed(spec) and spec.values):
        if len(by_bin) == len(plan.model.length):
            return Shape(CurveForm.EVERY_BIN, spec, by_bin)
        return Shape(CurveForm.FIRST_BINS, spec, by_bin, extra=len(by_bin))
    return None


def _shape(plan: Plan, spec: CurveSpec | None, kind: str, key: str) -> Shape:
    if not spec:
        return Shape(CurveForm.ZERO)
    if spec.same_as:
        return Shape(-plan.number(spec.same_as))
    shape = _with_parameters(plan, spec)
    if kind == "retention":
        fits = shape and not spec.one_at and (not spec.maximum or len(shape.parameters) == 2)
    else:
        fits = not spec.maximum
    if spec.smoothness and not (shape and CurveForm(shape.form).is_smoothed):
        plan.refuse(f"{key}.smoothness", "a smoothness penalty on a curve of this form")
    if shape and fits:
        plan.needs(CURVES.get(CurveForm(shape.form), Form()).since, key, f"{kind} of this form")
        return shape
    if not plan.is_fixed(spec):
        plan.refuse(key, f"estimated {kind} of this form", "Choose another form, or fix it.")
    shares = curve(spec, plan.value, plan.model, key)
    if not shares.any() or (abs(shares - 1) < _FLAT).all():
        return Shape(CurveForm.ONE if shares.any() else CurveForm.ZERO)
    if shares.max() > 1:
        plan.refuse(key, f"a given {kind} above 1")
    return Shape(CurveForm.GIVEN, given=shares * np.ones((len(plan.model.years), 1)))


def _is_the_males(plan: Plan, gear: Fleet | Survey, kind: str) -> bool:
    """Whether the females' curve has the very parameters of the males'."""
    male, female = getattr(gear, kind), getattr(gear, f"female_{kind}")
    while male and male.same_as:
        male = getattr(plan.spec.gears[male.same_as], kind)
    slots = [[plan.slot(each) for each in parameters_of(x)] for x in (male, female)]
    return bool(slots[0]) and slots[0] == slots[1]


def _shapes(plan: Plan, name: str, kind: str) -> list[Shape]:
    """By sex."""
    gear, found = plan.spec.gears[name], []
    if isinstance(gear, Survey) and gear.selectivity_of:
        return [Shape(-plan.number(gear.selectivity_of))] * len(plan.sexes)
    place = f"model.{'fleets' if isinstance(gear, Fleet) else 'surveys'}.{name}"
    taken = plan.sexes
    if isinstance(gear, Fleet) and kind == "selectivity":
        taken = list(gear.sexes)
    elif isinstance(gear, Fleet) and not plan.spec.faults.retention_of_sexes_not_kept:
        taken = list(gear.keeps)
    for sex in plan.sexes:
        key = f"female_{kind}" if sex == "female" and getattr(gear, f"female_{kind}") else kind
        if sex not in taken:
            found.append(Shape(CurveForm.ZERO))
        elif found and key == kind and found[0].spec:
            found.append(Shape(found[0].form, extra=found[0].extra, of_males=True))
        elif found and key != kind and _is_the_males(plan, gear, kind):
            found.append(Shape(CurveForm.LOGISTIC, of_males=True))
        else:
            found.append(_shape(plan, getattr(gear, key), kind, f"{place}.{key}"))
    return found


def _rows(plan: Plan, rows: Parameters, shape: Shape) -> list[Varying]:
    found = []
    maximum = [shape.spec.maximum] if shape.spec and shape.spec.maximum else []
    for i, each in enumerate([*shape.parameters, *maximum]):
        if isinstance(each, float):
            found.append(Varying(constant(f"knot {i + 1}", each, logged=True)))
            continue
        kind = _LOGGED if is_logged(shape.form, i, plan.version) else _NATURAL
        found.append(rows.varying(each, kind, shape.convert if i == 1 else None))
    return found


class Curves:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        # Each by sex, and then by gear.
        self.selectivity, self.retention = (
            list(zip(*(_shapes(plan, name, kind) for name in plan.gears), strict=True))
            for kind in ("selectivity", "retention")
        )

    @property
    def smoothness(self) -> float:
        """GMACS has one weight, for every curve that is by bin or a spline."""
        shapes = (shape for row in (*self.selectivity, *self.retention) for shape in row)
        weights = {x.spec.smoothness for x in shapes if x.spec and CurveForm(x.form).is_smoothed}
        if len(weights) > 1:
            fix = "Give the same to every curve that is by bin or a spline."
            self.plan.refuse("model", "curves with different weights of 'smoothness'", fix)
        return max(weights, default=0.0)

    def _extras(self) -> list[list[int]]:
        """GMACS counts the parameters of retention by selectivity's number."""
        found: list[list[int]] = []
        for both in zip(self.selectivity, self.retention, strict=True):
            found.append([])
            for name, *shapes in zip(self.plan.gears, *both, strict=True):
                if len(counts := {x.extra for x in shapes if x.extra is not None}) > 1:
                    what = f"the selectivity and retention of {name} with different counts of bins"
                    self.plan.refuse("model", what, "Give them as many values each.")
                found[-1].append(max(counts, default=0))
        return found

    def _forms(self, sheet: Sheet, table: Sequence[Sequence[Shape]], kind: str) -> None:
        own = [len(table) > 1 and not shape.of_males for shape in table[-1]]
        sheet.line(own, f"1 if {kind} differs by sex")
        forms = [[curve_code(shape.form, self.plan.ctl_layout) for shape in row] for row in table]
        self._by_sex(sheet, forms, f"the form of {kind}; below 0, the gear that it mirrors")

    def _by_sex(self, sheet: Sheet, table: Sequence[Sequence[int]], meaning: str) -> None:
        for sex, row in zip(self.plan.sexes, table, strict=True):
            sheet.line(row, f"{sex}: {meaning}")

    def sheet(self, rows: Parameters) -> Sheet:
        plan, sheet, extras = self.plan, Sheet(), self._extras()
        gears, bins = [plan.spec.gears[name] for name in plan.gears], len(plan.model.length)
        sheet.heading(
            f"Selectivity and retention, with a column for each of {' '.join(plan.names)}"
        )
        self._forms(sheet, self.selectivity, "selectivity")
        owners = (plan.spec.gears.get(getattr(x, "selectivity_of", None) or "", x) for x in gears)
        sheet.line([plan.number(gear.within) for gear in owners], "the gear that it is within")
        self._by_sex(sheet, extras, "extra parameters")
        one_at = [
            [plan.model.bins_to(x.spec.one_at) if x.spec and x.spec.one_at else 0 for x in row]
            for row in self.selectivity
        ]
        self._by_sex(
            sheet, [[x == bins for x in row] for row in one_at], "1 to scale by the last bin"
        )
        self._by_sex(sheet, [[x % bins for x in row] for row in one_at], "or the bin to scale by")
        self._forms(sheet, self.retention, "retention")
        kept = [
            [
                isinstance(x, Fleet) and sex in x.keeps and bool(x.retention or x.female_retention)
                for x in gears
            ]
            for sex in plan.sexes
        ]
        self._by_sex(sheet, kept, "1 if crab are kept")
        self._by_sex(sheet, extras, "extra parameters")
        maxima = [[bool(x.spec and x.spec.maximum) for x in row] for row in self.retention]
        self._by_sex(sheet, maxima, "1 if retention has a maximum")
        sheet.heading(f"Their parameters: {COLUMNS}, {VARIATION}")
        shapes = [shape for row in (*self.selectivity, *self.retention) for shape in row]
        for shape in shapes:
            rows.write_group(sheet, "selectivity", _rows(plan, rows, shape))
        for i, shape in enumerate(shapes):
            if shape.given is not None:
                name = plan.names[i % len(gears)]
                sheet.table(f"The given curve of {name}, {plan.first}-{plan.last + 1}", shape.given)
        return sheet
