# Run it with --data DIR; the README says where the data are published, and what is assumed.
format: 1
name: Pribilof Islands red king crab, catch-survey model
species: Paralithodes camtschaticus
description: M and trawl catchability fixed.
season: 2014/15
tier: 4
method: catch-survey
natural_mortality: 0.18

model:
  first_year: 1975
  stages: {p2: 112.5, p1: 127.5, recruit: 142.5, postrecruit: 165}    # mean lengths, mm
  timing: {fishery: 3/12, mating: 8/12}
  legal: [0, 0, 1, 1]

  sexes:
    male:
      weight: {a: 0.000361, b: 3.16}
      maturity: [0, 1, 1, 1]
      molting:    # every recruit becomes a postrecruit
        values: [0.938, {start: 0.775, yearly: true, smoothness: 10, phase: 2}, 1, 0]
      growth:
        form: matrix
        matrix:
          - [0.001, 0.403, 0.557, 0.038]
          - [0, 0, 0.311, 0.689]
          - [0, 0, 0, 1]
          - [0, 0, 0, 1]
      initial_numbers: {start: 20000, min: 100}

  recruitment:
    numbers: {start: 100000, min: 100}

  fleets:
    directed:
      known_catch: {file: catch.csv, column: retained_crab, unit: crab}
      selectivity: [0.118, 0.178, 1, 1]
      retention: [0, 0, 1, 1]
      handling_mortality: 0.2

  surveys:
    trawl:
      q: 1
      selectivity:
        values: [{start: 0.5, min: 0.01}, {start: 0.7, min: 0.01}, 1, 1]

  data:
    trawl_p2: &trawl
      of: trawl
      stage: p2
      series: {file: survey_abundance_by_stage.csv, column: ABUNDANCE_P2, unit: crab}
      add: 1000    # 1 on the scale of thousands
      zero_cv: 1   # the CV of a stage that was not caught
    trawl_p1:
      <<: *trawl
      stage: p1
      series: {file: survey_abundance_by_stage.csv, column: ABUNDANCE_P1, unit: crab}
    trawl_recruit:
      <<: *trawl
      stage: recruit
      series: {file: survey_abundance_by_stage.csv, column: ABUNDANCE_RECRUIT, unit: crab}
    trawl_postrecruit:
      <<: *trawl
      stage: postrecruit
      series: {file: survey_abundance_by_stage.csv, column: ABUNDANCE_POSTRECRUIT, unit: crab}

ofl:
  bmsy_years: 1991-2013

abc: {buffer: 0.25, p_star: 0.49}

scenarios:
  estimate-m:
    description: M estimated.
    natural_mortality: {start: 0.18, min: 0.02, max: 1, phase: 2}
  estimate-q:
    description: Trawl catchability estimated.
    model: {surveys: {trawl: {q: {start: 1, min: 0.05, max: 5, phase: 2}}}}
