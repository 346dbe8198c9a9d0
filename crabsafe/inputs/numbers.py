"""Numbers as people type them and spreadsheets save them."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal

from crabsafe import limits
from crabsafe.errors import quote
from crabsafe.series import BLANK, CLOSED, CONFIDENTIAL

Decimal = Literal["point", "comma"]

_REMEMBERED = 4096  # cells, since each series of a file reads its headers and years again
_MISSING = {
    "",
    "na",
    "n/a",
    "nd",
    "n.d.",
    "no data",
    "#n/a",
    "n.a.",
    "<na>",
    "nan",
    "null",
    "none",
    "-",
    "--",
    "–",
    "—",
    ".",
}
_CONFIDENTIAL = {"confidential", "cf", "conf", "conf."}
_CLOSED = {"closed", "fishery closed", "fc", "ne", "no effort", "no fishery"}
# A digit straight after a caret is an exponent, so it is not taken for a footnote.
_FOOTNOTE = re.compile(
    r"(?:\s?(?:[*†‡§ᵃᵇᶜᵈᵉᶠᵍʰⁱ]|\^\{?[a-z](?:,? ?[a-z]){0,3}\}?|[\[(][a-z][\])]|\[\d\]"
    r"|<sup>[a-z,*]{1,6}</sup>)|\s\^\d"
    r"|(?:\s|(?<=\d)(?<!^10)(?<![x×* ]10))[¹²³⁴⁵⁶⁷⁸⁹][⁰¹²³⁴⁵⁶⁷⁸⁹]?(?:,[¹²³⁴⁵⁶⁷⁸⁹]){0,3})$",
    re.IGNORECASE,
)


def _pattern(decimal: str, groups: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}(?P<g>[{groups} '’])\d{{3}}(?:(?P=g)\d{{3}})*|\d+)"
    return re.compile(
        rf"[+-]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:e[+-]?\d+)?", re.ASCII | re.I
    )


_PATTERNS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}
_TO_FLOAT = {"point": str.maketrans("", "", ", '’"), "comma": str.maketrans(",", ".", ". '’")}


@lru_cache(_REMEMBERED)
def tidy(cell: str) -> str:
    """A cell without odd spaces, or the wrappers that keep Excel from changing it."""
    text = " ".join(cell.replace("\u200b", "").replace("\ufeff", "").split())
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1].strip()
    if len(text) > 1 and text[0] in "\"'“‘" and text[-1] in "\"'”’":
        return text[1:-1].strip()
    return text.removeprefix("'")


@lru_cache(_REMEMBERED)
def bare(cell: str) -> str:
    """A tidy cell without its footnote marks."""
    text = tidy(cell).replace("−", "-")
    for _ in range(6):
        text, found = _FOOTNOTE.subn("", text)
        if not found:
            break
    return text


def gap_reason(text: str) -> str | None:
    """Why a bare cell holds no value, or None if it should hold one."""
    word = text.casefold()
    marks = ((BLANK, _MISSING), (CONFIDENTIAL, _CONFIDENTIAL), (CLOSED, _CLOSED))
    return next((reason for reason, words in marks if word in words), None)


def is_padded_dash(cell: str) -> bool:
    """As Excel's Accounting and Comma styles show a zero. A dash that is typed has no padding."""
    return bool(re.fullmatch(r"\s*[-–]\s+|\s*\$\s*[-–]\s*", cell))


def readings(text: str) -> dict[str, float]:
    """The value of a bare cell under each decimal mark with which it makes sense."""
    return {
        mark: float(text.translate(_TO_FLOAT[mark]))
        for mark, pattern in _PATTERNS.items()
        if len(text) < 100 and pattern.fullmatch(text)
    }


def decimals_in(text: str, mark: str = "point") -> int:
    """To how many decimals a bare number is written: 2 in 1.20, and -3 in 12e3."""
    digits, _, exponent = text.lower().partition("e")
    after_the_mark = digits.partition("." if mark == "point" else ",")[2]
    return len(after_the_mark) - int(exponent or 0)


def decimal_marks(texts: Iterable[str]) -> dict[str, str]:
    """The decimal marks that these bare cells prove to be in use, each with its proof."""
    proofs: dict[str, str] = {}
    for text in texts:
        if len(found := readings(text.rstrip("% "))) == 1:
            proofs.setdefault(next(iter(found)), text)
    return proofs


def in_range(value: float, text: str) -> float:
    if value and not limits.SMALLEST_NUMBER <= abs(value) <= limits.LARGEST_NUMBER:
        raise ValueError(
            f"{quote(text)} is outside the sizes that crabsafe accepts, "
            f"{limits.SMALLEST_NUMBER:g} to {limits.LARGEST_NUMBER:g}. Check it."
        )
    return value + 0.0  # -0 becomes 0


def parse_number(text: str) -> float:
    """A number in a spec: 0.25, 25%, 3/12, 1e6 or 1,061."""
    spelled = tidy(text).replace("−", "-")
    top, slash, bottom = spelled.removesuffix("%").partition("/")
    parts = [readings(part.strip()).get("point") for part in (top, bottom if slash else "1")]
    if parts[0] is None or not parts[1]:
        raise ValueError(f"{quote(text)} is not a number. Write it as 0.25, 25%, 3/12 or 1e6.")
    return in_range(parts[0] / parts[1] / (100 if spelled.endswith("%") else 1), text)
