"""The survey-based Tier 4 that the Council asks for beside a model, from its own indices."""

from crabsafe.gmacs.draft import Draft, Settings, text, years

FALLBACK = "tier4"


def fallbacks(draft: Draft, settings: Settings) -> Settings:
    """A scenario for each survey's index of male biomass. The latest is called tier4."""
    model = settings["model"]
    indices = [name for name in draft.index_years if _is_male_biomass(draft, model, name)]
    if not indices:
        return {}
    latest = max(indices, key=lambda name: min(draft.index_years[name][1], draft.last))
    # Scripts may call any but the first by its own name, so the latest can have two.
    named = {f"{FALLBACK}-{name}": name for name in indices if not name == latest == indices[0]}
    named = {FALLBACK: latest} | named
    return {
        "scenarios": {
            label: _scenario(draft, settings, name, draft.index_years[latest][1])
            for label, name in named.items()
        }
    }


def _is_male_biomass(draft: Draft, model: Settings, name: str) -> bool:
    data = model["data"][name]
    of_males = data.get("sex") != "female" and data.get("maturity") != "immature"
    of_survey = data["of"] in model.get("surveys", ())
    return of_males and of_survey and data["series"]["unit"] == draft.weight.name


def _scenario(draft: Draft, settings: Settings, name: str, latest: int) -> Settings:
    rate, (first, last) = draft.ctl.deaths[0].pars[0], draft.index_years[name]
    # An estimated M's start may be anywhere, but its prior is what is assumed of it.
    m = rate.prior[1] if draft.estimates(rate) and rate.prior[0] in (1, 2) else rate.admb_start
    scenario: Settings = {
        "description": f"The survey-based Tier 4 fallback, from {name}.",
        "tier": "4",
        "method": "survey-biomass",
        "natural_mortality": text(m),
        **dict.fromkeys(("model", "projection", "gmacs")),
        "survey": {"mmb": dict(settings["model"]["data"][name]["series"])},
        "ofl": {key: None for key in settings["ofl"] if key not in ("alpha", "beta")}
        | {
            "bmsy_years": years((first, max(first, min(last, draft.last)))),
            "bmsy_at": "survey",
            "status_at": "before-catch",
            "catch_equation": "f-times-b",
            "timing": {"survey_to_fishery": "0", "fishery_to_mating": "0"},
        },
        "notes": [
            f"The index {name} stands for MMB. Check that it counts the crab that the Council asks "
            "for, and check M and the years of B_MSY."
        ],
    }
    if last < min(latest, draft.last) - 1:
        scenario["survey"]["mmb"]["ended"] = str(last)
        reason = f"This index has ended, so the scenario is only for comparison with {FALLBACK}."
        scenario["accepted_warnings"] = [
            {"name": "stale-data", "place": "survey.mmb", "years": str(last), "reason": reason}
        ]
        scenario["notes"].append(f"It ended in {last}.")
    return scenario
