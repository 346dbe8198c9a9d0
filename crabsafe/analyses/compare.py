"""Why the OFL moved: a bridge that applies the changes one at a time."""

from collections.abc import Callable, Iterator, Sequence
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
    settings = list(setting_changes(first.stock.settings, second.stock.settings))
    data = list(data_changes(first.stock, second.stock, hidden))
    changes = steps(first.stock, second.stock, settings, data, each)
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
    settings, data = stock.settings, end.data | stock.data
    for change in changes:
        data |= change.data
        for setting in change.settings:
            settings = merge(
                settings, reduce(lambda x, name: {name: x}, reversed(setting.key), setting.new)
            )
    spec = validate_stock(settings, Origin(Document("")))
    used = dict(walk(spec))
    data = {key: x for key, x in data.items() if key in used}
    running = running_series(spec, data, made=False)
    return replace(stock, spec=spec, settings=settings, data=data, running=running)
