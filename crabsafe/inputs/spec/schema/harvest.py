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
    from_length: v.NotNegative = 0.0  # mm, of a bin's midpoint
    mature: bool = False  # or else the immature count too


class CrabGroup(KindOfCrab):
    """A model's crab at the start of the year."""

    old_shell_share: v.Share = 1.0  # that counts


class Abundance(CrabGroup):
    measure: Literal["numbers", "biomass"] = "numbers"


class Input(Block):
    holds: ClassVar = {"series": Held(cvs=True)}

    amount: v.Quantity | None = None
    series: SeriesSpec | None = None
    model: Abundance | None = None
    of: v.Text | None = None  # an earlier input, as a ratio to:
    over: v.Quantity | None = None
    over_mean: v.Years | None = None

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
    rate: v.Share


class Schedule(Block):
    """A rate that depends on an input. It is level beyond the last point."""

    by: v.Text
    steps: Annotated[list[Point], Field(min_length=1)] | None = None  # each from its point up
    slope: Annotated[list[Point], Field(min_length=2)] | None = None  # straight between them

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
    top: Schedule | None = None  # a second index, which sets the last point's rate


class Cap(Block):
    share: v.Share
    of: v.Text
    mean_weight: v.Amount | None = None  # of a crab; by default the strategy's


class HarvestStrategy(Block):
    source: v.Text | None = None
    certainty: v.Text | None = None  # how sure the source is
    inputs: dict[str, Annotated[Input, or_number(Input, lambda given: {"amount": given})]]
    closed_below: dict[str, v.Quantity] = {}
    rate: Rate
    of: v.Text  # the input that the rate applies to
    mean_weight: v.Amount | None = None  # needed where that is in crab, and not a model's
    caps: dict[str, Cap] = {}
    abc: v.Amount | None = None  # in place of the stock's own
    expected_bycatch: v.Amount | None = None  # its mortality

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
    name: v.Text
    description: v.Text | None = None
    season: v.SeasonValue
    harvest_strategy: HarvestStrategy
    accepted_warnings: list[AcceptedWarning] = []
    scenarios: dict[str, dict[str, object] | None] = {}
