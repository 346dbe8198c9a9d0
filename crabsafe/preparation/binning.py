"""Measured crab, pooled into a composition for each year."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from crabsafe.errors import SpecError
from crabsafe.inputs.files import FEW_VESSELS
from crabsafe.inputs.spec.schema.prepare import Composition
from crabsafe.preparation.tables import Run, Tidy
from crabsafe.series import Floats


def bin_of(size: Floats, rules: Composition) -> NDArray[np.intp]:
    """Each crab's bin: -1 below the first, and the number of bins above the last."""
    edges, last = np.array(rules.edges), len(rules.edges) - 2
    found = np.searchsorted(edges, size, "right" if rules.edge == "lower" else "left") - 1
    if rules.both_ends:
        found = np.where((size == edges[0]) | (size == edges[-1]), np.clip(found, 0, last), found)
    if rules.small == "first-bin":
        found = np.maximum(found, 0)
    return np.minimum(found, last) if rules.large == "last-bin" else found


def composition(
    run: Run, key: str, file: str, crab: pd.DataFrame, rules: Composition, by: Sequence[str]
) -> Tidy:
    """crab: year, size, `amount` to add up, the number `measured`, and the columns of `by`.

    Fishery samples have a vessel and a date too.
    """
    bins, name = len(rules.edges) - 1, key.rpartition(".")[2]
    crab = crab.assign(bin=bin_of(crab["size"].to_numpy(), rules))
    for outside, rule, what in (
        (crab["bin"] < 0, rules.small, "smaller"),
        (crab["bin"] == bins, rules.large, "larger"),
    ):
        if rule == "dropped":
            run.log.count(file, f"{what} than the bins of {name}", outside[crab.index].sum())
            crab = crab[~outside[crab.index]]
    if not crab["bin"].between(0, bins - 1).any():
        raise SpecError(f"prepare.{key}", "no crab is in these bins. Check them, and the groups.")
    keys = ["year", *by]
    table = crab.groupby([*keys, "bin"])["amount"].sum().unstack(fill_value=0.0)
    if rules.values == "shares":
        whole = table.sum(axis=1)
        table = table.div(
            whole.groupby("year").transform("sum") if rules.together else whole, axis=0
        )
    first = rules.first_midpoint or rules.start + rules.width / 2
    headers = [f"{first + i * rules.width:g}" for i in range(bins)]
    table = table.reindex(columns=range(bins), fill_value=0.0).set_axis(headers, axis=1).copy()
    table.insert(0, "sample_size", _sample_sizes(key, crab, keys, rules))
    if "vessel" in crab:
        # A season's vessels are those that took any of its crab, of whatever sex or shell.
        fleets = [each for each in keys if each in ("year", "fishery")]
        few = run.few_vessels(crab, fleets)
        if FEW_VESSELS in crab:  # by the other records of their season
            few |= crab.groupby(fleets)[FEW_VESSELS].any()
        table = table.reset_index().join(few.rename(FEW_VESSELS), on=fleets).set_index(keys)
    return Tidy(
        f"Lengths: {name}",
        table.reset_index(),
        by,
        weights=headers if rules.values == "biomass" else (),
        counts=headers if rules.values == "numbers" else (),
        bins=headers,
    )


def _sample_sizes(key: str, crab: pd.DataFrame, keys: list[str], rules: Composition) -> pd.Series:
    rule, measured = rules.sample_size, crab.groupby(keys)["measured"].sum()
    found = measured * (rule.per_crab or 1.0)
    if rule.fixed:
        found = 0 * found + rule.fixed
    elif rule.total:
        found = rule.total * measured / measured.groupby("year").transform("sum")
    elif rule.per_vessel_day:
        if not {"vessel", "date"} <= set(crab) or crab["vessel"].isna().all():
            raise SpecError(
                f"prepare.{key}.sample_size", "these records have no vessels and dates to count."
            )
        days = crab.drop_duplicates([*keys, "vessel", "date"]).groupby(keys).size()
        found = rule.per_vessel_day * days
    return found.clip(upper=rule.most)
