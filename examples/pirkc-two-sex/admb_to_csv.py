"""Turn an ADMB data file into the three CSVs that stock.yaml reads.

An ADMB file is numbers in a row, and only its comments say what they are. So this script lists the
commented blocks, and you name the block for each role:

    python admb_to_csv.py FILE
    python admb_to_csv.py FILE -o DIR survey_years=3 male_numbers=5 ... trawl_years=1991-2014

Years can be a block's number or a range. Each block's size is checked against its years.
"""

import argparse
import csv
import re
import sys
from pathlib import Path

SEXES = ("male", "female")
ROLES = [
    *("survey_years", "midpoints", "retained_years", "retained", "trawl_years", "trawl"),
    *(f"{sex}_{part}" for sex in SEXES for part in ("numbers", "cvs", "sample_sizes", "lengths")),
]
Block = tuple[str, list[float]]


def read_blocks(path: Path) -> list[Block]:
    blocks: list[Block] = [("", [])]
    for number, line in enumerate(path.read_text(errors="replace").splitlines(), 1):
        data, _, comment = (part.strip() for part in line.partition("#"))
        if comment and not data:
            blocks.append((comment if blocks[-1][1] else f"{blocks[-1][0]} {comment}".strip(), []))
        try:
            blocks[-1][1].extend(map(float, data.split()))
        except ValueError:
            sys.exit(f"{path}, line {number}: this is not a row of numbers.")
    return [block for block in blocks if block[1]]


def convert(blocks: list[Block], chosen: dict[str, str]) -> dict[str, list[list[object]]]:
    def take(role: str, size: int | None = None) -> list[float]:
        if ends := re.fullmatch(r"(\d{4})-(\d{4})", chosen[role]):
            return list(range(int(ends[1]), int(ends[2]) + 1))
        if not chosen[role].isdecimal() or not 1 <= int(chosen[role]) <= len(blocks):
            sys.exit(f"{role}: give a block's number, from 1 to {len(blocks)}.")
        values = blocks[int(chosen[role]) - 1][1]
        if size is not None and len(values) != size:
            sys.exit(f"{role}: block {chosen[role]} has {len(values)} numbers, not {size}.")
        return values

    years, bins = list(map(int, take("survey_years"))), take("midpoints")
    numbers: list[list[object]] = [["year", "sex", "abundance", "cv"]]
    lengths: list[list[object]] = [["year", "sex", "sample_size", *bins]]
    for sex in SEXES:
        counts, cvs, sizes = (
            take(f"{sex}_{x}", len(years)) for x in ("numbers", "cvs", "sample_sizes")
        )
        shares = take(f"{sex}_lengths", len(years) * len(bins))
        for i, year in enumerate(years):
            numbers.append([year, sex, counts[i], cvs[i]])
            lengths.append([year, sex, sizes[i], *shares[i * len(bins) : (i + 1) * len(bins)]])
    fleets = []
    for fleet in ("retained", "trawl"):
        fished = list(map(int, take(f"{fleet}_years")))
        fleets.append(dict(zip(fished, take(fleet, len(fished)), strict=True)))
    catch: list[list[object]] = [["year", "retained_crab", "trawl_mortality_t"]]
    catch += [[y, *(fleet.get(y) for fleet in fleets)] for y in sorted({*fleets[0], *fleets[1]})]
    return {"survey_abundance.csv": numbers, "survey_lengths.csv": lengths, "catch.csv": catch}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("file", type=Path)
    parser.add_argument("roles", nargs="*", metavar="ROLE=BLOCK", help="\n".join(ROLES))
    parser.add_argument("-o", "--output", type=Path, help="a new folder")
    arguments = parser.parse_intermixed_args()
    blocks = read_blocks(arguments.file)
    if not arguments.output:
        for i, (comment, values) in enumerate(blocks, 1):
            print(f"{i:3} {len(values):6} numbers from {values[0]:<10g} {comment}")
        return
    chosen = dict(text.partition("=")[::2] for text in arguments.roles)
    if wrong := sorted(set(ROLES) ^ set(chosen)):
        sys.exit(f"These roles are missing or unknown: {', '.join(wrong)}.")
    if arguments.output.exists():
        sys.exit(f"{arguments.output} exists. Name a new folder.")
    tables = convert(blocks, chosen)
    arguments.output.mkdir(parents=True)
    for name, rows in tables.items():
        with (arguments.output / name).open("w", newline="") as stream:
            csv.writer(stream).writerows(rows)


if __name__ == "__main__":
    main()
