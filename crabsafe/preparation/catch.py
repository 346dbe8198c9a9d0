"""Total catch from observed pots, retained catch from fish tickets, and the discards between."""

import numpy as np
import pandas as pd

from crabsafe.errors import SpecError
from crabsafe.inputs.files import FEW_VESSELS
from crabsafe.inputs.records import screen
from crabsafe.inputs.records.raw import Raw
from crabsafe.inputs.records.roles import index_rows
from crabsafe.inputs.records.screen import Records
from crabsafe.inputs.spec.schema.prepare import ObserverStep
from crabsafe.preparation.samples import GROUPS, KEY, YEAR_NAMES, fisheries
from crabsafe.preparation.tables import Run
from crabsafe.preparation.vessels import SEASON, Vessels
from crabsafe.surprise import SIZE
from crabsafe.units import KG, weight_at_length

_OF_A_SEASON = {"year": YEAR_NAMES, "fishery": ("fishery",)}
_VESSELS = {"vessels": ("vessels", "n_vessels")}  # how many fished, if the file says
_KINDS = {"directed": "dir", "incidental": "inc"}
_MISCODED = 0.5  # of the males just above the legal size, if that size is wrong
_JUST_ABOVE = 5  # mm
_LANDED_KG = (0.2, 8.0)  # a landed snow crab weighs about 0.5 kg, and a red king crab 3
_CAUGHT_KG = (0.02, 8.0)  # with the small ones that are discarded
# What ADF&G's summaries call each group. Some divide the catch only by sex.
_SUMMARY_GROUPS = {name: [name, header] for name, header in GROUPS.items()} | {
    "female": ["female", "f", "2"],
    "male": ["male", "m", "1"],
}
_MANY_CRAB = 1000  # whose weight is more than its rounding


def _seasons(raw: Raw, spec: ObserverStep, *more: str) -> pd.DataFrame:
    found = fisheries(raw, spec).assign(year=raw.years())
    keys = zip(found["year"], raw.labels("fishery"), *map(raw.labels, more), strict=True)
    index_rows(raw.table, keys, " and ".join(("year", "fishery", *more)))
    return found.assign(vessels=raw.numbers("vessels") if "vessels" in raw else np.nan)


def total_catch(
    run: Run, spec: ObserverStep, pots: pd.DataFrame, crab: pd.DataFrame, vessels: Vessels
) -> pd.DataFrame:
    """Crab = counted / pots observed x pot lifts. Weight = crab x the mean of those measured."""
    assert spec.effort
    raw = run.read(spec, spec.effort, {**_OF_A_SEASON, "pot_lifts": ("effort",)}, _VESSELS)
    effort = _seasons(raw, spec).assign(pot_lifts=raw.numbers("pot_lifts"))
    lifts = {"pot_lifts": effort["pot_lifts"]}
    screen.screen_amounts(Records(raw.table, effort), lifts, ["fishery"])
    vessels.stated(effort[effort["pot_lifts"] != 0].groupby(SEASON)["vessels"].max().reset_index())
    vessels.sampled(pots)
    effort = effort.groupby(SEASON).agg(pot_lifts=("pot_lifts", lambda x: x.sum(skipna=False)))
    seasons = pots.groupby(SEASON).agg(pots=("year", "size"), **{x: (x, "sum") for x in GROUPS})
    seasons = seasons.join(effort[effort["pot_lifts"] != 0], how="outer")
    seasons = seasons.reset_index()
    for column, lack in (("pot_lifts", f"no effort in {raw.file}"), ("pots", "no observed pot")):
        for fishery, rows in seasons[seasons[column].isna()].groupby("fishery"):
            message = f"{fishery} has {lack} for {{}}, so its catch is not known."
            run.warn_of_rows("thin-sample", "observer", rows, message)
    found = seasons.melt([*SEASON, "pots", "pot_lifts"], list(GROUPS), "group", "counted")
    found = found.join(_mean_weights(run, spec, crab), on=[*SEASON, "group"])
    found = _with_weights_of_other_years(run, spec, found)
    found["crab"] = found["counted"] / found["pots"] * found["pot_lifts"]
    found["weight"] = (found["crab"] * found["mean_weight"]).mask(found["crab"] == 0, 0.0)
    columns = ["group", "pots", "pot_lifts", "counted", "crab", "weight"]
    return found[SEASON + columns].sort_values(SEASON, kind="stable", ignore_index=True)


