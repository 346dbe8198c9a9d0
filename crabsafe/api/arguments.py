"""Every argument of a call, held against the type that its command declares."""

import inspect
import numbers
import os
import typing
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from types import NoneType, UnionType
from typing import Any

from crabsafe.commands import Keyword
from crabsafe.errors import InputError, suggest
from crabsafe.words import in_a_list

_WORDS = {
    bool: "True or False",
    int: "a whole number",
    float: "a number",
    str: "text",
    Path: "a path",
}
_CLASSES = {"Stock": "load()'s result", "Assessment": "assess()'s result", "Listener": "a Listener"}


class WrongCall(InputError, TypeError):
    """An argument that is unknown or missing. Python's own error for that is a TypeError."""


def arguments_of(
    name: str,
    signature: inspect.Signature,
    keywords: Sequence[Keyword],
    arguments: Sequence[Any],
    given: Mapping[str, Any],
) -> dict[str, Any]:
    """By name. None is the same as leaving one out."""
    for unknown in (each for each in given if each not in signature.parameters):
        choices = suggest(unknown, signature.parameters)
        raise WrongCall(f"{name}() has no keyword '{unknown}'. {choices}")
    try:
        values = signature.bind(*arguments, **given).arguments
    except TypeError as error:
        raise WrongCall(f"{name}(): {error}. See help(crabsafe.{name}).") from None
    for keyword in keywords:
        value: Any = values.get(keyword.name)
        left_out = value is None or (value is False and keyword.default is None)
        if left_out and keyword.default is not signature.empty:
            values[keyword.name] = keyword.default
            continue
        if _is_several(value) and not isinstance(value, tuple):  # an array, or a generator
            value = values[keyword.name] = list(value)
        if keyword.option.within:
            _check_range(keyword.name, value, *keyword.option.within)
        check_kind(keyword.name, value, keyword.kind)
    return values


def _check_range(name: str, value: object, low: float, high: float) -> None:
    """It must be whole, if `low` is."""
    kind: Any = numbers.Integral if isinstance(low, int) else numbers.Real
    if not (isinstance(value, kind) and low <= value <= high):
        whole = "whole " if isinstance(low, int) else ""
        raise InputError(f"{name}={value!r:.60} is not a {whole}number from {low:,} to {high:,}.")


def check_kind(name: str, value: object, kind: Any) -> None:
    kind = _named_types(kind) if isinstance(kind, str) else kind
    if not _is_a(value, kind):
        wanted = in_a_list(list(dict.fromkeys(_in_words(kind))), "or")
        raise InputError(f"{name}={value!r:.60} is not of the right kind. Give {wanted}.")


@cache
def _named_types(text: str) -> Any:
    """Those that a command names in quotes, so that it need not import them."""
    from crabsafe.analyses.sources import StockLike
    from crabsafe.analyses.workspace import Listener

    known = {"StockLike": StockLike, "Listener": Listener, "Sequence": Sequence}
    return typing.get_type_hints(type("", (), {"__annotations__": {"it": text}}), known)["it"]


def plain(value: Any) -> Any:
    """A setting from a script, in the kinds that a spec has. What has no such kind is text."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if _is_several(value):
        return list(map(plain, value))
    value = value.item() if hasattr(value, "dtype") else value  # one of NumPy's
    return value if isinstance(value, bool | int | float | str | None) else str(value)


def _is_several(value: Any) -> bool:
    is_one = isinstance(value, str | bytes | Mapping) or not getattr(value, "ndim", 1)
    return isinstance(value, Iterable) and not is_one


def _is_a(value: Any, kind: Any) -> bool:
    """As a script would expect: any number for a number, and one item for a list of one."""
    origin, parts = typing.get_origin(kind) or kind, typing.get_args(kind)
    if origin in (typing.Union, UnionType):
        return any(_is_a(value, part) for part in parts)
    if origin is Mapping:
        return isinstance(value, Mapping) and all(isinstance(key, str) for key in value)
    if origin in (Sequence, tuple):
        if _is_several(value):
            return all(_is_a(item, parts[0]) for item in value)
        return origin is Sequence and _is_a(value, parts[0])
    if origin is bool:
        return not isinstance(value, Iterable) and value in (True, False)
    if origin in (int, float):
        return isinstance(value, numbers.Number) or (isinstance(value, str) and value.isdigit())
    if origin is Path:
        return isinstance(value, os.PathLike) and _is_a(os.fspath(value), str)
    if origin is str:
        return isinstance(value, str) and "\0" not in value
    if origin.__name__ == "Listener":  # any object that listens will do
        return all(hasattr(value, method) for method in ("tell", "warn", "progress"))
    return isinstance(value, origin)


def _in_words(kind: Any) -> Iterator[str]:
    origin, parts = typing.get_origin(kind) or kind, typing.get_args(kind)
    if origin in (typing.Union, UnionType):
        yield from (word for part in parts if part is not NoneType for word in _in_words(part))
    elif origin is Mapping:
        yield "a dict whose keys are text"
    elif origin is tuple:
        yield f"{len(parts)} numbers"
    elif origin is Sequence:
        yield from _in_words(parts[0])
        yield "a list of those"
    else:
        yield _WORDS.get(origin) or _CLASSES[origin.__name__]
