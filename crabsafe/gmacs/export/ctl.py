"""The .ctl file, and the .pin that goes with it."""

from dataclasses import replace
from math import exp

from crabsafe.gmacs.codes import PenaltyWeights, PriorKind, Start
from crabsafe.gmacs.export import crab
from crabsafe.gmacs.export.curves import Curves
from crabsafe.gmacs.export.dat import compositions
from crabsafe.gmacs.export.fleets import Fleets
from crabsafe.gmacs.export.parameters import COLUMNS, Kind, Parameters, Varying, constant
from crabsafe.gmacs.export.plan import Plan
from crabsafe.gmacs.export.sheet import Sheet
from crabsafe.gmacs.forms import GENERAL_CONTROLS, LIKELIHOODS, code_of
from crabsafe.gmacs.version import SHARED_GROWTH
from crabsafe.inputs.spec.schema.parameter import Parameter
from crabsafe.models.parameters import Slot
from crabsafe.models.population.recruitment import male_logits

EQUILIBRIUM_YEARS = 199  # GMACS's usual 200, as the spec counts them
_Q = Kind(relative="never", coming_year=True, newer_links=("log-factor",))
_ADDED_CV = replace(_Q, name="added CV", logged=True)


def control_file(plan: Plan, rows: Parameters) -> Sheet:
    """The blocks come first in the file, but are known only once the rest is written."""
    _check_recruits(plan)
    curves, body = Curves(plan), Sheet()
    body.add(crab.main_parameters(plan, rows))
    body.add(crab.biology(plan))
    body.add(crab.processes(plan, rows))
    body.add(crab.mortality(plan, rows))
    body.add(curves.sheet(rows))
    body.add(_indices(plan, rows))
    fleets = Fleets(plan, rows)
    body.add(fleets.controls)
    body.add(_compositions(plan, rows))
    body.heading("Emphasis")
    body.line(plan.spec.tags.emphasis if plan.spec.tags else 1, "on tags")
    for name in plan.catches:
        body.line(plan.spec.data[name].emphasis, f"on {name}")
    body.add(fleets.penalties)
    body.heading("The weights of the 13 penalties")
    weights = _penalty_weights(plan, rows, curves.smoothness, fleets.mean_f_weight)
    for i, (name, weight) in enumerate(weights._asdict().items(), 1):
        unused = name in ("third", "fourth", "fifth", "eighth")
        body.line(weight, f"{i}: {'not used' if unused else name.replace('_', ' ')}")
    sheet = _blocks(plan, rows)
    sheet.add(_controls(plan, rows))
    sheet.add(body)
    sheet.close()
    for slot in plan.model.parameters.free:
        if slot.labels and (slot, 0) not in rows.placed:
            plan.refuse(slot.key, "an estimate of this here", "Fix it, or remove it.")
    return sheet


def pin_file(rows: Parameters) -> Sheet:
    sheet = Sheet()
    for kind, values in rows.pin.items():
        # GMACS has a place for one deviation, even where there is none.
        if kind == "deviations" and not values:
            values = [("not used", 0.0)]
        if values:
            sheet.heading(kind[0].upper() + kind[1:])
        for name, value in values:
            sheet.line(value, name)
    return sheet


def _check_recruits(plan: Plan) -> None:
    spec, key = plan.spec.recruitment, "model.recruitment"
    if not (spec.mean and spec.log_sd):
        plan.refuse(key, "recruits without 'mean', 'scale' and 'log_sd'", "Add them.")
        plan.problems.raise_any()
    forms = {"integrated": "dropped", "density-over-scale": "last-bin"}
    if plan.version.number < 29:
        del forms["integrated" if plan.version.number >= 25 else "density-over-scale"]
    all_bins = not any(sex.last_recruit_bin for sex in plan.spec.sexes.values())
    if spec.form not in forms or not (all_bins or forms[spec.form] == spec.overflow):
        choices = " or ".join(f"'{form}' with overflow: {x}" for form, x in forms.items())
        plan.refuse(f"{key}.form", "this form of recruits' sizes", f"Use {choices}.")


def _blocks(plan: Plan, rows: Parameters) -> Sheet:
    sheet = Sheet()
    sheet.line(len(rows.groups), "block groups")
    sheet.line(map(len, rows.groups), "the blocks in each")
    for i, group in enumerate(rows.groups, 1):
        for block in group:
            sheet.line(block, f"first and last year of a block in group {i}")
    if plan.ctl_layout >= 32:
        sheet.line(len(rows.treatments), "treatments of the environment")
        sheet.line(map(len, rows.treatments), "the series in each")
        for term in (term for terms in rows.treatments for term in terms):
            sheet.line([term.series, term.power, *term.scaling], "series, power, scaling years")
    return sheet


