"""The blocks that every spec shares."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema, model_validator

from crabsafe.cautions import Caution
from crabsafe.errors import quote, suggest
from crabsafe.inputs.spec.schema import values as v
from crabsafe.seasons import parse_season, parse_years
from crabsafe.series import Role
from crabsafe.warning_kinds import KINDS

_HOLD_NO_BLOCKS = (type(None), str, int, float, tuple)


class Held(NamedTuple):
    """What the file that a field names holds."""

    role: Role = Role.OTHER
    cvs: bool = False  # a column called cv is its own, with no need to name it
    signed: bool = False  # its values may be negative


class Block(BaseModel):
    # The docstring under each field is its description in the JSON Schema, and in the manual.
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
            if not isinstance(child, _HOLD_NO_BLOCKS):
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
    """Keep the rows with this value, or any of a list. `21-45` is a range. A plain value or list in
    place of the block means the same."""
    other_than: v.Names = Field([], alias="not")
    """Keep the rows with none of these values."""
    min: v.Bound | None = None
    """Keep the rows with at least this value. A blank cell does not match. Unit: that of the
    column."""
    max: v.Bound | None = None
    """Keep the rows with at most this value. A blank cell does not match. Unit: that of the
    column."""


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
    """The path of a CSV or text file, a workbook or an ADMB report, from the spec's folder."""
    sheet: v.Text | None = None
    """The worksheet. It is needed only if several have the columns that are named."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark, `point` or `comma`. It is needed only if the file leaves it in doubt."""
    where: Where = {}
    """The rows to keep, by column, as in `{sex: male, gear: {not: POT}, length: {min: 107}}`."""
    season_starts: v.DayValue | None = None
    """Where rows have dates in place of a year: the day on which a season starts, as in `1
    August`."""
    date_order: Literal["month-first", "day-first"] | None = None
    """How to read a date such as 1/2/2022: `month-first` or `day-first`."""


class YearlySource(Source):
    year_column: v.Text | None = None
    """The column of years. Default: the one called season, year or the like."""
    exclude: v.Years = ()
    """Years to treat as missing."""
    ended: v.SeasonValue | None = None
    """The last year of a series that has stopped. No later row is asked for."""


class SeriesSpec(YearlySource):
    """One column of values by year."""

    column: v.Text
    """The header of the column of values."""
    unit: v.AnyUnit
    """The unit of the values: a weight, such as `t` or `million lb`; `crab`, `thousand crab` or
    `million crab`; or `index`."""
    cv_column: v.Text | None = None
    """The column of CVs. For a survey or a model's data, one called `cv`, `COLUMN_cv` or
    `cv_COLUMN` is found by itself."""
    cv_unit: Literal["fraction", "percent"] | None = None
    """Whether the CVs are each a `fraction` or a `percent`, where the header and the values leave
    it in doubt."""
    se_column: v.Text | None = None
    """The column of standard errors, in the series' unit. It replaces `cv_column`."""
    variance_column: v.Text | None = None
    """The column of variances, in the square of the series' unit. It replaces `cv_column`."""
    log_sd_column: v.Text | None = None
    """The column of SDs of the logarithm. It replaces `cv_column`."""
    cv: v.Cv | None = None
    """One CV, for the years that have none. No unit."""
    sum_over: v.Text | None = None
    """Add up each year's rows, one for each value of this column, such as `area`. Their variances
    are added too. If one is missing, so is that year's sum."""
    sum_rows: bool = False
    """Add all the rows of each year, as in an export of single records."""
    absent_years: Literal["missing", "zero"] = "missing"
    """What it means when a year in the middle of the file has no row: `missing`; or `zero`, as in
    an export that lists only the years with some catch."""
    closed: Literal["zero", "missing"] | None = None
    """Whether a cell that says `Closed`, `FC` or `NE` counts as `zero`, or as `missing`."""
    prefer: dict[str, v.Text] = Field({}, max_length=1)
    """Where a year has several rows, take the one with this value in this column, as in
    `{accounting: state_areas}`."""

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
    """The unit of the values: `lb`, `thousand lb`, `million lb`, `kg`, `t` or `kt`."""


class LengthsSpec(YearlySource):
    """Length compositions by year."""

    sample_size_column: v.Text | None = None
    """The column of sample sizes. Default: the one called `sample_size` or `n`."""
    sample_size: v.Positive | None = None
    """One sample size for every year, in place of that column. Unit: crab."""
    length_column: v.Text | None = None
    """In a file with a row for each size: the column of sizes, in mm."""
    count_column: v.Text | None = None
    """In a file with a row for each size: the column of counts or shares."""


