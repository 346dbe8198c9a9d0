"""GMACS's .par and .pin files, through the table that says which parameter is at each place."""

import hashlib
import re
from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from itertools import groupby
from math import exp, log
from pathlib import Path
from typing import NamedTuple

from crabsafe import limits
from crabsafe.cautions import Caution
from crabsafe.errors import InputError
from crabsafe.gmacs.draft import Draft, Settings, text
from crabsafe.gmacs.tokens import Tokens
from crabsafe.inputs.files import read_bytes
from crabsafe.inputs.numbers import parse_number
from crabsafe.inputs.spec.scenarios import holder
from crabsafe.series import Records

ORDER = (
    *("main", "main changes", "growth", "mortality", "selectivity"),
    *("mean F", "F", "female mean F", "female F"),
    *("recruitment", "sample size", "catchability", "added CV", "deviations"),
)
_COLUMNS = ("parameter", "element", "scale", "value")
UNUSED, DUMMY = "unused", "dummy"
_OUR_HEADER = "# Parameters for GMACS, from crabsafe. Name this file gmacs.pin."
_YEARLY_RECRUITS = "model.recruitment.deviations"
_ROUNDING = 1e-6  # how far past a bound a printed value may be


def pin_order(draft: Draft) -> Settings:
    rows: list[tuple[str, str, str, str]] = []
    for par in (par for kind in ORDER for par in draft.vectors[kind]):
        key, scale = draft.keys.get(par, UNUSED), "log" if par.logged else "natural"
        dummy = key == UNUSED and par.elements == [""]
        rows += (
            [(key, DUMMY, scale, "0")]
            if dummy
            else [
                (key, label, scale, text(float(par.admb_start))) for label in par.elements or [""]
            ]
        )
    return draft.table("gmacs_pin_order", _COLUMNS, rows)


def _rows(order: Records) -> Iterator[tuple[str, str, str, str]]:
    return zip(*(order.columns[key] for key in _COLUMNS), strict=True)


class Pin(NamedTuple):
    """A .par or .pin file."""

    values: list[float]
    order: Records  # the parameter at each place
    sha256: str
    stated_objective: float | None


def stated_objective(text: str) -> float | None:
    """That of the run which wrote a .par, from its header."""
    match = re.search(r"Objective function value = (-?\d+\.?\d*(?:e[-+]\d+)?)", text[:300])
    return float(match[1]) if match else None


def _vector(row: tuple[str, str, str, str]) -> tuple[str, bool]:
    """What the rows of one parameter share. Those that are unused differ only in having years."""
    key, element, _, _ = row
    return key, key == UNUSED and element.isdigit()


def with_years(order: Records, elements: Mapping[str, Sequence[str]]) -> Records:
    """The order for a model that has gained or lost years. elements: those it now has, by key."""
    rows: list[tuple[str, str, str, str]] = []
    runs = [list(run) for _, run in groupby(_rows(order), _vector)]
    for before, run in zip([[], *runs], runs, strict=False):
        key, element, scale, usual = run[0]
        # A model of one sex still has a place for each year's sex ratio, after the deviations.
        of_sex_ratio = (
            key == UNUSED and element.isdigit() and before and before[0][0] == _YEARLY_RECRUITS
        )
        now = elements.get(_YEARLY_RECRUITS if of_sex_ratio else key)
        yearly = element and now and all(now)
        rows += [(key, each, scale, usual) for each in now or ()] if yearly else run
    return Records(dict(zip(_COLUMNS, map(list, zip(*rows, strict=True)), strict=True)))


def _order_of(content: str, order: Records) -> Records:
    """That of a file. One of our own labels each value, and so may have years that were added."""
    lines = content.splitlines()
    elements: dict[str, list[str]] = {}
    for line in lines if _OUR_HEADER in lines[:1] else ():
        key, _, element = line.removeprefix("# ").partition(" ")
        if line.startswith("# ") and key != UNUSED:
            elements.setdefault(key, []).append(element)
    return with_years(order, elements)


