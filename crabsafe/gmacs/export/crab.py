"""The part of a .ctl that is about the crab: recruits, the start, weight, growth and M."""

from collections.abc import Sequence
from math import exp, log

import numpy as np

from crabsafe.gmacs import codes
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
from crabsafe.gmacs.forms import GROWTH, INCREMENTS, STARTS, code_of
from crabsafe.gmacs.version import BOUNDS_CHECKED, MIRROR_WITHOUT_SHELLS
from crabsafe.inputs.spec.schema.curve import CurveSpec
from crabsafe.inputs.spec.schema.parameter import Parameter
from crabsafe.inputs.spec.schema.population import Growth, Mortality
from crabsafe.models.population.curves import curve
from crabsafe.models.population.growth import growth_matrices
from crabsafe.series import Floats

_NO_CRAB = -100.0  # as a logarithm
_GROWTH = Kind(newer_links=("add", "factor", "log-factor"))
_MORTALITY = Kind(relative="all")
_RECRUITS = Kind("recruits", relative="all", coming_year=True)
Given = list[tuple[Parameter | None, Convert | None]]


def start_of(plan: Plan) -> codes.Start:
    start = code_of(plan.spec.initial.state, STARTS) if plan.spec.initial else None
    return codes.Start.EMPTY if start is None else start


def initial_logs(plan: Plan) -> list[Parameter | None]:
    """By sex, maturity, shell and bin. A group that the spec leaves out has none."""
    given = plan.spec.initial.log_numbers if plan.spec.initial else {}
    shells = ("", "_old_shell")[: plan.shells] if given else ()
    absent = [None] * len(plan.model.length)
    return [x for group in groups(plan) for s in shells for x in given.get(group + s, absent)]


def reference_bin(plan: Plan) -> int:
    """Of a scaled start: the number of a bin that is fixed at 0."""
    if start_of(plan) != codes.Start.SCALED:
        return 1
    slots = [plan.slot(x) if x else None for x in initial_logs(plan)]
    zeros = [i for i, x in enumerate(slots, 1) if x and not x.in_vector and not x.start.any()]
    if not zeros:
        plan.refuse("model.initial.log_numbers", "a scaled start with no bin at 0", "Fix one at 0.")
    return zeros[0] if zeros else 1


def groups(plan: Plan) -> list[str]:
    """Each sex and maturity, in GMACS's order."""
    return [f"{m}_{sex}".lstrip("_") for sex in plan.sexes for m in plan.spec.maturities]


def main_parameters(plan: Plan, rows: Parameters) -> Sheet:
    spec, initial, start = plan.spec.recruitment, plan.spec.initial, start_of(plan)
    # Those that nothing uses count their priors, so they take the rows that GMACS has to spare.
    shared = {plan.slot(x) for x in plan.spec.parameters.values()}
    used = (x for key, x in plan.model.parameters.slots.items() if key != id(x.spec))
    idle = [x.spec for x in plan.model.parameters.free if x in shared - set(used)]

    def unused(name: str, usual: float) -> Varying:
        return Varying(constant(f"{name}, not used", usual))

    def spare(name: str, usual: float, after: int = 0) -> Varying:
        """after: the spare rows still to come, which are filled first."""
        return Varying(rows.plain(idle.pop(0))) if len(idle) > after else unused(name, usual)

    def plain(*parameters: Parameter | None) -> list[Varying]:
        return [Varying(rows.plain(each)) for each in parameters]

    usual = float(plan.value.elements(spec.log_numbers)[0])
    unfished = start == codes.Start.UNFISHED
    # GMACS stops if one of these two is estimated in a start that does not use it.
    each = plain(spec.log_numbers) if unfished else [unused("log R0", usual)]
    each += (
        plain(initial.log_total) if initial and initial.log_total else [unused("log Rini", usual)]
    )
    each += [
        spare("log Rbar", usual, after=1) if unfished else rows.varying(spec.log_numbers, _RECRUITS)
    ]
    if each[-1].changes:
        plan.needs(32, "model.recruitment.log_numbers", "mean recruitment that varies")
    each += plain(spec.mean, spec.scale)
    if len(plan.sexes) > 1:
        each += plain(spec.female_log_mean_ratio, spec.female_log_scale_ratio)
    each += [*plain(spec.log_sd), spare("steepness", 0.75), *plain(spec.autocorrelation)]
    reference = reference_bin(plan) if start == codes.Start.SCALED else 0
    for i, logged in enumerate(initial_logs(plan), 1):
        if i != reference:
            each += plain(logged) if logged else [Varying(constant("no crab", _NO_CRAB))]
    sheet = Sheet()
    if plan.ctl_layout >= 32:
        sheet.heading(f"Main parameters: {COLUMNS}, {VARIATION}")
        rows.write_group(sheet, "main", each, "main changes")
        return sheet
    sheet.heading("Main parameters: start, lower, upper, phase, prior, its two numbers")
    for row in (one.main for one in each):
        sheet.line([row.start, row.low, row.high, row.phase, *row.prior], row.name)
    rows.keep("main", (one.main for one in each))
    return sheet


