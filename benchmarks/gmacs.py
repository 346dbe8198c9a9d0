"""Time GMACS and crabsafe on the same models, in one run, as whole processes.

    python benchmarks/gmacs.py GMACS_EXECUTABLE MODELS [NAME ...] [--checks] [--seeds N]

MODELS holds a folder for each model. The job is one fit from the .ctl's start, the Hessian, and
standard errors of MMB, recruitment, the reference points and the OFL. GMACS is charged its CPU
time and crabsafe its elapsed time, so that a busy machine can only lower the ratios.

A review's checks and the search are timed as shares of that fit by GMACS. Each is a whole process
with its own fit, on a model that is compiled already. Their targets are for Bristol Bay and for
snow crab. It exits 1 if a target is missed.
"""

import argparse
import json
import os
import re
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from crabsafe.gmacs.tokens import Tokens
from crabsafe.models.estimation.objective import Objective
from crabsafe.models.model import Model

from gmacs_models import opened
from speed import BASELINE, forget_results

CRABSAFE = [sys.executable, "-m", "crabsafe"]
# Times faster for the whole job. The Tanner model starts at its optimum, so it has no such target.
TARGETS = {"smbkc": 4, "nsrkc": 8, "eag": 20, "wag": 20, "bbrkc": 20, "snow": 20}
# Each command, with its target share of GMACS's one fit.
CHECKS = {
    "The fit": ("fit", 0.006),
    "10 peels": ("diagnose --peels 10", 0.015),
    "20 jitters": ("diagnose --jitter 20", 0.05),
    "A profile of nine points": ("diagnose --profile natural_mortality", 0.012),
    "MCMC": ("mcmc --effective 1000", 0.07),
}
_ALL_CHECKS, _SEARCH, _MEGABYTES = 0.15, 0.3, 2000
_BRIEF = 20  # seconds: quicker work is timed three times, and the median is taken
# An installed package has its bytecode, so a checkout may write its own.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
_MEMORY_CAP = 8 << 30  # GMACS 2.20.32b can otherwise fill the machine


def timed(command, folder=None, memory=None, **settings):
    """Seconds, peak memory in MB, what was printed, and CPU seconds."""
    with tempfile.TemporaryFile() as out:
        start = time.perf_counter()
        process = subprocess.Popen(
            command, cwd=folder, stdout=out, stderr=subprocess.DEVNULL, **settings
        )
        if memory:
            resource.prlimit(process.pid, resource.RLIMIT_AS, (memory, memory))
        usage = os.wait4(process.pid, 0)[2]
        seconds = time.perf_counter() - start
        out.seek(0)
        return seconds, usage.ru_maxrss / 1024, out.read(), usage.ru_utime + usage.ru_stime


def run_gmacs(executable, source, work, with_errors):
    folder = work / "gmacs"
    shutil.copytree(
        source, folder, ignore=shutil.ignore_patterns("*.par", "*.std", "*.out", "upstream")
    )
    words = Tokens(source, (source / "gmacs.dat").read_text(errors="replace")).words
    flags = words.index("9999") - 11
    words[flags : flags + 5] = "11100" if with_errors else "00000"
    words[flags + 10] = "0"
    (folder / "gmacs.dat").chmod(0o644)
    (folder / "gmacs.dat").write_text("\n".join(words) + "\n")
    start = time.time()
    elapsed, *_, seconds = timed([executable, "-nox", "-iprint", "0"], folder, _MEMORY_CAP)
    fitted, curved = (
        ((folder / name).stat().st_mtime - start) * seconds / elapsed
        for name in ("gmacs.par", "admodel.hes")
    )
    count, objective = re.findall(r"= (-?[\d.]+)", (folder / "gmacs.par").read_text())[:2]
    # ADMB takes four gradients for each row of the Hessian.
    return seconds, fitted, (curved - fitted) / (4 * int(count)), float(objective)


def gradient_seconds(spec):
    model = Model(spec.load())
    objective, x, times = Objective.of(model), model.parameters.start, []
    for _ in range(201):
        start = time.perf_counter()
        objective(x)
        times.append(time.perf_counter() - start)
    return median(times)


def run(command, stock, cache):
    """Seconds, peak memory in MB, and the JSON."""
    forget_results(cache["CRABSAFE_CACHE"])
    seconds, megabytes, text, _ = timed([*CRABSAFE, *command.split(), *stock], env=cache)
    return seconds, megabytes, json.loads(text)


