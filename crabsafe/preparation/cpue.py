"""Standardized CPUE: the core pots, and the index of the model that the search chooses."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from crabsafe.errors import InputError, quote
from crabsafe.estimators.standardization import Search, index_of, standardize
from crabsafe.inputs.files import FEW_VESSELS
from crabsafe.inputs.records import screen
from crabsafe.inputs.records.raw import VESSEL_NAMES, Raw
from crabsafe.inputs.spec.schema.prepare import CpueStep
from crabsafe.inputs.tables.columns import label
from crabsafe.inputs.tables.crab_size import warn_of_odd_years
from crabsafe.preparation.samples import DATE_NAMES, YEAR_NAMES, fishery_of, without_failed_biotwine
from crabsafe.preparation.tables import Run, Tidy
from crabsafe.seasons import span
from crabsafe.series import Floats
from crabsafe.words import in_a_list, spaced

_HEADERS = {
    "month": DATE_NAMES,
    "vessel": VESSEL_NAMES,
    "permit_holder": ("permit_holder",),
    "gear": ("gearcode",),
    "block": ("block",),
    "soak_time": ("soaktime",),
    "depth": ("depth",),
    "slope": ("slope",),
}
SMOOTHS = ("soak_time", "depth", "slope")
_PEOPLE = ("permit_holder", "vessel")
_KEY = "prepare.cpue"
_HOURS = 24
_TIED_SHARE = 0.2  # of a year's pots, that a trim may drop beyond those asked for
_UNLIKE_SOAKS = 10  # times; a year in days is 24 times off


@dataclass(frozen=True, eq=False)
class Standardized:
    """What a reviewer asks of the model. It holds no effect of any vessel or person."""

    family: str
    search: Search
    pots: int
    fitted: Floats  # these two are of the pots in public seasons
    residuals: Floats


def cpue(run: Run, spec: CpueStep) -> None:
    raw, pots = _read(run, spec)
    core = _core(raw, pots, spec)
    catches = core.groupby("year")["count"].sum()
    if len(catches) < 2 or not catches.all():
        raise InputError(
            f"{raw.table.name}: an index needs two years or more of core pots, each with some "
            f"crab, and has {span(catches.index[catches > 0]) or 'none'}. Leave a year with no "
            "crab out with 'where'."
        )
    lost = pots[~pots["year"].isin(core["year"])]
    run.warn_of_rows(
        "thin-sample", "cpue", lost, "no pot of {} is in the core, so it has no index."
    )
    terms = list(dict.fromkeys(spec.terms))
    smooths = [term for term in terms if term in SMOOTHS]
    search = standardize(core, terms, smooths, spec)
    _warn_of_search(run, search, sorted(catches.index))
    index, se = index_of(search.chosen)
    years = core.assign(residual=search.residuals).groupby("year")
    nominal = years["count"].mean()
    if spec.cv == "se-over-index":
        run.keeps_fault("cpue.cv", "the CV is the SE over the index, though the SE is a CV already")
    few = run.few_vessels(core, ["year"])
    table = pd.DataFrame(
        {
            "pots": years.size(),
            "nominal": nominal / np.exp(np.log(nominal).mean()),
            "index": index,
            "se": se,
            "cv": se if spec.cv == "se" else se / index,
            "low": index * np.exp(-2 * se),
            "high": index * np.exp(2 * se),
            "mean_residual": years["residual"].mean(),
            "residual_sd": years["residual"].std(),
            FEW_VESSELS: few,
        }
    )
    run.tables["cpue.years"] = Tidy("Standardized CPUE", table.reset_index(), [], digits=5)
    steps = pd.DataFrame({**search.indices, FEW_VESSELS: few}, few.index).reset_index()
    run.tables["cpue.influence"] = Tidy("The index as each term is added", steps, [], digits=5)
    withheld = run.tables["cpue.years"].frame["year"][run.withheld("cpue.years")]
    public = ~core["year"].isin(withheld).to_numpy()
    run.details["cpue"] = Standardized(
        spec.family, search, len(core), search.fitted[public], search.residuals[public]
    )


def _warn_of_search(run: Run, search: Search, years: list[int]) -> None:
    for terms, group_of in search.unlinked.items():
        groups = [
            [y for y, g in zip(years, group_of, strict=True) if g == x] for x in set(group_of)
        ]
        groups.sort(key=len)
        finding = (
            f"no {' or '.join(map(spaced, terms))} links {' or '.join(map(span, groups[:-1]))} to "
            f"{span(groups[-1])}, so a change in it can't be told from a change in the stock. The "
            "index assumes that it made none."
        )
        advice = "Check that it is written alike in every year, or make an index for each period."
        apart = [year for group in groups[:-1] for year in group]
        run.warn("years-not-linked", "cpue.terms", finding, apart, advice)
    if search.power_on_bound:
        finding = (
            "the Tweedie's power is on its lower bound, as with small counts, so the scale is "
            "taken from Pearson's residuals."
        )
        run.warn("on-bound", "cpue.family", finding, advice="Use 'negative-binomial'.")


def _read(run: Run, spec: CpueStep) -> tuple[Raw, pd.DataFrame]:
    roles = {*spec.terms, *spec.trim, *(_PEOPLE if spec.fewest_years > 1 else ())}
    roles |= {"gear"} if spec.gears else set()
    roles |= {"soak_time"} if spec.soak_in_days else set()
    required: dict[str, tuple[str, ...]] = {"year": YEAR_NAMES, "count": ("tot_legal",)}
    required |= {role: names for role, names in _HEADERS.items() if role in roles}
    required |= {"biotwine": ("biotwine_ok",)} if spec.biotwine else {}
    optional: dict[str, tuple[str, ...]] = {"area": ("subdistrict",), "fishery": ("fishery",)}
    optional |= {} if "vessel" in roles else {"vessel": VESSEL_NAMES}
    raw = run.read(spec, spec.pots, required, optional)
    pots = pd.DataFrame({"year": raw.years(), "count": raw.numbers("count")})
    pots["vessel"] = run.vessels(raw)
    for role in (role for role in _HEADERS if role in roles - {"vessel"}):
        if role == "month":
            pots[role] = raw.dates(spec.pots.date_order, role).dt.month
        elif role in SMOOTHS:
            pots[role] = raw.numbers(role)
        elif role in _PEOPLE:
            pots[role] = raw.identities(role)
        else:
            pots[role] = pd.Series(raw.labels(role)).replace("", None)
    if "area" in raw and len(areas := sorted(set(raw.labels("area")) - {""})) > 1:
        advice = "Choose one with 'where'."
        raw.table.warn_of_file("which-rows", f"its {len(areas)} areas are pooled.", advice=advice)
    if (
        "fishery" in raw
        and len(pooled := set(map(fishery_of, set(raw.labels("fishery")) - {""}))) > 1
    ):
        names = [quote(name).strip("'") for name in sorted(pooled)]
        finding = f"the pots of {in_a_list(names)} are pooled."
        raw.table.warn_of_file("which-rows", finding, advice="Choose a fishery's with 'where'.")
    records = raw.screened(pots, "pots")
    screen.screen_amounts(records, {"count": pots["count"]}, how="mean")
    screen.screen_shares(records, pots["count"], "the count of crab", "count")
    if "soak_time" in pots:
        days = pots["year"].isin(spec.soak_in_days or ())
        pots["soak_time"] = hours = pots["soak_time"].mask(days, pots["soak_time"] * _HOURS)
        advice = "They must be hours, but for the years under 'soak_in_days'."
        warn_of_odd_years(
            raw.table, "soak_time", hours.to_numpy(), pots["year"], _UNLIKE_SOAKS, advice
        )
    needed = ["count", *roles]
    return raw, raw.drop(pots, pots[needed].isna().any(axis=1), "a value that is used is not known")


def _core(raw: Raw, pots: pd.DataFrame, spec: CpueStep) -> pd.DataFrame:
    """The rules, in the agency's order."""
    if gears := spec.gears:
        kind = raw.coded("gear", {"keep": gears.keep, "drop": gears.drop}, f"{_KEY}.gears")
        pots = raw.drop(pots, kind[pots.index] == "drop", "gear that is not used")
        recode = {label(old): label(new) for old, new in gears.recode.items()}
        pots = pots.assign(gear=pots["gear"].replace(recode))
    # Every quantile is taken before any pot is dropped.
    extreme = {}
    for role, share in spec.trim.items():
        low, high = (
            pots.groupby("year")[role].transform("quantile", q) for q in (share, 1 - share)
        )
        extreme[role] = ~pots[role].between(low, high, inclusive="neither")
        _check_trim(raw, extreme[role].groupby(pots["year"]), role, share)
    for role, outside in extreme.items():
        pots = raw.drop(pots, outside[pots.index], f"extreme {role.replace('_', ' ')}")
    pots = without_failed_biotwine(raw, pots, spec.biotwine, _KEY)
    for who in _PEOPLE if spec.fewest_years > 1 else ():
        rare = pots.groupby(who)["year"].transform("nunique") < spec.fewest_years
        pots = raw.drop(pots, rare, f"{who.replace('_', ' ')} seen in too few years")
    return pots


def _check_trim(raw: Raw, outside_by_year: Any, role: str, share: float) -> None:
    """Every pot that ties with a quantile is dropped, as in the agency's code."""
    lost, pots = outside_by_year.sum(), outside_by_year.size()
    asked = 2 * np.ceil(share * pots)
    if years := lost.index[lost > asked + _TIED_SHARE * pots].tolist():
        finding = (
            f"in {span(years)} the trim of {spaced(role)} drops far more pots than {share:.1%} "
            "from each end, since many tie with its limits."
        )
        raw.table.warn_of_file("thin-sample", finding, years, "Check those values, or do not trim.")
