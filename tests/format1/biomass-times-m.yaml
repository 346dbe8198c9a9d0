format: 1
name: Made up
season: 2023
tier: 5
method: biomass-times-m
natural_mortality: 0.2
survey: {mmb: {file: data.csv, column: survey, cv_column: cv, unit: t}}
ofl:
  biomass: {years: 2020-2022}
  directed: {handling_mortality: 0.2, mature_discard_ratio: 0.5, total_discard_ratio: 1}
  bycatch:
    trawl: {mortality: 60 t}
    pots: {expected: {target_catch: 200 t, mature_discard_ratio: 0.1, total_discard_ratio: 0.2, handling_mortality: 0.5}}
abc: {buffer: 0.25}
