"""The spec's names and keys, in a reader's words."""

import re
from collections.abc import Mapping, Sequence

ABBREVIATIONS = {
    "f": "F",
    "log_f": "log F",
    "l50": "L50",
    "l95": "L95",
    "sd": "SD",
    "cv": "CV",
    "q": "q",
}
ABBREVIATIONS |= {"ofl": "OFL", "abc": "ABC", "mmb": "MMB", "tac": "TAC", "bmsy": "B_MSY"}
_CONTAINERS = (
    "model",
    "data",
    "sexes",
    "fleets",
    "surveys",
    "series",
    "lengths",
    "by_year",
    "report",
)


def spaced(name: str) -> str:
    """Underscores that join words become spaces. Any other is the author's own text."""
    return re.sub(r"(?<=[^\W_])_+(?=[^\W_])", " ", name)


def crab_of(label: str) -> str:
    """Of a sex or an area: Males, or East."""
    return f"{label.title()}s" if label in ("male", "female") else readable(label)


def readable(name: str) -> str:
    """A name from the spec as words: pot_legal_male becomes Pot legal male."""
    words = spaced(name)
    return words[:1].upper() + words[1:]


def key_in_words(key: str, labels: Mapping[str, str] = {}) -> str:
    """Both catch.bycatch.trawl and ofl.bycatch.trawl are "trawl bycatch".

    labels: the author's own words for some names.
    """
    key = re.sub(r"^(?:catch|ofl)\.bycatch\.(\w+)", r"\1.bycatch", key)
    key = re.sub(r"^catch\.(retained|total)\b", r"\1.catch", key)
    key = re.sub(r"^survey\.(legal|total)\b", r"\1.biomass", key)
    words = [part for part in key.split(".") if part not in _CONTAINERS]
    return " ".join(ABBREVIATIONS.get(word) or labels.get(word) or spaced(word) for word in words)


def in_a_list(items: Sequence[str], joined_by: str = "and") -> str:
    """As in: a, b and c."""
    *others, last = items
    return f"{', '.join(others)} {joined_by} {last}" if others else last


def figure(number: float, digits: int = 3) -> str:
    """To so many significant digits, with commas between thousands."""
    return f"{float(f'{number:.{digits}g}'):,.15g}"


def times_in_words(ratio: float) -> str:
    """As in: 12 times, or 8.3% of."""
    return f"{figure(ratio, 2)} times" if ratio > 1 else f"{figure(100 * ratio, 2)}% of"
