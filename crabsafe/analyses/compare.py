"""Why the OFL moved: a bridge that applies the changes one at a time."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import reduce
from itertools import combinations

from crabsafe.analyses.bridge import Difference, steps
from crabsafe.analyses.changes import Datum, Setting, data_changes, setting_changes
from crabsafe.analyses.disclosure import Ledger
from crabsafe.assessment import CONF, Assessment, Value
from crabsafe.errors import InputError, NotConvergedError
from crabsafe.inputs.spec.document import Document
from crabsafe.inputs.spec.scenarios import merge
from crabsafe.inputs.spec.schema.base import walk
from crabsafe.inputs.spec.validation import Origin, validate_stock
from crabsafe.loading.slips.due import running_series
from crabsafe.stock import AnyStock
from crabsafe.units import Weight

_MOST_PAIRED = 12  # with more changes left than this, trying every pair takes too long


@dataclass(frozen=True)
class BridgeStep:
    """One step of the bridge."""

    label: str
    ofl: Value
    change: Value
    abc: Value
    mmb: Value = None  # projected, in Tiers 3 and 4
    bmsy: Value = None


@dataclass(frozen=True)
class Comparison:
    first: Assessment
    second: Assessment
    settings: list[Setting]
    data: list[Datum]
    bridge: list[BridgeStep]
    withheld: bool = False  # the second result's limits, which would give a catch away


def compare(
    first: Assessment,
    second: Assessment,
    assess: Callable[[AnyStock], Assessment],
    each: bool = False,
) -> Comparison:
    """each: whether to take a step for each series and each setting."""
    if first.ofl is None or second.ofl is None:
        raise NotConvergedError("A fit did not converge, so there are not two OFLs to compare.")
    hidden = first.hidden_years | second.hidden_years
    settings, data, changes = _differences(first.stock, second.stock, hidden, each)
    ledger = Ledger(first)
    ledger.hidden |= hidden
    if not ledger.admits(second):
        withheld = BridgeStep("Withheld, to protect confidential seasons", CONF, CONF, CONF)
        return Comparison(first, second, settings, data, [withheld], withheld=True)
    path = [("", first), *_path(first.stock, second, changes, assess)]
    exposed = any(change.years & hidden for change in changes) or not all(
        ledger.admits(step) and step.not_for_publication in (None, first.not_for_publication)
        for _, step in path[1:-1]
    )
    if exposed and len(path) > 2:
        path[1:] = [("All changes together, to protect confidential seasons", second)]
    ofls = [result.ofl or 0.0 for _, result in path]
    bridge = [
        BridgeStep(
            label, Weight(ofls[i]), Weight(ofls[i] - ofls[i - 1]), result.abc, *status_of(result)
        )
        for i, (label, result) in enumerate(path)
        if i
    ]
    return Comparison(first, second, settings, data, bridge)


def _differences(
    first: AnyStock, second: AnyStock, hidden: Collection[int], each: bool
) -> tuple[list[Setting], list[Datum], list[Difference]]:
    """With the steps that they make. Those of each part come before the whole stock's."""
    settings = list(setting_changes(first.settings, second.settings))
    data = list(data_changes(first, second, hidden))
    if first.parts.keys() != second.parts.keys():
        return settings, data, [Difference("Another set of parts")]
    # What a part's own keys change shows in that part's steps.
    own = [x for x in settings if not (first.parts and x.key[0] in ("parts", "season", "tier"))]
    of_whole, changes = steps(first, second, own, data, each), []
    for name, part in first.parts.items():
        its_settings, its_data, its_steps = _differences(part, second.parts[name], hidden, each)
        settings += [replace(x, key=(name, *x.key)) for x in its_settings]
        data += [replace(x, series=f"{name}.{x.series}") for x in its_data]
        changes += _in_part(name, its_steps)
    return settings, data, changes + of_whole


def _in_part(name: str, changes: Sequence[Difference]) -> list[Difference]:
    named: dict[int, Difference] = {}
    for change in changes:
        after = tuple(named[id(x)] for x in change.after if id(x) in named)
        named[id(change)] = replace(change, label=f"{name}: {change.label}", part=name, after=after)
    return list(named.values())


def status_of(result: Assessment) -> tuple[Value, Value]:
    """Its projected MMB, and B_MSY."""
    return (result.status.mmb, result.status.bmsy) if result.status else (None, None)


def _path(
    stock: AnyStock,
    end: Assessment,
    changes: list[Difference],
    assess: Callable[[AnyStock], Assessment],
) -> Iterator[tuple[str, Assessment]]:
    """A change that can't stand alone waits for those that it needs, or goes with them."""
    left = list(changes)

    def next_step() -> tuple[Sequence[Difference], Assessment]:
        ready = [
            change for change in left if not any(x is other for x in change.after for other in left)
        ]
        for size in (1, 2) if len(left) <= _MOST_PAIRED else (1,):
            for group in combinations(ready, size) if size < len(left) else ():
                with suppress(InputError):
                    result = assess(_applied(stock, group, end.stock))
                    if result.ofl is not None:
                        return group, result
        return left, end

    while left:
        group, result = next_step()
        yield "; ".join(change.label for change in group), result
        stock, left = result.stock, [c for c in left if not any(c is done for done in group)]


def _applied(stock: AnyStock, changes: Sequence[Difference], end: AnyStock) -> AnyStock:
    parts = dict(stock.parts)
    for name in {change.part for change in changes if change.part}:
        own = [replace(change, part=None) for change in changes if change.part == name]
        parts[name] = _applied(parts[name], own, end.parts[name])
    settings, data = stock.settings, end.data | stock.data
    for change in (change for change in changes if not change.part):
        data |= change.data
        for setting in change.settings:
            settings = merge(
                settings, reduce(lambda x, name: {name: x}, reversed(setting.key), setting.new)
            )
    spec = validate_stock(settings, Origin(Document("")))
    used = dict(walk(spec))
    data = {key: x for key, x in data.items() if key in used}
    running = running_series(spec, data, made=False)
    return replace(stock, spec=spec, settings=settings, data=data, running=running, parts=parts)
