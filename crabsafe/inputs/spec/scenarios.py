"""Scenarios and overrides: changes that are merged over a spec's plain data."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from crabsafe import limits
from crabsafe.errors import InputError, quote
from crabsafe.inputs.spec.document import parse_yaml
from crabsafe.seasons import parse_years, span

BASE = "base"
_OVERRIDES_FROM: dict[tuple[str, ...], int] = {
    ("evaluation", "truths"): 3,
    ("evaluation", "strategies"): 4,
}


def merge(base: Any, changes: Any, path: tuple[str, ...] = ()) -> Any:
    """`changes` over `base`. Mappings merge, null removes a key, and all else is replaced."""
    if not isinstance(changes, dict):
        return changes
    if isinstance(base, list) and changes and all(map(str.isdecimal, changes)):
        items = merge({str(i): item for i, item in enumerate(base)}, changes)
        return list(items.values())
    merged = dict(base) if isinstance(base, dict) else {}
    for key, value in changes.items():
        if value is None and not _holds_overrides(path):
            merged.pop(key, None)
        else:
            merged[key] = merge(merged.get(key), value, (*path, key))
    return merged


def _holds_overrides(path: tuple[str, ...]) -> bool:
    """A null in such a block is itself a change, which is to be made later."""
    depth = _OVERRIDES_FROM.get(path[:2])
    return depth is not None and len(path) >= depth


def with_scenario(base: dict[str, Any], scenario: dict[str, Any]) -> dict[str, Any]:
    """A scenario adds to the stock's confidential seasons and accepted warnings, and drops none."""
    merged = merge(base, scenario)
    if "model" in base and "model" not in merged and "reference_points" not in scenario:
        merged.pop("reference_points", None)  # they are those of the model that it does without
    if "confidential" in scenario and base.get("confidential"):
        merged["confidential"] = _joined_years(base["confidential"], scenario["confidential"])
    own, more = base.get("accepted_warnings"), scenario.get("accepted_warnings")
    if isinstance(own, list) and isinstance(more, list):
        merged["accepted_warnings"] = more + own  # so that each of its own keeps its line
    return merged


def with_confidential(settings: dict[str, Any], more: Any) -> dict[str, Any]:
    """With these seasons confidential too. A list that has them all stays as it is written."""
    own = settings.get("confidential")
    if not more or _joined_years(own, more) == _joined_years(own):
        return settings
    return settings | {"confidential": _joined_years(own, more)}


def _joined_years(*settings: Any) -> Any:
    """One setting with the years of all of these."""
    texts = [text for each in settings if (text := as_text(each or "", width=10**6).strip("[]"))]
    with suppress(ValueError):  # the schema says what is wrong with them
        return span({year for text in texts for year in parse_years(text)})
    return texts


def override(data: Any, key: str, value: Any) -> Any:
    """The data with one dotted key set, or removed if `value` is None."""
    names = key.split(".")
    if not all(names) or len(names) > limits.YAML_DEPTH:
        raise InputError(f"--set {quote(key)} is not a key. Write it as in abc.buffer=0.1.")
    if value is None and lookup(data, key) is None:
        raise InputError(f"--set {key}: the spec has no such key to remove. Check its spelling.")
    for name in reversed(names):
        value = {name: value}
    return merge(data, value)


def lookup(data: Any, key: str) -> Any:
    for name in key.split("."):
        if isinstance(data, list):
            data = {str(i): item for i, item in enumerate(data)}
        data = data.get(name) if isinstance(data, dict) else None
    return data


def parse_overrides(settings: Iterable[str]) -> dict[str, Any]:
    """Read `dotted.key=value` settings, whose values are YAML."""
    overrides = {}
    for setting in settings:
        key, equals, text = setting.partition("=")
        if not equals or not text.strip():
            raise InputError(
                f"--set {quote(setting)} has no value. Write KEY=VALUE, as in abc.buffer=0.1, "
                "or KEY=null to remove a key."
            )
        overrides[key.strip()] = parse_yaml(text, f"--set {key}").data
    return overrides


def flatten(data: Any, prefix: str = "") -> dict[str, Any]:
    """Nested mappings as one mapping with dotted keys."""
    if not isinstance(data, Mapping) or not data:
        return {prefix: data}
    return {
        key: value
        for name, child in data.items()
        for key, value in flatten(child, f"{prefix}.{name}" if prefix else name).items()
    }


def as_text(value: Any, absent: str = "null", width: int = 1000) -> str:
    """A setting on one line, as a spec would give it."""
    if isinstance(value, dict):
        text = "{" + ", ".join(f"{key}: {as_text(item)}" for key, item in value.items()) + "}"
    elif isinstance(value, list):
        text = f"[{', '.join(map(as_text, value))}]"
    else:
        text = absent if value is None else str(value)
    return text if len(text) <= width else f"{text[:width]}..."


def holder(data: Any, key: str) -> tuple[Any, Any]:
    """What holds a dotted key, and its name or position there. KeyError if nothing does."""
    try:
        for part in key.split("."):
            parent, name = data, int(part) if isinstance(data, list) else part
            data = parent[name]
    except (IndexError, TypeError, ValueError):
        raise KeyError(key) from None
    return parent, name
