"""How well random effects recover the truth, beside the penalized fit of the same data.

    python benchmarks/random_effects.py [--sets N] [FIT ...]

Each data set is simulated from examples/simulated-random-effects, with new deviations. It exits 1
if the example's own median estimate of an SD is more than 15% from the truth.
"""

import argparse
import sys
from functools import partial
from math import exp, log
from pathlib import Path
from statistics import fmean, median

import crabsafe
from crabsafe.models.diagnostics.simulate import simulate, varied
from crabsafe.models.estimation.fitting import Fit
from crabsafe.models.estimation.objective import Objective
from crabsafe.models.estimation.optimize import optimize
from crabsafe.models.estimation.replicates import replicate
from crabsafe.models.estimation.uncertainty import Delta
from crabsafe.models.likelihood.observations import observe
from crabsafe.models.model import Model
from crabsafe.models.streams import stream
from crabsafe.runner import Runner

STOCK = Path(__file__).resolve().parents[1] / "examples/simulated-random-effects"
SDS = {"Recruitment": "recruitment.log_sd", "M": "natural_mortality.changes.0.penalty.sd"}
# The same densities with their SDs fixed: at the truth, and at a guess of half of it.
FITS = {
    "Random effects": {},
    "Random effects, but for F": {"scenario": "fixed-f"},
    "Penalized, true SDs": {"scenario": "penalized"},
    "Penalized, half the SDs": {
        "scenario": "penalized",
        "set": ["model.recruitment.log_sd=-1.093", "natural_mortality.changes.0.penalty.sd=0.175"],
    },
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", type=int, default=100)
    parser.add_argument("names", nargs="*", metavar="FIT", help="; ".join(FITS))
    arguments = parser.parse_args()
    truth = Model(crabsafe.load(STOCK, scenario="fixed-f"))
    true_sds = [exp(truth.parameters.start[truth.parameters.names.index(x)]) for x in SDS.values()]

    def fitted(objective: Objective, i: int) -> tuple[float, bool, list[float]] | None:
        """The last MMB's relative error, whether its interval covers it, and the two SDs."""
        noise, model = stream(1, i), objective.model
        x = varied(truth, 0.4, noise)
        own = objective.on(observe(model, simulate(truth, x, noise), []))
        if not (fit := Fit(own, optimize(own, model.parameters.start), [], 0)).converged:
            return None
        delta, wanted = Delta.of(fit), truth.past_mmb(x)[model.years[-2]]
        mmb = delta.outcome.history[:, -1]
        covered = abs(log(wanted / mmb[0])) < 1.96 * delta.se(mmb) / mmb[0]
        # Both are estimated as logarithms.
        estimates = dict(zip(model.parameters.names, fit.best.x, strict=True))
        sds = [exp(estimates[name]) for name in SDS.values() if name in estimates]
        return mmb[0] / wanted - 1, bool(covered), sds

    missed = False
    print("| Fit | Converged | Median error | Absolute | Covered | SD of recruitment | SD of M |")
    print("| --- |" + " ---: |" * 6)
    for name in arguments.names or FITS:
        objective = Objective.of(Model(crabsafe.load(STOCK, **FITS[name])))
        found = replicate(partial(fitted, objective), range(arguments.sets), Runner(), "")
        errors, covered, sds = zip(*filter(None, found), strict=True)
        biases = [
            median(x) / sd - 1 for x, sd in zip(zip(*sds, strict=True), true_sds, strict=False)
        ]
        figures = [
            f"{median(errors):+.1%}",
            f"{median(map(abs, errors)):.1%}",
            f"{fmean(covered):.0%}",
        ]
        figures += [f"{bias:+.1%}" for bias in biases] or ["", ""]
        print(f"| {name} | {len(errors)} | {' | '.join(figures)} |", flush=True)
        missed |= not FITS[name] and max(map(abs, biases)) > 0.15
    sys.exit("Missed." if missed else 0)


if __name__ == "__main__":
    main()
