"""What the diagnostics find, as plain data. A replicate that failed stays, with no values."""

from dataclasses import dataclass, field
from statistics import fmean, median

from crabsafe.cautions import Caution
from crabsafe.results.estimates import Residuals
from crabsafe.units import Weight


@dataclass(frozen=True)
class Peel:
    year: int  # the last of its estimates
    mmb: dict[int, float] | None  # t, by year
    ofl: Weight | None = None  # for the season after that


@dataclass(frozen=True)
class Retrospective:
    full: dict[int, float]
    peels: list[Peel]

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


@dataclass(frozen=True)
class Profile:
    parameter: str
    values: list[float]
    refits: list[Refit]
    components: list[dict[str, float] | None]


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
        counts |= {name: sum(not x.converged for x in own or ()) for name, own in refits.items()}
        return {name: count for name, count in counts.items() if count}
