format: 1
name: Bristol Bay red king crab
season: 2017/18
harvest_strategy:
  source: 5 AAC 34.816, as ADF&G's assessment of September 2025 describes it.
  certainty: Second-hand. It gives the 6.60 million lb that was set for 2017/18.
  inputs:
    # ADF&G's figures, in The Cordova Times of 5 October 2017.
    effective_spawning_biomass: 39.78 million lb
    mature_males: 7.82 million crab
    # These two were not reported. They are made up, and high enough to decide nothing.
    mature_females: 20 million crab
    legal_males: 6 million crab
  closed_below:
    mature_females: 8.4 million crab
    effective_spawning_biomass: 14.5 million lb
  rate:
    by: effective_spawning_biomass
    steps:
      - {at: 14.5 million lb, rate: 0.10}
      - {at: 34.75 million lb, rate: 0.125}
      - {at: 55 million lb, rate: 0.15}
  of: mature_males
  mean_weight: 6.752 lb # of the season before's landings, which is our inference
  caps:
    legal_males: {share: 0.5, of: legal_males}
