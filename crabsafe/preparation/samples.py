"""ADF&G's samples of the crab fisheries: observed pots, the crab in them, and dockside crab."""

import re

import numpy as np
import pandas as pd

from crabsafe.errors import SpecError
from crabsafe.inputs.records import screen
from crabsafe.inputs.records.raw import VESSEL_NAMES, Raw
from crabsafe.inputs.records.screen import Records
from crabsafe.inputs.spec.schema.prepare import Kept, ObserverStep
from crabsafe.inputs.spec.schema.samples import RecordsSpec
from crabsafe.preparation.tables import Run, crab_year
from crabsafe.series import Floats

KEY = "prepare.observer"
GROUPS = {"female": "female", "sublegal_male": "sublegal", "legal_male": "tot_legal"}  # headers
DATE_NAMES = ("sampdate", "sample_date")
YEAR_NAMES = ("crab_year",)
_SAMPLE = {"year": YEAR_NAMES, "date": DATE_NAMES, "area": ("statarea",), "vessel": VESSEL_NAMES}
_POT = {"trip": ("trip",), "pot": ("spn",)}
_CODE = re.compile(r"([A-Z]{2})(\d\d)(\w?)")
_LAST_CENTURY = 60  # a code's year from here on


def fishery_of(code: str) -> str:
    """Its letters, without the year."""
    parts = _CODE.fullmatch(code.upper())
    return parts[1] if parts else code.upper()


def fisheries(raw: Raw, spec: ObserverStep, area: pd.Series | None = None) -> pd.DataFrame:
    """Each row's `code` (TR12), its `fishery` (TR), and the year in the code."""
    positions, given = pd.factorize(raw.labels("fishery", needed=True))
    recode = {old.upper(): new.upper() for old, new in spec.recode.items()}
    parts = [_CODE.fullmatch(recode.get(code.upper(), code.upper())) for code in given]
    message = "a fishery's code is two letters and a year, as in TR12. Correct it, or 'recode' it."
    raw.refuse(np.array([part is None for part in parts])[positions], "fishery", message)
    split = [(recode.get(x[1], x[1]), x[2] + x[3].lower(), int(x[2])) for x in parts if x]
    found = pd.DataFrame(split, columns=["fishery", "rest", "year"]).iloc[positions]
    found = found.reset_index(drop=True)
    for rule in spec.by_area if area is not None else ():
        assert area is not None
        chosen = found["fishery"].isin([code.upper() for code in rule.of])
        message = "the fishery goes by the area, which has no value. Fill it in."
        raw.refuse((chosen & area.isna()).to_numpy(), "area", message)
        by_area = np.where(area[chosen] <= rule.up_to, rule.then.upper(), rule.above.upper())
        found.loc[chosen, "fishery"] = by_area
    year = found["year"] + np.where(found["year"] < _LAST_CENTURY, 2000, 1900)
    return found[["fishery"]].assign(code=found["fishery"] + found["rest"], year=year)


def _samples(run: Run, raw: Raw, source: RecordsSpec, spec: ObserverStep) -> pd.DataFrame:
    """The fishery, crab year and vessel of each. A date moves the code's year by one at most."""
    found = fisheries(raw, spec, pd.Series(raw.numbers("area")) if "area" in raw else None)
    if "date" in raw:
        found["date"] = raw.dates(source.date_order)
    if "year" in raw:
        found["year"] = raw.years()
    elif "date" in raw and spec.season_starts:
        shift = (crab_year(found["date"], spec.season_starts) - found["year"]).fillna(0)
        finding = "this date is more than a year from that of the fishery's code."
        far = (shift.abs() > 1).to_numpy()
        raw.dated(found["year"]).warn("odd-record", far, "date", finding, advice="Check both.")
        found["year"] += shift.clip(-1, 1).astype(int)
    else:
        raise SpecError(
            KEY, f"{raw.file} needs a column crab_year, or else dates and 'season_starts'."
        )
    return found.assign(vessel=run.vessels(raw))


def without_failed_biotwine(
    raw: Raw, frame: pd.DataFrame, codes: Kept | None, key: str
) -> pd.DataFrame:
    """Crab escape from such a pot. Those whose biotwine is not known stay."""
    if not codes:
        return frame
    state = raw.coded("biotwine", {"keep": codes.keep, "drop": codes.drop}, f"{key}.biotwine")
    return raw.drop(frame, state[frame.index] == "drop", "failed biotwine")


def _biotwine(spec: ObserverStep) -> dict[str, tuple[str, ...]]:
    return {"biotwine": ("biotwine_ok",)} if spec.biotwine else {}


