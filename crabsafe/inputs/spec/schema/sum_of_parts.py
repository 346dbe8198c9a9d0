"""The spec of `method: sum-of-parts`."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from crabsafe import limits
from crabsafe.inputs.spec.schema import values as v
from crabsafe.inputs.spec.schema.assessed import AssessedSpec
from crabsafe.inputs.spec.schema.base import Block
from crabsafe.inputs.spec.schema.projection import ProjectionSpec


class Part(Block):
    """One area's own assessment, and how to read it."""

    stock: v.FileName
    """A spec, its folder or a GMACS folder, from this spec's folder. It may stand in place of the
    block."""
    scenario: v.Text | None = None
    """The scenario of it to take."""
    set: dict[str, Any] = {}
    """Keys of it to override, as `--set` does."""
    weight_unit: v.Text | None = None
    """For a GMACS folder: the true unit of its weights."""
    gmacs_version: v.Text | None = None
    """For a GMACS folder: the version whose arithmetic to take."""
    at: v.FileName | None = None
    """A GMACS .par or .pin file, whose parameters are taken with no fit."""


def as_part(given: Any) -> Any:
    """A part may be only its path."""
    return given if given is None or isinstance(given, dict | Part) else {"stock": given}


Parts = Annotated[
    dict[str, Annotated[Part, BeforeValidator(as_part, json_schema_input_type=Part | str)]],
    Field(min_length=2, max_length=limits.PARTS),
]


class PartsOnly(Block):
    """What must be read before the rest can be."""

    parts: Parts
    """Each area's own assessment, by name."""


class SumOfl(Block):
    status: Literal["by-part", "combined"] = "by-part"
    """With `by-part`, each part's own status sets its F. With `combined`, the whole stock's sets
    every part's."""


class SumOfPartsSpec(AssessedSpec):
    """One stock in law, whose areas are assessed apart. Its season and tier are its parts'."""

    method: Literal["sum-of-parts"]
    """`sum-of-parts` adds the assessments of a stock's areas."""
    season: v.SeasonValue = Field(default=None)  # type: ignore[assignment]
    """The season of the limits. Default: the parts', which must agree."""
    tier: Annotated[int, v.WHOLE] = Field(default=None)  # type: ignore[assignment]
    """The plan's tier. Default: the parts', which must agree. No unit."""
    parts: Parts
    """Each area's own assessment, by name."""
    ofl: SumOfl = Field(default_factory=SumOfl)
    """Which status sets each part's F."""
    projection: ProjectionSpec = Field(default_factory=ProjectionSpec)
    """What `crabsafe project` does, in every part."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.natural_mortality:
            example = f"parts.{next(iter(self.parts))}.set.natural_mortality"
            raise ValueError(f"each part has its own natural mortality. Give it as '{example}'.")
        if self.projection.recruits:
            raise ValueError("projection.recruits is each part's own. Give it in their 'set'.")
        if dotted := [name for name in self.parts if "." in name]:
            raise ValueError(f"the name of a part has no full stop, as '{dotted[0]}' has.")
        return self
