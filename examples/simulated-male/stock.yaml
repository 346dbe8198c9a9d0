# Simulated data: a small male model, fitted to a fishery's catch and CPUE, that runs as it stands.
format: 1
name: Made-up golden king crab (simulated)
season: 2024/25
tier: 4
method: length-based
natural_mortality: 0.22

model:
  first_year: 2008
  bins: {first: 103, last: 183, width: 5}
  timing:
    fishery_by_year: {file: fishery_by_year.csv, column: value, unit: index}
    mating: 7.5/12
  legal: {from_length: 136}
  sexes:
    male:
      weight: {a: 0.0003, b: 3.135}
      maturity: {from_length: 121}
      molting: {l50: 139, slope: -0.13}
      growth: {form: integrated-gamma, a: 14.4, scale: {start: 2, min: 0.1, max: 14, phase: 2}}
      initial_numbers:
        start: [900e3, 800e3, 400e3, 500e3, 500e3, 450e3, 450e3, 400e3, 350e3, 250e3, 150e3, 90e3, 50e3, 30e3, 20e3, 10e3, 10e3]
        smoothness: 1
  recruitment:
    numbers: {start: 1600000, deviation: 3}
    first_bin_share: {start: 0.6, min: 0.01, phase: 2}
  fleets:
    directed:
      f: {start: 0.5, max: 10}
      selectivity:
        l50: {start: 125, min: 90, max: 180, phase: 2}
        slope: {start: 0.12, min: 0.01, max: 2, phase: 2}
      retention:
        l50: {start: 137, min: 120, max: 160, blocks: [2017], phase: 2}
        slope: 0.5
      handling_mortality: 0.2
  surveys:
    fleet: {fleet: directed, q: {start: 2e-5, blocks: [2017]}}
  data:
    retained: {of: directed, catch: retained, series: {file: retained.csv, column: value, unit: t}}
    discards: {of: directed, catch: discarded, series: {file: discards.csv, column: value, unit: t}}
    cpue: {of: fleet, series: {file: cpue.csv, column: value, unit: index}}
    lengths_retained:
      {of: directed, catch: retained, lengths: {file: lengths_retained.csv}, likelihood: robust-normal}
    lengths_total:
      {of: directed, catch: total, lengths: {file: lengths_total.csv}, likelihood: robust-normal}

ofl:
  bmsy_years: 2008-2023

abc: {buffer: 0.25, p_star: 0.49}
