"""From the accepted eastern golden king crab model to the 2009 form, one assumption at a time.

    python benchmarks/aleutian_steps.py

It prints each step's MMB over 1990-2007 beside the accepted model's, and then for both 2009
examples a profile of the last q, which sets recent biomass. It needs CRABSAFE_REFERENCE_DATA.
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from statistics import median

PUBLIC = Path(os.environ["CRABSAFE_REFERENCE_DATA"], "public")
LENGTHS = [f"model.data.Directed_Fishery_{catch}_lengths" for catch in ("retained", "total")]
MALE, POTS = "model.sexes.male", "model.fleets.Directed_Fishery"
LAST_Q = "observers.q[2005]"
STEPS = {
    "The accepted model": [],
    "Data to 2007/08": [
        "season=2008/09",
        "ofl.recruitment_years=1986-2003",
        "ofl.f_years=2005-2007",
        "ofl.selectivity_years=2005-2007",
        "projection=null",
    ],
    "Mature from 121 mm, not 116": [f"{MALE}.maturity={{from_length: 121}}"],
    "The 2009 molting and growth, and no tags": [
        "model.tags=null",
        f"{MALE}.molting={{l50: 138.992248, slope: -0.129, cv: null, falling: false}}",
        f"{MALE}.growth={{form: integrated-gamma, a: 14.4, intercept: null, decline: null}}",
        f"{MALE}.growth.scale={{start: 1, min: 0.1, max: 14}}",
    ],
    "Robust normal lengths, with samples of up to 400": [
        f"{data}.{setting}"
        for data in LENGTHS
        for setting in ("likelihood=robust-normal", "weight=1", "largest_sample_size=400")
    ],
    "Free numbers in 1990, not unfished in 1960": [
        "model.first_year=1990",
        "model.initial=null",
        "model.data.Directed_Fishery_retained_catch=null",  # the years before 1985
        "ofl.recruitment_years=1990-2003",
        f"{MALE}.initial_numbers={{start: 300, smoothness: 1}}",
    ],
    "Retention and the observers' q in three blocks": [
        *(f"{POTS}.retention.{key}.blocks=[1999, 2005]" for key in ("l50", "sd")),
        "model.data.Directed_Fishery_retained_index.q.blocks=[1999]",
    ],
}


def run(*arguments):
    command = [sys.executable, "-m", "crabsafe", *map(str, arguments), "--format", "json", "-q"]
    done = subprocess.run(command, capture_output=True, text=True)
    return json.loads(done.stdout) if done.stdout else sys.exit(done.stderr)


def mmb(result):
    return {row["year"]: row["estimate"]["t"] for row in result["biomass"]}


settings, accepted = [], {}
for name, changes in STEPS.items():
    settings += [word for change in changes for word in ("--set", change)]
    found = mmb(run("fit", PUBLIC / "gmacs/eag", *settings))
    accepted = accepted or found
    print(f"{name:52}{median(found[y] / accepted[y] for y in range(1990, 2008)):.2f}", flush=True)

for area in ("east", "west"):
    example = [f"examples/aigkc-{area}-length", "--data", PUBLIC / "aigkc"]
    result = run("fit", *example)
    ratio = median(mmb(result)[y] / accepted[y] for y in range(1990, 2008))
    print(f"\nThe {area}ern example" + (f"{ratio:37.2f}" if area == "east" else ""))
    q = next(row["value"] for row in result["fit"]["parameters"] if row["name"] == LAST_Q)
    values = ",".join(f"{q * 2 ** (i / 4):.4g}" for i in range(-6, 7))
    print("Last MMB, t    OFL, t    Objective above its least")
    for refit in run("diagnose", *example, "--profile", LAST_Q, "--values", values)["profile"][
        "refits"
    ]:
        if refit["converged"]:
            rise = refit["objective"] - result["fit"]["objective"]
            print(f"{refit['mmb']['t']:11,.0f}{refit['ofl']['t']:10,.0f}{rise:10.2f}")
