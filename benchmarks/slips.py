"""Draw random slips into input files, and count those that a warning traces to their file.

    python benchmarks/slips.py [--seed N] [--slips N] [--factors 10,1000] [NAME ...]
    python benchmarks/slips.py --unedited [NAME ...]

It knows nothing of the checks: it edits a file, runs the commands, and reads the warnings. Stocks
on agency data need CRABSAFE_REFERENCE_DATA. It exits 1 if a target is missed.
"""

import argparse
import csv
import gzip
import io
import random
import re
import shutil
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from multiprocessing import get_context
from pathlib import Path, PurePath

import crabsafe

from slip_stocks import PUBLIC, RAW, SUBJECTS, Subject

TARGET = 0.9
MOVES = 0.05
NEWEST = 0.5  # the share of slips that go into the last three years, where new ones are made
_YEAR = re.compile(r"((?:19|20)\d\d)(?:[/-]\d+)?")
_YEAR_HEADERS = ("year", "season", "crabyear", "surveyyear", "akfinsurveyyear")
# In a file of records, the columns that hold amounts. Any other is a code, or is not read.
_AMOUNTS = re.compile(
    r"areaswept|totalarea|area(km2|sqkm)?|distance.*|netwidth.*|size|length|samplingfactor"
    r"|calculatedweight|female|sublegal|totlegal|effort|soaktime|depth|numcrab|total"
    r"|(dir|inc)\w+(n|lb|wt)|totalcatch(n|wt)|estimatewtkgcrab|frequency"
)
_CODES = re.compile(r".*(year|season)|yearsout|(from|to|release|recapture)length|subarea|sex|fleet")


@dataclass
class Outcome:
    ofl: float | None = None
    verdicts: tuple = ()
    warnings: list = field(default_factory=list)  # as in the JSON
    files: list = field(default_factory=list)  # that were read
    refusal: str = ""


def run(subject: Subject, folder: Path) -> Outcome:
    """As an author would: prepare any records, and ask for the OFL."""
    found, said = Outcome(), []
    try:
        if subject.steps:
            prepared = crabsafe.prepare(folder).to_dict()
            said += prepared["named_warnings"]
            found.files = list(prepared["provenance"]["inputs"])
        starts = {"starts": 1} if subject.is_model else {}
        result = crabsafe.assess(folder, scenario=subject.scenario, jobs=1, **starts).to_dict()
    except crabsafe.InputError as error:
        found.refusal = str(error)
        return found
    said += result["named_warnings"]
    found.files = found.files or list(result["provenance"]["inputs"])
    found.ofl = result["ofl"] and result["ofl"]["t"]
    overfished = result["status"] and result["status"]["overfished"]
    found.verdicts = (overfished, *(row["overfishing"] for row in result["performance"]))
    found.warnings = [x | {"text": x["text"].replace(f"{folder}/", "")} for x in said]
    return found


def number(cell: str) -> float:
    try:
        return float(cell.replace(",", ""))
    except ValueError:
        return 0.0


def simple(header: str) -> str:
    return re.sub(r"[\W_]", "", header).lower()


