"""Time whole commands against importing the usual libraries, as median ratios of one run.

    python benchmarks/speed.py [--rounds N] [NAME ...]

The cases on agency data need CRABSAFE_REFERENCE_DATA. It exits 1 if a target is missed.
Linux or macOS.
"""

import argparse
import json
import os
import shlex
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from made_up import long_model, strata, survey_files

ROOT = Path(__file__).resolve().parents[1]
BASELINE = [sys.executable, "-c", "import pandas, typer, rich.table, yaml"]
CRABSAFE = Path(sys.executable).with_name("crabsafe")
REFERENCE = os.environ.get("CRABSAFE_REFERENCE_DATA")
PUBLIC = Path(REFERENCE or "no-reference-data").resolve() / "public"
TWO_SEX = shlex.join([str(ROOT / "examples/pirkc-two-sex"), "--data", str(PUBLIC / "pirkc")])
BRISTOL_BAY = shlex.quote(str(PUBLIC / "gmacs/bbrkc"))
PROJECT = f"project {BRISTOL_BAY} --fit bbrkc.json --years 50 --f 0,0.1,0.2 --rules abc,ofl"
SNOW = shlex.join([str(PUBLIC / "gmacs/snow"), "--at", "gmacs.par"])
TANNER = shlex.join([str(PUBLIC / "gmacs/tanner"), "--at", "gmacs.par"])
POINTS = (
    "--set 'reference_points.currencies={large: {sex: male, mature: true, from_length: 95}, "
    "largest: {sex: male, mature: true, from_length: 125}, mated: {mates_per_male: 2}}' "
    "--set 'reference_points.shares=[0.35, 0.65]' --set 'abc.rule={currency: large}' "
    "--set 'reference_points.maximin={compensation: [4, 8, 16], currencies: [mmb, large, mated]}'"
)
NINE_STRATA = PUBLIC / "rema/goa_thornyhead_nested_strata"
CPUE = shlex.quote(str(ROOT / "examples/prepare/aleutian-cpue.yaml"))
POTS = PUBLIC / "preparation/cpue-standardization"
SIMULATED = shlex.quote(str(PUBLIC / "random-effects"))
RANDOM_RECRUITS = (
    "--set model.recruitment.deviations.random=true --set model.recruitment.sex_ratio_penalty=0 "
    "--set 'model.recruitment.log_sd={start: -0.5}'"
)
BOTH_RANDOM = (
    f"{RANDOM_RECRUITS} "
    "--set 'model.recruitment.autocorrelation={start: 0, min: -0.99, max: 0.99}' "
    "--set natural_mortality.changes.0.random=true "
    "--set 'natural_mortality.changes.0.penalty.sd={start: 0.4}'"
)


@dataclass(frozen=True)
class Case:
    command: str
    ratio: float | None = None
    megabytes: int | None = None
    cold: bool = False  # with an empty compilation cache
    slow: bool = False  # timed at most three times
    grows: tuple[str, int] | None = None  # a smaller case, and the most times as long as it
    beyond: str | None = None  # a case whose ratio the target is in addition to


CASES = {
    "help": Case("--help", 0.7),
    "ofl": Case("ofl aigkc", 1.6),
    "draws-1e6": Case("bootstrap aigkc --draws 1000000", 2.5, 300),
    "draws-1e7": Case("bootstrap aigkc --draws 10000000", None, 500, grows=("draws-1e6", 10)),
    "random-effects": Case("ofl pirkc --scenario random-effects", 1.6),
    "strata-9": Case("ofl strata-1", 2.5),
    "strata-90": Case("ofl strata-10", grows=("strata-9", 15)),
    "tier4-draws": Case(
        "bootstrap pirkc --scenario random-effects --set ofl.status_at=after-catch", 3
    ),
    "survey-250k": Case("survey survey-250000"),
    "survey-1e6": Case("survey survey-1000000", 15, 1000, grows=("survey-250k", 4)),
    "records-1e5": Case("survey records-100000"),
    "records-1e6": Case("survey records-1000000", 20, 1000, grows=("records-1e5", 12)),
    "fishery-1e5": Case("observer fishery-100000"),
    "fishery-1e6": Case("observer fishery-1000000", grows=("fishery-1e5", 12)),
    "cpue-agency": Case(f"cpue {CPUE} --data {shlex.quote(str(POTS))}", 60, 500),
    "cpue-1e4": Case(f"cpue {CPUE} --data pots-12000"),
    "cpue-1e5": Case(
        f"cpue {CPUE} --data pots-120000", None, 1000, slow=True, grows=("cpue-1e4", 12)
    ),
    "report": Case("report aigkc -o report.html", 8),
    "fit-warm": Case(f"fit {TWO_SEX} --starts 1", 6, 1500),
    "fit-cold": Case(f"fit {TWO_SEX} --starts 1", 12, 1500, cold=True),
    "fit-default": Case(f"fit {TWO_SEX}", 15, 1500),
    "peels": Case(f"diagnose {TWO_SEX} --peels 5", 25, 1500),
    "mcmc": Case(f"mcmc {TWO_SEX} -o mcmc.json", 150, 1500, cold=True, slow=True),
    "model-46x35": Case("fit model-46-5 --starts 1", slow=True),
    "model-460x35": Case("fit model-460-5 --starts 1", slow=True),
    "model-46x70": Case("fit model-46-2.5 --starts 1", slow=True),
    "laplace-80": Case(f"fit {SIMULATED} --scenario varying-m {BOTH_RANDOM}", 20),
    "laplace-bbrkc": Case(f"fit {BRISTOL_BAY} {RANDOM_RECRUITS}", 60, 2000, slow=True),
    "snow-ofl": Case(f"ofl {SNOW}"),
    "snow-points": Case(f"equilibrium {SNOW} {POINTS} --plot points.png", 5, beyond="snow-ofl"),
    "tanner-ofl": Case(f"ofl {TANNER}"),
    "tanner-points": Case(
        f"equilibrium {TANNER} {POINTS} --plot points.png", 5, beyond="tanner-ofl"
    ),
    "project-1e3": Case(PROJECT, 40, 1000, slow=True),
    "project-1e4": Case(f"{PROJECT} --draws 10000", slow=True, grows=("project-1e3", 10)),
}


