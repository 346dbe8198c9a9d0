"""Time a review's checks and the search, as shares of one fit by GMACS in the same run.

    python benchmarks/checks.py GMACS_EXECUTABLE FOLDER [--seeds N]

FOLDER is a GMACS model: Bristol Bay for the targets of the checks, and snow crab for that of the
search, which --seeds times in their place. Each of ours is a whole process with its own fit, on a
model that is compiled already. It exits 1 if a target is missed.
"""

import argparse
import json
import os
import sys
import tempfile
from pathlib import Path

from gmacs import CRABSAFE, run_gmacs, timed

CHECKS = {
    "The fit": ("fit", 0.006),
    "10 peels": ("diagnose --peels 10", 0.015),
    "20 jitters": ("diagnose --jitter 20", 0.05),
    "A profile of nine points": ("diagnose --profile natural_mortality", 0.012),
    "MCMC": ("mcmc --effective 1000", 0.07),
}
_BRIEF = 20  # seconds: quicker work is timed three times, and the median is taken
_ALL, _SEARCH, _MEGABYTES = 0.15, 0.3, 2000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("executable", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, default=0)
    arguments = parser.parse_args()
    seeds = range(1, arguments.seeds + 1)
    cases = {f"Search, seed {i}": (f"fit --search --seed {i}", _SEARCH) for i in seeds} or CHECKS
    with tempfile.TemporaryDirectory() as folder:
        work, source = Path(folder), arguments.folder.resolve()
        peer = run_gmacs(arguments.executable.resolve(), source, work, True)[0]
        print(f"GMACS took {peer:.0f} CPU seconds.\n", flush=True)

        def run(command: str) -> tuple[float, float, dict]:
            whole = [*CRABSAFE, *command.split(), str(source), "--format", "json"]
            cache = os.environ | {"CRABSAFE_CACHE": str(work / "cache")}
            seconds, megabytes, text, _ = timed(whole, env=cache)
            return seconds, megabytes, json.loads(text)

        run("fit" if seeds else "mcmc --draws 10 --chains 1")  # to compile
        print("| Work | Seconds | Share | Target | Peak MB | |\n| --- |" + " ---: |" * 4 + " --- |")
        missed, total = [], 0.0
        for name, (command, target) in cases.items():
            runs = [run(command)]
            if runs[0][0] < _BRIEF:
                runs += [run(command), run(command)]
            seconds, megabytes, found = sorted(runs, key=lambda each: each[0])[len(runs) // 2]
            total, remark = total + seconds, ""
            if seeds:
                remark = f"{found['fit']['objective']:.3f}"
            elif name == "MCMC":
                (ofl,) = (x for x in found["fit"]["posterior"]["quantities"] if x["name"] == "ofl")
                remark = f"ESS {ofl['ess']:.0f}, R-hat {ofl['r_hat']:.3f}"
                missed += [name] * (ofl["ess"] < 1000 or ofl["r_hat"] > 1.01)
            missed += [name] * (seconds / peer > target or megabytes > _MEGABYTES)
            figures = f"{seconds:.1f} | {seconds / peer:.4f} | {target} | {megabytes:.0f}"
            print(f"| {name} | {figures} | {remark} |", flush=True)
    if not seeds:
        print(f"| All of it | {total:.1f} | {total / peer:.4f} | {_ALL} | | |")
        missed += ["All of it"] * (total / peer > _ALL)
    sys.exit(f"Missed: {', '.join(missed)}" if missed else 0)


if __name__ == "__main__":
    main()