def read_pin(path: Path, order: Records) -> Pin:
    """order: the spec's."""
    saved = read_bytes(path, limits.GMACS_FILE_BYTES)
    content = saved.decode("utf-8-sig", "replace")
    order = _order_of(content, order)
    tokens = Tokens(path, content)
    names = [f"{key} {element}".strip() for key, element, _, _ in _rows(order)]
    if len(tokens.words) != len(names):
        raise InputError(
            f"{tokens.path} holds {len(tokens.words):,} values, and this model has {len(names):,} "
            "parameters, counting the fixed. Give the .par or .pin of a run of this model."
        )
    return Pin(
        values=[tokens.number(f"the value of {name}") for name in names],
        order=order,
        sha256=hashlib.sha256(saved).hexdigest(),
        stated_objective=stated_objective(content),
    )


def stray_pin_warning(path: Path, error: InputError | None) -> Caution:
    """ADMB starts from a gmacs.pin whenever there is one, whatever gmacs.dat says."""
    if error:
        finding = "GMACS would read gmacs.pin, but it is not used here."
        return Caution("gmacs-pin", finding, where=path, advice=str(error))
    finding = "gmacs.pin replaces the .ctl's start values, and its fixed values too, as in GMACS."
    advice = "If that is not meant, remove it. --at overrides it."
    return Caution("gmacs-pin", finding, where=path, advice=advice)


def estimates_in(path: Path, order: Records) -> dict[tuple[str, str], float]:
    """Those of the gmacs.par beside a model, to hold a fit against."""
    try:
        pin = read_pin(path, order)
    except InputError:  # it is left from another model, and nothing rests on it
        return {}
    return by_parameter(pin.values, pin.order)


def by_parameter(values: Sequence[float], order: Records) -> dict[tuple[str, str], float]:
    """On their natural scale, by key and element."""
    return {
        (key, element): exp(min(value, 100)) if scale == "log" else value
        for (key, element, scale, _), value in zip(_rows(order), values, strict=True)
        if key != UNUSED
    }


def with_dummies(listed: list[float], order: Records) -> list[float] | None:
    """Values as a .par has them, from a list that may leave out the dummies of empty vectors."""
    elements = order.columns["element"]
    if len(listed) == len(elements):
        return listed
    if len(listed) + elements.count(DUMMY) != len(elements):
        return None
    values = iter(listed)
    return [0.0 if element == DUMMY else next(values) for element in elements]


def with_pin(settings: Settings, order: Records, values: Sequence[float], source: str) -> Settings:
    """The settings with these values as their starts, and as the values of what is fixed."""
    settings = deepcopy(settings)
    for (key, element), value in by_parameter(values, order).items():
        try:
            parent, name = holder(settings, key)
        except KeyError:
            raise _changed(key) from None
        node = parent[name]
        if isinstance(node, dict):
            low, high = (
                parse_number(node.get(end, usual))
                for end, usual in (("min", "-1e15"), ("max", "1e15"))
            )
            if not low - _ROUNDING * (1 + abs(low)) <= value <= high + _ROUNDING * (1 + abs(high)):
                raise InputError(
                    f"{source} gives {key} {element} the value {value:g}, outside its bounds, "
                    f"{low:g} to {high:g}. Widen them, or correct it."
                )
            value = min(max(value, low), high)
        elif element:
            node = parent[name] = {"start": node, "fixed": "true"}
        if element:
            node.setdefault("start_by_year", {})[element] = text(value)
        elif isinstance(node, dict):
            node["start"] = text(value)
        else:
            parent[name] = text(value)
    return settings


def _changed(key: str) -> InputError:
    return InputError(
        f"gmacs.pin_order names {key}, which the spec no longer has, so GMACS's parameters are "
        "not this model's. Use 'crabsafe fit --save' and --fit instead."
    )


def pin_text(
    order: Records, values: Mapping[str, Mapping[str, float]], objective: float | None = None
) -> str:
    """values: by key and element."""
    order = with_years(order, {key: list(elements) for key, elements in values.items()})
    lines = [_OUR_HEADER]
    lines += [] if objective is None else [f"# Objective function value = {objective:.6f}"]
    placed = {(key, element) for key, element, _, _ in _rows(order)}
    for key, element, scale, usual in _rows(order):
        if key != UNUSED and (
            key not in values
            or {(key, each) for each in values[key]} - placed
            or element not in values[key]
        ):
            raise _changed(f"{key} {element}".strip())
        value = float(usual) if key == UNUSED else values[key][element]
        lines += [
            f"# {key} {element}".strip(),
            repr(log(max(value, 1e-30)) if scale == "log" else value),
        ]
    return "\n".join(lines) + "\n"
