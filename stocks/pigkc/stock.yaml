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
  biomass: {amount: 1227180 lb, cv: 0.16}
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

scenarios:
  subarea-table:
    description: Biomass from the table of subareas 2-5, which is rounded to 1,000 lb.
    ofl: {biomass: {amount: null, years: [2008, 2010, 2012]}}
  pribilof-canyon:
    description: Biomass from subarea 2 alone.
    survey: {mmb: {where: {subarea: 2}}}
    ofl: {biomass: {amount: null, years: [2008, 2010, 2012], cv: 0.19}}
