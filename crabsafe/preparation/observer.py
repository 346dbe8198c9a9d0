"""The crab fisheries: their catches, and their size compositions."""

from collections.abc import Sequence

import pandas as pd

from crabsafe.errors import SpecError
from crabsafe.inputs.spec.schema.prepare import FisheryLengths, ObserverStep
from crabsafe.inputs.tables.crab_size import allometry_warnings
from crabsafe.preparation import catch
from crabsafe.preparation.binning import composition
from crabsafe.preparation.samples import KEY, read_measured, read_pots
from crabsafe.preparation.tables import Run, Tidy
from crabsafe.preparation.vessels import Vessels

_AMOUNTS = ("total", "retained", "discards", "dead_discards")
_SEASON = ("fishery", "code")


def observer(run: Run, spec: ObserverStep) -> None:
    for kind, curve in spec.weights.items():
        run.files.warnings += allometry_warnings(curve, f"{KEY}.weights.{kind}")
    raw_pots, pots = read_pots(run, spec) if spec.pots else (None, None)
    measured = {"crab": read_measured(run, spec, "crab", raw_pots)} if spec.crab else {}
    if spec.dockside:
        measured["dockside"] = read_measured(run, spec, "dockside")
    vessels = Vessels(run)
    total = catch.summarized_total(run, spec, vessels) if spec.total_catch else None
    if pots is not None:
        total = catch.total_catch(run, spec, pots, measured["crab"], vessels)
    kept = catch.retained_catch(run, spec, vessels) if spec.tickets or spec.retained_catch else None
    for sample in measured.values():
        vessels.sampled(sample)
    catches = [each for each in (total, kept) if each is not None]
    if catches and not any(each.name == "vessels-not-counted" for each in run.files.warnings):
        vessels.warn_of_uncounted(pd.concat(catches))
    if total is not None:
        total, keys = vessels.marked(total), [*_SEASON, "group"]
        run.tables["observer.total"] = Tidy(
            "Total catch", total, keys, ["weight"], ["crab"], sums=keys
        )
    if kept is not None:
        kept = vessels.marked(kept)
        run.tables["observer.retained"] = Tidy(
            "Retained catch", kept, _SEASON, ["weight"], ["crab"], sums=_SEASON
        )
        if total is not None:
            keys, counts = [*_SEASON, "sex"], [f"{name}_crab" for name in _AMOUNTS]
            found = catch.discards(run, spec, total, kept)
            run.tables["observer.discards"] = Tidy(
                "Discards", found, keys, _AMOUNTS, counts, sums=keys
            )
    for name, rules in spec.lengths.items():
        key, file = f"observer.lengths.{name}", getattr(spec, rules.of).file
        crab = _chosen(run, key, file, vessels.marked(measured[rules.of]), rules)
        run.tables[key] = composition(run, key, file, crab, rules, rules.by)


def _chosen(
    run: Run, key: str, file: str, crab: pd.DataFrame, rules: FisheryLengths
) -> pd.DataFrame:
    """Crab of unknown sex or shell are dropped only where the composition goes by those."""
    if rules.values == "biomass":
        raise SpecError(f"prepare.{key}.values", "only the survey gives biomass by size.")
    if wanted := [name.upper() for name in rules.fisheries]:
        if lacking := sorted(set(wanted) - set(crab["fishery"])):
            known = ", ".join(sorted(set(crab["fishery"])))
            raise SpecError(f"prepare.{key}.fisheries", f"{file} has no {lacking[0]}, but {known}.")
        crab = crab[crab["fishery"].isin(wanted)]
    elif "fishery" not in rules.by and crab["fishery"].nunique() > 1:
        finding = f"{', '.join(sorted(set(crab['fishery'])))} are pooled."
        run.warn("which-rows", key, finding, advice="Choose with 'fisheries'.")
    return by_sex_and_shell(run, key, file, crab, rules.sex, rules.by).assign(
        amount=lambda rows: rows["measured"]
    )


def by_sex_and_shell(
    run: Run, key: str, file: str, crab: pd.DataFrame, sex: str | None, by: Sequence[str]
) -> pd.DataFrame:
    name = key.rpartition(".")[2]
    if sex or "sex" in by:
        sexed = crab["sex"].isin(["male", "female"])
        run.log.count(file, f"neither male nor female, from {name}", (~sexed).sum())
        crab = crab[crab["sex"] == sex] if sex else crab[sexed]
    if "shell" in by:
        run.log.count(file, f"no shell, from {name}", (crab["shell"] == "").sum())
        crab = crab[crab["shell"] != ""]
    return crab
