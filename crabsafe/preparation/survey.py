"""The trawl survey, from crabpack's tables of hauls, specimens and size groups."""

import numpy as np
import pandas as pd

from crabsafe.errors import InputError, SpecError, quote, suggest
from crabsafe.estimators.area_swept import (
    STRATUM,
    Total,
    stratum_totals,
    thin_strata,
    with_expansion,
)
from crabsafe.inputs.records import checks
from crabsafe.inputs.records.measures import KM2
from crabsafe.inputs.records.raw import Mask, Raw
from crabsafe.inputs.records.retows import tows_that_count
from crabsafe.inputs.records.roles import index_rows
from crabsafe.inputs.records.screen import Records
from crabsafe.inputs.spec.schema.prepare import Category, SurveyStep
from crabsafe.inputs.tables.columns import label
from crabsafe.preparation.binning import composition
from crabsafe.preparation.tables import REGION, Run, Tidy

_HAULS = {
    "haul": ("hauljoin",),
    "year": ("year",),
    "station": ("station_id",),
    "haul_type": ("haul_type",),
    "swept": ("area_swept",),
    "district": ("district",),
    "stratum": ("stratum",),
    "area": ("total_area",),
}
_SPECIMENS = {
    "haul": ("hauljoin",),
    "sex": ("sex",),
    "size": ("size",),
    "weight": ("calculated_weight",),
    "sampling_factor": ("sampling_factor",),
}
_SIZE_GROUPS = {
    "district": ("district",),
    "sex": ("sex",),
    "category": ("category",),
    "smallest": ("size_min",),
    "largest": ("size_max",),
}
_KEY = "prepare.survey"


def survey(run: Run, spec: SurveyStep) -> None:
    towed = run.read(spec, spec.hauls, _HAULS)
    hauls = _hauls(towed, spec)
    crab = _specimens(run, spec, towed, hauls)
    hauls, districts = _usable(run, towed, hauls, crab, spec)
    crab = crab[crab["haul"].isin(hauls.index)]
    groups = _size_groups(run, spec)
    replaced_for = spec.retows.replace_for if spec.retows else None
    stations = {
        sex: with_expansion(hauls[tows_that_count(hauls, retows_replace=sex == replaced_for)])
        for sex in ("male", "female")
    }
    estimates, chosen = [], {}
    for name, category in spec.categories.items():
        sex, within = _in_category(name, category, crab, hauls, groups)
        columns = stations[sex][["district", "expansion"]]
        chosen[name] = crab[within].join(columns, on="haul", how="inner")
        estimates.append(_estimates(chosen[name], stations[sex], districts).assign(category=name))
    counts = stations["male"].query("area > 0").groupby(STRATUM)["place"].nunique()
    towed_in = ((year, stratum, count) for (year, _, stratum), count in counts.items())
    run.files.warnings += thin_strata(towed_in, _KEY)
    table = pd.concat(estimates).sort_values("year", kind="stable")
    keys = ["district", "category"]
    table = table[["year", *keys, *table.columns.drop(["year", *keys])]].reset_index(drop=True)
    run.tables["survey.estimates"] = Tidy(
        "Area-swept estimates", table, keys, weights=["biomass"], counts=["numbers"]
    )
    for name, rules in spec.lengths.items():
        each = pd.concat(
            [chosen[x].assign(category=x) for x in rules.categories], ignore_index=True
        )
        if rules.district:
            each = each[each["district"] == label(rules.district).upper()]
        amount = (
            each["crab"] * each["expansion"] * (each["weight"] if rules.values == "biomass" else 1)
        )
        key = f"survey.lengths.{name}"
        each = each[["year", "category", "size"]].assign(amount=amount, measured=1)
        run.tables[key] = composition(run, key, spec.specimens.file, each, rules, ["category"])


def _hauls(raw: Raw, spec: SurveyStep) -> pd.DataFrame:
    """Indexed by their position in the file. Areas are in square nautical miles."""
    ids = raw.labels("haul", needed=True)
    index_rows(raw.table, ids, "haul")
    retow_types = list(map(label, spec.retows.haul_type if spec.retows else ()))
    swept_unit, area_unit = raw.areas("swept", "area")
    hauls = pd.DataFrame(
        {
            "id": ids,
            "year": raw.years(),
            "station": raw.labels("station", needed=True),
            "type": raw.labels("haul_type", needed=True),
            "swept": raw.numbers("swept", needed=True, positive=True) * swept_unit,
            "district": [name.upper() for name in raw.labels("district")],
            "stratum": [name.upper() for name in raw.labels("stratum")],
            "area": raw.numbers("area") * area_unit,
        }
    )
    hauls["retow"] = hauls["type"].isin(retow_types)
    if spec.retows and hauls["retow"].all():
        raise SpecError(
            f"{_KEY}.retows",
            f"every haul of {raw.file} is of this type, so no first tow is left. Name the type of "
            "the retows alone, which for NMFS is 17.",
        )
    checks.check_hauls(Records(raw.table, hauls), unit=KM2["nmi2"])
    return hauls


