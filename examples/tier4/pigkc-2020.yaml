# The data are not shipped: give --data a folder with survey_2020e.csv and survey_2020b.csv.
format: 1
name: Pribilof Islands golden king crab
species: Lithodes aequispinus
description: Daly and Jackson's Tier 4 alternative 2020e, of May 2020. It was not adopted.
season: 2020
tier: 4
method: survey-biomass
natural_mortality: 0.18
survey:
  mmb: {file: survey_2020e.csv, column: mmb_t, unit: t}
ofl:
  bmsy_years: 2002-2016
  bmsy_at: survey
  status_at: before-catch
  timing: {survey_to_fishery: 0.625, fishery_to_mating: 0}
scenarios:
  2020b:
    description: Without the surveys of 2002 and 2004.
    survey: {mmb: {file: survey_2020b.csv}}
    ofl: {bmsy_years: 2008-2016}
published:
  - {quantity: status.bmsy, printed: 503.7 t}
  - {quantity: ofl, printed: 86.0 t}
  - {quantity: status.bmsy, printed: 574.6 t, scenario: 2020b}
  - {quantity: ofl, printed: 75.4 t, scenario: 2020b}
