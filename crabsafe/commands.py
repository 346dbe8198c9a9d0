"""What a command is declared with. Python and the command line both read these declarations.

Nothing heavy is imported here or at the top of a command's module, so that --help is quick.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, TypedDict

from crabsafe import limits
from crabsafe.output.formats import Format

if TYPE_CHECKING:
    from crabsafe.analyses.sources import StockLike
    from crabsafe.analyses.workspace import Listener

PathLike = str | Path


class Job(Enum):
    """The headings of `crabsafe --help`."""

    LIMITS = "Set the limits"
    STOCK = "Start and keep a stock"
    REVIEW = "Review an assessment"
    RECORDS = "Prepare data from raw records"
    MODEL = "Work with a model"
    GMACS = "Work with GMACS's files"


class Group(Enum):
    """The headings of a command's options. A Tier 5 author needs only the first."""

    ANY_STOCK = "Options"
    MODELS = "Options for models"
    GMACS = "Options for GMACS"


@dataclass(frozen=True)
class Option:
    """What a keyword's type and default leave unsaid."""

    metavar: str | None = None
    typed_as: Any = None  # on the command line, where Python takes more kinds
    within: tuple[float, float] | None = None  # whole numbers, if the first is
    also: tuple[str, ...] = ()  # other flags
    argument: bool = False  # given by its place, with no flag
    required: bool = False  # on the command line alone
    python_only: bool = False
    group: Group = Group.ANY_STOCK
    # Of one that many commands share. Any other has them in its function's signature and docstring.
    help: str = ""
    default: Any = None


class Keyword(NamedTuple):
    name: str
    kind: Any
    default: Any
    option: Option


class Command(NamedTuple):
    job: Job
    function: Callable[..., Any]
    keywords: Sequence[Keyword]
    prints: bool  # its result, unless that was written to a file
    idle: Sequence[str] = ()  # shared keywords that do nothing here: taken, and not shown in help


COMMANDS: dict[str, Command] = {}  # which `@command` fills

_TEXT = str | None
_PATH = Path | None
_TEXTS = list[str] | None
_STOCK = (
    "A spec, its folder, a GMACS folder, or a name from 'crabsafe list'. Add :NAME for one of its "
    "scenarios. Default: the one in this folder."
)

# Kinds of keyword that a function explains for itself.
File = Annotated[PathLike | None, Option("FILE", _PATH)]
Folder = Annotated[PathLike | None, Option("DIR", _PATH)]
Name = Annotated[str | None, Option("NAME")]
Other = Annotated["StockLike | None", Option("STOCK", _TEXT)]
Draws = Annotated[int, Option("N", within=(2, limits.DRAWS))]
Replicates = Annotated[int | None, Option("N", within=(1, limits.REPLICATES))]

# Keywords that mean the same in every command.
Stock = Annotated["StockLike | None", Option("STOCK", _TEXT, argument=True, help=_STOCK)]
Stocks = Annotated[
    "StockLike | Sequence[StockLike] | None", Option("STOCK", _TEXTS, argument=True, help=_STOCK)
]
Explain = Annotated[bool, Option(help="Show the working.")]
Scenario = Annotated[str | None, Option("NAME", help="Use this scenario of the spec.")]
AllScenarios = Annotated[bool, Option(help="Use every scenario.")]
_SET = "Override a dotted key of the spec; null removes it. Repeatable."
Set = Annotated[Mapping[str, object] | Sequence[str] | None, Option("KEY=VALUE", _TEXTS, help=_SET)]
Overrides = Annotated[
    Mapping[str, object] | Sequence[str] | None, Option(python_only=True, help="The same as `set`.")
]
_DATA = "Look here first for data files."
Data = Annotated[PathLike | Mapping[str, object] | None, Option("DIR", _PATH, help=_DATA)]
_UNIT = "The true unit of a GMACS folder's weights."
WeightUnit = Annotated[str | None, Option("UNIT", group=Group.GMACS, help=_UNIT)]
_VERSION = "Take the arithmetic of this version of GMACS."
GmacsVersion = Annotated[str | None, Option("VERSION", group=Group.GMACS, help=_VERSION)]
_FORM = (
    "table, json, jsonl (a line for each result), csv, xlsx, markdown or latex. Default: what the "
    "suffix of the output's file says, or else table."
)
Form = Annotated[str | None, Option("FORMAT", Format | None, help=_FORM)]
_PLOT = "Save the figures: in one .png, .svg or .pdf file, or in a folder."
Plot = Annotated[PathLike | None, Option("FILE", _PATH, help=_PLOT)]
_SEED = "Seed of all random draws."
Seed = Annotated[int, Option("N", within=(0, 2**32 - 1), help=_SEED, default=limits.DEFAULT_SEED)]
_JOBS = "Cores to use, which never changes a result. Default: all."
Jobs = Annotated[int | None, Option("N", within=(1, 256), group=Group.MODELS, help=_JOBS)]
_FIT = "Reuse this saved fit if it is still current."
Fit = Annotated[PathLike | None, Option("FILE", _PATH, group=Group.MODELS, help=_FIT)]
_AT = "Take the parameters of this GMACS .par or .pin file, or 'start', with no fit."
At = Annotated[PathLike | None, Option("FILE", _PATH, group=Group.GMACS, help=_AT)]
_STARTS = "Starting points to fit from. Default: the spec's."
_SEARCH = "Move between optima, for the best. It takes minutes."
_CLUSTER = "Refit on this Dask scheduler's workers."
_STRICT = "Fail, with exit code 1, on any warning that is not accepted."
_LISTENER = "Is told of notes, warnings and progress, as they come."
OF_GMACS_FOLDERS = ("weight_unit", "gmacs_version")


class Warns(TypedDict, total=False):
    strict: Annotated[bool, Option(help=_STRICT, default=False)]
    quiet: Annotated[
        bool, Option(also=("-q",), help="No warnings or progress bars.", default=False)
    ]
    listener: Annotated["Listener | None", Option(python_only=True, help=_LISTENER)]


class Reads(Warns, total=False):
    scenario: Scenario
    set: Set
    overrides: Overrides
    data: Data
    weight_unit: WeightUnit
    gmacs_version: GmacsVersion


class Shows(Warns, total=False):
    format: Form
    output: Annotated[PathLike | None, Option("FILE", _PATH, help="Write here, not to stdout.")]


class Tabulates(Reads, Shows, total=False):
    """Of a command that fits nothing."""


class Unseeded(Reads, total=False):
    jobs: Jobs
    starts: Annotated[
        int | None, Option("N", within=(1, limits.REPLICATES), group=Group.MODELS, help=_STARTS)
    ]
    search: Annotated[bool, Option(group=Group.MODELS, help=_SEARCH, default=False)]
    fit: Fit
    at: At
    cluster: Annotated[str | None, Option("ADDRESS", group=Group.MODELS, help=_CLUSTER)]


class Fits(Unseeded, total=False):
    seed: Seed


class Reports(Shows, Fits, total=False):
    """Of a command that may fit a model, and shows what it finds."""


class Plots(Reports, total=False):
    plot: Plot
