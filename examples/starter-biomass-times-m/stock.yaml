# A made-up stock. Replace its data and settings with your own.
format: 1
name: Made-up golden king crab
season: 2026    # the year that the limits are for; or a season, 2025/26
tier: 5
method: biomass-times-m
natural_mortality: 0.18

survey:    # mature male biomass; a column called cv is found without being named
  mmb: {file: survey.csv, column: biomass, unit: t}

ofl:
  biomass: {years: [2020, 2022, 2024]}    # or {amount: 550 t, cv: 0.2}
  directed:    # ratios of discards to retained catch
    handling_mortality: 0.2
    mature_discard_ratio: 0.1
    total_discard_ratio: 0.25
  bycatch:    # other fisheries: an amount that dies, or what follows from a target catch
    groundfish: {mortality: 4 t}
    other_crab:
      expected: {target_catch: 80 t, mature_discard_ratio: 0.05, total_discard_ratio: 0.08, handling_mortality: 0.5}

abc: {buffer: 0.25}    # ABC = (1 - buffer) x OFL