def _known_curve(plan: Plan, spec: CurveSpec | None, key: str) -> Floats:
    """Of one that GMACS takes as a single row of numbers."""
    if not spec:
        return np.ones(len(plan.model.length))
    runs = plan.runs(curve(spec, plan.value, plan.model, key))
    if len(runs) > 1 or not plan.is_fixed(spec):
        plan.refuse(key, "this curve being estimated, or varying", "Give it fixed values.")
    return runs[0][1]


def biology(plan: Plan) -> Sheet:
    model, spec, sheet = plan.model, plan.spec, Sheet()
    sheet.heading(f"Weight at length, in {plan.weight.name} for each {plan.numbers.name}")
    cells = [(sex, i) for sex in plan.sexes for i in range(len(spec.maturities))]
    weights = [(i and model.sex(sex).immature_weight) or model.sex(sex).weight for sex, i in cells]
    form = codes.WeightForm.BY_YEAR if len(model.weight) > 1 else codes.WeightForm.BY_BIN
    form = codes.WeightForm.ALLOMETRY if all(weight.a for weight in weights) else form
    sheet.line(form, "1: a and b; 2: by bin; 3: by year and bin")
    for name, (sex, i), weight in zip(groups(plan), cells, weights, strict=True):
        if form == codes.WeightForm.ALLOMETRY and weight.a:
            sheet.line([weight.a / 1e6 * plan.numbers.size / plan.weight.size, weight.b], name)
        else:
            sheet.table(name, model.weight[:, model.sexes.index(sex), i] / plan.weight.size)
    sheet.heading("Shares in each bin")
    for sex in plan.sexes:
        key = f"model.sexes.{sex}.maturity"
        sheet.line(_known_curve(plan, model.sex(sex).maturity, key), f"mature, {sex}")
    legal = np.zeros(len(model.length))
    if spec.legal:
        legal = plan.runs(curve(spec.legal, plan.value, model, "model.legal"))[-1][1]
    for sex in plan.sexes:
        sheet.line(legal if sex == "male" or spec.areas else 0 * legal, f"legal, {sex}")
    last_bins = [model.bins_to(model.sex(sex).last_recruit_bin) for sex in plan.sexes]
    sheet.line(last_bins, "the bins that recruits reach, by sex")
    functional = len(spec.maturities) > 1 and any(sex.maturity for sex in spec.sexes.values())
    sheet.line(functional, "1 if mature crab count in MMB by the shares above")
    return sheet


def _increments(plan: Plan, spec: Growth, key: str) -> tuple[codes.IncrementForm, Given]:
    logged = bool(spec.log_a)  # that form alone takes the logarithm of the scale
    spread: Given = [(spec.scale, log if logged else None)]
    if spec.log_scale:
        spread = [(spec.log_scale, None if logged else exp)]
    if spec.a:
        return codes.IncrementForm.LINEAR, [(spec.a, None), (spec.b, lambda b: 1 - b), *spread]
    form, mean = codes.IncrementForm.LINEAR, [spec.intercept, spec.decline]
    if spec.log_a:
        form, mean = codes.IncrementForm.POWER, [spec.log_a, spec.exponent]
    elif spec.through:
        form = codes.IncrementForm.THROUGH_TWO_POINTS
        plan.needs(INCREMENTS[form].since, f"{key}.through", "growth through two points")
        mean = [x for point in spec.through for x in (point.before, point.after)]
    elif spec.increments:
        form, mean = codes.IncrementForm.BY_BIN, list(spec.increments)
    return form, [*((each, None) for each in mean), *spread]


