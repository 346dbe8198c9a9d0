"""Validation of a spec's plain data, with each problem told at its line."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pkgutil import resolve_name
from typing import Any, Self, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from crabsafe.cautions import Place
from crabsafe.errors import InputError, quote, suggest
from crabsafe.inputs.spec.document import Document
from crabsafe.inputs.spec.schema.assessed import AssessedSpec

B = TypeVar("B", bound=BaseModel)

SUM_OF_PARTS = "sum-of-parts"
# By name, since a model's classes are slow to import and most stocks need none.
SPEC_CLASSES = {
    "average-catch": "average_catch:AverageCatchSpec",
    "biomass-times-m": "biomass_times_m:BiomassTimesMSpec",
    "survey-biomass": "survey_biomass:SurveyBiomassSpec",
    "length-based": "model:LengthBasedSpec",
    "catch-survey": "model:CatchSurveySpec",
    SUM_OF_PARTS: "sum_of_parts:SumOfPartsSpec",
    "adopted": "adopted:AdoptedSpec",
}


def spec_class(method: str) -> type[AssessedSpec]:
    return resolve_name(f"crabsafe.inputs.spec.schema.{SPEC_CLASSES[method]}")


class KeyInSpec(str):
    """The key of an override that the spec itself holds, under another key."""

    under: str

    def __new__(cls, key: str, under: str = "") -> Self:
        self = super().__new__(cls, key)
        self.under = under
        return self


@dataclass(frozen=True, eq=False, repr=False)
class Origin:
    """Where each key of a merged spec was written."""

    document: Document
    scenario: str | None = None
    overrides: Mapping[str, Any] = field(default_factory=dict)

    def place(self, key: str) -> Place:
        for overridden in self.overrides:
            if f"{key}.".startswith(f"{overridden}.") or f"{overridden}.".startswith(f"{key}."):
                key = str(max(key, overridden, key=len))
                if isinstance(overridden, KeyInSpec):
                    own = {k: x for k, x in self.overrides.items() if not isinstance(k, KeyInSpec)}
                    return replace(self, overrides=own).place(f"{overridden.under}.{key}")
                return Place(None, key=key)
        names = tuple(key.split("."))
        for depth in range(len(names), 0, -1):
            if place := self.document.places.get(".".join(names[:depth])):
                return place.changed(key=key)
            for prefix in (("scenarios", self.scenario or ""), ()):
                if line := self.document.lines.get((*prefix, *names[:depth])):
                    return Place(self.document.name, line, key=key)
        return Place(self.document.name, key=key)


def validate_stock(data: dict[str, Any], origin: Origin) -> AssessedSpec:
    if str(data.get("format", "1")) not in ("1", "1.0"):
        raise InputError(
            f"{origin.place('format')}: this crabsafe reads format 1, not "
            f"{quote(data['format'])}. Upgrade crabsafe, or correct the number."
        )
    method = data.get("method")
    if not isinstance(method, str) or method not in SPEC_CLASSES:
        what = "this key is missing" if method is None else f"{quote(method)} is not a method"
        raise InputError(f"{origin.place('method')}: {what}. {suggest(str(method), SPEC_CLASSES)}")
    return validate(spec_class(method), data, origin)


def validate(block: type[B], data: Any, origin: Origin, key: str = "") -> B:
    try:
        return block.model_validate(data)
    except ValidationError as error:
        problems = (_describe(block, problem, origin, key) for problem in error.errors())
        refusal = InputError(*dict.fromkeys(problems))
        refusal.keys = [".".join(map(str, problem["loc"])) for problem in error.errors()]
        raise refusal from None


def _describe(block: type[BaseModel], problem: Mapping[str, Any], origin: Origin, key: str) -> str:
    names = [str(name) for name in problem["loc"]]
    kind, value = problem["type"], problem["input"]
    if kind == "extra_forbidden":
        message = f"unknown key. {suggest(names[-1], _keys_at(block, names[:-1]))}"
    elif kind == "missing":
        message = "this key is missing. Add it."
    elif kind == "value_error":
        message = str(problem["ctx"]["error"])
        # A check across keys starts its message with the key at fault.
        if match := re.match(r"(\w+(\.[\w-]+)+) ", message):
            names += match[1].split(".")
            message = f"this {message[match.end() :]}"
    elif value is None:
        message = "this key has no value. Give it one, or remove it."
    elif kind in ("model_type", "dict_type", "model_attributes_type"):
        message = f"{quote(value)} must be a mapping of keys to values, as in {{key: value}}."
    else:
        message = f"{quote(value)} is not valid. {problem['msg'].replace('Input', 'It')}."
    return f"{origin.place('.'.join(filter(None, [key, *names])))}: {message}"


def _keys_at(annotation: Any, names: list[str]) -> list[str]:
    """The valid keys of the block that `names` leads to."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        fields = {info.alias or name: info for name, info in annotation.model_fields.items()}
        if not names:
            return list(fields)
        if not (info := fields.get(names[0])):
            return []
        return _keys_at(info.annotation, names[1:])
    steps = getattr(annotation, "__origin__", None) in (dict, list)
    return [key for part in get_args(annotation) for key in _keys_at(part, names[steps:])]
