"""The trawl survey, from crabpack's tables of hauls, specimens and size groups."""

import numpy as np
import pandas as pd

from crabsafe.errors import InputError, SpecError, quote, suggest
from crabsafe.estimators.area_swept import stratum_total
from crabsafe.inputs.records.measures import UNLIKE_AREAS, UNLIKE_TOWS
from crabsafe.inputs.records.raw import Mask, Raw
from crabsafe.inputs.records.roles import index_rows
from crabsafe.inputs.spec.schema.prepare import Category, SurveyStep
from crabsafe.inputs.tables.columns import label
from crabsafe.inputs.tables.crab_size import warn_of_odd_years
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
_STRATUM = ["year", "district", "stratum"]
_GRAM = 1e-6  # t
_ODD_TOW = 30  # times more or less than the usual area swept
_KEY = "prepare.survey"


def survey(run: Run, spec: SurveyStep) -> None:
    towed = run.read(spec, spec.hauls, _HAULS)
    hauls = _hauls(towed, spec)
    crab = _specimens(run, spec, towed, hauls)
    hauls = _usable(run, towed, hauls, crab, spec)
    crab = crab[crab["haul"].isin(hauls.index)]
    groups = _size_groups(run, spec)
    stations = {sex: _stations(hauls, sex, spec) for sex in ("male", "female")}
    estimates, chosen = [], {}
    for name, category in spec.categories.items():
        sex, within = _in_category(name, category, crab, hauls, groups)
        chosen[name] = _expanded(crab[within], stations[sex])
        estimates.append(_estimates(chosen[name], stations[sex]).assign(category=name))
    _warn_of_thin_strata(run, stations["male"])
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
    hauls = pd.DataFrame(
        {
            "id": ids,
            "year": raw.years(),
            "station": raw.labels("station", needed=True),
            "type": raw.labels("haul_type", needed=True),
            "swept": raw.numbers("swept", needed=True, positive=True),
            "district": [name.upper() for name in raw.labels("district")],
            "stratum": [name.upper() for name in raw.labels("stratum")],
            "area": raw.numbers("area"),
        }
    )
    ratio = (hauls["swept"] / hauls["swept"].median()).to_numpy()
    message = f"this is over {_ODD_TOW} times more or less than the usual tow's. Correct it."
    raw.refuse((ratio > _ODD_TOW) | (ratio < 1 / _ODD_TOW), "swept", message)
    relative = hauls["area"] / hauls.groupby(["district", "stratum"])["area"].transform("median")
    advice = "Check that they are in square nautical miles."
    for role, values, factor in (
        ("swept", hauls["swept"], UNLIKE_TOWS),
        ("area", relative, UNLIKE_AREAS),
    ):
        warn_of_odd_years(raw.table, role, values.to_numpy(), hauls["year"], factor, advice)
    return hauls.assign(retow=hauls["type"].isin(retow_types))


def _specimens(run: Run, spec: SurveyStep, towed: Raw, hauls: pd.DataFrame) -> pd.DataFrame:
    wanted = dict(_SPECIMENS)
    if any(category.shell for category in spec.categories.values()):
        wanted["shell"] = ("shell_condition",)
    if any(category.mature is not None for category in spec.categories.values()):
        wanted["clutch"] = ("clutch_size",)
    raw = run.read(spec, spec.specimens, wanted, {role: _HAULS[role] for role in _STRATUM})
    ids = pd.Series(raw.labels("haul", needed=True))
    crab = pd.DataFrame(
        {
            "haul": pd.Index(hauls["id"]).get_indexer(ids),
            "sex": pd.Categorical(raw.coded("sex", spec.sexes, f"{_KEY}.sexes")),
            "size": raw.sizes(weighed=True),
            "weight": raw.numbers("weight") * _GRAM,
            "crab": raw.numbers("sampling_factor", needed=True, positive=True),
        }
    )
    left_out = ids.isin(others.labels("haul") if (others := towed.others) else ()).to_numpy()
    raw.refuse(
        (crab["haul"] < 0).to_numpy() & ~left_out,
        "haul",
        f"this crab's haul is not in {towed.file}. Add the haul, or correct the number.",
    )
    if "year" in raw:
        differs = (raw.years() != hauls["year"].to_numpy()[crab["haul"]]) & ~left_out
        raw.refuse(differs, "year", f"its haul has another year in {towed.file}. Correct one.")
    for role in (role for role in ("district", "stratum") if role in raw):
        # A mistyped name makes a stratum of its own, and so counts that area twice.
        differs = raw.labels(role) != towed.labels(role)[crab["haul"]]
        message = f"its haul has another {role} in {towed.file}, and that one is used. Correct one."
        raw.warn("stratum-name", differs & ~left_out, role, message)
    if "shell" in raw:
        crab["shell"] = pd.Categorical(raw.coded("shell", spec.shells, f"{_KEY}.shells"))
    if "clutch" in raw:
        crab["clutch"] = raw.numbers("clutch")
    if others:
        crab = raw.drop(crab, left_out, "from a haul that 'where' leaves out")
    raw.check_crab(crab.assign(year=hauls["year"].to_numpy()[crab["haul"]]))
    crab = raw.drop(crab, ~crab["sex"].isin(["male", "female"]), "neither male nor female")
    for lacking, role, effect in (
        (crab["size"].isna(), "size", "is left out"),
        (crab["weight"].isna() & crab["size"].notna(), "weight", "adds nothing to the biomass"),
    ):
        raw.warn("odd-record", raw.marks(crab.index[lacking]), role, f"with no value, it {effect}.")
    crab = raw.drop(crab, crab["size"].isna(), "no size").fillna({"weight": 0.0})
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
) -> pd.DataFrame:
    """The hauls that estimates can be made from."""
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
    if strata:
        kept = raw.drop(kept, empty[kept.index], "no crab, in a stratum of occupied stations")
    if kept.empty:
        raise InputError(f"{raw.table.name}: no haul is left. Check the strata and the specimens.")
    areas = kept.groupby(_STRATUM)["area"].transform("first")
    message = "this stratum has another area in an earlier row of this year. Correct one."
    raw.refuse(raw.marks(kept.index[kept["area"] != areas]), "area", message)
    first_tows = kept[~kept["retow"]]
    types = first_tows.groupby(["year", "station"])["type"].transform("nunique")
    message = "this station has tows of two types, which are averaged. Name any 'retows'."
    raw.warn("odd-record", raw.marks(first_tows.index[types > 1]), "haul_type", message)
    return kept


