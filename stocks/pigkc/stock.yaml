format: 1
name: Pribilof Islands golden king crab
species: Lithodes aequispinus
description: The report's own unrounded biomass for subareas 2-5.
season: 2014    # a calendar-year fishery
tier: 5
method: biomass-times-m
natural_mortality: 0.18

survey:
  mmb:
    file: survey_mmb.csv
    column: mmb_1000lb
    unit: thousand lb
    where: {subarea: [2, 3, 4, 5]}
    sum_over: subarea

ofl:
  biomass: {amount: 1227180 lb, amount_years: [2008, 2010, 2012], cv: 0.16}
  directed: {handling_mortality: 0.2, mature_discard_ratio: 0.129, total_discard_ratio: 0.212}
  bycatch:    # in other fisheries
    groundfish: {mortality: 10826 lb}
    snow_crab: {mortality: 1061 lb}
    grooved_tanner:
      expected:
        target_catch: 200000 lb
        mature_discard_ratio: 0.066
        total_discard_ratio: 0.079
        handling_mortality: 0.5

abc: {buffer: 0.10}

report:
  series:    # the report's other tables and figures
    Mature male biomass by subarea of the slope survey:
      columns:
        Subarea 1: {file: survey_mmb.csv, column: mmb_1000lb, unit: thousand lb, where: {subarea: 1}}
        Subarea 2: {file: survey_mmb.csv, column: mmb_1000lb, unit: thousand lb, where: {subarea: 2}}
        Subarea 3: {file: survey_mmb.csv, column: mmb_1000lb, unit: thousand lb, where: {subarea: 3}}
        Subarea 4: {file: survey_mmb.csv, column: mmb_1000lb, unit: thousand lb, where: {subarea: 4}}
        Subarea 5: {file: survey_mmb.csv, column: mmb_1000lb, unit: thousand lb, where: {subarea: 5}}
        Subarea 6: {file: survey_mmb.csv, column: mmb_1000lb, unit: thousand lb, where: {subarea: 6}}
        Subareas 2-5: {file: survey_mmb.csv, column: mmb_1000lb, unit: thousand lb, where: {subarea: [2, 3, 4, 5]}, sum_over: subarea}
      public: true

scenarios:
  subarea-table:
    description: Biomass from the table of subareas 2-5, which is rounded to 1,000 lb.
    ofl: {biomass: {amount: null, years: [2008, 2010, 2012]}}
  pribilof-canyon:
    description: Biomass from subarea 2 alone.
    survey: {mmb: {where: {subarea: 2}}}
    ofl: {biomass: {amount: null, years: [2008, 2010, 2012], cv: 0.19}}
  all-subareas:
    description: Biomass from the whole survey, with the same CV assumed.
    survey: {mmb: {where: null}}
    accepted_warnings:
      - {name: surprising-value, place: survey_mmb.csv, years: 2008, value: 103, reason: It is as the report prints it.}
    ofl: {biomass: {amount: null, years: [2008, 2010, 2012]}}

published:    # what the report prints, for 'crabsafe verify'
  - {quantity: steps.mature_male_ofl, label: Mature male OFL, printed: 220892 lb}
  - {quantity: steps.directed_mature_male_ofl, label: Directed mature male OFL, printed: 202405 lb}
  - quantity: retained_ofl
    label: Retained OFL
    printed: 197314 lb
    expected: 197315 lb
    difference: The report rounds each step to the pound before the next.
  - quantity: ofl
    label: OFL
    printed: 225467 lb
    expected: 225468 lb
    difference: The same rounding.
  - {quantity: abc, label: ABC, printed: 202921 lb}
  - quantity: steps.biomass
    label: Biomass
    scenario: subarea-table
    printed: [1227 thousand lb, 1227180 lb]
    expected: 1226667 lb
    difference: The table is rounded to 1,000 lb.
  - quantity: retained_ofl
    label: Retained OFL
    scenario: pribilof-canyon
    printed: 126 thousand lb
    expected: 135 thousand lb
    difference: &canyon The report's figures for subarea 2 do not follow from its table and method.
  - {quantity: ofl, label: OFL, scenario: pribilof-canyon, printed: 154 thousand lb, expected: 160 thousand lb, difference: *canyon}
  - {quantity: abc, label: ABC, scenario: pribilof-canyon, printed: 138 thousand lb, expected: 144 thousand lb, difference: *canyon}
  - quantity: steps.biomass
    label: Subareas 2-5 as a share of all
    scenario: all-subareas
    set: {survey.mmb.where.subarea: [2, 3, 4, 5]}
    relative: true
    printed: 96%
    expected: 72%
    difference: The table's own shares for subareas 2-5 sum to 72%.
