"""A stock folder of simulated data."""

import re
from collections.abc import Mapping
from typing import Any

import yaml

from crabsafe.errors import InputError
from crabsafe.inputs.scenarios import lookup, override
from crabsafe.inputs.schema.base import SeriesSpec, walk
from crabsafe.output.blocks import Record
from crabsafe.output.formats.data import to_csv
from crabsafe.output.formats.markdown import escape
from crabsafe.series import Lengths, Series
from crabsafe.stock import Data, Stock

_KEPT = (
    "format",
    "name",
    "species",
    "season",
    "tier",
    "method",
    "natural_mortality",
    "model",
    "ofl",
    "abc",
)
_LABEL = "# Simulated data\n"


class _Dumper(yaml.SafeDumper):
    """A spec's values are all text, so only what would read as null needs quotes."""

    yaml_implicit_resolvers = {  # noqa: RUF012
        first: [pair for pair in pairs if pair[0].endswith(":null")]
        for first, pairs in yaml.SafeDumper.yaml_implicit_resolvers.items()
    }


def simulated_folder(
    stock: Stock[Any], simulated: Mapping[str, Data], truth: Mapping[int, float], how: str
) -> dict[str, bytes]:
    """The folder's files by name. truth: MMB by year, t. how: a sentence on what was simulated."""
    settings = {key: stock.settings[key] for key in _KEPT if key in stock.settings}
    settings["name"] = f"{stock.spec.name.removesuffix(' (simulated)')} (simulated)"
    files = {
        "truth.csv": _LABEL + to_csv({"year": y, "mmb_t": _short(x)} for y, x in truth.items())
    }
    for key, block in walk(stock.spec.model, "model"):
        if key not in stock.data:
            continue
        data = simulated.get(key, stock.data[key])
        parts = key.split(".")
        name = re.sub(r"[^\w-]", "_", ".".join(parts[2:-1]) if key in simulated else parts[-1])[:80]
        while f"{name}.csv".casefold() in map(str.casefold, files):
            name += "_"
        source = {"file": f"{name}.csv"}
        if isinstance(block, SeriesSpec):
            assert isinstance(data, Series)
            source |= {"column": "value", "unit": block.unit.name}
            rows: list[Record] = [
                {"year": year, "value": _short(value / block.unit.size), "cv": data.cvs.get(year)}
                for year, value in data.values.items()
            ]
        else:
            assert isinstance(data, Lengths)
            bins = [f"{midpoint:g}" for midpoint in data.midpoints]
            rows = [
                {"year": year, "sample_size": data.sample_sizes[year]}
                | dict(zip(bins, map(_short, shares), strict=True))
                for year, shares in data.shares.items()
            ]
        label = (
            _LABEL if key in simulated else "# An input of the simulation, as the spec gave it\n"
        )
        files[source["file"]] = label + to_csv(rows)
        if lookup(settings, key) is None:
            raise InputError(f"{key}: a name with a dot in it can't be simulated. Rename it.")
        settings = override(override(settings, key, None), key, source)
    spec = yaml.dump(
        settings, Dumper=_Dumper, sort_keys=False, default_flow_style=None, allow_unicode=True
    )
    files["stock.yaml"] = _LABEL + spec
    files["README.md"] = (
        f"# {escape(settings['name'])}\n\nThese data are simulated, and describe no real stock. "
        f"{how}\n\n`truth.csv` holds the true mature male biomass.\n"
    )
    return {name: text.encode() for name, text in files.items()}


def _short(value: float) -> float:
    return float(f"{value:.7g}")
