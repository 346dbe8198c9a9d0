"""The `reference_points` block of a model's spec."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from crabsafe import limits
from crabsafe.errors import quote
from crabsafe.inputs.spec.schema import values as v
from crabsafe.inputs.spec.schema.base import Block, known
from crabsafe.inputs.spec.schema.harvest import KindOfCrab
from crabsafe.words import readable

MMB = "mmb"  # the currency that every model has
_LISTED = (
    BeforeValidator(v.listed),
    WithJsonSchema({"type": ["number", "string", "array"]}),
    Field(min_length=1, max_length=limits.CURRENCIES),
)


class CurrencySpec(KindOfCrab):
    """Crab whose biomass at mating is what a reference point conserves."""

    # With this it is the mature females that find a mate, and `from_length` is that of the males.
    mates_per_male: v.Positive | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.mates_per_male and self.sex:
            raise ValueError("'mates_per_male' counts both sexes. Remove 'sex'.")
        if self.mates_per_male and "mature" in self.model_fields_set and not self.mature:
            raise ValueError("'mates_per_male' counts only mature crab. Remove 'mature'.")
        return self


class MaximinSpec(Block):
    """Its cases are every curve, with every compensation and every currency."""

    curves: Annotated[list[Literal["beverton-holt", "ricker"]], *_LISTED] = [
        "beverton-holt",
        "ricker",
    ]
    compensation: Annotated[list[v.Positive], *_LISTED]
    currencies: Annotated[list[v.Text], *_LISTED] = [MMB]  # that recruitment may follow
    f_up_to: Annotated[v.Positive, Field(ge=0.01)] | None = None  # the most that MSY is sought at

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (least := min(self.compensation)) <= 1:
            raise ValueError(
                f"a compensation must be above 1, and {least:g} is not. If that is a steepness h, "
                "give 4h / (1 - h) for Beverton-Holt, or (5h)^1.25 for Ricker."
            )
        return self


class ReferencePointsSpec(Block):
    currencies: Annotated[dict[str, CurrencySpec], Field(max_length=limits.CURRENCIES)] = {}
    shares: Annotated[list[v.Probability], *_LISTED] | None = None  # of the unfished, per recruit
    catch: Literal["retained", "dead"] = Field("retained", alias="yield")  # dead: of males
    maximin: MaximinSpec | None = None

    @property
    def names(self) -> list[str]:
        """Of all the currencies."""
        return [MMB, *self.currencies]

    @model_validator(mode="after")
    def _check(self) -> Self:
        shown = [readable(name).casefold() for name in self.names]
        for i, name in enumerate(self.names):
            if shown[i] in shown[:i]:
                other = self.names[shown.index(shown[i])]
                raise ValueError(
                    f"{quote(name)} would be taken for the currency {quote(other)}, which there is "
                    "already. Choose another name."
                )
        for name in self.maximin.currencies if self.maximin else ():
            known(name, self.names, "maximin.currencies")
        return self
