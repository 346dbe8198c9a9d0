"""The .dat file: dimensions, catches, indices, compositions, growth and the environment."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from crabsafe import limits
from crabsafe.cautions import Place
from crabsafe.gmacs.codes import GrowthData, SeasonForm
from crabsafe.gmacs.tokens import END, Older, Tokens, Transcript, Unsupported, first_layout

# The first version of each layout.
_LAYOUTS = (29, 14, 27, 35)
_DIMENSIONS = {
    "seasons": limits.SEASONS,
    "fleets": limits.FLEETS,
    "sexes": 2,
    "shell conditions": 2,
    "maturity states": 2,
    "size bins": limits.BINS,
}
_CATCHES = {"total": 0, "retained": 1, "discard": 2, "discarded": 2}
_UNITS = {"biomass": 1, "abundance": 2}
_SEXES = {"undetermined": 0, "male": 1, "males": 1, "female": 2, "females": 2}
_MATURITIES = {"undetermined": 0, "mature": 1, "immature": 2}
_SHELLS = {"undetermined": 0, "new_shell": 1, "old_shell": 2}


class Kind(NamedTuple):
    """What a row is about, in GMACS's codes. Those that count from 1 have 0 for all."""

    season: int
    fleet: int
    sex: int
    part: int  # 0 total, 1 retained, 2 discarded
    unit: int = 0  # 1 biomass, 2 numbers
    maturity: int = 0
    shell: int = 0
    added_cv: int = 0  # the index whose added CV it takes


class Row(NamedTuple):
    year: int
    kind: Kind
    # Of a catch: it, its CV, the effort, the handling mortality, and 1 if it counts in the mean F
    # per effort. Of an index: it, its CV and its timing. Of a composition: the sample size, and
    # then each bin.
    values: Sequence[float]
    place: Place

    @property
    def amount(self) -> float:
        return self.values[0]

    @property
    def cv(self) -> float:
        return self.values[1]

    @property
    def effort(self) -> float:
        return self.values[2]

    @property
    def timing(self) -> float:
        return self.values[2]

    @property
    def handling_mortality(self) -> float:
        return self.values[3]

    @property
    def in_effort_mean(self) -> bool:
        return bool(self.values[4])


class Maturity(NamedTuple):
    """Each row's values are its two lengths, its sample size and its share of mature males."""

    weight: float
    rows: Sequence[Row]


class Events(NamedTuple):
    """The season of each."""

    recruitment: int
    growth: int
    mating: int
    numbers: int  # that are reported


@dataclass(frozen=True)
class Dimensions:
    """The head of a .dat, which the rest of it is read by."""

    layout: int
    first: int
    last: int
    seasons: int
    gears: int
    sexes: int
    shells: int
    maturities: int
    bins: int
    events: Events
    bins_by_sex: Sequence[int]
    edges: Sequence[float]
    mortality_shares: Sequence[Sequence[float]]
    names: Sequence[str]
    continuous: Sequence[int]

    @property
    def midpoints(self) -> list[float]:
        return [(low + high) / 2 for low, high in pairwise(self.edges)]


@dataclass(frozen=True)
class Dat(Dimensions):
    effort_sets_f: bool  # effort option 1
    catches: Sequence[Sequence[Row]]
    indices: Sequence[Sequence[Row]]
    lengths: Sequence[Sequence[Row]]
    growth_kind: GrowthData
    growth: Sequence[Sequence[float]]
    maturity: Maturity | None
    environment: Sequence[Mapping[int, float]]
    transcript: Transcript


def read_dat(tokens: Tokens) -> Dat:
    return first_layout(tokens, _LAYOUTS, _read)


