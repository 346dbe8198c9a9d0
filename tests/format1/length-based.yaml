format: 1
name: Made up
season: 2022/23
tier: 4
method: length-based
natural_mortality: 0.2
model:
  first_year: 2020
  bins: {first: 100, last: 110, width: 10}
  timing: {fishery: 0, mating: 0}
  sexes:
    male:
      weight: {a: 1000, b: 0}
      maturity: 1
      growth: {form: gamma, a: 10, b: 1, scale: 2}
      initial_numbers: 50000
  recruitment: {numbers: 1000000}
  fleets:
    pots: {f: {start: 0.1, fixed: true, years: 2021}, selectivity: 1, retention: 1}
  surveys:
    trawl: {selectivity: 1, q: {start: 1e-5, min: 1e-9, max: 1, phase: 1}}
  data:
    index: {of: trawl, series: {file: data.csv, column: index, unit: index}}
    lengths: {of: trawl, lengths: {file: lengths.csv}}
ofl: {bmsy_years: 2020}