class Sheet:
    """A CSV file, or the rows of data in a GMACS .dat file."""

    def __init__(self, path: Path, years_of_hauls: dict) -> None:
        self.path, self.is_dat = path, path.suffix == ".dat"
        content = path.read_bytes()
        text = (gzip.decompress(content) if path.suffix == ".gz" else content).decode("latin-1")
        if self.is_dat:
            self.rows, self.header = [line.split() for line in text.splitlines()], []
            self.years = [row[0] if len(row) > 6 else "" for row in self.rows]
            self.years = [x if _YEAR.fullmatch(x) else "" for x in self.years]
            return
        lines = (line for line in text.splitlines() if line and not line.startswith("#"))
        rows = list(csv.reader(lines))
        self.header, *self.rows = (row for row in rows if len(row) == len(rows[-1]))  # no titles
        names = list(map(simple, self.header))
        dated = [names.index(name) for name in _YEAR_HEADERS if name in names]
        self.hauls = [row[names.index("haul")] for row in self.rows] if "haul" in names else []
        self.years = [years_of_hauls.get(haul, "") for haul in self.hauls] or [""] * len(self.rows)
        if "fishery" in names:  # as in TR12
            self.years = [f"20{row[names.index('fishery')][2:4]}" for row in self.rows]
        if dated:
            self.years = [row[dated[0]][:4] for row in self.rows]

    def cells(self, raw: bool) -> dict[int, list[int]]:
        """By column, the rows that hold an amount above zero."""
        found: dict[int, list[int]] = {}
        for i, row in enumerate(self.rows):
            for j, cell in enumerate(row):
                if self.is_dat:  # its codes are small whole numbers, or years
                    is_code = cell.isdigit() and (int(cell) < 20 or _YEAR.fullmatch(cell))
                    is_amount = self.years[i] and not is_code
                else:
                    name = simple(self.header[j])
                    is_amount = _AMOUNTS.fullmatch(name) if raw else not _CODES.fullmatch(name)
                if is_amount and number(cell) > 0:
                    found.setdefault(j, []).append(i)
        return found

    def save(self) -> None:
        out = io.StringIO()
        if self.is_dat:
            out.writelines(" ".join(row) + "\n" for row in self.rows)
        else:
            csv.writer(out, lineterminator="\n").writerows([self.header, *self.rows])
        content = out.getvalue().encode("latin-1")
        self.path.write_bytes(gzip.compress(content, 1) if self.path.suffix == ".gz" else content)


