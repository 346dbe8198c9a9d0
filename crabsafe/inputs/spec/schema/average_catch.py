"""The spec of `method: average-catch`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from crabsafe.inputs.spec.schema import values as v
from crabsafe.inputs.spec.schema.assessed import AssessedSpec
from crabsafe.inputs.spec.schema.base import Block, known


class BycatchTerm(Block):
    fisheries: Annotated[v.Names, Field(min_length=1)]
    """Names from `catch.bycatch`, whose mortality is added."""
    form: Literal["ratio", "mean"] = Field(alias="as")
    """`mean` takes their mean mortality. `ratio` takes their mean ratio to the retained catch,
    times the mean retained catch."""
    years: v.Years
    """The years of that mean."""
    decimals: Annotated[int, v.WHOLE, Field(ge=0, le=12)] | None = None
    """Round the mean ratio, as a report may have done. Unit: decimal places."""


class AverageCatchOfl(Block):
    retained_years: v.Years
    """The years of the mean retained catch."""
    bycatch: dict[str, BycatchTerm] = {}
    """Bycatch mortality to add, under names of your own. With none, the OFL covers only retained
    catch."""


class AverageCatchSpec(AssessedSpec):
    method: Literal["average-catch"]
    """`average-catch` sets the OFL from the mean catch of some years."""
    tier: Annotated[Literal[5], v.WHOLE]
    """The plan's tier, which is 5. No unit."""
    ofl: AverageCatchOfl
    """The years and the terms of the mean catch."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.catch.retained:
            raise ValueError("average-catch needs catch.retained. Add that series.")
        if self.abc and self.abc.extra_sigma:
            raise ValueError(
                "abc.extra_sigma widens a biomass, and this method has none. Remove it."
            )
        counted: set[str] = set()
        for name, term in self.ofl.bycatch.items():
            key = f"ofl.bycatch.{name}"
            if term.decimals is not None and term.form != "ratio":
                raise ValueError(f"{key}.decimals rounds a ratio, not a mean. Remove it.")
            for fishery in term.fisheries:
                known(fishery, self.catch.bycatch, f"{key}.fisheries")
                if fishery in counted:
                    raise ValueError(f"{key}.fisheries counts '{fishery}' again. Name it once.")
                counted.add(fishery)
        return self
