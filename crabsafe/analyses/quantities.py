"""Every computed figure by a dotted name, for `verify` and for the author's text."""

import re
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from crabsafe.analyses.bootstrap import bootstrap
from crabsafe.assessment import CONF, DEFAULT_DRAWS, Assessment, Bootstrap, Value
from crabsafe.errors import quote, suggest
from crabsafe.inputs.spec.scenarios import flatten
from crabsafe.series import CONFIDENTIAL
from crabsafe.units import Weight


def further_values(result: Assessment, title: str, heading: str) -> dict[int, Value]:
    """A column of `report.series`, in tonnes or crab."""
    key, group = f"report.series.{title}.columns.{heading}", result.stock.spec.report.series[title]
    if key not in result.stock.data:  # a warning has said why not
        return {}
    series = result.stock.series(key)
    is_weight = group.columns[heading].unit.kind == "weight"
    values: dict[int, Value] = {y: Weight(x) if is_weight else x for y, x in series.values.items()}
    values |= {year: CONF for year, why in series.gaps.items() if why == CONFIDENTIAL}
    if not group.public:
        values |= {year: CONF for year in result.hidden_years if year in values}
    return values


class Quantities:
    def __init__(self, result: Assessment, draws: int = DEFAULT_DRAWS) -> None:
        self.result, self.draws = result, draws
        spec, basis = result.stock.spec, result.basis[-1]
        yearly = ("performance", "basis", "catches", "biomass", "exploitation")
        limits = ("ofl", "retained_ofl", "abc", "max_abc", "natural_mortality")
        self.known = flatten(
            {
                **{key: getattr(spec, key) for key in ("name", "species", "tier", "method")},
                **{key: getattr(result, key) for key in limits},
                "season": str(spec.season),
                "reference_years": spec.season.span(result.reference_years) or None,
                "buffer": basis.buffer,
                "p_star": basis.p_star,
                "gamma": basis.gamma,
                "adopted": vars(result.adopted) if result.adopted else None,
                "abc_decided_by": result.abc_decided_by,
                "abc_rule": vars(result.abc_rule) if result.abc_rule else None,
                "status": vars(result.status) if result.status else None,
                "steps": {step.key: step.value for step in result.steps},
                "level_c_rules": {rule.key: rule.value for rule in result.level_c_rules},
                "terms": {
                    term.name: {
                        "mean": term.mean,
                        "sem": term.sem,
                        "cv": term.cv,
                        "n": len(term.values),
                    }
                    for term in result.terms
                },
                **{
                    key: {str(row.year): vars(row) for row in getattr(result, key)}
                    for key in yearly
                },
                "parameters": {row.name: row.value for row in result.fit.parameters}
                if result.fit
                else None,
                "population": {str(row.year): vars(row) for row in result.fit.population}
                if result.fit
                else None,
                "objective": result.fit and result.fit.objective,
            }
        )
        for row in result.basis:
            self.known[f"basis.{row.year}.years"] = spec.season.span(row.years or ()) or None
        for name, part in result.parts.items():
            own = Quantities(part, draws).known
            self.known |= {f"parts.{name}.{key}": value for key, value in own.items()}
        self.known |= {
            f"series.{year}.{title}.{heading}": value
            for title, group in spec.report.series.items()
            for heading in group.columns
            for year, value in further_values(result, title, heading).items()
        }

    @cached_property
    def sample(self) -> Bootstrap:
        return bootstrap(self.result, self.draws, self.result.seed)

    def by_year(self, name: str) -> dict[int, Any]:
        """A yearly quantity, named without its year: catches.retained. Raises ValueError."""
        series: dict[str, dict[int, Any]] = {}
        for key, value in self.known.items():
            found = re.fullmatch(r"(\w+)\.(\d{4})\.(.+)", key)
            if found and (isinstance(value, float) or value is CONF or value is None):
                series.setdefault(f"{found[1]}.{found[3]}", {})[int(found[2])] = value
        if name not in series:
            raise ValueError(f"{quote(name)} is not a yearly quantity. {suggest(name, series)}")
        return series[name]

    def __getitem__(self, name: str) -> Any:
        """Raises ValueError for a name that has no value. A season may stand for its year."""
        known = self.known
        if name.startswith("distribution"):
            summary = {key: getattr(self.sample, key) for key in ("mean", "sd", "cv", "quantiles")}
            known = flatten({"distribution": summary})
            if self.result.distribution.confidential:
                known = dict.fromkeys(known, CONF)
        present = {key: value for key, value in known.items() if value is not None and value != {}}
        key = re.sub(r"(?<=\.\d{4})/\d{2,4}\b", "", name)
        if key in present:
            return present[key]
        if key in known:
            raise ValueError(f"{quote(name)} has no value for this stock. Remove it.")
        raise ValueError(f"{quote(name)} is not a computed quantity. {suggest(key, present)}")


class OfStocks:
    """For an overview, whose names start with a stock's, as in aigkc.ofl.

    A stock that is there twice needs its scenario too: aigkc:2011-12.ofl.
    """

    def __init__(self, results: Sequence[Assessment], draws: int) -> None:
        ids = [result.stock.id for result in results]
        self.each: dict[str, Quantities] = {}
        for result in results:
            stock, quantities = result.stock, Quantities(result, draws)
            if ids.count(stock.id) == 1 or not stock.scenario:
                self.each[stock.id] = quantities
            if stock.scenario:
                self.each[f"{stock.id}:{stock.scenario}"] = quantities

    def __getitem__(self, name: str) -> Any:
        for stock in sorted(self.each, key=len, reverse=True):
            if name.startswith(f"{stock}."):
                return self.each[stock][name.removeprefix(f"{stock}.")]
        raise ValueError(
            f"{quote(name)} names no stock. "
            f"In an overview, write it as in {next(iter(self.each))}.ofl. "
            f"{suggest(name.partition('.')[0], self.each)}"
        )


Cited = Quantities | OfStocks