def _mean_weights(run: Run, spec: ObserverStep, crab: pd.DataFrame) -> pd.Series:
    assert spec.legal and spec.crab
    sexed = crab["sex"].isin(["male", "female"])
    run.log.count(spec.crab.file, "neither male nor female, from mean weights", (~sexed).sum())
    crab = crab[sexed]
    male, size = crab["sex"] == "male", crab["size"]
    _check_legal_size(run, spec.legal.from_length, crab[male])
    legal = (crab["legal"] == "legal") | ((crab["legal"] == "") & (size >= spec.legal.from_length))
    unknown = crab["clutch"].isna() & crab["maturity"].isna()
    mature = (crab["maturity"] == 1) | (crab["clutch"] > 0)
    mature |= unknown & (size >= (spec.mature_female_from or np.inf))
    curves = {name: weight_at_length(size, x.a, x.b) for name, x in spec.weights.items()}
    each = np.select(
        [male, mature], [curves["male"], curves["mature_female"]], curves["immature_female"]
    )
    group = np.select([male & legal, male], ["legal_male", "sublegal_male"], "female")
    sums = crab.assign(group=group, tonnes=each * crab["measured"]).groupby([*SEASON, "group"])
    return (sums["tonnes"].sum() / sums["measured"].sum()).rename("mean_weight")


def _check_legal_size(run: Run, size: float, males: pd.DataFrame) -> None:
    near = males["legal"][males["size"].between(size, size + _JUST_ABOVE) & (males["legal"] != "")]
    if (males["legal"] == "").any() and (share := (near == "sublegal").mean()) > _MISCODED:
        finding = (
            f"males with no code count as legal from {size:g} mm, but observers coded {share:.0%} "
            f"of those of {size:g} to {size + _JUST_ABOVE:g} mm as sublegal."
        )
        run.warn("agency-fault", "observer.legal.from_length", finding, advice="Check that size.")


def _with_weights_of_other_years(run: Run, spec: ObserverStep, found: pd.DataFrame) -> pd.DataFrame:
    """For a group that was counted, and never measured."""
    lacking = found["mean_weight"].isna() & (found["counted"] > 0)
    if spec.unmeasured == "zero":
        if lacking.any():
            run.keeps_fault("observer.unmeasured", "crab that were never measured count as none")
        return found.assign(counted=found["counted"].mask(lacking, 0))
    usual = found.groupby(["fishery", "group"])["mean_weight"].transform("mean")
    for (fishery, group), rows in found[lacking].groupby(["fishery", "group"]):
        effect = "so their weight is not known"
        if usual[rows.index].notna().all():
            effect = "so they take that fishery's mean weight of other years"
        finding = (
            f"in {{}}, {fishery} counted {group.replace('_', ' ')}s and measured none, {effect}."
        )
        advice = "The agency's code counts them as none, as 'unmeasured: zero' does."
        run.warn_of_rows("thin-sample", "observer.unmeasured", rows, finding, advice=advice)
    return found.assign(mean_weight=found["mean_weight"].fillna(usual))


def summarized_total(run: Run, spec: ObserverStep, vessels: Vessels) -> pd.DataFrame:
    assert spec.total_catch
    required = {
        **_OF_A_SEASON,
        "group": ("group", "sex"),
        "crab": ("total_catch_n",),
        "weight": _spellings("total_catch_wt"),
    }
    raw = run.read(spec, spec.total_catch, required, {**_VESSELS, "shell": ("shell",)})
    group = raw.coded("group", _SUMMARY_GROUPS, key=None)
    raw.refuse(group == "", "group", "this has no value. Fill it in.")
    rows = _seasons(raw, spec, "group", *(["shell"] if "shell" in raw else []))
    rows = rows.assign(group=group, crab=raw.numbers("crab"), weight=raw.tonnes("weight", "t"))
    of_males = rows[rows["group"] != "female"].groupby(SEASON)["group"]
    twice = (rows["group"] == "male") & (of_males.transform("nunique").reindex(rows.index) > 1)
    message = "these males are under their legal size too, and would count twice. Remove one."
    raw.refuse(twice.to_numpy(), "group", message)
    _check_mean_weight(raw, rows, _CAUGHT_KG)
    screen.screen_amounts(
        Records(raw.table, rows), {"weight": rows["weight"]}, ["fishery", "group"]
    )
    vessels.stated(rows, published=True)
    keys = [*SEASON, "group"]
    if rows.duplicated(keys).any():  # by shell
        rows = added(rows, keys, ["crab", "weight"])
    return rows[[*keys, "crab", "weight"]]


