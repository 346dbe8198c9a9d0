"""What the commands do, for notebooks and scripts."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from crabsafe import methods
from crabsafe.assessment import DEFAULT_DRAWS, DEFAULT_SEED, Assessment, Options
from crabsafe.inputs.loading import SpecFile
from crabsafe.inputs.lookup import find_spec
from crabsafe.methods import bootstrap as _bootstrap
from crabsafe.stock import Stock


def load(
    stock: str | Path,
    scenario: str | None = None,
    overrides: Mapping[str, Any] | None = None,
    data: str | Path | None = None,
) -> Stock[Any]:
    """Read a stock by name or path. `overrides` maps dotted keys to values, as `--set` does."""
    spec = SpecFile.open(find_spec(stock), Path(data) if data else None)
    return spec.load(scenario, overrides or {})


def assess(
    stock: Stock[Any] | str | Path,
    *,
    seed: int = DEFAULT_SEED,
    starts: int | None = None,
    jobs: int | None = None,
) -> Assessment:
    """The OFL, ABC and status of a stock. `starts` and `jobs` apply to models."""
    loaded = stock if isinstance(stock, Stock) else load(stock)
    return methods.assess(loaded, Options(seed, starts, jobs))


def bootstrap(
    assessment: Assessment, draws: int = DEFAULT_DRAWS, seed: int = DEFAULT_SEED
) -> _bootstrap.Bootstrap:
    """Draws from the OFL's distribution, with their mean, SD and quantiles."""
    return _bootstrap.bootstrap(assessment, draws, seed)
