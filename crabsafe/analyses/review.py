"""What passed, among a review's checks.

A test fails a model that is right one time in twenty at most, however many series it is of.
docs/validation.md has the rates that simulation gives.
"""

from collections.abc import Iterator, Sequence
from statistics import NormalDist

from crabsafe.results.diagnostics import (
    PROFILED_RESULTS,
    USUAL_RHO,
    Diagnostics,
    Hindcast,
    Jitter,
    Retrospective,
    Runs,
    Verdict,
)
from crabsafe.results.estimates import Residuals

_LEVEL = 0.05
_NORMAL = NormalDist()
_MOST_NAMED = 3
_KINDS = {"index": "indices", "mean size": "mean sizes"}


def verdicts(found: Diagnostics) -> list[Verdict]:
    return [*_of_refits(found), *_of_predictions(found)]


def bounds(on_bounds: Sequence[str], whole_shares: int) -> Verdict:
    """whole_shares: those that are 1, which is no bound that an author could widen."""
    text = f"{len(on_bounds)} on a bound" + (f": {_some(on_bounds)}" if on_bounds else "")
    text += f". Shares that are 1: {whole_shares}" if whole_shares else ""
    return Verdict("Bounds", not on_bounds, text, "None, but for a share that is 1")


def convergence(passed: bool | None, found: str) -> Verdict:
    return Verdict("Convergence", passed, found, "Under 0.001, at a minimum")


def _of_refits(found: Diagnostics) -> Iterator[Verdict]:
    if found.jitter:
        yield _jitter(found.jitter)
    if found.retrospective:
        yield _retrospective(found.retrospective)
    if profile := found.profile:
        closed = None not in (profile.low, profile.high)
        text = "Its interval has both ends" if closed else "Its interval is open"
        yield Verdict(
            f"Profile: {PROFILED_RESULTS.get(profile.parameter, profile.parameter)}",
            closed and not profile.better,
            "It found a better optimum" if profile.better else text,
            "Both ends, and no better optimum",
        )


def _of_predictions(found: Diagnostics) -> Iterator[Verdict]:
    for kind in _KINDS:
        if found.hindcast and found.hindcast.joint_mase(kind) is not None:
            yield _hindcast(found.hindcast, kind)
        if runs := [each for each in found.runs or () if each.kind == kind]:
            yield _runs(runs, kind)
    if found.hindcast and not found.hindcast.skills:
        yield Verdict("Hindcast", None, "There is nothing to predict", "Under 1")
    if residuals := [each for each in found.residuals or () if each.known.size > 2]:
        yield _residuals(residuals)


def _without(failed: int) -> str:
    return f", without {failed} that failed" if failed else ""


def _some(faults: Sequence[str]) -> str:
    rest = f"; and {len(faults) - _MOST_NAMED} more" if len(faults) > _MOST_NAMED else ""
    return "; ".join(faults[:_MOST_NAMED]) + rest


def _jitter(jitter: Jitter) -> Verdict:
    """A better optimum is a fault, whatever the starts that failed would have found."""
    text = f"{jitter.returned} of {len(jitter.starts)} returned, and {jitter.better} did better"
    text += _without(jitter.failed)
    if ofls := jitter.ofl_range:
        low, high = (f"{ofl:,.{0 if ofls[1] >= 100 else 1}f}" for ofl in ofls)
        text += f". OFLs from {low} to {high} t" if low != high else f". Every OFL is {low} t"
    passed = False if jitter.better else None if jitter.failed else jitter.returned > 0
    return Verdict("Jitter", passed, text, "Some return, and none does better")


def _retrospective(peels: Retrospective) -> Verdict:
    rho, rule = peels.mohns_rho, "{:.2f} to {:.2f}".format(*USUAL_RHO)
    text = "No peel converged" if rho is None else f"Mohn's rho {rho:.2f}"
    passed = None if rho is None or peels.failed else peels.is_usual
    if rho is not None and peels.rho_se is not None:
        text += f", with an SE of {peels.rho_se:.2f}"
        rule += ", or within 1.96 SEs of 0"
        passed = abs(peels.mean_log_ratio) <= _NORMAL.inv_cdf(1 - _LEVEL / 2) * peels.rho_se
    return Verdict("Retrospective", passed, text + _without(peels.failed), rule)


def _hindcast(hindcast: Hindcast, kind: str) -> Verdict:
    mase, p = hindcast.joint_mase(kind), hindcast.chances.get(kind)
    assert mase is not None
    text = f"Joint MASE {mase:.2f}"
    passed: bool | None = True
    if mase >= 1:
        passed = None if p is None else p >= _LEVEL
        text += ", from one year" if p is None else f" (p = {p:.3f})"
    return Verdict(
        f"Hindcast: {_KINDS[kind]}",
        None if hindcast.failed else passed,
        text + _without(hindcast.failed),
        "Under 1, or above it by no more than chance",
    )


def _runs(runs: Sequence[Runs], kind: str) -> Verdict:
    level = _LEVEL / len(runs)
    streaks = [each.name for each in runs if each.exact_p < level]
    text = f"{len(runs) - len(streaks)} of {len(runs)} are random"
    text += f". Not {_some(streaks)}" if streaks else ""
    return Verdict(f"Runs: {_KINDS[kind]}", not streaks, text, f"Each exact p at least {level:.2g}")


def largest_sd(count: int, level: float) -> float:
    """Of so many standard normal residuals: a chi-square's cube root is nearly normal."""
    variance = 2 / (9 * (count - 1))
    return float((1 - variance + _NORMAL.inv_cdf(1 - level) * variance**0.5) ** 1.5)


def _residuals(residuals: Sequence[Residuals]) -> Verdict:
    """An SD that is too small is no fault, since yearly parameters shrink it (Francis 2011)."""
    level = _LEVEL / (3 * len(residuals))  # each has three tests
    by_chance = _NORMAL.inv_cdf(1 - level / 2)
    faults = {}
    for each in residuals:
        values, count = each.known, each.known.size
        found = []
        if abs(values.mean()) * count**0.5 > by_chance:
            found.append(f"mean {values.mean():.2f}")
        if values.std(ddof=1) > largest_sd(count, level):
            found.append(f"SD {values.std():.2f}")
        if abs(each.trend) > by_chance:
            found.append("rising" if each.trend > 0 else "falling")
        if found:
            faults[each.name] = f"{each.name} ({', '.join(found)})"
    text = f"{len(residuals) - len(faults)} of {len(residuals)} are as expected"
    text += f". Not {_some(list(faults.values()))}" if faults else ""
    rule = "Means of 0, SDs of at most 1 and no trends, but for chance"
    return Verdict("Residuals", not faults, text, rule)
