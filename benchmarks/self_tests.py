"""Each model's error on data simulated from its own fit: exact data, and 100 noisy replicates.

    python benchmarks/self_tests.py

The real stocks need CRABSAFE_REFERENCE_DATA.
"""

import json
import os
import subprocess
import sys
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


def self_test(*arguments: str) -> dict:
    command = [sys.executable, "-m", "crabsafe", "diagnose", *arguments, "-q", "--format", "json"]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)[
        "self_test"
    ]


def percent(share: float | None, sign: str = "") -> str:
    return "failed" if share is None else f"{share:{sign}.1%}"


def main() -> None:
    reference = os.environ.get("CRABSAFE_REFERENCE_DATA")
    print(
        "| Model | Exact data: MMB error | MMB bias | MMB error | OFL bias | OFL error | Failed |"
    )
    print("| --- |" + " ---: |" * 6)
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
        for quantity in ("mmb", "ofl"):
            cells += [
                percent(noisy["bias"][quantity], "+"),
                percent(noisy["median_error"][quantity]),
            ]
        print(f"| {' | '.join(cells)} | {noisy['failed']} |", flush=True)


if __name__ == "__main__":
    main()
