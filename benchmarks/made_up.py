"""Large simulated inputs for the benchmarks."""

import csv
import json
import random
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
_HAULS = 4_000
_UNUSED_COLUMNS = 36  # a NMFS export has about 40 columns, and a blank one at the end


def _write(path: Path, header: str, rows: Iterable[str]) -> None:
    with path.open("w") as stream:
        stream.write(f"{header}\n")
        stream.writelines(f"{row}\n" for row in rows)


def survey_files(folder: Path, specimens: int) -> None:
    folder.mkdir()
    draw = random.Random(1)
    for name in ("stock.yaml", "strata.csv"):
        (folder / name).write_bytes((EXAMPLES / "made-up-survey" / name).read_bytes())
    strata = ("shallow", "middle", "deep")
    hauls = (f"{2005 + i % 20},94,{i},{strata[i % 3]},{i},2.5,16" for i in range(_HAULS))
    _write(folder / "hauls.csv", "year,vessel,haul,stratum,station,distance km,net width m", hauls)
    header = (
        "vessel,haul,sex,length,sampling factor"
        + "".join(f",x{i}" for i in range(_UNUSED_COLUMNS))
        + ", "
    )
    rest = ",12.5,,-166.02" * (_UNUSED_COLUMNS // 3) + ", "
    crab = (
        f"94,{draw.randrange(_HAULS)},{draw.randint(1, 2)},{draw.randint(40, 190)},1{rest}"
        for _ in range(specimens)
    )
    _write(folder / "specimens.csv", header, crab)


def long_model(folder: Path, years: int, width: float) -> None:
    """The two-sex model, with data simulated for any number of years and width of bin."""
    design = folder.with_name(f"{folder.name}-design")
    design.mkdir()
    first = 2016 - years
    surveyed = [f"{year},{sex}" for sex in ("male", "female") for year in range(first + 5, 2016)]
    bins = [35 + width * (i + 0.5) for i in range(round(175 / width))]
    _write(
        design / "survey_abundance.csv",
        "year,sex,abundance,cv",
        (f"{row},1,0.3" for row in surveyed),
    )
    header = f"year,sex,sample_size,{','.join(map(str, bins))}"
    _write(
        design / "survey_lengths.csv", header, (f"{row},100{',1' * len(bins)}" for row in surveyed)
    )
    catch = (f"{year},{int(1993 <= year <= 1998)},1" for year in range(1991, 2015))
    _write(design / "catch.csv", "year,retained_crab,trawl_mortality_t", catch)
    command = [sys.executable, "-m", "crabsafe", "simulate", str(EXAMPLES / "pirkc-two-sex"), "-q"]
    command += ["--data", str(design), "--no-fit", "--process-sd", "0.5", "-o", str(folder)]
    command += ["--set", f"model.first_year={first}"]
    command += ["--set", f"model.bins={{first: {bins[0]}, last: {bins[-1]}, width: {width}}}"]
    subprocess.run(command, check=True)


def strata(folder: Path, source: Path, copies: int) -> None:
    """rema's nine strata and two surveys, as copies that each have their own noise."""
    folder.mkdir()
    draw, areas = random.Random(1), {}
    for name in ("biomass", "cpue"):
        given = list(csv.DictReader((source / f"{name}.csv").read_text().splitlines()))
        rows = []
        for i, row in ((i, row) for i in range(copies) for row in given if row[name]):
            value = float(row[name]) * draw.lognormvariate(0, 0.1 * bool(i))
            rows.append(f"{i} {row['strata']},{row['year']},{value},{row['cv']}")
            if name == "biomass":
                area = f"{i} {row['strata'].split()[0]}"
                areas[area] = sorted({*areas.get(area, ()), f"{i} {row['strata']}"})
        _write(folder / f"{name}.csv", f"strata,year,{name},cv", rows)
    first, last = json.loads((source / "expected.json").read_text())["model_years"]
    by = {"strata_column": "strata"}
    index = {"file": "cpue.csv", "column": "cpue", "unit": "index", "covers": areas, "q": "shared"}
    spec = {
        "format": 1,
        "name": "Strata",
        "season": last,
        "tier": 4,
        "method": "survey-biomass",
        "natural_mortality": 0.2,
        "survey": {
            "mmb": {"file": "biomass.csv", "column": "biomass", "unit": "t"} | by,
            "index": index | by,
            "process_error": areas,
            "extra_cv": ["mmb", "index"],
        },
        "ofl": {
            "bmsy_years": f"{first}-{last}",
            "bmsy_at": "survey",
            "timing": {"survey_to_fishery": 0, "fishery_to_mating": 0},
        },
    }
    (folder / "stock.yaml").write_text(json.dumps(spec))
