"""The part of a .ctl that controls F."""

from math import exp

from crabsafe.gmacs.codes import FishingControls, FishingPenalties
from crabsafe.gmacs.export.parameters import Parameters, Row, constant
from crabsafe.gmacs.export.plan import Plan
from crabsafe.gmacs.export.sheet import Sheet
from crabsafe.inputs.spec.schema.fishing import LogF
from crabsafe.inputs.spec.schema.parameter import Parameter, Penalty

_REACH = 10.0  # of a deviation; the females' is GMACS's own
_NO_F = FishingControls(0, 0, 2, 20, -1, -1, -12, 4, -_REACH, _REACH, -_REACH, _REACH)
_EARLY_SD = 1.0  # of the penalty on mean F, before the last phase


class Fleets:
    def __init__(self, plan: Plan, rows: Parameters) -> None:
        self.plan, self.rows = plan, rows
        self.controls, self.penalties = Sheet(), Sheet()
        self.controls.heading(f"F: {', '.join(FishingControls._fields)}. Bounds are on logarithms")
        self.penalties.heading(f"Weights on F deviations: {', '.join(FishingPenalties._fields)}")
        weights = set()
        for gear, name in zip(plan.gears, plan.names, strict=True):
            spec = plan.spec.fleets[gear].log_f if gear in plan.spec.fleets else None
            self.controls.line(self._fleet(spec, gear) if spec else self._survey(name), name)
            self.penalties.line(self._penalties(spec), name)
            weights |= {spec.penalty.weight} if spec and spec.penalty else set()
        if len(weights) > 1:
            plan.refuse("model.fleets", "penalties on mean F with different weights", "Use one.")
        self.mean_f_weight = max(weights, default=0.0)

    def _survey(self, name: str) -> FishingControls:
        for kind in ("mean F", "F", "female mean F", "female F"):
            self.rows.pin[kind].append((f"{kind} of {name}, not used", -4.0 * (kind == "mean F")))
        return _NO_F

    def _mean(self, parameter: Parameter) -> Row:
        slot = self.plan.slot(parameter)
        if slot.in_vector and slot.spec.prior:
            self.plan.refuse(f"{slot.key}.prior", "a prior on mean F", "Use log_f.penalty.")
        return self.rows.plain(parameter)

    def _fleet(self, spec: LogF, name: str) -> FishingControls:
        plan, rows, two_sexes = self.plan, self.rows, len(self.plan.sexes) > 1
        mean = self._mean(spec.mean)
        offset = self._mean(spec.female_offset) if two_sexes else constant("not used", 0.0)
        females = rows.vector(spec.female_deviations, _REACH) if two_sexes else []
        rows.keep("mean F", [mean])
        rows.keep("female mean F", [offset])
        rows.pin["F"] += rows.vector(spec.deviations)
        rows.pin["female F"] += females or [(f"female F of {name}, not used", 0.0)]
        # From 2.20.28, GMACS never estimates a single deviation of the females.
        single = len(females) == 1 and plan.version.number >= 28
        if single and plan.slot(spec.female_deviations).in_vector:
            key = f"model.fleets.{name}.log_f.female_deviations"
            plan.refuse(key, "an estimate of the only one", "Fix it.")
        together = [spec.female_offset, *([] if single else [spec.female_deviations])]
        low, high = plan.slot(spec.deviations).spec.bounds
        reach = max(_REACH, 2 * abs(plan.value.elements(spec.deviations)).max(initial=0))
        # A penalty's target is also where F would start, if there were no pin.
        penalised = any(fleet.log_f and fleet.log_f.penalty for fleet in plan.spec.fleets.values())
        f, female_f = (0.0, 0.0) if penalised else (exp(mean.start), exp(offset.start))
        return FishingControls(
            f=spec.penalty.f if spec.penalty else f,
            female_f=spec.penalty.female_f if spec.penalty else female_f,
            early_sd=_EARLY_SD,
            sd=spec.penalty.sd if spec.penalty else _NO_F.sd,
            phase=rows.phase(spec.mean, spec.deviations),
            female_phase=rows.phase(*together) if two_sexes else -1,
            lowest_mean=mean.low,
            highest_mean=mean.high,
            lowest_deviation=low if low > -1e9 else -reach,
            highest_deviation=high if high < 1e9 else reach,
            lowest_female_offset=offset.low,
            highest_female_offset=offset.high,
        )

    def _penalties(self, spec: LogF | None) -> FishingPenalties:
        if not spec:
            return FishingPenalties(0, 0, 0, 0)
        slots = [self.plan.slot(each) for each in (spec.deviations, spec.female_deviations)]
        male, female = (slot.spec.penalty or Penalty() for slot in slots)
        for slot, penalty in zip(slots, (male, female), strict=True):
            if penalty.sd:
                fix = "Give 'squares', which is 1 / (2 x sd²)."
                self.plan.refuse(f"{slot.key}.penalty", "'sd' on deviations of F", fix)
        return FishingPenalties(male.mean, female.mean, male.squares, female.squares)
