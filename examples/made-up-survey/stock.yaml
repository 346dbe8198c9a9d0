# A made-up stock with simulated hauls. Try 'crabsafe survey' and 'crabsafe ofl' on this folder.
format: 1
name: Made-up king crab (simulated survey)
season: 2024/25
tier: 4
method: survey-biomass
natural_mortality: 0.18

survey:
  area_swept:
    hauls: {file: hauls.csv}
    specimens: {files: specimens.csv}
    strata: {file: strata.csv}
    sex: male
    maturity: {l50: 110, slope: 0.2}
    weight: {a: 0.0003, b: 3.14}
    groups:
      shelf: [shallow, middle]
      whole: [shallow, middle, deep]
    use: whole
  smoothing: random-effects    # there was no survey in 2020

ofl:
  bmsy_years: 2016-2023
  timing: {survey_to_fishery: 3/12, fishery_to_mating: 5/12}

abc: {buffer: 0.25, p_star: 0.49}
