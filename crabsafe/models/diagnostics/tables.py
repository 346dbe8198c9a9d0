"""All that a fitted model says, as tidy tables: a row for each value, with its unit in its name."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, product

import numpy as np

from crabsafe.assessment import CONF, Value
from crabsafe.cautions import Caution
from crabsafe.inputs.spec.schema.harvest import CrabGroup
from crabsafe.models.backend import Array
from crabsafe.models.estimation.uncertainty import standard_errors, stepped
from crabsafe.models.model import Model
from crabsafe.models.outlook.reference_points import batches
from crabsafe.models.parameters import Values
from crabsafe.models.population.curves import curve
from crabsafe.models.population.maturity import share_mature, share_of_group
from crabsafe.models.population.recruitment import recruit_numbers
from crabsafe.models.population.year import CRAB, Population
from crabsafe.results.fits import FitReport, Row
from crabsafe.series import Floats
from crabsafe.units import TONNES_PER_LB

_AT_MATING = "mature_males_at_mating"


def tables(model: Model, report: FitReport) -> dict[str, list[Row]]:
    with np.errstate(all="ignore"):
        return Tables(model, report).all()


def legal_warnings(model: Model, x: Floats) -> list[Caution]:
    """GMACS makes no use of the legal sizes in a .ctl, so they are often a copy of maturity."""
    value = model.parameters.values(x)
    if not (model.spec.legal and model.stock.spec.gmacs):
        return []
    male = model.sexes.index("male")
    mature = share_mature(value, model)[..., male, 0, :]
    if not np.allclose(curve(model.spec.legal, value, model, "model.legal"), mature):
        return []
    finding = "the legal males are the same as the mature males, as GMACS's file has them."
    advice = (
        "For the abundance of legal males, give their size, as in --set "
        "'model.legal={from_length: 135, values: null}'."
    )
    return [Caution("legal-is-mature", finding, "model.legal", advice=advice)]


def _weight(name: str, tonnes: float | None) -> Row:
    return {f"{name}_t": tonnes, f"{name}_lb": None if tonnes is None else tonnes / TONNES_PER_LB}


@dataclass(eq=False, repr=False)
class Tables:
    model: Model
    report: FitReport

    def __post_init__(self) -> None:
        model = self.model
        self.population = model.population(model.parameters.values(self.report.vector))
        self.rates = self.population.rates
        self.crab = model.spec.numbers_unit.size  # in one unit of the model's numbers
        self.states = [state or "all" for state in model.spec.maturities]
        self.years = model.rules.modelled(model.years)

    def all(self) -> dict[str, list[Row]]:
        estimates = self._estimates()
        found = {
            "numbers": list(self.numbers()),
            "abundance": list(self.abundance(estimates)),
            "series_fits": list(self.series_fits()),
            "length_fits": list(self.length_fits()),
            "selectivity": list(self.selectivity()),
            "mortality": [*self.natural_mortality(), *self.fishing_mortality()],
            "growth": list(self.growth()),
            "recruitment": list(self.recruitment(estimates)),
        }
        if not self.model.spec.areas:
            return found
        return {name: list(map(self._by_area, rows)) for name, rows in found.items()}

    def _by_area(self, row: Row) -> Row:
        if not (sex := str(row.get("sex", ""))):
            return row
        return row | {"sex": "male", "area": sex if sex == "all" else self.model.spec.label(sex)}

    def _full(self, array: Array) -> Floats:
        """By year, sex, maturity and bin, with none of them left out for being constant."""
        return np.broadcast_to(array, (len(self.model.years), *self.model.shape))

    def _sizes(self, sex: str) -> list[tuple[int, float]]:
        """The position and midpoint of each bin that this sex reaches."""
        reached = self.model.bins_to(self.model.sex(sex).last_bin)
        return list(enumerate(self.model.length[:reached].tolist()))

    def _periods(self, by_year: Floats) -> Iterator[tuple[Row, Floats]]:
        """Each run of years in which the values are the same."""
        for _, run in groupby(enumerate(self.years), lambda each: by_year[each[0]].tobytes()):
            positions, years = zip(*run, strict=True)
            yield {"first_year": years[0], "last_year": years[-1]}, by_year[positions[0]]

    def numbers(self) -> Iterator[Row]:
        """Crab at the start of the year, or of the season that the spec names."""
        model, season = self.model, self.model.numbers_season
        every, old = (
            self._full(x) * self.crab
            for x in (self.population.at(season), self.population.old_shell(season))
        )
        shells = {"new": np.maximum(every - old, 0), "old": old}
        years = model.years[:-1] if season else model.years
        for (y, year), (s, sex), (m, state), shell in product(
            enumerate(years), enumerate(model.sexes), enumerate(self.states), shells
        ):
            group = {"year": year, "sex": sex, "maturity": state, "shell": shell}
            for i, size in enumerate(model.length.tolist()):
                yield group | {"size_mm": size, "numbers": float(shells[shell][y, s, m, i])}

    def _groups(self, population: Population, value: Values) -> dict[str, Array]:
        """The crab of each group at the start of each year, by sex, maturity and bin."""
        model, spec = self.model, self.model.spec
        legal = population.rates.gears[spec.directed].kept
        if spec.legal:
            legal = curve(spec.legal, value, model, "model.legal")[..., None, None, :]
        males = population.numbers * model.males
        found = {"mature_males": males * share_mature(value, model), "legal_males": males * legal}
        if legal_warnings(model, self.report.vector):
            found["retainable_males"] = males * population.rates.gears[spec.directed].kept
        for sex in model.sexes if spec.areas else ():
            found[f"mature_males_{spec.label(sex)}"] = found["mature_males"] * model.of_sex(sex)
        groups = (
            {} if model.males.all() else {"mature_females": CrabGroup(sex="female", mature=True)}
        )
        for name, group in (groups | spec.tables.groups).items():
            counted = population.numbers
            if group.old_shell_share < 1:
                counted = counted - (1 - group.old_shell_share) * population.old_shell(0)
            found[name] = counted * share_of_group(group, value, model)
        at_mating = population.at_mating * population.rates.share_in_mmb
        return found | {_AT_MATING: at_mating}

    def _estimates(self) -> dict[tuple[str, str], tuple[Floats, Floats | None]]:
        """Values by year, with their standard errors, by the quantity and its group or sex."""
        model, report = self.model, self.report
        vectors = report.vector[None]
        if report.covariance is not None:
            vectors = stepped(report.vector, np.diag(report.covariance) > 0)
        parts: dict[tuple[str, str], list[Floats]] = {}
        for batch in batches(model, vectors):
            value, ones = model.parameters.values(batch), np.ones((len(batch), 1))
            population = model.population(value)
            found = {}
            for name, crab in self._groups(population, value).items():
                found["numbers", name] = crab.sum(axis=CRAB) * self.crab
                found["biomass", name] = population.biomass(crab)
            recruits = recruit_numbers(value, model) * self.crab
            found |= {("recruits", sex): recruits[..., i] for i, sex in enumerate(model.sexes)}
            for key, by_year in found.items():
                parts.setdefault(key, []).append(by_year * ones * np.ones(len(model.years)))
        rows = {key: np.vstack(each) for key, each in parts.items()}
        if report.covariance is None:
            return {key: (x[0], None) for key, x in rows.items()}
        free = np.diag(report.covariance) > 0
        covariance = report.covariance[np.ix_(free, free)]
        return {key: (x[0], standard_errors(x, covariance)) for key, x in rows.items()}

    def abundance(
        self, estimates: dict[tuple[str, str], tuple[Floats, Floats | None]]
    ) -> Iterator[Row]:
        for name in (name for quantity, name in estimates if quantity == "numbers"):
            numbers, numbers_se = estimates["numbers", name]
            biomass, biomass_se = estimates["biomass", name]
            years = self.model.years[:-1] if name == _AT_MATING else self.model.years
            for y, year in enumerate(years):
                yield {
                    "year": year,
                    "group": name,
                    "numbers": float(numbers[y]),
                    "numbers_se": None if numbers_se is None else float(numbers_se[y]),
                    **_weight("biomass", float(biomass[y])),
                    **_weight("biomass_se", None if biomass_se is None else float(biomass_se[y])),
                }

    def recruitment(
        self, estimates: dict[tuple[str, str], tuple[Floats, Floats | None]]
    ) -> Iterator[Row]:
        for year, sex in product(
            self.model.rules.modelled(self.model.recruit_years), self.model.sexes
        ):
            (recruits, errors), y = estimates["recruits", sex], year - self.model.years[0]
            se = None if errors is None else float(errors[y])
            yield {"year": year, "sex": sex, "recruits": float(recruits[y]), "recruits_se": se}

    def _one_step_ahead(self, name: str) -> dict[int, Floats]:
        own = (each for each in self.report.residuals if each.name == name)
        return {y: x for each in own for y, x in zip(each.years, each.values, strict=True)}

    def series_fits(self) -> Iterator[Row]:
        for fit in self.report.series:
            data, ahead = self.model.spec.data[fit.name], self._one_step_ahead(fit.name)
            for i, year in enumerate(fit.years):
                yield {
                    "series": fit.name,
                    "fleet": data.of,
                    "kind": f"{data.catch} catch" if data.catch else "index",
                    "sex": data.sex or "all",
                    "year": year,
                    "unit": fit.unit,
                    "observed": float(fit.observed[i]),
                    "predicted": float(fit.predicted[i]),
                    "log_sd": float(fit.sigma[i]),
                    "log_residual": float(fit.residuals[i] * fit.sigma[i]),
                    "standardized_residual": float(fit.residuals[i]),
                    "osa_residual": float(ahead.get(year, np.nan)),
                }

    def length_fits(self) -> Iterator[Row]:
        """Shares of a composition, which sum to 1 with those of any that it is joined to."""
        for fit in self.report.lengths:
            data, ahead = self.model.spec.data[fit.name], self._one_step_ahead(fit.name)
            pearson, weighted = fit.pearson_residuals, fit.weighted_sample_sizes
            given = fit.input_sample_sizes
            for (y, year), (i, size) in product(enumerate(fit.years), enumerate(fit.midpoints)):
                yield {
                    "series": fit.name,
                    "joined": fit.joined,
                    "fleet": data.of,
                    "sex": data.sex or "all",
                    "year": year,
                    "size_mm": float(size),
                    "observed": float(fit.observed[y, i]),
                    "predicted": float(fit.predicted[y, i]),
                    "sample_size": float(fit.sample_sizes[y]),
                    "pearson_residual": float(pearson[y, i]),
                    "osa_residual": float(ahead[year][i]) if year in ahead else None,
                    "input_sample_size": float(given[y]),
                    "weighted_sample_size": float(weighted[y]),
                }

    def selectivity(self) -> Iterator[Row]:
        for (name, gear), (s, sex) in product(
            self.rates.gears.items(), enumerate(self.model.sexes)
        ):
            kept = gear.kept if name in self.model.spec.fleets else gear.retention
            curves = np.stack([self._full(x)[:, s, 0] for x in (gear.selectivity, kept)], -1)
            for period, shares in self._periods(curves):
                for i, size in self._sizes(sex):
                    selectivity, retention = shares[i].tolist()
                    yield {
                        "fleet": name,
                        "sex": sex,
                        **period,
                        "size_mm": size,
                        "selectivity": selectivity,
                        "retention": retention,
                    }

    @staticmethod
    def _rate(year: int, sex: str, fleet: str | None, rate: Value, **of: object) -> Row:
        about = {"year": year, "sex": sex, "kind": "F" if fleet else "M", "fleet": fleet}
        return about | {"maturity": "all", "size_mm": None, **of, "rate_per_year": rate}

    def natural_mortality(self) -> Iterator[Row]:
        """By size only if it differs by size."""
        rates = self._full(self.rates.natural_mortality)
        by_size = np.ptp(rates, axis=-1).any()
        for (y, year), (s, sex), (m, state) in product(
            enumerate(self.years), enumerate(self.model.sexes), enumerate(self.states)
        ):
            for i, size in self._sizes(sex) if by_size else [(0, None)]:
                rate = float(rates[y, s, m, i])
                yield self._rate(year, sex, None, rate, maturity=state, size_mm=size)

    def fishing_mortality(self) -> Iterator[Row]:
        """The capture rate of fully selected crab, summed over the seasons."""
        hidden = self.model.stock.spec.confidential
        for name, fleet in self.model.spec.fleets.items():
            rates = self._full(self.rates.gears[name].yearly_f)[:, :, 0, 0]
            for (y, year), (s, sex) in product(
                enumerate(self.model.years[:-1]), enumerate(self.model.sexes)
            ):
                rate = float(rates[y, s]) if sex in fleet.sexes else 0.0
                yield self._rate(year, sex, name, CONF if year in hidden else rate)

    def growth(self) -> Iterator[Row]:
        """The share that molts; of those, the share that reaches each size, and that matures."""
        model, molt = self.model, self.rates.molt
        curves = {"molting": molt.molting} | (
            {} if molt.maturing is None else {"maturing": molt.maturing}
        )
        bins = len(model.length)
        matrices = np.broadcast_to(molt.growth, (len(model.years), len(model.sexes), bins, bins))
        for s, sex in enumerate(model.sexes):
            for process, shares in curves.items():
                # Of immature crab, where maturity is a state.
                for period, row in self._periods(self._full(shares)[:, s, -1]):
                    for i, size in self._sizes(sex):
                        about = {"process": process, "sex": sex, **period, "size_mm": size}
                        yield about | {"to_size_mm": None, "share": float(row[i])}
            for period, matrix in self._periods(matrices[:, s]):
                for (i, size), (j, after) in product(self._sizes(sex), repeat=2):
                    about = {"process": "growth", "sex": sex, **period, "size_mm": size}
                    yield about | {"to_size_mm": after, "share": float(matrix[i, j])}
