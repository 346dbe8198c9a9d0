"""The one result that every method returns. It holds no confidential catch."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from crabsafe import limits
from crabsafe.cautions import Caution, unaccepted
from crabsafe.errors import InputError
from crabsafe.footnotes import footnotes
from crabsafe.inputs.spec.schema.saved_fit import SavedFit
from crabsafe.limits import DEFAULT_DRAWS as DEFAULT_DRAWS
from crabsafe.limits import DEFAULT_SEED as DEFAULT_SEED
from crabsafe.results.estimates import SmootherFit
from crabsafe.results.fits import FitReport
from crabsafe.results.values import CONF as CONF
from crabsafe.results.values import Estimate as Estimate
from crabsafe.results.values import Value as Value
from crabsafe.results.values import Withheld as Withheld
from crabsafe.series import Floats, Running, Statement, Withholding
from crabsafe.stock import AnyStock
from crabsafe.units import Weight

_DRAWS_AT_ONCE = 50_000


@dataclass(frozen=True)
class Step:
    """One line of the working. `filled` has a {} for each of `numbers`."""

    key: str
    label: str
    value: Value
    formula: str = ""
    filled: str = ""
    numbers: tuple[Value, ...] = ()


@dataclass(frozen=True)
class Term:
    """A mean over years."""

    name: str
    symbol: str
    label: str
    values: dict[int, Value]
    left_out: dict[int, str]  # with the reason for each
    mean: float
    sem: Value
    cv: Value


@dataclass(frozen=True)
class Status:
    """The stock's place on the control rule, in Tiers 3 and 4."""

    level: str
    mmb: Weight
    bmsy: Weight
    msst: Weight
    ratio: float
    f_msy: float
    f_ofl: float
    overfished: bool | None  # in the last completed season
    projected_below_msst: bool = False  # of `mmb`, which is the coming season's
    last_year: int | None = None
    last_mmb: Value = None
    missing: str | None = None  # the data that the verdict on that season needs and lacks


@dataclass(frozen=True)
class FleetLimit:
    """A fleet's part of a model's OFL. A fleet that is not directed keeps its recent F."""

    f_msy: float
    f_ofl: float
    ofl: Weight  # dead catch


@dataclass(frozen=True)
class AreaLimit:
    """One area's share of a single model of two."""

    mmb: Weight  # projected
    last_mmb: Weight  # in the last completed season
    ofl: Weight


@dataclass(frozen=True)
class RuleLimit:
    """What the control rule in another currency allows. The ABC is at most its catch."""

    currency: str
    meaning: str
    spawning_share: float
    f_msy: float
    bmsy: Weight
    biomass: Weight  # at mating in the season, after its F
    ratio: float
    f: float
    catch: Weight  # dead, in all fleets


@dataclass(frozen=True)
class CatchYear:
    year: int
    retained: Value
    bycatch_mortality: dict[str, Value]
    total_catch: Value
    bycatch_ratio: dict[str, Value]  # of bycatch mortality to retained catch
    # Which rest in part on a model's estimates: "retained", and the names of fisheries.
    modelled: tuple[str, ...] = ()


@dataclass(frozen=True)
class Exploitation:
    """A past season of a survey-based assessment."""

    year: int
    mmb_at_fishery: Weight
    mmb_at_mating: Value
    mature_rate: Value
    legal_rate: Value


@dataclass(frozen=True)
class Performance:
    """A row of the management performance table."""

    year: int
    msst: Value = None
    mmb: Value = None
    tac: Value = None
    retained: Value = None
    total_catch: Value = None
    ofl: Value = None
    abc: Value = None
    overfishing: bool | None = None
    ofl_covers: str = "total"
    note: str | None = None
    preliminary: bool = False
    above_abc: bool | None = None
    missing: str | None = None  # the data that the verdict on this season needs and lacks
    modelled: bool = False  # part of its catch is a model's estimate
    # What the history has, where this assessment's own estimates take its place.
    recorded_msst: Value = None
    recorded_mmb: Value = None
    too_rounded: tuple[str, ...] = ()  # "ofl" or "abc", if the catch is within its rounding
    closed: bool = False  # the State opened no fishery, so its TAC is 0
    ghl: bool = False  # `tac` is a guideline harvest level

    @property
    def above_acl(self) -> bool | None:
        """The plan sets the annual catch limit at the ABC."""
        return self.above_abc


@dataclass(frozen=True)
class Adopted:
    """The Council's limits for the spec's own season. They are the legal ones."""

    ofl: Weight | None
    abc: Weight | None


@dataclass(frozen=True)
class Basis:
    """A row of the basis table."""

    year: int
    tier: int | None
    years: tuple[int, ...] | None
    natural_mortality: float | None
    buffer: float | None
    gamma: float | None = None
    p_star: float | None = None
    level: str | None = None
    bmsy: Weight | None = None
    projected_mmb: Weight | None = None
    f_ofl: float | None = None


