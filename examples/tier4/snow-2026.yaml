# The data are not shipped: give --data a folder with the author's survey.csv.
format: 1
name: Eastern Bering Sea snow crab
species: Chionoecetes opilio
description: Adams and Szuwalski's draft of September 2026.
season: 2026/27
tier: 4
method: survey-biomass
natural_mortality: 0.27
survey:
  mmb: {file: survey.csv, column: mmb_kt, unit: kt}
ofl:
  bmsy_years: 1982-2026
  bmsy_at: survey
  status_at: before-catch
  timing: {survey_to_fishery: 0, fishery_to_mating: 0}
  catch_equation: f-times-b
abc: {buffer: 0.2}
scenarios:
  baranov:
    description: An earlier draft's catch equation.
    ofl: {catch_equation: baranov}
published:
  - {quantity: status.bmsy, printed: 146.29 kt}
  - {quantity: status.mmb, printed: 109.30 kt}
  - {quantity: status.f_ofl, printed: 0.194}
  - {quantity: ofl, printed: 21.22 kt}
  - {quantity: ofl, printed: 16.98 kt, scenario: baranov}
