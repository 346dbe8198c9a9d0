"""The blocks that every spec shares."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema, model_validator

from crabsafe.cautions import NAMES, Caution
from crabsafe.errors import quote, suggest
from crabsafe.inputs.spec.schema import values as v
from crabsafe.seasons import parse_season, parse_years
from crabsafe.series import Role


class Held(NamedTuple):
    """What the file that a field names holds."""

    role: Role = Role.OTHER
    cvs: bool = False  # a column called cv is its own, with no need to name it
    signed: bool = False  # its values may be negative


class Block(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)
    holds: ClassVar[Mapping[str, Held]] = {}  # by field
    standard_deviations: ClassVar[tuple[str, ...]] = ()  # the fields that are, of deviations

    def held_in(self, field: str) -> Held | None:
        return self.holds.get(field)


def held_at(blocks: Mapping[str, Block], key: str) -> Held:
    """As the nearest block above the key declares it."""
    while key:
        key, _, field = key.rpartition(".")
        if key in blocks and (held := blocks[key].held_in(field)):
            return held
    return Held()


def walk(node: Any, key: str = "") -> Iterator[tuple[str, Block]]:
    """Every block at or under `node`, with its dotted key."""
    if isinstance(node, Block):
        yield key, node
        node = vars(node)
    if isinstance(node, dict | list):
        for name, child in enumerate(node) if isinstance(node, list) else node.items():
            if child is not None:
                yield from walk(child, f"{key}.{name}" if key else str(name))


def or_number(kind: type[Block], expand: Any) -> BeforeValidator:
    return BeforeValidator(
        lambda given: given if given is None or isinstance(given, dict | Block) else expand(given),
        json_schema_input_type=kind | float | str | list[float | str],
    )


def one_of(block: Block, *keys: str) -> None:
    """Require exactly one of the keys."""
    if sum(getattr(block, key) is not None for key in keys) != 1:
        raise ValueError(f"give exactly one of {', '.join(map(quote, keys))}.")


def known(name: str, choices: Any, key: str) -> None:
    """Require that a name given at `key` is defined elsewhere in the spec."""
    if name not in choices:
        raise ValueError(
            f"{key} names {quote(name)}, which is not defined. {suggest(name, choices)}"
        )


class Filter(Block):
    """Which rows to keep, by one column. A plain value or list in its place is `is`."""

    among: v.Names | None = Field(None, alias="is")
    other_than: v.Names = Field([], alias="not")
    min: v.Bound | None = None
    max: v.Bound | None = None


Where = dict[
    str,
    Annotated[
        Filter,
        BeforeValidator(
            lambda given: given if isinstance(given, dict | Filter) else {"is": given},
            json_schema_input_type=Filter | float | str | bool | list[float | str | bool],
        ),
    ],
]


class Source(Block):
    """A table in a file."""

    file: v.FileName
    sheet: v.Text | None = None
    decimal: Literal["point", "comma"] | None = None
    where: Where = {}
    season_starts: v.DayValue | None = None  # where the rows have dates in place of a year
    date_order: Literal["month-first", "day-first"] | None = None


class YearlySource(Source):
    year_column: v.Text | None = None
    exclude: v.Years = ()
    ended: v.SeasonValue | None = None  # its last year: no later row is asked for


class SeriesSpec(YearlySource):
    """One column of values by year."""

    column: v.Text
    unit: v.AnyUnit
    cv_column: v.Text | None = None
    cv_unit: Literal["fraction", "percent"] | None = None  # of that column
    se_column: v.Text | None = None  # in the series' unit
    variance_column: v.Text | None = None
    log_sd_column: v.Text | None = None
    cv: v.Cv | None = None
    sum_over: v.Text | None = None
    sum_rows: bool = False  # add every row of a year, as in an export of single records
    absent_years: Literal["missing", "zero"] = "missing"
    closed: Literal["zero", "missing"] | None = None  # what Closed and NE mean
    prefer: dict[str, v.Text] = Field({}, max_length=1)

    @property
    def spreads(self) -> dict[str, str]:
        """The column that gives the uncertainty, by its key."""
        keys = ("cv_column", "se_column", "variance_column", "log_sd_column")
        return {key: name for key in keys if (name := getattr(self, key))}

    @property
    def number_columns(self) -> list[str]:
        return [self.column, *self.spreads.values()]

    @model_validator(mode="after")
    def _check_spread(self) -> Self:
        if len(self.spreads) > 1:
            raise ValueError(f"give one of {' and '.join(self.spreads)}. Remove the other.")
        return self


class WeightSeries(SeriesSpec):
    unit: v.WeightUnit


class LengthsSpec(YearlySource):
    """Length compositions by year."""

    sample_size_column: v.Text | None = None
    sample_size: v.Positive | None = None
    length_column: v.Text | None = None  # of a file with a row for each size
    count_column: v.Text | None = None


class GridSpec(YearlySource):
    """A row of numbers for each year, which holds until the next row."""


class Bycatch(WeightSeries):
    handling_mortality: v.Share
    mature_male_share: v.Share = 1.0
    less_retained: bool = False  # the column is all that was caught, and discards are the rest


class Catch(Block):
    holds: ClassVar = {"retained": Held(Role.CATCH), "bycatch": Held(Role.CATCH)}

    retained: WeightSeries | None = None
    bycatch: dict[str, Bycatch] = {}

    @model_validator(mode="after")
    def _check(self) -> Self:
        totals = [name for name, fishery in self.bycatch.items() if fishery.less_retained]
        if totals and not self.retained:
            raise ValueError(f"bycatch.{totals[0]}.less_retained needs catch.retained. Add it.")
        if len(totals) > 1:
            raise ValueError(
                f"bycatch.{totals[1]}.less_retained would take the retained catch off a second "
                f"time, after {totals[0]}. Keep it for the one that includes the retained crab."
            )
        return self


class AbcRule(Block):
    """The control rule of Tier 3, in one of a model's currencies."""

    currency: v.Text
    spawning_share: v.Probability = 0.35


