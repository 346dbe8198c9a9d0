# Simulated data: four stages, with a yearly trawl survey and a triennial pot survey.
format: 1
name: Made-up blue king crab (simulated)
season: 2024/25
tier: 4
method: catch-survey
natural_mortality: 0.18    # to estimate it: {start: 0.18}

model:
  first_year: 2003
  stages: {p2: 112.5, p1: 127.5, recruit: 142.5, postrecruit: 165}    # mean lengths, mm
  timing: {fishery: 3/12, mating: 8/12}
  legal: [0, 0, 1, 1]
  sexes:
    male:
      weight: {a: 0.00036, b: 3.16}
      maturity: [0, 1, 1, 1]
      molting: {values: [0.9, {start: 0.7, yearly: true, smoothness: 10, phase: 2}, 1, 0]}
      growth:
        form: matrix
        matrix: [[0.1, 0.8, 0.1, 0], [0, 0.1, 0.8, 0.1], [0, 0, 0, 1], [0, 0, 0, 1]]
      initial_numbers: {start: [600000, 500000, 300000, 900000]}
  recruitment:
    numbers: {start: 500000}
  fleets:
    directed:
      known_catch: {file: known_catch.csv, column: value, unit: crab}
      selectivity: [0.3, 0.6, 1, 1]
      retention: [0, 0, 1, 1]
      handling_mortality: 0.2
  surveys:
    trawl:
      q: 1    # to estimate it: {start: 1}
      selectivity: {values: [{start: 0.5}, {start: 0.75}, 1, 1]}
    pots:     # crab per 1,000 lifts
      q: {start: 0.004}
      selectivity: {values: [{start: 0.3}, {start: 0.6}, 1, 1]}
  data:
    trawl_p2: {of: trawl, stage: p2, add: 1, series: {file: trawl_p2.csv, column: value, unit: thousand crab}}
    trawl_p1: {of: trawl, stage: p1, add: 1, series: {file: trawl_p1.csv, column: value, unit: thousand crab}}
    trawl_recruit: {of: trawl, stage: recruit, add: 1, series: {file: trawl_recruit.csv, column: value, unit: thousand crab}}
    trawl_postrecruit: {of: trawl, stage: postrecruit, add: 1, series: {file: trawl_postrecruit.csv, column: value, unit: thousand crab}}
    pots_p2: {of: pots, stage: p2, add: 1, series: {file: pots_p2.csv, column: value, unit: index}}
    pots_p1: {of: pots, stage: p1, add: 1, series: {file: pots_p1.csv, column: value, unit: index}}
    pots_recruit: {of: pots, stage: recruit, add: 1, series: {file: pots_recruit.csv, column: value, unit: index}}
    pots_postrecruit: {of: pots, stage: postrecruit, add: 1, series: {file: pots_postrecruit.csv, column: value, unit: index}}

ofl:
  bmsy_years: 2003-2023

abc: {buffer: 0.25, p_star: 0.49}

accepted_warnings:    # each becomes a note, and no longer fails --strict
  - {name: on-bound, place: model.sexes.male.molting.values.1, reason: In some years every crab may molt.}
