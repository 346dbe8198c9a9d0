format: 1
name: St Matthew blue king crab, with made-up abundance
season: 2025/26
harvest_strategy:
  source: 5 AAC 34.917, as the projection code of the 2019 assessment applies it.
  certainty: Second-hand, and checked against no TAC.
  inputs:
    mature_males: 1.5 million crab # 105 mm and up
    legal_males: 1 million crab # 120 mm and up
    # With a series or a model, write over_mean: 1978-2012.
    status: {of: mature_males, over: 2 million crab}
  closed_below: {status: 0.5}
  rate:
    by: status
    slope: [{at: 0, rate: 0}, {at: 1, rate: 0.1}]
  of: mature_males
  mean_weight: 1.7296 kg
  caps:
    legal_males: {share: 0.25, of: legal_males, mean_weight: 1.9309 kg}
