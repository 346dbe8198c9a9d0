"""Time GMACS and crabsafe on the same models, in one run, as whole processes.

    python benchmarks/gmacs.py GMACS_EXECUTABLE MODELS [NAME ...] [--mcmc]

MODELS holds a folder for each model. The job is one fit from the .ctl's start, the Hessian, and
standard errors of MMB, recruitment, the reference points and the OFL. GMACS is charged its CPU
time and crabsafe its elapsed time, so that a busy machine can only lower the ratios.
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
from speed import BASELINE

CRABSAFE = [sys.executable, "-m", "crabsafe"]
# Times faster for the whole job. The Tanner model starts at its optimum, so it has no such target.
TARGETS = {"smbkc": 4, "nsrkc": 8, "eag": 20, "wag": 20, "bbrkc": 20, "snow": 20}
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


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("executable", type=Path)
    parser.add_argument("models", type=Path)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--mcmc", action="store_true", help="also sample each model's posterior")
    arguments = parser.parse_args()
    for name in arguments.names or sorted(
        p.parent.name for p in arguments.models.glob("*/gmacs.dat")
    ):
        source = arguments.models / name
        spec = opened(source / "gmacs.dat")
        stock = [str(source), "--weight-unit", spec.folder.weight.name, "--format", "json"]
        with tempfile.TemporaryDirectory() as folder:
            work = Path(folder)
            whole, alone, gradient, objective = run_gmacs(
                arguments.executable.resolve(), source, work, name != "tanner"
            )
            cache = {"env": os.environ | {"CRABSAFE_CACHE": str(work / "cache")}}
            first = timed([*CRABSAFE, "fit", *stock], **cache)
            later = sorted(timed([*CRABSAFE, "fit", *stock], **cache) for _ in range(3))[1]
            at = median(timed([*CRABSAFE, "ofl", *stock, "--at", "gmacs.par"])[0] for _ in range(3))
            baseline = median(timed(BASELINE)[0] for _ in range(5))
            ours, fit = gradient_seconds(spec), json.loads(later[2])["fit"]
            print(f"{name}: objective {fit['objective']:.3f}, GMACS {objective:.3f}")
            print(
                f"  whole job   {whole:7.1f} s / {later[0]:5.1f} s = {whole / later[0]:5.1f}, "
                f"target {TARGETS.get(name, '-')}"
            )
            print(f"  first run   {whole:7.1f} s / {first[0]:5.1f} s = {whole / first[0]:5.1f}")
            print(
                f"  fit alone   {alone:7.1f} s / {later[0]:5.1f} s = {alone / later[0]:5.1f}, "
                "against our whole job"
            )
            print(
                f"  gradient    {1e3 * gradient:6.1f} ms / {1e3 * ours:4.2f} ms = "
                f"{gradient / ours:5.1f}, target 10"
            )
            print(f"  --at        {at / baseline:.1f} times the import baseline, target under 8")
            print(f"  memory      {max(first[1], later[1]):.0f} MB, target 2,000", flush=True)
            if arguments.mcmc:
                seconds, memory, text, _ = timed([*CRABSAFE, "mcmc", *stock], **cache)
                rows = {q["name"]: q for q in json.loads(text)["fit"]["posterior"]["quantities"]}
                mixing = [
                    f"{key} R-hat {rows[key]['r_hat']:.3f}, ESS {rows[key]['ess']:.0f}"
                    for key in ("ofl", "last_mmb")
                ]
                print(
                    f"  MCMC        {seconds:.0f} s, {seconds / whole:.2f} of GMACS's job; "
                    f"{memory:.0f} MB; {'; '.join(mixing)}",
                    flush=True,
                )


if __name__ == "__main__":
    main()
