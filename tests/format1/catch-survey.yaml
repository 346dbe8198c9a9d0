format: 1
name: Made up
season: 2022/23
tier: 4
method: catch-survey
natural_mortality: 0.2
model:
  first_year: 2020
  stages: {small: 100, large: 110}
  timing: {fishery: 0, mating: 0}
  sexes:
    male:
      weight: {a: 1000, b: 0}
      maturity: 1
      growth: {form: matrix, matrix: [[0, 1], [0, 1]]}
      initial_numbers: 50000
  recruitment: {numbers: 1000000}
  fleets:
    pots: {f: {start: 0.1, fixed: true, years: 2021}, selectivity: 1, retention: 1}
  surveys:
    trawl: {selectivity: 1, q: {start: 1e-5, min: 1e-9, max: 1, phase: 1}}
  data:
    index: {of: trawl, series: {file: data.csv, column: index, unit: index}}
ofl: {bmsy_years: 2020}
