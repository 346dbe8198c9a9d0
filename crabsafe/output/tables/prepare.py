"""The results of `crabsafe prepare`, and of one of its steps alone."""

from collections.abc import Callable, Mapping
from math import isnan
from typing import Any

from crabsafe.analyses.prepare import Prepared
from crabsafe.assessment import CONF
from crabsafe.inputs.files import FEW_VESSELS
from crabsafe.output.beside import one_after_another
from crabsafe.output.blocks import Block, Paragraph, Record, Table, View
from crabsafe.output.figures.cpue import cpue_figures
from crabsafe.output.formats.data import weights
from crabsafe.output.numbers import MISSING, fixed, number, percent
from crabsafe.output.tables.updates import tally, update_blocks, update_json, update_records
from crabsafe.preparation.cpue import Standardized
from crabsafe.preparation.tables import Run, Tidy
from crabsafe.seasons import span
from crabsafe.units import Weight
from crabsafe.words import readable

# The keys of the JSON that `survey` has for any survey.
_SURVEY_KEYS = {"district": "group", "measured": "sample_size", "biomass_cv": "cv"}
_WORDS = {"cv": "CV", "se": "SE", "sd": "SD", "l50": "L50"}
_LONGEST = 200  # rows of a table that is shown without being asked for


def _rows(run: Run, key: str) -> list[Record]:
    table, rows = run.tables[key], list[Record]()
    for row, secret in zip(table.frame.to_dict("records"), run.withheld(key), strict=True):
        row.pop(FEW_VESSELS, None)
        for name in table.values:
            kind = Weight if name in table.weights and not table.bins else type(row[name])
            row[name] = CONF if secret else None if isnan(row[name]) else kind(row[name])
        rows.append(row)
    return rows


def _flat(row: Record, table: Tidy) -> Record:
    """For CSV, where a weight has a column for each unit."""
    found: dict[str, Any] = {}
    for name, value in row.items():
        is_weight = name in table.weights and not table.bins
        found |= weights(**{name: value}) if is_weight else {name: value}
    return found


def _heading(name: str, table: Tidy) -> str:
    if name in table.bins:
        return name
    if name == "with_year":
        return "Year alone"
    words = " ".join(_WORDS.get(word, word) for word in name.split("_"))
    return words[0].upper() + words[1:] + (" (t)" if name in table.weights else "")


def _table(table: Tidy, rows: list[Record]) -> Table:
    columns: dict[str, list[str]] = {}
    for name in rows[0]:
        values = [row[name] for row in rows]
        numbers = [abs(x) for x in values if isinstance(x, float)]
        whole = all(x.is_integer() for x in numbers)
        decimals = 0 if whole or name in table.counts else 1 if max(numbers) > 100 else 3
        cells = [
            fixed(x, decimals) if x is not None else MISSING for x in values if name in table.values
        ]
        columns[_heading(name, table)] = cells or [
            f"{x:g}" if isinstance(x, float) else str(x) for x in values
        ]
    return Table.of_columns(table.title, columns)._replace(stub=1 + len(table.keys))


def _dropped(run: Run) -> list[Block]:
    rows = []
    for file, read in run.log.read.items():
        own = [x for x in dict.fromkeys(run.log.dropped) if x.file == file]
        shared = len({x.step for x in own}) > 1
        rules = [[f"{x.step}: {x.rule}" if shared else x.rule, number(x.records)] for x in own]
        first, *rest = rules or [["", ""]]
        rows += [[file, number(read), *first], *(["", "", *each] for each in rest)]
    return [Table("Records", ["File", "Read", "Rule", "Dropped"], rows, verbatim=True)]


def _records_json(run: Run) -> dict[str, Any]:
    return {"read": run.log.read, "dropped": [x._asdict() for x in dict.fromkeys(run.log.dropped)]}


