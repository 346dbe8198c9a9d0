"""Each series and composition, beside what the model expects of it."""

from collections.abc import Collection, Mapping

import numpy as np

from crabsafe.models.diagnostics.variances import log_variances, multipliers, samples
from crabsafe.models.estimation.objective import Mask
from crabsafe.models.likelihood.observations import Observations, groups
from crabsafe.models.model import Model
from crabsafe.results.fits import LengthsFit, SeriesFit
from crabsafe.series import Floats, log_variance


def shown_rows(
    model: Model, data: Observations, predicted: Floats, hidden: Collection[int]
) -> Mask:
    """Those that are fitted, but for a fishery's in the hidden years."""
    rows = data.used & ~(np.isin(data.years, list(hidden)) & model.spec.in_fishery(data.spec.of))
    if data.spec.lengths:
        rows &= predicted.any(axis=1)  # a fault of GMACS may leave a row with no prediction
    return rows


def data_fits(
    model: Model,
    x: Floats,
    hidden: Collection[int] = (),
    reweighted: Mapping[str, Observations] | None = None,
) -> tuple[list[SeriesFit], list[LengthsFit]]:
    """reweighted: the model's observations with other weights, if it was fitted to those."""
    observations, members = reweighted or model.observations, groups(model.spec.data)
    series, lengths = [], []
    for name, predicted in model.predictions(x).items():
        data = observations[name]
        rows = shown_rows(model, data, predicted, hidden)
        if data.spec.series:
            rows &= data.observed > 0  # where effort stands for a catch, nothing was observed
        if not rows.any():
            continue
        if data.spec.series:
            series.append(_series(model, x, name, data, predicted, rows))
        else:
            first = observations[members[data.spec.joined or name][0]]
            lengths.append(_lengths(model, x, name, data, first, predicted, rows))
    return series, lengths


def _series(
    model: Model, x: Floats, name: str, data: Observations, predicted: Floats, rows: Mask
) -> SeriesFit:
    assert data.spec.series
    unit, years = data.spec.series.unit, np.array(data.years)[rows].tolist()
    sigma = np.sqrt(log_variances(model, data, x))[rows]
    cvs = model.stock.series(model.data_key(name)).cvs
    input_sigma = np.sqrt(log_variance(np.array([cvs.get(year, 0.0) for year in years])))
    return SeriesFit(
        name,
        unit.name,
        years,
        observed=(data.observed[rows] - data.spec.constant) / unit.size,
        predicted=(predicted[rows] - data.spec.constant) / unit.size,
        sigma=sigma,
        residuals=np.log(data.observed[rows] / predicted[rows]) / sigma,
        input_sigma=None if np.allclose(input_sigma, sigma, rtol=0.01) else input_sigma,
    )


def _lengths(
    model: Model,
    x: Floats,
    name: str,
    data: Observations,
    first: Observations,
    predicted: Floats,
    rows: Mask,
) -> LengthsFit:
    assert data.midpoints is not None
    weights = data.weights
    if data.spec.likelihood != "dirichlet-multinomial":
        weights = weights * multipliers(model, first, x)
    sizes = (data.information * weights)[rows]
    return LengthsFit(
        name,
        np.array(data.years)[rows].tolist(),
        data.midpoints,
        data.observed[rows],
        predicted[rows],
        sample_sizes=sizes,
        joined=data.spec.joined,
        weights=weights[rows],
        worth=samples(model, first, x).of(rows).worth / sizes,
    )
