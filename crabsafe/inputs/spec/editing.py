"""Changing a spec's values in its text, with every other character left as the author typed it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import yaml

from crabsafe.errors import InputError
from crabsafe.inputs.spec.document import LOADER, dump_flow, parse_yaml

_LINE_END = re.compile(r"\r\n|[\n\r\x85\u2028\u2029]")
_MOST_EDITS = 5_000
_WIDEST = 100  # characters


@dataclass
class Node:
    """Where a value stands in the text."""

    start: int
    end: int
    event: Any
    column: int
    entries: dict[str, tuple["Node", "Node"]] = field(default_factory=dict)  # each key and value
    items: list["Node"] = field(default_factory=list)

    @property
    def in_braces(self) -> bool:
        return bool(getattr(self.event, "flow_style", False))


def rewritten(text: str, wanted: dict[str, Any], name: str) -> str:
    """The text with the least changes that make it read as `wanted`, whose scalars are all text.

    It is read again after each, so a value that an alias shares is put right in every place.
    """
    for _ in range(_MOST_EDITS):
        have = parse_yaml(text, name).data
        if have == wanted:
            return text
        if (edited := _one_edit(text, _tree(text), have, wanted)) == text:
            break
        text = edited
    raise InputError(f"{name} can't be rewritten without changing other values. Edit it by hand.")


def _tree(text: str) -> Node:
    starts = [0, *(match.end() for match in _LINE_END.finditer(text)), len(text)]
    events: Iterator[Any] = iter(yaml.parse(text.replace("\u00a0", " "), Loader=LOADER))

    def at(mark: Any) -> int:
        return min(starts[mark.line] + mark.column, len(text))

    def read(event: Any) -> Node:
        node = Node(at(event.start_mark), at(event.end_mark), event, event.start_mark.column)
        if not isinstance(event, yaml.CollectionStartEvent):
            if getattr(event, "style", None) in ("|", ">"):  # its blank lines are not its own
                node.end = len(text[: node.end].rstrip())
            return node
        while not isinstance(inner := next(events), yaml.CollectionEndEvent):
            node.items.append(read(inner))
        node.end = at(inner.end_mark) if node.in_braces else node.items[-1].end
        if isinstance(event, yaml.MappingStartEvent):
            pairs = zip(node.items[::2], node.items[1::2], strict=True)
            node.entries = {key.event.value: (key, value) for key, value in pairs}
        return node

    return read(next(event for event in events if isinstance(event, yaml.NodeEvent)))


def _one_edit(text: str, node: Node, have: Any, wanted: Any) -> str:
    if isinstance(node.event, yaml.MappingStartEvent) and isinstance(wanted, dict):
        for key in have:
            if key not in wanted and key in node.entries:
                return _without(text, node, key)
        for key, value in wanted.items():
            if key in have and have[key] == value:
                continue
            if key not in node.entries:  # it is new, or else merged in from another mapping
                return _with(text, node, key, value)
            if have[key] is None and isinstance(value, dict) and not node.in_braces:
                return _filled(text, *node.entries[key], value)
            return _one_edit(text, node.entries[key][1], have[key], value)
    listed = isinstance(node.event, yaml.SequenceStartEvent) and isinstance(wanted, list)
    if listed and len(have) == len(wanted):
        i = next(i for i, item in enumerate(wanted) if item != have[i])
        return _one_edit(text, node.items[i], have[i], wanted[i])
    return _replaced(text, node, wanted)


def _replaced(text: str, node: Node, value: Any) -> str:
    spelled, quote = dump_flow(value), getattr(node.event, "style", None)
    if quote in ("'", '"') and spelled == value:
        spelled = f"{quote}{spelled}{quote}"
    if node.event.anchor and not isinstance(node.event, yaml.AliasEvent):
        spelled = f"&{node.event.anchor} {spelled}"
    space = " " if text[node.start - 1] == ":" else ""
    return f"{text[: node.start]}{space}{spelled}{text[node.end :]}"


def _line_end(text: str, position: int) -> int:
    match = _LINE_END.search(text, position)
    return match.start() if match else len(text)


def _is_nested(value: Any, indent: int) -> bool:
    """Whether it gets a line for each key: it holds only mappings, or some and is long."""
    inner = [isinstance(x, dict) for x in value.values()] if isinstance(value, dict) else []
    return any(inner) and (all(inner) or indent + len(dump_flow(value)) > _WIDEST)


def _lines(text: str, entries: dict[str, Any], indent: int) -> str:
    """New lines for a mapping."""
    newline, lines = "\r\n" if "\r\n" in text else "\n", ""
    for key, value in entries.items():
        lines += f"{newline}{' ' * indent}{dump_flow(key)}:"
        nested = _is_nested(value, indent)
        lines += _lines(text, value, indent + 2) if nested else f" {dump_flow(value)}"
    return lines


def _with(text: str, mapping: Node, key: str, value: Any) -> str:
    if mapping.in_braces:
        at = mapping.items[-1].end if mapping.items else mapping.end - 1
        entry = f"{', ' if mapping.items else ''}{dump_flow(key)}: {dump_flow(value)}"
        return text[:at] + entry + text[at:]
    at = _line_end(text, mapping.end)
    return text[:at] + _lines(text, {key: value}, mapping.items[0].column) + text[at:]


def _filled(text: str, key: Node, empty: Node, entries: dict[str, Any]) -> str:
    at = _line_end(text, empty.end)
    comment = text[empty.end : at]
    return (
        text[: empty.start].rstrip(" ")
        + comment
        + _lines(text, entries, key.column + 2)
        + text[at:]
    )


def _without(text: str, mapping: Node, name: str) -> str:
    key, value = mapping.entries[name]
    if mapping.in_braces:
        return text[: key.start] + re.sub(r"^\s*,\s*", "", text[value.end :])
    # The blank lines above it go too, as they set it apart.
    before = text[: key.start].rstrip()
    after = text[_line_end(text, value.end) :]
    return before + after if before else after.lstrip("\r\n")
