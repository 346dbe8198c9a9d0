"""The one check of confidentiality, over all the results that a command writes."""

from collections.abc import Callable, Iterator, Sequence

from crabsafe.assessment import Assessment
from crabsafe.rules.confidentiality import Withholding, exposed, withholding
from crabsafe.series import Cell, Series
from crabsafe.stock import AnyStock


def _catches(result: Assessment) -> set[Cell]:
    return {
        cell
        for stock in (result.stock, *result.stock.parts.values())
        for key, data in stock.data.items()
        if isinstance(data, Series) and not key.startswith("survey.")
        for cell in data.values.items()
        if cell[1]
    }


def same_stock(results: Sequence[Assessment]) -> Iterator[list[int]]:
    """Positions of results that share catches, whatever their specs are called."""
    groups: list[tuple[set[Cell], list[int]]] = []
    for i, result in enumerate(results):
        cells, members = _catches(result), [i]
        for group in [group for group in groups if group[0] & cells]:
            groups.remove(group)
            cells, members = cells | group[0], group[1] + members
        groups.append((cells, members))
    return (members for _, members in groups)


def _confidential(results: Sequence[Assessment]) -> set[int]:
    return {year for result in results for year in result.stock.spec.confidential}


def protected(
    results: Sequence[Assessment], assess: Callable[[AnyStock, Withholding], Assessment]
) -> list[Assessment]:
    """The results, each withholding what would give a catch away when they are read together."""
    safe = list(results)
    for members in same_stock(results) if _confidential(results) else ():
        group = [results[i] for i in members]
        if len(group) > 1 and (confidential := _confidential(group)):
            together = withholding([s for r in group for s in r.statements], confidential)
            for i in members:
                safe[i] = assess(results[i].stock, together)
    return safe


class Ledger:
    """What one output has given so far, for a command that adds runs one at a time."""

    def __init__(self, *results: Assessment) -> None:
        self.confidential = _confidential(results)
        self.hidden = {year for result in results for year in result.hidden_years}
        self.statements = [s for result in results for s in result.statements if s.essential]

    def admits(self, result: Assessment) -> bool:
        """Whether this result's limits can be printed too. If they can, they count from now on."""
        more = self.statements + [s for s in result.statements if s.essential]
        confidential = self.confidential | _confidential([result])
        hidden = self.hidden | confidential
        if exposed(more, confidential, hidden) > exposed(self.statements, confidential, hidden):
            return False
        self.statements = more
        return True
