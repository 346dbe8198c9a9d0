"""What each of a model's parameters is for. The blocks declare it, and the engine asks here."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from crabsafe.inputs.spec.schema.base import Block
from crabsafe.inputs.spec.schema.parameter import Parameter, ParameterRole


@dataclass(frozen=True)
class Declared:
    """Where a parameter stands in the spec, and what follows from that."""

    key: str = ""
    role: ParameterRole = ParameterRole.OTHER
    gear: str | None = None  # the fleet or survey whose own parameter it is
    of_data: bool = False  # of one component: its q, added CV or multiplier
    is_change: bool = False  # it alters another parameter, whose role it shares
    is_sd: bool = False  # of deviations
    is_logarithm: bool = False  # as the spec writes it, whatever scale it is estimated on
    one_of_many: bool = False  # one bin's, one block's or one fleet's F, and so often vague


# By the names of the schema's own fields, which no name that an author chooses can be taken for.
_GEARS = ("fleets", "surveys")
_ONE_OF_MANY = ("log_f", "log_numbers", "by_bin", "increments", "changes")


def parameters_in(
    block: Block, place: Declared | None = None
) -> Iterator[tuple[Parameter, Declared]]:
    """Every parameter at or under a block, in the spec's order."""
    place = place or Declared()
    if isinstance(block, Parameter):
        yield block, place
    for name, value in block:
        if not _holds_blocks(value):
            continue
        holds_many = name in _ONE_OF_MANY and not isinstance(value, Parameter)
        own = replace(
            place,
            key=f"{place.key}.{name}".lstrip("."),
            role=getattr(block, "roles", {}).get(name, place.role),
            of_data=place.of_data or name == "data",
            is_change=place.is_change or name == "changes",
            is_sd=name in block.standard_deviations,
            is_logarithm=place.is_logarithm or name.startswith("log_"),
            one_of_many=place.one_of_many or holds_many,
        )
        yield from _within(value, own, names_gear=name in _GEARS)


def _holds_blocks(value: object) -> bool:
    if isinstance(value, dict):
        value = list(value.values())
    return any(map(_holds_blocks, value)) if isinstance(value, list) else isinstance(value, Block)


def _within(
    value: object, place: Declared, names_gear: bool
) -> Iterator[tuple[Parameter, Declared]]:
    if isinstance(value, Block):
        yield from parameters_in(value, place)
    elif isinstance(value, dict | list):
        for name, item in value.items() if isinstance(value, dict) else enumerate(value):
            own = replace(
                place, key=f"{place.key}.{name}", gear=str(name) if names_gear else place.gear
            )
            yield from _within(item, own, names_gear=False)
