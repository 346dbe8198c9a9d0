format: 1
name: Eastern Bering Sea snow crab, with made-up abundance
season: 2025/26
harvest_strategy:
  source: >-
    5 AAC 35.517, from a copy as amended in June 2010; F of 0.3, B_MSY and the cap's males from the
    draft assessment of September 2026.
  certainty: Later changes to the regulation are unchecked, the rest is second-hand, and no TAC was checked.
  inputs:
    mature_biomass: 600 million lb # of both sexes, in the survey
    mature_male_biomass: 300 million lb
    # New-shell males over 101 mm, and a quarter of the old-shell.
    exploited_legal_males: 80 million crab
    status: {of: mature_biomass, over: 921.6 million lb}
  closed_below: {status: 0.25}
  rate:
    by: status
    # From F / 3 to 0.75 F. The regulation rounds this line's rise to 0.417 F.
    slope: [{at: 0.25, rate: 0.1}, {at: 1, rate: 0.225}]
  of: mature_male_biomass
  caps:
    exploited_legal_males: {share: 0.58, of: exploited_legal_males, mean_weight: 1.2 lb}
