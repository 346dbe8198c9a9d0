"""The spec of `method: adopted`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from crabsafe.inputs.spec.schema import values as v
from crabsafe.inputs.spec.schema.assessed import AssessedSpec
from crabsafe.inputs.spec.schema.base import Block

NO_TIER = 0


class AdoptedSpec(AssessedSpec):
    """A stock that has only the limits of its history, as it does between assessments."""

    method: Literal["adopted"]
    """`adopted` computes nothing, and takes the limits that the history has for this season."""
    tier: Annotated[int, v.WHOLE, Field(ge=1, le=5)] = NO_TIER
    """The tier of the last assessment, 1 to 5. No unit."""
    ofl: Block = Field(default_factory=Block)
    """This method takes no keys here. Its OFL is in the history."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.abc:
            raise ValueError(
                "this method computes no ABC. Remove 'abc', and put it in the history."
            )
        return self
