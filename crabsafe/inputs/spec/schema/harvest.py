"""The State's harvest strategy, as data."""

from itertools import pairwise
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from crabsafe.inputs.spec.schema import values as v
from crabsafe.inputs.spec.schema.base import (
    AcceptedWarning,
    Block,
    Held,
    SeriesSpec,
    known,
    one_of,
    or_number,
)


class KindOfCrab(Block):
    sex: Literal["male", "female"] | None = None
    """`male` or `female`. Default: both."""
    from_length: v.NotNegative = 0.0
    """Count the bins whose midpoint is at least this. Unit: mm."""
    mature: bool = False
    """Count only mature crab."""


class CrabGroup(KindOfCrab):
    """A model's crab at the start of the year."""

    old_shell_share: v.Share = 1.0
    """The share of old-shell crab that counts. Unit: a share, from 0 to 1."""


class Abundance(CrabGroup):
    measure: Literal["numbers", "biomass"] = "numbers"
    """`numbers` or `biomass`."""


class Input(Block):
    holds: ClassVar = {"series": Held(cvs=True)}

    amount: v.Quantity | None = None
    """A weight or a number of crab with its unit, or a plain number. It may stand in place of the
    block."""
    series: SeriesSpec | None = None
    """A series, whose value for this season is taken."""
    model: Abundance | None = None
    """Some of the model's crab, at the start of the year."""
    of: v.Text | None = None
    """An earlier input, as a ratio to `over` or `over_mean`."""
    over: v.Quantity | None = None
    """The amount that divides it. Give its unit."""
    over_mean: v.Years | None = None
    """The years whose mean divides it."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "amount", "series", "model", "of")
        if self.of:
            one_of(self, "over", "over_mean")
        elif self.over or self.over_mean:
            raise ValueError("'over' and 'over_mean' go with 'of'. Add it, or remove them.")
        return self


class Point(Block):
    at: v.Quantity
    """A value of the input. Give its unit, unless the input is a ratio."""
    rate: v.Share
    """The harvest rate there. Unit: a share, from 0 to 1."""


class Schedule(Block):
    """A rate that depends on an input. It is level beyond the last point."""

    by: v.Text
    """The input that the rate depends on."""
    steps: Annotated[list[Point], Field(min_length=1)] | None = None
    """Each rate holds from its point up to the next."""
    slope: Annotated[list[Point], Field(min_length=2)] | None = None
    """The rate is straight between the points, and level beyond the last."""

    @property
    def points(self) -> list[Point]:
        return self.steps or self.slope or []

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "steps", "slope")
        if any(a.at.value >= b.at.value for a, b in pairwise(self.points)):
            raise ValueError("each 'at' must be above the one before it.")
        return self


class Rate(Schedule):
    top: Schedule | None = None
    """A second schedule, by another input, which sets the last point's rate."""


class Cap(Block):
    share: v.Share
    """The most that may be taken of that input. Unit: a share, from 0 to 1."""
    of: v.Text
    """The input."""
    mean_weight: v.Amount | None = None
    """The weight of one crab. Default: the strategy's. Give its unit, as in `6.5 lb`."""


class HarvestStrategy(Block):
    source: v.Text | None = None
    """Where the rule is from. It is printed."""
    certainty: v.Text | None = None
    """How sure that source is. It is printed."""
    inputs: dict[str, Annotated[Input, or_number(Input, lambda given: {"amount": given})]]
    """The figures that the rule goes by, under names of your own."""
    closed_below: dict[str, v.Quantity] = {}
    """For each input that can close the fishery, its threshold. Give its unit, unless the input is
    a ratio."""
    rate: Rate
    """The harvest rate, which depends on an input."""
    of: v.Text
    """The input that the rate applies to."""
    mean_weight: v.Amount | None = None
    """The weight of one crab, if that input is a count and not a model's. Give its unit, as in `6.5
    lb`."""
    caps: dict[str, Cap] = {}
    """Further limits on the TAC, by name."""
    abc: v.Amount | None = None
    """The ABC, in place of the stock's own. A TAC that with bycatch would pass it gets a warning.
    Give its unit, as in `120 t`."""
    expected_bycatch: v.Amount | None = None
    """The bycatch mortality that is expected, in place of the stock's own. Give its unit, as in
    `120 t`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        for i, (name, each) in enumerate(self.inputs.items()):
            if each.of:
                known(each.of, list(self.inputs)[:i], f"inputs.{name}.of")
        if "rate" in self.caps:
            raise ValueError("a cap can't be named 'rate'. Rename it.")
        named = {
            "of": self.of,
            "rate.by": self.rate.by,
            "rate.top.by": (self.rate.top or self.rate).by,
        }
        named |= {f"caps.{name}.of": cap.of for name, cap in self.caps.items()}
        for key, name in (
            named | {f"closed_below.{name}": name for name in self.closed_below}
        ).items():
            known(name, self.inputs, key)
        return self


class StrategyOnlySpec(Block):
    """For `crabsafe tac` alone."""

    format: Annotated[Literal[1], v.WHOLE]
    """The version of the spec's format, which is 1. No unit."""
    name: v.Text
    """The stock's name, which heads the output."""
    description: v.Text | None = None
    """A sentence about the rule."""
    season: v.SeasonValue
    """The season of the TAC, as in `2025/26`."""
    harvest_strategy: HarvestStrategy
    """The State's rule for the TAC."""
    accepted_warnings: list[AcceptedWarning] = []
    """Warnings that you have looked at and that can stand, each with its reason."""
    scenarios: dict[str, dict[str, object] | None] = {}
    """Named variants, each of which is merged over the spec. `null` removes a key."""
