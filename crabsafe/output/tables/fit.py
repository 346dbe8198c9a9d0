"""The results of `crabsafe fit` and `crabsafe mcmc`."""

from collections.abc import Sequence
from dataclasses import replace
from math import isfinite

from crabsafe.analyses.bootstrap import usual_bootstrap
from crabsafe.assessment import Assessment, Value
from crabsafe.cautions import Remark
from crabsafe.output.blocks import Block, Record, Table, View
from crabsafe.output.figures.fit import fit_figures
from crabsafe.output.figures.posterior import posterior_figures
from crabsafe.output.formats.data import as_record
from crabsafe.output.numbers import MISSING, Scale, fixed, number, percent, scales, yes_no
from crabsafe.output.tables import summary, working
from crabsafe.output.tables.ofl import identity, ofl_json
from crabsafe.results.fits import FitReport, Peak, Posterior
from crabsafe.units import TONNE, Weight
from crabsafe.words import readable

_MOST_OPTIMA, _MOST_DIFFERENCES = 12, 3


def labels(result: Assessment) -> dict[str, str]:
    proxy = "35%" if result.stock.spec.tier == 3 else "MSY"
    return {
        "mmb": "MMB",
        "bmsy": f"B_{proxy}",
        "f_msy": f"F_{proxy}",
        "f_ofl": "F_OFL",
        "ofl": "OFL",
        "last_mmb": "Last MMB",
        "status": f"MMB / B_{proxy}",
        "last_status": f"Last MMB / B_{proxy}",
    }


def _quantity_rows(result: Assessment, name: str, values: list[Value]) -> list[list[str]]:
    """One row for a rate, and one in each unit for a weight."""
    label = labels(result)[name]
    if not isinstance(values[0], Weight):
        return [[label, *(number(value) for value in values)]]
    return [[f"{label} ({scale.name})", *scale.column(values)] for scale in scales(result.ofl)]


def _optima(result: Assessment) -> list[Table]:
    fit, (pounds, tonnes) = result.model_fit, scales(result.ofl)
    rows = [
        [fixed(o.objective, 3), str(o.starts), pounds(o.ofl), tonnes(o.ofl)] for o in fit.optima
    ]
    if fit.failed_starts:
        rows.append(["Did not converge", str(fit.failed_starts), MISSING, MISSING])
    found = "Times found" if fit.moves else "Starts"
    tables = [Table("Optima", ["Objective", found, f"OFL ({pounds.name})", "OFL (t)"], rows)]
    others = fit.optima[1:]
    # The nearest, and those at the ends of the OFL's range, which matter most.
    ends = (fit.ofl_range.low, fit.ofl_range.high) if fit.ofl_range else ()
    shown = [o for i, o in enumerate(others) if i < _MOST_OPTIMA or o.ofl in ends]
    return tables + _differences(shown, len(shown) < len(others))


def _differences(optima: Sequence[Peak], there_are_more: bool) -> list[Table]:
    parameters = [
        ["" if i else fixed(o.objective, 3), x.name, number(x.value), number(x.best)]
        for o in optima
        for i, x in enumerate(o.parameters[:_MOST_DIFFERENCES])
    ]
    parts = [
        ["" if i else fixed(o.objective, 3), name, f"{change:+.2f}"]
        for o in optima
        for i, (name, change) in enumerate(list(o.differences.items())[:_MOST_DIFFERENCES])
    ]
    note = "Each has those that are the most standard errors from the best's."
    if there_are_more:
        note += " These are the optima nearest the best, and those at the ends of the OFL's range."
        note = Remark(f"{note} The JSON has every optimum.", for_readers=note)
    tables = [
        Table(
            "Parameters that separate each optimum from the best",
            ["Objective", "Parameter", "Here", "At the best"],
            parameters,
            [note],
        ),
        Table(
            "Data, priors and penalties that separate each from the best",
            ["Objective", "Part of the objective", "Difference"],
            parts,
            ["A part with a minus is fitted better here than at the best optimum."],
        ),
    ]
    return [table for table in tables if table.rows]


def fit_tables(result: Assessment) -> list[Block]:
    fit: FitReport = result.model_fit
    facts = {
        "Converged": yes_no(fit.converged) if fit.fitted else "not fitted",
        "Objective": fixed(fit.objective, 3),
        "Largest gradient": f"{fit.max_gradient:.1e}" if isfinite(fit.max_gradient) else MISSING,
        "Hessian positive definite": yes_no(fit.positive_definite and isfinite(fit.objective))
        if fit.fitted
        else MISSING,
        "Parameters": str(len(fit.parameters)),
        **(
            {"Of those, random effects": str(fit.random_effects), "AIC": fixed(fit.aic, 2)}
            if fit.random_effects
            else {}
        ),
        "On a bound": ", ".join(fit.at_bounds) or "none",
        "Poorly identified": ", ".join(fit.poorly_identified) or "none",
    }
    estimates = [
        row for e in fit.estimates for row in _quantity_rows(result, e.name, [e.value, e.se])
    ]
    parts = [[name, fixed(value, 3)] for name, value in fit.components.items()]
    blocks: list[Block] = [
        Table("Convergence", ["", "Value"], list(facts.items())),
        *(_optima(result) if fit.fitted else ()),
        Table("Likelihood components", ["Component", "Value"], parts),
    ]
    if estimates:
        title = f"Estimates for {result.stock.spec.season}"
        blocks.append(Table(title, ["", "Estimate", "SE"], estimates))
    return blocks + (posterior_tables(result, fit.posterior) if fit.posterior else [])


