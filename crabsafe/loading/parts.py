"""The parts of a stock of several areas: where each is, and what they must agree on."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from crabsafe.cautions import Caution
from crabsafe.errors import InputError, Problems, in_the_part, quote
from crabsafe.inputs.files import absolute, file_in
from crabsafe.inputs.spec.scenarios import BASE, flatten, with_confidential
from crabsafe.inputs.spec.schema.projection import STRATEGY_KEYS
from crabsafe.inputs.spec.schema.sum_of_parts import Part, PartsOnly
from crabsafe.inputs.spec.validation import Origin, validate
from crabsafe.loading.lookup import START, spec_in
from crabsafe.stock import AnyStock
from crabsafe.words import in_a_list

if TYPE_CHECKING:
    from crabsafe.loading.spec_file import SpecFile

# Of the stock's own `projection`, these are not passed on to its parts.
_OF_THE_WHOLE = (*STRATEGY_KEYS, "bmsy", "plan_start", "generation_time", "notes")


class OpenPart(NamedTuple):
    file: "SpecFile"
    scenario: str | None
    overrides: dict[str, Any]


def open_parts(whole: "SpecFile", settings: dict[str, Any], origin: Origin) -> dict[str, OpenPart]:
    given = {key: x for key, x in settings.items() if key == "parts"}
    found, problems = {}, Problems()
    for name, part in validate(PartsOnly, given, origin).parts.items():
        with problems.collect(), in_the_part(name):
            file = _part_file(whole, part, origin.place(f"parts.{name}"))
            scenario = None if part.scenario == BASE else part.scenario
            own = flatten(part.set) if part.set else {}
            found[name] = OpenPart(file, scenario, own | _passed_on(settings, file, scenario, own))
    problems.raise_any()
    return found


def part_path(folder: Path, name: str) -> Path | None:
    """Of its spec."""
    path = file_in(folder, name)
    return spec_in(path) if path and path.is_dir() else path


def _part_file(whole: "SpecFile", part: Part, place: str) -> "SpecFile":
    """The command's options hold for a part that has none of its own."""
    folder, usual = whole.path.parent, whole.for_parts
    if not (path := part_path(folder, part.stock)):
        raise InputError(
            f"{place}: {quote(part.stock, 200)} is not a spec, a stock's folder or a GMACS folder. "
            f"Give its path from {folder}."
        )
    unit, version = part.weight_unit or usual.weight_unit, part.gmacs_version or usual.gmacs_version
    key = (str(path), unit, version, part.at)
    if key not in whole.opened:
        file = type(whole).open(path, whole.data_folder, unit, version)
        if file.has_parts:
            raise InputError(f"{place}: {path} has parts of its own. List those here instead.")
        if at := part.at or ("model" in file.document.data and usual.at):
            beside = file_in(path.parent, at) or file_in(folder, at) or path.parent / at
            file = file.with_pin(Path(START) if at == START else beside)
        whole.opened[key] = file
    return whole.opened[key]


def _passed_on(
    settings: dict[str, Any], file: "SpecFile", scenario: str | None, own: dict[str, Any]
) -> dict[str, Any]:
    """The stock's confidential seasons, and its settings for a projection."""
    of_part, passed = file.settings(scenario, own), {}
    if (marked := with_confidential(of_part, settings.get("confidential"))) is not of_part:
        passed["confidential"] = marked["confidential"]
    if "model" in of_part and isinstance(projection := settings.get("projection"), dict):
        passed |= {f"projection.{k}": x for k, x in projection.items() if k not in _OF_THE_WHOLE}
    return passed


def load_parts(opened: Mapping[str, OpenPart]) -> dict[str, AnyStock]:
    parts, problems = {}, Problems()
    for name, (file, scenario, overrides) in opened.items():
        with problems.collect(), in_the_part(name):
            parts[name] = file.load(scenario, overrides)
    problems.raise_any()
    return parts


def with_season_and_tier(
    settings: dict[str, Any], parts: Mapping[str, AnyStock], origin: Origin
) -> dict[str, Any]:
    """The parts must agree on them, and so must the spec if it gives them."""
    shared = {}
    for key in ("season", "tier"):
        each = {name: str(getattr(part.spec, key)) for name, part in parts.items()}
        if len(set(each.values())) > 1:
            listed = in_a_list([f"{name} has {value}" for name, value in each.items()])
            fix = "Advance the one that is behind" if key == "season" else "Choose other scenarios"
            raise InputError(
                f"{origin.place('parts')}: they differ in their {key}: {listed}. {fix}."
            )
        (shared[key],) = set(each.values())
        if str(settings.get(key, shared[key])).strip()[:4] != shared[key][:4]:
            raise InputError(
                f"{origin.place(key)}: the parts have {shared[key]}, and it is theirs that counts. "
                "Remove this key."
            )
    return settings | shared


def with_parts(stock: AnyStock, parts: Mapping[str, AnyStock]) -> AnyStock:
    """A season of any part is withheld from the total. One of the total is withheld from all."""
    own = stock.spec.confidential
    marked = {name: _with_confidential(part, own) for name, part in parts.items()}
    of_parts = [year for part in parts.values() for year in part.spec.confidential]
    preliminary = {
        *stock.spec.preliminary,
        *(y for x in parts.values() for y in x.spec.preliminary),
    }
    whole = _with_confidential(stock, of_parts)
    inputs = {
        f"{name}: {file}": digest
        for name, part in parts.items()
        for file, digest in part.provenance.inputs.items()
    }
    return replace(
        whole,
        spec=whole.spec.model_copy(update={"preliminary": tuple(sorted(preliminary))}),
        parts=marked,
        provenance=replace(stock.provenance, inputs=stock.provenance.inputs | inputs),
        read_from=stock.read_from | {k: x for p in parts.values() for k, x in p.read_from.items()},
        warnings=stock.warnings + stock.review(_named_twice(parts)),
    )


def _with_confidential(stock: AnyStock, years: Any) -> AnyStock:
    seasons = tuple(sorted({*stock.spec.confidential, *years}))
    return replace(stock, spec=stock.spec.model_copy(update={"confidential": seasons}))


def _named_twice(parts: Mapping[str, AnyStock]) -> Iterator[Caution]:
    for (first, one), (second, other) in combinations(parts.items(), 2):
        paths = {absolute(Path(each.provenance.spec)) for each in (one, other)}
        if len(paths) == 1 and one.settings == other.settings:
            finding = f"this is the same assessment as {first}, and both are added."
            yield Caution("counted-twice", finding, f"parts.{second}", advice="Check its path.")