def _read(t: Tokens, layout: int) -> Dat:
    d = _dimensions(t, layout)
    worded = t.code("the format of the catches", (0, 1))
    if (effort := t.whole("the option for effort", 0, 9) if layout >= 35 else 0) > 1:
        raise Unsupported(t.place(), f"effort option {effort}")
    catches, indices, lengths = _catches(t, d, worded), _indices(t, d), _lengths(t, d)
    growth_kind = t.named("the kind of growth data", GrowthData)
    growth = _growth(t, d, growth_kind)
    has_maturity = layout >= 35 and t.whole("the flag for maturity data", 0, 1)
    maturity = _maturity(t, d) if has_maturity else None
    environment = _environment(t, d)
    t.end()
    return Dat(
        **vars(d),
        effort_sets_f=bool(effort),
        catches=catches,
        indices=indices,
        lengths=lengths,
        growth_kind=growth_kind,
        growth=growth,
        maturity=maturity,
        environment=environment,
        transcript=t.transcript(),
    )


def _dimensions(t: Tokens, layout: int) -> Dimensions:
    first = t.whole("the first year", limits.FIRST_YEAR, limits.LAST_YEAR)
    last = t.whole("the last year", first + 1, first + limits.MODEL_YEARS - 2)
    seasons, gears, sexes, shells, maturities, bins = (
        t.whole(f"the number of {what}", 1, most) for what, most in _DIMENSIONS.items()
    )
    names = ("recruitment", "growth", "MMB", "the numbers to report")
    events = Events(*(t.whole(f"the season of {name}", 1, seasons) for name in names))
    bins_by_sex = t.wholes(sexes, "the bins that each sex reaches", 2, bins)
    edges = t.row(bins + 1, "the edges of the size bins", 0, 999)
    if any(low >= high for low, high in pairwise(edges)):
        t.fail("edges of size bins that rise")
    if yearly := t.code("the form of M by season", (1, 2)) == 2:
        t.table(last - first + 1, seasons, "shares of M (one for each year)", counted_at=1)
    shares = []
    for _ in range(last - first + 1 if yearly else 1):
        shares.append(t.row(seasons, "each season's share of M", 0, 1))
        if abs(sum(shares[-1]) - 1) > 1e-4:
            t.fail("shares of M that sum to 1")
    fleets = [t.word("a fleet's name") for _ in range(gears)]
    continuous = t.wholes(seasons, "each season's kind of fishing", 0, 3)
    if set(continuous) - set(SeasonForm):
        raise Unsupported(t.place(), "seasons of type 2 (exploitation rates)")
    sizes = seasons, gears, sexes, shells, maturities, bins
    return Dimensions(
        layout, first, last, *sizes, events, bins_by_sex, edges, shares, fleets, continuous
    )


def _rows(t: Tokens, width: int, what: str) -> int:
    """The count of the rows that follow it."""
    rows = t.count(f"the rows of {what}")
    t.table(rows, width, what, t.at - 1)
    return rows


def _when(t: Tokens, d: Dimensions) -> tuple[int, int]:
    return t.whole("a year", limits.FIRST_YEAR, limits.LAST_YEAR), t.whole("a season", 1, d.seasons)


def _who(t: Tokens, d: Dimensions) -> tuple[int, int]:
    return t.whole("a fleet's number", 1, d.gears), t.whole("a sex", 0, d.sexes)


def _header(t: Tokens, d: Dimensions) -> tuple[int, int, int, int]:
    """Fleet, sex, maturity and shell, in words."""
    fleet = t.choice("a fleet", {name.lower(): i for i, name in enumerate(d.names, 1)})
    sex = t.choice("a sex", {word: i for word, i in _SEXES.items() if i <= d.sexes})
    return fleet, sex, t.choice("a maturity", _MATURITIES), t.choice("a shell", _SHELLS)


