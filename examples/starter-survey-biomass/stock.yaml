# A made-up stock. Replace its data and settings with your own.
format: 1
name: Made-up blue king crab
season: 2025/26    # the season that the limits are for
tier: 4
method: survey-biomass
natural_mortality: 0.18

survey:
  mmb: {file: survey.csv, column: biomass, cv_column: cv, unit: t}    # mature male biomass
  smoothing: random-effects    # or running-average, or none

catch:    # taken from past MMB, and shown in the performance table
  retained: {file: catch.csv, column: retained, unit: t}
  bycatch:    # any number of fisheries, before handling mortality
    trawl: {file: catch.csv, column: trawl, unit: t, handling_mortality: 0.8, mature_male_share: 0.6}

ofl:
  bmsy_years: 2016-2024    # B_MSY is the mean MMB at mating over these years
  timing: {survey_to_fishery: 3/12, fishery_to_mating: 5/12}    # in years
  projected_bycatch: {years: 2022-2024}    # remove it for a directed OFL alone
  level_c: {rule: mean}    # the OFL if the directed fishery is closed
  gamma: 1    # F_MSY = gamma x M
  alpha: 0.1
  beta: 0.25

abc: {buffer: 0.25, p_star: 0.49}    # ABC = (1 - buffer) x the P* quantile of the OFL
