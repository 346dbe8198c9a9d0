"""Values that are typed into the spec for one season, and go on into the next unless retyped."""

import hashlib
from collections.abc import Iterator, Mapping
from typing import Any

from crabsafe.cautions import Caution
from crabsafe.inputs.spec.scenarios import as_text, lookup
from crabsafe.inputs.spec.schema.base import PastSeason, StockSpec

RISK_TABLE = "report.risk_table"
_OF_ONE_SEASON = ("survey.amount", "harvest_strategy.abc", "harvest_strategy.expected_bycatch")


def typed_inputs(settings: Mapping[str, Any]) -> dict[str, str]:
    """By key, as the history keeps them. The risk table is long, so a digest stands for it."""
    found = {key: lookup(settings, key) for key in _OF_ONE_SEASON}
    for name, given in (lookup(settings, "harvest_strategy.inputs") or {}).items():
        amount = given.get("amount") if isinstance(given, dict) else given
        found[f"harvest_strategy.inputs.{name}"] = amount
    if risks := lookup(settings, RISK_TABLE):
        text = as_text(risks, width=10**7).encode()
        found[RISK_TABLE] = f"digest {hashlib.sha256(text).hexdigest()[:8]}"
    return {key: str(value) for key, value in found.items() if value is not None}


def carried_over(spec: StockSpec, settings: Mapping[str, Any]) -> Iterator[Caution]:
    last = spec.season.year - 1
    before = spec.history.by_year.get(last, PastSeason()).typed
    for key, value in typed_inputs(settings).items():
        if before.get(key) == value:
            what = "the risk table is" if key == RISK_TABLE else f"{value} is"
            finding = f"{what} what was typed for last season, {spec.season.label(last)}."
            advice = f"Give that of {spec.season}."
            yield Caution("carried-over", finding, key, years=[spec.season.year], advice=advice)
