"""How often each check of `diagnose --all` fails a model that is right, and one that is wrong.

    python benchmarks/checks.py [--sets 100] [CASE ...]

Each data set is simulated from a bundled model's fit, and reviewed as an author would review it.
It exits 1 if a check fails a right model over 10% of the time, or a fault is caught under 80%.
"""

import argparse
import csv
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import crabsafe
from crabsafe.errors import NotConvergedError

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
MOST_FALSE_ALARMS, LEAST_CAUGHT = 0.10, 0.80
ANY = "Any check"


@dataclass(frozen=True)
class Case:
    example: str
    truth: dict = field(default_factory=dict)  # settings that the data are simulated with
    fitted: dict = field(default_factory=dict)  # and those that they are fitted with
    stepped: str | None = None  # the file of an index that reads 50% high in its last third
    is_promised: bool = True  # or else it is there to show what the checks can miss

    @property
    def is_right(self):
        return not (self.truth or self.fitted or self.stepped)


def trend_in_m(example, usual, first, last):
    """M rises evenly to three times its usual value, and the model has the usual one."""
    factors = [1 + 2 * (year - first) / (last - first) for year in range(first, last + 1)]
    change = {"during": f"{first}-{last}", "effect": "factor", "yearly": True, "fixed": True}
    truth = {"start": usual, "fixed": True, "changes": [change | {"start": factors}]}
    return Case(example, {"natural_mortality": truth}, {"natural_mortality": usual})


def biased_index(example, survey, name):
    """A second survey like the first, whose catchability is taken to be 35% higher than it is."""
    series = {"file": f"{name}.csv", "column": "index", "unit": "t"}
    second = {"of": survey, "q": 1, "series": series}
    truth = {f"model.data.{name}.q": 1, "model.data.second": second}
    return Case(example, truth, {"model.data.second.q": 1.35})


def overweighted(example, *compositions):
    return Case(example, fitted={f"model.data.{name}.weight": 16 for name in compositions})


GMACS, MALE = "simulated-gmacs", "simulated-male"
CASES = {
    "gmacs": Case(GMACS),
    "male": Case(MALE),
    "catch-survey": Case("simulated-catch-survey"),
    "gmacs-index": biased_index(GMACS, "Survey", "Survey_index"),
    "gmacs-m": trend_in_m(GMACS, 0.2, 2005, 2024),
    "gmacs-lengths": overweighted(
        GMACS, "Survey_lengths", "Pot_retained_lengths", "Pot_total_lengths"
    ),
    "gmacs-step": Case(GMACS, stepped="Survey_index.csv", is_promised=False),
}


def step_up(path):
    comment, header, *rows = csv.reader(path.read_text().splitlines())
    for row in rows[-(len(rows) // 3) :]:
        row[1] = str(1.5 * float(row[1]))
    path.write_text("".join(",".join(row) + "\n" for row in (comment, header, *rows)))


def review(stock, case, seed, **options):
    """Whether each check passed, for one data set."""
    with tempfile.TemporaryDirectory() as folder:
        crabsafe.simulate(stock, folder, seed=seed, overrides=case.truth)
        if case.stepped:
            step_up(Path(folder, case.stepped))
        try:
            found = crabsafe.diagnose(folder, all=True, overrides=case.fitted, **options)
        except NotConvergedError:
            return {"Convergence": False}
    return {each.check: each.passed for each in found.data.verdicts}


def rates(case, sets, **options):
    """The share of the data sets in which each check failed; and was not judged."""
    failed, unjudged = Counter(), Counter()
    with tempfile.TemporaryDirectory() as folder:
        stock = EXAMPLES / case.example
        if (stock / "gmacs.dat").exists():
            crabsafe.import_model(stock, folder)
            stock = folder
        reviews = [review(stock, case, seed, **options) for seed in range(1, sets + 1)]
    for passed in reviews:
        failed.update({check: int(x is False) for check, x in passed.items()})
        unjudged.update(check for check, x in passed.items() if x is None)
        failed[ANY] += False in passed.values()
    return ({check: n / sets for check, n in counts.items()} for counts in (failed, unjudged))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=", ".join(CASES))
    parser.add_argument("--sets", type=int, default=100)
    parser.add_argument("--jobs", type=int)
    arguments, missed = parser.parse_args(), []
    for name in arguments.cases or CASES:
        failed, unjudged = rates(CASES[name], arguments.sets, jobs=arguments.jobs)
        print(f"\n| {name} | Failed | Not judged |\n| --- | ---: | ---: |")
        for check in sorted(failed, key=ANY.__eq__):
            print(f"| {check} | {failed[check]:.0%} | {unjudged.get(check, 0):.0%} |", flush=True)
        if CASES[name].is_right:
            often = (x for x in failed if x != ANY and failed[x] > MOST_FALSE_ALARMS)
            missed += [f"{name}: {check}" for check in often]
        elif CASES[name].is_promised and failed[ANY] < LEAST_CAUGHT:
            missed.append(name)
    sys.exit(f"Missed: {', '.join(missed)}" if missed else 0)


if __name__ == "__main__":
    main()
