"""The keys of a spec that GMACS has a place for. Any other that is set is refused by name.

The list is of what can be written, so a key that is added to the spec is refused until it is.
"""

from crabsafe.gmacs.export.plan import Plan
from crabsafe.inputs.spec.schema import fishing, population
from crabsafe.inputs.spec.schema.base import Block, walk
from crabsafe.inputs.spec.schema.model import ModelOfl, ModelSpec
from crabsafe.inputs.spec.schema.parameter import Parameter, Penalty
from crabsafe.models.estimation.fingerprint import is_default

_CURVES = "selectivity female_selectivity retention female_retention within"
_WRITTEN: dict[type[Block], str] = {
    ModelSpec: "first_year bins numbers_unit seasons sexes areas terminal_molt maturing_by "
    "mortality legal recruitment initial fleets surveys data tags increments maturity_data "
    "parameters conventions faults tables starts",
    ModelOfl: "gamma alpha beta bmsy_years recruitment_years spawning_share recent_years f_years "
    "directed selectivity_years mortality_years timing_years growth_year",
    population.Sex: "weight immature_weight maturity maturing molting growth last_bin "
    "last_recruit_bin share_in_mmb molts_like_males",
    population.Recruitment: "mean scale form overflow female_log_mean_ratio log_numbers deviations "
    "female_log_scale_ratio log_sd autocorrelation bias_ramp smoothness male_logits "
    "sex_ratio_penalty",
    population.Initial: "state log_total log_numbers offset_penalty smoothness",
    fishing.Fleet: f"{_CURVES} log_f sexes keeps handling_mortality handling_mortality_by_year",
    fishing.Survey: f"{_CURVES} selectivity_of q",
    fishing.Component: "of catch selected season timing timing_by_year sex maturity shell series "
    "lengths effort effort_years q weight emphasis adjust extra_cv added_cv zero_cv add likelihood "
    "largest_sample_size joined joined_by tails log_multiplier",
    Parameter: "start same_as start_by_year fixed min max scale phase prior blocks yearly years "
    "penalty changes during effect covariate",
    Penalty: "mean squares sd weight",
}


def refuse_other_keys(plan: Plan) -> None:
    spec = plan.model.stock.spec
    for key, block in walk(spec):
        if isinstance(block, Parameter) and block.random:
            fix = "Remove 'random', and fix the SD, for a penalized model that it can run."
            plan.refuse(f"{key}.random", "random effects", fix)
        elif isinstance(block, Parameter) and isinstance(getattr(block.penalty, "sd", 0), Block):
            plan.refuse(f"{key}.penalty.sd", "an SD that is a parameter", "Give a plain number.")
    plan.problems.raise_any()
    if not spec.model.seasons:
        plan.refuse("model.timing", "a year of pulses", "Give the model 'seasons' in its place.")
        return
    for key, block in walk(spec):
        written = next((x.split() for kind, x in _WRITTEN.items() if isinstance(block, kind)), None)
        for name, value in block if written else ():
            if name not in (written or ()) and not is_default(
                value, type(block).model_fields[name]
            ):
                plan.refuse(f"{key}.{name}", f"'{name}'")
