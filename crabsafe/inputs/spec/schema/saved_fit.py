"""The file in which a fit is kept: versioned JSON that holds only names and numbers."""

from typing import Literal, Self

from pydantic import Field, FiniteFloat, model_validator

from crabsafe.inputs.spec.schema.base import Block


class SavedOptimum(Block):
    objective: FiniteFloat
    starts: int = Field(ge=1)
    vector: list[FiniteFloat]  # logarithms, for parameters that can't be negative


class SavedFit(Block):
    crabsafe_fit: Literal[1]  # the version of this format
    revision: int = 1  # of the equations. 2 has the corrected discards and Jacobian
    version: str
    fingerprint: str  # of the model's spec and data
    parameters: list[str]
    optima: list[SavedOptimum]  # the best first
    failed_starts: int = Field(ge=0)
    chains: list[list[list[FiniteFloat]]] = []
    divergences: int = Field(0, ge=0)
    moves: int = Field(0, ge=0)  # that a search tried

    @model_validator(mode="after")
    def _check(self) -> Self:
        vectors = [o.vector for o in self.optima] + [x for chain in self.chains for x in chain]
        lengths = set(map(len, self.chains))
        if (
            set(map(len, vectors)) - {len(self.parameters)}
            or len(lengths) > 1
            or min(lengths, default=4) < 4
        ):
            raise ValueError("its lists differ in length")
        return self