def _catches(t: Tokens, d: Dimensions, worded: int) -> list[list[Row]]:
    catches: list[list[Row]] = []
    flagged = bool(worded) and d.layout >= 35
    frames = t.count("the number of catch series")
    sizes = [] if worded else [t.count("the rows of a catch series") for _ in range(frames)]
    if sizes:
        t.table(sum(sizes), 11, "catch", t.at - 1)
    for i in range(frames):
        if worded:
            unit, part = t.choice("a unit", _UNITS), t.choice("a kind of catch", _CATCHES)
            fleet, sex, *_ = _header(t, d)
        catches.append([])
        for _ in range(_rows(t, 7 + flagged, "catch") if worded else sizes[i]):
            t.expect(7 + flagged if worded else 11, "a row of catch")
            year, season = _when(t, d)
            fleet, sex = (fleet, sex) if worded else _who(t, d)
            catch, cv = t.number("a catch", 0), t.number("a catch's CV", 0)
            if not worded:
                part, unit = t.code("a kind of catch", (0, 1, 2)), t.code("a unit", (1, 2))
            catch *= t.number("a catch's multiplier", 0)
            effort = t.number("an effort", 0)
            in_mean = t.whole("the flag for the mean F per effort", 0, 1) if flagged else 0
            values = [catch, cv, effort, t.number("a handling mortality", 0, 1), in_mean]
            catches[-1].append(Row(year, Kind(season, fleet, sex, part, unit), values, t.place()))
    return catches


def _indices(t: Tokens, d: Dimensions) -> list[list[Row]]:
    worded, frames = t.code("the format of the indices", (0, 1)), t.count("the number of indices")
    indices: list[list[Row]] = [[] for _ in range(frames)]
    parts = [] if worded else [x - 1 for x in t.wholes(frames, "each index's type", 1, 2)]
    for i in range(frames if worded else 1):
        if worded:
            unit = t.choice("a unit", _UNITS)
            parts.append(t.choice("a kind of index", {"sel": 0, "sel+ret": 1}))
            fleet, sex, maturity, _ = _header(t, d)
        width = 7 if worded else 10 + (d.layout >= 27)
        for _ in range(_rows(t, width, "indices")):
            t.expect(width, "a row of an index")
            number, (year, season) = t.whole("an index's number", 1, frames), _when(t, d)
            if not worded:
                (fleet, sex), maturity = _who(t, d), t.whole("a maturity", 0, 2)
            values = [t.number("an index", 0), t.number("an index's CV", 0)]
            unit = t.code("a unit", (1, 2))
            values.append(t.number("the timing in the season", 0, 99))
            series = (
                number
                if d.layout < 27
                else i + 1
                if worded
                else t.whole("an index's number", 1, frames)
            )
            kind = Kind(season, fleet, sex, 0, unit, maturity, 0, number)
            indices[series - 1].append(Row(year, kind, values, t.place()))
    for rows, part in zip(indices, parts, strict=True):
        rows[:] = [row._replace(kind=row.kind._replace(part=part)) for row in rows]
    if d.layout >= 29 and not worded:
        t.end(999)
    return indices


def _lengths(t: Tokens, d: Dimensions) -> list[list[Row]]:
    lengths: list[list[Row]] = []
    worded = t.code("the format of the compositions", (0, 1))
    frames = t.count("the number of compositions")
    sizes = [] if worded else [t.count("the rows of a composition") for _ in range(frames)]
    counted_at = t.at - frames
    widths = [] if worded else t.wholes(frames, "the bins of each composition", 2, limits.BINS)
    for i in range(frames):
        if worded:
            part = t.choice("a kind of catch", _CATCHES)
            fleet, sex, maturity, shell = _header(t, d)
            sizes.append(t.count("the rows of a composition"))
            widths.append(t.whole("the bins of a composition", 2, limits.BINS))
            t.table(sizes[i], widths[i] + 3, "compositions", t.at - 2)
        elif not i or widths[i] != widths[i - 1]:
            # Those of one width run together, with nothing between them but comments.
            end = next((j for j in range(i, frames) if widths[j] != widths[i]), frames)
            then = widths[end] + 8 if end < frames else 0
            t.table(sum(sizes[i:end]), widths[i] + 8, "compositions", counted_at + i, then)
        lengths.append([])
        for _ in range(sizes[i]):
            t.expect(widths[i] + (3 if worded else 8), "a row of a composition")
            year, season = _when(t, d)
            if not worded:
                (fleet, sex), part = _who(t, d), t.code("a kind of catch", (0, 1, 2))
                shell, maturity = t.whole("a shell", 0, 2), t.whole("a maturity", 0, 2)
            values = [
                t.number("a sample size or a share at length", 0) for _ in range(widths[i] + 1)
            ]
            bins = d.bins_by_sex[sex - 1] if sex else d.bins
            if widths[i] < bins or (widths[i] > bins and not worded):
                t.fail(f"a composition of {bins} bins, not {widths[i]}")
            kind = Kind(season, fleet, sex, part, 0, maturity, shell)
            lengths[-1].append(Row(year, kind, values[: bins + 1], t.place()))
    return lengths


