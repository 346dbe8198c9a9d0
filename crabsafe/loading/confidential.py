"""Which seasons are confidential: those that the spec lists, and those that any file marks.

It is settled here for every command, before any result is made. The records of `prepare` then
add the rows that rest on too few vessels.
"""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from typing import Any

from crabsafe.cautions import Caution
from crabsafe.errors import InputError, MissingColumn
from crabsafe.inputs.files import FEW_VESSELS, Files, exists
from crabsafe.inputs.spec.scenarios import lookup
from crabsafe.inputs.spec.schema.base import Block, YearlySource
from crabsafe.inputs.spec.schema.values import Years
from crabsafe.inputs.spec.validation import Origin, validate
from crabsafe.inputs.tables.table import YEAR_NAMES, Wanted, read_table

# These name raw records, which are large and are read by their own step; or other scenarios' files.
_NOT_BY_SEASON = ("prepare", "observer", "cpue", "gmacs", "scenarios", "parts")


class _Listed(Block):
    confidential: Years = ()


def settle(
    files: Files, settings: Mapping[str, Any], origin: Origin, read_next: Collection[str] = ()
) -> None:
    """Fill in `files.confidential`. read_next: files whose marks are taken as they are read."""
    listed = {key: x for key, x in settings.items() if key == "confidential" and x}
    files.confidential |= set(validate(_Listed, listed, origin, "").confidential)
    stock = {key: block for key, block in settings.items() if key not in _NOT_BY_SEASON}
    named = _sources([stock, lookup(settings, "prepare.write")])
    for source in {(each.file, each.sheet): each for each in named}.values():
        folders = zip(files.folders, files.candidates(source.file), strict=True)
        holding = [folder for folder, path in folders if exists(path)]
        for folder in holding[source.file in read_next :]:
            _read_marks(files, Files([folder], crab_years=files.crab_years), source)


def _sources(node: Any) -> Iterator[YearlySource]:
    if isinstance(node, dict):
        if "file" in node:
            given = {key: x for key, x in node.items() if key in YearlySource.model_fields}
            with suppress(ValueError):  # the schema says what is wrong with it
                yield YearlySource.model_validate(given | {"where": {}})
        node = [block for key, block in node.items() if key != "area_swept"]
    for block in node if isinstance(node, list) else ():
        yield from _sources(block)


def _read_marks(files: Files, apart: Files, source: YearlySource) -> None:
    """apart: so that a file with no marks is no input of the result."""
    years = [source.year_column] if source.year_column else YEAR_NAMES
    wanted = {
        "year": Wanted(years, "year_column", required=False),
        "mark": Wanted([FEW_VESSELS], "file", only_checked=True),
    }
    try:
        read_table(apart, source, wanted)
    except MissingColumn:
        pass
    except InputError as error:
        finding = "this can't be read, so any confidential seasons that it marks are not withheld."
        where = str(apart.candidates(source.file)[0])
        files.warnings.append(
            Caution("unread-cells", finding, where=where, advice=error.problems[0])
        )
    files.confidential |= apart.confidential
    files.seen |= apart.seen
