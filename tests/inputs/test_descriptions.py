"""What an editor shows of each key."""

import re
from typing import Literal, get_args, get_origin

import pytest

from crabsafe.inputs.spec.json_schema import descriptions, json_schema
from crabsafe.inputs.spec.schema.base import Block
from crabsafe.inputs.spec.schema.parameter import Parameter
from crabsafe.inputs.spec.schema.values import WrittenNumber

SCHEMA = json_schema()


def below(block):
    return {block}.union(*map(below, block.__subclasses__()))


def keys_in(node):
    if isinstance(node, list):
        return [each for child in node for each in keys_in(child)]
    if not isinstance(node, dict):
        return []
    children = [child for name, child in node.items() if name != "if"]  # which asks, and is no key
    return [*node.get("properties", {}).items(), *keys_in(children)]


def kinds_in(annotation):
    """Without the names of a mapping, or the whole numbers of a range of years."""
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Literal or not parts:
        return list(parts) or [annotation]
    inner = {dict: parts[1:], tuple: ()}.get(origin, parts)
    return [kind for part in inner for kind in kinds_in(part)]


def is_number(kind):
    return type(kind) is int or (
        isinstance(kind, type)
        and kind is not bool
        and issubclass(kind, (int, float, WrittenNumber, Parameter))
    )


FIELDS = [
    (f"{block.__name__}.{key}", descriptions(block)[key], kinds_in(field.annotation))
    for block in below(Block)
    if block.__name__ in SCHEMA["$defs"]
    for name, field in block.model_fields.items()
    for key in [field.alias or name]
]


def test_every_key_of_the_schema_has_a_description():
    keys = keys_in(SCHEMA)
    assert len(keys) > 1084
    assert [name for name, key in keys if not key.get("description")] == []


def test_every_number_has_its_unit():
    numbers = {name: text for name, text, kinds in FIELDS if any(map(is_number, kinds))}
    assert "Unit: mm." in numbers["CurveSpec.l50"]
    assert [
        x for x, text in numbers.items() if not re.search("Unit: |No unit|its unit", text)
    ] == []


def test_every_choice_is_named():
    words = [(name, x, text) for name, text, kinds in FIELDS for x in kinds if isinstance(x, str)]
    choices = [each for each in words if each[1] not in SCHEMA["$defs"]]
    assert len(choices) > 100
    assert [(name, x) for name, x, text in choices if f"`{x}`" not in text] == []


def test_a_key_with_no_description_is_a_fault():
    class Bare(Block):
        size: float

    with pytest.raises(KeyError, match="size"):
        descriptions(Bare)