def _spellings(header: str) -> tuple[str, ...]:
    """A header of weights may end in any unit, which is then the one that is read."""
    stem, _, end = header.rpartition("_")
    units = () if end == "n" else ("t", "mt", "lb", "lbs", "kg")
    return header, *(f"{stem}_{unit}" for unit in units)


def retained_catch(run: Run, spec: ObserverStep, vessels: Vessels) -> pd.DataFrame:
    """Live crab and deadloss. Incidental landings are under the fishery that made them."""
    source, parts, units = spec.retained_catch, ["retained"], {"crab": "n", "weight": "wt"}
    if spec.tickets:
        source, parts, units = spec.tickets, ["live", "deadloss"], {"crab": "n", "weight": "lb"}
    assert source
    kinds = [*_KINDS.values(), *(() if spec.tickets else ["tot"])]
    headers = [
        f"{kind}_{part}_{unit}" for kind in kinds for part in parts for unit in units.values()
    ]
    of_totals = (f"tot_{part}_{unit}" for part in parts for unit in units.values())
    totals = {header: _spellings(header) for header in of_totals}
    raw = run.read(
        spec,
        source,
        _OF_A_SEASON | {x: _spellings(x) for x in headers},
        _VESSELS | (totals if spec.tickets else {}),
    )
    seasons = _seasons(raw, spec)
    vessels.stated(seasons, published=not spec.tickets)
    seasons = vessels.marked(seasons.drop(columns="vessels"))  # incidental landings take it along

    weights = {
        role: raw.tonnes(role, "lb" if spec.tickets else "t")
        for role in (*headers, *totals)
        if role in raw and not role.endswith("_n")
    }

    def landed(kind: str) -> pd.DataFrame:
        crab = sum(raw.numbers(f"{kind}_{part}_n") for part in parts)
        weight = sum(weights[f"{kind}_{part}_{units['weight']}"] for part in parts)
        return pd.DataFrame({"crab": crab, "weight": weight})

    directed, incidental = map(landed, _KINDS.values())
    whole = directed + incidental
    _check_mean_weight(raw, whole, _LANDED_KG)
    of_parts = {role: x for role, x in weights.items() if role not in totals}
    screen.screen_amounts(Records(raw.table, seasons), of_parts, ["fishery"])
    _screen_mean_weight(Records(raw.table, seasons.join(whole)))
    if all(role in raw for role in totals):
        stated = landed("tot")
        wrong = ((stated - whole).abs() > 1e-6 * stated + 1e-9).any(axis=1)
        finding = "the total is not the directed and the incidental landings together."
        raw.warn("incomplete-sum", wrong.to_numpy(), None, finding, advice="Check them.")
        whole = whole.fillna(stated)
    moved = seasons["year"] >= (spec.incidental.since.year if spec.incidental else np.inf)
    found = [seasons.join(directed.where(moved, whole))]
    if spec.incidental:
        other = spec.incidental.fishery.upper()
        codes = other + seasons["code"].str[2:4]
        found.append(
            seasons.assign(fishery=other, code=codes).join(incidental)[
                moved & (incidental["crab"] != 0)
            ]
        )
    both = pd.concat(found)
    unknown = both[["crab", "weight"]].isna().any(axis=1)
    run.warn_of_rows("missing-row", "observer", both[unknown], "the landings of {} are not known.")
    return added(both, SEASON, ["crab", "weight"])


def _check_mean_weight(raw: Raw, catch: pd.DataFrame, within: tuple[float, float]) -> None:
    """The weight is not quoted, since it may be confidential."""
    kg = (catch["weight"] / catch["crab"] / KG.size)[catch["crab"] >= _MANY_CRAB]
    least, most = within
    what = "landings" if within == _LANDED_KG else "catches"
    finding = f"these {what} give a mean weight outside {least:g} to {most:g} kg a crab."
    advice = "Check their numbers, and that tickets are in lb and summaries in t."
    raw.warn("unit", raw.marks(kg.index[(kg < least) | (kg > most)]), None, finding, advice=advice)


def _screen_mean_weight(landings: Records) -> None:
    """It hardly varies, and so shows even lb for kg."""
    for fishery in landings.groups(["fishery"]):
        sums = fishery.rows.groupby("year")[["weight", "crab"]].sum()
        each = (sums["weight"] / sums["crab"])[sums["crab"] >= _MANY_CRAB]
        advice = "Check the numbers and the weights."
        screen.screen_by_year(
            fishery, each, SIZE._replace(least=1.5), "a crab's mean weight", advice
        )


