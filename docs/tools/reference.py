"""The pages that are made from the code: keys, options and warnings."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import typer

import crabsafe
from crabsafe.cli.main import program
from crabsafe.commands import COMMANDS, Job
from crabsafe.warning_kinds import BY_TOPIC, Work

import keys

_MADE = "<!-- docs/tools/update.py makes this page from the code. Make your change there. -->"
_RAISED_BY = {
    Work.CHECK: "`check`",
    Work.FIT: "The limits, or a fit",
    Work.RECORDS: "Raw records",
    Work.WRITING: "Writing",
}


def _cell(text: str) -> str:
    """Outside code, these marks would be Markdown's."""
    pieces = re.split(r"(`[^`]*`|\]\([^)]*\))", text)
    pieces[::2] = [re.sub(r"([*|])", r"\\\1", each) for each in pieces[::2]]
    return "".join(pieces)


def _table(heading: str, headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headers, ["---"] * len(headers), *rows]
    return f"## {heading}\n\n" + "\n".join(f"| {' | '.join(map(_cell, x))} |" for x in lines)


def _page(title: str, opening: str, tables: Iterable[str]) -> str:
    return "\n\n".join([f"# {title}", _MADE, opening, *tables]) + "\n"


def _keys(title: str, sections: Sequence[keys.Section]) -> str:
    opening = "[The spec](../spec.md#values) says how to write each kind of value."
    tables = (_table(x.heading, keys.HEADERS, keys.section_rows(x)) for x in sections)
    return _page(title, opening, tables)


def _warnings() -> str:
    tables = (
        _table(
            topic,
            ["Name", "What was found", "Raised by"],
            ((f"`{name}`", x.found, _RAISED_BY[x.raised_by]) for name, x in kinds.items()),
        )
        for topic, kinds in BY_TOPIC.items()
    )
    opening = "Mend what a warning finds, or else [accept it](../warnings.md)."
    return _page("Every warning", opening, tables)


def _options() -> str:
    commands: Any = typer.main.get_command(program()).commands  # type: ignore[attr-defined]
    names = [name for job in Job for name in COMMANDS if COMMANDS[name].job is job]
    common = {x.option.help for each in COMMANDS.values() for x in each.keywords} - {""}
    shared: dict[str, str] = {}
    tables = []
    for name in names:
        summary = commands[name].help.partition("\b")[0]
        rows, also = [(f"`crabsafe {name}`", " ".join(summary.split()))], []
        for typed, meaning in (row for group in commands[name].rows().values() for row in group):
            if any(meaning.startswith(help) for help in common):
                also.append(f"`{re.sub(r' [A-Z=]+$', '', typed)}`")
                shared[typed] = meaning
            else:
                rows.append((f"`{typed.replace('|', ' or ')}`", meaning))
        rows.append(("[Shared](#shared)", ", ".join(also)))
        tables.append(_table(f"`{name}`", ["You type", "Meaning"], rows))
    first = _table("Shared", ["You type", "Meaning"], ((f"`{x}`", y) for x, y in shared.items()))
    opening = "`crabsafe COMMAND --help` prints these too, with examples."
    return _page("Every command and option", opening, [first, *tables])


def pages() -> dict[str, str]:
    made = {name: _keys(title, sections) for (name, title), sections in keys.PAGES.items()}
    return made | {"options.md": _options(), "warnings.md": _warnings()}


def schema() -> str:
    return crabsafe.schema().text()
