"""Next season's spec, and the data that it will need."""

import io
from dataclasses import dataclass
from typing import Any

from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.comments import CommentedMap

from crabsafe.assessment import Assessment
from crabsafe.errors import InputError, NotConvergedError
from crabsafe.inputs.document import parse_yaml
from crabsafe.inputs.loading import SpecFile
from crabsafe.inputs.scenarios import merge
from crabsafe.inputs.schema.base import walk
from crabsafe.seasons import parse_season
from crabsafe.series import Hauls, Lengths, Series
from crabsafe.units import Unit


@dataclass(frozen=True)
class Needed:
    series: str
    file: str
    column: str | None
    add: str  # the seasons


def _weight(tonnes: float, unit: Unit) -> str:
    return f"{round(tonnes / unit.size, 0 if unit.imperial else 4):.15g} {unit.name}"


def _record(result: Assessment, unit: Unit) -> dict[str, Any]:
    """This season's limits and their basis, as the history keeps them."""
    now, basis, season = result.performance[-1], result.basis[-1], result.stock.spec.season
    # The season's MMB is only projected. Next year's assessment estimates it.
    weights = {key: getattr(now, key) for key in ("msst", "ofl", "abc")}
    record = {
        **{key: _weight(value, unit) for key, value in weights.items() if value is not None},
        "ofl_covers": now.ofl_covers if now.ofl_covers != "total" else None,
        "tier": basis.tier,
        "years": season.span(basis.years or ()) or None,
        "natural_mortality": basis.natural_mortality and round(basis.natural_mortality, 4),
        "buffer": basis.buffer,
    }
    return {key: value for key, value in record.items() if value is not None}


def next_spec(spec: SpecFile, result: Assessment, unit: Unit) -> str:
    """The spec's text for the next season, with its comments and without its printed figures."""
    season, old = result.stock.spec.season, spec.document.data
    if result.ofl is None:
        raise NotConvergedError("The fit did not converge, so there are no limits to record.")
    if parse_season(str(old.get("season"))) != season:
        raise InputError(
            f"These limits are for {season}, not the spec's season. Omit what changes it."
        )
    recorded = (old.get("history") or {}).get("seasons") or {}
    names = {parse_season(key).year: key for key in recorded}
    records, following = {season.year: _record(result, unit)}, season.label(season.year + 1)
    status = result.status
    if status and status.last_year and isinstance(status.last_mmb, float):
        past = result.stock.spec.history.by_year.get(status.last_year)
        if past and not past.mmb:
            records[status.last_year] = {"mmb": _weight(status.last_mmb, unit)}
    rows = {names.get(year, season.label(year)): record for year, record in records.items()}
    yaml, stream = YAML(), io.StringIO()
    yaml.representer.add_representer(type(None), _null)
    yaml.preserve_quotes, yaml.width = True, 4096
    yaml.indent(mapping=2, sequence=4, offset=2)
    try:
        document = yaml.load(spec.text.replace("\u00a0", " ").replace("\r\n", "\n"))
        document["season"] = int(following) if season.calendar else following
        document.pop("published", None)
        for name, record in rows.items():
            row = _child(_child(_child(document, "history"), "seasons"), name)
            row.update(record)
            row.fa.set_flow_style()
        yaml.dump(document, stream)
    except (YAMLError, ValueError) as error:
        raise InputError(f"{spec.path} can't be rewritten ({error}). Advance it by hand.") from None
    # The rewrite must have changed nothing else.
    texts = {name: {key: str(x) for key, x in row.items()} for name, row in rows.items()}
    wanted = merge(old, {"season": following, "published": None, "history": {"seasons": texts}})
    if merge({}, parse_yaml(stream.getvalue(), str(spec.path)).data) != merge({}, wanted):
        raise InputError(
            f"Rewriting {spec.path} would change one of its values. Advance it by hand."
        )
    return stream.getvalue()


def _null(representer: Any, _: None) -> Any:
    return representer.represent_scalar("tag:yaml.org,2002:null", "null")


def _child(parent: Any, name: str) -> Any:
    key = next((key for key in parent if str(key) == name), int(name) if name.isdecimal() else name)
    if parent.get(key) is None:
        parent[key] = CommentedMap()
    return parent[key]


def data_to_add(result: Assessment) -> list[Needed]:
    """Surveys up to the next season, and fisheries up to the one before it."""
    stock, needed = result.stock, []
    blocks: dict[str, Any] = dict(walk(stock.spec))
    season = stock.spec.season
    for key, data in stock.data.items():
        if key.startswith("report."):
            continue
        block, owner = (
            blocks[key],
            blocks[key.rpartition(".")[0]] if key.startswith("model.data.") else None,
        )
        survey = key.startswith("survey.") or (owner and not stock.spec.model.in_fishery(owner.of))
        if isinstance(data, Series | Lengths):
            years, file = list(data.values if isinstance(data, Series) else data.shares), block.file
        elif not isinstance(data, Hauls):
            continue  # rows that hold until the next, or growth data
        else:
            years, file = data.years, f"{block.hauls.file}, {block.specimens.names[-1]}"
        if missing := range(
            max(years, default=season.year - 1) + 1, season.year + 1 + bool(survey)
        ):
            needed.append(Needed(key, file, getattr(block, "column", None), season.span(missing)))
    return needed