def _specimens(run: Run, spec: SurveyStep, towed: Raw, hauls: pd.DataFrame) -> pd.DataFrame:
    wanted = dict(_SPECIMENS)
    if any(category.shell for category in spec.categories.values()):
        wanted["shell"] = ("shell_condition",)
    if any(category.mature is not None for category in spec.categories.values()):
        wanted["clutch"] = ("clutch_size",)
    raw = run.read(spec, spec.specimens, wanted, {role: _HAULS[role] for role in STRATUM})
    ids = pd.Series(raw.labels("haul", needed=True))
    crab = pd.DataFrame(
        {
            "haul": pd.Index(hauls["id"]).get_indexer(ids),
            "sex": pd.Categorical(raw.coded("sex", spec.sexes, f"{_KEY}.sexes")),
            "size": raw.numbers("size", positive=True),
            "weight": raw.tonnes("weight", "g"),
            "crab": raw.numbers("sampling_factor", needed=True),
        }
    )
    left_out = ids.isin(others.labels("haul") if (others := towed.others) else ()).to_numpy()
    raw.refuse(
        (crab["haul"] < 0).to_numpy() & ~left_out,
        "haul",
        f"this crab's haul is not in {towed.file}. Add the haul, or correct the number.",
    )
    crab["year"] = hauls["year"].to_numpy()[crab["haul"]]
    raw = raw.dated(crab["year"])
    if "year" in raw:
        differs = (raw.years() != crab["year"].to_numpy()) & ~left_out
        raw.refuse(differs, "year", f"its haul has another year in {towed.file}. Correct one.")
    if "shell" in raw:
        crab["shell"] = pd.Categorical(raw.coded("shell", spec.shells, f"{_KEY}.shells"))
    if "clutch" in raw:
        crab["clutch"] = raw.numbers("clutch")
    if others:
        crab = raw.drop(crab, left_out, "from a haul that 'where' leaves out")
    checks.check_crab(Records(raw.table, crab), towed.table)
    checks.warn_of_no_sex(Records(raw.table, crab))
    crab = raw.drop(crab, ~crab["sex"].isin(["male", "female"]), "neither male nor female")
    raw.log.count(raw.file, "no size", crab["size"].isna().sum())
    crab = checks.measured(Records(raw.table, crab), "size").fillna({"weight": 0.0})
    if "clutch" in crab:
        unknown = crab.index[(crab["sex"] == "female") & crab["clutch"].isna()]
        message = "with no clutch, this female is in no category of maturity."
        raw.warn("odd-record", raw.marks(unknown), "clutch", message)
        raw.log.count(raw.file, "females with no clutch, from categories of maturity", len(unknown))
        crab["mature"] = (crab["clutch"] >= spec.mature_clutch).where(crab["clutch"].notna())
    if "shell" in crab:
        raw.log.count(raw.file, "no shell, from categories of shell", (crab["shell"] == "").sum())
    if spec.retows:
        retowed = hauls["retow"].to_numpy()[crab["haul"]] & (crab["sex"] != spec.retows.replace_for)
        raw.log.count(raw.file, "from a retow, for a sex that takes none", retowed.sum())
    return crab


