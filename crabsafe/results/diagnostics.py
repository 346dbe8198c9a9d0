"""What the diagnostics find, as plain data. A replicate that failed stays, with no values."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import comb, log
from statistics import fmean, median

from crabsafe.cautions import Caution
from crabsafe.results.estimates import Residuals
from crabsafe.results.fits import SAME_OPTIMUM
from crabsafe.units import Weight

PROFILED_RESULTS = {"ofl": "OFL", "mmb": "Last MMB", "status": "MMB / B_MSY"}
USUAL_RHO = (-0.15, 0.20)  # Hurtado-Ferro et al. (2015), for a long-lived species
_LEAST_NAIVE_ERROR = 0.1


@dataclass(frozen=True)
class Peel:
    year: int  # the last of its estimates
    mmb: dict[int, float] | None  # t, by year
    ofl: Weight | None = None  # for the season after that
    recruits: dict[int, float] | None = None  # crab, by year
    objective: float | None = None
    other_objective: float | None = None  # a worse one, if its two starts ended apart


@dataclass(frozen=True)
class Retrospective:
    full: dict[int, float]
    peels: list[Peel]
    recruits: dict[int, float] = field(default_factory=dict)  # of a model's full fit
    rho_se: float | None = None  # if the model is right. Only a model's unusual rho has one

    def difference(self, peel: Peel) -> float | None:
        """A peel's last estimate, relative to the full fit's for that year."""
        if not peel.mmb or peel.year not in peel.mmb or not self.full.get(peel.year):
            return None
        return peel.mmb[peel.year] / self.full[peel.year] - 1

    @property
    def failed(self) -> int:
        return sum(self.difference(peel) is None for peel in self.peels)

    @property
    def mohns_rho(self) -> float | None:
        differences = [x for x in map(self.difference, self.peels) if x is not None]
        return fmean(differences) if differences else None

    @property
    def mean_log_ratio(self) -> float:
        """Rho's like, whose chances are the same on both sides of 0."""
        return fmean(log(1 + x) for x in map(self.difference, self.peels) if x is not None)

    @property
    def is_usual(self) -> bool:
        return self.mohns_rho is not None and USUAL_RHO[0] <= self.mohns_rho <= USUAL_RHO[1]


@dataclass(frozen=True)
class Refit:
    converged: bool
    objective: float
    max_gradient: float
    mmb: Weight | None  # in the last year before the season
    ofl: Weight | None


@dataclass(frozen=True)
class Jitter:
    best: Refit
    starts: list[Refit]

    @property
    def gaps(self) -> list[float]:
        """Above the fit's objective, of the starts that converged."""
        return [x.objective - self.best.objective for x in self.starts if x.converged]

    @property
    def better(self) -> int:
        return sum(gap <= -SAME_OPTIMUM for gap in self.gaps)

    @property
    def returned(self) -> int:
        return sum(abs(gap) < SAME_OPTIMUM for gap in self.gaps)

    @property
    def failed(self) -> int:
        return len(self.starts) - len(self.gaps)

    @property
    def ofl_range(self) -> tuple[Weight, Weight] | None:
        """Over the starts that converged."""
        ofls = [x.ofl for x in self.starts if x.ofl is not None]
        return (min(ofls), max(ofls)) if ofls else None

    @property
    def optima(self) -> list[tuple[Refit, int]]:
        """The best first, each with the starts that ended there. The fit's is always among them."""
        others = (x for x in self.starts if x.converged)
        found = [(self.best, self.returned)]
        for end in sorted(others, key=lambda x: x.objective):
            if abs(end.objective - self.best.objective) < SAME_OPTIMUM:
                continue
            last, starts = found[-1]
            if abs(end.objective - last.objective) < SAME_OPTIMUM:
                found[-1] = (last, starts + 1)
            else:
                found.append((end, 1))
        return sorted(found, key=lambda each: each[0].objective)


@dataclass(frozen=True)
class Profile:
    parameter: str
    values: list[float]
    refits: list[Refit]
    components: list[dict[str, float] | None]
    # The 95% interval. An end that the values do not reach is None.
    low: float | None = None
    high: float | None = None
    better: Refit | None = None  # an optimum that is better than the fit's


@dataclass(frozen=True)
class Prediction:
    year: int
    observed: float
    predicted: float
    previous: float  # the last observation before it, which is the naive forecast


