"""The `report` block: what only the chapter uses."""

from typing import Annotated, Literal

from pydantic import Field

from crabsafe import limits
from crabsafe.inputs.spec.schema import values as v
from crabsafe.inputs.spec.schema.base import Block, WeightSeries

Count = Annotated[int, v.WHOLE, Field(ge=0, le=limits.REPLICATES)]


class Risk(Block):
    level: Annotated[Literal[1, 2, 3], v.WHOLE] | None = None
    text: v.Text | None = None


class ReportSpec(Block):
    outline: Literal["short", "safe"] = "short"
    labels: dict[str, v.Text] = {}  # by the name of a fleet, series or scenario
    peels: Count = 0
    jitter: Count = 0
    past_assessments: dict[str, WeightSeries] = {}  # MMB, by a label for each
    risk_table: dict[Literal["assessment", "population", "environment", "fishery"], Risk] = {}
