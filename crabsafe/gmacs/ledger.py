"""What an import wrote, so that a later folder's data can be told from the author's changes."""

import json
from collections.abc import Iterator
from typing import Any

from crabsafe.gmacs.draft import Settings
from crabsafe.gmacs.folder import Folder
from crabsafe.inputs.spec.scenarios import lookup
from crabsafe.inputs.tables.ledger import Ledger, MadeTable, digest

LEDGER, SPEC = "gmacs_imported.csv", "stock.yaml"
PIN_ORDER = "gmacs_pin_order.csv"
_KEYS = {"tags.csv": (), "molt_increments.csv": (), "maturity.csv": ("year", "from_length")}
# The keys that hold data of a .dat, in groups of which a block has one form or another.
_OF_DATA = {
    "model.fleets": [("handling_mortality", "handling_mortality_by_year")],
    "model.data": [("timing", "timing_by_year"), ("effort", "effort_years")],
}
_SHARES = ("mortality_shares", "mortality_shares_by_year")


def made_tables(folder: Folder) -> dict[str, MadeTable]:
    return {
        name: MadeTable.of(text, _KEYS.get(name, ("year",)))
        for name, text in folder.tables.items()
        if name != PIN_ORDER
    }


def data_settings(settings: Settings) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Each block's dotted key, with a group of its keys that are data."""
    yield "model.seasons", _SHARES
    for parent, groups in _OF_DATA.items():
        for name in lookup(settings, parent) or ():
            yield from ((f"{parent}.{name}", keys) for keys in groups)


def settings_digest(block: Any, keys: tuple[str, ...]) -> str:
    values = {key: block[key] for key in keys if block.get(key) is not None}
    return digest({key: x if isinstance(x, str) else json.dumps(x) for key, x in values.items()})


def ledger_of(folder: Folder) -> Ledger:
    ledger = Ledger(LEDGER)
    for name, table in made_tables(folder).items():
        ledger.record(name, table)
    ledger.files[SPEC] = {
        f"{key}.{keys[0]}": settings_digest(lookup(folder.settings, key), keys)
        for key, keys in data_settings(folder.settings)
    }
    return ledger


def imported_tables(folder: Folder) -> dict[str, str]:
    """The files that go beside the spec."""
    return folder.tables | {LEDGER: ledger_of(folder).text()}
