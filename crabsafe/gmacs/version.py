"""The versions of GMACS 2.20: which has which layout of files, and which have been run."""

import re
from typing import NamedTuple, Self

from crabsafe.errors import InputError, quote

FIRST, LAST = 14, 47
# The versions that have each layout, by the first of them.
DAT_LAYOUTS = {14: range(14, 27), 27: range(27, 29), 29: range(29, 35), 35: range(35, 48)}
CTL_LAYOUTS = {
    14: range(14, 15),
    15: range(15, 29),
    29: range(29, 32),
    32: range(32, 33),
    33: range(32, 48),
}


class Version(NamedTuple):
    """2.20.37c is (37, 'c'). One with no letter comes before those with one."""

    number: int
    letter: str = ""

    def __str__(self) -> str:
        return f"2.20.{self.number}{self.letter}"

    @classmethod
    def found_in(cls, text: str) -> Self | None:
        match = re.fullmatch(r"(?:2\.20\.)?(\d\d)([a-zA-Z]*)", text)
        return cls(int(match[1]), match[2].lower()) if match else None

    @classmethod
    def named(cls, text: str) -> Self:
        """As the user gives it."""
        version = cls.found_in(text)
        if not (version and FIRST <= version.number <= LAST):
            raise InputError(
                f"--gmacs-version {quote(text)} is not one of 2.20.{FIRST} to 2.20.{LAST}. "
                "Correct it."
            )
        return version


LAST_RUN = Version(37, "c")  # what later ones do is known only from their source
STOP_FLAG = Version(25)  # from which -stopAfterFnCall overrides gmacs.dat
SHARED_GROWTH = Version(32, "b")  # the 19th general control
BOUNDS_CHECKED = Version(33)  # the builds up to 2.20.32b that were run do not check array bounds
JITTER_FLAG = Version(34)  # in gmacs.dat, to jitter from the pin
MIRROR_WITHOUT_SHELLS = Version(34, "c")
LENGTHS_TIMES_F = Version(37)  # from which every composition of a catch is multiplied by F
ECONOMICS = Version(40)  # from which the .prj has those inputs, and blocks run into projections
LOGGED_PLATEAU = F_MSY_MULTIPLES = Version(45, "a")


def is_too_old(text: str) -> bool:
    """text: a version as GMACS prints it, such as 2.01.M.10."""
    major, minor, rest = text.split(".", 2)
    number = re.match(r"\d*", rest)
    assert number
    return (int(major), int(minor), int(number[0] or 0)) < (2, 20, FIRST)


def layouts(version: Version) -> tuple[int, int]:
    """Those of its .dat and its .ctl."""
    dat, ctl = (
        max(first for first, versions in each.items() if version.number in versions)
        for each in (DAT_LAYOUTS, CTL_LAYOUTS)
    )
    return dat, min(ctl, 32) if version < SHARED_GROWTH else ctl


def deviance_constant(version: Version) -> float:
    """What likelihood 7 adds to each share."""
    return 1e-3 if version.number >= 45 else 1e-5


def dirichlet_constant(version: Version) -> float:
    """What likelihood 6 adds to each share."""
    return 1e-10 if version.number >= 35 else 0.0


def joined_by(version: Version) -> str:
    """How it weighs the parts of a joined composition."""
    if version.number < 16:
        return "counts"
    return "sample-size" if version.number < 20 else "counts-times-sample-size"
