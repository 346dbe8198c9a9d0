"""The keys that every method's spec has, with the blocks that rest on the basic ones."""

from typing import Self

from pydantic import Field, model_validator

from crabsafe.inputs.spec.schema.base import Block, StockSpec
from crabsafe.inputs.spec.schema.evaluation import EvaluationSpec
from crabsafe.inputs.spec.schema.harvest import HarvestStrategy
from crabsafe.inputs.spec.schema.prepare import Prepare
from crabsafe.inputs.spec.schema.report import ReportSpec


class AssessedSpec(StockSpec):
    ofl: Block
    """How the OFL is set. Each method has its own keys."""
    harvest_strategy: HarvestStrategy | None = None
    """The State's rule for the TAC."""
    prepare: Prepare | None = None
    """Raw records, the rules for them, and the CSV files that they make."""
    evaluation: EvaluationSpec = Field(default_factory=EvaluationSpec.model_construct)
    """For a model: the harvest strategies that `crabsafe evaluate` tests."""
    report: ReportSpec = Field(default_factory=ReportSpec.model_construct)
    """What goes into the chapter."""

    @model_validator(mode="after")
    def _check_abc_rule(self) -> Self:
        blocks = type(self).model_fields
        if not (self.abc and self.abc.rule) or "reference_points" in blocks:
            return self
        if "parts" in blocks:
            raise ValueError(
                "abc.rule is each part's own. Move 'abc' into the 'set' of each part, and the "
                "stock's ABC is then the sum of theirs."
            )
        raise ValueError(
            f"abc.rule needs a model's crab by size, which {self.method} has not. Remove it, or in "
            "a scenario write 'abc: {rule: null}'."
        )