def make_slip(sheet: Sheet, raw: bool, factors: list[float], draw: random.Random) -> str | None:
    """Edit the sheet, and say how. None if it has no amounts."""
    if not (cells := sheet.cells(raw)):
        return None
    # Sample sizes are as likely as all the shares at size together.
    by_size = [j for j in cells if not sheet.is_dat and number(sheet.header[j]) > 0]
    column = draw.choice([j for j in cells if j not in by_size] + by_size[:1])
    column = draw.choice(by_size) if column in by_size else column
    rows, newest = cells[column], sorted({sheet.years[i] for i in cells[column]})[-3:]
    row = draw.choice(
        [i for i in rows if sheet.years[i] in newest] if draw.random() < NEWEST else rows
    )
    year = sheet.years[row]
    of_year = [i for i, each in enumerate(sheet.years) if each == year]
    is_many = raw and year and len(of_year) > 8
    kind = draw.choice(["value", "column", "lost", "doubled"]) if is_many else "value"
    if kind in ("lost", "doubled"):
        start = draw.randrange(len(of_year) - len(of_year) // 3 + 1)
        third = of_year[start : start + len(of_year) // 3]
        kept = [sheet.rows[i] for i in sorted(set(range(len(sheet.rows))) - set(third))]
        sheet.rows = kept if kind == "lost" else sheet.rows + [sheet.rows[i] for i in third]
        return f"a third of {year} {kind}"
    factor = draw.choice(factors) ** draw.choice([1, -1])
    for i in set(rows) & set(of_year) if kind == "column" else [row]:
        sheet.rows[i][column] = f"{factor * number(sheet.rows[i][column]):.10g}"
    name = f"line {row + 1}, item {column + 1}" if sheet.is_dat else sheet.header[column]
    return f"{'all of ' * (kind == 'column')}{name} of {year or f'row {row + 1}'} x {factor:g}"


def trial(name: str, seed: int, slips: range, factors: list[float]) -> list[tuple[str, str, str]]:
    """For each slip: the stock, what came of it, and what it was."""
    subject, found = SUBJECTS[name], []
    with tempfile.TemporaryDirectory() as scratch:
        clean, edited = Path(scratch, "clean"), Path(scratch, "edited")
        subject.copy_to(clean)
        before = run(subject, clean)
        assert before.ofl, f"{name}: {before.refusal}"
        files = [x for x in before.files if re.search(r"\.(csv|gz|dat)$", x)]
        files = [x for x in files if x != "gmacs.dat" and "pin_order" not in x]
        hauls = [Sheet(clean / x, {}) for x in files if "haul" in x]
        years = {h: y for x in hauls for h, y in zip(x.hauls, x.years, strict=False)}
        for i in slips:
            draw, what = random.Random(f"{seed} {name} {i}"), None
            shutil.rmtree(edited, ignore_errors=True)
            shutil.copytree(clean, edited)
            while not what:
                sheet = Sheet(edited / draw.choice(files), years)
                what = make_slip(sheet, subject.group == RAW, factors, draw)
            sheet.save()
            after, file = run(subject, edited), sheet.path.name
            change = f"x {after.ofl / before.ofl:.2f}" if after.ofl is not None else "none"
            what = f"{file}: {what}; OFL {change}"
            found.append((name, judged(before, after, file), what))
    return found


def judged(before: Outcome, after: Outcome, file: str) -> str:
    if after.refusal:
        return "refused"
    moved = after.ofl is None or abs(after.ofl / before.ofl - 1) > MOVES
    if not (moved or after.verdicts != before.verdicts):
        return "harmless"

    # A warning that the sound stock has too says nothing of the slip.
    known = [(x["name"], x["years"], x["value"]) for x in before.warnings]
    new = [x for x in after.warnings if (x["name"], x["years"], x["value"]) not in known]
    return "named" if any(PurePath(x["file"] or "").name == file for x in new) else "missed"


def doubted(name: str) -> tuple[str, int, list[str]]:
    """The rows of an unedited stock, and the screen's warnings, accepted or not."""
    subject = SUBJECTS[name]
    with tempfile.TemporaryDirectory() as scratch:
        subject.copy_to(folder := Path(scratch, "clean"))
        found = run(subject, folder)
        assert not found.refusal, found.refusal
        tables = [x for x in found.files if re.search(r"\.(csv|gz|dat)$", x)]
        sheets = [Sheet(folder / x, {}) for x in tables if "pin_order" not in x]
        rows = sum(len(list(filter(None, x.years))) or len(x.rows) for x in sheets)
    doubts = (x for x in found.warnings if x["name"] in ("surprising-value", "outlier"))
    return name, rows, [x["text"] for x in doubts]


def report_doubts(pool: ProcessPoolExecutor, names: list[str]) -> bool:
    within = True
    for name, rows, warnings in pool.map(doubted, names):
        print(f"{name}: {len(warnings)} of {rows:,} rows", *warnings, sep="\n    ", flush=True)
        within &= 50 * len(warnings) <= rows or not SUBJECTS[name].is_real
    return within


def report_slips(found: list[tuple[str, str, str]]) -> float:
    print("| Stocks | Slips | Refused | Matter | Named | Share |\n| --- |" + " ---: |" * 5)
    groups = list(dict.fromkeys(SUBJECTS[name].group for name, _, _ in found))
    for group in [*groups, "All"]:
        n = Counter(x for name, x, _ in found if group in (SUBJECTS[name].group, "All"))
        matter = n["named"] + n["missed"]
        share = n["named"] / matter if matter else 1.0
        print(f"| {group} | {n.total()} | {n['refused']} | {matter} | {n['named']} | {share:.0%} |")
    print("\nMissed:", *(f"{name}, {what}" for name, x, what in found if x == "missed"), sep="\n")
    return share


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(SUBJECTS))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--slips", type=int, default=40, help="in each stock")
    parser.add_argument("--model-slips", type=int, default=12, help="in each that is a model")
    parser.add_argument("--factors", default="10,1000")
    parser.add_argument("--unedited", action="store_true", help="list the doubts of sound stocks")
    given = parser.parse_args()
    names = [x for x in given.names or SUBJECTS if PUBLIC.is_dir() or not SUBJECTS[x].is_real]
    factors = list(map(float, given.factors.split(",")))
    # A process for each stock, since every slip in a model is compiled, and that memory stays.
    with ProcessPoolExecutor(mp_context=get_context("spawn"), max_tasks_per_child=1) as pool:
        if given.unedited:
            sys.exit(not report_doubts(pool, names))
        jobs = []
        for name in names:
            slips = range(given.model_slips if SUBJECTS[name].is_model else given.slips)
            jobs.append(pool.submit(trial, name, given.seed, slips, factors))
        share = report_slips([each for job in jobs for each in job.result()])
    sys.exit(share < TARGET and min(factors) >= 10)


if __name__ == "__main__":
    main()
