# The data are not shipped: give --data a folder with survey.csv, retained.csv and bycatch.csv.
format: 1
name: Pribilof Islands blue king crab
species: Paralithodes platypus
description: Stockhausen's assessment of September 2023.
season: 2023/24
tier: 4
method: survey-biomass
natural_mortality: 0.18
survey:
  mmb: {file: survey.csv, column: mmb_t, unit: t}
catch:
  retained: {file: retained.csv, column: retained_t, unit: t}
  bycatch:
    crab_pots: {file: bycatch.csv, column: crab_pot_t, unit: t, handling_mortality: 0.2}
    # The author's MMB at mating shows that half of this is taken for mature males.
    fixed_gear: {file: bycatch.csv, column: groundfish_fixed_t, unit: t, handling_mortality: 0.2, mature_male_share: 0.5}
    trawl: {file: bycatch.csv, column: groundfish_trawl_t, unit: t, handling_mortality: 0.8, mature_male_share: 0.5}
ofl:
  bmsy_years: [1980-1984, 1990-1997]
  timing: {survey_to_fishery: 3/12, fishery_to_mating: 4/12}
  level_c: {rule: fixed, amount: 1.16 t}
abc: {buffer: 0.25}
published:
  - {quantity: status.bmsy, printed: 4195.7 t}
  - {quantity: status.mmb, printed: 181 t}
  - {quantity: ofl, printed: 1.16 t}
  - {quantity: abc, printed: 0.87 t}
