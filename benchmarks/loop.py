"""An author's own loop on Bristol Bay: change one thing, and run again.

    python benchmarks/loop.py BRISTOL_BAY_GMACS_FOLDER [--rounds N]

Each time is of a whole process, as a multiple of the import baseline just before and after it.
Every round starts from an empty cache, and takes the steps in order. It exits 1 if a target is
missed, or if what was kept changes a byte of the chapter.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from statistics import median

from gmacs import CRABSAFE, timed

from speed import BASELINE

MEGABYTES = 2000
CHAPTER = "report stock --peels 10 --jitter 20 --hindcast 5 -o chapter.docx"


def edit_one_value(folder):
    path = folder / "stock" / "NMFS_Trawl_male_index.csv"
    *rows, last = path.read_text().splitlines()
    year, value, *rest = last.split(",")
    path.write_text("\n".join([*rows, ",".join([year, str(1.02 * float(value)), *rest]), ""]))


def write_text(words):
    return lambda folder: (folder / "stock" / "text.md").write_text(f"## Stock\n\n{words}\n")


# What the author does first, the command, and its target in baselines.
STEPS = {
    "A first `ofl`": (write_text("A first draft."), "ofl stock", None),
    "`ofl` again, with only the buffer changed": (None, "ofl stock --set abc.buffer=0.3", 3.5),
    "`ofl` after one value is edited": (edit_one_value, "ofl stock", 9),
    "`diagnose --all`": (None, "diagnose stock --all", 25),
    "A first `mcmc --effective 1000`": (None, "mcmc stock --effective 1000", 40),
    "The Word chapter, with 10 peels, 20 jitters and 5 hindcasts": (None, CHAPTER, 30),
    "That chapter again, after an edit of the text": (write_text("A second draft."), CHAPTER, 8),
}


def pictures(folder):
    with zipfile.ZipFile(folder / "chapter.docx") as chapter:
        return {name: chapter.read(name) for name in chapter.namelist() if name.endswith(".png")}


def one_round(source):
    """Each step's seconds, baselines and peak MB."""
    found, drawn = {}, []
    with tempfile.TemporaryDirectory() as name:
        folder, settings = Path(name), os.environ | {"CRABSAFE_CACHE": f"{name}/cache"}
        subprocess.run([*CRABSAFE, "import", source, "-o", folder / "stock", "-q"], check=True)
        for step, (change, command, _) in STEPS.items():
            if change:
                change(folder)
            before = [timed(BASELINE)[0] for _ in range(3)]
            seconds, megabytes, *_ = timed([*CRABSAFE, *command.split()], folder, env=settings)
            baseline = median(before + [timed(BASELINE)[0] for _ in range(3)])
            found[step] = seconds, seconds / baseline, megabytes
            drawn += [pictures(folder)] if command == CHAPTER else []
    if drawn[0] != drawn[1]:
        sys.exit("The figures that were kept are not those that were drawn.")
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--rounds", type=int, default=1)
    arguments, missed = parser.parse_args(), []
    rounds = [one_round(arguments.folder.resolve()) for _ in range(arguments.rounds)]
    print("| Bristol Bay | Seconds | Baselines | Target | Peak MB |\n| --- |" + " ---: |" * 4)
    for step, (*_, target) in STEPS.items():
        seconds, ratio, megabytes = map(median, zip(*(x[step] for x in rounds), strict=True))
        print(f"| {step} | {seconds:.1f} | {ratio:.1f} | {target or ''} | {megabytes:.0f} |")
        missed += [step] * (ratio > (target or ratio) or megabytes > MEGABYTES)
    sys.exit(f"Missed: {'; '.join(missed)}" if missed else 0)


if __name__ == "__main__":
    main()
