"""A release of JAX or NumPy that drops a private name costs the cache, and stops no model."""

import os
import subprocess
import sys

import pytest

from helpers import ROOT

DROPPED = {
    "processor": "import numpy._core._multiarray_umath as m; del m.__cpu_features__",
    "executables": "sys.modules['jax.experimental.serialize_executable'] = None",
    "option": "del jax.config._value_holders['jax_cpu_enable_async_dispatch']",
}


@pytest.mark.slow
@pytest.mark.parametrize("name", DROPPED)
def test_a_model_is_still_fitted(name, tmp_path):
    script = (
        f"import sys, jax, crabsafe; jax.devices(); {DROPPED[name]}\n"
        "print(crabsafe.fit('tests/format1/length-based.yaml', starts=1).fit.converged)"
    )
    environment = os.environ | {"CRABSAFE_CACHE": str(tmp_path)}
    run = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT, env=environment
    )
    assert run.stdout == "True\n", run.stderr
    assert bool(list(tmp_path.glob("*.kept"))) == (name == "option")