def added(rows: pd.DataFrame, by: list[str], columns: list[str]) -> pd.DataFrame:
    """A sum is unknown if any part of it is, and confidential if any part is."""
    unknown = rows[columns].isna().groupby([rows[key] for key in by]).any()
    found = rows.groupby(by)[columns].sum().mask(unknown)
    if FEW_VESSELS in rows:
        found[FEW_VESSELS] = rows.groupby(by)[FEW_VESSELS].any()
    return found.reset_index()


def discards(run: Run, spec: ObserverStep, total: pd.DataFrame, kept: pd.DataFrame) -> pd.DataFrame:
    """By sex: total less retained. A negative discard is reported, and kills nothing."""
    keys, amounts = [*SEASON, "sex"], ["crab", "weight"]
    sexes = np.where(total["group"] == "female", "female", "male")
    total = added(total.assign(sex=sexes), keys, amounts)
    kept = kept[kept["crab"] != 0].assign(sex="male")
    both = total.merge(kept, "outer", keys, suffixes=("", "_kept"), indicator="source")
    unobserved, unlanded = both["source"] == "right_only", both["source"] == "left_only"
    if spec.unobserved == "zero" and unobserved.any():
        run.keeps_fault("observer.unobserved", "a fishery with no observer has no total catch")
        both.loc[unobserved, amounts] = 0.0
    else:
        message = (
            "crab were landed in {} by a fishery with no total catch, so its discards are unknown."
        )
        run.warn_of_rows("thin-sample", "observer.unobserved", both[unobserved], message)
    # With no ticket at all for a year, its catch would all be taken for discards.
    ticketed = both["year"].isin(run.tables["observer.retained"].frame["year"])
    finding = "there is no row of landings for {}, so its discards are not known."
    advice = "Add one, even of 0."
    run.warn_of_rows("missing-row", "observer", both[~ticketed], finding, advice=advice)
    by_chance = both["fishery"] == (spec.incidental and spec.incidental.fishery.upper())
    _warn_of_unlanded(run, both[unlanded & ticketed & (both["sex"] == "male") & ~by_chance])
    both.loc[unlanded & (ticketed | (both["sex"] == "female")), ["crab_kept", "weight_kept"]] = 0.0
    found, rate = both[keys].copy(), _handling_mortality(spec, both["fishery"])
    for amount, suffix in (("weight", ""), ("crab", "_crab")):
        caught, retained = both[amount], both[f"{amount}_kept"]
        discarded = caught - retained
        if spec.negative_discards == "median-ratio":
            ratio = (discarded / caught).where((discarded >= 0) & (retained > 0))
            usual = ratio.groupby(both["fishery"]).transform("median")
            discarded = discarded.mask(discarded < 0, retained * usual)
        found[f"total{suffix}"], found[f"retained{suffix}"] = caught, retained
        found[f"discards{suffix}"] = discarded
        found[f"dead_discards{suffix}"] = rate * discarded.clip(lower=0)
    effect = "are replaced" if spec.negative_discards == "median-ratio" else "kill nothing"
    message = f"more was landed than observers' catch in {{}}, so the negative discards {effect}."
    run.warn_of_rows(
        "total-below-retained", "observer", both[both["weight"] < both["weight_kept"]], message
    )
    marks = both[[FEW_VESSELS, f"{FEW_VESSELS}_kept"]]
    return found.assign(**{FEW_VESSELS: marks.eq(True).any(axis=1)})


def _warn_of_unlanded(run: Run, unlanded: pd.DataFrame) -> None:
    """A fishery that lands this crab in most of its years is unlikely to have discarded it all."""
    landings = run.tables["observer.retained"].frame
    for fishery, rows in unlanded[unlanded["crab"] > 0].groupby("fishery"):
        own = landings[landings["fishery"] == fishery]
        lacking = rows[~rows["year"].isin(own["year"])]
        if own["year"][own["crab"] > 0].nunique() >= lacking["year"].nunique():
            finding = (
                f"{fishery} usually lands this crab, but has no row of landings for {{}}, so all "
                "of its catch is taken for discards."
            )
            run.warn_of_rows("missing-row", "observer", lacking, finding, "Add one, even of 0.")


def _handling_mortality(spec: ObserverStep, fishery: pd.Series) -> pd.Series:
    rates = {name.upper(): rate for name, rate in spec.handling_mortality.items()}
    if (lacking := sorted(set(fishery) - set(rates))) and "OTHER" not in rates:
        message = f"there is none for {', '.join(lacking)}. Add each, or one for 'other'."
        raise SpecError(f"{KEY}.handling_mortality", message)
    return fishery.map(lambda name: rates.get(name, rates.get("OTHER")))
