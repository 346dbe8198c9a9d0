"""The .ctl file's rows of parameters, with their blocks, covariates and deviations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean, pstdev
from typing import Any, NamedTuple

from crabsafe import limits
from crabsafe.cautions import NOWHERE, Caution, Place
from crabsafe.gmacs.codes import PriorKind
from crabsafe.gmacs.dat import Dat
from crabsafe.gmacs.tokens import Tokens, Unsupported
from crabsafe.gmacs.version import ECONOMICS, Version

Span = tuple[int, int]
NATURAL_LINKS = {1: "add", 2: "factor", 3: "log-factor"}
LOGGED_LINKS = {1: "log-factor", 2: "power", 3: "log-power"}
MOST_DEVIATIONS = 99  # after which GMACS starts again from the first


class PriorRow(NamedTuple):
    kind: PriorKind = PriorKind.NONE
    first: float = 0.0
    second: float = 0.0


@dataclass(frozen=True, eq=False)
class Par:
    """One parameter, or a vector of them, as the .ctl gives it."""

    what: str
    start: float
    low: float
    high: float
    phase: int
    prior: PriorRow = field(default_factory=PriorRow)
    logged: bool = False  # a .par holds its logarithm
    place: Place = NOWHERE
    positive: bool = False  # the spec takes it to be, whatever its bounds
    elements: Sequence[str] | None = None  # of a vector
    changes: Sequence["Par"] = ()
    # Of a change.
    during: Sequence[Span] = ()
    years_place: Place = NOWHERE  # of its block
    effect: str = "value"
    covariate: Mapping[int, float] | None = None
    more: Mapping[str, Any] = field(default_factory=dict)  # other keys of the spec

    @property
    def admb_start(self) -> float:
        """ADMB moves a start that is not strictly between its bounds to their middle."""
        if (
            self.low < self.start < self.high
            or self.low > self.high
            or (self.logged and self.low <= 0)
        ):
            return self.start
        return (self.low * self.high) ** 0.5 if self.logged else (self.low + self.high) / 2


@dataclass(frozen=True)
class Variation:
    """How a parameter varies over time."""

    block: int
    relative: int
    link: int
    covariate: int
    walk: int
    years: int  # the block that holds the years of the link or the walk
    sd: float


class Rows:
    def __init__(self, tokens: Tokens, dat: Dat, last: int, layout: int, version: Version) -> None:
        """last: the last year, after any peel."""
        self.t, self.dat, self.layout = tokens, dat, layout
        t, self.projects = tokens, version >= ECONOMICS
        sizes = [
            t.count("the blocks in a group") for _ in range(t.count("the number of block groups"))
        ]
        self.blocks: list[list[Span]] = [[]]
        self.block_places: dict[Span, Place] = {}
        for size in sizes:
            self.blocks.append([])
            for _ in range(size):
                start = t.whole("a block's first year", limits.FIRST_YEAR, limits.LAST_YEAR)
                end = t.whole("a block's last year", 0, limits.LAST_YEAR) or last + self.projects
                self.blocks[-1].append((start, end))
                self.block_places.setdefault((start, end), t.place())
        self.covariates = self._treatments() if layout >= 32 else [[x] for x in dat.environment]
        self.deviations: list[Par] = []

    def _treatments(self) -> list[list[Mapping[int, float]]]:
        """For each, its terms: powers of standardized series."""
        t, d, found = self.t, self.dat, []
        for size in [
            t.count("a treatment's series") for _ in range(t.count("the environmental treatments"))
        ]:
            terms: list[Mapping[int, float]] = []
            for _ in range(size):
                series = d.environment[
                    t.whole("an environmental series", 1, len(d.environment)) - 1
                ]
                power, first = (
                    t.whole("its power", 1, 9),
                    t.whole("its first year", limits.FIRST_YEAR, limits.LAST_YEAR),
                )
                usual = [
                    series.get(y, 0.0)
                    for y in range(first, t.whole("its last year", first, limits.LAST_YEAR) + 1)
                ]
                unscaled = self.projects and len(usual) == 1
                mean, sd = (0, 1) if unscaled else (fmean(usual), pstdev(usual))
                scores = {
                    y: (series.get(y, 0.0) - mean) / sd for y in range(d.first, d.last + 1) if sd
                }
                terms += [{y: x**p for y, x in scores.items()} for p in range(1, power + 1)]
            found.append(terms)
        return found

    def block(self, what: str) -> int:
        return self.t.whole(f"a block group of {what}", 0, len(self.blocks) - 1)

    def par(
        self, what: str, width: int = 7, logged: bool = False, phase_fourth: bool = False
    ) -> Par:
        """The first seven values of a row."""
        t = self.t
        t.expect(width, f"the row of {what}")
        start, low, high = (
            t.number(f"the {x} of {what}") for x in ("start", "lower bound", "upper bound")
        )
        place, phase = t.place(), t.whole(f"the phase of {what}", -99, 99) if phase_fourth else 0
        prior = PriorRow(
            PriorKind(t.whole(f"the kind of prior on {what}", -1, 4)),
            t.number("a prior"),
            t.number("a prior"),
        )
        phase = phase if phase_fourth else t.whole(f"the phase of {what}", -99, 99)
        return Par(what, start, low, high, phase, prior, logged, place)

    def variation(self, what: str, relative: bool = True) -> Variation:
        t, block = self.t, self.block(what)
        kind = t.whole(f"the kind of block of {what}", 0, 1) if relative else 0
        link = t.whole(f"the environmental link of {what}", 0, 3)
        covariate = t.whole("its series", 0)
        if link and not 1 <= covariate <= len(self.covariates):
            t.fail(f"one of the {len(self.covariates)} environmental series")
        walk = t.whole(f"the random walk of {what}", 0, 13)
        if link or walk:
            years = self.block(what)
        else:
            t.whole("a block group")  # which nothing uses
            years = 0
        return Variation(
            block, kind, link, covariate, walk, years, t.number("the SD of a random walk")
        )

    def group(self, names: list[str], logged: Sequence[bool] = ()) -> tuple[list[Par], list[Par]]:
        """Main rows, then the rows of their changes. Gives the former, and all in order."""
        flags = zip(names, logged or [False] * len(names), strict=True)
        pairs = [(self.par(name, 14, flag), self.variation(name)) for name, flag in flags]
        main = [self.varied(par, variation, flagged=True) for par, variation in pairs]
        return main, main + [x for par in main for x in par.changes if x.elements is None]

    def varied(self, par: Par, how: Variation, flagged: bool = False) -> Par:
        """The parameter with its changes, whose rows come next. flagged: each says if relative."""
        t, changes = self.t, []

        def row(what: str, logged: bool) -> tuple[Par, int]:
            change = self.par(f"{what} of {par.what}", 7 + flagged, logged)
            return change, t.whole("a flag for a relative value", 0, 1) if flagged else how.relative

        for span in self.blocks[how.block]:
            change, relative = row(f"the block from {span[0]}", par.logged)
            effect = "value" if not relative else "power" if par.logged else "log-factor"
            place = self.block_places[span]
            changes.append(replace(change, during=[span], years_place=place, effect=effect))
        if (how.link or how.walk) and not how.years:
            raise Unsupported(par.place, "a link or random walk with no block of years")
        for first, last in self.blocks[how.years]:
            if last < first:
                finding = f"the block from {first} to {last} holds no year."
                advice = "Correct it."
                t.warnings.append(
                    Caution(
                        "unused-block", finding, where=self.block_places[first, last], advice=advice
                    )
                )
        terms = self.covariates[how.covariate - 1] if how.link else []
        if not all(terms):
            raise Unsupported(par.place, "a covariate that is constant in the years that scale it")
        for term in terms:
            change, _ = row("the environmental effect", False)
            effect = (LOGGED_LINKS if par.logged else NATURAL_LINKS)[how.link]
            during = self.blocks[how.years]
            changes.append(replace(change, during=during, covariate=term, effect=effect))
        if len(terms) > 1 and how.link == 2:
            raise Unsupported(par.place, "environmental link 2 with several terms")
        if how.walk:
            changes.append(self._deviations(par, how, flagged))
        return replace(par, changes=changes)

    def _deviations(self, par: Par, how: Variation, flagged: bool) -> Par:
        if not (flagged and par.logged) or how.walk > 2:
            raise Unsupported(par.place, "random walks, other than in selectivity and retention")
        during = self.blocks[how.years]
        years = [str(year) for first, last in during for year in range(first, last + 1)]
        effect = "log-factor" if how.walk == 2 and self.layout >= 29 else "log-power"
        more = {"yearly": True, "penalty": {"sd": how.sd}}
        what = f"the deviations of {par.what}"
        change = Par(
            what,
            0,
            -12,
            12,
            0,
            place=par.place,
            elements=years,
            during=during,
            effect=effect,
            more=more,
        )
        self.deviations.append(change)
        if sum(len(each.elements or ()) for each in self.deviations) > MOST_DEVIATIONS:
            raise Unsupported(par.place, f"more than {MOST_DEVIATIONS} parameter deviations")
        return change
