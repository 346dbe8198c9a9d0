"""The spec's JSON Schema, for completion in editors."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from crabsafe.inputs.validation import SPEC_CLASSES


class _WithoutTitles(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def json_schema() -> dict[str, Any]:
    classes = {method: each.kind for method, each in SPEC_CLASSES.items()}
    references, shared = models_json_schema(
        [(kind, "validation") for kind in classes.values()], schema_generator=_WithoutTitles
    )
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "crabsafe stock spec, format 1",
        "type": "object",
        "required": ["method"],
        "properties": {"method": {"enum": list(classes)}},
        "allOf": [
            {
                "if": {"properties": {"method": {"const": method}}},
                "then": references[kind, "validation"],
            }
            for method, kind in classes.items()
        ],
        **shared,
    }
