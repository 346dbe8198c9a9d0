"""What several test files share."""

import csv
from pathlib import Path

import crabsafe

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "examples"
BUNDLED = sorted(path.name for path in (ROOT / "stocks").iterdir())
LB = 0.45359237e-3  # t


def load(stock, scenario=None, data=None, **overrides):
    """Overrides are dotted keys, written with __ for each dot."""
    dotted = {key.replace("__", "."): value for key, value in overrides.items()}
    return crabsafe.load(stock, scenario, dotted, data)


def assess(*stock, **settings):
    return crabsafe.assess(load(*stock, **settings))


def step(result, key):
    return next(step.value for step in result.steps if step.key == key)


def write(folder, **files):
    """Files by name, with _ for the dot before the suffix."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        path = folder / ".".join(name.rsplit("_", 1))
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def edit(path, old, new):
    text = Path(path).read_text(encoding="utf-8")
    assert old in text
    Path(path).write_text(text.replace(old, new, 1), encoding="utf-8")


def rows(path):
    with Path(path).open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(line for line in stream if not line.startswith("# ")))


# A made-up stock in calendar years and tonnes, with three terms and two confidential years.
MADE_UP = {
    "stock_yaml": """\
format: 1
name: Made-up scarlet king crab
season: 2021
tier: 5
method: average-catch
confidential: [2017, 2019]
catch:
  retained: {file: catch.csv, column: landed, unit: tonnes}
  bycatch:
    pots: {file: catch.csv, column: pots, unit: t, handling_mortality: 0.2}
    lines: {file: catch.csv, column: lines, unit: kg, handling_mortality: 0.5}
    trawl: {file: catch.csv, column: trawl, unit: t, handling_mortality: 0.8}
ofl:
  retained_years: 2016-2019
  bycatch:
    pots: {fisheries: [pots], as: ratio, years: 2016-2020}
    lines: {fisheries: [lines], as: mean, years: 2016-2020}
    trawl: {fisheries: [trawl], as: mean, years: [2016, 2018, 2020]}
abc: {buffer: 0.2}
history:
  unit: t
  seasons:
    2019: {ofl: 200}
    2020: {ofl: 100}
""",
    "catch_csv": """\
Year,landed,pots,lines,trawl
2016,100,50,200,1
2017,73.317,36.6585,400,2
2018,120,Conf.,NA,3
2019,86.683,43.3415,600,4
2020,110,55,400,5
""",
}


# Every crab is mature and weighs 1 t. Recruits were 100 a year, and are now 300.
BY_HAND = """\
format: 1
name: Made up
season: 2003
tier: 3
method: length-based
natural_mortality: {start: 0.02}
ofl: {recruitment_years: 2002}
model:
  first_year: 2000
  bins: {first: 100, last: 110, width: 10}
  timing: {fishery: 0, mating: 0}
  sexes: {male: {weight: {by_bin: [1, 1], unit: t}, maturity: 1, growth: {form: matrix, matrix: [[1, 0], [0, 1]]}}}
  recruitment: {numbers: {start: [100, 300, 100], fixed: true}}
  fleets: {pots: {f: {start: 0, fixed: true, years: 2000}, selectivity: 1, retention: 1}}
  surveys: {survey: {selectivity: 1}}
  data: {survey: {of: survey, series: {file: s.csv, column: t, unit: t, cv: 0.1}}}
"""


def model_of(example, scenario=None, data=None, **overrides):
    from crabsafe.models.model import Model

    return Model(load(EXAMPLES / example, scenario, data, **overrides))


def snapshot(folder="."):
    """Every file below a folder, hidden ones too."""
    paths = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
