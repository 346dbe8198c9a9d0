"""The .ctl file: the model's forms, parameters and weights, in the order in which it gives them."""

from dataclasses import dataclass, field
from math import log

from crabsafe.inputs.gmacs.dat import Dat
from crabsafe.inputs.gmacs.rows import Par, Rows, Span, Variation
from crabsafe.inputs.gmacs.tokens import Tokens, Unsupported, first_layout

# The first version of each layout.
_LAYOUTS = (33, 32, 29, 15, 14)
SEXES = ("male", "female")
UNFISHED, FREE, SCALED, EMPTY = 0, 2, 3, 5
ZERO, ONE, GIVEN = 5, 6, 11
_CURVE_PARAMETERS = {2: 2, 3: 2, 4: 3, ZERO: 0, ONE: 0, 10: 1, GIVEN: 0, 13: 5, 14: 2}


@dataclass
class Process:
    """Growth, molting or maturation of one sex."""

    form: int
    increment: int
    block: int
    pars: list[Par] = field(default_factory=list)
    given: list[tuple[list[int], list[list[float]]]] = field(default_factory=list)  # by years


@dataclass
class Death:
    """Natural mortality of one sex and maturity. Other groups are named by GMACS's numbers."""

    relative_to: int
    breaks: list[int]
    mirror: int
    variation: Variation
    changes_with: int
    pars: list[Par] = field(default_factory=list)  # the base, then one for each break


@dataclass
class Shape:
    """Selectivity or retention of one fleet and sex."""

    form: int  # negative for a mirror
    own: bool  # false for females that take the males' curve
    place: str
    extra: int = 0
    one_at: int = 0  # a bin
    kept: bool = False
    has_maximum: bool = False
    pars: list[Par] = field(default_factory=list)
    given: list[list[float]] = field(default_factory=list)


@dataclass
class Sample:
    """How one composition is fitted."""

    likelihood: int
    tails: float | None
    group: int
    of_catch: bool
    weight: float
    emphasis: float
    q_of: int


