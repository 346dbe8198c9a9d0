"""The settings in which a GMACS folder differs from a stock, and the taking of them."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from copy import deepcopy
from typing import Any, NamedTuple

from crabsafe.errors import InputError, quote, suggest
from crabsafe.inputs.spec.scenarios import as_text, lookup
from crabsafe.inputs.tables.ledger import is_rounding, meaning
from crabsafe.seasons import parse_years

ALL = "all"
OF_THE_MODEL = ("tier", "natural_mortality", "ofl", "abc", "projection", "model", "gmacs")
# GMACS has no place for these, so a folder says nothing of them.
OURS_ALONE = (
    *(f"abc.{key}" for key in ("p_star", "extra_sigma", "max_fraction", "rule")),
    *(f"projection.{key}" for key in ("catch", "rules", "steepness", "die_off", "draws", "notes")),
    *(f"projection.{key}" for key in ("rebuilt_after", "generation_time", "plan_start")),
    *("model.starts", "model.tables.groups", "gmacs.note", "gmacs.pin_order", "gmacs.warnings"),
)
_STARTS = ("start", "start_by_year")
_VERSION = "gmacs.version"
# The settings that each of GMACS's faults comes and goes with.
_FAULT_OF = {
    "joined_lengths_omit_f": ("model.data", _VERSION),
    "catch_lengths_need_f": ("model.data", _VERSION),
    "female_gear_for_both_sexes": ("model.data",),
    "mature_mortality_for_all_crab": ("model.data",),
    "added_cv_prior_unused": ("model.data",),
    "zero_catch_is_fished": ("model.data",),
    "mean_f_in_every_season": ("model.data",),
    "mean_f_ignores_effort": ("model.data", "model.conventions.f_from_effort"),
    "bias_ramp_of_second_year": ("model.recruitment.bias_ramp",),
    "ln_2_in_recruit_residuals": (_VERSION,),
    "equilibrium_fleets_of_growth_year": ("ofl.growth_year", "tier"),
    "no_handling_mortality_in_closed_years": ("ofl.selectivity_years",),
    "whole_tier_4_f_for_each_fleet": ("ofl.directed", "tier", _VERSION),
    "half_recruits_at_unfished_start": ("model.initial",),
    "retention_of_sexes_not_kept": ("model.fleets",),
    "growth_increments_unused": ("model.increments", "model.sexes"),
    "old_shell_immature_always_molt": ("model.terminal_molt", "model.sexes"),
}
# And the other settings that make no sense without each other.
_GOES_WITH = {
    **{f"model.faults.{name}": keys for name, keys in _FAULT_OF.items()},
    "model.conventions.joined_by": (_VERSION,),
    "model.conventions.unfitted_catch_constants": (_VERSION,),
    **{f"ofl.{key}": ("tier",) for key in ("bmsy_years", "gamma", "spawning_share")},
}
Settings = dict[str, Any]
Path = tuple[str, ...]


class Difference(NamedTuple):
    key: str
    stock: str
    folder: str


class Gap(NamedTuple):
    path: Path
    ours: Any
    theirs: Any
    parameter: Path  # the one that it is a setting of, if any
    is_rounding: bool = False

    @property
    def key(self) -> str:
        return ".".join(self.path)

    @property
    def shown(self) -> Difference:
        return Difference(
            self.key, as_text(self.ours, "none", 60), as_text(self.theirs, "none", 60)
        )


def gaps_between(ours: Settings, theirs: Settings) -> list[Gap]:
    return [x for key in OF_THE_MODEL for x in _gaps((key,), ours.get(key), theirs.get(key), ())]


def differences(ours: Settings, theirs: Settings) -> list[Difference]:
    return [gap.shown for gap in gaps_between(ours, theirs) if not gap.is_rounding]


def _is_estimated(node: Any) -> bool:
    return isinstance(node, dict) and "start" in node and str(node.get("fixed")).lower() != "true"


def _plain(value: Any) -> Any:
    """The same for every way of writing a number, or a range of years."""
    with suppress(ValueError):
        return parse_years(str(value).removesuffix("-")), str(value).endswith("-")
    return meaning("", str(value))


def _gaps(path: Path, ours: Any, theirs: Any, parameter: Path) -> Iterator[Gap]:
    """Where an estimate starts is no part of the model, and nor is what the areas are called."""
    key = ".".join(path)
    if key in OURS_ALONE or (key == "model.areas" and ours and theirs):
        return
    if (
        theirs is None
        and isinstance(ours, dict)
        and any(x.startswith(f"{key}.") for x in OURS_ALONE)
    ):
        theirs = {}
    if key == "model.faults":  # each is taken by itself
        ours, theirs = ours or {}, theirs or {}
    if isinstance(ours, dict) and isinstance(theirs, dict):
        ignored = _STARTS if _is_estimated(ours) and _is_estimated(theirs) else ()
        parameter = path if "start" in ours or "start" in theirs else parameter
        for name in (name for name in ours | theirs if name not in ignored):
            within = () if name == "changes" else parameter
            yield from _gaps((*path, name), ours.get(name), theirs.get(name), within)
    elif isinstance(ours, list) and isinstance(theirs, list) and len(ours) == len(theirs):
        pairs = enumerate(zip(ours, theirs, strict=True))
        found = [x for i, pair in pairs for x in _gaps((*path, str(i)), *pair, parameter)]
        if len(found) > 3 and not isinstance(ours[0], dict):
            found = [Gap(path, ours, theirs, parameter, all(x.is_rounding for x in found))]
        yield from found
    elif _plain(ours) != _plain(theirs):
        yield Gap(path, ours, theirs, parameter, is_rounding(str(ours), str(theirs)))


def _within(key: str, other: str) -> bool:
    """Whether either is the other, or holds it."""
    return f"{key}.".startswith(f"{other}.") or f"{other}.".startswith(f"{key}.")


def _belongs(gap: Gap, to: Gap, theirs: Settings) -> bool:
    """Whether a setting must be taken with another."""
    if gap.parameter and gap.parameter == to.parameter:
        return True
    if any(_within(to.key, key) for key in _GOES_WITH.get(gap.key, ())):
        is_mended = str(gap.ours).lower() == "false"  # by the author, on purpose
        return not is_mended
    if to.path[:2] != ("model", "data") or len(to.path) != 3:
        return False
    # A series brings its gear, those that it is joined to, and those that share its parameters.
    series = to.theirs or to.ours
    other = (
        theirs["model"]["data"].get(gap.path[2]) or gap.ours
        if gap.key.startswith("model.data.")
        else None
    )
    is_joined = series.get("joined") and lookup(other, "joined") == series["joined"]
    is_its_gear = gap.path[1:] in (("fleets", series["of"]), ("surveys", series["of"]))
    shares = any(f"{to.key}." in as_text(x, width=10**6) for x in (gap.ours, gap.theirs))
    return bool(
        is_its_gear or shares or (is_joined and (len(gap.path) == 3 or gap.path[3] == "joined"))
    )


def chosen(gaps: Sequence[Gap], keys: Sequence[str], ours: Settings, theirs: Settings) -> list[Gap]:
    """Those that the keys name, with those that belong to them."""
    if ALL in keys:
        return list(gaps)
    for key in keys:
        if lookup(ours, key) is None and lookup(theirs, key) is None:
            raise InputError(
                f"--take {quote(key)}: neither the stock nor the folder has this key. "
                f"{suggest(key, [ALL, *(gap.key for gap in gaps)])}"
            )
    found = [gap for gap in gaps if any(_within(gap.key, key) for key in keys)]
    for taken in found:  # which grows
        found += [gap for gap in gaps if gap not in found and _belongs(gap, taken, theirs)]
    return [gap for gap in gaps if gap in found]


def _at(node: Any, path: Path) -> Any:
    for name in path:
        node = node[int(name)] if isinstance(node, list) else node.get(name)
    return node


def put(settings: Settings, path: Path, value: Any) -> None:
    """None removes the key."""
    node: Any = settings
    for name in path[:-1]:
        if isinstance(node, dict) and node.get(name) is None:
            if value is None:
                return
            node[name] = {}
        node = node[int(name) if isinstance(node, list) else name]
    if value is None:
        node.pop(path[-1], None)
    else:
        node[int(path[-1]) if isinstance(node, list) else path[-1]] = deepcopy(value)


def with_taken(ours: Settings, theirs: Settings, gaps: Sequence[Gap]) -> Settings:
    settings = deepcopy(ours)
    for gap in gaps:
        put(settings, gap.path, gap.theirs)
        # The old start may be outside the new bounds.
        for name in _STARTS if gap.parameter and not gap.is_rounding else ():
            put(settings, (*gap.parameter, name), _at(theirs, gap.parameter).get(name))
        if gap.key == _VERSION and lookup(ours, "gmacs.note"):
            put(settings, ("gmacs", "note"), lookup(theirs, "gmacs.note"))
    for key in ("abc", "projection"):
        if settings.get(key) == {}:
            del settings[key]
    # A scenario with no model has the stock's `ofl` but for the keys that it removes.
    added = [key for key in settings["ofl"] if key not in (*ours["ofl"], "alpha", "beta")]
    for scenario in (settings.get("scenarios") or {}).values():
        if "model" in scenario and scenario["model"] is None and added:
            scenario["ofl"] = dict.fromkeys(added) | (scenario.get("ofl") or {})
    return settings


def as_changes(base: Any, wanted: Any) -> Any:
    """The least that a scenario must say, to make the first into the second."""
    alike = isinstance(base, list) and isinstance(wanted, list) and len(base) == len(wanted)
    if alike and all(isinstance(each, dict) for each in (*base, *wanted)):
        base, wanted = ({str(i): x for i, x in enumerate(each)} for each in (base, wanted))
    if not (isinstance(base, dict) and isinstance(wanted, dict)):
        return wanted
    differing = (key for key in base | wanted if base.get(key) != wanted.get(key))
    return {key: as_changes(base.get(key), wanted.get(key)) for key in differing}
