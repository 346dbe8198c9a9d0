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

    mates_per_male: v.Positive | None = None
    """The measure for two sexes: mature female biomass × min(1, this × mature males / mature
    females), in numbers. `from_length` is then that of the males. It has no default, as we know of
    no estimate. Unit: females per male."""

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
    """`beverton-holt`, `ricker` or both."""
    compensation: Annotated[list[v.Positive], *_LISTED]
    """Values of k: recruits per spawner in a tiny stock, over those in the unfished one. No
    unit."""
    currencies: Annotated[list[v.Text], *_LISTED] = [MMB]
    """Those that recruitment may follow."""
    f_up_to: Annotated[v.Positive, Field(ge=0.01)] | None = None
    """The largest F at which MSY is sought. Default: 2,000 in a model with `seasons`, and else 20.
    Unit: per year."""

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
    """Groups of crab whose biomass at mating a reference point may conserve, by name. `mmb` is
    always there."""
    shares: Annotated[list[v.Probability], *_LISTED] | None = None
    """The x of each Fx%. Default: `ofl.spawning_share`, and that of the ABC's rule. Unit: a share,
    from 0 to 1."""
    catch: Literal["retained", "dead"] = Field("retained", alias="yield")
    """What F0.1, Fmax and the maximin go by: `retained` catch, or the `dead` males of all
    fleets."""
    maximin: MaximinSpec | None = None
    """The F that does best in the worst case. Its cases are every curve, with every compensation
    and every currency."""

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
