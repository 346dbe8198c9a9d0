"""Warnings: what an author should act on. Each has a name that scripts and specs can rely on."""

import re
from collections.abc import Iterable
from typing import Any, Self

# docs/warnings.md says what each means. A name that has been released never changes.
NAMES = (
    # The new season
    *("missing-row", "no-new-data", "stale-data", "carried-over", "no-verdict", "not-recorded"),
    *("tac-above-limit", "catch-differs", "total-below-retained", "history-differs"),
    "rounded-limit",
    # What is read, and not used
    *("unused-rows", "year-twice", "unused-block", "unused-setting", "replaced-block"),
    *("unread-cells", "not-copied", "not-written", "author-text"),
    # Data files
    *("encoding", "footnote", "number-as-text", "which-column", "which-rows", "unit", "outlier"),
    *("closed-season", "total-row", "incomplete-sum", "discounted-twice", "outside-bins"),
    *("dash-for-zero", "counted-twice", "several-species", "stratum-name", "unequal-surveys"),
    # Hauls, crab and pots
    *("impossible-crab", "odd-record", "assumed-setting", "no-specimens", "thin-sample"),
    *("agency-fault", "typed-by-hand", "vessels-not-counted"),
    # Surveys and means
    *("zero-survey", "survey-gap", "no-cv", "smoother", "gap-in-mean", "preliminary-in-mean"),
    *("catch-counted-as-zero", "catch-above-biomass"),
    # The limits
    *("zero-ofl", "bycatch-not-in-ofl", "ofl-below-bycatch", "control-rule", "level-c-rule"),
    *("abc-above-maximum", "p-star", "fallback-mortality"),
    *("abc-equals-ofl", "ofl-above-ceiling"),
    *("nothing-withheld", "not-for-publication"),
    # Models
    *("not-converged", "local-optimum", "on-bound", "poorly-identified", "poor-fit"),
    *("posterior", "saved-fit", "other-parameters", "wrong-fleet", "francis", "projection"),
    "sd-collapsed",
    # GMACS's files
    *("gmacs-fault", "gmacs-version", "gmacs-pin", "gmacs-reading", "legal-is-mature"),
)
# `check` does none of the work that raises these, so it can't tell if accepting one is needless.
OF_LATER_WORK = (
    # A fit, a bootstrap or a projection
    *("no-cv", "zero-ofl", "not-converged", "local-optimum", "on-bound", "poorly-identified"),
    *("poor-fit", "posterior", "saved-fit", "other-parameters", "francis", "projection"),
    *("sd-collapsed", "gmacs-fault", "legal-is-mature", "not-for-publication"),
    # Raw records
    *("odd-record", "no-specimens", "thin-sample", "agency-fault", "typed-by-hand"),
    "vessels-not-counted",
    # Files that are written
    *("not-recorded", "not-copied", "not-written", "author-text"),
)
_WHERE = re.compile(r"(.*?)(?:, sheet '.*?')?(?:, (?:line|row|value) (\d+)(?:[, ].*)?)?")


class Caution(str):
    """A warning. As text, it is its place and then its message.

    key: the dotted key of the spec that it is about. where: a file, and its line if there is one.
    years: those that it is about. reason: the author's, if the spec accepts it.
    footnote: the finding for a reader, where the author's has a word such as "row".
    """

    name: str
    message: str
    key: str
    where: str
    years: tuple[int, ...]
    reason: str | None
    footnote: str

    def __new__(
        cls,
        name: str,
        message: str,
        key: str = "",
        where: str | None = "",
        years: Iterable[int] = (),
        reason: str | None = None,
        footnote: str = "",
    ) -> Self:
        assert name in NAMES, name
        self = super().__new__(cls, f"{where or key}: {message}" if where or key else message)
        self.name, self.message, self.key, self.where = name, message, key, where or ""
        self.years, self.reason = tuple(sorted(set(years))), reason
        self.footnote = footnote
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        place = (self.key, self.where, self.years)
        return Caution, (self.name, self.message, *place, self.reason, self.footnote)

    def changed(self, **changes: Any) -> Self:
        return type(self)(**(vars(self) | changes))

    @property
    def file(self) -> str | None:
        match = _WHERE.fullmatch(self.where)
        return match[1] if match and match[1] and not match[1].startswith("--set ") else None

    @property
    def line(self) -> int | None:
        match = _WHERE.fullmatch(self.where)
        return int(match[2]) if match and match[2] else None

    @property
    def place(self) -> str:
        """What `accepted_warnings` knows it by. A file's folder is another one next year."""
        return self.key or re.split(r"[/\\]", self.file or "")[-1]

    @property
    def finding(self) -> str:
        """Its first sentence, which says what was found. The rest is advice."""
        return re.split(r"(?<=\.) (?=[A-Z'-])", self.message)[0]


def not_for_publication(reason: str) -> str:
    return f"This output is not for publication: {reason}."


def unaccepted(cautions: Iterable[Caution]) -> list[Caution]:
    return [caution for caution in cautions if caution.reason is None]
