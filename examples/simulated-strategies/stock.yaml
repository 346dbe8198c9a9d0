# Simulated data: a small model, with three harvest strategies to try on it.
format: 1
name: Made-up blue king crab (simulated)
season: 2025/26
tier: 3
method: length-based
natural_mortality: 0.2

model:
  first_year: 2005
  bins: {first: 85, last: 155, width: 10}
  numbers_unit: thousand crab
  seasons:
    names: [summer, fishery, winter]
    mortality_shares: [0.3, 0.1, 0.6]
    recruitment: winter
    growth: winter
    mating: winter
  sexes:
    male:
      weight: {a: 0.0005, b: 3}
      maturity: {from_length: 120}
      molting: {l50: 140, cv: 0.1, falling: true}
      growth: {form: gamma-increment, intercept: 18, decline: 0.03, scale: 0.8}
      last_recruit_bin: 105
  recruitment:
    log_numbers: {start: 7.5, min: 5, max: 12}
    deviations: {start: 0, min: -5, max: 5}
    log_sd: -0.5
    form: integrated
    mean: 92
    scale: 0.6
  initial: {state: unfished}
  fleets:
    pots:
      selectivity: {l50: {start: 122, min: 90, max: 150}, sd: 8}
      retention: {l50: 131, sd: 3}
      handling_mortality: 0.2
      log_f:
        mean: {start: -1, min: -12, max: 4}
        deviations: {start: 0, min: -10, max: 10, penalty: {mean: 10000}}
  surveys:
    trawl:
      selectivity: {l50: {start: 92, min: 70, max: 120}, sd: 8}
  data:
    retained: {of: pots, catch: retained, season: fishery, series: {file: retained.csv, column: value, unit: t}}
    survey: {of: trawl, maturity: mature, series: {file: survey.csv, column: value, unit: t}}
    survey_lengths: {of: trawl, lengths: {file: survey_lengths.csv}}
    pot_lengths: {of: pots, catch: total, season: fishery, lengths: {file: pot_lengths.csv}}
  starts: 1

ofl:
  recruitment_years: 2005-2022
abc: {buffer: 0.2}

harvest_strategy:
  source: Made up.
  inputs:
    mature males: {model: {sex: male, mature: true, measure: biomass}}
  closed_below: {mature males: 3000 t}
  rate: {by: mature males, slope: [{at: 3000 t, rate: 0.08}, {at: 7000 t, rate: 0.15}]}
  of: mature males

evaluation:
  years: 20
  replicates: 40
  truths:
    steady: {}
    die-offs:
      projection:
        recruitment: beverton-holt
        steepness: 0.7
        die_off: {probability: 0.1, mortality: 0.8}
  strategies:
    survey: {assessment: tier4}
    model: {assessment: base}
    model and State: {assessment: base, rules: [abc, state]}

scenarios:
  tier4:
    tier: 4
    method: survey-biomass
    model: null
    harvest_strategy: null
    survey:
      mmb: {file: survey.csv, column: value, unit: t}
    ofl:
      recruitment_years: null
      bmsy_years: 2005-2024
      bmsy_at: survey
      status_at: before-catch
      catch_equation: f-times-b
      timing: {survey_to_fishery: 0, fishery_to_mating: 0}