def growth_form(plan: Plan, sex: str) -> codes.GrowthForm:
    """Growth of another form can still be given as a matrix, if none of it is estimated."""
    spec, key = plan.model.sex(sex).growth, f"model.sexes.{sex}.growth"
    form = code_of(spec.form, GROWTH)
    if spec.most_bins:
        cut = codes.GrowthForm.GAMMA_INCREMENT_CUT
        cut = cut if spec.overflow == "dropped" else codes.GrowthForm.GAMMA_INCREMENT_HEAPED
        like = form == codes.GrowthForm.GAMMA_INCREMENT and spec.most_bins == codes.MOST_BINS
        form = cut if like and plan.version.number >= GROWTH[cut].since else None
    fewer_bins = plan.has_fewer_bins(sex)
    stops = form == codes.GrowthForm.GAMMA_SIZE and fewer_bins and plan.version >= BOUNDS_CHECKED
    if stops and plan.is_fixed(spec) and not plan.spec.increments:
        return codes.GrowthForm.GIVEN
    if not form and not plan.is_fixed(spec):
        what = f"estimated growth of the form '{spec.form}'"
        what += " with most_bins" if spec.most_bins else ""
        names = ", ".join(dict.fromkeys(each.name for each in GROWTH.values()))
        plan.refuse(
            key,
            what,
            f"Use {names}. From 2.20.35, the first may have most_bins: {codes.MOST_BINS}.",
        )
    return form or codes.GrowthForm.GIVEN


def matrices_by_year(plan: Plan, sex: str) -> Floats:
    own = plan.model.sex(sex)
    bins = plan.model.bins_to(own.last_bin)
    matrices, which = growth_matrices(own.growth, plan.value, plan.model, bins)
    return matrices[which if len(matrices) > 1 else [0], :bins, :bins]


class _Processes:
    """Growth, molting and maturing. GMACS has all their forms, then their rows, then tables."""

    def __init__(self, plan: Plan, rows: Parameters) -> None:
        self.plan, self.rows = plan, rows
        self.forms, self.parameters, self.tables = Sheet(), Sheet(), Sheet()

    def _estimated(self, given: Given, key: str) -> None:
        each = [self.rows.varying(parameter, _GROWTH, convert) for parameter, convert in given]
        # From 2.20.22 until this was mended, GMACS misread the rows of these blocks.
        if self.plan.version.number >= 22 and any(one.blocks for one in each):
            self.plan.needs(30, key, "blocks of this")
        self.rows.write_group(self.parameters, "growth", each)

    def _given(self, by_year: Floats, what: str) -> int:
        """Write a table for each run of years. Gives the block group of all but the first."""
        runs = self.plan.runs(by_year)
        for (first, last), table in runs:
            self.tables.table(f"{what}, {first}-{last}", np.atleast_2d(table))
        return self.rows.group(period for period, _ in runs[1:])

    def growth(self, sex: str) -> None:
        plan, key, meaning = self.plan, f"model.sexes.{sex}.growth", "form, increments, block group"
        if (form := growth_form(plan, sex)) == codes.GrowthForm.GIVEN:
            what = f"{sex} growth, with a column for each size before the molt"
            block = self._given(matrices_by_year(plan, sex).swapaxes(1, 2), what)
            self.forms.line([form, codes.IncrementForm.NONE, block], f"{sex} growth: {meaning}")
            return
        increment, given = _increments(plan, plan.model.sex(sex).growth, key)
        self.forms.line([form, increment, 0], f"{sex} growth: {meaning}")
        self._estimated(given, key)

    def molting(self, sex: str) -> None:
        plan, key = self.plan, f"model.sexes.{sex}.molting"
        spec, meaning = plan.model.sex(sex).molting, f"{sex} molting: 1 always, 2 logistic; blocks"
        if given := _falling_logistic(plan, spec):
            self.forms.line([codes.MoltingForm.LOGISTIC, 0], meaning)
            self._estimated(given, key)
            return
        # GMACS has an option for a given curve, but never gets past reading it.
        if not (plan.is_fixed(spec) and (curve(spec, plan.value, plan.model, key) == 1).all()):
            plan.refuse(key, "molting of this form", "Use l50, cv and falling: true.")
        self.forms.line([codes.MoltingForm.ALWAYS, 0], meaning)

    def maturing(self, sex: str) -> None:
        plan, own, key = self.plan, self.plan.model.sex(sex), f"model.sexes.{sex}.maturing"
        assert own.maturing
        if not plan.is_fixed(own.maturing):
            plan.refuse(key, "maturing that is estimated", "Fix it.")
        shares = curve(own.maturing, plan.value, plan.model, key)
        block = self._given(shares[:, : plan.model.bins_to(own.last_bin)], f"{sex} maturing")
        self.forms.line([codes.MoltingForm.GIVEN, block], f"{sex} maturing: 0 given; block group")


