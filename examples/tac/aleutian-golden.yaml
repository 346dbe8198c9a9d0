format: 1
name: Aleutian Islands golden king crab, east of 174 W
season: 2024/25
harvest_strategy:
  source: 5 AAC 34.612, as ADF&G's assessment of May 2025 quotes it.
  certainty: >-
    The rule is quoted in full, but gives no mean weight. It does not reproduce the TACs that were
    set, 3.76 million lb in the east and 1.12 in the west.
  inputs: # from the model of May 2024
    mature_males: 7253 thousand crab # 116 mm and up
    legal_males: 4139 thousand crab # 136 mm and up
    status: {of: mature_males, over: 6821 thousand crab} # the mean of 1985-2017
  closed_below: {status: 0.25}
  rate:
    by: status
    slope: [{at: 0, rate: 0}, {at: 1, rate: 0.15}]
  of: mature_males
  mean_weight: 4.43 lb
  caps:
    legal_males: {share: 0.25, of: legal_males}
scenarios:
  west:
    name: Aleutian Islands golden king crab, west of 174 W
    harvest_strategy:
      inputs:
        mature_males: 3668 thousand crab
        legal_males: 1645 thousand crab
        status: {over: 5020 thousand crab}
      rate:
        slope: [{at: 0, rate: 0}, {at: 1, rate: 0.20}]
      mean_weight: 4.24 lb
