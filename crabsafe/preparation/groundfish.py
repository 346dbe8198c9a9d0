"""Bycatch in the groundfish fisheries, and its sizes, from AKFIN's exports."""

from difflib import SequenceMatcher
from itertools import combinations

import pandas as pd

from crabsafe.errors import SpecError, is_secret, quote
from crabsafe.inputs.files import FEW_VESSELS
from crabsafe.inputs.records import screen
from crabsafe.inputs.records.raw import VESSEL_NAMES, Raw
from crabsafe.inputs.records.screen import Records
from crabsafe.inputs.spec.schema.prepare import GroundfishStep
from crabsafe.inputs.tables.table import simplify
from crabsafe.preparation.binning import composition
from crabsafe.preparation.catch import added
from crabsafe.preparation.observer import by_sex_and_shell
from crabsafe.preparation.tables import Run, Tidy, crab_year
from crabsafe.surprise import RATIO

_ESTIMATES = {
    "year": ("crab year",),
    "fishery": ("fishery code",),
    "gear": ("agency gear code",),
    "weight": ("estimate wt (kg crab)",),
}
_MEASURED = {
    "date": ("haul offload date",),
    "sex": ("sex",),
    "size": ("length (cm)",),  # which for crab holds millimetres
    "count": ("frequency",),
}
_KEY = "prepare.groundfish"
_MOST_CODES = 200  # that are compared
_STRAY_SHARE = 0.2  # of the rows of the code that it is like
_AMOUNTS = ["weight", "dead"]
_MEAN_RATE = {"handling_mortality": ("dead", "weight")}


def groundfish(run: Run, spec: GroundfishStep) -> None:
    if spec.estimates:
        _bycatch(run, spec)
    if spec.measured:
        _lengths(run, spec)


def _bycatch(run: Run, spec: GroundfishStep) -> None:
    assert spec.estimates
    raw = run.read(spec, spec.estimates, _ESTIMATES, {"vessel": VESSEL_NAMES})
    codes = {name: gear.codes for name, gear in spec.gears.items()}
    rows = pd.DataFrame(
        {
            "year": raw.years(),
            "fishery": [name.upper() for name in raw.labels("fishery", needed=True)],
            "gear": raw.coded("gear", codes, f"{_KEY}.gears"),
            "weight": raw.tonnes("weight", "kg", needed=True) * spec.share,
            "vessel": run.vessels(raw),
        }
    )
    raw.refuse((rows["gear"] == "").to_numpy(), "gear", "this has no value. Fill it in.")
    rows["fishery"] = _without_vessels(run, raw, rows)
    records = raw.screened(rows, "estimates")
    screen.screen_amounts(records, {"weight": rows["weight"]}, ["fishery"])
    # A download is of a calendar year, so a slip in one is in half of two crab years.
    screen.screen_level(records, rows["weight"], "weight", RATIO._replace(drifts=False))
    screen.screen_shares(records, rows["weight"], "the bycatch", "weight")
    _check_codes(records)
    rates = {name: gear.handling_mortality for name, gear in spec.gears.items()}
    rows["dead"] = rows["weight"] * rows["gear"].map(rates)
    by_gear = ["year", "fishery", "gear"]
    # A fishery's total is withheld with any of its gears, which would be the total less the rest.
    rows = rows.join(run.few_vessels(rows, by_gear).rename(FEW_VESSELS), on=by_gear)
    for name, keys in (("bycatch", ["fishery"]), ("by_gear", ["fishery", "gear"])):
        found = added(rows, ["year", *keys], _AMOUNTS)
        found["handling_mortality"] = found["dead"] / found["weight"]
        title = "Groundfish bycatch by gear" if len(keys) > 1 else "Groundfish bycatch"
        table = Tidy(title, found, keys, _AMOUNTS, sums=keys, ratios=_MEAN_RATE)
        run.tables[f"groundfish.{name}"] = table


def _without_vessels(run: Run, raw: Raw, rows: pd.DataFrame) -> pd.Series:
    """The fisheries, which are printed. A swapped row puts a true one among the vessels too."""
    few = run.few_vessels(rows, ["fishery"])
    misplaced = rows["fishery"].isin([name for name in few.index[few] if is_secret(name)])
    finding = "this is a vessel's name elsewhere in the file, so the row's fishery is not known."
    raw.warn("odd-record", misplaced.to_numpy(), "fishery", finding, advice="Correct the row.")
    return rows["fishery"].mask(misplaced, "NOT KNOWN")


def _check_codes(records: Records) -> None:
    """A mistyped code makes a fishery of its own, which `where` then leaves out."""
    rows = records.rows
    counts = rows["fishery"].value_counts()
    years = rows.groupby("fishery")["year"].nunique()
    for usual, rare in combinations(counts.index[:_MOST_CODES], 2):
        one, other = simplify(usual), simplify(rare)
        is_stray = years[rare] == 1 and counts[rare] <= _STRAY_SHARE * counts[usual]
        alike = SequenceMatcher(None, one, other).ratio() > 0.6 or sorted(usual) == sorted(rare)
        if one == other or (is_stray and alike):
            finding = f"{quote(rare)} is a fishery of its own, though it is nearly {quote(usual)}."
            advice = "If they are one, spell them alike."
            records.warn("stratum-name", rows["fishery"] == rare, "fishery", finding, advice)


def _lengths(run: Run, spec: GroundfishStep) -> None:
    assert spec.measured and spec.season_starts
    raw = run.read(spec, spec.measured, _MEASURED, {"vessel": VESSEL_NAMES})
    crab = pd.DataFrame(
        {
            "date": raw.dates(spec.measured.date_order),
            "sex": raw.coded("sex", spec.sexes, f"{_KEY}.sexes"),
            "measured": raw.numbers("count", needed=True),
            "vessel": run.vessels(raw),
        }
    )
    raw.refuse(crab["date"].isna().to_numpy(), "date", "this has no value. Fill it in.")
    crab["year"] = crab_year(crab["date"], spec.season_starts)
    raw = raw.dated(crab["year"])
    crab["size"] = raw.sizes()
    raw.check_crab(crab, "measured")
    crab = raw.drop(crab, crab["size"].isna(), "no size")
    for name, rules in spec.lengths.items():
        key = f"groundfish.lengths.{name}"
        if rules.values == "biomass":
            raise SpecError(f"prepare.{key}.values", "only the survey gives biomass by size.")
        own = crab.copy()
        if rules.years == "calendar":
            run.keeps_fault(f"{key}.years", "a calendar year is taken for the crab year")
            own["year"] = crab["date"].dt.year
        if rules.count == "rows":
            run.keeps_fault(f"{key}.count", "a row counts as one crab, whatever its frequency")
            own["measured"] = 1.0
        own = by_sex_and_shell(run, key, raw.file, own, rules.sex, rules.by)
        own = own.assign(amount=own["measured"])
        run.tables[key] = composition(run, key, raw.file, own, rules, rules.by)
