"""Reading the .ctl file: the model's forms, parameters and weights, in the order that it has."""

from dataclasses import fields, replace
from math import log
from typing import Any

from crabsafe.gmacs.codes import (
    CompositionLikelihood,
    CurveForm,
    FishingControls,
    FishingPenalties,
    GrowthForm,
    IncrementForm,
    MoltingForm,
    PenaltyWeights,
    Start,
    WeightForm,
)
from crabsafe.gmacs.controls import Ctl, Death, Process, Sample, Shape
from crabsafe.gmacs.dat import Dat
from crabsafe.gmacs.forms import CURVES, GENERAL_CONTROLS, INCREMENTS, Form, curve_code, is_logged
from crabsafe.gmacs.rows import Par, Rows, Span, Variation
from crabsafe.gmacs.tokens import Tokens, Unsupported, first_layout
from crabsafe.gmacs.version import LAST_RUN, Version

# The first version of each layout.
_LAYOUTS = (33, 32, 29, 15, 14)
SEXES = ("male", "female")
Shapes = list[list[dict[str, Any]]]  # by sex and fleet: the fields of each that are read so far


class _Reader:
    """It gains an attribute for each of the fields of `Ctl`, as it comes to them."""

    def __init__(self, t: Tokens, d: Dat, last: int, layout: int, version: Version) -> None:
        self.t, self.dat, self.layout, self.version = t, d, layout, version
        self.rows = Rows(t, d, last, layout, version)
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
            self.fishing.append(FishingControls(*t.row(12, f"the controls on F of {name}")))
            self.fishing_places.append(t.place())
        self._compositions()
        self.tag_emphasis = t.number("the emphasis on tags", 0)
        self.catch_emphasis = t.row(len(d.catches), "the emphasis on each catch", 0)
        self.f_penalties = [
            FishingPenalties(*t.row(4, f"the penalties on F of {name}", 0)) for name in d.names
        ]
        self.penalties = PenaltyWeights(
            *(t.number(f"the weight of penalty {i + 1}", 0) for i in range(13))
        )
        t.end()
        self.deviations, self.transcript = self.rows.deviations, t.transcript()

    def _controls(self, peeled: int) -> None:
        t, d = self.t, self.dat
        given: dict[str, Any] = dict.fromkeys(GENERAL_CONTROLS, 0)
        highest = {
            "first_year": d.last,
            "terminal_molt": 2 * (d.maturities - 1),
            "reference_bin": 8 * d.bins,
        }
        for name, control in GENERAL_CONTROLS.items():
            if self.layout < control.since:
                continue
            low, high = control.low, highest.get(name, control.high)
            if name == "last_year":
                low, high = (given["first_year"] or d.first) + peeled, d.last + peeled
            given[name] = (t.whole if control.whole else t.number)(control.meaning, low, high)
            self._check_control(name, given[name])
        vars(self).update(given)
        self.recruit_years: Span = given["first_year"] or d.first, given["last_year"] - peeled
        share = given["male_recruits"]
        self.male_logit = log(share / (1 - share)) if 0 < share < 1 else 0.0
        self.start = Start(given["start"])
        self.reference_bin = given["reference_bin"]
        self.bias_ramp = [given[f"bias_ramp_{i}"] for i in range(4)]

    def _check_control(self, name: str, value: float) -> None:
        if name == "first_year" and 0 < value < self.dat.first:
            self.t.fail(f"a first year of recruitment deviations from {self.dat.first} on")
        if name == "start" and value not in list(Start):
            what = "an equilibrium with deviations" if value == 6 else "a fished equilibrium"
            raise Unsupported(self.t.place(), f"starting state {value} ({what})")
        if name == "stock_recruit" and value:
            raise Unsupported(self.t.place(), "a stock-recruit curve in the fit")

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
        count = {Start.FREE: cells, Start.SCALED: cells - 1}.get(self.start, 0)
        if self.start == Start.SCALED and not 1 <= self.reference_bin <= cells:
            self.t.fail(f"a reference size class from 1 to {cells} among the controls above")
        names += [f"initial numbers {i + 1}" for i in range(count)]
        if self.layout < 32:
            self.vectors["main"] = [self.rows.par(name, phase_fourth=True) for name in names]
            self.vectors["main changes"] = []
            return
        pairs = [(self.rows.par(name, 14), self.rows.variation(name)) for name in names]
        main = self.vectors["main"] = [self.rows.varied(*pair, flagged=True) for pair in pairs]
        # For these, GMACS heeds the main row's kind of block, and not each block's own flag.
        for i, (par, (_, how)) in enumerate(zip(main, pairs, strict=True)):
            effect = "log-factor" if how.relative else "value"
            changes = [x if x.covariate else replace(x, effect=effect) for x in par.changes]
            main[i] = replace(par, changes=changes)
        self.vectors["main changes"] = [change for par in main for change in par.changes]

    def _biology(self) -> None:
        t, d = self.t, self.dat
        self.weight_form = t.named("the form of weight at length", WeightForm)
        years = d.last - d.first + 2 if self.weight_form == WeightForm.BY_YEAR else 1
        self.weights = [
            [[t.number("a or b of weight at length", 0) for _ in "ab"]]
            if self.weight_form == WeightForm.ALLOMETRY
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
        growth, molting, maturing = [], [], []
        for _ in range(d.sexes):
            if (form := t.whole("the form of growth", 1, 12)) not in list(GrowthForm):
                what = "von Bertalanffy" if form < GrowthForm.NORMAL else "gamma sizes, cut off"
                raise Unsupported(t.place(), f"growth {form} ({what})")
            given = form <= GrowthForm.GIVEN_WITH_MOLTING
            increment = max(t.whole("the form of increments", -9 if given else 1, 5), 0)
            growth.append(Process(GrowthForm(form), rows.block("growth"), IncrementForm(increment)))
        for _ in range(d.sexes):
            if (form := t.whole("the form of molting", 0, 3)) not in list(MoltingForm):
                raise Unsupported(t.place(), "molting 3 (estimated by bin)")
            molting.append(Process(MoltingForm(form), rows.block("molting")))
        for _ in range(d.sexes * (d.maturities - 1)):
            if form := t.whole("the form of maturation", 0, 9):
                raise Unsupported(t.place(), f"maturation {form} (estimated)")
            maturing.append(Process(MoltingForm.GIVEN, rows.block("maturation")))
        self.vectors["growth"] = []
        growth = self._with_parameters(growth, "growth")
        molting = self._with_parameters(molting, "molting")
        self.growth, self.molting, self.maturing = map(
            self._with_tables, (growth, molting, maturing)
        )

    def _with_parameters(self, by_sex: list[Process], what: str) -> list[Process]:
        found = []
        for sex, process in zip(SEXES, by_sex, strict=False):
            form = INCREMENTS.get(process.increment)
            count = len(form.keys) if form else self.dat.bins + 1  # each bin's, and the scale
            count = 2 if process.form is MoltingForm.LOGISTIC else count
            pars, every = self.rows.group([f"{sex} {what} {i + 1}" for i in range(count)])
            self.vectors["growth"] += every
            found.append(replace(process, pars=pars))
        return found

    def _with_tables(self, by_sex: list[Process]) -> list[Process]:
        found, d = [], self.dat
        for bins, process in zip(d.bins_by_sex, by_sex, strict=False):
            given, matrix = [], isinstance(process.form, GrowthForm)
            what = "a row of a growth matrix" if matrix else "a probability in each bin"
            for years in self._periods(process.block) if process.is_given else ():
                table = [self.t.row(bins, what, 0, 1) for _ in range(bins if matrix else 1)]
                given.append((years, [row + [0.0] * (d.bins - bins) for row in table]))
            found.append(replace(process, given=given))
        return found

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
            breaks = t.whole("the size breaks of M", 0, d.bins - 1)
            mirror = t.whole("an earlier group to mirror", 0, i)
            how = rows.variation("M")
            follows = t.whole("an earlier group to follow", 0, i)
            self.deaths.append(Death(relative, [0] * breaks, mirror, how, changes_with=follows))
        self.deaths = [
            replace(
                death,
                breaks=[t.whole("the bin at which M changes", 1, d.bins) for _ in death.breaks],
            )
            for death in self.deaths
        ]
        self.vectors["mortality"] = []
        for i, death in enumerate(self.deaths):
            if not death.mirror:
                base, *larger = (
                    rows.par(f"M of group {i + 1}") for _ in range(1 + len(death.breaks))
                )
                base = rows.varied(base, death.variation)
                self.deaths[i] = replace(death, pars=[base, *larger])
                self.vectors["mortality"] += [base, *larger, *base.changes]

    def _forms(self, kind: str) -> Shapes:
        t, d = self.t, self.dat
        found: Shapes = []
        by_sex = t.wholes(d.gears, f"a flag for each fleet, 1 if its {kind} differs by sex", 0, 1)
        for sex in range(d.sexes):
            forms = t.wholes(d.gears, f"the form of each fleet's {kind}", -d.gears, 20)
            found.append([])
            for code, differs in zip(forms, by_sex, strict=True):
                own = not sex or bool(differs)
                found[-1].append(
                    {"form": curve_code(code, self.layout), "own": own, "place": t.place()}
                )
        return found

    def _settings(self, shapes: Shapes, key: str, what: str, most: int) -> None:
        for row in shapes:
            values = self.t.wholes(len(row), f"{what}, for each fleet", 0, most)
            for shape, value in zip(row, values, strict=True):
                shape[key] = shape.get(key) or value

    def _selectivity(self) -> None:
        t, d = self.t, self.dat
        selectivity = self._forms("selectivity")
        self.within = t.wholes(d.gears, "the fleet that each is within", 0, d.gears)
        self._settings(selectivity, "extra", "the extra parameters", d.bins)
        self._settings(selectivity, "one_at", "a flag for a maximum of 1", 1)
        for shape in (shape for row in selectivity for shape in row):
            shape["one_at"] *= d.bins  # the flag means the last bin
        self._settings(selectivity, "one_at", "the bin that is scaled to 1", d.bins)
        retention = self._forms("retention")
        self._settings(retention, "kept", "the retention flag", 1)
        self._settings(retention, "extra", "the extra parameters", d.bins)
        self._settings(retention, "has_maximum", "a flag for an estimated maximum", 1)
        self.vectors["selectivity"] = []
        tables = [
            self._shapes(kind, table, selectivity)
            for kind, table in (("selectivity", selectivity), ("retention", retention))
        ]
        self.selectivity, self.retention = (
            [[self._with_given(shape) for shape in row] for row in table] for table in tables
        )

    def _shapes(self, kind: str, table: Shapes, selectivity: Shapes) -> list[list[Shape]]:
        """With their parameters. GMACS counts retention's by the `extra` of selectivity."""
        found: list[list[Shape]] = []
        for sex, row in enumerate(table):
            found.append([])
            for gear, read in enumerate(row):
                code = read["form"]
                if code >= 0 and code not in list(CurveForm) and read["own"]:
                    raise Unsupported(read["place"], f"selectivity {code}")
                # The form of a curve that is not its sex's own may be any, as it is never used.
                form = CurveForm(code) if code in list(CurveForm) else CurveForm.LOGISTIC
                form = CurveForm.MIRROR if code < 0 else form
                shape = replace(Shape(**read, mirror=max(-code, 0)), form=form)
                count = self._size(shape, selectivity[sex][gear]["extra"]) if shape.own else 0
                name = f"{self.dat.names[gear]} {SEXES[sex]} {kind}"
                logged = [is_logged(form, i, self.version) for i in range(count)]
                pars, every = self.rows.group([f"{name} {i + 1}" for i in range(count)], logged)
                self.vectors["selectivity"] += every
                found[-1].append(replace(shape, pars=pars))
        return found

    def _with_given(self, shape: Shape) -> Shape:
        t, d = self.t, self.dat
        years = d.last - d.first + 2 if shape.form == CurveForm.GIVEN else 0
        given = [t.row(d.bins, "a given selectivity in each bin") for _ in range(years)]
        return replace(shape, given=given)

    def _size(self, shape: Shape, extra: int) -> int:
        open_ended = {
            CurveForm.EVERY_BIN: self.dat.bins,
            CurveForm.FIRST_BINS: extra,
            CurveForm.FALLING_LOGISTIC: extra,
            CurveForm.SPLINE: 2 * extra,
            CurveForm.FLAT_SPLINE: 2 * extra,
        }
        named = len(CURVES.get(shape.form, Form()).keys)
        return named + open_ended.get(shape.form, 0) + shape.has_maximum

    def _mirrored(
        self, what: str, controls: list[tuple[int, Variation]], logged: bool
    ) -> list[Par]:
        """Each index's parameter."""
        found: list[Par] = []
        self.vectors[what] = []
        for i, (mirror, how) in enumerate(controls, 1):
            if mirror:
                found.append(found[mirror - 1])
                continue
            par = self.rows.varied(self.rows.par(f"{what} {i}", logged=logged), how)
            self.vectors[what] += [par, *par.changes]
            found.append(par)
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
        if others := set(forms) - set(CompositionLikelihood):
            raise Unsupported(t.place(), f"composition likelihood {others.pop()}")
        pooled = t.wholes(n, "a flag for each composition's tails", 0, 1)
        tails = (
            t.row(n, "the share in each composition's tails", 0, 1)
            if self.layout >= 15
            else [0.0] * n
        )
        groups = t.wholes(n, "each composition's group", 1, 10 * n)
        if 0 in (kinds := t.wholes(n, "1 for each composition of a catch, and else 2", -2, 2)):
            raise Unsupported(t.place(), "composition kind 0")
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
                likelihood=CompositionLikelihood(forms[i]),
                tails=tails[i] if pooled[i] else None,
                group=groups[i],
                of_catch=abs(kinds[i]) == 1,
                as_typed=kinds[i] < 0,
                weight=weights[i],
                emphasis=emphases[i],
                q_of=qs[i],
            )
            for i in range(n)
        ]
        self.vectors["sample size"] = []
        for i in range(max(groups, default=0)):
            par = self.rows.par(f"the sample size multiplier {i + 1}")
            # GMACS estimates its logarithm, and puts the prior on that.
            start, low, high, first, second = (
                log(max(x, 1e-30)) for x in (par.start, par.low, par.high, *par.prior[1:])
            )
            prior = par.prior._replace(first=first, second=second)
            par = replace(par, start=start, low=low, high=high, prior=prior)
            self.vectors["sample size"].append(par)


def read_ctl(tokens: Tokens, dat: Dat, last: int, version: Version = LAST_RUN) -> Ctl:
    read = first_layout(tokens, _LAYOUTS, lambda t, layout: _Reader(t, dat, last, layout, version))
    return Ctl(**{each.name: getattr(read, each.name) for each in fields(Ctl)})