def _usable(
    run: Run, raw: Raw, hauls: pd.DataFrame, crab: pd.DataFrame, spec: SurveyStep
) -> tuple[pd.DataFrame, list[tuple[int, str]]]:
    """The hauls that estimates can be made from; and each year's districts that were surveyed."""
    nowhere = (hauls["district"] == "") | (hauls["stratum"] == "") | hauls["area"].isna()
    caught = hauls.index.isin(crab["haul"])
    message = "this haul has no district, stratum or area, so it and its crab are left out."
    raw.warn("odd-record", nowhere.to_numpy() & caught, None, message)
    # A year of hauls with no crab at all is far more often a short export than an empty sea.
    unmeasured = ~hauls["year"].isin(hauls["year"][caught])
    message = f"{spec.specimens.file} has no crab of {{}}, so there is no estimate for it."
    run.warn_of_rows("no-specimens", "survey.specimens", hauls[unmeasured], message)
    strata = [label(name).upper() for name in spec.occupied_only]
    occupied = hauls.assign(caught=caught).groupby(["year", "station"])["caught"].transform("any")
    empty = hauls["stratum"].isin(strata) & ~occupied
    kept = raw.drop(hauls, nowhere, "in no stratum")
    kept = raw.drop(kept, unmeasured[kept.index], "in a year with no crab")
    checks.check_coverage(Records(raw.table, kept[~kept["stratum"].isin(strata)]))
    first_tows = kept[~kept["retow"]]
    districts = sorted(set(zip(first_tows["year"], first_tows["district"], strict=True)))
    if strata:
        kept = raw.drop(kept, empty[kept.index], "no crab, in a stratum of occupied stations")
    if kept.empty:
        raise InputError(f"{raw.table.name}: no haul is left. Check the strata and the specimens.")
    checks.check_areas(Records(raw.table, kept))
    return kept, districts


def _size_groups(run: Run, spec: SurveyStep) -> pd.DataFrame | None:
    if not spec.size_groups:
        return None
    raw = run.read(spec, spec.size_groups, _SIZE_GROUPS)
    groups = pd.DataFrame(
        {
            "district": [name.upper() for name in raw.labels("district", needed=True)],
            "category": raw.labels("category", needed=True),
            "sex": raw.coded("sex", spec.sexes, f"{_KEY}.sexes"),
            **{role: raw.numbers(role, needed=True) for role in ("smallest", "largest")},
        }
    )
    raw.refuse(~groups["sex"].isin(["male", "female"]).to_numpy(), "sex", "give male or female.")
    index_rows(raw.table, zip(groups["district"], groups["category"], strict=True), "size group")
    return groups


def _in_category(
    name: str, spec: Category, crab: pd.DataFrame, hauls: pd.DataFrame, groups: pd.DataFrame | None
) -> tuple[str, Mask]:
    """Its sex, and which crab are in it."""
    size, sex = np.floor(crab["size"]), str(spec.sex)
    within = size.between(spec.from_length, spec.to_length or np.inf)
    if spec.size_group and groups is not None:
        own = groups[groups["category"] == label(spec.size_group)].set_index("district")
        key, given = f"{_KEY}.categories.{name}.size_group", quote(spec.size_group)
        if own.empty:
            choices = suggest(spec.size_group, groups["category"].unique())
            raise SpecError(key, f"{given} is not in the file of size groups. {choices}")
        if lacking := sorted(set(hauls["district"]) - set(own.index)):
            raise SpecError(key, f"the size groups have no {given} for {lacking[0]}. Add that row.")
        smallest, largest = (
            hauls["district"].map(own[end])[crab["haul"]].to_numpy()
            for end in ("smallest", "largest")
        )
        sex, within = own["sex"].iloc[0], within & size.between(smallest, largest)
    within &= crab["sex"] == sex
    if spec.mature is not None:
        within &= crab["mature"] == spec.mature
    if spec.shell:
        within &= crab["shell"] == spec.shell
    return sex, within.to_numpy()


def _estimates(
    crab: pd.DataFrame, hauls: pd.DataFrame, districts: list[tuple[int, str]]
) -> pd.DataFrame:
    """Strata add to districts, and districts to the region."""
    haul = hauls.index.get_indexer(crab["haul"])
    tonnes = np.bincount(haul, crab["crab"] * crab["weight"], len(hauls))
    numbers = np.bincount(haul, crab["crab"], len(hauls))
    measured = np.bincount(haul, minlength=len(hauls))
    totals = stratum_totals(hauls, np.column_stack([tonnes, numbers]), measured)
    # A district of occupied stations that caught nothing has no haul left, and a biomass of 0.
    nothing = Total(hauls=0, stations=0, measured=0, amounts=np.zeros(2), variances=np.zeros(2))
    strata_of: dict[tuple[int, str], list[Total]] = {each: [nothing] for each in districts}
    for (year, district, _), total in totals.items():
        for region in (district, REGION):
            strata_of.setdefault((year, region), []).append(total)
    rows = []
    for year, district in sorted(strata_of):
        total = Total.of(strata_of[year, district])
        rows.append(
            {
                "year": year,
                "district": district,
                "hauls": total.hauls,
                "measured": total.measured,
                "biomass": total.amounts[0],
                "biomass_cv": total.cvs[0],
                "numbers": total.amounts[1],
                "numbers_cv": total.cvs[1],
            }
        )
    return pd.DataFrame(rows)
