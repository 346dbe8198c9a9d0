"""The spec's parameters as rows of a .ctl, with their blocks, links and deviations."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations, groupby
from math import inf, log

import numpy as np

from crabsafe.gmacs.codes import PriorKind
from crabsafe.gmacs.export.plan import Plan, spans
from crabsafe.gmacs.export.sheet import Sheet
from crabsafe.gmacs.pins import ORDER
from crabsafe.gmacs.rows import LOGGED_LINKS, MOST_DEVIATIONS, NATURAL_LINKS, PriorRow, Span
from crabsafe.inputs.spec.schema.parameter import Change, Parameter
from crabsafe.models.parameters import Slot
from crabsafe.series import Floats, log_variance

Convert = Callable[[float], float]  # from the spec's form of a parameter to GMACS's
_REACH = 1000.0  # of a positive parameter with no bounds, as a factor
COLUMNS = "start, lower, upper, prior, its two numbers, phase"
VARIATION = "block group, relative blocks, link, its treatment, deviations, their block group, SD"


@dataclass(frozen=True)
class Row:
    name: str
    start: float
    low: float
    high: float
    value: float  # for the pin
    phase: int = -1
    prior: PriorRow = field(default_factory=PriorRow)
    logged: bool = False  # in the pin
    relative: bool = False  # of a block

    @property
    def cells(self) -> list[float]:
        return [self.start, self.low, self.high, *self.prior, self.phase]

    @property
    def pinned(self) -> float:
        return log(max(self.value, 1e-30)) if self.logged else self.value


def constant(name: str, value: float, logged: bool = False) -> Row:
    """With bounds about it, since ADMB moves even a fixed value that is not between them."""
    value, room = (
        (max(value, 1e-12), max(value, 1e-12) / 2) if logged else (value, max(abs(value), 1))
    )
    return Row(name, value, value - room, value + room, value, logged=logged)


@dataclass
class Varying:
    """A parameter's main row, and how it varies."""

    main: Row
    blocks: list[Row] = field(default_factory=list)
    slopes: list[Row] = field(default_factory=list)
    group: int = 0
    link: int = 0
    treatment: int = 0
    walk: int = 0
    years: int = 0  # the block group of the link or the walk
    sd: float = 0.3

    @property
    def changes(self) -> list[Row]:
        return self.blocks + self.slopes

    @property
    def variation(self) -> list[float]:
        relative = any(row.relative for row in self.blocks)
        return [self.group, relative, self.link, self.treatment, self.walk, self.years, self.sd]


@dataclass(frozen=True)
class Kind:
    """What GMACS allows one kind of parameter."""

    name: str = ""
    logged: bool = False
    relative: str = "each"  # blocks may be relative: each on its own, all or none, or never
    walks: bool = False
    coming_year: bool = False  # it has a value for the year after the last
    newer_links: tuple[str, ...] = ()  # the effects of a covariate that work only from 2.20.32


@dataclass(frozen=True)
class Term:
    """A series of the environment, the highest power of it, and the years that scale it."""

    series: int
    power: int
    scaling: Span