def _stations(hauls: pd.DataFrame, sex: str, spec: SurveyStep) -> pd.DataFrame:
    """The hauls that count for one sex. Each has its station, and what a crab in it stands for."""
    station = [*_STRATUM, "station"]
    retowed = hauls.groupby(station)["retow"].transform("any")
    replaces = bool(spec.retows and spec.retows.replace_for == sex)
    used = hauls[hauls["retow"] == (retowed & replaces)]
    used = used.assign(place=used.groupby(station).ngroup())
    per_area = 1 / used["swept"] / used.groupby("place")["swept"].transform("size")
    stations = used.groupby(_STRATUM)["place"].transform("nunique")
    return used.assign(per_area=per_area, expansion=per_area * used["area"] / stations, n=stations)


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


def _expanded(crab: pd.DataFrame, hauls: pd.DataFrame) -> pd.DataFrame:
    columns = hauls[["year", "district", "place", "per_area", "expansion"]]
    return crab[["haul", "size", "weight", "crab"]].join(columns, on="haul", how="inner")


def _estimates(crab: pd.DataFrame, hauls: pd.DataFrame) -> pd.DataFrame:
    """Strata add to districts, and districts to the region. A station with no crab is a zero."""
    places, density = hauls["place"].max() + 1, crab["crab"] * crab["per_area"]
    densities = np.column_stack(
        [np.bincount(crab["place"], x, places) for x in (density * crab["weight"], density)]
    )
    measured, strata = np.bincount(crab["place"], minlength=places), []
    for (year, district, _), own in hauls.groupby(_STRATUM):
        stations = own["place"].unique()
        total, variance = stratum_total(densities[stations], own["area"].iloc[0])
        strata.append((year, district, len(own), measured[stations].sum(), *total, *variance))
    sums = ["hauls", "measured", "biomass", "numbers", "biomass_cv", "numbers_cv"]
    parts = pd.DataFrame(strata, columns=["year", "district", *sums])
    both = pd.concat([parts, parts.assign(district=REGION)])
    found = both.groupby(["year", "district"], as_index=False).sum()
    for name in ("biomass", "numbers"):  # until here, the CV's column has held the variance
        found[f"{name}_cv"] = (np.sqrt(found[f"{name}_cv"]) / found[name]).fillna(0.0)
    return found[
        ["year", "district", "hauls", "measured", "biomass", "biomass_cv", "numbers", "numbers_cv"]
    ]


def _warn_of_thin_strata(run: Run, hauls: pd.DataFrame) -> None:
    for stratum, own in hauls[hauls["n"] == 1].groupby("stratum"):
        message = (
            "has one station in {}, which adds no variance, so the CV is too low. Check that "
            "haul's stratum and district, as a mistyped one would count its area twice."
        )
        name = str(stratum).replace("{", "{{").replace("}", "}}")
        run.warn_of_rows("thin-sample", "survey", own, f"stratum {name} {message}")
