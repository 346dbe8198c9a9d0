"""What all the files of one export share: the model, its values, its units and its numbering."""

from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import groupby
from typing import Any

import numpy as np

from crabsafe.errors import Problems, SpecError
from crabsafe.gmacs.ctl import SEXES
from crabsafe.gmacs.draft import unique
from crabsafe.gmacs.rows import Span
from crabsafe.gmacs.version import Version, layouts
from crabsafe.inputs.spec.schema.base import walk
from crabsafe.inputs.spec.schema.fishing import Survey
from crabsafe.inputs.spec.schema.parameter import Parameter
from crabsafe.models.model import Model
from crabsafe.models.parameters import Slot
from crabsafe.series import Floats
from crabsafe.units import parse_unit

# Those that GMACS's users label their files with, and that crabsafe reads back.
_WEIGHT_UNITS = ("kg", "t", "kt", "lb", "thousand lb", "million lb")


def spans(years: Iterable[int]) -> list[Span]:
    """Each run of consecutive years."""
    runs = groupby(enumerate(sorted(years)), lambda pair: pair[1] - pair[0])
    return [(each[0][1], each[-1][1]) for _, run in runs if (each := list(run))]


class Plan:
    def __init__(self, model: Model, x: Floats, version: Version) -> None:
        self.model, self.spec, self.version = model, model.spec, version
        self.dat_layout, self.ctl_layout = layouts(version)
        self.first, self.last = model.years[0], model.years[-2]
        self.value = model.parameters.values(x)
        self.problems = Problems()
        self.unwritten: list[str] = []  # keys that are left out, and that no result rests on
        self.sexes = [sex for sex in SEXES if sex in model.sexes]
        self.gears = self._gear_order()
        self.names: list[str] = []  # of the gears, as single words
        for gear in self.gears:
            self.names.append(unique(gear, self.names))
        units = (data.series.unit for data in self.spec.data.values() if data.series)
        self.weight = next((x for x in units if x.name in _WEIGHT_UNITS), parse_unit("t"))
        self.numbers = self.spec.numbers_unit
        self.shells = 2 if self._has_shells() else 1
        self.indices = [k for k, data in self.spec.data.items() if data.series and not data.catch]
        self.catches = [k for k, data in self.spec.data.items() if data.series and data.catch]

    def refuse(self, key: str, what: str, fix: str = "Remove it, or keep this model here.") -> None:
        place = self.model.stock.place(key)
        self.problems.add(f"{place}: GMACS {self.version} can't express {what}. {fix}")

    def needs(self, first: int | Version, key: str, what: str) -> None:
        """Refuse what came in a later version, or did not work before it."""
        first = Version(first) if isinstance(first, int) else first
        if self.version < first:
            self.refuse(key, what, f"Give --gmacs-version {first} or later.")

    def slot(self, parameter: Parameter | None) -> Slot:
        return self.model.parameters.of(parameter)

    def has_fewer_bins(self, sex: str) -> bool:
        return self.model.bins_to(self.model.sex(sex).last_bin) < len(self.model.length)

    def is_fixed(self, block: Any) -> bool:
        """Whether nothing in it is estimated, so that a table of its values says it all."""
        slots = [self.slot(x) for _, x in walk(block) if isinstance(x, Parameter)]
        changes = [self.slot(change) for slot in slots for change in slot.spec.changes]
        return not any(slot.in_vector for slot in (*slots, *changes))

    def number(self, gear: str | None) -> int:
        return self.gears.index(gear) + 1 if gear else 0

    def runs(self, by_year: Floats) -> list[tuple[Span, Floats]]:
        """Each run of past years with the same values. What is constant may have one row."""
        past = range(self.first, self.last + 1)
        rows = np.broadcast_to(by_year, (len(self.model.years), *by_year.shape[1:]))
        found = groupby(past, lambda year: rows[year - self.first].tobytes())
        years = [list(run) for _, run in found]
        return [((run[0], run[-1]), rows[run[0] - self.first]) for run in years]

    def period(self, key: str, years: Sequence[int]) -> Span:
        if len(found := spans(years)) > 1:
            self.refuse(key, "years with gaps", "Give one range of years.")
        return found[0]

    def _gear_order(self) -> list[str]:
        """The spec's, except that a curve comes before those that mirror it."""
        sorter: TopologicalSorter[str] = TopologicalSorter()
        for name, gear in self.spec.gears.items():
            curves = (
                gear.selectivity,
                gear.female_selectivity,
                gear.retention,
                gear.female_retention,
            )
            mirrored = [curve.same_as for curve in curves if curve]
            mirrored += [gear.selectivity_of] if isinstance(gear, Survey) else []
            sorter.add(name, *filter(None, mirrored))
        try:
            sorter.prepare()
        except CycleError as error:
            gears = " and ".join(dict.fromkeys(error.args[1]))
            raise SpecError(
                "model", f"GMACS can't express {gears} taking each other's curves. Give one both."
            ) from None
        order: list[str] = []
        ready: set[str] = set()
        while sorter.is_active():
            ready |= set(sorter.get_ready())
            order.append(next(name for name in self.spec.gears if name in ready))
            ready.remove(order[-1])
            sorter.done(order[-1])
        return order

    def _has_shells(self) -> bool:
        spec = self.spec
        groups = spec.initial.log_numbers if spec.initial else ()
        return (
            any(data.shell for data in spec.data.values())
            or any(name.endswith("_old_shell") for name in groups)
            or bool(spec.maturity_data and spec.maturity_data.shell)
        )
