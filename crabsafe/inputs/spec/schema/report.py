"""The `report` block: what only the chapter uses."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from crabsafe import limits
from crabsafe.inputs.spec.schema import values as v
from crabsafe.inputs.spec.schema.base import Block, SeriesSpec, WeightSeries, known

Count = Annotated[int, v.WHOLE, Field(ge=0, le=limits.REPLICATES)]


class Risk(Block):
    level: Annotated[Literal[1, 2, 3], v.WHOLE] | None = None
    """Your level of concern, 1 to 3. crabsafe never invents one. No unit."""
    text: v.Text | None = None
    """Your reasons."""


class FurtherSeries(Block):
    """Series that the assessment does not use, as one table and its figure."""

    columns: dict[str, SeriesSpec] = {}
    """Series by their heading, each shown in its own unit. For a plain number, the unit is
    `index`."""
    computed: dict[str, v.Text] = {}
    """Yearly results by their heading, each named without its year, as in `catches.retained`."""
    against: v.Text | None = None
    """The heading to plot the others against, in place of the year."""
    plot: bool = True
    """With `false`, there is only the table."""
    public: bool = False
    """It is shown in confidential seasons too, as a survey can be."""
    note: v.Text | None = None
    """A footnote."""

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
    """`short`, or `safe` for the SAFE's lettered headings."""
    labels: dict[str, v.Text] = {}
    """What to call a fleet, series or scenario, as in `{pot_legal_male: Pot survey}`."""
    authors: v.Names = []
    """Their names, which are printed under the title."""
    affiliations: v.Names = []
    """Their institutions."""
    date: v.Text | None = None
    """The date, as it is to be printed."""
    drop: v.Names = []
    """The labels of figures and tables to leave out. A section with nothing left in it goes too."""
    order: v.Names = []
    """Labels. The first stays where it is, and the others follow it."""
    captions: dict[str, v.Text] = {}
    """Your own caption, by label."""
    years: dict[str, v.Years] = {}
    """The years that a figure's time axis shows, by label."""
    hashes: bool = False
    """List each input file with its SHA-256, in place of one fingerprint of them all."""
    evaluation: bool = False
    """Test the spec's harvest strategies, and show them."""
    hindcast: Count = 0
    """The hindcasts to include, with runs tests. Unit: years."""
    profiles: v.Names = []
    """The likelihood profiles to include, by name."""
    peels: Count = 0
    """The retrospective peels to include. Unit: years."""
    jitter: Count = 0
    """The jittered refits to include. Unit: refits."""
    past_assessments: dict[str, WeightSeries] = {}
    """The MMB of earlier assessments, by a label for each, to plot beside this one's."""
    series: dict[str, FurtherSeries] = {}
    """Further series to tabulate and plot, by their title. No limit rests on them."""
    risk_table: dict[Literal["assessment", "population", "environment", "fishery"], Risk] = {}
    """Your judgement of the `assessment`, `population`, `environment` and `fishery`."""