def _falling_logistic(plan: Plan, spec: CurveSpec) -> Given:
    """Its middle and its CV. Another measure of its width gives the CV if the middle is fixed."""
    if not spec.l50 or spec.first_bins or spec.second or spec.maximum or spec.one_at:
        return []
    if spec.cv:
        return [(spec.l50, None), (spec.cv, None)] if spec.falling else []
    middle, sign = plan.slot(spec.l50), 1 if spec.falling else -1
    if middle.in_vector or len(middle.labels) > 1 or middle.spec.changes:
        return []
    l50 = float(middle.start[0])
    if spec.l95:
        return [(spec.l50, None), (spec.l95, lambda x: sign * (x - l50) / log(19) / l50)]
    if spec.sd:
        return [(spec.l50, None), (spec.sd, lambda x: sign * x / l50)]
    return [(spec.l50, None), (spec.slope, lambda x: sign / x / l50)]


def processes(plan: Plan, rows: Parameters) -> Sheet:
    found, sheet = _Processes(plan, rows), Sheet()
    for sex in plan.sexes:
        found.growth(sex)
    for sex in plan.sexes:
        found.molting(sex)
    for sex in plan.sexes if len(plan.spec.maturities) > 1 else ():
        found.maturing(sex)
    sheet.heading("Growth, molting and maturing")
    sheet.add(found.forms)
    sheet.heading(f"Their parameters: {COLUMNS}, {VARIATION}")
    sheet.add(found.parameters)
    sheet.add(found.tables)
    return sheet


def _as_gmacs_has_it(plan: Plan, name: str, names: Sequence[str]) -> Mortality:
    """In GMACS only the first group has `natural_mortality`, so any other names that group."""
    own, first = (plan.spec.mortality.get(x, Mortality()) for x in (name, names[0]))
    if name == names[0] or own.rate or own.relative_to or own.same_as:
        return own
    if first.rate or first.larger:
        plan.refuse(f"model.mortality.{names[0]}", f"{name} keeping the rate that this replaces")
    if not (first.changes or own.changes or own.larger or own.changes_with):
        return own.model_copy(update={"same_as": names[0]})
    follows = names[0] if plan.model.stock.spec.natural_mortality.changes else own.changes_with
    return own.model_copy(update={"relative_to": names[0], "changes_with": follows})


def mortality(plan: Plan, rows: Parameters) -> Sheet:
    names, controls, breaks, values = groups(plan), Sheet(), Sheet(), Sheet()
    for i, name in enumerate(names):
        own, key = _as_gmacs_has_it(plan, name, names), f"model.mortality.{name}"

        def number(other: str | None, shells: int = plan.shells, i: int = i, key: str = key) -> int:
            """GMACS looks it up among groups that count the shells too."""
            if (found := names.index(other) * shells + 1 if other else 0) > i:
                plan.refuse(key, f"M that follows that of {other}", "Give it a rate of its own.")
            return found

        if own.same_as:
            plain = plan.version >= MIRROR_WITHOUT_SHELLS
            mirror = number(own.same_as, 1 if plain else plan.shells)
            controls.line([0, 0, 0, 0, mirror, 0, 0, 0, 0, 0, 0, 0.3, 0], name)
            continue
        rate = (
            own.log_offset
            if own.relative_to
            else own.rate or plan.model.stock.spec.natural_mortality
        )
        if id(rate) in plan.model.parameters.slots:
            base = rows.varying(rate, _MORTALITY, more=own.changes)
        else:  # a group that the spec does not name
            base = Varying(constant(f"{name} log offset", 0.0))
        larger = []
        for each in own.larger:
            if bool(each.log_offset) != bool(own.relative_to):
                fix = "Give a log_offset in a group that is relative, and else a rate."
                plan.refuse(f"{key}.larger", "this form of M for larger crab", fix)
            larger.append(rows.plain(each.rate or each.log_offset))
        bins = [int((plan.model.length < x.from_length - 1e-9).sum()) + 1 for x in own.larger]
        relative, follows = number(own.relative_to), number(own.changes_with)
        controls.line([relative, 0, 0, len(bins), 0, *base.variation, follows], name)
        breaks.line(bins, f"the bins at which M changes, {name}")
        for row in (each_row := [base.main, *larger, *base.changes]):
            values.line(row.cells, row.name)
        rows.keep("mortality", each_row)
    sheet = Sheet()
    sheet.heading(f"M: relative to, form, knots, size breaks, mirror, {VARIATION}, changes with")
    sheet.add(controls)
    sheet.add(breaks)
    sheet.heading(f"Its parameters: {COLUMNS}")
    sheet.add(values)
    return sheet
