"""The parts of a series, such as strata or fisheries: their names, and totals among them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from itertools import combinations
from math import isclose

from crabsafe.errors import InputError, quote, suggest
from crabsafe.inputs.tables.columns import Columns, label
from crabsafe.seasons import span
from crabsafe.series import Series, total

Parts = Mapping[str, Series]
_TOTAL = re.compile(r"(?<![a-z])((sub|grand)?totals?|tot|all|sum|combined|overall|both)(?![a-z])")
_ALIKE = 0.87  # as one slip in a name of eight letters
_FEW_PARTS = 10  # among which every sum is tried
_FEW_YEARS = 3  # in which a match could be chance


def _matches(part: Series, others: Sequence[Series]) -> list[bool]:
    """For each year that they share, whether the part is the others' sum."""
    return [
        isclose(value, sum(other.values.get(year, 0) for other in others), rel_tol=0.005)
        for year, value in part.values.items()
        if value and any(year in other.values for other in others)
    ]


def _is_sum(part: Series, others: Sequence[Series], least_years: int) -> bool:
    return len(found := _matches(part, others)) >= least_years and all(found)


def _is_subtotal(part: Series, others: Sequence[Series]) -> bool:
    others = [other for other in others if any(other.values.values())]
    return len(others) < _FEW_PARTS and any(
        _is_sum(part, some, _FEW_YEARS)
        for size in range(2, len(others))
        for some in combinations(others, size)
    )


def without_totals(table: Columns, role: str, names: list[str], parts: Parts) -> dict[str, Series]:
    """role: of the column that names the parts. names: of each row's."""
    kept = dict(parts)
    for name in list(parts) if len(parts) > 1 else ():
        others = [part for other, part in kept.items() if other != name]
        named = _TOTAL.search(name.casefold())
        # In most years, since a part may be blank or withheld in a year that has its total.
        if named and 2 * sum(found := _matches(parts[name], others)) > len(found):
            del kept[name]
            finding = f"{quote(name)} is the total of the others, and is left out."
            advice = ""
        elif (
            named
            or (len(others) > 1 and _is_sum(parts[name], others, 2))
            or _is_subtotal(parts[name], others)
        ):
            finding = f"{quote(name)} looks like a total, and is added to the other parts."
            advice = (
                "If it is one, leave it out with "
                f"'where: {{{table.headers[role]}: {{not: {name}}}}}'."
            )
        else:
            continue
        table.warn("total-row", [names.index(name)], role, finding, advice=advice)
    return kept


def summed(table: Columns, parts: Parts, what: str, advice: str) -> Series:
    """what: a part is called."""
    result = total(parts.values())
    if partial := [y for y in result.gaps if any(y in part.values for part in parts.values())]:
        message = f"not every {what} has a value in {span(partial)}, so the sum is missing there."
        table.warn_of_file("incomplete-sum", message, partial, advice)
    return result


def merged(table: Columns, strata: Parts, groups: Mapping[str, list[str]]) -> dict[str, Series]:
    """groups: the subareas that make each new stratum. The others stay as they are."""
    spelled, left, found = {label(name): name for name in strata}, dict(strata), {}
    for group, names in groups.items():
        members = {}
        for name in names:
            if label(name) not in spelled:
                raise InputError(
                    f"{table.name}: 'merge_strata' names {quote(name)}, which has no row. "
                    f"{suggest(name, strata)}"
                )
            if spelled[label(name)] not in left:
                raise InputError(f"'merge_strata' names {quote(name)} twice. Keep one.")
            members[name] = left.pop(spelled[label(name)])
        advice = "Add the row, or leave that subarea as a stratum of its own."
        found[group] = summed(table, members, f"subarea of {quote(group)}", advice)
        for member in members.values():
            found[group].places.update(member.places)
    for name in found.keys() & left.keys():
        raise InputError(
            f"{table.name} has a stratum {quote(name)} already. Give the merged one another name, "
            "or list that one in it."
        )
    return dict(sorted((left | found).items()))


def _spelling(name: str) -> str:
    """Without letter case, or the marks between words; but 1-10 is not 11-0."""
    return re.sub(r"(?<=\D)[-_.]|[-_.](?=\D)|[\s_]", "", label(name))


def check_names(table: Columns, names: list[str], strata: Parts) -> None:
    """Each stratum is carried to every year, so one under two names would count twice."""
    first: dict[str, str] = {}
    for name in strata:
        if (twin := first.setdefault(_spelling(name), name)) != name:
            how = "letter case" if twin.casefold() == name.casefold() else "how they are written"
            rarer = min(twin, name, key=names.count)
            raise InputError(
                f"{table.place(names.index(rarer), 'stratum')}: the strata {quote(twin)} and "
                f"{quote(name)} differ only in {how}. Spell them alike."
            )
    years = {name: set(part.values) for name, part in strata.items() if part.values}
    for name, own in years.items():
        if doubt := next(_doubts(name, years), None):
            finding = (
                f"the stratum {quote(name)} has rows only in {span(own)}{doubt}. It is carried to "
                "every year and added to the others."
            )
            advice = "If it is another's name, spell them alike."
            table.warn("stratum-name", [names.index(name)], "stratum", finding, advice=advice)


def _doubts(name: str, years: Mapping[str, set[int]]) -> Iterator[str]:
    own = years[name]
    apart = {other: theirs for other, theirs in years.items() if theirs.isdisjoint(own)}
    for other, theirs in apart.items():
        if (len(own), name) < (len(theirs), other) and _alike(name, other):
            yield f", and {quote(other)} in none of those"
    for other, theirs in apart.items():
        if max(theirs) < min(own):
            yield f", after those of {quote(other)} end"
    if len(own) == 1 and apart and max(map(len, years.values())) >= _FEW_YEARS:
        yield ""


def _alike(one: str, other: str) -> bool:
    """But District A is meant to differ from District B, and Area 1 from Area 2."""
    tags = [re.findall(r"\d+|\b[a-z]\b", name.casefold()) for name in (one, other)]
    matcher = SequenceMatcher(None, _spelling(one)[:60], _spelling(other)[:60])
    return tags[0] == tags[1] and matcher.ratio() >= _ALIKE
