"""A spec in the making: settings whose leaves may be parameters, and the tables that they name."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from crabsafe import limits
from crabsafe.cautions import Caution, Place
from crabsafe.errors import InputError
from crabsafe.gmacs.codes import PriorKind
from crabsafe.gmacs.controls import Ctl
from crabsafe.gmacs.ctl import SEXES
from crabsafe.gmacs.dat import Dat, Row
from crabsafe.gmacs.rows import Par, Span
from crabsafe.gmacs.tokens import Unsupported
from crabsafe.gmacs.version import Version
from crabsafe.periods import PERIODS
from crabsafe.seasons import span
from crabsafe.units import Unit

_PRIOR_KEYS = {
    PriorKind.NORMAL: ("mean", "sd"),
    PriorKind.LOGNORMAL: ("median", "log_sd"),
    PriorKind.BETA: ("alpha", "beta"),
    PriorKind.GAMMA: ("shape", "rate"),
}
AREAS = ("area_1", "area_2")
Settings = dict[str, Any]


def text(value: Any) -> str:
    """As a spec or a CSV spells it, with no digit lost."""
    if not isinstance(value, float):
        return str(value).lower() if isinstance(value, bool) else str(value)
    value = min(max(value, -limits.LARGEST_NUMBER), limits.LARGEST_NUMBER)
    return f"{value + 0.0:.15g}" if abs(value) >= limits.SMALLEST_NUMBER else "0"


def years(period: Span) -> str:
    return span(range(period[0], period[1] + 1))


def unique(name: str, taken: Iterable[str]) -> str:
    """A name that can be a key and a file's name."""
    base = name = re.sub(r"\W+", "_", name, flags=re.ASCII).strip("_")[:80] or "unnamed"
    used, i = {each.casefold() for each in taken}, 1
    while name.casefold() in used:
        name = f"{base}_{(i := i + 1)}"
    return name


class Names(NamedTuple):
    """What a stock calls the things of a folder, in place of the usual names."""

    gears: Sequence[str]  # in GMACS's order
    components: Sequence[str]  # in the order in which they are named
    files: Mapping[str, str]  # by the name that each would otherwise have