def _model(found: Standardized) -> tuple[list[Block], dict[str, Any]]:
    search, tweedie = found.search, found.family == "tweedie"
    terms = ["year", *(name.removeprefix("with_") for name in list(search.indices)[1:])]
    family = f"Tweedie with a power of {search.shape:.3f}"
    family = family if tweedie else f"negative binomial with a theta of {search.shape:.3f}"
    text = (
        f"The model has {', '.join(term.replace('_', ' ') for term in terms)}. It is {family}, and "
        f"explains {percent(search.chosen.explained, 1)} of the deviance of {found.pots:,} pots."
    )
    if not search.agreed:
        text += " The forward and backward searches disagreed, and BIC chose between them."
    last = search.trials[-1].step if search.trials else 0
    rows = [
        [
            readable(x.term),
            f"entered at step {x.step}" if x.entered else "refused",
            str(x.df),
            fixed(x.caic_change, 1),
            percent(x.deviance_explained, 2),
        ]
        for x in sorted(search.trials, key=lambda trial: not trial.entered)
        if x.entered or x.step == last
    ]
    headers = ["Term", "Result", "df", "Change in CAIC", "Deviance explained"]
    blocks: list[Block] = [Paragraph(text, strong=True)]
    json = {
        "family": found.family,
        "power" if tweedie else "theta": search.shape,
        "terms": terms,
        "deviance_explained": search.chosen.explained,
        "core_pots": found.pots,
        "search": [trial._asdict() for trial in search.trials],
    }
    return blocks + ([Table("The forward search", headers, rows)] if rows else []), json


def step_view(run: Run, asked: str | None, about: Record) -> View:
    """asked: the one table to show, and to give as CSV. By default the CSV is of the first."""
    rows = {key: _rows(run, key) for key in run.tables}
    blocks: list[Block] = []
    json: dict[str, Any] = {}
    if found := run.details.get("cpue"):
        blocks, json = _model(found)
    short = [k for k, x in run.tables.items() if not x.bins and len(x.frame) <= _LONGEST]
    shown = [asked] if asked else short or list(rows)[:1]
    blocks += [_table(run.tables[key], rows[key]) for key in shown]
    if found:
        blocks += cpue_figures(found, rows["cpue.years"], rows["cpue.influence"])
    if others := [key for key in rows if key not in shown]:
        blocks.append(
            Paragraph(f"For another table, give --table and one of: {', '.join(others)}.")
        )
    if "survey.estimates" in rows:
        rows["survey.estimates"] = [
            {_SURVEY_KEYS.get(key, key): x for key, x in row.items()}
            | {"district": row["district"]}
            for row in rows["survey.estimates"]
        ]
    own = next(iter(rows)).partition(".")[0]  # the command's first step, whose name is left out
    for key, each in rows.items():
        *parents, name = key.removeprefix(f"{own}.").split(".", 2 - key.startswith(own))
        node = json
        for parent in parents:
            node = node.setdefault(parent, {})
        node[name] = each
    key = asked or next(iter(rows))
    records = [_flat(row, run.tables[key]) for row in rows[key]]
    return View(blocks + _dropped(run), json | _records_json(run) | about, records)


def prepare_view(found: Prepared, checked: bool, about: Record) -> View:
    hidden = found.run.files.confidential | set(found.confidential)
    stale = sorted(found.files)
    text = "Every file is up to date."
    if stale:
        done = "Out of date, and not written" if checked else "Written"
        text = f"{done}: {len(stale)} of {len(found.updates)} files. Rows: {tally(found.updates)}."
    blocks: list[Block] = [Paragraph(text, strong=True), *update_blocks(found.updates, hidden)]
    if found.confidential:
        blocks.append(
            Paragraph(
                f"{span(found.confidential)} had fewer than {found.run.fewest_vessels} vessels. "
                "Its rows are marked, and every command treats that season as confidential."
            )
        )
    if standardized := found.run.details.get("cpue"):
        blocks += _model(standardized)[0][:1]
    records = update_records(found.updates, hidden)
    json = {"up_to_date": not stale, "files": stale, **update_json(records)}
    json |= {"confidential": found.confidential, **_records_json(found.run), **about}
    return View(blocks + _dropped(found.run), json, records)


def parts_view(views: Mapping[str, Callable[[], View]]) -> View:
    """views: by the name of a part. The whole stock's own has none."""
    built = {name or "whole stock": view() for name, view in views.items()}
    json = {
        "up_to_date": all(view.json["up_to_date"] for view in built.values()),
        "parts": {name: view.json for name, view in built.items()},
    }
    return View(
        one_after_another({name: view.blocks for name, view in built.items()}),
        json,
        [{"part": name, **row} for name, view in built.items() for row in view.records],
    )