def estimate_tables(result: Assessment, shells: bool = True) -> list[Table]:
    fit: FitReport = result.model_fit
    rows, tonnes = fit.population, Scale(TONNE, 0)
    sexes = sorted(rows[0].recruits_by_sex, key="female".__eq__)  # males first
    decimals = int(max(x for row in rows for x in row.recruits_by_sex.values()) < 1e7)
    columns = {
        f"{f'{readable(sex)} recruits' if len(sexes) > 1 else 'Recruits'} (1,000s)": [
            fixed(row.recruits_by_sex[sex] / 1e3, decimals) for row in rows
        ]
        for sex in sexes
    }
    columns |= {
        "MMB (t)": tonnes.column(row.mmb for row in rows),
        "SE (t)": tonnes.column(row.mmb_se for row in rows),
        "Legal (t)": tonnes.column(row.legal_biomass for row in rows),
        "Directed F": [fixed(row.f, 3) for row in rows],
        "Harvest rate": [fixed(row.harvest_rate, 3) for row in rows],
    }
    if shells:
        columns["New-shell share"] = [fixed(row.new_shell_share, 2) for row in rows]
    parameters = [[p.name, number(p.value, 4), number(p.se), p.bound or ""] for p in fit.parameters]
    return [
        Table("Parameters", ["Parameter", "Estimate", "SE", "Bound"], parameters),
        working.by_year("Population", "Year", [str(row.year) for row in rows], columns),
    ]


def posterior_tables(result: Assessment, posterior: Posterior) -> list[Block]:
    rows = [
        [*row, fixed(q.r_hat, 3), fixed(q.ess, 0), fixed(q.tail_ess, 0)]
        for q in posterior.quantities + posterior.status
        for row in _quantity_rows(result, q.name, [q.median, q.low, q.high])
    ]
    chains, draws = posterior.draws["ofl"].shape
    worst = max((p.r_hat for p in posterior.parameters if p.r_hat), default=None)
    fewest = min((p.ess for p in posterior.parameters if p.ess), default=None)
    note = (
        f"{chains} chains of {draws:,} draws, with {posterior.divergences} divergences. Over all "
        f"parameters, R-hat is at most {fixed(worst, 3)} and ESS at least {fixed(fewest, 0)}."
    )
    headers = ["", "Median", "2.5%", "97.5%", "R-hat", "Bulk ESS", "Tail ESS"]
    below = f"The last MMB is below the MSST in {percent(posterior.overfished, 1)} of the draws."
    return [Table("Posterior", headers, rows, [below, note])]


def _framed(result: Assessment, body: list[Block], explain: bool) -> list[Block]:
    return [
        summary.heading(result.stock),
        summary.limits(result),
        *summary.mortality_choices(result),
        *body,
        *summary.notes(result),
        summary.source(result.stock),
        *(working.explanation(result) if explain and result.ofl is not None else ()),
    ]


def fit_view(result: Assessment, explain: bool) -> View:
    body = [*fit_tables(result), *estimate_tables(result), *fit_figures(result)]
    records = [{**identity(result.stock), **as_record(row)} for row in result.model_fit.parameters]
    return View(_framed(result, body, explain), ofl_json(result, usual_bootstrap(result)), records)


def mcmc_view(result: Assessment, explain: bool) -> View:
    posterior: Posterior | None = result.model_fit.posterior
    if not posterior:
        return fit_view(result, explain)
    body = [*posterior_tables(result, posterior), *posterior_figures(posterior, labels(result))]
    records = [
        {**identity(result.stock), **as_record(replace(row, name=_column(row.name, row.median)))}
        for row in posterior.quantities + posterior.parameters + posterior.status
    ]
    return View(_framed(result, body, explain), ofl_json(result, usual_bootstrap(result)), records)


def _column(name: str, value: float) -> str:
    return f"{name}_t" if isinstance(value, Weight) else name


def draw_records(posterior: Posterior) -> list[Record]:
    """In the layout of the R package posterior, which ArviZ can also read through pandas."""
    chains, draws = posterior.draws["ofl"].shape
    rows = posterior.quantities + posterior.parameters + posterior.status
    columns = {_column(row.name, row.median): posterior.draws[row.name].tolist() for row in rows}
    return [
        {".chain": c + 1, ".iteration": i + 1, ".draw": c * draws + i + 1}
        | {name: values[c][i] for name, values in columns.items()}
        for c in range(chains)
        for i in range(draws)
    ]