@dataclass
class Draft:
    dat: Dat
    ctl: Ctl
    version: Version
    last: int  # the last year, after any peel
    last_phase: int
    weight: Unit
    numbers: Unit
    names: list[str] = field(default_factory=list)  # of the gears
    tables: dict[str, str] = field(default_factory=dict)
    origins: dict[str, list[Place]] = field(default_factory=dict)  # of each table's rows
    faults: dict[str, bool] = field(default_factory=dict)
    warnings: list[Caution] = field(default_factory=list)
    keys: dict[Par, str] = field(default_factory=dict)  # where each parameter is defined
    index_years: dict[str, Span] = field(default_factory=dict)  # by component
    # The components that make up each of GMACS's series, by kind.
    series: dict[str, list[list[str]]] = field(default_factory=dict)

    given_names: Names | None = None
    components: list[str] = field(default_factory=list)  # with each set of joined ones
    # The .ctl's parameters as the spec is to have them, where that differs.
    revised: dict[Par, Par] = field(default_factory=dict)

    def __post_init__(self) -> None:
        # The .ctl's, and then those that GMACS makes for itself.
        self.vectors = {kind: list(pars) for kind, pars in self.ctl.vectors.items()}
        for name in self.dat.names:
            self.names.append(unique(name, self.names))
        if self.given_names:
            self.names = list(self.given_names.gears)

    def component(self, usual: str) -> str:
        """The name of the next one."""
        given = self.given_names and self.given_names.components[len(self.components)]
        self.components.append(given or unique(usual, self.components))
        return self.components[-1]

    def current(self, par: Par) -> Par:
        return self.revised.get(par, par)

    def revise(self, par: Par, **changes: Any) -> None:
        self.revised[par] = replace(self.current(par), **changes)

    def make_positive(self, *pars: Par) -> None:
        for par in pars:
            self.revise(par, positive=True)

    def estimates(self, par: Par) -> bool:
        return 0 < self.current(par).phase <= self.last_phase

    def period(self, key: str, period: Span) -> str:
        """The .prj's years for a key of the spec, as they would have stood before any peel."""
        given, d = range(period[0], period[1] + 1), self.dat
        peels = d.last - self.last
        return span(PERIODS[key].peeled(given, d.first, d.last, peels) if peels else given)

    def warn(
        self,
        name: str,
        where: Place | Path,
        finding: str,
        years: Iterable[int] = (),
        advice: str = "",
    ) -> None:
        self.warnings.append(Caution(name, finding, where=where, years=years, advice=advice))

    def unconfirmed(self, what: str) -> None:
        """Say that an option is known from GMACS's source, and from no run of it."""
        finding = f"{what} follows GMACS's source, and has not been compared with a run of GMACS."
        advice = "If the folder holds its output, 'crabsafe verify' compares them."
        self.warnings.append(Caution("gmacs-version", finding, advice=advice))

    @property
    def has_areas(self) -> bool:
        """With a negative lambda, GMACS's two sexes are the males of two areas."""
        return self.ctl.male_share < 0 and self.dat.sexes > 1

    def label(self, sex: int) -> str:
        """Of a sex or an area, by its position."""
        return AREAS[sex] if self.has_areas else SEXES[sex]

    def fault(self, name: str, touched: object) -> None:
        if touched:
            self.faults[name] = True

    def table(
        self,
        name: str,
        headers: Sequence[Any],
        rows: Iterable[Sequence[Any]],
        source: Sequence[Row] = (),
    ) -> Settings:
        """source: the rows of the .dat that these come from."""
        file = unique(name, (each.removesuffix(".csv") for each in self.tables)) + ".csv"
        file = self.given_names.files.get(file, file) if self.given_names else file
        self.tables[file] = "".join(",".join(map(text, row)) + "\n" for row in (headers, *rows))
        self.origins[file] = [row.place for row in source]
        return {"file": file}

    def places(self) -> dict[str, Place]:
        """The line of the .ctl behind each parameter, and behind the years of each block."""
        found = {key: par.place for par, key in self.keys.items()}
        found |= {f"{key}.during": par.years_place for par, key in self.keys.items()}
        return {key: place for key, place in found.items() if place}

    def grid(
        self, name: str, rows: Mapping[int, Sequence[float]], headers: Sequence[Any] = ()
    ) -> Settings:
        """A table by year, with a row only where the values change. By default, of the bins."""
        kept = [(y, *row) for y, row in sorted(rows.items()) if row != rows.get(y - 1)]
        return self.table(name, ["year", *(headers or self.dat.midpoints)], kept)

    def leave_open(self, pars: Iterable[Par]) -> None:
        """Let blocks that end with the data go on, so that a new year needs only its rows."""
        for change in (change for par in pars for change in par.changes):
            if (
                change.elements is None
                and not change.covariate
                and change.during[-1][1] == self.last
            ):
                *earlier, (first, _) = change.during
                self.revise(change, during=[*earlier, (first, self.last + 1)])

    def plain(self, node: Any, key: str = "") -> Any:
        """The settings as text. A parameter is defined where it first comes."""
        if isinstance(node, Par):
            if node in self.keys:
                return {"same_as": self.keys[node]}
            self.keys[node] = key
            node = self._parameter(self.current(node))
        if isinstance(node, dict):
            given = ((name, child) for name, child in node.items() if child is not None)
            return {
                str(name): self.plain(child, f"{key}.{name}".lstrip(".")) for name, child in given
            }
        if isinstance(node, list | tuple):
            return [self.plain(child, f"{key}.{i}") for i, child in enumerate(node)]
        return text(node)

    def _parameter(self, par: Par) -> Any:
        found: Settings = {}
        if (
            (start := par.admb_start) != par.start
            and par.prior.kind != PriorKind.NONE
            and not self.estimates(par)
        ):
            self.warn(
                "gmacs-reading",
                par.place,
                f"{par.what} is fixed at {par.start:g}, which is not strictly between its bounds, "
                f"so GMACS takes their middle, {start:g}, and so does crabsafe.",
                advice="Widen the bounds.",
            )
        par = replace(par, start=start)
        if par.during:
            last = par.during[-1]
            endless = last[1] > self.last and par.elements is None and not par.covariate
            periods = [years(p) for p in par.during[: -1 if endless else None] if p[0] <= p[1]]
            periods += [f"{last[0]}-"] if endless else []
            found["during"] = ", ".join(periods) or str(limits.FIRST_YEAR)
            found["effect"] = None if par.effect == "value" else par.effect
        if par.covariate:
            found["covariate"] = self.table(
                "covariate", ["year", "value"], sorted(par.covariate.items())
            )
        found |= (
            self._estimated(par) if self.estimates(par) else {"start": par.start, "fixed": True}
        )
        found |= {**par.more, **({"changes": par.changes} if par.changes else {})}
        return par.start if list(found) == ["start", "fixed"] else found

    def _estimated(self, par: Par) -> Settings:
        kind, numbers, low, high = par.prior.kind, par.prior[1:], par.low, par.high
        if not low < high or (par.logged and (low < 0 or par.start <= 0)):
            needed = (
                "0 or more, a start above 0, and an upper bound above it"
                if par.logged
                else "less than its upper bound"
            )
            raise InputError(
                f"{par.place}: the lower bound of {par.what} must be {needed}. Correct it."
            )
        if kind == PriorKind.BETA and par.logged:
            raise Unsupported(par.place, "a beta prior on a parameter that GMACS logs")
        prior: object = "uniform" if kind == PriorKind.UNIFORM else None
        if kind in _PRIOR_KEYS:
            prior = dict(zip(_PRIOR_KEYS[kind], numbers, strict=True))
        positive = low >= 0 or par.positive or kind in (PriorKind.LOGNORMAL, PriorKind.GAMMA)
        natural = positive and not par.logged
        return {
            "start": par.start,
            "min": low,
            "max": high,
            "scale": "natural" if natural else None,
            "phase": par.phase if par.phase > 1 else None,
            "prior": prior,
        }
