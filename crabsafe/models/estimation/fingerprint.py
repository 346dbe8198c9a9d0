"""What tells one model and its data from another."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from pydantic.fields import FieldInfo

from crabsafe.inputs.spec.schema.base import Block, GridSpec, LengthsSpec, SeriesSpec, Source
from crabsafe.inputs.spec.schema.parameter import Parameter
from crabsafe.inputs.spec.schema.values import WrittenNumber
from crabsafe.models.likelihood.observations import Observations
from crabsafe.models.model import OBSERVED_COLUMNS, Model
from crabsafe.seasons import Season
from crabsafe.series import Data, Floats, Grid, Lengths, Records, Series
from crabsafe.units import Unit

_NOT_FITTED = ("starts", "tables")
# How a file is read shows in its data. Its unit is also that of some settings.
_READING = {*SeriesSpec.model_fields, *LengthsSpec.model_fields, *GridSpec.model_fields} - {"unit"}


@lru_cache(maxsize=8)
def fingerprint(model: Model) -> str:
    """Of all that the fit depends on, by its meaning and not by how it was written.

    That leaves out the tier and the OFL's settings. Saved fits hold this hash, so what goes into
    it must never change. A key at its default does not, so keys can be added to the spec.
    """
    return _digest(model, model.stock.data)


def _digest(model: Model, data: Mapping[str, Data]) -> str:
    spec = {key: x for key, x in _meaning(model.spec).items() if key not in _NOT_FITTED}
    fitted = {
        key: _fitted_part(x, _joined(model))
        for key, x in data.items()
        if key.startswith(("model.", "natural_mortality."))
    }
    inputs = [spec, _meaning(model.stock.spec.natural_mortality), model.years[-1], fitted]
    return hashlib.sha256(json.dumps(inputs).encode()).hexdigest()


def shape(model: Model) -> str:
    """Of all that is compiled in. The values that were observed are only arguments."""
    return _digest(model, _blank_data(model))


def blank(model: Model) -> Model:
    """The model of that shape. Only it is compiled, so no observed value can be kept by mistake."""
    return Model(model.stock.with_data(_blank_data(model)), model.release)


def _blank_data(model: Model) -> dict[str, Data]:
    """The same rows and the same zeros, with other values."""
    data = dict(model.stock.data)
    for key in map(model.data_key, model.spec.data):
        match data[key]:
            case Series() as series:
                values = {year: float(x > 0) for year, x in series.values.items()}
                cvs = {year: float(cv > 0) for year, cv in series.cvs.items()}
                data[key] = replace(series, values=values, cvs=cvs)
            case Lengths() as lengths:
                even = (1 / len(lengths.midpoints),) * len(lengths.midpoints)
                sizes = dict.fromkeys(lengths.sample_sizes, 1.0)
                data[key] = Lengths(lengths.midpoints, dict.fromkeys(lengths.shares, even), sizes)
    for name, column in OBSERVED_COLUMNS.items():
        if isinstance(records := data.get(key := f"model.{name}"), Records):
            ones = {column: [1.0] * len(records.columns[column])}
            data[key] = replace(records, columns=records.columns | ones)
    return data


def _meaning(value: object) -> Any:
    match value:
        case Block():
            fields = type(value).model_fields
            unread = _READING if isinstance(value, Source) else ()
            return {
                name: _meaning(x)
                for name, x in value
                if name not in unread and not is_default(x, fields[name])
            }
        case dict():
            return {name: _meaning(x) for name, x in value.items()}
        case list() | tuple():
            return [_meaning(x) for x in value]
        case Season():
            return value.year
        case Unit():
            return value.name
        case WrittenNumber():
            return value.value
    return value


def is_default(value: object, field: FieldInfo) -> bool:
    if field.is_required():
        return False
    default = field.get_default(call_default_factory=True, validated_data={})
    if value is None or default is None:
        return value is default
    if isinstance(value, Parameter) and isinstance(default, int | float):
        return _meaning(value) == {"start": [default], "fixed": True}
    return _meaning(value) == _meaning(default)


def _fitted_part(data: object, joined: bool) -> object:
    match data:
        case Series():
            return [data.values, data.cvs]
        case Lengths():
            return [data.midpoints, data.shares, data.sample_sizes, data.totals if joined else {}]
        case Grid():
            return data.rows
        case Records():
            return data.columns
    raise TypeError(data)


def first_fingerprint(model: Model) -> str:
    """Of the spec's text, which the fits of earlier releases hold."""
    settings = model.stock.settings
    spec = {key: value for key, value in settings["model"].items() if key not in _NOT_FITTED}
    spec = _as_first_saved(spec)
    data = [
        [x.values, x.cvs] if isinstance(x, Series) else [x.midpoints, x.shares, x.sample_sizes]
        for key, x in model.stock.data.items()
        if key.startswith("model.") and isinstance(x, Series | Lengths)
    ]
    inputs = [spec, settings["natural_mortality"], model.years[-1], data]
    tables = [
        x.rows if isinstance(x, Grid) else x.columns if isinstance(x, Records) else x.totals
        for key, x in model.stock.data.items()
        if key.startswith(("model.", "natural_mortality."))
        and (isinstance(x, Grid | Records) or (isinstance(x, Lengths) and _joined(model)))
    ]
    inputs += [tables] if tables else []
    return hashlib.sha256(json.dumps(inputs, default=str).encode()).hexdigest()


def _as_first_saved(spec: dict[str, Any]) -> dict[str, Any]:
    """Fits were saved when `zero_catch_is_fished` was a convention, and still stand."""
    name, faults, given = "zero_catch_is_fished", spec.get("faults"), spec.get("conventions")
    if not (faults and name in faults and given and "equilibrium_years" in given):
        return spec
    conventions = {key: x for key, x in given.items() if key != "equilibrium_years"}
    conventions.setdefault(name, faults[name])
    return spec | {
        "conventions": conventions | {"equilibrium_years": given["equilibrium_years"]},
        "faults": {key: x for key, x in faults.items() if key != name},
    }


def _weighting(model: Model, data: Observations) -> list[Any]:
    """Each row's weight. An added CV or a multiplier is part of it, if that is not estimated."""
    weights, found = data.precision, []
    value = model.parameters.values(model.parameters.start)
    for name in ("log_multiplier", "added_cv"):
        if not (given := getattr(data.spec, name)):
            continue
        if model.parameters.of(given).in_vector:
            found.append(f"estimated {name}")
            continue
        by_year = value(given) * np.ones(len(model.years))
        own: Floats = by_year[np.array(data.years) - model.years[0]]
        if name == "log_multiplier":
            weights = weights * np.exp(own)
        else:
            weights = weights / (1 + weights * np.log1p(own**2))
    return [*found, *(float(f"{weight:.6g}") for weight in weights)]


def data_digest(model: Model) -> str:
    """Of the data as they are fitted, with their weights and likelihoods."""
    rows = sorted(
        repr(
            (
                x.years,
                x.spec.likelihood,
                x.spec.emphasis,
                x.observed.round(9).tolist(),
                _weighting(model, x),
            )
        )
        for x in model.observations.values()
    )
    growth = [
        (model.stock.data.get(f"model.{key}"), getattr(getattr(model.spec, key), "emphasis", 0))
        for key in ("tags", "increments")
    ]
    if model.maturity:
        growth.append((model.stock.data["model.maturity_data"], model.maturity.spec.emphasis))
    return hashlib.sha256(
        repr((rows, growth, bool(model.molts), model.conventions.likelihood_constants)).encode()
    ).hexdigest()


def _joined(model: Model) -> bool:
    return any(data.joined for data in model.spec.data.values())