def _male_share(plan: Plan) -> float:
    """GMACS's lambda."""
    given = [plan.model.sex(sex).share_in_mmb for sex in plan.sexes]
    usual = (1.0, 1.0 if plan.spec.areas else 0.0)
    shares = [default if x is None else x for x, default in zip(given, usual, strict=False)]
    if shares == [1, 1]:
        return -1.0
    if len(shares) > 1 and abs(sum(shares) - 1) > 1e-9:
        plan.refuse("model.sexes", "shares in MMB that don't sum to 1", "Change 'share_in_mmb'.")
    return shares[0]


def _controls(plan: Plan, rows: Parameters) -> Sheet:
    spec, recruits, sheet = plan.spec, plan.spec.recruitment, Sheet()
    deviations, logits = plan.slot(recruits.deviations), plan.slot(recruits.male_logits)
    first, last = plan.period(deviations.key, list(map(int, deviations.labels)))
    two_sexes = len(plan.sexes) > 1
    if last > plan.last or (logits.in_vector and logits.labels != deviations.labels):
        fix = f"Give both the same years, up to {plan.last}."
        plan.refuse(deviations.key, "these years of deviations and of male_logits", fix)
    for slot in (deviations, logits):
        if slot.spec.penalty:
            plan.refuse(f"{slot.key}.penalty", "a penalty here")
    by_year = male_logits(plan.value, plan.model) * two_sexes
    rows.pin["recruitment"] += rows.vector(recruits.deviations, 12)
    rows.vector(recruits.male_logits, 100)
    rows.pin["recruitment"] += [
        (f"logit of the male share {y}", by_year[y - plan.first]) for y in range(first, last + 1)
    ]
    before = spec.maturing_by == "length-before-molt"
    if before:
        plan.needs(35, "model.maturing_by", "maturing by the length before the molt")
    if before and not spec.terminal_molt:
        plan.refuse("model.maturing_by", "this with no terminal molt")
    years = spec.conventions.equilibrium_years or EQUILIBRIUM_YEARS
    shared = two_sexes and plan.model.sex("female").molts_like_males
    if shared:
        plan.needs(SHARED_GROWTH, "model.sexes.female.molts_like_males", "'molts_like_males'")
    values = {
        "first_year": first,
        "last_year": last,
        "terminal_molt": spec.terminal_molt + before,  # 2 is by the size before the molt
        "recruit_phase": rows.phase(recruits.deviations),
        "sex_phase": rows.phase(recruits.male_logits) if two_sexes else -1,
        "male_recruits": 1 / (1 + exp(-logits.spec.start[0])),
        "start": crab.start_of(plan),
        "reference_bin": crab.reference_bin(plan),
        "male_share": _male_share(plan),
        "stock_recruit": 0,
        "mean_sex_ratio": 1,
        "equilibrium_years": years + 1,
        "deviation_phase": rows.phase(*(slot.spec for slot in rows.deviations)),
        **{f"bias_ramp_{i}": year for i, year in enumerate(recruits.bias_ramp or [0] * 4)},
        "recruits_by_density": recruits.form != "integrated",
        "shared_growth": shared,
    }
    sheet.heading("General controls")
    for name, control in GENERAL_CONTROLS.items():
        if plan.ctl_layout >= control.since:
            sheet.line(values[name], control.meaning)
    return sheet


def _q_of(plan: Plan, name: str) -> Parameter | None:
    data = plan.spec.data[name]
    return data.q or (plan.spec.surveys[data.of].q if data.of in plan.spec.surveys else None)


def _indices(plan: Plan, rows: Parameters) -> Sheet:
    sheet = Sheet()
    columns = "mirror, block group, link, its treatment, deviations, their block group, SD"
    for kind, allowed, usual in (("catchability", _Q, 1.0), ("added CV", _ADDED_CV, 0.0)):
        of_q, values = allowed is _Q, Sheet()
        sheet.heading(
            f"Each index's {kind}: {'analytic, lambda, emphasis, ' if of_q else ''}{columns}"
        )
        firsts: dict[Slot, int] = {}
        for i, name in enumerate(plan.indices, 1):
            data = plan.spec.data[name]
            given = _q_of(plan, name) if of_q else data.added_cv
            first = firsts.setdefault(plan.slot(given), i) if given else i
            mirror = first if first < i else 0
            own = Varying(constant(f"{kind} of {name}", usual, allowed.logged))
            if not mirror:
                own = rows.varying(given, allowed) if given else own
                for row in (own.main, *own.changes):
                    values.line(row.cells, row.name)
                rows.keep(kind, (own.main, *own.changes))
            group, _, *variation = own.variation
            weights = [0, data.weight, data.emphasis] if of_q else []
            sheet.line([*weights, mirror, group, *variation], name)
        sheet.heading(f"Its parameters: {COLUMNS}")
        sheet.add(values)
    return sheet


