"""What GMACS stops on, though its files have a place for it: a row for each, by version."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from crabsafe.cautions import Caution
from crabsafe.gmacs.codes import GrowthForm
from crabsafe.gmacs.export.crab import growth_form
from crabsafe.gmacs.export.dat import compositions
from crabsafe.gmacs.export.parameters import Parameters, Varying
from crabsafe.gmacs.version import BOUNDS_CHECKED, FIRST, LAST, LAST_RUN, Version
from crabsafe.seasons import span

Found = Iterator[tuple[str, str]]  # each key of the spec, with any words for where in it


class Stop(NamedTuple):
    what: str
    fix: str
    found_in: Callable[[Parameters], Found]
    first: Version = Version(FIRST)
    last: Version = Version(LAST, "z")
    is_certain: bool = True  # or else some builds run it, and it is only warned of


def _varying(kind: str, has: Callable[[Varying], object]) -> Callable[[Parameters], Found]:
    def found_in(rows: Parameters) -> Found:
        return ((key, "") for key, of, each in rows.written if of.name == kind and has(each))

    return found_in


def _gamma_size_with_fewer_bins(rows: Parameters) -> Found:
    plan = rows.plan
    for sex in plan.sexes:
        if plan.has_fewer_bins(sex) and growth_form(plan, sex) == GrowthForm.GAMMA_SIZE:
            yield f"model.sexes.{sex}.growth", ""


def _maturity_data_with_one_shell(rows: Parameters) -> Found:
    if rows.plan.spec.maturity_data and rows.plan.shells == 1:
        yield "model.maturity_data", ""


def _rows_with_no_crab(rows: Parameters) -> Found:
    for frame in compositions(rows.plan):
        if years := [y for y, row in zip(frame.years, frame.counts, strict=True) if not row.any()]:
            key = f"model.data.{frame.name}.lengths"
            yield key, f" ({span(years)} in {rows.plan.model.stock.source(key)})"


STOPS = (
    Stop(
        "a gamma of sizes as the growth of a sex with fewer bins",
        "Use gamma-increment, or fix all of this growth, which is then written as a matrix.",
        _gamma_size_with_fewer_bins,
        first=BOUNDS_CHECKED,
    ),
    Stop(
        "maturity data in a model with one shell condition",
        "Give them 'shell: new'.",
        _maturity_data_with_one_shell,
    ),
    Stop(
        "a row of lengths with no crab, even in a joined composition",
        "Remove that year from each file that is joined, or fit them apart.",
        _rows_with_no_crab,
    ),
    Stop(
        "blocks and yearly deviations on one parameter of a curve",
        "Remove one of them.",
        _varying("curve", lambda each: each.blocks and each.walk),
    ),
    Stop(
        "blocks and a covariate on one parameter of a curve",
        "Remove one of them.",
        _varying("curve", lambda each: each.blocks and each.link),
    ),
    Stop(
        "blocks and a covariate on mean recruitment",
        "Remove one of them.",
        _varying("recruits", lambda each: each.blocks and each.link),
    ),
    Stop(
        "its link 3 from a covariate to an added CV",
        "Give the covariate another effect.",
        _varying("added CV", lambda each: each.link == 3),
    ),
    Stop(
        "yearly deviations of selectivity",
        f"{LAST_RUN} runs them: give it as --gmacs-version.",
        _varying("curve", lambda each: each.walk),
        first=Version(32),
        last=Version(32, "z"),
        is_certain=False,
    ),
)


def check_stops(rows: Parameters) -> list[Caution]:
    """Those that are certain are added to the plan's problems. Gives a warning of each other."""
    plan, cautions = rows.plan, []
    for stop in (each for each in STOPS if each.first <= plan.version <= each.last):
        found = list(stop.found_in(rows))
        for key, where in found if stop.is_certain else ():
            place = plan.model.stock.place(key)
            plan.problems.add(
                f"{place}: GMACS {plan.version} stops on {stop.what}{where}. {stop.fix}"
            )
        if found and not stop.is_certain:
            finding = (
                f"GMACS {plan.version} crashes on {stop.what}, unless your build has mended that."
            )
            cautions.append(Caution("gmacs-fault", finding, found[0][0], advice=stop.fix))
    return cautions
