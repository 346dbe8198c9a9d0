"""What passed, among a review's checks. The rules are the field's usual ones, and no law."""

from collections.abc import Iterator, Sequence

from crabsafe.results.diagnostics import PROFILED_RESULTS, Diagnostics, Verdict

_RHO = (-0.15, 0.20)  # Hurtado-Ferro et al. (2015), for a long-lived species
_RESIDUAL_SD = (2 / 3, 1.5)


def verdicts(
    found: Diagnostics, gradient: float | None = None, on_bounds: Sequence[str] = ()
) -> list[Verdict]:
    """gradient: the largest, of a model that has converged."""
    rows = []
    if gradient is not None:
        rule = "Under 0.001, at a minimum"
        rows.append(Verdict("Convergence", True, f"Largest gradient {gradient:.0e}", rule))
        rows.append(Verdict("Bounds", not on_bounds, f"{len(on_bounds)} on a bound", "None"))
    return [*rows, *_of_refits(found), *_of_predictions(found)]


def _of_refits(found: Diagnostics) -> Iterator[Verdict]:
    if jitter := found.jitter:
        text = f"{jitter.better} of {len(jitter.starts)} found a better optimum"
        yield Verdict("Jitter", not jitter.better if jitter.gaps else None, text, "None")
    if peels := found.retrospective:
        rho, rule = peels.mohns_rho, f"{_RHO[0]:.2f} to {_RHO[1]:.2f}"
        text = "No peel converged" if rho is None else f"Mohn's rho {rho:.2f}"
        passed = None if rho is None or peels.failed else _RHO[0] <= rho <= _RHO[1]
        yield Verdict("Retrospective", passed, text + _without(peels.failed), rule)
    if profile := found.profile:
        closed = None not in (profile.low, profile.high)
        text = "Its interval has both ends" if closed else "Its interval is open"
        yield Verdict(
            f"Profile: {PROFILED_RESULTS.get(profile.parameter, profile.parameter)}",
            closed and not profile.better,
            "It found a better optimum" if profile.better else text,
            "Both ends, and no better optimum",
        )


def _without(failed: int) -> str:
    return f", without {failed} that failed" if failed else ""


def _of_predictions(found: Diagnostics) -> Iterator[Verdict]:
    for kind, name in (("index", "indices"), ("mean size", "mean sizes")):
        if (hindcast := found.hindcast) and (mase := hindcast.joint_mase(kind)) is not None:
            text = f"Joint MASE {mase:.2f}{_without(hindcast.failed)}"
            yield Verdict(
                f"Hindcast: {name}", None if hindcast.failed else mase < 1, text, "Under 1"
            )
        if runs := [each.passed for each in found.runs or () if each.kind == kind]:
            text = f"{sum(runs)} of {len(runs)} are random"
            yield Verdict(f"Runs: {name}", all(runs), text, "Each p at least 0.05")
    if found.hindcast and not found.hindcast.skills:
        yield Verdict("Hindcast", None, "There is nothing to predict", "Under 1")
    if spreads := [each.known.std() for each in found.residuals or () if each.known.size > 2]:
        usual = sum(bool(_RESIDUAL_SD[0] <= sd <= _RESIDUAL_SD[1]) for sd in spreads)
        text, rule = f"{usual} of {len(spreads)} have an SD near 1", "Each from {:.2f} to {:.2f}"
        yield Verdict("Residuals", usual == len(spreads), text, rule.format(*_RESIDUAL_SD))
