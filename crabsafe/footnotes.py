"""Accepted warnings as footnotes, for a reader who has neither the spec nor its files."""

from collections.abc import Iterable
from pathlib import PurePath

from crabsafe.cautions import Caution
from crabsafe.stock import AnyStock
from crabsafe.words import in_a_list, key_in_words

_MOST_SUBJECTS = 4


def footnotes(stock: AnyStock, accepted: Iterable[Caution]) -> list[str]:
    """What was found, and the author's reason. Those that differ only in place are one note."""
    subjects: dict[tuple[str, str | None], list[str]] = {}
    for caution in accepted:
        finding = caution.footnote or caution.finding
        if caution.part:
            subjects.setdefault((f"In {caution.part}: {finding}", caution.reason), [])
            continue
        subjects.setdefault((finding, caution.reason), []).extend(_subjects(stock, caution))
    notes = []
    for (finding, reason), named in subjects.items():
        named = list(dict.fromkeys(named))
        if len(named) > _MOST_SUBJECTS:
            named = [named[0], f"{len(named) - 1} other series"]
        # A finding that is a whole sentence, or starts with its subject, needs none before it.
        if named and not (finding[0].isupper() or finding.startswith(f"{named[0]} ")):
            finding = f"{in_a_list(named)}: {finding}"
        notes.append(f"{finding[0].upper()}{finding[1:]} {reason}")
    return notes


def _subjects(stock: AnyStock, caution: Caution) -> list[str]:
    """What it is about: its key, or else the series that are read from its file."""
    keys = [caution.key] if caution.key else _series_by_file(stock).get(caution.place, [])
    return [key_in_words(key, stock.spec.report.labels) for key in keys]


def _series_by_file(stock: AnyStock) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for key in stock.data:
        if not key.startswith("report."):
            found.setdefault(PurePath(stock.source(key)).name, []).append(key)
    return found
