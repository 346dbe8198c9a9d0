"""The survey-based Tier 4 that the Council asks for beside a model, from its own indices."""

from crabsafe.inputs.gmacs.draft import Draft, Settings, text, years


def fallbacks(draft: Draft, settings: Settings) -> Settings:
    """A scenario for each survey's index of male biomass. The first is called tier4."""
    model, rate = settings["model"], draft.ctl.deaths[0].pars[0]
    found: Settings = {}
    # An estimated M's start may be anywhere, but its prior is what is assumed of it.
    m = text(
        rate.prior[1] if draft.estimates(rate) and rate.prior[0] in (1, 2) else rate.admb_start
    )
    for name, (first, last) in draft.index_years.items():
        data = model["data"][name]
        of_males = data.get("sex") != "female" and data.get("maturity") != "immature"
        if not (
            of_males
            and data["of"] in model.get("surveys", ())
            and data["series"]["unit"] == draft.weight.name
        ):
            continue
        found[f"tier4-{name}" if found else "tier4"] = {
            "description": f"The survey-based Tier 4 fallback, from {name}.",
            "tier": "4",
            "method": "survey-biomass",
            "natural_mortality": m,
            **dict.fromkeys(("model", "projection", "gmacs")),
            "survey": {"mmb": dict(data["series"])},
            "ofl": {key: None for key in settings["ofl"] if key not in ("alpha", "beta")}
            | {
                "bmsy_years": years((first, max(first, min(last, draft.last)))),
                "bmsy_at": "survey",
                "status_at": "before-catch",
                "catch_equation": "f-times-b",
                "timing": {"survey_to_fishery": "0", "fishery_to_mating": "0"},
            },
            "notes": [
                f"The index {name} stands for MMB, with the .ctl's M of {m}. Check that it counts "
                "the crab that the Council asks for, and check the years of B_MSY."
            ],
        }
    return {"scenarios": found} if found else {}
