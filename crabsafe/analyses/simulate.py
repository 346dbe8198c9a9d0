"""A model's data, simulated from its estimates or from its starting values."""

from dataclasses import dataclass

from crabsafe import methods
from crabsafe.analyses.diagnose import converged_fit
from crabsafe.analyses.workspace import Workspace
from crabsafe.errors import InputError
from crabsafe.models.diagnostics import simulate as simulation
from crabsafe.models.model import Model
from crabsafe.models.streams import Stream, stream
from crabsafe.series import Data
from crabsafe.stock import ModelStock


@dataclass(frozen=True)
class Simulated:
    data: dict[str, Data]
    true_mmb: dict[int, float]  # t, by year
    how: str  # a sentence


def simulate(
    work: Workspace, stock: ModelStock, noise_free: bool, no_fit: bool, process_sd: float
) -> Simulated:
    if stock.spec.confidential:
        raise InputError(
            "Simulated catches would reveal the confidential seasons. Use another spec."
        )
    if process_sd and not no_fit:
        raise InputError("--process-sd goes with --no-fit. Add that, or omit it.")
    noise, from_start = stream(work.seed, Stream.SIMULATION), no_fit or stock.at
    with methods.placed(stock):
        if from_start:
            model = Model(stock)
            x = simulation.varied(model, process_sd, noise)
            work.warn(stock.warnings + model.warnings, stock)
        else:
            fit = converged_fit(work, stock)
            model, x = fit.model, fit.best.x
    how = (
        f"They come from the model's {'starting values' if from_start else 'estimates'}, "
        f"{'without noise' if noise_free else 'with noise'} "
        f"(seed {work.seed}, process SD {process_sd:g})."
    )
    data = simulation.simulate(model, x, None if noise_free else noise)
    return Simulated(data, model.past_mmb(x), how)
