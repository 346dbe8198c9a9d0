"""How the OFL answers to one setting at a time."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import isclose
from typing import Any

from crabsafe.analyses.disclosure import Ledger
from crabsafe.assessment import CONF, Assessment, Value
from crabsafe.errors import InputError, quote
from crabsafe.inputs.spec.document import parse_yaml
from crabsafe.inputs.spec.scenarios import as_text
from crabsafe.inputs.spec.schema.base import walk
from crabsafe.seasons import span
from crabsafe.words import in_a_list

LEAVE_OUT = "Leave out one year"
_FIGURES = ("ofl", "abc", "level", "bmsy", "ratio", "overfished")
_REFERENCE_YEARS = ("retained_years", "years", "bmsy_years", "recruitment_years")


@dataclass(frozen=True)
class Variant:
    key: str
    value: str
    overrides: Mapping[str, Any]


@dataclass(frozen=True)
class Response:
    key: str
    value: str
    ofl: Value = None
    abc: Value = None
    change: float | None = None  # in the OFL, as a share
    level: str | None = None
    problem: str | None = None
    warnings: Sequence[str] = ()  # beyond those of the unchanged stock
    bmsy: Value = None
    ratio: float | None = None  # MMB / B_MSY
    overfished: bool | None = None

    def same_as(self, other: "Response") -> bool:
        """Whether it has all the same figures, and nothing to tell."""
        figures = [(getattr(self, key), getattr(other, key)) for key in _FIGURES]
        return not (self.problem or self.warnings) and all(
            isclose(a, b) if isinstance(a, float) and isinstance(b, float) else a == b
            for a, b in figures
        )


def parse_variants(text: str) -> list[Variant]:
    """Read KEY=V1,V2. A value that is itself a list goes in brackets."""
    key, _, listed = (part.strip() for part in text.partition("="))
    values = parse_yaml(f"[{listed}]", f"--vary {key}").data
    if not key or not values or not isinstance(values, list):
        raise InputError(f"--vary {quote(text)} has no values. Write it as abc.buffer=0.1,0.2.")
    return [Variant(key, as_text(value), {key: value}) for value in values]


def usual_variants(base: Assessment) -> Iterator[Variant]:
    """In a stock of several areas, a change that several parts have is made in them together."""
    if not base.parts:
        yield from _own_variants(base)
    by_part: dict[tuple[str, str], dict[str, Variant]] = {}
    for name, part in base.alone.items():
        for variant in _own_variants(part):
            by_part.setdefault((variant.key, variant.value), {})[name] = variant
    for (key, value), each in by_part.items():
        only = f", in {in_a_list(list(each))}" if len(each) < len(base.parts) else ""
        settings = {
            f"parts.{name}.set.{setting}": given
            for name, variant in each.items()
            for setting, given in variant.overrides.items()
        }
        yield Variant(key, value + only, settings)


def _own_variants(base: Assessment) -> Iterator[Variant]:
    spec = base.stock.spec
    # The settings of `prepare` change no limit until its files are made again.
    blocks = {key: block for key, block in walk(spec) if key.partition(".")[0] != "prepare"}
    for key, block in blocks.items():
        if 0 < (rate := getattr(block, "handling_mortality", 1)) < 1:
            yield from _numbers(f"{key}.handling_mortality", rate / 2, min(1, 2 * rate))
    if spec.method not in ("average-catch", "adopted") and getattr(
        spec.natural_mortality, "fixed", True
    ):
        yield from _numbers(
            "natural_mortality", *(k * (base.natural_mortality or 0) for k in (0.75, 1.25))
        )
    unused = {3: "bmsy_years", 4: "recruitment_years"}.get(spec.tier)
    periods = {
        f"{key}.{name}": years
        for key, block in blocks.items()
        if key in ("ofl", "ofl.biomass") or key.startswith("ofl.bycatch.")
        for name in _REFERENCE_YEARS
        if name != unused and len(years := getattr(block, name, None) or ()) > 1
    }
    level_c = getattr(spec.ofl, "level_c", None)
    if base.level_c_rules and (years := level_c and level_c.mean_years):
        periods["ofl.level_c.mean_years"] = years
    for key, years in periods.items():
        for half in (years[: (len(years) + 1) // 2], years[len(years) // 2 :]):
            yield Variant(key, spec.season.span(half), {key: span(half)})
    for year in sorted({year for years in periods.values() for year in years}):
        rest = {
            k: span(set(years) - {year})
            for k, years in periods.items()
            if year in years and len(years) > 1
        }
        yield Variant(LEAVE_OUT, spec.season.label(year), rest)


def _numbers(key: str, *values: float) -> Iterator[Variant]:
    return (Variant(key, f"{value:g}", {key: f"{value:g}"}) for value in values)


def respond(
    base: Assessment,
    variant: Variant,
    assess: Callable[[Mapping[str, Any]], Assessment],
    strict: bool,
    ledger: Ledger,
) -> Response:
    """strict: whether a variant that can't be assessed is an error, or only a row that says so."""
    try:
        result = assess(variant.overrides)
    except InputError as error:
        if strict:
            raise
        return Response(variant.key, variant.value, problem=error.problems[0].partition(": ")[2])
    if result.ofl is None:
        return Response(variant.key, variant.value, problem="the fit did not converge.")
    if not ledger.admits(result) or (result.not_for_publication and not base.not_for_publication):
        return Response(variant.key, variant.value, CONF, CONF)
    warnings = [w for w in result.warnings if w not in base.warnings] if strict else []
    return response_of(result, base, variant, warnings)


def response_of(
    result: Assessment, base: Assessment, variant: Variant, warnings: Sequence[str] = ()
) -> Response:
    status = result.status
    return Response(
        variant.key,
        variant.value,
        result.ofl,
        result.abc,
        result.ofl / base.ofl - 1 if base.ofl and result.ofl is not None else None,
        status.level if status else None,
        warnings=warnings,
        bmsy=status.bmsy if status else None,
        ratio=status.ratio if status else None,
        overfished=status.overfished if status else None,
    )
