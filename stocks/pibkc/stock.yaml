format: 1
name: Pribilof Islands blue king crab
species: Paralithodes platypus
description: The 2009 draft's recommendation.
season: 2009/10
tier: 4
method: survey-biomass
natural_mortality: 0.18

survey:
  mmb: {file: survey.csv, column: mmb_million_lb, unit: million lb}
  legal: {file: survey.csv, column: legal_male_million_lb, unit: million lb}
  total: {file: survey.csv, column: total_million_lb, unit: million lb}
  smoothing: none

catch:
  retained: {file: retained.csv, column: retained_million_lb, unit: million lb}
  bycatch:
    crab_pots: {file: bycatch.csv, column: crab_pot_million_lb, unit: million lb, handling_mortality: 0.5}
    # 98% of the groundfish bycatch was in pots, and the report does not print the split.
    groundfish: {file: bycatch.csv, column: groundfish_million_lb, unit: million lb, handling_mortality: 0.5}

ofl:
  bmsy_years: [1980-1984, 1990-1997]
  status_at: before-catch
  timing: {survey_to_fishery: 8/12, fishery_to_mating: 0}
  level_c:
    rule: mean
    mean_years: 1999/00-2005/06
    maximum_years: 1998/99-2007/08
  surplus_production:
    years: 1999/00-2007/08
    catch: {file: surplus_production_inputs.csv, column: non_retained_million_lb, unit: million lb}

accepted_warnings:    # what the report knowingly did
  - {name: missing-row, place: survey.csv, years: 2009, reason: The draft was written before that survey.}
  - {name: missing-row, place: retained.csv, years: 2008/09, reason: &early The draft was written before that season ended.}
  - {name: missing-row, place: bycatch.csv, years: 2008/09, reason: *early}
  - {name: catch-counted-as-zero, place: catch.bycatch.crab_pots, years: &unknown [1980-1995, 2008], reason: &scan The report gives no bycatch that can be read for those seasons.}
  - {name: catch-counted-as-zero, place: catch.bycatch.groundfish, years: *unknown, reason: *scan}
  - {name: catch-counted-as-zero, place: catch.retained, years: 2008/09, reason: The fishery has been closed since 1999.}
  - {name: ofl-below-bycatch, years: 2009/10, reason: The report recommends the mean of 1999/00-2005/06 all the same.}
  - {name: surprising-value, place: bycatch.csv, years: 2001/02, value: 0.013, reason: The report prints it in two tables.}
  - {name: no-cv, years: 2009, reason: The report prints no CV.}

rebuilding: >-
  The stock was declared overfished in 2002, and is under the rebuilding plan of Amendment 17.
  The directed fishery has been closed since 1999.

history:    # what was set in past seasons, as the report records it
  unit: million lb
  seasons:
    2006/07: {mmb: 0.33, tac: 0}
    2007/08: {mmb: 0.66, tac: 0}
    2008/09: {mmb: 0.25, tac: 0, ofl: 0.004}

report:
  series:    # the report's other tables and figures
    Survey abundance and biomass:
      columns:
        Mature males: {file: survey.csv, column: mature_males_million, unit: million crab}
        Mature females: {file: survey.csv, column: mature_females_million, unit: million crab}
        Mature male biomass: {file: survey.csv, column: mmb_million_lb, unit: million lb}
        Mature female biomass: {file: survey.csv, column: mature_female_million_lb, unit: million lb}
        Legal male biomass: {file: survey.csv, column: legal_male_million_lb, unit: million lb}
        All males: {file: survey.csv, column: total_male_million_lb, unit: million lb}
        All females: {file: survey.csv, column: total_female_million_lb, unit: million lb}
      public: true
    Bycatch before handling mortality:
      columns:
        Crab pots: {file: bycatch.csv, column: crab_pot_million_lb, unit: million lb}
        Groundfish: {file: bycatch.csv, column: groundfish_million_lb, unit: million lb}

scenarios:
  all-years:
    description: B_MSY over the whole survey.
    ofl: {bmsy_years: 1980-2008}
  random-effects:
    description: The random-effects smoother, with an assumed CV.
    notes: The report prints no CVs, so this scenario assumes 0.5 for every survey.
    survey:
      mmb: {cv: 0.5}
      smoothing: random-effects

published:    # what the report prints, for 'crabsafe verify'
  - quantity: status.bmsy
    label: B_MSY
    printed: 9.28 million lb
    expected: 9.294 million lb
    difference: Bycatch before 1996/97 is unreadable in the report, and counts as zero.
  - {quantity: exploitation.2006.mmb_at_mating, label: MMB at mating 2006/07, printed: 0.33 million lb}
  - {quantity: exploitation.2007.mmb_at_mating, label: MMB at mating 2007/08, printed: 0.66 million lb}
  - quantity: status.mmb
    label: MMB at mating 2008/09
    printed: 0.25 million lb
    expected: 0.257 million lb
    difference: The report's figure is a projection, and this one is before any catch.
  - {quantity: status.ratio, label: MMB / B_MSY, printed: 0.03}
  - {quantity: status.ratio, label: MMB / B_MSY, scenario: all-years, printed: 0.05}
  - {quantity: status.f_ofl, label: Directed F_OFL, printed: 0.00}
  - {quantity: ofl, label: OFL, printed: 0.004 million lb}
  - quantity: level_c_rules.maximum
    label: Maximum mortality
    printed: 0.016 million lb
    expected: 0.01525 million lb
    difference: Half of the printed bycatch of 1999/00 is 0.01525; the report does not print the split by gear.
  - {quantity: level_c_rules.ratio, label: Ratio to total biomass, printed: 0.02 million lb}
  - {quantity: level_c_rules.ceiling, label: Ceiling at mating, printed: 0.34 million lb}
  - {quantity: level_c_rules.ceiling, label: Ceiling at the fishery, set: {ofl.timing.survey_to_fishery: 3/12}, printed: 0.36 million lb}
  - quantity: steps.surplus_production
    label: Mean surplus production
    printed: -0.43 million lb
    expected: -0.362 million lb
    difference: The report divides eight yearly changes by seven, and subtracts the catch where the mass balance adds it.
  - {quantity: catches.2006.total_catch, label: Total catch 2006/07, printed: 0.014 million lb}
  - {quantity: catches.2007.total_catch, label: Total catch 2007/08, printed: 0.014 million lb}
  - {quantity: catches.2006.retained, label: Retained 2006/07, printed: 0 lb}
  - {quantity: catches.2007.retained, label: Retained 2007/08, printed: 0 lb}
  - {quantity: natural_mortality, label: M, printed: 0.18}
  - {quantity: performance.2006.tac, label: TAC 2006/07, printed: 0 lb}
  - {quantity: performance.2007.tac, label: TAC 2007/08, printed: 0 lb}
  - {quantity: performance.2008.tac, label: TAC 2008/09, printed: 0 lb}
  - {quantity: performance.2008.ofl, label: OFL 2008/09, printed: 0.004 million lb}
  - {quantity: tier, label: Tier, printed: 4}
  - {quantity: gamma, label: Gamma, printed: 1}
