format: 1
name: Tanner crab in one area, with made-up abundance
season: 2025/26
harvest_strategy:
  source: 5 AAC 35.508, from an ADF&G graph in a review talk of May 2026.
  certainty: Second-hand and read off a graph. The years of the means were not found, and no TAC was checked.
  inputs:
    mature_male_biomass: 30 million lb
    mature_female_biomass: 12 million lb # of the whole eastern Bering Sea
    # New-shell males over 5 inches, and 40% of the old-shell.
    exploitable_legal_biomass: 10 million lb
    male_status: {of: mature_male_biomass, over: 40 million lb}
    female_status: {of: mature_female_biomass, over: 20 million lb}
  closed_below: {male_status: 0.25}
  rate:
    by: male_status
    slope: [{at: 0.25, rate: 0.05}, {at: 1, rate: 0.2}]
    top:
      by: female_status
      slope: [{at: 0.25, rate: 0.05}, {at: 1, rate: 0.2}]
  of: mature_male_biomass
  caps:
    exploitable_legal_biomass: {share: 0.5, of: exploitable_legal_biomass}