class GridSpec(YearlySource):
    """A row of numbers for each year, which holds until the next row."""


class Bycatch(WeightSeries):
    handling_mortality: v.Share
    """The share of this bycatch that dies. Unit: a share, from 0 to 1."""
    mature_male_share: v.Share = 1.0
    """The share of its weight that is mature males. Only Tier 4 uses it. Unit: a share, from 0 to
    1."""
    less_retained: bool = False
    """The column is a total catch, and the discards are that less the retained catch."""


class Catch(Block):
    holds: ClassVar = {"retained": Held(Role.CATCH), "bycatch": Held(Role.CATCH)}

    retained: WeightSeries | None = None
    """The retained catch, as a weight by season."""
    bycatch: dict[str, Bycatch] = {}
    """The discards or bycatch of each fishery, under a name of your own."""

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
    """`mmb`, or one of `reference_points.currencies`."""
    spawning_share: v.Probability = 0.35
    """The share of that currency's unfished biomass per recruit that the rule's F leaves. Unit: a
    share, from 0 to 1."""


class Abc(Block):
    buffer: v.Buffer = 0.0
    """The share that is taken off the OFL, or off the P* quantile. Unit: a share, from 0 to 1."""
    p_star: v.Probability | None = None
    """The accepted chance that the ABC is above the true OFL. One above 0.49 gets a warning. Unit:
    a share, from 0 to 1."""
    extra_sigma: v.Cv = 0.0
    """Further uncertainty in the OFL, as an SD of the logarithm. `average-catch` takes none. No
    unit."""
    max_fraction: v.Share = 0.9
    """In Tier 5, the maximum ABC as a share of the OFL. One above 0.9 gets a warning. Unit: a
    share, from 0 to 1."""
    rule: AbcRule | None = None
    """For a model: the ABC is at most the catch that the Tier 3 rule allows in this currency."""


class RuleSpec(Block):
    """The constants of the control rule."""

    gamma: v.Rate = 1.0
    """In Tier 4, F_MSY is this times M. No unit."""
    alpha: v.Buffer = 0.1
    """The MMB / B_MSY at which the rule's sloping line would reach an F of 0. No unit."""
    beta: v.Buffer = 0.25
    """The MMB / B_MSY at or below which the directed fishery is closed. No unit."""
    control_rule: Literal["sloped", "flat"] = "sloped"
    """`sloped` lowers F below B_MSY, as the plan does. `flat` takes F_MSY at every level."""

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
    """The minimum stock size threshold. Unit: its own, or the history's."""
    mmb: v.Recorded | None = None
    """MMB at mating, as it was estimated after the season. Unit: its own, or the history's."""
    tac: v.Tac | None = None
    """The State's total allowable catch, or `closed`. It counts as exact. Unit: its own, or the
    history's."""
    ghl: v.Tac | None = None
    """A guideline harvest level, in place of `tac`. Unit: its own, or the history's."""
    ofl: v.Recorded | None = None
    """The overfishing limit that was adopted. Unit: its own, or the history's."""
    abc: v.Recorded | None = None
    """The acceptable biological catch that was adopted. Unit: its own, or the history's."""
    ofl_covers: Literal["total", "retained"] = "total"
    """Whether that OFL was of the `total` catch, or only of the `retained` catch."""
    tier: Annotated[int, v.WHOLE, Field(ge=1, le=5)] | None = None
    """The tier of that assessment, 1 to 5. No unit."""
    level: Literal["a", "b", "c"] | None = None
    """The stock's level on the control rule: `a`, `b` or `c`."""
    bmsy: v.Recorded | None = None
    """B_MSY, or its proxy. Unit: its own, or the history's."""
    projected_mmb: v.Recorded | None = None
    """The MMB that set F_OFL. `mmb` is the later estimate. Unit: its own, or the history's."""
    f_ofl: v.NotNegative | None = None
    """The F that the control rule allowed. Unit: per year."""
    years: v.Years | None = None
    """The reference years of that OFL."""
    natural_mortality: v.Rate | None = None
    """The M of that assessment. Unit: per year."""
    buffer: v.Buffer | None = None
    """The ABC's buffer. Unit: a share, from 0 to 1."""
    note: v.Text | None = None
    """A footnote to that season's row."""
    typed: dict[str, v.Text] = {}
    """Written by `advance`: the values that were typed for this season alone, by dotted key."""
    awaited: dict[str, v.Years] = {}
    """Written by `advance`: the years whose rows were still missing, by dotted key."""


