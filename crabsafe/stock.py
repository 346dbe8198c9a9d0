"""A stock as the methods see it: a validated spec and its typed data."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from crabsafe.inputs.schema.base import StockSpec
from crabsafe.series import Grid, Hauls, Lengths, Records, Series

Spec = TypeVar("Spec", bound=StockSpec, covariant=True)
Data = Series | Lengths | Hauls | Grid | Records


@dataclass(frozen=True)
class Provenance:
    """What a result was computed from."""

    spec: str
    overrides: dict[str, Any] = field(default_factory=dict)
    inputs: dict[str, str] = field(default_factory=dict)  # SHA-256 by file name


@dataclass(frozen=True)
class Stock(Generic[Spec]):
    id: str
    scenario: str | None
    spec: Spec
    settings: dict[str, Any]  # the spec as plain data, with scenario and overrides merged in
    data: dict[str, Data]  # by the dotted key of the block that names the file
    provenance: Provenance
    warnings: list[str] = field(default_factory=list)
    place: Callable[[str], str] = str  # from a dotted key to where it was written
    at: str | None = None  # the file whose parameters are to be taken as they are, with no fit
    near_optimum: bool = False  # its starts are, so a fit needs no phases
    # Those of the gmacs.par beside a GMACS model, by key and element, to hold a fit against.
    gmacs_estimates: dict[tuple[str, str], float] = field(default_factory=dict)

    def series(self, key: str) -> Series:
        series = self.data[key]
        assert isinstance(series, Series)
        return series
