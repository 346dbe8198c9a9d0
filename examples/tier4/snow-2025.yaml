# The data are not shipped: give --data a folder with the author's survey.csv.
format: 1
name: Eastern Bering Sea snow crab
species: Chionoecetes opilio
description: The limits that the Council adopted, in the SSC's report of October 2025.
season: 2025/26
tier: 4
method: survey-biomass
natural_mortality: 0.27
survey:
  mmb: {file: survey.csv, column: mmb_kt, unit: kt}
ofl:
  bmsy_years: 1982-2024
  bmsy_at: survey
  status_at: before-catch
  timing: {survey_to_fishery: 0, fishery_to_mating: 0}
  catch_equation: f-times-b
abc: {buffer: 0.4}
scenarios:
  flat:
    description: The authors' proposal, F = M.
    ofl: {control_rule: flat}
published:
  - {quantity: status.bmsy, printed: 142.79 kt}
  - {quantity: status.mmb, printed: 105.21 kt}
  - {quantity: status.f_ofl, printed: 0.19}
  - quantity: ofl
    printed: 20.11 kt
    expected: 20.10 kt
    difference: &rounded The printed figure follows from an F rounded to 0.1911.
  - {quantity: abc, printed: 12.07 kt, expected: 12.06 kt, difference: *rounded}
  - {quantity: ofl, printed: 28.41 kt, scenario: flat}
