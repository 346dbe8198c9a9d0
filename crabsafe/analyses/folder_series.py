"""Which series of a GMACS folder are those of a stock, and whether it is that stock's at all."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from math import log

from crabsafe.analyses.pairing import Held, held_by, shared_names
from crabsafe.errors import InputError
from crabsafe.gmacs.draft import Names, unique
from crabsafe.loading.spec_file import SpecFile
from crabsafe.seasons import span
from crabsafe.stock import ModelStock

_MUCH = log(1.05)  # of a year's landings, which are seldom revised at all
_FEWEST_YEARS = 3


@dataclass(frozen=True)
class Paired:
    """A stock's series and a folder's, by name. The two have a name in common only for a pair."""

    ours: dict[str, Held]
    theirs: dict[str, Held]


def with_the_stocks_names(new: SpecFile, stock: ModelStock) -> tuple[SpecFile, Paired]:
    """The folder is read again if it has its series in another order, or other names for them."""
    assert new.folder
    model, theirs = stock.spec.model, new.load().as_model
    shared = shared_names({"stock": stock, "folder": theirs})["folder"]
    ours = {*model.data, *(data.joined for data in model.data.values() if data.joined)}
    files = {source.file for key in stock.data if (source := stock.block(key)).file}
    taken = [*ours, *(file.removesuffix(".csv") for file in files)]
    components, their_files = [], {}
    for own in new.folder.components:
        if (name := shared.series.get(own, own)) not in ours:
            taken.append(name := unique(own, taken))
        components.append(name)
        if data := model.data.get(name):  # the author may have given its files other names
            for stem, source in (
                (name, data.series or data.lengths),
                (f"{name}_timing", data.timing_by_year),
            ):
                if source and source.file != (usual := f"{unique(stem, ())}.csv"):
                    their_files[usual] = source.file
    gears = [shared.gears.get(own, own) for own in new.folder.gears]
    gears = [x if x in model.gears else unique(x, model.gears) for x in gears]
    if their_files or (gears, components) != (new.folder.gears, new.folder.components):
        new = new.renamed(Names(gears, components, their_files))
        theirs = new.load().as_model
    return new, Paired(*({x.name: x for x in held_by(each)} for each in (stock, theirs)))


def refuse_another_stock(new: SpecFile, stock: ModelStock, paired: Paired) -> None:
    """An index or discards may be revised throughout, but landings are not."""
    specs, changed, years = stock.spec.model.data, 0, 0
    for name, ours in paired.ours.items():
        if specs[name].catch != "retained" or ours.is_composition:
            continue
        theirs = paired.theirs[name].values if name in paired.theirs else None
        if theirs is None and any(
            x.crab == ours.crab for x in paired.theirs.values() if x.name in paired.ours
        ):
            continue  # the folder has the stock's landings, but not this part of them
        for year in ours.values.keys() - set(stock.spec.confidential):
            years += 1
            changed += (
                not theirs
                or abs(theirs.get(year, ours.values[year]) - ours.values[year])[0] > _MUCH
            )
    if years >= _FEWEST_YEARS and changed > years / 2:
        raise InputError(
            f"{new.path} may be of another stock or area: its retained catch differs from that of "
            f"{stock.provenance.spec} by over 5% in {changed} of {years} past seasons. Nothing was "
            "written. If it is the right folder, give --overwrite."
        )


def refuse_lost_series(paired: Paired, kept: Collection[str]) -> None:
    """kept: the series that the stock is to have, with any settings that are taken."""
    if problems := list(_lost_or_doubled(paired, kept)):
        error = InputError(*problems)
        error.add_note("Nothing was written. --take all follows the folder in everything.")
        raise error


def _lost_or_doubled(paired: Paired, kept: Collection[str]) -> Iterator[str]:
    ours, theirs = paired.ours, paired.theirs
    left = [each for name, each in ours.items() if name not in theirs and name in kept]
    new = [each for name, each in theirs.items() if name not in ours and name not in kept]
    pairs = [(each, theirs[name]) for name, each in ours.items() if name in theirs]

    def moved(one: Held, into: Held, without: Held) -> list[int]:
        """Its years, if most are among those that `into` has and `without` has not."""
        years = sorted(one.values.keys() & into.values.keys() - without.values.keys())
        same_kind = (one.crab, one.gear) == (into.crab, into.gear)
        return years if same_kind and 2 * len(years) >= len(one.values) else []

    for own in left:
        for before, after in pairs:
            if years := moved(own, after, before):
                yield (
                    f"The folder has {span(years)} of {own.name} in {after.name}, so those years "
                    f"would be fitted twice. To remove the first, give --take "
                    f"model.data.{own.name}."
                )
        for other in (x for x in new if (x.crab, x.gear) == (own.crab, own.gear)):
            yield (
                f"The folder has none of the years of {own.name}, and in its place has a series of "
                f"{span(other.values)}. To add that, give --take model.data.{other.name}. To "
                f"remove the stock's, give --take model.data.{own.name}."
            )
    for other in new:
        for before, after in pairs:
            if years := moved(other, before, after):
                yield (
                    f"The folder has {span(years)} of {before.name} as a series of their own, so "
                    f"the stock would lose them. To add it, give --take model.data.{other.name}."
                )