def seasons_named(key: str) -> tuple[int, ...]:
    """Of a key of the history. 1999-2000 is one season, as it is wherever one is asked for."""
    with suppress(ValueError):
        return (parse_season(key).year,)
    return parse_years(key)


class History(Block):
    unit: v.WeightUnit | None = None
    """The unit of the weights that have none of their own."""
    seasons: dict[str, PastSeason] = {}
    """What was set for each season. A range, as in `2024/25-2026/27`, is for limits that stand for
    several. A season in it may also have its own row, which goes over it."""
    series: dict[RecordedWeight, WeightSeries] = {}
    """The same weights from the columns of a file: any of `msst`, `mmb`, `tac`, `ghl`, `ofl`,
    `abc`, `bmsy` and `projected_mmb`."""
    show: Annotated[int, v.WHOLE, Field(ge=1)] | None = None
    """How many seasons the summary shows, up to the spec's own. Default: all that are recorded.
    Unit: seasons."""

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
    """The name of the result, such as `ofl` or `status.bmsy`."""
    printed: Annotated[
        list[v.Printed],
        BeforeValidator(v.listed),
        Field(min_length=1),
        WithJsonSchema({"type": ["number", "string", "array"]}),
    ]
    """The figure as the report prints it, or a list of it in several units. It is checked to that
    precision. A weight needs its unit."""
    label: v.Text | None = None
    """What to call it in the table."""
    scenario: v.Text | None = None
    """The scenario that gives it."""
    set: dict[str, Any] = {}
    """Keys to override, as `--set` does."""
    relative: bool = False
    """The figure is a multiple of the value without `set`."""
    difference: v.Text | None = None
    """Why the computed value differs from the printed one."""
    expected: v.Printed | None = None
    """The computed value that `difference` explains. The reason holds only while it is this. A
    weight needs its unit."""
    not_reproduced: v.Text | None = None
    """Why the stock's data can't give the figure. It is counted apart, and needs only a `label`."""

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
    """The warning's name, as it is printed in brackets."""
    place: v.Text | None = None
    """The dotted key, or the file's name, that it is about."""
    years: v.Years = ()
    """The years that it is about."""
    value: v.Text | None = None
    """The number that was doubted, or a digest of what was found, as `--strict` prints it."""
    reason: v.Text
    """Why the warning can stand. It is printed in a note."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        known(self.name, KINDS, "'name'")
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
    """The version of the spec's format, which is 1. No unit."""
    name: v.Text
    """The stock's name, which heads every output."""
    species: v.Text | None = None
    """Its scientific name, for the chapter."""
    description: v.Text | None = None
    """A sentence for the chapter, and for the table of scenarios."""
    season: v.SeasonValue
    """The season of the limits, as in `2025/26`. A plain year makes it a calendar-year fishery."""
    tier: Annotated[int, v.WHOLE]
    """The plan's tier. No unit."""
    method: str
    """How the OFL is set."""
    natural_mortality: v.Rate | None = None
    """M. The method `average-catch` only displays it. Unit: per year."""
    catch: Catch = Field(default_factory=Catch.model_construct)
    """The catches, which are held against each season's limits. A model fits only `model.data`."""
    confidential: v.Years = ()
    """Seasons whose catches are used, and withheld from every output."""
    preliminary: v.Years = ()
    """Seasons whose catch is not yet complete. It is shown, and overfishing is not judged."""
    abc: Abc | None = None
    """How the ABC follows from the OFL. Without this there is no ABC."""
    history: History = Field(default_factory=History.model_construct)
    """The limits of past seasons, and any that have been adopted for this or later ones."""
    notes: v.Names = []
    """Sentences for the summary."""
    accepted_warnings: list[AcceptedWarning] = []
    """Warnings that you have looked at and that can stand, each with its reason."""
    rebuilding: v.Text | None = None
    """Sentences for the chapter's section on rebuilding."""
    published: list[PublishedFigure] = []
    """The figures that the stock's report prints, for `crabsafe verify`."""
    scenarios: dict[str, dict[str, Any] | None] = {}
    """Named variants, each of which is merged over the spec. `null` removes a key."""