def read_pots(run: Run, spec: ObserverStep) -> tuple[Raw, pd.DataFrame]:
    assert spec.pots
    counts = {group: (header,) for group, header in GROUPS.items()}
    required = {"fishery": ("fishery",), **counts, **_biotwine(spec)}
    required |= {"area": _SAMPLE["area"]} if spec.by_area else {}
    optional = {role: names for role, names in (_SAMPLE | _POT).items() if role not in required}
    raw = run.read(spec, spec.pots, required, optional)
    pots = _samples(run, raw, spec.pots, spec).assign(**{x: raw.numbers(x) for x in GROUPS})
    raw = raw.dated(pots["year"])
    if "pot" in raw and "vessel" in raw:
        again = _pot_names(raw, spec.pots, ["vessel", "trip", "pot"], "date" in raw).duplicated()
        finding = "this pot is in an earlier row too, and is counted twice."
        raw.warn("counted-twice", again, None, finding, advice="Remove one.")
        screen.screen_counts(Records(raw.table, pots), "pots")
    else:
        raw.screened(pots, "pots")
    records = Records(raw.table, pots)
    screen.screen_amounts(records, {x: pots[x] for x in GROUPS}, ["fishery"], "mean")
    screen.screen_shares(records, pots[list(GROUPS)].sum(axis=1), "the count of crab")
    pots = without_failed_biotwine(raw, pots, spec.biotwine, KEY)
    return raw, raw.drop(pots, pots[list(GROUPS)].isna().any(axis=1), "a count is not known")


def _pot_names(raw: Raw, source: RecordsSpec, roles: list[str], dated: bool) -> pd.MultiIndex:
    """What tells one pot from another. It is compared, and never shown."""
    parts = [raw.labels(role) for role in ("fishery", *roles) if role in raw]
    return pd.MultiIndex.from_arrays([*parts, raw.dates(source.date_order)] if dated else parts)


def read_measured(run: Run, spec: ObserverStep, of: str, pots: Raw | None = None) -> pd.DataFrame:
    """of: 'crab' or 'dockside'. A row may stand for several crab, as `measured` says."""
    source, at_sea = getattr(spec, of), of == "crab"
    required: dict[str, tuple[str, ...]] = {"fishery": ("fishery",), "size": ("size",)}
    required |= {"sex": ("sex",), **_biotwine(spec)} if at_sea else {}
    required |= {role: (role,) for role in ("legal", "clutch", "maturity")} if pots else {}
    if by_shell := any("shell" in each.by for each in spec.lengths.values() if each.of == of):
        required["shell"] = ("shell",)
    optional = {**_SAMPLE, **_POT, "count": ("numcrab", "total", "count", "frequency")}
    raw = run.read(spec, source, required, optional)
    crab = _samples(run, raw, source, spec)
    raw = raw.dated(crab["year"])
    crab = crab.assign(
        size=raw.sizes(weighed=bool(pots)),
        measured=_counts(raw) if "count" in raw else 1.0,
        sex=raw.coded("sex", spec.sexes, f"{KEY}.sexes") if at_sea else "male",
    )
    raw.check_crab(crab, "measured")
    if by_shell:
        crab["shell"] = raw.coded("shell", spec.shells, f"{KEY}.shells")
    if pots and spec.legal:
        codes = {"legal": spec.legal.legal, "sublegal": spec.legal.sublegal}
        crab["legal"] = raw.coded("legal", codes, f"{KEY}.legal")
        crab["clutch"], crab["maturity"] = raw.numbers("clutch"), raw.numbers("maturity")
        crab = _of_known_pots(raw, crab, pots, spec)
    crab = without_failed_biotwine(raw, crab, spec.biotwine if at_sea else None, KEY)
    return raw.drop(crab, crab["size"].isna(), "no size")


def _counts(raw: Raw) -> Floats:
    counts = raw.numbers("count")
    raw.warn("odd-record", np.isnan(counts), "count", "with no value, this row is one crab.")
    return np.nan_to_num(counts, nan=1.0)


def _of_known_pots(raw: Raw, crab: pd.DataFrame, pots: Raw, spec: ObserverStep) -> pd.DataFrame:
    assert spec.crab and spec.pots
    roles = [role for role in ("area", "vessel", "trip", "pot") if role in raw and role in pots]
    dated = "date" in raw and "date" in pots

    def names(each: Raw, source: RecordsSpec) -> pd.MultiIndex:
        return _pot_names(each, source, roles, dated)

    own = names(raw, spec.crab)
    left_out = own.isin(names(pots.others, spec.pots)) if pots.others else np.zeros(len(raw), bool)
    known = own.isin(names(pots, spec.pots))
    message = f"this crab's pot is not in {pots.file}. Add the pot, or correct this row."
    raw.refuse(~known & ~left_out, None, message)
    return raw.drop(crab, ~known, "from a pot that 'where' leaves out") if pots.others else crab
