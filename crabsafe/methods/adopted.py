"""Limits that the Council has adopted, and that stand until the next assessment."""

from crabsafe.assessment import Assessment, Distribution, Options, Step
from crabsafe.errors import SpecError
from crabsafe.inputs.spec.schema.adopted import AdoptedSpec
from crabsafe.inputs.spec.schema.base import PastSeason
from crabsafe.methods.steps.catches import Catches
from crabsafe.methods.steps.history import adopted_limits
from crabsafe.stock import Stock


def assess(stock: Stock[AdoptedSpec], options: Options) -> tuple[Assessment, Catches]:
    season = stock.spec.season
    adopted = adopted_limits(stock)
    if not adopted or adopted.ofl is None:
        raise SpecError(
            "history",
            f"there is no OFL for {season}. Add the adopted limits, as in "
            f"'{season}: {{ofl: 114 t, abc: 85 t}}'; or, if they have run out, assess the stock.",
        )
    row = stock.spec.history.by_year.get(season.year, PastSeason())
    steps = [Step("ofl", "OFL, as adopted", adopted.ofl)]
    steps += [] if adopted.abc is None else [Step("abc", "ABC, as adopted", adopted.abc)]
    result = Assessment(
        stock,
        ofl=adopted.ofl,
        abc=adopted.abc,
        retained_ofl=None,
        distribution=Distribution.fixed(
            "An OFL that is only adopted has no distribution.", adopted.ofl, known=False
        ),
        reference_years=row.years or (),
        natural_mortality=row.natural_mortality,
        ofl_covers=row.ofl_covers,
        steps=steps,
        hidden_years=options.withholding.seasons if options.withholding else frozenset(),
    )
    return result, Catches.of(stock)