class Abc(Block):
    buffer: v.Buffer = 0.0
    p_star: v.Probability | None = None
    extra_sigma: v.Cv = 0.0
    max_fraction: v.Share = 0.9  # of the OFL, in Tier 5
    rule: AbcRule | None = None  # the ABC is at most its catch


class RuleSpec(Block):
    """The constants of the control rule."""

    gamma: v.Rate = 1.0
    alpha: v.Buffer = 0.1
    beta: v.Buffer = 0.25
    control_rule: Literal["sloped", "flat"] = "sloped"

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.alpha > self.beta:
            raise ValueError("alpha is above beta, which would make F negative. Check both.")
        return self


RecordedWeight = Literal["msst", "mmb", "tac", "ghl", "ofl", "abc", "bmsy", "projected_mmb"]
RECORDED_WEIGHTS = get_args(RecordedWeight)


class PastSeason(Block):
    """What was set for a season, or for a range of them. A bare weight is in the history's unit."""

    msst: v.Recorded | None = None
    mmb: v.Recorded | None = None
    tac: v.Tac | None = None
    ghl: v.Tac | None = None  # a guideline harvest level, in place of a TAC
    ofl: v.Recorded | None = None
    abc: v.Recorded | None = None
    ofl_covers: Literal["total", "retained"] = "total"
    tier: Annotated[int, v.WHOLE, Field(ge=1, le=5)] | None = None
    level: Literal["a", "b", "c"] | None = None
    bmsy: v.Recorded | None = None
    projected_mmb: v.Recorded | None = None  # which set F_OFL; `mmb` is the later estimate
    f_ofl: v.NotNegative | None = None
    years: v.Years | None = None
    natural_mortality: v.Rate | None = None
    buffer: v.Buffer | None = None
    note: v.Text | None = None
    # What `advance` leaves for the next season to check, by dotted key.
    typed: dict[str, v.Text] = {}  # the values that were typed for this season alone
    awaited: dict[str, v.Years] = {}  # the rows that were still missing


def seasons_named(key: str) -> tuple[int, ...]:
    """Of a key of the history. 1999-2000 is one season, as it is wherever one is asked for."""
    with suppress(ValueError):
        return (parse_season(key).year,)
    return parse_years(key)


