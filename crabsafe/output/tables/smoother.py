"""The random-effects smoother's parameters, and its apportionment among strata."""

from crabsafe.assessment import Assessment
from crabsafe.output.blocks import Table
from crabsafe.output.numbers import fixed, number, percent, scales
from crabsafe.results.estimates import SmootherFit


def apportionment(result: Assessment) -> list[Table]:
    fit: SmootherFit | None = result.smoother
    if not fit or len(fit.strata) < 2:
        return []
    latest, (pounds, tonnes) = (
        [stratum.biomass[-1] for stratum in fit.strata],
        scales(result.biomass[-1].estimate),
    )
    columns = {
        "Stratum": [stratum.name for stratum in fit.strata],
        f"MMB ({pounds.name})": pounds.column(row.estimate for row in latest),
        "MMB (t)": tonnes.column(row.estimate for row in latest),
        "2.5% (t)": tonnes.column(row.low for row in latest),
        "97.5% (t)": tonnes.column(row.high for row in latest),
        "Share": [percent(stratum.apportionment[latest[0].year], 1) for stratum in fit.strata],
    }
    return [Table.of_columns(f"Apportionment by stratum, {latest[0].year}", columns)]


def smoother_parameters(result: Assessment) -> list[Table]:
    if not (fit := result.smoother):
        return []
    rows = [[row.name, number(row.value, 4), number(row.se)] for row in fit.parameters]
    note = (
        f"Objective {fixed(fit.objective, 3)}, AIC {fixed(fit.aic, 2)}. AICs compare only for the "
        "same data and likelihood."
    )
    return [Table("The smoother", ["Parameter", "Estimate", "SE"], rows, [note])]
