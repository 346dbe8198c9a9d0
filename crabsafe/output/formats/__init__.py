"""Renderers: blocks to text or bytes. Each makes sure that users' text stays text."""

from enum import StrEnum

from crabsafe.errors import InputError, quote, suggest


class Format(StrEnum):
    table = "table"
    json = "json"
    jsonl = "jsonl"
    csv = "csv"
    markdown = "markdown"
    latex = "latex"
    xlsx = "xlsx"


def as_format(name: str | None) -> Format | None:
    if name and name not in list(Format):
        raise InputError(f"{quote(name)} is not a format. {suggest(str(name), Format)}")
    return Format(name) if name else None
