# Run it with --data DIR; the README says where the data are published.
format: 1
name: Pribilof Islands red king crab, two-sex model
species: Paralithodes camtschaticus
description: Both sexes, in Tier 3.
season: 2015/16
tier: 3
method: length-based
natural_mortality: 0.18

model:
  first_year: 1970
  bins: {first: 37.5, last: 207.5, width: 5}
  timing: {fishery: 3/12, projected_fishery: 4/12, mating: 8/12, growth: after-fishery}
  legal: {from_length: 138}

  sexes:    # growth is held at its start in phase 1, or the fit can diverge
    female:
      weight: {a: 0.01027, b: 2.38849}
      maturity: {l50: 101.957718, slope: 0.297}    # l50 = ln(1.416e13) / 0.297
      growth:
        a: {start: 25.3, min: 1, max: 60, phase: 2}
        b: {start: 0.86, min: 0.6, max: 1.3, phase: 2}
        scale: {start: 1, min: 0.1, max: 3, phase: 2}
    male:
      weight: {a: 0.000361, b: 3.16}
      maturity: {l50: 118.059946, slope: 0.288}    # l50 = ln(5.842e14) / 0.288
      molting: {l50: 140.19, slope: -0.101}
      growth:
        a: {start: 15, min: 1, max: 60, phase: 2}
        b: {start: 1.1, min: 0.6, max: 1.3, phase: 2}
        scale: {start: 0.75, min: 0.1, max: 3, phase: 2}

  recruitment:
    numbers: {start: 200000, smoothness: 1}
    mean: {start: 8, min: 0.5, max: 10, phase: 2}
    scale: {start: 1.5, min: 0.01, max: 9, phase: 2}

  fleets:    # pulses, in this order
    directed:
      f: {start: 0.2, smoothness: 1}
      sexes: male
      selectivity: {l50: 137.1397, slope: 0.53}
      retention: 1
    discards:
      follows: directed
      f_factor: 0.2    # handling mortality, which here scales the rate
      sexes: male
      selectivity:
        lines:
          - {up_to: 138, intercept: -0.332, slope: 0.004}
          - {intercept: 2.2805, slope: -0.015}    # 0.218 - 0.015 (L - 137.5)
    trawl:
      f: {start: 0.004, smoothness: 1}
      selectivity: {l50: 164.84, slope: 0.053}

  surveys:
    survey:
      selectivity:
        l50: {start: 100, min: 40, max: 130}
        l95: {start: 148, min: 131, max: 250}

  data:
    survey_female:
      of: survey
      sex: female
      series: {file: survey_abundance.csv, column: abundance, unit: crab, where: {sex: female}}
    survey_male:
      of: survey
      sex: male
      series: {file: survey_abundance.csv, column: abundance, unit: crab, where: {sex: male}}
    lengths_female:
      of: survey
      sex: female
      lengths: {file: survey_lengths.csv, where: {sex: female}}
    lengths_male:
      of: survey
      sex: male
      lengths: {file: survey_lengths.csv, where: {sex: male}}
    retained:
      of: directed
      catch: retained
      series: {file: catch.csv, column: retained_crab, unit: crab, cv: 0.005}
    trawl:
      of: trawl
      catch: dead
      series: {file: catch.csv, column: trawl_mortality_t, unit: t, cv: 0.05}

ofl:
  alpha: 0.05
  recruitment_years: 1983-2014
  bmsy_years: 1991-2014    # for Tier 4

abc: {buffer: 0.25, p_star: 0.49}

scenarios:
  tier4:
    description: The same fit, in Tier 4.
    tier: 4
  males-only:
    description: Males alone.
    model:
      sexes: {female: null}
      data: {survey_female: null, lengths_female: null}
  varying-q:
    description: A survey catchability for each year, with an assumed lognormal prior about 1.
    model:
      surveys: {survey: {q: {start: 1, years: 1975-2015, prior: {median: 1, cv: 0.3}, phase: 2}}}
  wide-bins:
    description: 10 mm bins.
    model:
      bins: {first: 40, last: 210, width: 10}
