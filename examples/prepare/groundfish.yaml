# Crab in the groundfish fisheries, from AKFIN: golden king crab's weight, and snow crab's sizes.
prepare:
  groundfish:
    estimates: {file: crab_bycatch_estimates.csv}
    gears:
      fixed: {codes: [HAL, POT, JIG], handling_mortality: 0.5}
      trawl: {codes: [NPT, PTR], handling_mortality: 0.8}
    measured: {file: norpac_length_report.csv, where: {Species Name: OPILIO TANNER CRAB}}
    season_starts: 1 July
    sexes: {male: M, female: F, other: U}
    lengths:
      snow: {by: sex, from: 25, to: 135, width: 5, sample_size: 100}
  write:
    - {file: groundfish.csv, from: groundfish.bycatch, where: {fishery: EAG}, columns: {catch: weight, handling_mortality: handling_mortality}}
    - {file: groundfish_male_lengths.csv, from: groundfish.lengths.snow, where: {sex: male}}

scenarios:
  bristol-bay-script:    # three ways in which that script differs
    prepare: {groundfish: {lengths: {snow: {years: calendar, count: rows, together: true}}}}
