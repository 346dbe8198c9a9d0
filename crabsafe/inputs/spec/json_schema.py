"""The spec's JSON Schema, for completion in editors."""

from typing import Any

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


class _WithoutTitles(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def json_schema() -> dict[str, Any]:
    classes = {method: spec_class(method) for method in SPEC_CLASSES}
    kinds: list[type[Block]] = [*classes.values(), StrategyOnlySpec, AreaSwept, Observer, Cpue]
    kinds.append(Prepare)
    references, shared = models_json_schema(
        [(kind, "validation") for kind in kinds], schema_generator=_WithoutTitles
    )
    of = {kind: references[kind, "validation"] for kind in kinds}
    blocks = {
        "survey": {"properties": {"area_swept": of[AreaSwept]}, "required": ["area_swept"]},
        "observer": of[Observer],
        "cpue": of[Cpue],
        "prepare": of[Prepare],
    }
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "crabsafe stock spec, format 1",
        "type": "object",
        "properties": {"method": {"enum": list(classes)}},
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
