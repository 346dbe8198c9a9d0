"""What a stock that came from a GMACS model must still be warned of."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from math import isclose
from typing import Any

from crabsafe.cautions import Caution
from crabsafe.inputs.numbers import parse_number
from crabsafe.inputs.spec.scenarios import lookup


def kept_warnings(cautions: Iterable[Caution]) -> list[dict[str, str]]:
    """A folder's warnings as its spec keeps them, with no path of the machine that imported it."""
    kept = []
    for caution in dict.fromkeys(cautions):
        where = caution.where
        text = caution.changed(where=where.changed(file=where.file_name)) if where.file else caution
        scope = {"of": caution.key} if caution.key else {}
        kept.append({"name": caution.name, **scope, "text": str(text)})
    return kept


def folder_warnings(spec: Any, place: Callable[[str], str]) -> Iterator[Caution]:
    for i, each in enumerate(spec.gmacs.warnings if spec.gmacs else ()):
        yield Caution(
            each.name,
            "the GMACS folder warned of this.",
            each.of or "gmacs.warnings",
            place(f"gmacs.warnings.{i}"),
            footnote=each.text,
            advice=f"Remove it once settled: {each.text}",
        )


def fallback_mortality(base: Mapping[str, Any], spec: Any) -> Iterator[Caution]:
    """A scenario without the model, whose M is still only the start of the model's estimate."""
    given = base.get("natural_mortality")
    if "model" not in base or spec.method == "average-catch" or not isinstance(given, dict):
        return
    if str(given.get("fixed")).lower() == "true":
        return
    for key, what in (
        ("prior.mean", "the mean of its prior"),
        ("prior.median", "the median of its prior"),
        ("start", "its start"),
    ):
        with suppress(ValueError):
            if isclose(parse_number(str(lookup(given, key))), spec.natural_mortality):
                finding = (
                    f"this scenario takes M = {spec.natural_mortality:.4g}, but the model "
                    f"estimates M, and that is only {what}."
                )
                advice = "Give its estimate here."
                yield Caution("fallback-mortality", finding, "natural_mortality", advice=advice)
                return
