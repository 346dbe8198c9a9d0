"""What GMACS's codes are in a spec, and which versions have them. Reader and writer share this."""

from collections.abc import Mapping
from math import inf
from typing import NamedTuple

from crabsafe.gmacs.codes import (
    CompositionLikelihood,
    CurveForm,
    FutureRecruits,
    GrowthForm,
    IncrementForm,
    Start,
)
from crabsafe.gmacs.tokens import Code
from crabsafe.gmacs.version import FIRST, LOGGED_PLATEAU, Version

LAST_BIN_SHARE = 0.999  # that the logistic with one parameter reaches there


class Form(NamedTuple):
    name: str = ""  # in the spec
    keys: tuple[str, ...] = ()  # the spec's, for its parameters, in GMACS's order
    since: int = FIRST  # the first version, 2.20.N, in which it works


# A form that is not here has no parameters, or one for each bin or knot.
CURVES = {
    CurveForm.LOGISTIC: Form(keys=("l50", "sd")),
    CurveForm.LOGISTIC_95: Form(keys=("l50", "l95")),
    CurveForm.DOUBLE_NORMAL: Form(keys=("rise", "peak", "fall"), since=19),
    CurveForm.FALLING_LOGISTIC: Form(keys=("l50", "slope")),  # and then its first bins
    CurveForm.LOGISTIC_TO_LAST_BIN: Form(keys=("slope",)),
    CurveForm.FLAT_SPLINE: Form(since=19),
    CurveForm.TWO_LOGISTICS: Form(
        keys=("second.first_share", "l50", "sd", "second.l50", "second.sd"), since=19
    ),
    CurveForm.RISING_NORMAL: Form(keys=("rise", "peak"), since=25),
    CurveForm.NORMALS_WITH_PLATEAU: Form(
        keys=("rise", "peak", "fall", "plateau_share", "largest"), since=35
    ),
}
GROWTH = {
    GrowthForm.GAMMA_INCREMENT: Form("gamma-increment"),
    GrowthForm.GAMMA_SIZE: Form("gamma-size"),
    GrowthForm.NORMAL: Form("normal"),
    GrowthForm.GAMMA_INCREMENT_CUT: Form("gamma-increment", since=35),
    GrowthForm.GAMMA_INCREMENT_HEAPED: Form("gamma-increment", since=35),
}
INCREMENTS = {
    IncrementForm.NONE: Form(),
    IncrementForm.LINEAR: Form(keys=("intercept", "decline", "scale")),
    IncrementForm.POWER: Form(keys=("log_a", "exponent", "log_scale")),
    IncrementForm.THROUGH_TWO_POINTS: Form(keys=(*("before", "after") * 2, "scale"), since=22),
}
LIKELIHOODS = {
    CompositionLikelihood.MULTINOMIAL: Form("multinomial"),
    CompositionLikelihood.ROBUST_NORMAL: Form("robust-normal"),
    CompositionLikelihood.DIRICHLET: Form("dirichlet"),
    CompositionLikelihood.DIRICHLET_MULTINOMIAL: Form("dirichlet-multinomial", since=16),
    CompositionLikelihood.MULTINOMIAL_DEVIANCE: Form("multinomial-deviance", since=35),
}
STARTS = {
    Start.UNFISHED: Form("unfished"),
    Start.FREE: Form("free"),
    Start.SCALED: Form("scaled"),
    Start.EMPTY: Form("empty"),
}
RECRUITS = {
    FutureRecruits.RESAMPLED: Form("resample"),
    FutureRecruits.RICKER: Form("ricker"),
    FutureRecruits.BEVERTON_HOLT: Form("beverton-holt"),
    FutureRecruits.CONSTANT: Form("mean"),
}


def code_of(name: str, forms: Mapping[Code, Form]) -> Code | None:
    """The first that has this name in the spec."""
    return next((code for code, form in forms.items() if form.name == name), None)


def curve_code(form: int, layout: int) -> int:
    """From ours to a file's, or back: ZERO and ONE changed places in 2.20.29."""
    swapped: dict[int, int] = {CurveForm.ZERO: CurveForm.ONE, CurveForm.ONE: CurveForm.ZERO}
    return swapped.get(form, form) if layout < 29 else form


def is_logged(form: int, position: int, version: Version) -> bool:
    """Every parameter of a curve is, but for a plateau's share and the largest size."""
    if form != CurveForm.NORMALS_WITH_PLATEAU or position < 3:
        return True
    return position == 3 and version >= LOGGED_PLATEAU


class Control(NamedTuple):
    meaning: str
    low: float = -1e6
    high: float = 1e6
    whole: bool = True
    since: int = FIRST  # the first layout of the .ctl that has it


# In the order of the .ctl.
GENERAL_CONTROLS = {
    "first_year": Control("the first year of recruitment deviations", 0),
    "last_year": Control("their last year"),
    "terminal_molt": Control("the flag for a terminal molt", 0, 2),
    "recruit_phase": Control("the phase of recruitment", -99, 99),
    "sex_phase": Control("the phase of the sex ratio", -99, 99),
    "male_recruits": Control("the share of recruits that is male", 0, 1, whole=False),
    "start": Control("the starting state", 0, 6),
    "reference_bin": Control("the reference size class", 0),
    "male_share": Control("lambda, the males' share in MMB", -inf, 1, whole=False),
    "stock_recruit": Control("the flag for a stock-recruit curve", 0, 1),
    "mean_sex_ratio": Control("the flag for the reference points' sex ratio", 0, 1),
    "equilibrium_years": Control("the years to reach an equilibrium", 3, 2000),
    "deviation_phase": Control("the phase of deviations", -99, 99),
    **{f"bias_ramp_{i}": Control("a year of the bias ramp") for i in range(4)},
    "recruits_by_density": Control("the form of recruits' sizes", 0, 1, since=29),
    "shared_growth": Control("the flag for shared growth", 0, 1, since=33),
}
