"""A stock as the methods see it: a validated spec and its typed data."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar, cast

from crabsafe.cautions import Caution
from crabsafe.inputs.spec.schema.assessed import AssessedSpec
from crabsafe.inputs.spec.schema.base import StockSpec, held_at, walk, with_reasons
from crabsafe.inputs.spec.schema.harvest import HarvestStrategy
from crabsafe.inputs.spec.schema.survey_biomass import SmoothedSurvey
from crabsafe.series import Data, Role, Running, Series

if TYPE_CHECKING:
    from crabsafe.inputs.spec.schema.model import SizeStructuredSpec

Spec = TypeVar("Spec", bound=StockSpec, covariant=True)
Kind = TypeVar("Kind", bound=StockSpec)
# The blocks of a spec that its limits rest on.
KEYS_OF_LIMITS = (
    *("format", "name", "species", "season", "tier", "method", "natural_mortality"),
    *("model", "survey", "catch", "ofl", "abc", "reference_points"),
)


@dataclass(frozen=True)
class Provenance:
    """What a result was computed from."""

    spec: str
    overrides: dict[str, Any] = field(default_factory=dict)
    inputs: dict[str, str] = field(default_factory=dict)  # SHA-256 by file name


@dataclass(frozen=True, repr=False)
class Stock(Generic[Spec]):
    id: str
    scenario: str | None
    spec: Spec
    settings: dict[str, Any]  # the spec as plain data, with scenario and overrides merged in
    data: dict[str, Data]  # by the dotted key of the block that names the file
    provenance: Provenance
    warnings: list[Caution] = field(default_factory=list)
    place: Callable[[str], str] = str  # from a dotted key to where it was written
    at: str | None = None  # the file whose parameters are to be taken as they are, with no fit
    near_optimum: bool = False  # its starts are, so a fit needs no phases
    # Those of the gmacs.par beside a GMACS model, by key and element, to hold a fit against.
    gmacs_estimates: dict[tuple[str, str], float] = field(default_factory=dict)

    running: list[Running] = field(default_factory=list)
    # Of blocks that the OFL does not rest on: projection, harvest_strategy and report.
    later_warnings: list[Caution] = field(default_factory=list)
    stated_objective: float | None = None  # by the file of `at`
    # SHA-256 by absolute path, the spec's first. None for a file that would be read if it existed.
    read_from: dict[str, str | None] = field(default_factory=dict)
    parts: dict[str, "AnyStock"] = field(default_factory=dict)  # of a stock of several areas

    def __repr__(self) -> str:
        scenario = f", scenario {self.scenario}" if self.scenario else ""
        return f"<Stock {self.id}: {self.spec.name}, {self.spec.season}{scenario}>"

    def by_field(self) -> dict[str, Any]:
        """Without what a subclass adds, such as the paths of this operating system."""
        return {each.name: getattr(self, each.name) for each in fields(Stock)}

    def of_kind(self, kind: type[Kind]) -> "Stock[Kind]":
        """This stock, for code that is only ever given one of that method."""
        assert isinstance(self.spec, kind)
        return cast(Stock[Kind], self)

    @property
    def as_model(self) -> "Stock[SizeStructuredSpec]":
        from crabsafe.inputs.spec.schema.model import SizeStructuredSpec

        return self.of_kind(SizeStructuredSpec)

    @property
    def survey(self) -> SmoothedSurvey:
        """Of a method that rests on one."""
        survey = self.block("survey")
        assert isinstance(survey, SmoothedSurvey)
        return survey

    @property
    def strategy(self) -> HarvestStrategy:
        strategy = self.block("harvest_strategy")
        assert isinstance(strategy, HarvestStrategy)
        return strategy

    @property
    def gmacs_version(self) -> str | None:
        return link.version if (link := self.as_model.spec.gmacs) else None

    def warnings_of(self, block: str) -> list[Caution]:
        return [each for each in self.later_warnings if each.key.split(".")[0] == block]

    def lacking(self, *roles: Role) -> list[Running]:
        """The series whose rows are overdue, unless the author has accepted going without."""
        return [
            series
            for series in self.running
            if series.caution and series.role in roles
            if self.review([series.caution])[0].reason is None
        ]

    def review(self, cautions: Iterable[Caution]) -> list[Caution]:
        """Each warning once, with its line in the spec and any reason for accepting it."""
        reviewed = []
        for caution in cautions:
            if caution.key and not caution.where:
                caution = caution.changed(where=self.place(caution.key))
            elif not (caution.place or caution.years):
                # It is about this season's result, so next season's must be looked at afresh.
                caution = caution.changed(years=[self.spec.season.year])
            reviewed.append(caution)
        return list(dict.fromkeys(with_reasons(reviewed, self.spec.accepted_warnings)))

    @cached_property
    def _blocks(self) -> dict[str, Any]:
        return dict(walk(self.spec))

    def block(self, key: str) -> Any:
        """The part of the spec at a dotted key."""
        return self._blocks[key]

    def role(self, key: str) -> Role:
        """Of the data at a dotted key."""
        return held_at(self._blocks, key).role

    def with_data(self, data: dict[str, Data]) -> Self:
        """A copy with other data, for asking what would follow from them."""
        copy = replace(self, data=data)
        vars(copy)["_blocks"] = self._blocks
        return copy

    def owner(self, key: str) -> tuple["Stock[Any]", str]:
        """The part that a dotted key is of, and its key there. Or else this stock, and the key."""
        for name, part in self.parts.items():
            if key.startswith(prefix := f"parts.{name}."):
                return part, key.removeprefix(prefix)
        return self, key

    def source(self, key: str) -> str:
        """What an author knows a series by: its file or, in a GMACS model, its name."""
        for name, part in self.parts.items():
            if key == f"parts.{name}":
                return f"the part {name}"
            if key.startswith(prefix := f"parts.{name}."):
                return f"{name}'s {part.source(key.removeprefix(prefix))}"
        block = getattr(self.block(key), "hauls", self.block(key))
        return block.file if block.file in self.provenance.inputs else block.file[:-4]

    def series(self, key: str) -> Series:
        series = self.data[key]
        assert isinstance(series, Series)
        return series


AnyStock = Stock[AssessedSpec]  # of whichever method
ModelStock = Stock["SizeStructuredSpec"]
