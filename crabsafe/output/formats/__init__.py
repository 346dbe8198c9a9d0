"""Renderers: blocks to text or bytes. Each makes sure that users' text stays text."""

from enum import StrEnum


class Format(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"
    markdown = "markdown"
    latex = "latex"
    xlsx = "xlsx"
