# Simulated data: a small two-sex model that runs as it stands.
format: 1
name: Made-up red king crab (simulated)
season: 2024/25
tier: 3
method: length-based
natural_mortality: 0.18

model:
  first_year: 2002    # it starts with no crab, a few years before the data
  bins: {first: 65, last: 185, width: 10}
  timing: {fishery: 3/12, mating: 8/12, growth: after-fishery}
  legal: {from_length: 135}
  sexes:
    female:
      weight: {a: 0.01, b: 2.4}
      maturity: {l50: 100, slope: 0.3}
      growth: {a: {start: 26, min: 5, max: 50, phase: 2}, b: 0.85, scale: 1.5}
    male:
      weight: {a: 0.00036, b: 3.16}
      maturity: {l50: 118, slope: 0.3}
      molting: {l50: 140, slope: -0.1}
      growth: {a: {start: 16, min: 5, max: 30, phase: 2}, b: 1, scale: 1.5}
  recruitment:
    numbers: {start: 1000000, smoothness: 1}
    mean: {start: 10, min: 2, max: 30, phase: 2}
    scale: 3
  fleets:
    directed:
      f: {start: 0.25, smoothness: 1}
      sexes: male
      selectivity: {l50: 125, slope: 0.15}
      retention: {l50: 137, slope: 0.5}
      handling_mortality: 0.2
    trawl:
      f: {start: 0.005, smoothness: 1}
      selectivity: {l50: 150, slope: 0.05}
  surveys:
    survey:
      selectivity: {l50: {start: 85, min: 50, max: 110}, l95: {start: 125, min: 111, max: 200}}
  data:
    survey_female: {of: survey, sex: female, series: {file: survey_female.csv, column: value, unit: crab}}
    survey_male: {of: survey, sex: male, series: {file: survey_male.csv, column: value, unit: crab}}
    lengths_female: {of: survey, sex: female, lengths: {file: lengths_female.csv}}
    lengths_male: {of: survey, sex: male, lengths: {file: lengths_male.csv}}
    retained: {of: directed, catch: retained, series: {file: retained.csv, column: value, unit: t}}
    trawl: {of: trawl, catch: dead, series: {file: trawl.csv, column: value, unit: t}}

ofl:
  recruitment_years: 2005-2021
  bmsy_years: 2012-2023

abc: {buffer: 0.2, p_star: 0.49}

scenarios:
  tier4: {tier: 4}
  large-males:    # docs/reference-points.md goes through this one
    reference_points:
      currencies:
        large males: {sex: male, mature: true, from_length: 140}
        mated females: {mates_per_male: 1}
      shares: [0.35, 0.5]
      maximin: {compensation: [4, 8, 16], currencies: [mmb, large males]}
    abc:
      rule: {currency: large males, spawning_share: 0.5}
