"""The data of a GMACS model, as components of a spec with a table each."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from itertools import pairwise
from typing import Any

from crabsafe.errors import InputError
from crabsafe.gmacs.codes import CompositionLikelihood, GrowthData, IncrementForm, PriorKind
from crabsafe.gmacs.controls import Process
from crabsafe.gmacs.crab import season_name
from crabsafe.gmacs.ctl import SEXES
from crabsafe.gmacs.dat import Kind, Row
from crabsafe.gmacs.draft import Draft, Settings, text
from crabsafe.gmacs.forms import LIKELIHOODS
from crabsafe.gmacs.gear import catch_rows, openings
from crabsafe.gmacs.tokens import Unsupported
from crabsafe.gmacs.version import LAST_RUN, LENGTHS_TIMES_F, deviance_constant, dirichlet_constant
from crabsafe.seasons import span

PARTS = ("total", "retained", "discarded")
MATURITIES = (None, "mature", "immature")
SHELLS = (None, "new", "old")
# The forms of growth with which GMACS fits each kind of molt increments.
_FITTED_WITH = {
    GrowthData.LOGNORMAL_INCREMENTS: (IncrementForm.LINEAR,),
    GrowthData.GAMMA_INCREMENTS: (
        IncrementForm.LINEAR,
        IncrementForm.POWER,
        IncrementForm.THROUGH_TWO_POINTS,
    ),
}


def _split(keys: Sequence[Hashable], years: Iterable[int]) -> list[list[int]]:
    """The positions of rows, in sets of one kind with no year twice."""
    seen: Counter[Hashable] = Counter()
    found: dict[Hashable, list[int]] = {}
    for i, (key, year) in enumerate(zip(keys, years, strict=True)):
        found.setdefault((key, seen[key, year]), []).append(i)
        seen[key, year] += 1
    return list(found.values())


def _pieces(rows: Sequence[Row]) -> list[list[Row]]:
    return [
        [rows[i] for i in each] for each in _split([r.kind for r in rows], (r.year for r in rows))
    ]


def _sharing_sizes(tables: list[list[Row]]) -> list[list[Row]]:
    """Where only the sum of joined sample sizes counts, a part with crab must not have 0."""
    for i, rows in enumerate(zip(*tables, strict=True)):
        seen = [any(row.values[1:]) for row in rows]
        if any(has and not row.values[0] for row, has in zip(rows, seen, strict=True)):
            each = sum(row.values[0] for row in rows) / sum(seen)
            for table, has in zip(tables, seen, strict=True):
                table[i] = table[i]._replace(values=[each * has, *table[i].values[1:]])
    return tables


def _cv(value: float) -> str:
    """One so large that it would be taken for a slip is written as the percentage that it is."""
    return text(value) if value <= 5 else f"{text(100 * value)}%"


class Components:
    def __init__(self, draft: Draft, fleets: Settings) -> None:
        self.draft, self.fleets = draft, fleets
        self.data: Settings = {}
        d = draft.dat
        draft.series["catch"] = [self._catch(i, rows) for i, rows in enumerate(d.catches)]
        draft.series["index"] = [self._index(i, rows) for i, rows in enumerate(d.indices)]
        groups = range(len(draft.ctl.vectors["sample size"]))
        draft.series["lengths"] = [self._lengths(group) for group in groups]

    def _name(self, *words: str | None) -> str:
        return self.draft.component("_".join(filter(None, words)))

    def _start(self, kind: Kind, noun: str, of_catch: bool) -> tuple[str, Settings]:
        draft = self.draft
        gear, part = draft.names[kind.fleet - 1], PARTS[kind.part]
        sex = SEXES[kind.sex - 1] if kind.sex and draft.dat.sexes > 1 else None
        maturity, shell = MATURITIES[kind.maturity], SHELLS[kind.shell]
        said = of_catch or kind.part or gear in self.fleets
        # A survey keeps nothing, so all that it sees may be coded as discards.
        word = part if of_catch or gear in self.fleets or part == "retained" else None
        label = sex and draft.label(kind.sex - 1)
        name = self._name(gear, word, maturity, label, shell and f"{shell}_shell", noun)
        season = season_name(kind.season) if of_catch or kind.season > 1 else None
        seen = {"catch" if of_catch else "selected": part if said else None}
        return name, {
            "of": gear,
            **seen,
            "season": season,
            "sex": sex,
            "maturity": maturity,
            "shell": shell,
        }

    def _seen(self, row: Row) -> bool:
        return self.draft.dat.first <= row.year <= self.draft.last + (row.kind.season == 1)

    def _left_out(self, rows: Sequence[Row]) -> None:
        """Rows that make no component. Those that only a peel hides are left out on purpose."""
        d = self.draft.dat
        if rows := [r for r in rows if not d.first <= r.year <= d.last + (r.kind.season == 1)]:
            years = [row.year for row in rows]
            finding = (
                f"{span(years)}, in season {rows[0].kind.season}, is outside the model's years "
                f"and is not fitted. They run from {d.first} to season 1 of {d.last + 1}."
            )
            advice = "Correct the year or the season."
            self.draft.warn("unused-rows", rows[0].place, finding, years, advice=advice)

    def _catch(self, number: int, rows: Sequence[Row]) -> list[str]:
        draft, names, emphasis = self.draft, [], self.draft.ctl.catch_emphasis[number]
        inside = [row for row in rows if draft.dat.first <= row.year <= draft.last]
        if bad := next((row for row in rows if not row.cv), None):
            raise InputError(f"{bad.place}: a catch needs a CV above 0. Correct it.")
        with_effort = any(row.effort and not row.amount for row in inside)
        if with_effort and len(_pieces([row for row in inside if row.effort])) > 1:
            raise Unsupported(
                rows[0].place, "F from effort in a series of several fleets, sexes or seasons"
            )
        for piece in _pieces(rows):
            name, spec = self._start(piece[0].kind, "catch", True)
            efforts = any(row.effort for row in piece)
            table = [(r.year, r.amount, _cv(r.cv), r.effort)[: 3 + efforts] for r in piece]
            source = draft.table(
                name, ("year", "catch", "cv", "effort")[: 3 + efforts], table, piece
            )
            unit = draft.weight if piece[0].kind.unit == 1 else draft.numbers
            sets_f = efforts and with_effort and draft.dat.effort_sets_f
            self.data[name] = spec | {
                "series": source | {"column": "catch", "unit": unit.name},
                "effort": source | {"column": "effort", "unit": "index"}
                if efforts and with_effort
                else None,
                "effort_years": self._effort_years(piece) if sets_f else None,
                "emphasis": None if emphasis == 1 else emphasis,
            }
            names.append(name)
        return names

    def _effort_years(self, rows: Sequence[Row]) -> str:
        draft, place = self.draft, rows[0].place
        if draft.dat.sexes > 1 and rows[0].kind.sex:
            raise Unsupported(
                place, "effort option 1 for one sex, where GMACS gives the other no F"
            )
        flagged = [r for r in rows if r.in_effort_mean and draft.dat.first <= r.year <= draft.last]
        if not any(row.effort for row in flagged):
            raise Unsupported(place, "effort option 1 with no effort flagged for the mean")
        draft.fault("mean_f_ignores_effort", True)
        return span(row.year for row in flagged)

    def _index(self, number: int, rows: Sequence[Row]) -> list[str]:
        draft, c, names = self.draft, self.draft.ctl, []
        weight, emphasis = c.index_weights[number]
        sharing = [
            row for i, each in enumerate(draft.dat.indices) if c.q[i] is c.q[number] for row in each
        ]
        if not any(row.year > draft.last for row in sharing) and not any(s.q_of for s in c.samples):
            draft.leave_open([c.q[number]])
        draft.make_positive(c.q[number])
        for piece in _pieces(rows):
            if not any(map(self._seen, piece)):
                self._left_out(piece)
                continue
            kind, timings = piece[0].kind, {row.timing for row in piece}
            if kind.maturity > draft.dat.maturities:
                raise Unsupported(
                    piece[0].place, "an index of immature crab with one maturity state"
                )
            name, spec = self._start(kind, "index", False)
            added = c.added_cv[kind.added_cv - 1]
            source = draft.table(
                name, ("year", "index", "cv"), [(r.year, r.amount, _cv(r.cv)) for r in piece], piece
            )
            unit = (
                draft.weight.name
                if kind.unit == 1
                else "index"
                if spec["of"] in self.fleets
                else draft.numbers.name
            )
            by_year = {row.year: [row.timing] for row in piece}
            self.data[name] = spec | {
                "series": source | {"column": "index", "unit": unit},
                "timing": piece[0].timing or None if len(timings) == 1 else None,
                "timing_by_year": draft.grid(f"{name}_timing", by_year, ["share"])
                if len(timings) > 1
                else None,
                "q": c.q[number],
                "added_cv": added,
                "weight": None if weight == 1 else weight,
                "emphasis": None if emphasis == 1 else emphasis,
            }
            draft.index_years[name] = min(by_year), max(by_year)
            draft.fault("female_gear_for_both_sexes", draft.dat.sexes > 1 and not kind.sex)
            draft.fault("mature_mortality_for_all_crab", draft.dat.maturities > 1 and any(timings))
            draft.fault(
                "added_cv_prior_unused",
                draft.estimates(added) and added.prior.kind > PriorKind.UNIFORM,
            )
            names.append(name)
        return names

    def _lengths(self, group: int) -> list[str]:
        draft, d, c = self.draft, self.draft.dat, self.draft.ctl
        members = [i for i, sample in enumerate(c.samples) if sample.group == group + 1]
        if not members or not c.samples[members[0]].likelihood:
            return []
        frames = [d.lengths[i] for i in members]
        if members != list(range(members[0], members[-1] + 1)):
            raise Unsupported(
                frames[-1][0].place, "joined compositions that are not next to each other"
            )
        if len({tuple(row.year for row in frame) for frame in frames}) > 1:
            raise InputError(
                f"{frames[-1][0].place}: joined compositions need the same years. Add the missing "
                "rows."
            )
        if early := next((row for row in frames[0] if row.year < d.first), None):
            raise Unsupported(early.place, "compositions from before the first year")
        kinds = [
            tuple(self._seen_kind(row.kind) for row in rows) for rows in zip(*frames, strict=True)
        ]
        names = []
        for positions in _split(kinds, (row.year for row in frames[0])):
            if not any(self._seen(frames[0][i]) for i in positions):
                self._left_out([frames[0][i] for i in positions])
                continue
            tables = [[frame[p] for p in positions] for frame in frames]
            tables = _sharing_sizes(tables) if draft.version.number < 16 else tables
            own = [
                self._member(*each, members)
                for each in zip(members, kinds[positions[0]], tables, strict=True)
            ]
            first = self.data[own[0]]
            joined = (
                self._name(first["of"], first.get("catch") or first.get("selected"), "lengths")
                if len(own) > 1
                else None
            )
            for name, number in zip(own, members, strict=True):
                self.data[name] |= {
                    "joined": joined,
                    "joined_by": "counts" if joined and c.samples[number].as_typed else None,
                    "log_multiplier": c.vectors["sample size"][group] if name == own[0] else None,
                }
            names.append(joined or own[0])
        return names

    def _added(self, likelihood: CompositionLikelihood) -> float:
        version = self.draft.version
        if likelihood == CompositionLikelihood.DIRICHLET_MULTINOMIAL:
            return dirichlet_constant(version)
        if likelihood != CompositionLikelihood.MULTINOMIAL_DEVIANCE:
            return 0.0
        if deviance_constant(version) != deviance_constant(LAST_RUN):
            self.draft.unconfirmed(f"The constant of likelihood 7 in {version}")
        return deviance_constant(version)

    def _seen_kind(self, kind: Kind) -> Kind:
        """Without the codes that GMACS does not heed."""
        d = self.draft.dat
        by_maturity = d.maturities > 1 and kind.sex
        shell = kind.shell if d.shells > 1 and not by_maturity else 0
        return kind._replace(maturity=kind.maturity if by_maturity else 0, shell=shell)

    def _member(self, number: int, kind: Kind, rows: Sequence[Row], members: list[int]) -> str:
        draft, d, c = self.draft, self.draft.dat, self.draft.ctl
        sample, last = c.samples[number], c.samples[members[-1]]
        of_catch = sample.of_catch
        likelihood = LIKELIHOODS[last.likelihood].name
        if of_catch and any(row.year > draft.last and self._seen(row) for row in rows):
            raise Unsupported(rows[-1].place, "a catch's composition in the year after the last")
        name, spec = self._start(kind, "lengths", of_catch)
        headers = ["year", "sample_size", *d.midpoints[: len(rows[0].values) - 1]]
        table = [(row.year, row.values[0] * any(row.values[1:]), *row.values[1:]) for row in rows]
        self.data[name] = spec | {
            "lengths": draft.table(name, headers, table, rows),
            "likelihood": None if likelihood == "multinomial" else likelihood,  # the default
            "add": self._added(last.likelihood) or None,
            "tails": sample.tails,
            "q": c.q[sample.q_of - 1] if sample.q_of else None,
            "weight": None if last.weight == 1 else last.weight,
            "emphasis": None if last.emphasis == 1 else last.emphasis,
        }
        mixed = d.sexes > 1 and not kind.sex
        draft.fault(
            "joined_lengths_omit_f",
            of_catch
            and draft.version < LENGTHS_TIMES_F
            and (mixed or len({d.lengths[i][0].kind[:3] for i in members}) > 1),
        )
        fished = openings(catch_rows(draft, kind.fleet - 1))
        draft.fault(
            "catch_lengths_need_f",
            of_catch
            and draft.version >= LENGTHS_TIMES_F
            and any((row.year, kind.season) not in fished for row in rows if self._seen(row)),
        )
        draft.fault("mature_mortality_for_all_crab", of_catch and d.maturities > 1)
        return name


def growth_data(draft: Draft) -> Settings:
    d, c = draft.dat, draft.ctl
    if not (d.growth and d.growth_kind):
        return {}
    if d.growth_kind.of_molts:
        lognormal = d.growth_kind == GrowthData.LOGNORMAL_INCREMENTS
        if c.growth[0].increment not in _FITTED_WITH[d.growth_kind] or c.growth[0].given:
            draft.warn(
                "unused-rows",
                c.transcript.path,
                "GMACS fits no molt increments with this form of growth, so they are left out.",
            )
            return {}
        draft.fault("growth_increments_unused", draft.version.number <= 21)
        rows: list[Any] = [
            (SEXES[int(sex) - 1], size, grown, cv)[: 3 + lognormal]
            for size, sex, grown, cv in d.growth
        ]
        source = draft.table(
            "molt_increments", ("sex", "length", "increment", "log_sd")[: 3 + lognormal], rows
        )
        return {"increments": source | {"likelihood": "lognormal" if lognormal else "gamma"}}
    rows, periods = [], [_growth_periods(draft, process) for process in c.growth]
    for before, sex, after, out, period, gear, year, count in d.growth:
        by_bin = d.growth_kind == GrowthData.TAGS_BY_BIN
        sizes = [d.midpoints[int(x) - 1] if by_bin else x for x in (before, after)]
        if period > len(firsts := periods[int(sex) - 1]):
            raise InputError(
                f"{c.transcript.path}: the tags name growth period {period:g}, and there are "
                f"{len(firsts)}. Correct them."
            )
        rows.append(
            (
                SEXES[int(sex) - 1],
                *sizes,
                out,
                draft.names[int(gear) - 1],
                year,
                count,
                firsts[int(period) - 1],
            )
        )
    headers = (
        "sex",
        "release_length",
        "recapture_length",
        "years_out",
        "fleet",
        "year",
        "count",
        "growth_year",
    )
    width = 7 + any(row[7] != d.first for row in rows)
    source = draft.table("tags", headers[:width], [row[:width] for row in rows])
    return {"tags": source | {"emphasis": None if c.tag_emphasis == 1 else c.tag_emphasis}}


def maturity_data(draft: Draft) -> Settings | None:
    d = draft.dat
    if not (d.maturity and (rows := d.maturity.rows)):
        return None
    if d.maturities == 1:
        raise InputError(
            f"{rows[0].place}: maturity data need a model with two maturity states. Remove them."
        )
    if other := next((row for row in rows if row.kind != rows[0].kind), None):
        raise Unsupported(other.place, "maturity data of several fleets or seasons")
    for row in rows:
        low, high, *_ = row.values
        if any(a <= low and high < b for a, b in pairwise(d.edges)):
            raise Unsupported(row.place, "maturity bins within a size bin, which GMACS miscounts")
    rows = [row for row in rows if not draft.last + 1 < row.year <= d.last + 1]  # peeled
    headers = ("year", "from_length", "to_length", "sample_size", "share_mature")
    kind = d.maturity.rows[0].kind
    return draft.table("maturity", headers, [(row.year, *row.values) for row in rows], rows) | {
        "of": draft.names[kind.fleet - 1],
        "season": season_name(kind.season) if kind.season > 1 else None,
        "shell": "new" if d.shells > 1 else None,
        "emphasis": None if d.maturity.weight == 1 else d.maturity.weight,
    }


def _growth_periods(draft: Draft, process: Process) -> list[int]:
    """The first year of each distinct growth matrix."""
    if process.given:
        return [period[0] for period, _ in process.given]
    firsts: dict[Hashable, int] = {}
    changes = [change for par in process.pars for change in par.changes]
    for year in range(draft.dat.first, draft.last + 1):
        marks = (
            any(a <= year <= b for a, b in x.during) * (year if x.covariate else 1) for x in changes
        )
        firsts.setdefault(tuple(marks), year)
    return list(firsts.values())
