"""Made-up stocks, and the edits that an author makes to them from one season to the next."""

import re
import shutil
from math import exp
from pathlib import Path

from helpers import EXAMPLES, edit, write

JSON = ("--format", "json")
SIMULATED = EXAMPLES / "simulated-gmacs"
AT_PAR, AT_START = ("--at", "gmacs.par"), ("--at", "start")

TIER_4 = """\
format: 1
name: Made-up crab
season: 2025/26
tier: 4
method: survey-biomass
natural_mortality: 0.18
survey:
  mmb: {file: survey.csv, column: mmb, unit: t}
  smoothing: none
catch:
  retained: {file: catch.csv, column: retained, unit: t}
ofl:
  bmsy_years: 2018-2021
  timing: {survey_to_fishery: 3/12, fishery_to_mating: 4/12}
abc: {buffer: 0.25}
"""
HISTORY = "history:\n  unit: t\n  seasons:\n    2024/25: {ofl: 420, abc: 315}\n"
SURVEYS = dict(
    zip(range(2018, 2026), (4000, 4200, 3900, 3800, 3000, 2300, 2100, 2000), strict=True)
)
CATCHES = dict.fromkeys(range(2018, 2025), 300) | {2023: 250}


def at_mating(survey, catch):
    return (survey * exp(-0.045) - catch) * exp(-0.06)


LAST_MMB, MSST = at_mating(2100, 300), at_mating(3975, 300) / 2  # 1,608 t and 1,648 t


def tier_4(more=HISTORY, folder="s"):
    """Its discards are half of its retained catch."""
    catch = "".join(f"{y}/{y - 1999},{x},{x / 2:g},{1.5 * x:g}\n" for y, x in CATCHES.items())
    return write(
        folder,
        stock_yaml=TIER_4 + more,
        survey_csv="year,mmb,cv\n" + "".join(f"{y},{x},0.2\n" for y, x in SURVEYS.items()),
        catch_csv="season,retained,discards,total\n" + catch,
    )


def append(path, text):
    with Path(path).open("a", encoding="utf-8") as stream:
        stream.write(text + "\n")


def drop_last_row(path):
    lines = Path(path).read_text().splitlines(keepends=True)
    Path(path).write_text("".join(lines[:-1]))


def repeat_last_row(path, years_later=1):
    """The last row again, for a later year."""
    last = Path(path).read_text().splitlines()[-1]
    year = int(last[:4]) + years_later
    label = f"{year}/{(year + 1) % 100:02d}" if last[4] == "/" else str(year)
    append(path, label + last[last.index(",") :])


def add_a_like_row(path, years_later=1):
    """As `repeat_last_row`, with one cell moved a little so that it is not the same sample."""
    repeat_last_row(path, years_later)
    *lines, last = Path(path).read_text().splitlines()
    cells = last.split(",")
    if i := next((i for i in range(len(cells) - 1, 0, -1) if 0 < _number(cells[i]) < 1), None):
        cells[i] = f"{0.99 * float(cells[i]):.6g}"
    Path(path).write_text("\n".join([*lines, ",".join(cells), ""]))


def _number(cell):
    return float(cell) if re.fullmatch(r"[\d.]+(e-?\d+)?", cell) else 0


def gmacs_folder(*edits, name="model"):
    """The simulated GMACS model. Each edit is a file, its old text and its new."""
    folder = Path(shutil.copytree(SIMULATED, name))
    for file, old, new in edits:
        edit(folder / file, old, new)
    return folder


def drop_lines(path, pattern):
    lines = Path(path).read_text().splitlines(keepends=True)
    Path(path).write_text("".join(line for line in lines if not re.match(pattern, line)))


NEW_ROWS = {
    "Pot_retained_catch.csv": "2025,1000,0.05",
    "Pot_discarded_catch.csv": "2025,600,0.2",
    "Trawl_discarded_catch.csv": "2025,40,0.2",
    "Survey_index.csv": "2026,3000,0.15",
}


def advanced_model(cli, without=()):
    """The simulated model in 'old', and in 'new' a season on, with made-up catches and a survey."""
    assert cli("import", SIMULATED, *AT_PAR, "-o", "old").code == 0
    assert cli("advance", "old", "new", *AT_START).code == 0
    for file, row in NEW_ROWS.items():
        if file not in without:
            append(f"new/{file}", row)
    return Path("new")


def named(result, name):
    """The warnings of this name in a command's JSON."""
    return [each for each in result["named_warnings"] if each["name"] == name]


def words(text):
    return " ".join(text.split())