def _constant(ofl: float, generator: "np.random.Generator", draws: int) -> Floats:
    return np.full(draws, ofl)


@dataclass(frozen=True)
class Distribution:
    """The OFL's distribution, in tonnes."""

    description: str
    sample: Callable[["np.random.Generator", int], Floats]
    exact_quantile: Callable[[float], float] | None = None
    warning: Caution | None = None
    confidential: bool = False  # its draws and their summaries could give a catch away
    within: "Distribution | None" = None  # the same without `extra_sigma`, if that widens it
    known: bool = True  # false for a model that was not fitted
    # With the same seed, each of its draws is above 0 where this one's is at level c.
    closure: "Distribution | None" = None
    # Of a posterior: the Monte Carlo standard error of a quantile, as a share of it.
    error_of_quantile: Callable[[float], float] | None = None

    @classmethod
    def fixed(cls, description: str, ofl: float = 0.0, known: bool = True) -> "Distribution":
        """With no spread."""
        return cls(description, partial(_constant, ofl), known=known)

    def draw(self, draws: int, seed: int) -> Floats:
        if not 2 <= draws <= limits.DRAWS:
            raise InputError(f"{draws:,} draws is outside the limit. Give 2 to {limits.DRAWS:,}.")
        generator = np.random.default_rng(seed)
        values = np.empty(draws)
        for start in range(0, draws, _DRAWS_AT_ONCE):
            part = values[start : start + _DRAWS_AT_ONCE]
            part[:] = self.sample(generator, len(part))
        return values

    def quantile(self, probability: float, seed: int) -> Weight:
        if self.exact_quantile:
            return Weight(self.exact_quantile(probability))
        return Weight(np.quantile(self.draw(DEFAULT_DRAWS, seed), probability))


@dataclass(frozen=True)
class Sampling:
    """How to run MCMC."""

    chains: int
    draws: int  # kept, in each chain
    warmup: int
    acceptance: float
    effective: int | None = None  # draws of the OFL and the last MMB, at which it may stop sooner


@dataclass(frozen=True)
class Options:
    """All that a result depends on, beside the stock. What only runs it is a `Runner`."""

    seed: int = DEFAULT_SEED
    starts: int | None = None
    saved_fit: SavedFit | None = None
    sampling: Sampling | None = None
    withholding: Withholding | None = None  # for several results; by default each has its own
    search: bool = False  # between optima, after the starts
    brief: bool = False  # only the OFL and the verdicts are wanted, as for one run of many


