"""The summary's last three lines, which are what a short terminal still shows."""

from crabsafe.assessment import Assessment, Bootstrap
from crabsafe.output.blocks import Paragraph
from crabsafe.output.numbers import both, fixed, scales, share_of_draws, working_unit
from crabsafe.output.tables import summary
from crabsafe.units import THOUSAND_LB


def closing_lines(result: Assessment, run: Bootstrap | None) -> list[Paragraph]:
    """Each is short enough for 80 columns."""
    if result.ofl is None:
        return [Paragraph(summary.NO_OFL, strong=True)]
    of_model = result.fit or any(part.fit for part in result.parts.values())
    kind = "Distribution" if of_model else "Bootstrap"  # a model's draws resample no data
    return [
        Paragraph(_limits(result), strong=True),
        Paragraph(_status(result), tone=summary.finding(result), follows=True),
        Paragraph(f"{kind}: {_spread(result, run)}.", follows=True),
    ]


def _limits(result: Assessment) -> str:
    """The legal ones, if the history has them both."""
    is_adopted = result.adopted == result.in_force
    ofl, abc = (
        (result.in_force.ofl, result.in_force.abc) if is_adopted else (result.ofl, result.abc)
    )
    of_abc = "no ABC is set" if abc is None else f"ABC {both(abc, like=ofl)}"
    return f"{result.stock.spec.season}{' adopted' * is_adopted}: OFL {both(ofl)}; {of_abc}."


def _status(result: Assessment) -> str:
    spec, status = result.stock.spec, result.status
    last = spec.season.year - 1
    past = {row.year: row.overfishing for row in result.performance[:-1]}
    overfishing = {True: "overfishing", False: "no overfishing", None: "overfishing not judged"}
    overfished = {True: "overfished", False: "not overfished", None: "overfished not judged"}
    place, findings = f"Tier {spec.tier}", overfishing[past.get(last)]
    if status:
        place += f"{status.level}, {summary.ratio_to_bmsy(result)} of B_MSY"
        findings = f"{overfished[status.overfished]}; {findings}"
        if status.overfished is None and past.get(last) is None:
            findings = "overfished and overfishing not judged"
    elif (recorded := summary.overfished(result)) is not None:
        findings = f"{overfished[recorded]}; {findings}"
    if summary.last_season(result).above_acl and not past.get(last):
        findings += "; over ACL"
    text = f"{place}. " if spec.tier else ""
    text += f"{spec.season.label(last)}: {findings}."
    judged = max((year for year, found in past.items() if found is not None), default=last)
    # Beside a status there is room for an earlier season only if it matters.
    if judged < last and (past[judged] or not status):
        text += f" {spec.season.label(judged)}: {overfishing[past[judged]]}."
    return text


def _spread(result: Assessment, run: Bootstrap | None) -> str:
    if result.distribution.confidential:
        return "withheld, as it would reveal confidential catches"
    if not run:
        return f"none, as nothing was {'fitted' if result.is_computed else 'computed'}"
    if not run.sd and result.distribution.warning:
        return "no spread, as the biomass has no CV"
    if not run.sd:
        return f"no spread, as all {len(run.draws):,} draws give the same OFL"
    pounds, scale = scales(result.ofl)
    if working_unit(result).imperial and pounds.unit != THOUSAND_LB:  # which would not fit
        scale = pounds
    interval = f"95% interval {' to '.join(scale.column(run.interval))} {scale.name}"
    if not (other := run.other_level):
        cv = fixed(run.cv, 2 if (run.cv or 0) >= 0.01 else 3)
        return f"SD {scale.labelled(run.sd)}, CV {cv}, {interval}"
    share = share_of_draws(other.share)
    if other.ofl_elsewhere is not None and not other.closed:
        ofl = scale.labelled(other.ofl_elsewhere)
        return f"{ofl} in every draw at level c; {share} of draws open the fishery"
    return f"{interval}; {share} of draws {'close' if other.closed else 'open'} the fishery"
