"""Residuals, peels, and long work: kept when interrupted, and shared among machines."""

import json
import socket
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from crabsafe.loading.spec_file import SpecFile
from crabsafe.models.diagnostics import refits
from crabsafe.models.diagnostics.residuals import residuals
from crabsafe.models.diagnostics.simulate import simulate
from crabsafe.models.model import Model

import gmacs_variants
from helpers import EXAMPLES, edit

pytestmark = pytest.mark.slow

EXAMPLE, JSON = EXAMPLES / "simulated-gmacs", ("--format", "json")


@pytest.mark.parametrize(
    "name", ["two sexes, one index", "likelihood 6, estimated", "likelihood 5, estimated"]
)
def test_residuals_of_simulated_data_are_standard_normal(name):
    # With no knife edge in retention, no Dirichlet share is lost below the smallest number.
    stock = SpecFile.open(gmacs_variants.write(Path("made-up"), name) / "gmacs.dat").load(
        None, {"model.fleets.Pot.retention.sd": 25, "model.conventions.joined_by": "counts"}
    )
    model, found = Model(stock), {True: [], False: []}
    x = model.parameters.start
    for seed in range(25):
        other = Model(
            replace(stock, data=stock.data | simulate(model, x, np.random.default_rng(seed)))
        )
        for each in residuals(other, x, seed=100 + seed):
            found[each.midpoints is None].append(each.known)
    for values in map(np.concatenate, found.values()):
        assert stats.kstest(values, "norm").pvalue > 0.005


def test_a_peel_is_the_assessment_of_that_year(cli, copy_of):
    peel = cli("diagnose", EXAMPLE, "--peels", 2, *JSON).json["retrospective"]["peels"][1]
    edit(copy_of("simulated-gmacs") / "gmacs.dat", "0  # years to peel", "2")
    then = cli("ofl", "mine", *JSON).json
    assert peel["mmb"]["t"] == approx(then["biomass"][-1]["estimate"]["t"], rel=1e-4)
    assert peel["ofl"]["t"] == approx(then["ofl"]["t"], rel=1e-4)


def test_an_interrupted_run_resumes(cli, monkeypatch):
    command, calls, real = (
        ("diagnose", EXAMPLE, "--jitter", 4, "--jobs", 1, "--seed", 5, *JSON),
        [],
        refits.refit,
    )
    whole = cli(*command).json

    def counted(*arguments, **options):
        calls.append(1)
        if len(calls) == 4:
            raise KeyboardInterrupt
        return real(*arguments, **options)

    monkeypatch.setattr(refits, "refit", counted)
    assert cli(*command).code == 130
    run = cli(*command)
    assert (len(calls), run.json, "3 of 4 are kept" in run.err) == (5, whole, True)


def test_a_cluster_gives_the_same_even_if_a_worker_dies(cli):
    distributed = pytest.importorskip("distributed")
    command = ["diagnose", str(EXAMPLE), "--self-test", "24", "--peels", "2", *JSON]
    settings = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    with distributed.LocalCluster(n_workers=0, **settings) as cluster:
        address = cluster.scheduler_address
        worker = [
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            address,
            "--host",
            "127.0.0.1",
            "--nthreads",
            "1",
            "--no-nanny",
            "--no-dashboard",
        ]
        workers = [subprocess.Popen(worker, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            run = subprocess.Popen(
                [sys.executable, "-m", "crabsafe", *command, "--cluster", address],
                stdout=subprocess.PIPE,
            )
            while run.poll() is None and not (
                len(cluster.scheduler.tasks) > 10 and len(cluster.scheduler.workers) == 2
            ):
                time.sleep(0.01)
            assert run.poll() is None
            workers[0].kill()
            found = json.loads(run.communicate(timeout=200)[0])
        finally:
            for process in workers:
                process.kill()
                process.wait()
    local = cli(*command).json
    for check, key in (("self_test", "replicates"), ("retrospective", "peels")):
        assert [row["ofl"]["t"] for row in found[check][key]] == approx(
            [row["ofl"]["t"] for row in local[check][key]], rel=1e-7
        )


def test_an_unreachable_scheduler(cli):
    pytest.importorskip("distributed")
    with socket.socket() as held:  # bound but not listening, so that nothing can answer
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        assert cli("fit", EXAMPLE, "--cluster", address).refused("no Dask scheduler answers")