class History(Block):
    unit: v.WeightUnit | None = None
    seasons: dict[str, PastSeason] = {}
    series: dict[RecordedWeight, WeightSeries] = {}  # the same weights, from the columns of a file
    show: Annotated[int, v.WHOLE, Field(ge=1)] | None = None  # seasons, up to the spec's own

    @model_validator(mode="after")
    def _check(self) -> Self:
        # A season may have a row of its own within a range, as for that year's TAC.
        named = Counter((year, len(seasons_named(key)) > 1) for key, year, _ in self.entries)
        if twice := [year for (year, _), count in named.items() if count > 1]:
            raise ValueError(f"two keys of 'seasons' name the same season, {twice[0]}. Keep one.")
        for name, season in self.seasons.items():
            if not self.unit and any(
                isinstance(x, v.WrittenNumber) and not x.unit for _, x in season
            ):
                raise ValueError(f"{name} has a weight with no unit. Add 'unit' to the history.")
        if both := [year for year, past in self.by_year.items() if past.tac and past.ghl]:
            raise ValueError(f"{both[0]} has both 'tac' and 'ghl'. Keep one.")
        return self

    @property
    def entries(self) -> list[tuple[str, int, PastSeason]]:
        """Each key with each of its years. Ranges come first, so a season's own row goes over."""
        keys = sorted(self.seasons, key=lambda key: len(seasons_named(key)) == 1)
        return [(key, year, self.seasons[key]) for key in keys for year in seasons_named(key)]

    @property
    def by_year(self) -> dict[int, PastSeason]:
        found: dict[int, PastSeason] = {}
        for _, year, past in self.entries:
            given = {name: getattr(past, name) for name in past.model_fields_set}
            found[year] = found[year].model_copy(update=given) if year in found else past
        return found


class PublishedFigure(Block):
    """A figure that the stock's report prints, for `crabsafe verify`."""

    quantity: v.Text | None = None
    printed: Annotated[
        list[v.Printed],
        BeforeValidator(v.listed),
        Field(min_length=1),
        WithJsonSchema({"type": ["number", "string", "array"]}),
    ]
    label: v.Text | None = None
    scenario: v.Text | None = None
    set: dict[str, Any] = {}
    relative: bool = False  # the figure is a multiple of the value without `set`
    difference: v.Text | None = None
    expected: v.Printed | None = None  # the computed value that `difference` explains
    not_reproduced: v.Text | None = None  # why it can't be had from the stock's data

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.quantity or (self.not_reproduced and self.label)):
            raise ValueError("give a 'quantity'; or else a 'label', and 'not_reproduced'.")
        if self.difference and self.not_reproduced:
            one_of(self, "difference", "not_reproduced")
        return self


class AcceptedWarning(Block):
    """A warning that the author has looked at: for one place, some years, and what was found."""

    name: v.Text
    place: v.Text | None = None  # a dotted key, or a file's name
    years: v.Years = ()
    value: v.Text | None = None  # as --strict prints it
    reason: v.Text

    @model_validator(mode="after")
    def _check(self) -> Self:
        known(self.name, NAMES, "'name'")
        if not self.reason.strip(". "):
            raise ValueError("'reason' is empty. Say why the warning can stand.")
        if self.name == "surprising-value" and not self.value:
            raise ValueError("this needs the 'value' that is accepted. --strict prints the entry.")
        return self

    def is_about(self, caution: Caution) -> bool:
        same_place = (self.place or "") == caution.place
        return self.name == caution.name and same_place and self.value in (None, caution.value)

    def covered(self, cautions: Iterable[Caution]) -> list[Caution]:
        about = [each for each in cautions if self.is_about(each)]
        found = [each for each in about if set(each.years) <= set(self.years)]
        if not (self.years or self.value):
            # It may be from before such warnings had years. It was then written for the first.
            first = min((year for each in about for year in each.years), default=None)
            found += [each for each in about if each.once_undated and each.years == (first,)]
        return found


def with_reasons(cautions: Iterable[Caution], accepted: Sequence[AcceptedWarning]) -> list[Caution]:
    """Each warning, with the reason of the first entry that covers it."""
    cautions = list(cautions)
    reasons = {id(x): entry.reason for entry in reversed(accepted) for x in entry.covered(cautions)}
    return [each.changed(reason=reasons.get(id(each))) for each in cautions]


class StockSpec(Block):
    """The keys of every stock, whatever its method."""

    format: Annotated[Literal[1], v.WHOLE]
    name: v.Text
    species: v.Text | None = None
    description: v.Text | None = None
    season: v.SeasonValue
    tier: Annotated[int, v.WHOLE]
    method: str
    natural_mortality: v.Rate | None = None
    catch: Catch = Field(default_factory=Catch.model_construct)
    confidential: v.Years = ()
    preliminary: v.Years = ()  # seasons whose catch is not yet complete
    abc: Abc | None = None
    history: History = Field(default_factory=History.model_construct)
    notes: v.Names = []
    accepted_warnings: list[AcceptedWarning] = []
    rebuilding: v.Text | None = None
    published: list[PublishedFigure] = []
    scenarios: dict[str, dict[str, Any] | None] = {}
