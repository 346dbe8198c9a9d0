"""Tier 5: the OFL is an average of past catches."""

from collections.abc import Iterator, Sequence
from decimal import ROUND_HALF_UP, Decimal
from functools import partial
from typing import Any

import numpy as np

from crabsafe.assessment import Assessment, Distribution, Options, Step
from crabsafe.cautions import Caution
from crabsafe.inputs.spec.schema.average_catch import AverageCatchSpec
from crabsafe.methods.steps.catches import Catches
from crabsafe.methods.steps.terms import Average, Averages
from crabsafe.series import Floats
from crabsafe.stock import Stock
from crabsafe.units import Weight


def average_catch_ofl(retained: Any, ratios: Sequence[Any], bycatches: Sequence[Any]) -> Any:
    """The total-catch OFL, in t (Pengilly 2015).

    retained: mean retained catch, t. ratios: mean ratios of bycatch mortality to retained catch.
    bycatches: mean bycatch mortalities, t.
    """
    return (1 + sum(ratios)) * retained + sum(bycatches)


def assess(stock: Stock[AverageCatchSpec], options: Options) -> tuple[Assessment, Catches]:
    spec = stock.spec
    catches = Catches.of(stock)
    averages = Averages(stock, options)
    names = ("retained", "RET", "Mean retained catch")
    retained = averages.take(catches.parts[0], spec.ofl.retained_years, "ofl.retained_years", names)
    steps = [Step("retained", retained.label, retained.mean, "RET")]
    ratios, bycatches = [], []
    used_ratios = []
    for name, term in spec.ofl.bycatch.items():
        key = f"ofl.bycatch.{name}.years"
        if term.form == "ratio":
            label = f"Mean ratio of bycatch mortality to retained catch, {name}"
            names = (name, f"R[{name}]", label)
            mean = averages.take(catches.ratio(term.fisheries), term.years, key, names, float)
            ratios.append(mean)
            value = _rounded(mean.mean, term.decimals)
            used_ratios.append(value)
            if term.decimals is not None:
                label += f", rounded to {term.decimals} decimals"
        else:
            label = f"Mean bycatch mortality, {name}"
            names = (name, f"BM[{name}]", label)
            mean = averages.take(catches.bycatch(term.fisheries), term.years, key, names)
            bycatches.append(mean)
            value = mean.mean
        steps.append(Step(f"bycatch.{name}", label, value, mean.symbol))

    means = [mean.mean for mean in bycatches]
    ofl = Weight(average_catch_ofl(retained.mean, used_ratios, means))
    steps.append(
        Step(
            "ofl",
            "Total-catch OFL" if spec.ofl.bycatch else "Retained-catch OFL",
            ofl,
            "OFL = " + _formula([r.symbol for r in ratios], "RET", [b.symbol for b in bycatches]),
            _formula(["{}"] * len(ratios), "{}", ["{}"] * len(bycatches)),
            (*used_ratios, retained.mean, *means),
        )
    )
    averages.warnings += _uncounted(spec, catches)
    if ofl == 0:
        message = "The OFL is 0, because nothing was caught in the reference years."
        averages.warnings.append(Caution("zero-ofl", message))
    result = Assessment(
        stock,
        ofl,
        retained_ofl=Weight(retained.mean),
        distribution=_bootstrap(retained, ratios, bycatches, averages.withheld.seasons),
        reference_years=spec.ofl.retained_years,
        ofl_covers="total" if spec.ofl.bycatch else "retained",
        steps=steps,
        warnings=averages.warnings,
    )
    return averages.record(result), catches


def _uncounted(spec: AverageCatchSpec, catches: Catches) -> Iterator[Caution]:
    counted = {fishery for term in spec.ofl.bycatch.values() for fishery in term.fisheries}
    if counted and (uncounted := [name for name in catches.mortality if name not in counted]):
        finding = (
            f"no term covers {', '.join(uncounted)}, which counts in the total catch but adds "
            "nothing to the OFL."
        )
        yield Caution("bycatch-not-in-ofl", finding, "ofl.bycatch", advice="Add a term for it.")


def _rounded(value: float, decimals: int | None) -> float:
    """Round halves up, as a spreadsheet does."""
    if decimals is None:
        return value
    whole = Decimal(f"{value:.14g}").scaleb(decimals).to_integral(ROUND_HALF_UP)
    return float(whole) / 10**decimals


def _formula(ratios: list[str], retained: str, bycatches: list[str]) -> str:
    product = f"({' + '.join(['1', *ratios])}) x {retained}" if ratios else retained
    return " + ".join([product, *bycatches])


def _sample(
    retained: Average,
    ratios: list[Average],
    bycatches: list[Average],
    generator: np.random.Generator,
    draws: int,
) -> Floats:
    def resample(term: Average) -> Floats:
        values = np.array(list(term.values.values()))
        sums = np.zeros(draws)
        for _ in values:
            sums += values.take(generator.integers(len(values), size=draws))
        return sums / len(values)

    return average_catch_ofl(
        resample(retained), list(map(resample, ratios)), list(map(resample, bycatches))
    )


def _bootstrap(
    retained: Average, ratios: list[Average], bycatches: list[Average], hidden: frozenset[int]
) -> Distribution:
    return Distribution(
        "Each term's years are resampled with replacement, independently and unrounded.",
        partial(_sample, retained, ratios, bycatches),
        confidential=any(hidden & set(t.values) for t in (retained, *ratios, *bycatches)),
    )