def _compositions(plan: Plan, rows: Parameters) -> Sheet:
    sheet, frames = Sheet(), compositions(plan)
    if not frames:
        unused = constant("multiplier of the placeholder", 1.0, logged=True)
        rows.keep("sample size", [unused])
        later = [0] if plan.ctl_layout >= 15 else []
        sheet.heading("Compositions: the placeholder has no likelihood")
        sheet.line([0, 0, *later, 1, 2, 1, 1, *later], "its controls")
        sheet.line(unused.cells, unused.name)
        return sheet
    specs = [plan.spec.data[frame.name] for frame in frames]
    slots = [plan.slot(q) if (q := _q_of(plan, name)) else None for name in plan.indices]
    qs = []
    for frame, data in zip(frames, specs, strict=True):
        key = f"model.data.{frame.name}"
        since = next(form.since for form in LIKELIHOODS.values() if form.name == data.likelihood)
        plan.needs(since, f"{key}.likelihood", "this likelihood")
        if data.q or data.tails is not None:
            plan.needs(15, key, "'q' or 'tails'")
        if data.q and plan.slot(data.q) not in slots:
            plan.refuse(f"{key}.q", "a q of its own", "Make it the same as that of an index.")
        qs.append(
            slots.index(plan.slot(data.q)) + 1 if data.q and plan.slot(data.q) in slots else 0
        )
    sheet.heading(f"Compositions, with a column for each of: {' '.join(x.name for x in frames)}")
    sheet.line([code_of(data.likelihood, LIKELIHOODS) for data in specs], "likelihood")
    sheet.line([data.tails is not None for data in specs], "1 to pool the tails")
    if plan.ctl_layout >= 15:
        sheet.line([data.tails or 0.0 for data in specs], "the share in each tail")
    sheet.line([frame.group for frame in frames], "group; those of one group are joined")
    kinds = [
        (1 if data.catch else 2) * (-1 if frame.as_typed else 1)
        for frame, data in zip(frames, specs, strict=True)
    ]
    sheet.line(kinds, "1 of a catch, 2 of a survey; below 0 if joined as typed")
    sheet.line([data.weight for data in specs], "lambda")
    sheet.line([data.emphasis for data in specs], "emphasis")
    if plan.ctl_layout >= 15:
        sheet.line(qs, "the index whose q it takes")
    sheet.heading(f"Each group's multiplier of its sample sizes: {COLUMNS}")
    firsts = {frame.group: frame.name for frame in reversed(frames)}
    for name in reversed(firsts.values()):
        given = plan.spec.data[name].log_multiplier
        row = rows.plain(given) if given else constant(f"log multiplier of {name}", 0.0)
        rows.keep("sample size", [row])
        # The file has the multiplier, and GMACS takes the logarithm of all that is in its row.
        first, second = (exp(x) if row.prior.kind != PriorKind.NONE else 1.0 for x in row.prior[1:])
        start, low, high = map(exp, (row.start, row.low, row.high))
        cells = [start, low, high, row.prior.kind, first, second, row.phase]
        sheet.line(cells, row.name)
    return sheet


def _penalty_weights(plan: Plan, rows: Parameters, curves: float, mean_f: float) -> PenaltyWeights:
    recruits, initial, start = plan.spec.recruitment, plan.spec.initial, crab.start_of(plan)
    penalties = [slot.spec.penalty for slot in rows.deviations]
    if len(weights := {each.weight if each and each.sd else 0.0 for each in penalties}) > 1:
        plan.refuse(rows.deviations[-1].key, "deviations with different weights", "Use one.")
    estimated = initial and not plan.is_fixed(initial.log_numbers)
    if initial and estimated and initial.offset_penalty != (needed := start == Start.SCALED):
        plan.refuse("model.initial.offset_penalty", "this weight", f"It is {needed:d} there.")
    if recruits.smoothness and not plan.slot(recruits.deviations).in_vector:
        plan.refuse("model.recruitment.smoothness", "this for deviations that are fixed")
    # With no numbers of its own, each shell adds the penalty's constant once more.
    shells = 1 if initial and initial.log_numbers else plan.shells
    return PenaltyWeights(
        mean_of_f_deviations=1,
        mean_f=mean_f,
        third=0,
        fourth=0,
        fifth=0,
        recruitment_steps=recruits.smoothness,
        sex_ratio=recruits.sex_ratio_penalty,
        eighth=0,
        rough_curves=curves,
        rough_initial_numbers=initial.smoothness / shells if initial else 0,
        f_deviations=1,
        female_f_deviations=1,
        parameter_deviations=max(weights, default=0.0),
    )
