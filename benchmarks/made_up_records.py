"""Simulated raw records, in the agencies' columns, of the stock in examples/simulated-male.

    python benchmarks/made_up_records.py examples/prepare/simulated/records

That makes the example's own. The benchmarks make larger ones.
"""

import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd

STOCK = Path(__file__).resolve().parents[1] / "examples/simulated-male"
_LEGAL = 136  # mm
_LB = 453.59237  # g
_STRATA = {"SHALLOW": 900, "DEEP": 600}  # square nautical miles
_SWEPT = 0.012
_UNUSED_COLUMNS = 13  # which bring a specimen to the 26 of crabpack
_SURVEY_CRAB = 150_000  # on the grounds, for each crab in a pot


def _series(name: str) -> pd.DataFrame:
    return pd.read_csv(STOCK / f"{name}.csv", comment="#", index_col="year")


def _sizes(draw: np.random.Generator, series: str, year: int, n: int) -> np.ndarray:
    shares = _series(f"lengths_{series}").loc[year].drop("sample_size")
    middles = draw.choice(shares.index.astype(int), n, p=shares / shares.sum())
    return middles + draw.integers(-2, 3, n)


def _grams(size: np.ndarray) -> np.ndarray:
    return 0.0003 * size.astype(float) ** 3.135


def _legal_share(year: int) -> float:
    shares = _series("lengths_total").loc[year].drop("sample_size")
    return shares[shares.index.astype(int) > _LEGAL].sum()


def _save(folder: Path, name: str, parts: list[pd.DataFrame]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    packed = {"method": "gzip", "mtime": 0, "compresslevel": 6} if name.endswith(".gz") else None
    pd.concat(parts).to_csv(folder / name, index=False, na_rep="NA", compression=packed)


def survey(folder: Path, stations: int, measured: int, unused: int = 0) -> None:
    """Stations and crab are for one year. unused: further columns."""
    draw, hauls, crab = np.random.default_rng(1), [], []
    index = _series("cpue")["value"]
    for year in range(index.index[0], index.index[-1] + 2):
        like = min(year, index.index[-1])  # the survey is a year ahead of the fishery
        strata = np.resize(list(_STRATA), stations)
        towed = pd.DataFrame({"HAULJOIN": year * 1000 + np.arange(stations), "YEAR": year})
        towed = towed.assign(STATION_ID=[f"S-{i}" for i in range(stations)], HAUL_TYPE=3)
        towed = towed.assign(AREA_SWEPT=_SWEPT, DISTRICT="EAST", STRATUM=strata)
        hauls.append(towed.assign(TOTAL_AREA=[_STRATA[name] for name in strata]))
        patches = draw.gamma(2, size=stations)
        density = _SURVEY_CRAB * index[like] / _legal_share(like) / sum(_STRATA.values())
        caught, size = density * _SWEPT * stations, _sizes(draw, "total", like, measured)
        own = hauls[-1].iloc[np.sort(draw.choice(stations, measured, p=patches / patches.sum()))]
        own = own.assign(
            SEX=1, SIZE=size, SHELL_CONDITION=2, CALCULATED_WEIGHT=_grams(size).round()
        )
        own = own.assign(**{f"X{i}": -166.0275 for i in range(unused)})
        crab.append(own.assign(SAMPLING_FACTOR=round(caught / measured * patches.mean() / 2, 4)))
    _save(folder, "haul.csv", hauls)
    _save(folder, "specimen.csv.gz", crab)


def _pots(draw: np.random.Generator, year: int, n: int, cpue: float) -> pd.DataFrame:
    """Vessel, gear, month and soak time move the catch. The rest do not."""
    vessel, gear, day = draw.integers(1, 8, n), draw.integers(5, 8, n), draw.integers(0, 200, n)
    soak = draw.gamma(6, 40 + 2 * (year - 2008), n).round()
    power = (
        np.exp(0.12 * (vessel - 4) + 0.25 * (gear - 6) - (day - 100) / 300) * (soak / 300) ** 0.5
    )
    legal = draw.poisson(cpue * power * draw.gamma(4, 0.25, n))
    date = pd.Timestamp(year, 8, 1) + pd.to_timedelta(day, "D")
    pots = pd.DataFrame({"crab_year": year, "fishery": f"OB{year % 100:02}", "spn": range(n)})
    pots = pots.assign(adfg=[f"SIMULATED-{i}" for i in vessel], sample_date=date, gearcode=gear)
    pots = pots.assign(permit_holder=[f"SIMULATED-{i}" for i in 2 * vessel + day % 2])
    pots = pots.assign(block=draw.integers(1, 4, n), slope=draw.gamma(2, 2, n).round(1))
    pots = pots.assign(depth=draw.integers(100, 300, n), soaktime=soak, tot_legal=legal, female=0)
    small = draw.poisson(legal * (1 / _legal_share(year) - 1))
    return pots.assign(sublegal=small, biotwine_ok=draw.choice(["Y", "N"], n, p=[0.97, 0.03]))


def fishery(folder: Path, pots: int, measured: int) -> None:
    """Both are for one year."""
    draw = np.random.default_rng(2)
    names = ("potsum.csv.gz", "crab_dump.csv.gz", "dockside.csv.gz", "effort.csv", "tickets.csv")
    files: dict[str, list[pd.DataFrame]] = {name: [] for name in names}
    for year, tonnes in _series("retained")["value"].items():
        own = _pots(draw, year, pots, _series("cpue")["value"][year])
        named = own[["crab_year", "fishery", "adfg", "sample_date", "spn", "biotwine_ok"]]
        size, kept = (_sizes(draw, series, year, measured) for series in ("total", "retained"))
        crab = named.iloc[np.sort(draw.integers(0, pots, measured))]
        crab = crab.assign(sex=1, size=size, legal=(size >= _LEGAL) * 1, clutch=-9, maturity=-9)
        landed = crab[["crab_year", "fishery", "adfg"]].assign(size=kept)
        season = named[["crab_year", "fishery"]].head(1)
        per_pot = (own["tot_legal"] + own["sublegal"]).mean() * _grams(size).mean()
        lifts = round((tonnes + _series("discards")["value"][year]) * 1e6 / per_pot)
        sold = {"n": tonnes * 1e6 / _grams(kept).mean(), "lb": tonnes * 1e6 / _LB}
        parts = {"dir_live": 0.98, "dir_deadloss": 0.02, "inc_live": 0, "inc_deadloss": 0}
        tickets = {f"{a}_{b}": round(x * y) for a, x in parts.items() for b, y in sold.items()}
        made = (own, crab, landed, season.assign(effort=lifts), season.assign(**tickets))
        for name, rows in zip(names, made, strict=True):
            files[name].append(rows)
    for name, parts in files.items():
        _save(folder, name, parts)


def large(folder: Path, kind: str, records: int) -> None:
    """The example's spec, with about this many crab or pots."""
    each = records // len(_series("cpue"))
    if kind == "pots":
        fishery(folder, each, 10)
        return
    if kind == "records":
        survey(folder / "records", 375, each, _UNUSED_COLUMNS)
    else:
        fishery(folder / "records", each // 30, each)
    shutil.copy(STOCK.parent / "prepare/simulated/stock.yaml", folder)


if __name__ == "__main__":
    survey(Path(sys.argv[1]), 16, 150)
    fishery(Path(sys.argv[1]), 120, 300)
