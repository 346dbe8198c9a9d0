"""The `report` block: what only the chapter uses."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from crabsafe import limits
from crabsafe.inputs.spec.schema import values as v
from crabsafe.inputs.spec.schema.base import Block, SeriesSpec, WeightSeries, known

Count = Annotated[int, v.WHOLE, Field(ge=0, le=limits.REPLICATES)]


class Risk(Block):
    level: Annotated[Literal[1, 2, 3], v.WHOLE] | None = None
    text: v.Text | None = None


class FurtherSeries(Block):
    """Series that the assessment does not use, as one table and its figure."""

    columns: dict[str, SeriesSpec] = {}  # by their heading
    computed: dict[str, v.Text] = {}  # by heading: a yearly quantity, as catches.retained
    against: v.Text | None = None  # the heading that the others are plotted against, not the year
    plot: bool = True
    public: bool = False  # as a survey is, so that it is shown in confidential seasons too
    note: v.Text | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        headings = [*self.columns, *self.computed]
        if not headings or len(set(headings)) < len(headings):
            raise ValueError("give 'columns' or 'computed', each with a heading of its own.")
        if self.against:
            known(self.against, headings, "'against'")
        return self


class ReportSpec(Block):
    outline: Literal["short", "safe"] = "short"
    labels: dict[str, v.Text] = {}  # by the name of a fleet, series or scenario
    authors: v.Names = []
    affiliations: v.Names = []
    date: v.Text | None = None  # as it is to be printed
    # Each of these takes the labels of figures and tables, such as fig-biomass.
    drop: v.Names = []
    order: v.Names = []
    captions: dict[str, v.Text] = {}
    years: dict[str, v.Years] = {}
    hashes: bool = False  # whether to list each input file with its SHA-256
    evaluation: bool = False  # whether to run the spec's strategies, and show them
    hindcast: Count = 0
    profiles: v.Names = []
    peels: Count = 0
    jitter: Count = 0
    past_assessments: dict[str, WeightSeries] = {}  # MMB, by a label for each
    series: dict[str, FurtherSeries] = {}  # by the table's title
    risk_table: dict[Literal["assessment", "population", "environment", "fishery"], Risk] = {}
