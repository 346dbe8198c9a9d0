"""The column that names the species, so that two are never pooled unseen."""

from collections.abc import Iterable

from crabsafe.errors import InputError, is_secret, quote
from crabsafe.inputs.numbers import gap_reason
from crabsafe.inputs.tables.columns import Columns, label

SPECIES_NAMES = (
    *("species", "species code", "spcode", "species name", "common name", "scientific name"),
    *("species id", "species common name", "agency species code", "race code", "sci name"),
    *("latin name", "taxon", "spp code", "spp", "sp", "spec code", "crab species"),
    *("species group name", "species group", "species group code"),
)


def species_in(table: Columns) -> list[str]:
    """A row for an empty haul has none."""
    names = map(label, set(table.cells.get("species", ())))
    return sorted({name for name in names if not gap_reason(name)})


def several_species(table: Columns, chosen_by: Iterable[str]) -> tuple[str, str] | None:
    """Their names and the advice, if there are several. chosen_by: the roles that the spec set."""
    found = species_in(table)
    headers = (table.headers[role] for role in chosen_by if role in table)
    if len(found) < 2 or table.headers["species"] in headers:
        return None
    shown = [quote(name, 30).strip("'") for name in sorted(found, key=is_secret)[:5]]
    where = f"'where: {{{table.headers['species']}: {shown[0]}}}'"
    names = ", ".join(shown)
    return names, f"Choose with {where}, or list there all that are meant."


def refuse_several_species(table: Columns, filtered: Iterable[str], or_else: str = "") -> None:
    """filtered: the columns under the spec's `where`."""
    if several := several_species(table, [f"where.{name}" for name in filtered]):
        names, advice = several
        raise InputError(f"{table.name} holds several species ({names}). {advice}{or_else}")


def warn_of_species(table: Columns) -> None:
    chosen = [role for role in table.cells if role.startswith("where.")]
    if several := several_species(table, [*chosen, "part", "stratum"]):
        names, advice = several
        finding = f"this file holds several species ({names}), which are pooled."
        table.warn_of_file("several-species", finding, advice=advice)
