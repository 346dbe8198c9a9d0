format: 1
name: Pribilof Islands blue king crab
species: Paralithodes platypus
description: The 2009 draft's recommendation.
season: 2009/10
tier: 4
method: survey-biomass
natural_mortality: 0.18

survey:
  mmb: {file: survey.csv, column: mmb_million_lb, unit: million lb}
  legal: {file: survey.csv, column: legal_male_million_lb, unit: million lb}
  total: {file: survey.csv, column: total_million_lb, unit: million lb}
  smoothing: none

catch:
  retained: {file: retained.csv, column: retained_million_lb, unit: million lb}
  bycatch:
    crab_pots: {file: bycatch.csv, column: crab_pot_million_lb, unit: million lb, handling_mortality: 0.5}
    # 98% of the groundfish bycatch was in pots, and the report does not print the split.
    groundfish: {file: bycatch.csv, column: groundfish_million_lb, unit: million lb, handling_mortality: 0.5}

ofl:
  bmsy_years: [1980-1984, 1990-1997]
  status_at: before-catch
  timing: {survey_to_fishery: 8/12, fishery_to_mating: 0}
  level_c:
    rule: mean
    mean_years: 1999/00-2005/06
    maximum_years: 1998/99-2007/08
  surplus_production:
    years: 1999/00-2007/08
    catch: {file: surplus_production_inputs.csv, column: non_retained_million_lb, unit: million lb}

rebuilding: >-
  The stock was declared overfished in 2002, and is under the rebuilding plan of Amendment 17.
  The directed fishery has been closed since 1999.

history:    # what was set in past seasons, as the report records it
  unit: million lb
  seasons:
    2006/07: {mmb: 0.33, tac: 0}
    2007/08: {mmb: 0.66, tac: 0}
    2008/09: {mmb: 0.25, tac: 0, ofl: 0.004}

scenarios:
  all-years:
    description: B_MSY over the whole survey.
    ofl: {bmsy_years: 1980-2008}
  random-effects:
    description: The random-effects smoother, with an assumed CV.
    notes: The report prints no CVs, so this scenario assumes 0.5 for every survey.
    survey:
      mmb: {cv: 0.5}
      smoothing: random-effects