def _growth(t: Tokens, d: Dimensions, kind: GrowthData) -> list[list[float]]:
    molts, rows = kind.of_molts, []
    for _ in range(_rows(t, 4 if molts else 8, "growth data")):
        t.expect(4 if molts else 8, "a row of growth data")
        most = d.bins if kind == GrowthData.TAGS_BY_BIN else 999
        row = [t.number("a size at release", 1, most), t.whole("a sex", 1, d.sexes)]
        if molts:
            row += [t.number("a molt increment"), t.number("its CV", 0)]
        else:
            row += [
                t.number("a size at recapture", 1, most),
                t.whole("the years at liberty", 1, 99),
            ]
            row += [t.whole("a growth period", 1, 99), t.whole("a fleet's number", 1, d.gears)]
            row += [t.whole("a year", d.first, d.last + 1), int(t.number("a count of crab", 0))]
        rows.append(row)
    return rows


def _maturity(t: Tokens, d: Dimensions) -> Maturity:
    if (likelihood := t.word("the likelihood of the maturity data")).lower() != "binomial":
        if not likelihood.isalpha():
            t.fail("the likelihood of the maturity data, in a word")
        raise Unsupported(t.place(), "a likelihood of maturity data other than the binomial")
    weight = t.number("the weight of the maturity data", 0)
    bins = t.whole("the bins of the maturity data", 1, limits.BINS)
    edges = t.row(bins + 1, "the edges of those bins", 0, 999)
    if any(low >= high for low, high in pairwise(edges)):
        t.fail("edges of maturity bins that rise")
    rows = []
    for _ in range(_rows(t, 10, "maturity data")):
        t.expect(10, "a row of maturity data")
        (year, season), fleet = _when(t, d), t.whole("a fleet's number", 1, d.gears)
        for what in ("an index's number", "its catchability's", "a length"):
            t.number(what)  # catchability cancels from a share
        at = t.whole("the number of a maturity bin", 1, bins)
        values = [*edges[at - 1 : at + 1], t.number("a sample size", 0)]
        values.append(t.number("a share that is mature", 0, 1))
        t.number("its uncertainty")
        rows.append(Row(year, Kind(season, fleet, 1, 0), values, t.place()))
    return Maturity(weight, rows)


def _environment(t: Tokens, d: Dimensions) -> list[dict[int, float]]:
    if str(END) in t.words[t.at : t.at + 2]:
        raise Older(t.place(t.at), "this ends with no block of environmental data", t.at + 1)
    worded, rows = t.code("the format of the environment", (0, 1)), 0
    environment: list[dict[int, float]] = [
        {} for _ in range(t.count("the number of environmental series"))
    ]
    for _ in environment:
        if worded:
            t.whole("a series' number")
        start = t.whole("a series' first year", limits.FIRST_YEAR, limits.LAST_YEAR)
        rows += t.whole("its last year", start, limits.LAST_YEAR) - start + 1
        if worded:
            t.word("its name")
    for _ in range(rows):
        series = environment[t.whole("a series' number", 1, len(environment)) - 1]
        year = t.whole("a year", limits.FIRST_YEAR, limits.LAST_YEAR)
        series[year] = t.number("an environmental value")
        if worded:
            t.word("its series' name")
    return environment
