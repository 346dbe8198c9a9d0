"""Each model's error on data simulated from its own fit: exact data, and 100 noisy replicates.

    python benchmarks/self_tests.py

The real stocks need CRABSAFE_REFERENCE_DATA.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
# The example, its folder of agency files, and the scenario that refits it.
CASES = [
    ("simulated-two-sex", None, None),
    ("simulated-male", None, None),
    ("simulated-catch-survey", None, None),
    ("pirkc-two-sex", "pirkc", None),
    ("pirkc-two-sex", "pirkc", "wide-bins"),
    ("aigkc-east-length", "aigkc", None),
    ("aigkc-west-length", "aigkc", None),
    ("pirkc-catch-survey", "pirkc", None),
]


def crabsafe(*arguments: str) -> str:
    command = [sys.executable, "-m", "crabsafe", *arguments, "-q"]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def self_test(*arguments: str) -> dict:
    return json.loads(crabsafe("diagnose", *arguments, "--format", "json"))["self_test"]


def pull_of_penalties(*arguments: str) -> float:
    """The error in the last MMB when exact data are fitted with the penalties at full weight."""
    with tempfile.TemporaryDirectory() as folder:
        crabsafe("simulate", *arguments, "--noise-free", "-o", folder)
        fitted = json.loads(crabsafe("fit", folder, "--format", "json"))["biomass"][-1]
        truth = float(Path(folder, "truth.csv").read_text().split(",")[-1])
    return fitted["estimate"]["t"] / truth - 1


def percent(share: float | None, sign: str = "") -> str:
    return "failed" if share is None else f"{share:{sign}.1%}"


def main() -> None:
    reference = os.environ.get("CRABSAFE_REFERENCE_DATA")
    print("| Model | Exact | Penalized | MMB bias | MMB error | OFL bias | OFL error | Failed |")
    print("| --- |" + " ---: |" * 7)
    for name, folder, scenario in CASES:
        if folder and not reference:
            continue
        arguments = [str(EXAMPLES / name)]
        arguments += ["--data", f"{reference}/public/{folder}"] if folder else []
        arguments += ["--refit-scenario", scenario] if scenario else []
        exact, noisy = (
            self_test(*arguments, "--noise-free"),
            self_test(*arguments, "--self-test", "100"),
        )
        cells = [
            f"`{name}`" + (f", refitted as `{scenario}`" if scenario else ""),
            percent(exact["median_error"]["mmb"]),
        ]
        cells.append("" if scenario else percent(pull_of_penalties(*arguments), "+"))
        for quantity in ("mmb", "ofl"):
            cells += [
                percent(noisy["bias"][quantity], "+"),
                percent(noisy["median_error"][quantity]),
            ]
        print(f"| {' | '.join(cells)} | {noisy['failed']} |", flush=True)


if __name__ == "__main__":
    main()
