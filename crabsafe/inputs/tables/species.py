"""The column that names the species, so that two are never pooled unseen."""

from collections.abc import Iterable

from crabsafe.errors import quote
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


def several_species(table: Columns, chosen_by: Iterable[str]) -> str | None:
    """What to tell the user, if the rows are of several. chosen_by: the roles that the spec set."""
    found = species_in(table)
    headers = (table.headers[role] for role in chosen_by if role in table)
    if len(found) < 2 or table.headers["species"] in headers:
        return None
    header = table.headers["species"]
    return (
        f"holds several species ({', '.join(quote(name, 30)[1:-1] for name in found[:5])}). Choose "
        f"with 'where: {{{header}: {found[0]}}}', or list there all that are meant"
    )


def warn_of_species(table: Columns) -> None:
    chosen = [role for role in table.cells if role.startswith("where.")]
    if problem := several_species(table, [*chosen, "part", "stratum"]):
        table.warn_of_file("several-species", f"this file {problem}. For now they are pooled.")
