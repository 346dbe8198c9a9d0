"""Bycatch in the groundfish fisheries, and its sizes, from AKFIN's exports."""

import pandas as pd

from crabsafe.errors import SpecError
from crabsafe.inputs.files import FEW_VESSELS
from crabsafe.inputs.records.raw import VESSEL_NAMES
from crabsafe.inputs.spec.schema.prepare import GroundfishStep
from crabsafe.preparation.binning import composition
from crabsafe.preparation.catch import added
from crabsafe.preparation.observer import by_sex_and_shell
from crabsafe.preparation.tables import Run, Tidy, crab_year
from crabsafe.units import KG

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
            "weight": raw.numbers("weight", needed=True) * KG.size * spec.share,
            "vessel": run.vessels(raw),
        }
    )
    raw.refuse((rows["gear"] == "").to_numpy(), "gear", "this has no value. Fill it in.")
    raw.warn_of_copies(rows["year"])
    rates = {name: gear.handling_mortality for name, gear in spec.gears.items()}
    rows["dead"] = rows["weight"] * rows["gear"].map(rates)
    for name, keys in (("bycatch", ["fishery"]), ("by_gear", ["fishery", "gear"])):
        by = ["year", *keys]
        found = added(rows, by, _AMOUNTS)
        found["handling_mortality"] = found["dead"] / found["weight"]
        found = found.join(run.few_vessels(rows, by).rename(FEW_VESSELS), on=by)
        title = "Groundfish bycatch by gear" if len(keys) > 1 else "Groundfish bycatch"
        table = Tidy(title, found, keys, _AMOUNTS, sums=keys, ratios=_MEAN_RATE)
        run.tables[f"groundfish.{name}"] = table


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
    raw.check_crab(crab)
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
