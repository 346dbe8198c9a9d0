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

    stock: v.FileName  # a spec, its folder or a GMACS folder, from this spec's folder
    scenario: v.Text | None = None
    set: dict[str, Any] = {}
    weight_unit: v.Text | None = None
    gmacs_version: v.Text | None = None
    at: v.FileName | None = None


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


class SumOfl(Block):
    status: Literal["by-part", "combined"] = "by-part"


class SumOfPartsSpec(AssessedSpec):
    """One stock in law, whose areas are assessed apart. Its season and tier are its parts'."""

    method: Literal["sum-of-parts"]
    season: v.SeasonValue = Field(default=None)  # type: ignore[assignment]
    tier: Annotated[int, v.WHOLE] = Field(default=None)  # type: ignore[assignment]
    parts: Parts
    ofl: SumOfl = Field(default_factory=SumOfl)
    projection: ProjectionSpec = Field(default_factory=ProjectionSpec)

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
