"""The spec's JSON Schema, for completion in editors."""

from functools import cache
from typing import Any

from docstring_parser import DocstringStyle, parse_from_object
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from crabsafe.inputs.spec.schema.base import Block
from crabsafe.inputs.spec.schema.harvest import StrategyOnlySpec
from crabsafe.inputs.spec.schema.prepare import Prepare
from crabsafe.inputs.spec.schema.samples import AreaSwept, Cpue, Observer
from crabsafe.inputs.spec.validation import SPEC_CLASSES, spec_class

_BOUNDS = {"ge": "minimum", "le": "maximum", "gt": "exclusiveMinimum", "lt": "exclusiveMaximum"}
_BOUNDS |= {"min_length": "minItems", "max_length": "maxItems"}


def _with_bounds(node: Any) -> Any:
    """Pydantic leaves a bound in its own words where the value has a validator of ours."""
    if isinstance(node, list):
        return list(map(_with_bounds, node))
    if not isinstance(node, dict):
        return node
    return {
        _BOUNDS.get(key, key) if isinstance(value, int | float) else key: _with_bounds(value)
        for key, value in node.items()
    }


@cache
def _docstrings(block: type[Block]) -> dict[str, str]:
    """Pydantic could read them, but would do so at the start of every command."""
    fields = parse_from_object(block, DocstringStyle.GOOGLE).params
    return {field.arg_name: " ".join((field.description or "").split()) for field in fields}


def descriptions(block: type[Block]) -> dict[str, str]:
    """Of each key: the docstring under its field, in this block or the nearest that it extends."""
    written: dict[str, str] = {}
    for ancestor in reversed(block.__mro__):
        if issubclass(ancestor, Block):
            written |= _docstrings(ancestor)
    return {
        field.alias or name: field.description or written[name]
        for name, field in block.model_fields.items()
    }


class _Described(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def model_schema(self, schema: Any) -> dict[str, Any]:
        made = super().model_schema(schema)
        for key, description in descriptions(schema["cls"]).items():
            made["properties"][key]["description"] = description
        return made


# Of a file with no method, which is for one command alone.
LONE_BLOCKS = {
    "survey": "For `crabsafe survey`: a trawl survey.",
    "area_swept": "Its raw hauls and crab.",
    "observer": "For `crabsafe observer`: samples of bycatch that are summarized already.",
    "cpue": "For `crabsafe cpue`: crab per pot, by soak time and effort.",
    "prepare": "For `crabsafe prepare`: raw records, and the CSV files that they make.",
}


def _lone(key: str, schema: dict[str, Any]) -> dict[str, Any]:
    return {key: schema | {"description": LONE_BLOCKS[key]}}


def json_schema() -> dict[str, Any]:
    classes = {method: spec_class(method) for method in SPEC_CLASSES}
    kinds: list[type[Block]] = [*classes.values(), StrategyOnlySpec, AreaSwept, Observer, Cpue]
    kinds.append(Prepare)
    references, shared = models_json_schema(
        [(kind, "validation") for kind in kinds], schema_generator=_Described
    )
    of = {kind: references[kind, "validation"] for kind in kinds}
    area_swept = _lone("area_swept", of[AreaSwept])
    blocks = {
        **_lone("survey", {"properties": area_swept, "required": ["area_swept"]}),
        **_lone("observer", of[Observer]),
        **_lone("cpue", of[Cpue]),
        **_lone("prepare", of[Prepare]),
    }
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "crabsafe stock spec, format 1",
        "type": "object",
        "properties": {"method": {"enum": list(classes), "description": "How the OFL is set."}},
        "anyOf": [{"required": [key]} for key in ("method", "harvest_strategy", *blocks)],
        "allOf": [
            *(
                {
                    "if": {"properties": {"method": {"const": method}}, "required": ["method"]},
                    "then": of[kind],
                }
                for method, kind in classes.items()
            ),
            # With no method, it is for one command alone: tac, prepare, survey, observer or cpue.
            {
                "if": {"not": {"required": ["method"]}},
                "then": {
                    "properties": blocks,
                    "dependentSchemas": {"harvest_strategy": of[StrategyOnlySpec]},
                },
            },
        ],
        **_with_bounds(shared),
    }