@dataclass
class Assessment:
    """Limits and their working. Weights are in tonnes, and have `.t` and `.lb`.

    The limits are None only for a model fit that did not converge.
    """

    stock: AnyStock = field(repr=False)
    ofl: Weight | None
    retained_ofl: Weight | None
    distribution: Distribution = field(repr=False)
    reference_years: tuple[int, ...] = ()
    natural_mortality: float | None = None
    gamma: float | None = None
    ofl_covers: str = "total"
    ofl_parts: list[Step] = field(default_factory=list, repr=False)  # beside the retained part
    abc: Weight | None = None
    max_abc: Weight | None = None
    status: Status | None = None
    control_rule: list[tuple[float, float]] = field(default_factory=list, repr=False)
    biomass: list[Estimate] = field(default_factory=list, repr=False)
    exploitation: list[Exploitation] = field(default_factory=list, repr=False)
    catches: list[CatchYear] = field(default_factory=list, repr=False)
    performance: list[Performance] = field(default_factory=list, repr=False)
    basis: list[Basis] = field(default_factory=list, repr=False)
    level_c_rules: list[Step] = field(default_factory=list, repr=False)
    terms: list[Term] = field(default_factory=list, repr=False)
    steps: list[Step] = field(default_factory=list, repr=False)
    hidden_years: frozenset[int] = frozenset()
    statements: list[Statement] = field(default_factory=list, repr=False)
    not_for_publication: str | None = None  # why, if the output gives a confidential catch away
    fit: FitReport | None = field(default=None, repr=False)
    notes: list[str] = field(default_factory=list)
    warnings: list[Caution] = field(default_factory=list)
    seed: int = DEFAULT_SEED
    smoother: SmootherFit | None = field(default=None, repr=False)
    fleets: dict[str, FleetLimit] = field(default_factory=dict, repr=False)
    accepted_warnings: list[Caution] = field(default_factory=list, repr=False)
    unmet: list[Running] = field(default_factory=list, repr=False)  # overdue, and in the limits
    # Of a fitted model: how its estimates move to raise the OFL, and the last MMB over B_MSY.
    pulls: Floats | None = field(default=None, repr=False, compare=False)
    adopted: Adopted | None = None
    later: list[Performance] = field(default_factory=list, repr=False)  # adopted for years to come
    areas: dict[str, AreaLimit] = field(default_factory=dict, repr=False)
    # Of a stock of several areas: each as it counts in the whole, and each as it stands alone.
    parts: dict[str, "Assessment"] = field(default_factory=dict, repr=False)
    alone: dict[str, "Assessment"] = field(default_factory=dict, repr=False)
    # What such a stock needs of a part, and no output shows: the MMB that was judged, even if it is
    # withheld, and the means to work the coming season out at another F.
    completed_mmb: float = field(default=0.0, repr=False)
    ahead: Callable[..., Any] | None = field(default=None, repr=False, compare=False)
    # Monte Carlo standard errors, where these are taken from a quantile of MCMC draws.
    abc_error: Weight | None = None
    max_abc_error: Weight | None = None
    abc_share: float | None = field(default=None, repr=False)  # of the OFL, by the buffer and P*
    abc_is_from_p_star: bool = field(default=False, repr=False)
    abc_rule: RuleLimit | None = None

    @property
    def abc_decided_by(self) -> str | None:
        """buffer, p_star or rule; or parts, if it is the sum of theirs."""
        if self.abc is None or not self.is_computed:
            return None
        if self.parts and not self.stock.spec.abc:
            return "parts"
        if self.abc_rule and self.abc >= self.abc_rule.catch:
            return "rule"
        return "p_star" if self.abc_is_from_p_star else "buffer"

    def within_rule(self, abc: float) -> Weight:
        return Weight(min(abc, self.abc_rule.catch) if self.abc_rule else abc)

    @property
    def is_computed(self) -> bool:
        """Or else its limits are only adopted."""
        return self.stock.spec.method != "adopted"

    @property
    def in_force(self) -> Adopted:
        """Each limit as it is adopted, or else as it is computed."""
        adopted = self.adopted or Adopted(None, None)
        return Adopted(
            ofl=self.ofl if adopted.ofl is None else adopted.ofl,
            abc=self.abc if adopted.abc is None else adopted.abc,
        )

    @property
    def model_fit(self) -> FitReport:
        """`fit`, for code that is only ever given a model's assessment."""
        assert self.fit
        return self.fit

    @property
    def footnotes(self) -> list[str]:
        """Those of `notes` that are accepted warnings."""
        of_parts = [
            f"In {name}: {text}" for name, part in self.alone.items() for text in part.footnotes
        ]
        return footnotes(self.stock, self.accepted_warnings) + of_parts

    @property
    def remarks(self) -> list[str]:
        """The rest of `notes`."""
        accepted = self.footnotes
        return [note for note in self.notes if note not in accepted]

    def warn(self, *cautions: Caution) -> None:
        """Add warnings. One that the spec accepts becomes a note."""
        remarks = self.remarks
        found = [*self.stock.warnings, *self.warnings, *self.accepted_warnings, *cautions]
        reviewed = self.stock.review(found)
        self.warnings = unaccepted(reviewed)
        self.accepted_warnings = [each for each in reviewed if each.reason is not None]
        self.notes = remarks + self.footnotes

    def take_warnings_of_parts(self) -> None:
        """This stock's spec may accept them too, since a GMACS folder has no spec of its own."""
        for name, part in self.alone.items():
            self.parts[name].warn(*part.warnings, *part.accepted_warnings)
            # A part's own ABC counts only if the stock has none.
            standing = (
                x for x in part.warnings if not (self.stock.spec.abc and x.key[:4] == "abc.")
            )
            self.warn(*(caution.changed(part=name) for caution in standing))

    def revised(self, **changes: Any) -> "Assessment":
        """A copy with other limits, which this season's rows of its tables follow."""
        new = replace(self, **changes)
        if not new.basis:
            return new
        now = replace(new.performance[-1], ofl=new.ofl, abc=new.abc)
        basis = new.basis[-1]
        if status := new.status:
            now = replace(now, mmb=status.mmb)
            basis = replace(basis, level=status.level, projected_mmb=status.mmb, f_ofl=status.f_ofl)
        return replace(
            new, performance=[*new.performance[:-1], now], basis=[*new.basis[:-1], basis]
        )


@dataclass(frozen=True)
class OtherLevel:
    """Draws on the other side of beta from the estimate, which make most of the OFL's variance."""

    share: float
    closed: bool  # whether they are the ones at level c
    ofl_elsewhere: Weight | None  # of all the other draws, if it is the same in each


@dataclass(frozen=True)
class Bootstrap:
    """Draws from the OFL's distribution, and their summary."""

    assessment: Assessment = field(repr=False)
    draws: Floats = field(repr=False)  # of the OFL, t
    seed: int
    mean: Weight
    sd: Weight
    cv: float | None
    quantiles: dict[float, Weight]
    central_range: tuple[float, float]  # what a histogram shows: all but the far tails
    other_level: OtherLevel | None = None

    @property
    def interval(self) -> tuple[Weight, Weight]:
        """The ends of the central 95%."""
        return self.quantiles[0.025], self.quantiles[0.975]