class Ctl:
    """`vectors` holds the parameters by their kind, each in the order of a .par file."""

    def __init__(self, t: Tokens, d: Dat, last: int, layout: int) -> None:
        self.t, self.dat, self.layout = t, d, layout
        self.rows = Rows(t, d, last, layout)
        self.vectors: dict[str, list[Par]] = {}
        self._controls(d.last - last)
        self._theta()
        self._biology()
        self._growth()
        self._mortality()
        self._selectivity()
        self._indices()
        self.fishing, self.fishing_places = [], []
        for name in d.names:
            self.fishing.append(t.row(12, f"the controls on F of {name}"))
            self.fishing_places.append(t.place())
        self._compositions()
        self.tag_emphasis = t.number("the emphasis on tags", 0)
        self.catch_emphasis = t.row(len(d.catches), "the emphasis on each catch", 0)
        self.f_penalties = [t.row(4, f"the penalties on F of {name}", 0) for name in d.names]
        self.penalties = dict(
            enumerate((t.number(f"the weight of penalty {i + 1}", 0) for i in range(13)), 1)
        )
        t.end()

    def _controls(self, peeled: int) -> None:
        t, d = self.t, self.dat
        first = t.whole("the first year of recruitment deviations", 0, d.last) or d.first
        if first < d.first:
            t.fail(f"a first year of recruitment deviations from {d.first} on")
        last = t.whole("their last year", first + peeled, d.last + peeled) - peeled
        self.recruit_years: Span = first, last
        self.terminal_molt = t.whole("the flag for a terminal molt", 0, d.maturities - 1)
        self.recruit_phase, self.sex_phase = (
            t.whole(f"the phase of {x}", -99, 99) for x in ("recruitment", "the sex ratio")
        )
        share = t.number("the share of recruits that is male", 0, 1)
        self.male_logit = log(share / (1 - share)) if 0 < share < 1 else 0.0
        self.start = t.whole("the starting state", 0, 5)
        if self.start not in (UNFISHED, FREE, SCALED, EMPTY):
            raise Unsupported(t.place(), f"starting state {self.start} (a fished equilibrium)")
        self.reference_bin = t.whole("the reference size class", 0, 8 * d.bins)
        self.male_share = t.number("lambda, the males' share in MMB", high=1)
        if t.whole("the flag for a stock-recruit curve", 0, 1):
            raise Unsupported(t.place(), "a stock-recruit curve in the fit")
        t.whole("the flag for the reference points' sex ratio", 0, 1)
        self.equilibrium_years = t.whole("the years to reach an equilibrium", 3, 2000)
        self.deviation_phase = t.whole("the phase of deviations", -99, 99)
        self.bias_ramp = [t.whole("a year of the bias ramp") for _ in range(4)]
        self.recruits_by_density = (
            t.whole("the form of recruits' sizes", 0, 1) if self.layout >= 29 else 0
        )
        self.shared_growth = t.whole("the flag for shared growth", 0, 1) if self.layout >= 33 else 0

    def _theta(self) -> None:
        d = self.dat
        names = [
            "log R0",
            "log initial recruits",
            "log mean recruits",
            "recruits' mean size",
            "recruits' scale",
        ]
        names += ["female recruits' mean size", "female recruits' scale"] * (d.sexes - 1)
        names += ["log sigma R", "steepness", "recruitment's autocorrelation"]
        cells = d.sexes * d.maturities * d.shells * d.bins
        count = {FREE: cells, SCALED: cells - 1}.get(self.start, 0)
        if self.start == SCALED and not 1 <= self.reference_bin <= cells:
            self.t.fail(f"a reference size class from 1 to {cells} among the controls above")
        names += [f"initial numbers {i + 1}" for i in range(count)]
        self.vectors["main"] = []
        for name in names:
            par = self.rows.par(name, 14 if self.layout >= 32 else 7, phase_fourth=self.layout < 32)
            if self.layout >= 32 and (
                (how := self.rows.variation(name)).block or how.link or how.walk
            ):
                raise Unsupported(par.place, "main parameters that vary over time")
            self.vectors["main"].append(par)

    def _biology(self) -> None:
        t, d = self.t, self.dat
        self.weight_form = t.code("the form of weight at length", (1, 2, 3))
        years = d.last - d.first + 2 if self.weight_form == 3 else 1
        self.weights = [
            [[t.number("a or b of weight at length", 0) for _ in "ab"]]
            if self.weight_form == 1
            else [t.row(d.bins, "the weight in each bin", 0) for _ in range(years)]
            for _ in range(d.sexes * d.maturities)
        ]
        self.mature, self.legal = (
            [t.row(d.bins, f"the share that is {what} in each bin", 0, 1) for _ in range(d.sexes)]
            for what in ("mature", "legal")
        )
        self.recruit_bins = t.wholes(d.sexes, "the bins that recruits reach", 1, d.bins)
        self.functional_maturity = t.whole("the flag for functional maturity", 0, 1)

    def _growth(self) -> None:
        t, d, rows = self.t, self.dat, self.rows
        self.growth, self.molting, self.maturing = [], [], []  # type: list[Process], list[Process], list[Process]
        for _ in range(d.sexes):
            if (form := t.whole("the form of growth", 1, 8)) in (5, 6, 7):
                raise Unsupported(t.place(), f"growth {form} (von Bertalanffy)")
            self.growth.append(
                Process(
                    form,
                    max(t.whole("the form of increments", 1 if form > 2 else -9, 5), 0),
                    rows.block("growth"),
                )
            )
        for _ in range(d.sexes):
            if (form := t.whole("the form of molting", 0, 3)) == 3:
                raise Unsupported(t.place(), "molting 3 (estimated by bin)")
            self.molting.append(Process(form, 0, rows.block("molting")))
        for _ in range(d.sexes * (d.maturities - 1)):
            if form := t.whole("the form of maturation", 0, 9):
                raise Unsupported(t.place(), f"maturation {form} (estimated)")
            self.maturing.append(Process(form, 0, rows.block("maturation")))
        counts = [{0: 0, 1: 3, 4: 3, 5: 5}.get(x.increment, d.bins + 1) for x in self.growth]
        counts += [2 * (x.form == 2) for x in self.molting]
        names = [f"{sex} {what}" for what in ("growth", "molting") for sex in SEXES[: d.sexes]]
        self.vectors["growth"] = []
        for process, count, name in zip(self.growth + self.molting, counts, names, strict=True):
            process.pars, every = rows.group([f"{name} {i + 1}" for i in range(count)])
            self.vectors["growth"] += every
        for i, process in enumerate(self.growth + self.molting + self.maturing):
            bins, matrix = d.bins_by_sex[i % d.sexes], i < d.sexes
            for years in (
                self._periods(process.block) if process.form in ((1, 2) if matrix else (0,)) else ()
            ):
                what = "a row of a growth matrix" if matrix else "a probability in each bin"
                table = [t.row(bins, what, 0, 1) for _ in range(bins if matrix else 1)]
                process.given.append((years, [row + [0.0] * (d.bins - bins) for row in table]))

    def _periods(self, block: int) -> list[list[int]]:
        """The years of each distinct block, in the order in which they first come."""
        found: dict[int, list[int]] = {}
        for year in range(self.dat.first, self.dat.last + 2):
            within = [i for i, (a, b) in enumerate(self.rows.blocks[block], 1) if a <= year <= b]
            found.setdefault(max(within, default=0), []).append(year)
        return list(found.values())

    def _mortality(self) -> None:
        t, d, rows = self.t, self.dat, self.rows
        self.deaths: list[Death] = []
        for i in range(d.sexes * d.maturities):
            t.expect(13, "the controls on M")
            relative = t.whole("an earlier group that M is relative to", 0, i)
            if t.whole("the form of M", 0, 1):
                raise Unsupported(t.place(), "a spline of M")
            t.whole("the knots of M")
            breaks, mirror = (
                t.whole("the size breaks of M", 0, d.bins - 1),
                t.whole("an earlier group to mirror", 0, i),
            )
            how = rows.variation("M")
            self.deaths.append(
                Death(
                    relative, [0] * breaks, mirror, how, t.whole("an earlier group to follow", 0, i)
                )
            )
        for death in self.deaths:
            death.breaks = [t.whole("the bin at which M changes", 1, d.bins) for _ in death.breaks]
        self.vectors["mortality"] = []
        for i, death in enumerate(self.deaths, 1):
            if not death.mirror:
                death.pars = [rows.par(f"M of group {i}") for _ in range(1 + len(death.breaks))]
                rows.vary(death.pars[0], death.variation)
                self.vectors["mortality"] += death.pars + death.pars[0].changes

    def _shapes(self, kind: str) -> list[list[Shape]]:
        t, d, found = self.t, self.dat, []
        by_sex = t.wholes(d.gears, f"a flag for each fleet, 1 if its {kind} differs by sex", 0, 1)
        for sex in range(d.sexes):
            forms = t.wholes(d.gears, f"the form of each fleet's {kind}", -d.gears, 20)
            forms = (
                forms if self.layout >= 29 else [{ZERO: ONE, ONE: ZERO}.get(x, x) for x in forms]
            )
            found.append(
                [
                    Shape(x, not sex or bool(own), t.place())
                    for x, own in zip(forms, by_sex, strict=True)
                ]
            )
        return found

    def _settings(self, shapes: list[list[Shape]], key: str, what: str, most: int) -> None:
        for row in shapes:
            for shape, value in zip(
                row, self.t.wholes(len(row), f"{what}, for each fleet", 0, most), strict=True
            ):
                setattr(shape, key, getattr(shape, key) or value)

    def _selectivity(self) -> None:
        t, d = self.t, self.dat
        self.selectivity = self._shapes("selectivity")
        self.within = t.wholes(d.gears, "the fleet that each is within", 0, d.gears)
        self._settings(self.selectivity, "extra", "the extra parameters", d.bins)
        self._settings(self.selectivity, "one_at", "a flag for a maximum of 1", 1)
        for shape in (shape for row in self.selectivity for shape in row):
            shape.one_at *= d.bins
        self._settings(self.selectivity, "one_at", "the bin that is scaled to 1", d.bins)
        self.retention = self._shapes("retention")
        self._settings(self.retention, "kept", "the retention flag", 1)
        self._settings(self.retention, "extra", "the extra parameters", d.bins)
        self._settings(self.retention, "has_maximum", "a flag for an estimated maximum", 1)
        self.vectors["selectivity"], shapes = [], []
        for kind, table in (("selectivity", self.selectivity), ("retention", self.retention)):
            for sex, row in enumerate(table):
                for gear, shape in enumerate(row):
                    shapes.append(shape)
                    count = self._size(shape, self.selectivity[sex][gear].extra) if shape.own else 0
                    names = [f"{d.names[gear]} {SEXES[sex]} {kind} {i + 1}" for i in range(count)]
                    shape.pars, every = self.rows.group(names, logged=True)
                    self.vectors["selectivity"] += every
        for shape in shapes:
            years = d.last - d.first + 2 if shape.form == GIVEN else 0
            shape.given = [t.row(d.bins, "a given selectivity in each bin") for _ in range(years)]

    def _size(self, shape: Shape, extra: int) -> int:
        sizes = {0: self.dat.bins, 1: extra, 8: 2 + extra, 9: 2 * extra, 12: 2 * extra}
        if (size := 0 if shape.form < 0 else (_CURVE_PARAMETERS | sizes).get(shape.form)) is None:
            raise Unsupported(shape.place, f"selectivity {shape.form}")
        return size + shape.has_maximum

    def _mirrored(
        self, what: str, controls: list[tuple[int, Variation]], logged: bool
    ) -> list[Par]:
        """Each index's parameter."""
        found: list[Par] = []
        self.vectors[what] = []
        for i, (mirror, how) in enumerate(controls, 1):
            found.append(
                found[mirror - 1] if mirror else self.rows.par(f"{what} {i}", logged=logged)
            )
            if not mirror:
                self.rows.vary(found[-1], how)
                self.vectors[what] += [found[-1], *found[-1].changes]
        return found

    def _indices(self) -> None:
        t, controls = self.t, []
        self.index_weights: list[tuple[float, float]] = []  # lambda, and emphasis

        def control(what: str, earlier: int) -> tuple[int, Variation]:
            return t.whole("an earlier index to mirror", 0, earlier), self.rows.variation(
                what, relative=False
            )

        for i in range(len(self.dat.indices)):
            t.expect(10, "the controls on catchability")
            if t.whole("the flag for analytic catchability", 0, 1):
                raise Unsupported(t.place(), "analytic catchability")
            self.index_weights.append(
                (t.number("an index's lambda", 0), t.number("its emphasis", 0))
            )
            controls.append(control("catchability", i))
        self.q = self._mirrored("catchability", controls, False)
        for i in range(len(controls)):
            t.expect(7, "the controls on an added CV")
            controls[i] = control("an added CV", i)
        self.added_cv = self._mirrored("added CV", controls, True)

    def _compositions(self) -> None:
        t, n = self.t, len(self.dat.lengths)
        forms = t.wholes(n, "each composition's likelihood", 0, 9)
        if others := set(forms) - {0, 1, 2, 5, 6}:
            raise Unsupported(t.place(), f"composition likelihood {others.pop()}")
        pooled = t.wholes(n, "a flag for each composition's tails", 0, 1)
        tails = (
            t.row(n, "the share in each composition's tails", 0, 1)
            if self.layout >= 15
            else [0.0] * n
        )
        groups = t.wholes(n, "each composition's group", 1, 10 * n)
        if set(kinds := t.wholes(n, "1 for each composition of a catch, and else 2", -2, 2)) - {
            1,
            2,
        }:
            raise Unsupported(t.place(), "kinds of composition other than 1 and 2")
        weights, emphases = (
            t.row(n, f"each composition's {what}", 0) for what in ("lambda", "emphasis")
        )
        qs = (
            t.wholes(n, "the index whose q each composition takes", 0, len(self.q))
            if self.layout >= 15
            else [0] * n
        )
        self.samples = [
            Sample(
                forms[i],
                tails[i] if pooled[i] else None,
                groups[i],
                kinds[i] == 1,
                weights[i],
                emphases[i],
                qs[i],
            )
            for i in range(n)
        ]
        self.vectors["sample size"] = []
        for i in range(max(groups, default=0)):
            par = self.rows.par(f"the sample size multiplier {i + 1}")
            # GMACS estimates its logarithm, and puts the prior on that.
            par.start, par.low, par.high, a, b = (
                log(max(x, 1e-30)) for x in (par.start, par.low, par.high, *par.prior[1:])
            )
            par.prior = par.prior[0], a, b
            self.vectors["sample size"].append(par)


def read_ctl(tokens: Tokens, dat: Dat, last: int) -> Ctl:
    return first_layout(tokens, _LAYOUTS, lambda t, layout: Ctl(t, dat, last, layout))
