"""The keys that every method's spec has, with the blocks that rest on the basic ones."""

from pydantic import Field

from crabsafe.inputs.spec.schema.base import Block, StockSpec
from crabsafe.inputs.spec.schema.harvest import HarvestStrategy
from crabsafe.inputs.spec.schema.prepare import Prepare
from crabsafe.inputs.spec.schema.report import ReportSpec


class AssessedSpec(StockSpec):
    ofl: Block  # each method has its own
    harvest_strategy: HarvestStrategy | None = None
    prepare: Prepare | None = None
    report: ReportSpec = Field(default_factory=ReportSpec.model_construct)
