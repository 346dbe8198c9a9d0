"""Time `crabsafe evaluate` against a self-test, and against GMACS's one fit, in one run.

    python benchmarks/strategies.py MODELS [--gmacs EXECUTABLE]

MODELS holds the folders smbkc, eag and bbrkc. A year of the loop and a self-test's replicate are
each the time that more of them add to a whole command, on one core. The long study is one command
on two cores from an empty cache, and its memory is that of all its processes together. Linux.
It exits 1 if a target is missed.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
from gmacs import CRABSAFE, run, run_gmacs

from gmacs_models import opened

YEARS = 30
STUDY = {
    "truths": {"real": {"model": {"faults": None}}},
    "strategies": {"m": {"assessment": "base"}},
}
SELF_TESTS, GMACS_FITS, MEGABYTES, GROWTH = 2, 4, 2000, 1.1


def named(folder):
    unit = opened(folder / "gmacs.dat").folder.weight.name
    return [str(folder), "--weight-unit", unit, "--format", "json"]


def study(replicates):
    settings = STUDY | {"years": YEARS, "replicates": replicates}
    return ["--set", f"evaluation={json.dumps(settings)}"]


def one_year(folder, cache):
    """Seconds for a year of the loop, and for a self-test's replicate; and the failed fits."""
    stock = [*named(folder), "--jobs", "1"]
    run("evaluate", [*stock, *study(1)], cache)  # to compile
    few, many = (run("evaluate", [*stock, *study(n)], cache) for n in (1, 3))
    tests = [run(f"diagnose --self-test {n}", stock, cache)[0] for n in (10, 10, 70)][1:]
    year = (many[0] - few[0]) / (2 * (YEARS - 1))
    return year, (tests[1] - tests[0]) / 60, many[2]["results"][0]["fits"]


def whole_study(folder, replicates, cache):
    """Seconds, the peak MB of all processes together, and the fits."""
    command = [*CRABSAFE, "evaluate", *named(folder), *study(replicates), "--jobs", "2", "-q"]
    with tempfile.TemporaryFile() as out:
        start, peak = time.perf_counter(), 0
        process = psutil.Popen(command, stdout=out, stderr=subprocess.DEVNULL, env=cache)
        while process.poll() is None:
            try:
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(each.memory_info().rss for each in family))
            except psutil.Error:  # one has just ended
                pass
            time.sleep(0.2)
        seconds = time.perf_counter() - start
        out.seek(0)
        return seconds, peak / 2**20, json.load(out)["results"][0]["fits"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", type=Path)
    parser.add_argument("--gmacs", type=Path, help="its executable")
    arguments, missed = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)

        def cache(label):
            return os.environ | {"CRABSAFE_CACHE": str(work / label)}

        print("| Model | A year, ms | A self-test, ms | Ratio | Failed |\n| --- |" + " ---: |" * 4)
        for model in ("smbkc", "eag", "bbrkc"):
            year, test, fits = one_year(arguments.models / model, cache(model))
            times = f"{1e3 * year:.0f} | {1e3 * test:.0f} | {year / test:.2f}"
            print(f"| {model} | {times} | {fits['failed']} of {fits['tried']} |", flush=True)
            missed += [model] * (year > SELF_TESTS * test)
        eag, peaks = arguments.models / "eag", []
        for replicates in (20, 100):
            seconds, peak, fits = whole_study(eag, replicates, cache(f"cold {replicates}"))
            print(f"\neag, {replicates} replicates: {seconds:.0f} s, {peak:.0f} MB, {fits}")
            peaks.append(peak)
        missed += ["memory"] * (peaks[1] > min(MEGABYTES, GROWTH * peaks[0]))
        if arguments.gmacs:
            theirs, *_, objective = run_gmacs(
                arguments.gmacs.resolve(), eag, work, with_errors=True
            )
            print(f"\nGMACS fits it once, to {objective:.4f}, in {theirs:.0f} s.")
            print(f"The study takes as long as {seconds / theirs:.2f} of those fits.")
            missed += ["GMACS"] * (seconds > GMACS_FITS * theirs)
    sys.exit(f"Missed: {', '.join(missed)}" if missed else 0)


if __name__ == "__main__":
    main()
