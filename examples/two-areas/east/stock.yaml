# Simulated data: one of the two areas of the stock in the folder above.
format: 1
name: Made-up golden king crab, east (simulated)
season: 2025/26
tier: 4
method: survey-biomass
natural_mortality: 0.18

survey:
  mmb: {file: survey.csv, column: biomass, cv_column: cv, unit: t}
  smoothing: random-effects

catch:
  retained: {file: catch.csv, column: retained, unit: t}
  bycatch:
    trawl: {file: catch.csv, column: trawl, unit: t, handling_mortality: 0.8}

ofl:
  bmsy_years: 2014-2024
  timing: {survey_to_fishery: 3/12, fishery_to_mating: 5/12}
  projected_bycatch: {years: 2022-2024}
