"""Tables that a script holds, in place of some of a stock's files."""

import atexit
import tempfile
from collections.abc import Collection, Mapping
from pathlib import Path

from crabsafe.errors import InputError, quote, suggest


def as_folder(tables: Mapping[str, object], names: Collection[str]) -> Path:
    """A private folder of CSV files, so that they are read and checked as any others are.

    names: of the files that the spec reads. The folder lasts as long as the process, since a
    stock is read again for each scenario.
    """
    import pandas

    kept = tempfile.TemporaryDirectory(prefix="crabsafe-data-")
    atexit.register(kept.cleanup)
    folder = Path(kept.name).resolve()
    for name, table in tables.items():
        if name not in names:
            raise InputError(f"data: the spec reads no file {quote(name)}. {suggest(name, names)}")
        path = (folder / name.replace("\\", "/")).resolve()
        if path.suffix.lower() != ".csv" or not path.is_relative_to(folder):
            raise InputError(
                f"data: a table can stand only for a .csv file in the stock's folder, and "
                f"{quote(name)} is not one. Give that series another 'file', with set."
            )
        try:
            frame = pandas.DataFrame(table)
        except (ValueError, TypeError) as error:
            raise InputError(
                f"data: {quote(name)} is not a table ({error}). Give a DataFrame, or a dict of "
                "columns."
            ) from None
        path.parent.mkdir(parents=True, exist_ok=True)
        frame.to_csv(path, index=any(frame.index.names))
    return folder
