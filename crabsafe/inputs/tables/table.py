"""The one table reader: finds the header and the data in a file as people save it."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from itertools import islice
from operator import itemgetter
from sys import intern
from typing import NamedTuple
from unicodedata import normalize

from crabsafe import limits
from crabsafe.cautions import Caution
from crabsafe.errors import InputError, MissingColumn, quote, suggest
from crabsafe.inputs.files import FEW_VESSELS, Files
from crabsafe.inputs.numbers import bare, tidy
from crabsafe.inputs.spec.schema.base import Source
from crabsafe.inputs.tables import admb, privacy
from crabsafe.inputs.tables.columns import Columns, is_season
from crabsafe.inputs.tables.dates import by_season
from crabsafe.inputs.tables.filters import where
from crabsafe.inputs.tables.grids import Split, grids
from crabsafe.inputs.tables.rows import data_rows, is_units_row
from crabsafe.seasons import parse_season

_HEADER_SEARCH_ROWS = 200
# The crab year, under each of its names.
_CRAB_YEAR = ("season", "crab year", "fishing season", "fishery season", "fishing year", "seasons")
YEAR_NAMES = (
    *("season", "year", "crab year", "fishing season", "fishery season", "fishing year"),
    *("survey year", "akfin survey year", "calendar year", "yr", "seasons", "years"),
)


class Wanted(NamedTuple):
    """A column to look for, under any of its names."""

    names: Sequence[str]
    key: str  # the spec key that names the column
    required: bool = True
    numeric: bool = False  # so its cells can show the file's decimal mark
    only_checked: bool = False  # no result rests on it, so of two such columns the first will do


@lru_cache(1024)
def simplify(name: str) -> str:
    """A header without case, spacing or punctuation."""
    return re.sub(r"[\W_]+", "", normalize("NFKC", name).casefold())


def read_table(
    files: Files,
    source: Source,
    wanted: Mapping[str, Wanted],
    also: Callable[[str], bool] = lambda header: False,
    private: bool = False,
    of_text: bool = False,
) -> Columns:
    """The wanted columns of the rows that pass the source's `where`. No other has any say.

    Other columns whose header passes `also` are numbers too, with the role `other.HEADER`.
    private: whether the rows are a fishery's raw records, so that no message may quote one.
    of_text: whether a row of data may hold no number.
    Whatever is wanted, the table's marks and its vessels are noted, as `privacy` says.
    """
    wanted = {**wanted, **{f"where.{name}": Wanted([name], "where") for name in source.where}}
    path, content = files.read(source.file, limits.DATA_FILE_BYTES)
    try:
        options = grids(path, content, source.sheet, files.warnings)
        grid, start, header = _find_header(options, wanted, private)
    except MissingColumn:
        if not admb.is_other_layout_of_re_dat(path.name, content):
            raise
        raise InputError(
            f"{path} is the input of the ADMB random-effects model, which is read only if it has "
            "one stratum. Name that model's rwout.rep in its place, or save the surveys as CSV."
        ) from None
    marks = [i for i, name in enumerate(header) if simplify(bare(name)) == simplify(FEW_VESSELS)]
    people = [i for i, name in enumerate(header) if privacy.names_people(name) and i not in marks]
    positions = _positions(grid, header, wanted, also, marks)
    if report := grid.report:
        rows = report.rows(positions.values())
        if report.strata(positions.values()) > 1:
            positions["matrix"] = header.index(admb.STRATUM)
        grid = grid._replace(rows=lambda: enumerate(rows))
    sample = [row for _, row in islice(grid.rows(), start + 1, start + _HEADER_SEARCH_ROWS)]
    shift = _has_row_names(header, sample)
    sample = [row[shift:] + [""] * len(header) for row in sample]
    if "year" in positions:
        positions["year"] = _year_position(files, grid, header, wanted["year"], sample)
    headers = {role: header[position] for role, position in positions.items()}
    if (
        sample
        and not of_text
        and is_units_row([sample[0][position] for position in positions.values()])
    ):
        start += 1
        for role, position in positions.items():
            if (unit := tidy(sample[0][position])) and not role.startswith(("other.", "where.")):
                headers[role] += f" {unit}"

    read = [position + shift for position in positions.values()]
    picked = list(dict.fromkeys([*positions.values(), *marks, *people]))
    pick = itemgetter(*(x + shift for x in picked), 0)  # the last only keeps its result a tuple
    cells: list[str] = []
    lines = []
    unquoted = bool(private or marks or people or files.confidential)
    names = [""] * shift + header
    for line, row in data_rows(grid, start, names, read, files.warnings, unquoted, of_text):
        cells.extend(
            map(intern, pick(row)) if private else pick(row)
        )  # raw records are many, and repeat
        lines.append(line)
    column = {position: cells[i :: len(picked) + 1] for i, position in enumerate(picked)}
    if not lines:
        raise InputError(f"{grid.name} has a header and no rows. Add the data.")
    numeric = {p for role, p in positions.items() if role not in wanted or wanted[role].numeric}
    for name in files.number_columns.get(source.file, ()):
        numeric.update(_matches(header, [name]))
    columns = Columns(
        name=grid.name,
        headers=headers,
        cells={role: column[position] for role, position in positions.items()},
        lines=lines,
        decimal=source.decimal,
        delimiter=grid.delimiter,
        row_word=grid.row_word,
        sample=[row[position] for row in sample for position in numeric],
        warnings=files.warnings,
        origins=files.origins.get(source.file, ()),
    )
    privacy.hide_names([column[position] for position in people], numbers_too=private)
    for position in marks:
        files.marked.add(source.file)
        files.confidential |= privacy.marked_seasons(columns, column[position], source)
    columns = where(columns, {f"where.{name}": kept for name, kept in source.where.items()})
    if source.season_starts and "year" in columns:
        columns = by_season(columns, source.season_starts, source.date_order)
    amounts = [role for role, position in positions.items() if position in numeric]
    privacy.hide_amounts(columns, amounts, files.confidential)
    return columns


def _positions(
    grid: Split,
    header: list[str],
    wanted: Mapping[str, Wanted],
    also: Callable[[str], bool],
    marks: list[int],
) -> dict[str, int]:
    positions = {
        role: position
        for role, column in wanted.items()
        if (position := _position(grid, header, column)) is not None
    }
    # A column that has one role for certain is not also guessed to have another.
    certain = {p for r, p in positions.items() if wanted[r].required and wanted[r].key != "where"}
    positions = {r: p for r, p in positions.items() if wanted[r].required or p not in certain}
    taken = {*positions.values(), *marks}
    for position, name in enumerate(header):
        if position in taken or not also(name):
            continue
        if positions.setdefault(f"other.{name}", position) != position:
            raise InputError(f"{grid.name} has two columns {quote(name)}. Rename or remove one.")
    return positions


def _year_position(
    files: Files, grid: Split, header: list[str], column: Wanted, sample: list[list[str]]
) -> int:
    """Of several columns that are named like a year: one that holds years, the crab year first."""
    names = sorted(column.names, key=lambda name: files.crab_years and name not in _CRAB_YEAR)
    named = list(dict.fromkeys(p for name in names for p in _matches(header, [name])[:1]))
    years = {
        position: [parse_season(bare(row[position])).year for row in rows]
        for position in named
        if (rows := [row for row in sample if is_season(row[position])])
    }
    chosen, *others = years or named
    if rivals := [quote(header[p]) for p in others if years and years[p] != years[chosen]]:
        finding = (
            f"{quote(header[chosen])} is taken as the year, and {' and '.join(rivals)} could be "
            "too."
        )
        advice = f"Name the right one with '{column.key}'."
        files.warnings.append(Caution("which-column", finding, where=grid.name, advice=advice))
    return chosen


def _matches(header: list[str], names: Sequence[str]) -> list[int]:
    for name in names:
        for spell in (str, lambda text: simplify(bare(text)), simplify):
            spelled = spell(name)
            if found := [i for i, cell in enumerate(header) if cell and spell(cell) == spelled]:
                return found
    return []


def _position(grid: Split, header: list[str], column: Wanted) -> int | None:
    found = _matches(header, column.names)
    if len(found) > 1 and not column.only_checked:
        raise InputError(
            f"{grid.name}: columns {found[0] + 1} and {found[1] + 1} are both called "
            f"{quote(header[found[0]])}. Rename or remove one."
        )
    return found[0] if found else None


def _find_header(
    options: list[Split], wanted: Mapping[str, Wanted], private: bool
) -> tuple[Split, int, list[str]]:
    """The first row that holds every required name; that row also settles the delimiter."""
    required = [column for column in wanted.values() if column.required]
    complete: list[tuple[Split, int, list[str]]] = []
    nearest: tuple[tuple[int, int], Split, list[str]] = ((0, 0), options[0], [])
    failure = None
    for grid in options:
        try:
            for index, (_, row) in enumerate(islice(grid.rows(), _HEADER_SEARCH_ROWS)):
                if len(row) > limits.COLUMNS:
                    raise InputError(
                        f"{grid.name} is over the limit of {limits.COLUMNS:,} columns. "
                        "Remove those that are not needed."
                    )
                header = [tidy(cell) for cell in row]
                hits = sum(bool(_matches(header, column.names)) for column in required)
                if hits == len(required):
                    complete.append((grid, index, header))
                    break
                score = (hits, 0 if grid.delimiter == " " else sum(map(bool, header)))
                if score > nearest[0]:
                    nearest = (score, grid, header)
        except InputError as error:
            failure = failure or error
        if complete and grid.delimiter:
            return complete[0]
    if len(complete) > 1:
        raise InputError(
            f"{' and '.join(grid.name for grid, _, _ in complete)} each have these columns. "
            "Choose one with 'sheet' in the spec."
        )
    if complete:
        return complete[0]
    (hits, _), grid, header = nearest
    if not header or (failure and not hits):
        raise failure or InputError(f"{grid.name} is empty. Add a header and the data.")
    header = [] if private and hits < 2 else header  # it may be a row of data
    raise MissingColumn(
        *(
            f"{grid.name} has no column {quote(column.names[0])}. "
            f"{suggest(column.names[0], filter(None, header)) + ' ' if header else ''}"
            f"Name it with '{column.key}'."
            for column in required
            if not _matches(header, column.names)
        )
    )


def _has_row_names(header: list[str], sample: list[list[str]]) -> bool:
    """R's write.table numbers the rows, and gives that column no header."""
    rows = [row for row in sample if len(row) > 1]
    return (
        bool(rows)
        and all(len(row) == len(header) + 1 and row[0].isdecimal() for row in rows)
        and len({row[0] for row in rows}) == len(rows)
        and len(rows[0][0]) < 4  # not a year that a stray comma has pushed out
        and any(row[-1].strip() for row in rows)
    )
