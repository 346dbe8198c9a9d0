"""A module for each `method:`, whose `assess` gives an Assessment and its Catches."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType

from crabsafe.assessment import Assessment, Options
from crabsafe.cautions import Caution
from crabsafe.errors import InputError, SpecError, in_the_part
from crabsafe.methods.steps.catches import Catches
from crabsafe.methods.steps.history import add_history, judged_seasons
from crabsafe.methods.steps.limits import add_abc, warn_of_bycatch
from crabsafe.runner import Runner
from crabsafe.stock import AnyStock

# Both size-structured methods run on one engine.
MODELS = ("length-based", "catch-survey")
_MODULES = {
    "average-catch": "average_catch",
    "biomass-times-m": "biomass_times_m",
    "survey-biomass": "survey_biomass.assess",
    "adopted": "adopted",
    "sum-of-parts": "sum_of_parts.assess",
    **dict.fromkeys(MODELS, "size_structured.assess"),
}


def is_model(stock: AnyStock) -> bool:
    return stock.spec.method in MODELS


def _module(stock: AnyStock) -> ModuleType:
    return import_module(f"{__name__}.{_MODULES[stock.spec.method]}")


@contextmanager
def placed(stock: AnyStock) -> Iterator[None]:
    """Tell each problem with a key at the line where the key was written."""
    try:
        yield
    except SpecError as error:
        placed = InputError(f"{stock.place(error.key)}: {error.message}")
        placed.warnings = stock.review(stock.warnings)  # one of them may be the cause
        raise placed from None


def assess(stock: AnyStock, options: Options, runner: Runner | None = None) -> Assessment:
    """runner: for a model, which alone has fits to run."""
    return _with_catches(stock, options, runner or Runner())[0]


def _with_catches(stock: AnyStock, options: Options, runner: Runner) -> tuple[Assessment, Catches]:
    parts = {}
    for name, part in stock.parts.items():
        with in_the_part(name):
            parts[name] = _with_catches(part, options, runner)
    with placed(stock):
        if is_model(stock):
            result, catches = _module(stock).assess(stock, options, runner)
        elif stock.spec.method == "sum-of-parts":
            result, catches = _module(stock).assess(stock, parts)
        else:
            result, catches = _module(stock).assess(stock, options)
    result.seed = options.seed
    result.natural_mortality = result.natural_mortality or stock.spec.natural_mortality
    result.notes = [*stock.spec.notes, *result.notes]
    if options.brief:
        result.performance = judged_seasons(stock, catches)
        return result, catches
    add_abc(result)
    if result.parts:
        _module(stock).share_the_abc(result)
    add_history(result, catches)
    warn_of_bycatch(result)
    result.take_warnings_of_parts()
    return result, catches


def check_model(stock: AnyStock) -> list[Caution]:
    """Raise what `assess` would, without fitting; and give the warnings, accepted or not."""
    with placed(stock):
        return stock.review(stock.warnings + _module(stock).check(stock) + stock.later_warnings)
