"""Our optimizer beside SciPy's L-BFGS-B and Fides, on the same compiled objective.

    pip install fides; python benchmarks/optimizers.py FOLDER [FOLDER ...]

Each gets the same start and bounds, and the libraries get parameters scaled by their curvature.
"""

import logging
import sys
import time
from pathlib import Path

import fides
import numpy as np
from scipy.optimize import minimize

from crabsafe.models.estimation.curvature import hessian
from crabsafe.models.estimation.descent import point
from crabsafe.models.estimation.objective import Objective
from crabsafe.models.estimation.optimize import optimize
from crabsafe.models.model import Model

from gmacs_models import opened

_MOST = 20_000  # gradients


def with_scipy(function, z, low, high):
    options = {"maxfun": _MOST, "maxiter": _MOST, "ftol": 0, "gtol": 1e-7, "maxcor": 30}
    return minimize(
        function, z, jac=True, method="L-BFGS-B", bounds=np.c_[low, high], options=options
    ).x


def with_fides(function, z, low, high):
    options = {"maxiter": _MOST, "maxtime": 60, "fatol": 0, "frtol": 0, "gatol": 1e-7}
    search = fides.Optimizer(
        function, high, low, verbose=logging.ERROR, options=options, hessian_update=fides.BFGS()
    )
    return search.minimize(z)[1]


def library(search, objective, start):
    p = objective.model.parameters
    scale = np.maximum(np.abs(np.diag(hessian(objective, start, objective.free, False))), 1) ** -0.5

    def scaled(z):
        value, gradient = objective(z * scale)
        return min(value, 1e12), gradient * scale

    x = np.clip(search(scaled, start / scale, p.low / scale, p.high / scale) * scale, p.low, p.high)
    x = np.select([x - p.low < 1e-7, p.high - x < 1e-7], [p.low, p.high], x)
    return point(objective, x, objective.free, p.low, p.high)


for folder in sys.argv[1:]:
    model = Model(opened(Path(folder) / "gmacs.dat").load())
    objective, start = Objective.of(model), model.parameters.start
    objective(start)
    for name, search in (
        ("ours, with its Hessian", None),
        ("L-BFGS-B", with_scipy),
        ("Fides", with_fides),
    ):
        began = time.perf_counter()
        with np.errstate(all="ignore"):
            end = library(search, objective, start) if search else optimize(objective, start)
        seconds = time.perf_counter() - began
        print(
            f"{Path(folder).name:8}{name:24}{seconds:6.1f} s {end.objective:14.4f}  gradient "
            f"{end.max_gradient:.0e}",
            flush=True,
        )
