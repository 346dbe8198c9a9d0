"""YAML as plain data, with the line of every key.

Every scalar stays text until the schema reads it, so YAML's own guesses never apply:
`no` is not false, `2012` can name a scenario, and `1e6` is a number.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import yaml

from crabsafe import limits
from crabsafe.cautions import Place
from crabsafe.errors import InputError, quote

Key = tuple[str, ...]
LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NULLS = {"", "~", "null", "Null", "NULL"}


@dataclass
class Document:
    name: str
    data: Any = None
    lines: dict[Key, int] = field(default_factory=dict)
    # Of a spec that was made from other files: the file and line behind some dotted keys.
    places: dict[str, Place] = field(default_factory=dict)


def parse_yaml(text: str, name: str) -> Document:
    document = Document(name)
    # Word and web pages turn spaces into no-break spaces.
    text = text.replace("\u00a0", " ")
    try:
        events = iter(yaml.parse(text, Loader=LOADER))
        started = False
        for event in events:
            if isinstance(event, yaml.DocumentStartEvent):
                builder = _Builder(document, events)
                if started and (extra := next(events)) and getattr(extra, "value", None) != "":
                    raise builder.error(event, "a second YAML document starts. Remove the '---'.")
                if not started:
                    document.data = builder.value(next(events), ())
                started = True
    except yaml.YAMLError as error:
        raise _syntax_error(error, text, name) from None
    except UnicodeError:
        raise InputError(f"{name} holds bytes that are not text. Retype it.") from None
    return document


def _syntax_error(error: yaml.YAMLError, text: str, name: str) -> InputError:
    mark = getattr(error, "problem_mark", None)
    if mark is None:
        return InputError(f"{name} holds a control character. Save it again as plain text.")
    line = "".join(text.split("\n")[mark.line : mark.line + 1])
    if "\t" in line:
        fix = "YAML does not allow tabs; indent with spaces."
    elif "\\" in line:
        fix = "Write a Windows path without double quotes, or with forward slashes."
    elif re.search("[“”‘’]", line):
        fix = "Replace the curly quotes with straight ones."
    else:
        fix = "Check the indentation and brackets here and above; quote text that holds ': '."
    problem = getattr(error, "problem", "")
    return InputError(f"{name}, line {mark.line + 1}: {quote(line.strip())}: {problem}. {fix}")


@dataclass(eq=False, repr=False)
class _Builder:
    document: Document
    events: Iterator[Any]
    anchors: dict[str, tuple[Any, int, int, int]] = field(default_factory=dict)
    count: int = 0
    characters: int = 0
    deepest: int = 0

    def error(self, event: Any, message: str) -> InputError:
        return InputError(f"{self.document.name}, line {event.start_mark.line + 1}: {message}")

    def value(self, event: Any, key: Key) -> Any:
        before, earlier, outer = self.count, self.characters, self.deepest
        self.deepest = 0
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.error(event, f"*{event.anchor} has no anchor above it. Quote the text.")
            value, size, characters, depth = self.anchors[event.anchor or ""]
            self.grow(event, size, characters, len(key) + depth)
        else:
            self.grow(event, 1, len(getattr(event, "value", "")), len(key))
            value = self.node(event, key)
            if event.anchor:
                size, characters = self.count - before, self.characters - earlier
                self.anchors[event.anchor] = (value, size, characters, self.deepest - len(key))
        self.deepest = max(outer, self.deepest)
        return value

    def grow(self, event: Any, size: int, characters: int, depth: int) -> None:
        self.count += size
        self.characters += characters
        self.deepest = depth
        if depth > limits.YAML_DEPTH:
            raise self.error(
                event, f"nesting is over the limit of {limits.YAML_DEPTH}. Flatten it."
            )
        if self.count > limits.YAML_VALUES or self.characters > limits.TEXT_FILE_BYTES:
            raise self.error(
                event,
                f"with its aliases expanded, the spec is over the limit of {limits.YAML_VALUES:,} "
                f"values or {limits.TEXT_FILE_BYTES:,} characters. Move the data to a CSV.",
            )

    def node(self, event: Any, key: Key) -> Any:
        if event.tag and not re.fullmatch(
            r"!|tag:yaml.org,2002:(str|int|float|map|seq)", event.tag
        ):
            raise self.error(event, f"a spec can't hold the tag {quote(event.tag)}. Remove it.")
        if isinstance(event, yaml.ScalarEvent):
            return self.scalar(event)
        if isinstance(event, yaml.MappingStartEvent):
            return self.mapping(key)
        items: list[Any] = []
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            self.document.lines[(*key, str(len(items)))] = event.start_mark.line + 1
            items.append(self.value(event, (*key, str(len(items)))))
        return items

    def scalar(self, event: Any) -> str | None:
        text = event.value
        if event.style:
            return text
        if len(text) > 1 and text[0] in "“„‘" and text[-1] in "”“’":
            return text[1:-1]
        return None if text in _NULLS else text

    def mapping(self, key: Key) -> dict[str, Any]:
        own: dict[str, Any] = {}
        inherited: dict[str, Any] = {}
        lines = self.document.lines
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            name = self.scalar(event) if isinstance(event, yaml.ScalarEvent) else None
            if name is None:
                raise self.error(event, "a key must be a name. Check the brackets and colons.")
            if name in own:
                raise self.error(
                    event,
                    f"the key {quote(name)} is repeated; it is also on line "
                    f"{lines[(*key, name)]}. Keep one.",
                )
            lines[(*key, name)] = event.start_mark.line + 1
            self.characters += len(name)
            value = self.value(next(self.events), (*key, name))
            if name == "<<":
                for parent in value if isinstance(value, list) else [value]:
                    if not isinstance(parent, dict):
                        raise self.error(event, "'<<' merges a mapping. Give it one.")
                    inherited = parent | inherited
            elif (
                value is None and own and re.match(r"\d+( |$)", name) and key[-1:] != ("scenarios",)
            ):
                raise self.error(
                    event,
                    f"a comma has cut {quote(name)} off the number before it. Inside braces, "
                    "write numbers without commas, as in 1061 or 0.25.",
                )
            else:
                own[name] = value
        return inherited | own


class _Dumper(yaml.SafeDumper):
    """A spec's values are all text, so only what would read as null needs quotes."""

    yaml_implicit_resolvers = {  # noqa: RUF012
        first: [pair for pair in pairs if pair[0].endswith(":null")]
        for first, pairs in yaml.SafeDumper.yaml_implicit_resolvers.items()
    }


def _as_typed(dumper: yaml.SafeDumper, value: bool | int | float) -> yaml.Node:
    """A script's numbers are written as a person would type them, and not with a tag."""
    return dumper.represent_str(str(value).lower())


for _kind in (bool, int, float):
    _Dumper.add_representer(_kind, _as_typed)


def dump_flow(value: Any) -> str:
    """On one line, in a form that can stand anywhere in a spec."""
    listed = yaml.dump(
        [value],
        Dumper=_Dumper,
        sort_keys=False,
        default_flow_style=True,
        allow_unicode=True,
        width=10**9,
    )
    return listed.strip()[1:-1]


def dump_yaml(settings: Any) -> str:
    return yaml.dump(
        settings,
        Dumper=_Dumper,
        sort_keys=False,
        default_flow_style=None,
        allow_unicode=True,
        width=100,
    )
