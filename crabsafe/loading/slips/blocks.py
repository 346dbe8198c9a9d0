"""A model's blocks of years: those that hold none, that another hides, or that a scenario drops."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from crabsafe.cautions import Caution
from crabsafe.errors import SpecError
from crabsafe.inputs.spec.scenarios import as_text, flatten, lookup
from crabsafe.inputs.spec.schema.base import walk
from crabsafe.seasons import span


def unused_blocks(spec: Any) -> list[Caution]:
    years = set(range(spec.model.first_year.year, spec.season.year + 1))
    # Several parameters often share a block, and one warning will do for them.
    found: dict[str, Caution] = {}
    for key, block in walk(spec):
        changes = getattr(block, "changes", [])
        cautions = [
            *_idle(f"{key}.changes", changes, years),
            *_idle(f"{key}.later_matrices", getattr(block, "later_matrices", []), years),
            *(_hidden_values(key, block, years) if changes and hasattr(block, "blocks") else ()),
        ]
        for caution in cautions:
            found.setdefault(caution.message, caution)
    return list(found.values())


def _replaced(changes: Sequence[Any]) -> set[int]:
    """The years in which these put a value of their own in place of any before them."""
    return {y for x in changes if getattr(x, "effect", "value") == "value" for y in x.during}


def _idle(key: str, changes: Sequence[Any], years: set[int]) -> Iterator[Caution]:
    for i, change in enumerate(changes):
        own = years.intersection(change.during)
        if not own:
            problem = f"this block holds none of the model's years, {span(years)}"
        elif own <= _replaced(changes[i + 1 :]):
            problem = f"a later change covers all the years of this block, {span(own)}"
        else:
            continue
        finding = f"{problem}, so it has no effect."
        advice = "Correct its years, or remove it."
        yield Caution("unused-block", finding, f"{key}.{i}.during", advice=advice)


def _hidden_values(key: str, parameter: Any, years: set[int]) -> Iterator[Caution]:
    replaced = _replaced(parameter.changes)
    firsts = sorted({min(years), *parameter.blocks})
    for first, end in zip(firsts, [*firsts[1:], max(years) + 1], strict=True):
        own = years.intersection(range(first, end))
        if not own or not own <= replaced:
            continue
        if first in parameter.blocks:
            raise SpecError(
                f"{key}.blocks",
                f"the block from {first} has no effect, because this parameter's 'changes' replace "
                f"it in all of {span(own)}. Add it to the end of 'changes' instead, with 'during: "
                f"{first}-'.",
            )
        if not parameter.fixed:
            finding = (
                f"this is estimated, but its changes replace it in all of {span(own)}, so no data "
                "bear on it."
            )
            yield Caution("unused-block", finding, key, advice="Fix it, or correct their years.")


def dropped_changes(base: Mapping[str, Any], settings: Mapping[str, Any]) -> Iterator[Caution]:
    """A scenario's list replaces the stock's, which is seldom meant when it adds a block."""
    for key, old in flatten(base.get("model"), "model").items():
        new = lookup(settings, key) if key.endswith((".changes", ".blocks")) else None
        if not (new and old and new != old):
            continue
        kept = [_first_year(item) for item in _listed(new)]
        if dropped := [x for x in map(_first_year, _listed(old)) if x not in kept]:
            finding = (
                f"this list replaces the stock's own, so its block from {', '.join(dropped)} is "
                "gone."
            )
            advice = "To keep that one, repeat it here."
            yield Caution("replaced-block", finding, key, advice=advice)


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _first_year(block: Any) -> str:
    return as_text(block.get("during") if isinstance(block, dict) else block).lstrip("[")[:4]
