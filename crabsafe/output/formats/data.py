"""JSON and CSV, for programs. Numbers are unrounded."""

import csv
import io
import json
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass
from math import isfinite
from typing import TYPE_CHECKING, Any

from crabsafe.assessment import CONF, Value
from crabsafe.cautions import Caution, unaccepted
from crabsafe.output.blocks import Record, printable
from crabsafe.units import Weight

if TYPE_CHECKING:
    import pandas


def plain(value: Any) -> Any:
    """Data that JSON can hold. A weight becomes {lb, t}, and a withheld value null."""
    if value is CONF or (isinstance(value, float) and not isfinite(value)):
        return None
    if isinstance(value, Weight):
        return {"lb": value.lb, "t": value.t}
    if callable(value):  # a value that is not worked out until it is needed
        return plain(value())
    if is_dataclass(value):
        return {name: plain(item) for name, item in as_record(value).items()}
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return plain(value.tolist()) if hasattr(value, "tolist") else value


def as_record(item: Any) -> Record:
    return {field.name: getattr(item, field.name) for field in fields(item)}


def warning_keys(cautions: Iterable[Caution]) -> Record:
    """The warnings that stand, as sentences; and all of them, by name."""
    cautions = list(dict.fromkeys(cautions))
    named = [
        {
            "name": each.name,
            "place": each.place or None,
            "file": each.file,
            "line": each.line,
            "years": each.years,
            "value": each.value,
            "text": each,
            "accepted": each.reason,
        }
        for each in cautions
    ]
    return {"warnings": unaccepted(cautions), "named_warnings": named}


def to_json(value: Any) -> str:
    return json.dumps(plain(value), indent=2, allow_nan=False) + "\n"


def to_json_lines(value: Any) -> str:
    """A line for each result, so that one has the same shape as several."""
    results = value if isinstance(value, list) else [value]
    return "".join(json.dumps(plain(each), allow_nan=False) + "\n" for each in results)


def weights(**named: Value) -> Record:
    """Two columns for each weight, whether or not it has a value."""
    return {
        f"{name}_{unit}": getattr(Weight(value), unit) if isinstance(value, float) else None
        for name, value in named.items()
        for unit in ("lb", "t")
    }


def to_csv(records: Iterable[Record]) -> str:
    records = list(records)
    columns = list(dict.fromkeys(name for record in records for name in record))
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(_cell, columns))
    writer.writerows([_cell(record.get(name)) for name in columns] for record in records)
    return stream.getvalue()


def to_frame(records: Iterable[Record]) -> "pandas.DataFrame":
    """The rows and columns of the CSV. A value that is missing or withheld is NaN or None."""
    import pandas

    return pandas.DataFrame(
        [
            {name: plain(float(x) if isinstance(x, float) else x) for name, x in record.items()}
            for record in records
        ]
    )


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        text = printable(value)
        # A spreadsheet would run this as a formula.
        return f"'{text}" if text.lstrip().startswith(tuple("=+-@")) else text
    value = plain(float(value) if isinstance(value, float) else value)
    return str(value).lower() if isinstance(value, bool) else value