def forget_results(cache: str) -> None:
    """Only compiled models stay, so that a fit is timed and not merely read back."""
    for path in Path(cache).glob("*.result"):
        path.unlink()


def measure(command: list[str], cache: str) -> tuple[float, float]:
    """Seconds, and peak memory in MB."""
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    start = time.perf_counter()
    process = subprocess.Popen(
        command, stdout=subprocess.DEVNULL, env=environment | {"CRABSAFE_CACHE": cache}
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{shlex.join(command)} failed.")
    return time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def large_records(folder: Path, kind: str, count: int) -> None:
    import made_up_records

    made_up_records.large(folder, kind, count)


def time_case(case: Case, rounds: int) -> tuple[float, float, float]:
    """The median ratio, the median seconds, and the peak memory."""
    arguments = shlex.split(case.command)
    kind, *sizes = arguments[-1 if arguments[0] != "fit" else 1].split("-")
    if kind == "survey":
        survey_files(Path(arguments[1]), int(sizes[0]))
    elif kind in ("records", "fishery", "pots"):
        # In a process of its own, since a command's peak memory would count this one's.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(large_records, Path(arguments[-1]), kind, int(sizes[0])).result()
    elif kind == "strata":
        strata(Path(arguments[1]), NINE_STRATA, int(sizes[0]))
    elif "--fit" in arguments and not Path("bbrkc.json").exists():
        measure([str(CRABSAFE), "fit", arguments[1], "--save", "bbrkc.json", "-q"], "cache")
    elif kind == "model":
        long_model(Path(arguments[1]), int(sizes[0]), float(sizes[1]))
    command = [str(CRABSAFE), *arguments, *(["--quiet"] if len(arguments) > 1 else [])]
    if not case.cold:
        measure(command, "cache")
    runs = []
    for _ in range(min(rounds, 3) if case.slow else rounds):
        forget_results("cache")
        before = measure(BASELINE, "")[0]
        seconds, megabytes = measure(command, tempfile.mkdtemp(dir=".") if case.cold else "cache")
        runs.append((2 * seconds / (before + measure(BASELINE, "")[0]), seconds, megabytes))
    ratios, times, peaks = zip(*runs, strict=True)
    return median(ratios), median(times), max(peaks)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(CASES))
    parser.add_argument("--rounds", type=int, default=7)
    arguments = parser.parse_args()
    ratios, missed = {}, []
    measure(BASELINE, "")
    print("| Case | Ratio | Target | Seconds | Peak MB | Limit MB |\n| --- |" + " ---: |" * 5)
    for name in arguments.names or CASES:
        case = CASES[name]
        if not REFERENCE and (str(PUBLIC) in case.command or name.startswith("strata")):
            print(f"| {name} | skipped: no reference data |")
            continue
        ratio, seconds, peak = time_case(case, arguments.rounds)
        ratios[name] = ratio
        smaller = case.grows
        linear = ratios[smaller[0]] * smaller[1] if smaller and smaller[0] in ratios else None
        own = case.ratio and case.ratio + ratios.get(case.beyond, 0)
        target = min(filter(None, (own, linear)), default=None)
        if ratio > (target or ratio) or peak > (case.megabytes or peak):
            missed.append(name)
        shown = f"{target:.3g}" if target else ""
        print(
            f"| {name} | {ratio:.2f} | {shown} | {seconds:.2f} | {peak:.0f} | "
            f"{case.megabytes or ''} |",
            flush=True,
        )
    if "mcmc" in ratios:
        found = json.loads(Path("mcmc.json").read_text())["fit"]["posterior"]["quantities"]
        for x in (x for x in found if x["name"] in ("ofl", "last_mmb")):
            print(f"\nMCMC: {x['name']} has an ESS of {x['ess']:.0f}, R-hat {x['r_hat']:.3f}.")
            missed += ["mcmc"] if x["ess"] < 1000 or x["r_hat"] > 1.01 else []
    if "chapter" in ratios:
        megabytes = Path("chapter.html").stat().st_size / 1e6
        print(f"\nThe chapter is one file of {megabytes:.1f} MB.")
        missed += ["chapter"] if megabytes > 10 else []
    sys.exit(f"Missed: {', '.join(missed)}" if missed else 0)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        main()
