# The survey's series is only plotted, so biomass and B_MSY are the printed ones.
format: 1
name: Eastern Bering Sea Tanner crab
species: Chionoecetes bairdi
description: Stockhausen's Tier 4 backup on surveys to 2025, from a review talk of May 2026.
season: 2025/26
tier: 4
method: survey-biomass
natural_mortality: 0.23
survey: {amount: 61.04 kt}
ofl:
  bmsy: 42.34 kt # the mean of 1982-2025
  status_at: before-catch
  timing: {survey_to_fishery: 0, fishery_to_mating: 0}
scenarios:
  early-years:
    description: B_MSY over 1975-1980.
    ofl: {bmsy: 109.90 kt}
published:
  - {quantity: status.ratio, printed: 1.44}
  - {quantity: ofl, printed: 12.54 kt}
  - {quantity: ofl, printed: 6.71 kt, scenario: early-years}