class Parameters:
    """It gathers the block groups, the covariates and the pin as the rows are asked for."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.groups: list[list[Span]] = []
        self.environment: list[Floats] = []
        self.treatments: list[list[Term]] = []
        self.pin: dict[str, list[tuple[str, float]]] = {kind: [] for kind in ORDER}
        self.deviations: list[Slot] = []
        self.placed: set[tuple[Slot, int]] = set()
        self.phases = {1}
        self.written: list[tuple[str, Kind, Varying]] = []  # each that may vary, with its key

    def group(self, blocks: Iterable[Span]) -> int:
        if not (blocks := list(blocks)):
            return 0
        if blocks not in self.groups:
            self.groups.append(blocks)
        return self.groups.index(blocks) + 1

    def keep(self, kind: str, rows: Iterable[Row]) -> None:
        self.pin[kind] += [(row.name, row.pinned) for row in rows]

    def row(
        self, slot: Slot, element: int = 0, logged: bool = False, convert: Convert | None = None
    ) -> Row:
        plan, spec = self.plan, slot.spec
        name = f"{slot.name} {slot.labels[element]}".strip()
        start, value = float(slot.start[element]), float(plan.value.at(slot.positions)[element])
        if not slot.in_vector:
            return constant(name, convert(value) if convert else value, logged)
        self._place(slot, element)
        low, high = _bounds(slot, start, value, logged)
        if convert:
            if spec.prior or low <= 0 <= high:
                plan.refuse(
                    slot.key,
                    "a prior on this, or bounds that reach 0, as it estimates another form of it",
                    "Remove the prior, or narrow the bounds.",
                )
                return constant(name, 1)
            start, value, (low, high) = (
                convert(start),
                convert(value),
                sorted(map(convert, (low, high))),
            )
        return Row(name, start, low, high, value, spec.phase, self._prior(slot, logged), logged)

    def plain(self, parameter: Parameter | None, logged: bool = False) -> Row:
        """Of one that can't vary in GMACS."""
        slot = self.plan.slot(parameter)
        if slot.spec.changes or len(slot.labels) > 1 or slot.spec.penalty:
            self.plan.refuse(slot.key, "blocks, changes or a penalty on this parameter")
        return self.row(slot, logged=logged)

    def vector(self, parameter: Parameter, reach: float | None = None) -> list[tuple[str, float]]:
        """Deviations, which have no row. reach: GMACS's own bounds, where it sets them."""
        plan, slot = self.plan, self.plan.slot(parameter)
        if slot.spec.changes or (slot.in_vector and slot.spec.prior):
            plan.refuse(slot.key, "changes or a prior on these deviations")
        if reach and slot.in_vector and slot.spec.bounds not in ((-reach, reach), (-inf, inf)):
            plan.unwritten.append(f"the bounds of {slot.key}")
        for element in range(len(slot.labels)) if slot.in_vector else ():
            self._place(slot, element)
        values = plan.value.at(slot.positions).tolist()
        return [(f"{slot.name} {x}", y) for x, y in zip(slot.labels, values, strict=True)]

    def phase(self, *parameters: Parameter) -> int:
        """Of parameters that GMACS estimates together, or not at all."""
        slots = [slot for slot in map(self.plan.slot, parameters) if slot.labels]
        if len({slot.in_vector for slot in slots}) > 1:
            others = " and ".join(slot.key for slot in slots if slot.in_vector)
            fixed = next(slot for slot in slots if not slot.in_vector)
            what = f"this being fixed while {others} is estimated"
            self.plan.refuse(fixed.key, what, "Estimate both, or fix both.")
        return min((slot.spec.phase for slot in slots if slot.in_vector), default=-1)

    def varying(
        self,
        parameter: Parameter | None,
        kind: Kind,
        convert: Convert | None = None,
        more: Sequence[Change] = (),
    ) -> Varying:
        """more: changes that the spec gives elsewhere."""
        plan, slot = self.plan, self.plan.slot(parameter)
        years = range(plan.first, plan.last + 1 + kind.coming_year)
        found = Varying(self.row(slot, 0, kind.logged, convert))
        blocks = [
            (period, self.row(slot, i, kind.logged, convert))
            for i in range(1, len(slot.labels))
            for period in _periods(slot, i, years, plan.first)
        ]
        if slot.spec.penalty:
            plan.refuse(f"{slot.key}.penalty", "a penalty on this parameter")
        changes, links, taken = [*slot.spec.changes, *more], [], []
        for change in changes:
            own = plan.slot(change)
            during = [year for year in change.during if year in years]
            if (
                change.changes
                or (convert and change.effect != "value")
                or (change.covariate and change.yearly)
            ):
                plan.refuse(own.key, "this kind of change to this parameter")
            elif change.covariate:
                links.append(change)
            elif kind.walks and change.yearly and change.effect in ("log-factor", "log-power"):
                self._walk(found, change, during)
            else:
                blocks += self._blocks(own, change, during, kind, convert)
            taken.append((own.key, "link" if change.covariate else change.effect, set(during)))
        for (_, effect, earlier), (key, other, later) in combinations(taken, 2):
            if earlier & later and not effect == other in ("value", "link"):
                plan.refuse(key, "two changes of one parameter in the same year")
        if links:
            self._link(found, links, years, kind)
        found.blocks = [row for _, row in blocks]
        found.group = self.group(period for period, _ in blocks)
        if kind.relative == "all" and len({row.relative for row in found.blocks}) > 1:
            plan.refuse(slot.key, "blocks of this parameter that have different effects")
        self.written.append((slot.key, kind, found))
        return found

    def write_group(self, sheet: Sheet, kind: str, each: Sequence[Varying], of: str = "") -> None:
        """Main rows, and then the rows of their changes. of: the pin's place for the latter."""
        for one in each:
            sheet.line([*one.main.cells, *one.variation], one.main.name)
        changes = [row for one in each for row in one.changes]
        for row in changes:
            sheet.line([*row.cells, row.relative], f"{row.name}; the last value is 1 if relative")
        self.keep(kind, (one.main for one in each))
        self.keep(of or kind, changes)

    def _place(self, slot: Slot, element: int) -> None:
        if (slot, element) in self.placed:
            self.plan.refuse(
                slot.key,
                "one estimate that is shared by 'same_as', or by separate runs of years",
                "Give each its own.",
            )
        self.placed.add((slot, element))
        self.phases.add(slot.spec.phase)

    def _prior(self, slot: Slot, logged: bool) -> PriorRow:
        plan, prior = self.plan, slot.spec.prior
        if not prior:
            return PriorRow()
        if prior.median:
            if not plan.spec.conventions.likelihood_constants:
                plan.refuse(
                    f"{slot.key}.prior",
                    "a lognormal prior as a density of the logarithm",
                    "Set model.conventions.likelihood_constants to true, as GMACS has it.",
                )
            sd = prior.log_sd or float(log_variance(prior.cv)) ** 0.5
            return PriorRow(PriorKind.LOGNORMAL, prior.median, sd)
        if prior.sd:
            return PriorRow(PriorKind.NORMAL, prior.mean or 0.0, prior.sd)
        if prior.shape and prior.rate:
            return PriorRow(PriorKind.GAMMA, prior.shape, prior.rate)
        if prior.alpha and prior.beta:
            if logged:
                plan.refuse(f"{slot.key}.prior", "a beta prior on a parameter that it logs")
            return PriorRow(PriorKind.BETA, prior.alpha, prior.beta)
        return PriorRow(PriorKind.UNIFORM, *slot.spec.bounds)

    def _blocks(
        self, slot: Slot, change: Change, during: list[int], kind: Kind, convert: Convert | None
    ) -> list[tuple[Span, Row]]:
        plan, relative = self.plan, "power" if kind.logged else "log-factor"
        effects = ["value"] if kind.relative == "never" else ["value", relative]
        if change.effect not in effects:
            what = f"the effect '{change.effect}' on this parameter"
            plan.refuse(f"{slot.key}.effect", what, f"Use {' or '.join(effects)}.")
        if change.penalty:
            plan.refuse(f"{slot.key}.penalty", "a penalty on blocks", "Give a prior in its place.")
        found = []
        for i in range(len(slot.labels)):
            # An estimate with no year still counts its prior, so it gets a block that holds none.
            empty = [(plan.last, plan.last - 1)] * slot.in_vector
            for period in _periods(slot, i, during, plan.first) or empty:
                row = self.row(slot, i, kind.logged, convert)
                named = f"{row.name}, {period[0]}-{period[1]}"
                found.append((period, replace(row, name=named, relative=change.effect == relative)))
        return found

    def _walk(self, found: Varying, change: Change, during: list[int]) -> None:
        plan, slot = self.plan, self.plan.slot(change)
        if change.effect == "log-factor":
            plan.needs(29, f"{slot.key}.effect", "deviations that are added to a logarithm")
        penalty = change.penalty
        if found.walk or (penalty and (penalty.mean or penalty.squares)):
            plan.refuse(slot.key, "a second set of deviations, or a penalty other than 'sd'")
        found.walk, found.years = (
            2 if change.effect == "log-factor" else 1,
            self.group(spans(during)),
        )
        found.sd = penalty.sd if penalty and isinstance(penalty.sd, float) else found.sd
        self.deviations.append(slot)
        self.pin["deviations"] += self.vector(change, 12)
        if len(self.pin["deviations"]) > MOST_DEVIATIONS:
            plan.refuse(slot.key, f"more than {MOST_DEVIATIONS} parameter deviations in all")

    def _link(self, found: Varying, links: list[Change], years: range, kind: Kind) -> None:
        plan, first, key = self.plan, links[0], self.plan.slot(links[0]).key
        codes = {x: code for code, x in (LOGGED_LINKS if kind.logged else NATURAL_LINKS).items()}
        alike = all((x.effect, x.during) == (first.effect, first.during) for x in links)
        several = len(links) > 1 and (codes.get(first.effect) == 2 or plan.ctl_layout < 32)
        if first.effect not in codes or not alike or several or found.walk:
            fix = f"Give one set of years, and one effect of {', '.join(codes)}."
            plan.refuse(key, "this use of covariates", fix)
            return
        if first.effect in kind.newer_links:
            plan.needs(32, key, "this effect of a covariate")
        terms: list[Term] = []
        for change in links:
            values = plan.model.parameters.covariates[id(change)] * np.ones(len(plan.model.years))
            values, last = values[:-1], terms[-1] if terms else None
            if last and np.allclose(values, self.environment[last.series - 1] ** (last.power + 1)):
                terms[-1] = replace(last, power=last.power + 1)
                continue
            self.environment.append(values)
            terms.append(Term(len(self.environment), 1, self._scaling(values, key)))
        self.treatments.append(terms)
        found.link = codes[first.effect]
        found.treatment = len(self.treatments) if plan.ctl_layout >= 32 else terms[0].series
        found.years = self.group(spans(y for y in first.during if y in years and y <= plan.last))
        found.slopes = [self.row(plan.slot(change)) for change in links]

    def _scaling(self, values: Floats, key: str) -> Span:
        """Years over which a covariate is standard already, so that GMACS leaves it as it is."""
        plan = self.plan
        for start, stop in combinations(range(len(values) + 1), 2):
            part = values[start:stop]
            if abs(part.mean()) + abs(part.std() - 1) < 1e-9:
                return plan.first + start, plan.first + stop - 1
        if plan.ctl_layout >= 32:
            plan.refuse(
                f"{key}.covariate",
                "a covariate that it does not standardize",
                "Give it a mean of 0 and an SD of 1 (divisor n) over a run of the model's years.",
            )
        return plan.first, plan.last


def _periods(slot: Slot, element: int, years: Iterable[int], first: int) -> list[Span]:
    """The runs of these years in which one element applies."""
    varies = len(slot.of_year) > 1
    by_element = groupby(years, lambda year: slot.of_year[year - first] if varies else 0)
    return spans(year for i, run in by_element if i == element for year in run)


def _bounds(slot: Slot, start: float, value: float, logged: bool) -> tuple[float, float]:
    """The spec's own. GMACS needs both, so one that is missing is put far off."""
    low, high = slot.spec.bounds
    least, most = min(start, value), max(start, value)
    if slot.spec.min is None and low == 0 and least > 0 and not slot.spec.prior:
        low = least / _REACH
    room = 20 + 10 * max(abs(least), abs(most))
    if high == inf:
        high = most * _REACH if low >= 0 and most > 0 else most + room
    if low == -inf:
        low = least / _REACH if logged else least - room
    return low, high