def mase(predictions: Sequence[Prediction], floor: float = 0.0) -> float | None:
    """The mean absolute error of the logarithms, over that of the naive forecast."""
    if not predictions:
        return None
    naive = max(fmean(abs(log(x.observed / x.previous)) for x in predictions), floor)
    return fmean(abs(log(x.predicted / x.observed)) for x in predictions) / naive if naive else None


@dataclass(frozen=True)
class Skill:
    name: str
    kind: str  # index, or mean size
    predictions: list[Prediction]

    @property
    def mase(self) -> float | None:
        return mase(self.predictions)

    @property
    def adjusted_mase(self) -> float | None:
        """A series that hardly moves is not held to a naive forecast that is nearly perfect."""
        return mase(self.predictions, _LEAST_NAIVE_ERROR)


@dataclass(frozen=True)
class Hindcast:
    peels: int
    failed: int
    skills: list[Skill]
    # By kind: of errors this much above the naive forecast's, if the two were equally good.
    chances: dict[str, float] = field(default_factory=dict)

    def joint_mase(self, kind: str) -> float | None:
        return mase([x for skill in self.skills if skill.kind == kind for x in skill.predictions])


@dataclass(frozen=True)
class Runs:
    name: str
    kind: str
    years: list[int]
    residuals: list[float]  # of the logarithms
    runs: int
    expected: float
    p: float
    limit: float  # three SDs, judged by the steps from year to year
    outliers: list[int]

    @property
    def passed(self) -> bool:
        return self.p >= 0.05

    @property
    def exact_p(self) -> float:
        """The share of the orders of these signs with so few runs."""
        above, below = sum(x > 0 for x in self.residuals), sum(x < 0 for x in self.residuals)
        if not (above and below):  # the chance that as many tosses of a coin all fall alike
            return min(1.0, 2.0 ** (1 - above - below))

        def orders(first: int, second: int, runs: int) -> int:
            return comb(first - 1, (runs - 1) // 2) * comb(second - 1, runs // 2 - 1)

        few = sum(
            orders(above, below, n) + orders(below, above, n) for n in range(2, self.runs + 1)
        )
        return few / comb(above + below, above)


@dataclass(frozen=True)
class Verdict:
    """One line of a review's table."""

    check: str
    passed: bool | None  # None if it can't be judged
    found: str
    rule: str


@dataclass(frozen=True)
class SelfTest:
    truth: Refit
    replicates: list[Refit]
    noisy: bool

    def errors(self, quantity: str) -> list[float]:
        """Of 'mmb' or 'ofl', relative to the truth, in the replicates that converged."""
        truth = getattr(self.truth, quantity)
        return [getattr(r, quantity) / truth - 1 for r in self.replicates if r.converged and truth]

    def bias(self, quantity: str) -> float | None:
        return median(errors) if (errors := self.errors(quantity)) else None

    def median_error(self, quantity: str) -> float | None:
        return median(map(abs, errors)) if (errors := self.errors(quantity)) else None


@dataclass(frozen=True)
class Reweighting:
    """Round 0 is the spec's own weights."""

    weights: list[dict[str, float]]
    refits: list[Refit]
    settled: bool
    # By component and year: observed mean length, the model's, and its SE at the last weight.
    mean_lengths: dict[str, dict[int, tuple[float, float, float]]]
    warnings: list[Caution] = field(default_factory=list)


@dataclass
class Diagnostics:
    """The checks that were made."""

    retrospective: Retrospective | None = None
    jitter: Jitter | None = None
    profile: Profile | None = None
    self_test: SelfTest | None = None
    francis: Reweighting | None = None
    residuals: list[Residuals] | None = None
    hindcast: Hindcast | None = None
    runs: list[Runs] | None = None
    verdicts: list[Verdict] | None = None

    @property
    def failures(self) -> dict[str, int]:
        """How many refits did not converge, for each check that had any such."""
        refits = {
            "jitter": self.jitter and self.jitter.starts,
            "profile": self.profile and self.profile.refits,
            "self_test": self.self_test and self.self_test.replicates,
            "francis": self.francis and self.francis.refits,
        }
        counts = {"retrospective": self.retrospective.failed if self.retrospective else 0}
        counts["hindcast"] = self.hindcast.failed if self.hindcast else 0
        counts |= {name: sum(not x.converged for x in own or ()) for name, own in refits.items()}
        return {name: count for name, count in counts.items() if count}


@dataclass(frozen=True)
class SampleSizes:
    """Of one length composition, by year."""

    name: str
    given: list[float]
    effective: list[float]
    input: list[float] = field(default_factory=list)  # before any weight
    weighted: list[float] = field(default_factory=list)  # as the likelihood counts them