def typical(command, stock, cache):
    runs = [run(command, stock, cache)]
    if runs[0][0] < _BRIEF:
        runs += [run(command, stock, cache), run(command, stock, cache)]
    return sorted(runs, key=lambda each: each[0])[len(runs) // 2]


def compare_fits(name, spec, stock, cache, peer):
    """Gives what was missed."""
    whole, alone, gradient, objective = peer
    first = run("fit", stock, cache)
    later, megabytes, found = typical("fit", stock, cache)
    at = typical("ofl --at gmacs.par", stock, cache)[0]
    baseline, ours = median(timed(BASELINE)[0] for _ in range(5)), gradient_seconds(spec)
    print(f"{name}: objective {found['fit']['objective']:.3f}, GMACS {objective:.3f}")
    for what, theirs, own, remark in (
        ("whole job", whole, later, f", target {TARGETS.get(name, '-')}"),
        ("first run", whole, first[0], ""),
        ("fit alone", alone, later, ", against our whole job"),
    ):
        print(f"  {what}   {theirs:7.1f} s / {own:5.1f} s = {theirs / own:5.1f}{remark}")
    print(
        f"  gradient    {1e3 * gradient:6.1f} ms / {1e3 * ours:4.2f} ms = "
        f"{gradient / ours:5.1f}, target 10"
    )
    print(f"  --at        {at / baseline:.1f} times the import baseline, target under 8")
    print(f"  memory      {max(first[1], megabytes):.0f} MB, target 2,000", flush=True)
    return [name] * (whole / later < TARGETS.get(name, 0))


def time_shares(cases, stock, cache, peer_seconds):
    """Gives what was missed, and the share of all the cases together."""
    print("\n| Work | Seconds | Share | Target | Peak MB | |\n| --- |" + " ---: |" * 4 + " --- |")
    missed, total = [], 0.0
    for name, (command, target) in cases.items():
        seconds, megabytes, found = typical(command, stock, cache)
        share, remark = seconds / peer_seconds, ""
        if "--search" in command:
            remark = f"{found['fit']['objective']:.3f}"
        elif name == "MCMC":
            (ofl,) = (x for x in found["fit"]["posterior"]["quantities"] if x["name"] == "ofl")
            remark = f"ESS {ofl['ess']:.0f}, R-hat {ofl['r_hat']:.3f}"
            missed += [name] * (ofl["ess"] < 1000 or ofl["r_hat"] > 1.01)
        missed += [name] * (share > target or megabytes > _MEGABYTES)
        total += share
        figures = f"{seconds:.1f} | {share:.4f} | {target} | {megabytes:.0f}"
        print(f"| {name} | {figures} | {remark} |", flush=True)
    return missed, total


def time_checks(stock, cache, peer_seconds):
    run("mcmc --draws 10 --chains 1", stock, cache)  # to compile
    missed, share = time_shares(CHECKS, stock, cache, peer_seconds)
    print(f"| All of it | {share * peer_seconds:.1f} | {share:.4f} | {_ALL_CHECKS} | | |")
    return missed + ["All of it"] * (share > _ALL_CHECKS)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("executable", type=Path)
    parser.add_argument("models", type=Path)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--checks", "--mcmc", action="store_true", help="time a review's checks")
    parser.add_argument("--seeds", type=int, default=0, help="time the search from so many seeds")
    arguments, missed = parser.parse_args(), []
    searches = {
        f"Search, seed {seed}": (f"fit --search --seed {seed}", _SEARCH)
        for seed in range(1, arguments.seeds + 1)
    }
    for name in arguments.names or sorted(
        p.parent.name for p in arguments.models.glob("*/gmacs.dat")
    ):
        source = arguments.models / name
        spec = opened(source / "gmacs.dat")
        stock = [str(source), "--weight-unit", spec.folder.weight.name, "--format", "json"]
        with tempfile.TemporaryDirectory() as folder:
            work = Path(folder)
            peer = run_gmacs(arguments.executable.resolve(), source, work, name != "tanner")
            cache = os.environ | {"CRABSAFE_CACHE": str(work / "cache")}
            missed += compare_fits(name, spec, stock, cache, peer)
            if arguments.checks:
                missed += time_checks(stock, cache, peer[0])
            if searches:
                missed += time_shares(searches, stock, cache, peer[0])[0]
    sys.exit(f"Missed: {', '.join(missed)}" if missed else 0)


if __name__ == "__main__":
    main()
