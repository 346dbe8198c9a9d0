# Simulated data: a small male model whose recruitment and M are random effects.
format: 1
name: Made-up blue king crab with random effects (simulated)
season: 2025/26
tier: 3
method: length-based
natural_mortality:
  start: 0.23
  changes:
  - {during: 1990-2024, effect: log-factor, yearly: true, start: 0, random: true, penalty: {sd: {start: 0.35}}}

model:
  first_year: 1990
  bins: {first: 82.5, last: 157.5, width: 15}
  numbers_unit: thousand crab
  starts: 1
  seasons:
    names: [survey, fishery, molt]
    mortality_shares: [0.4, 0.2, 0.4]
    growth: molt
    recruitment: molt
    mating: molt
  legal: {from_length: 120}
  sexes:
    male:
      weight: {a: 0.0005, b: 3.1}
      maturity: {from_length: 105}
      molting: {l50: 135, slope: -0.06}
      growth: {form: gamma, a: 15, b: 1, scale: 1.2}
  recruitment:
    log_numbers: {start: 7.5}
    deviations: {start: 0, random: true}
    log_sd: {start: -0.4}
    autocorrelation: {start: 0.3, min: -0.99, max: 0.99}
  initial: {state: unfished}
  fleets:
    pots:
      selectivity:
        l50: {start: 112, min: 70, max: 160}
        slope: {start: 0.12, min: 0.01, max: 2}
      retention: {l50: 120, slope: 0.5}
      handling_mortality: 0.2
      log_f:    # random too, since a fixed effect for each year's F would bias the SD of M
        mean: {start: -1.5}
        deviations: {start: 0, random: true, penalty: {sd: {start: 0.4}}}
  surveys:
    trawl:
      selectivity: {l50: 75, slope: 0.1}
  data:
    retained: {of: pots, catch: retained, season: fishery, series: {file: retained.csv, column: value, unit: t}}
    survey: {of: trawl, series: {file: survey.csv, column: value, unit: t}}
    lengths_survey: {of: trawl, lengths: {file: lengths_survey.csv}}
    lengths_pots: {of: pots, catch: total, season: fishery, lengths: {file: lengths_pots.csv}}

ofl:
  recruitment_years: 1990-2024
  mortality_years: 1990-2024

abc: {buffer: 0.2}

scenarios:
  fixed-f:
    model:
      fleets: &fixed_f {pots: {log_f: {mean: -1.5, deviations: {random: false, penalty: null}}}}
  penalized:    # as GMACS would have it, with the true SDs
    natural_mortality:
      changes:
      - {during: 1990-2024, effect: log-factor, yearly: true, start: 0, penalty: {sd: 0.35}}
    model:
      recruitment: {deviations: {random: false}, log_sd: -0.4, autocorrelation: 0.3}
      fleets: *fixed_f
