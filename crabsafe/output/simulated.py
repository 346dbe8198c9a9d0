"""A stock folder of simulated data."""

import re
from collections.abc import Mapping, Sequence
from copy import deepcopy

from crabsafe.errors import InputError
from crabsafe.inputs.spec.document import dump_yaml
from crabsafe.inputs.spec.scenarios import holder, lookup
from crabsafe.inputs.spec.schema.base import SeriesSpec, Source, walk
from crabsafe.output.blocks import Record
from crabsafe.output.formats.data import to_csv
from crabsafe.output.formats.markdown import escape
from crabsafe.series import Data, Grid, Lengths, Records, Series
from crabsafe.stock import KEYS_OF_LIMITS, AnyStock

_OF_BYCATCH = ("handling_mortality", "mature_male_share", "less_retained")
_LABEL = "# Simulated data\n"


def simulated_folder(
    stock: AnyStock,
    simulated: Mapping[str, Data],
    truth: Mapping[int, float],
    how: str,
    without: Sequence[str] = (),
) -> dict[str, bytes]:
    """The folder's files by name. truth: MMB by year, t. how: a sentence on what was simulated.

    without: blocks of the spec that are left behind.
    """
    kept = [key for key in KEYS_OF_LIMITS if key in stock.settings and key not in without]
    settings = {key: deepcopy(stock.settings[key]) for key in kept}
    settings["name"] = f"{stock.spec.name.removesuffix(' (simulated)')} (simulated)"
    files = {
        "truth.csv": _LABEL + to_csv({"year": y, "mmb_t": _short(x)} for y, x in truth.items())
    }
    for key, block in walk(stock.spec):
        if key not in stock.data or key.split(".")[0] not in kept:
            continue
        data = simulated.get(key, stock.data[key])
        parts = key.split(".")
        of_component = key in simulated and parts[0] == "model" and parts[2:]
        name = re.sub(r"[^\w-]", "_", ".".join(parts[2:-1]) if of_component else parts[-1])[:80]
        while f"{name}.csv".casefold() in map(str.casefold, files):
            name += "_"
        source = {"file": f"{name}.csv"}
        if isinstance(block, SeriesSpec):
            assert isinstance(data, Series)
            source |= {"column": "value", "unit": block.unit.name}
            given = lookup(settings, key) or {}
            source |= {name: given[name] for name in _OF_BYCATCH if name in given}
            rows: list[Record] = [
                {
                    "year": year,
                    "value": _short(value / block.unit.size),
                    "cv": _cv(data.cvs.get(year)),
                }
                for year, value in data.values.items()
            ]
        elif isinstance(data, Grid):
            rows = [
                {"year": y, **dict(zip(data.headers, x, strict=True))} for y, x in data.rows.items()
            ]
        elif isinstance(data, Records):
            rows = [
                dict(zip(data.columns, x, strict=True))
                for x in zip(*data.columns.values(), strict=True)
            ]
            given = lookup(settings, key).items()
            source |= {name: x for name, x in given if name not in Source.model_fields}
        else:
            assert isinstance(data, Lengths)
            joined = stock.as_model.spec.model.data[key.split(".")[2]].joined
            bins = [f"{midpoint:g}" for midpoint in data.midpoints]
            rows = [
                {"year": year, "sample_size": data.sample_sizes[year]}
                | {
                    bin_: _short(share * (data.totals.get(year, 1) if joined else 1))
                    for bin_, share in zip(bins, shares, strict=True)
                }
                for year, shares in data.shares.items()
            ]
        label = (
            _LABEL if key in simulated else "# An input of the simulation, as the spec gave it\n"
        )
        files[source["file"]] = label + to_csv(rows)
        try:
            parent, last = holder(settings, key)
        except KeyError:
            raise InputError(
                f"{key}: a name with a dot in it can't be simulated. Rename it."
            ) from None
        parent[last] = source
    files["stock.yaml"] = _LABEL + dump_yaml(settings)
    files["README.md"] = (
        f"# {escape(settings['name'])}\n\nThese data are simulated, and describe no real stock. "
        f"{how}\n\n`truth.csv` holds the true mature male biomass.\n"
    )
    return {name: text.encode() for name, text in files.items()}


def _cv(cv: float | None) -> float | str | None:
    return f"{100 * cv:g}%" if cv and cv > 1 else cv


def _short(value: float) -> float:
    return float(f"{value:.7g}")
