"""The keys that every method's spec has, with the blocks that rest on the basic ones."""

from typing import Annotated, Any

from pydantic import Field

from crabsafe.inputs.schema.base import Deferred, StockSpec
from crabsafe.inputs.schema.report import ReportSpec


class AssessedSpec(StockSpec):
    harvest_strategy: Annotated[Any, Deferred("harvest", "HarvestStrategy")] = None
    report: ReportSpec = Field(default_factory=ReportSpec.model_construct)
