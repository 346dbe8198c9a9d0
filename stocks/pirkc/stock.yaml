format: 1
name: Pribilof Islands red king crab
species: Paralithodes camtschaticus
description: The report's own running average of mature male biomass.
season: 2015/16
tier: 4
method: survey-biomass
natural_mortality: 0.18

survey:
  mmb: {file: published_running_average.csv, column: male_t, unit: t}
  smoothing: none    # the series is smoothed already
  current_cv: 0.74

catch:
  retained: {file: retained.csv, column: retained_t, unit: t}
  bycatch:    # the file holds dead crab, and has two rows for each of 2009/10-2011/12
    pot_legal_male: &pots
      file: bycatch_mortality.csv
      column: pot_legal_male_t
      unit: t
      handling_mortality: 1
      prefer: {accounting: federal_areas}    # the other rows leave the pot columns blank
    pot_sublegal_male: {<<: *pots, column: pot_sublegal_male_t}
    pot_female: {<<: *pots, column: pot_female_t, mature_male_share: 0}
    groundfish_fixed: &groundfish
      file: bycatch_mortality.csv
      column: groundfish_fixed_t
      unit: t
      handling_mortality: 1
      prefer: {accounting: state_areas}
    groundfish_trawl: {<<: *groundfish, column: groundfish_trawl_t}

ofl:
  bmsy_years: 1991-2015
  bmsy_at: survey
  status_at: before-catch
  timing: {survey_to_fishery: 8/12, fishery_to_mating: 0}

abc: {buffer: 0.25, p_star: 0.49, extra_sigma: 0.3}

accepted_warnings:    # what the report knowingly did
  - {name: bycatch-not-in-ofl, place: ofl.projected_bycatch, reason: The report does the same.}
  - {name: zero-survey, place: survey, years: 1975, reason: &none That survey caught no males.}
  - {name: unused-rows, place: model.data.survey_male, years: 1975, reason: *none}
  - {name: zero-survey, place: survey.zeros, years: 2015, reason: This scenario drops the zero.}
  - {name: surprising-value, place: survey.csv, years: 1996, value: 683611, reason: &printed It is as the report prints it.}
  - {name: surprising-value, place: bycatch_mortality.csv, years: 2014/15, value: 0.24, reason: *printed}

rebuilding: The stock is not under a rebuilding plan.

history:    # what was set in past seasons, as the report records it
  unit: t
  seasons:
    2010/11: {msst: 2255, mmb: 2754, tac: 0, ofl: 349}
    2011/12: {msst: 2571, mmb: 2775, tac: 0, ofl: 393, abc: 307}
    2012/13: {msst: 2609, mmb: 4025, tac: 0, ofl: 569, abc: 455}
    2013/14: {msst: 2582, mmb: 4679, tac: 0, ofl: 903, abc: 718}
    2014/15: {msst: 2871, mmb: 8894, tac: 0, ofl: 1359, abc: 1019}

report:
  series:    # the report's other tables and figures
    Effort in the directed fishery:
      columns:
        Vessels: {file: effort.csv, column: vessels, unit: index}
        Landings: {file: effort.csv, column: landings, unit: index}
        Registered pots: {file: effort.csv, column: registered_pots, unit: index}
        Pots pulled: {file: effort.csv, column: pots_pulled, unit: index}
      plot: false
    Groundfish bycatch by gear:
      columns:
        Hook and line (%): {file: bycatch_by_gear.csv, column: hook_and_line_percent, unit: index}
        Non-pelagic trawl (%): {file: bycatch_by_gear.csv, column: non_pelagic_trawl_percent, unit: index}
        Pot (%): {file: bycatch_by_gear.csv, column: pot_percent, unit: index}
        Pelagic trawl (%): {file: bycatch_by_gear.csv, column: pelagic_trawl_percent, unit: index}
        Total: {file: bycatch_by_gear.csv, column: total_crab, unit: crab}
      plot: false
      note: Shares are by weight. A dash is under 1%, or blank in the report.
    Survey abundance and biomass:
      columns:
        Males: {file: survey.csv, column: male_crab, unit: crab}
        Male biomass: {file: survey.csv, column: male_t, unit: t}
        Female biomass: {file: survey.csv, column: female_t, unit: t}
      public: true
    CVs of the survey:
      columns:
        Male abundance: {file: survey.csv, column: male_crab_cv, unit: index}
        Male biomass: {file: survey.csv, column: male_t_cv, unit: index}
        Female biomass: {file: survey.csv, column: female_t_cv, unit: index}
      public: true
      plot: false
    The report's running average of the survey:
      columns:
        Males: {file: published_running_average.csv, column: males_1000, unit: thousand crab}
        Females: {file: published_running_average.csv, column: females_1000, unit: thousand crab}
        Male biomass: {file: published_running_average.csv, column: male_t, unit: t}
        Female biomass: {file: published_running_average.csv, column: female_t, unit: t}
      public: true

scenarios:
  from-survey:
    description: A running average of total male biomass, since the mature series is not printed.
    survey:
      mmb: {file: survey.csv, cv_column: male_t_cv}
      smoothing: running-average
      current_cv: null
  random-effects:
    description: The random-effects smoother on total male biomass.
    survey:
      mmb: {file: survey.csv, cv_column: male_t_cv}
      smoothing: random-effects
      current_cv: null
  length-based:
    description: A model of male survey numbers, catch and trawl bycatch, in Tier 4.
    method: length-based
    survey: null
    ofl: {bmsy_years: 1991-2014, recruitment_years: 1983-2014, alpha: 0.05, bmsy_at: null, status_at: null, timing: null}
    model:    # growth, selectivity and the sizes of recruits are fixed at the report's Table A2
      first_year: 1970
      bins: {first: 37.5, last: 207.5, width: 5}
      timing: {fishery: 3/12, projected_fishery: 4/12, mating: 8/12, growth: after-fishery}
      legal: {from_length: 138}
      sexes:
        male:
          weight: {a: 0.000361, b: 3.16}
          maturity: {l50: 118.059946, slope: 0.288}
          molting: {l50: 140.19, slope: -0.101}
          growth: {a: 7.76, b: 1.15, scale: 1.12}
      recruitment:
        numbers: {start: 200000, smoothness: 1}
        mean: 5.56
        scale: 1.53
      fleets:
        directed:
          f: {start: 0.2, smoothness: 1}
          selectivity: {l50: 137.1397, slope: 0.53}
          retention: 1
        discards:
          follows: directed
          f_factor: 0.2
          selectivity:
            lines: [{up_to: 138, intercept: -0.332, slope: 0.004}, {intercept: 2.2805, slope: -0.015}]
        trawl:
          f: {start: 0.004, smoothness: 1}
          selectivity: {l50: 164.84, slope: 0.053}
      surveys:
        survey: {selectivity: {l50: 100.3, l95: 147.88}}
      data:
        survey_male:
          of: survey
          series: {file: survey.csv, column: male_crab, unit: crab}
        retained:
          of: directed
          catch: retained
          series: {file: retained.csv, column: retained_crab, unit: crab, cv: 0.005}
        trawl:
          of: trawl
          catch: dead
          series:
            file: bycatch_mortality.csv
            column: groundfish_trawl_t
            unit: t
            cv: 0.05
            prefer: {accounting: state_areas}

published:    # what the report prints, for 'crabsafe verify'
  - {quantity: status.bmsy, label: B_MSY, printed: [5718 t, 12.61 million lb]}
  - quantity: status.bmsy
    label: B_MSY over 1991/92-2013/14
    set: {ofl.bmsy_years: 1991/92-2013/14}
    printed: 5718 t
    expected: 5145 t
    difference: The report names these years, but its figure is the mean over 1991-2015.
  - {quantity: ofl, label: OFL, printed: [1997 t, 4.40 million lb]}
  - quantity: abc
    label: ABC
    printed: [1471 t, 1477 t, 3.26 million lb]
    expected: 1470 t
    difference: The report's table and text disagree, and its quantile is from draws. This one is exact.
  - quantity: status.mmb
    label: Current MMB
    printed: [13065 t, 28.80 million lb]
    expected: 12121 t
    difference: The report's figure is three months after the survey, not at mating.
  - {quantity: steps.mmb_at_fishery, label: MMB after three months, set: {ofl.timing.survey_to_fishery: 3/12}, printed: 13065 t}
  - quantity: status.msst
    label: MSST, against 2014/15's
    printed: [2871 t, 6.33 million lb]
    expected: 2859 t
    difference: The printed MSST is last season's record, not half of this run's B_MSY.
  - quantity: performance.2013.msst
    label: MSST 2013/14
    printed: [2582 t, 5.66 million lb]
    expected: 2582 t
    difference: The history keeps the tonnes.
  - quantity: catches.2010.total_catch
    label: Total catch 2010/11
    printed: [4.2 t, 0.009 million lb]
    expected: 6.7 t
    difference: &areas The summary adds up the federal-area row. The assessment uses the state-area row.
  - {quantity: catches.2011.total_catch, label: Total catch 2011/12, printed: [5.4 t, 0.011 million lb], expected: 4.8 t, difference: *areas}
  - {quantity: catches.2012.total_catch, label: Total catch 2012/13, printed: [13.1 t, 0.029 million lb]}
  - quantity: catches.2013.total_catch
    label: Total catch 2013/14
    printed: [2.25 t, 0.005 million lb]
    expected: 2.24 t
    difference: The parts are printed to 0.01 t, and sum to 2.24.
  - {quantity: catches.2014.total_catch, label: Total catch 2014/15, printed: [1.06 t, 0.002 million lb]}
  - quantity: status.ratio
    label: MMB / B_MSY
    printed: [2.28, 2.59]
    expected: 2.12
    difference: The report's MMB is three months after the survey, and its two tables disagree.
  - {quantity: status.f_msy, label: F_MSY, printed: 0.18}
  - {quantity: performance.2010.msst, label: MSST 2010/11, printed: [2255 t, 4.97 million lb]}
  - {quantity: performance.2010.mmb, label: MMB 2010/11, printed: [2754 t, 6.07 million lb]}
  - {quantity: performance.2010.tac, label: TAC 2010/11, printed: 0 t}
  - {quantity: performance.2010.retained, label: Retained 2010/11, printed: 0 t}
  - {quantity: performance.2010.ofl, label: OFL 2010/11, printed: [349 t, 0.77 million lb]}
  - {quantity: performance.2011.msst, label: MSST 2011/12, printed: [2571 t, 5.67 million lb]}
  - {quantity: performance.2011.mmb, label: MMB 2011/12, printed: [2775 t, 6.12 million lb]}
  - {quantity: performance.2011.tac, label: TAC 2011/12, printed: 0 t}
  - {quantity: performance.2011.retained, label: Retained 2011/12, printed: 0 t}
  - {quantity: performance.2011.ofl, label: OFL 2011/12, printed: [393 t, 0.87 million lb]}
  - {quantity: performance.2011.abc, label: ABC 2011/12, printed: [307 t, 0.68 million lb]}
  - {quantity: performance.2012.msst, label: MSST 2012/13, printed: [2609 t, 5.75 million lb]}
  - {quantity: performance.2012.mmb, label: MMB 2012/13, printed: [4025 t, 8.87 million lb]}
  - {quantity: performance.2012.tac, label: TAC 2012/13, printed: 0 t}
  - {quantity: performance.2012.retained, label: Retained 2012/13, printed: 0 t}
  - {quantity: performance.2012.ofl, label: OFL 2012/13, printed: [569 t, 1.25 million lb]}
  - {quantity: performance.2012.abc, label: ABC 2012/13, printed: [455 t, 1.00 million lb]}
  - {quantity: performance.2013.mmb, label: MMB 2013/14, printed: [4679 t, 10.32 million lb]}
  - {quantity: performance.2013.tac, label: TAC 2013/14, printed: 0 t}
  - {quantity: performance.2013.retained, label: Retained 2013/14, printed: 0 t}
  - {quantity: performance.2013.ofl, label: OFL 2013/14, printed: [903 t, 1.99 million lb]}
  - {quantity: performance.2013.abc, label: ABC 2013/14, printed: [718 t, 1.58 million lb]}
  - {quantity: performance.2014.tac, label: TAC 2014/15, printed: 0 t}
  - {quantity: performance.2014.retained, label: Retained 2014/15, printed: 0 t}
  - {quantity: performance.2014.ofl, label: OFL 2014/15, printed: [1359 t, 3.00 million lb]}
  - {quantity: performance.2014.abc, label: ABC 2014/15, printed: [1019 t, 2.25 million lb]}
  - quantity: performance.2014.mmb
    label: MMB 2014/15
    printed: [8894 t, 19.60 million lb]
    expected: 9706 t
    difference: The printed figure is the record of the season before. This one is from the report's running average.
  - label: "Two-sex model, Tier 4: OFL"
    printed: [458 t, 1.05 million lb]
    not_reproduced: &lengths >-
      The report's models need length data that it does not print. examples/pirkc-two-sex fits
      them to the agency's files.
  - {label: "Two-sex model, Tier 4: B_MSY", printed: [3887 t, 8.92 million lb], not_reproduced: *lengths}
  - {label: "Two-sex model, Tier 4: MMB", printed: [3180 t, 7.30 million lb], not_reproduced: *lengths}
  - {label: "Two-sex model, Tier 4: MMB / B_MSY", printed: 0.82, not_reproduced: *lengths}
  - {label: "Two-sex model, Tier 4: F_MSY", printed: 0.18, not_reproduced: *lengths}
  - {label: "Two-sex model, Tier 4: ABC", printed: [339 t, 0.74 million lb], not_reproduced: *lengths}
  - {label: "Two-sex model, Tier 3: OFL", printed: [1015 t, 2.33 million lb], not_reproduced: *lengths}
  - {label: "Two-sex model, Tier 3: B_MSY", printed: [1363 t, 3.13 million lb], not_reproduced: *lengths}
  - {label: "Two-sex model, Tier 3: MMB", printed: [3180 t, 7.30 million lb], not_reproduced: *lengths}
  - {label: "Two-sex model, Tier 3: MMB / B_MSY", printed: 2.62, not_reproduced: *lengths}
  - {label: "Two-sex model, Tier 3: F_MSY", printed: [0.45, 0.52], not_reproduced: *lengths}
  - {label: "Two-sex model, Tier 3: ABC", printed: [752 t, 1.65 million lb], not_reproduced: *lengths}
  - {label: "Male model, Tier 4: OFL", printed: [741 t, 1.70 million lb], not_reproduced: *lengths}
  - {label: "Male model, Tier 4: B_MSY", printed: [4345 t, 9.97 million lb], not_reproduced: *lengths}
  - {label: "Male model, Tier 4: MMB", printed: [5161 t, 11.85 million lb], not_reproduced: *lengths}
  - {label: "Male model, Tier 4: MMB / B_MSY", printed: 1.19, not_reproduced: *lengths}
  - {label: "Male model, Tier 4: F_MSY", printed: 0.18, not_reproduced: *lengths}
  - {label: "Male model, Tier 4: ABC", printed: [532 t, 1.11 million lb], not_reproduced: *lengths}
  - {label: "Male model, Tier 3: OFL", printed: [1608 t, 3.69 million lb], not_reproduced: *lengths}
  - {label: "Male model, Tier 3: B_MSY", printed: [1560 t, 3.58 million lb], not_reproduced: *lengths}
  - {label: "Male model, Tier 3: MMB", printed: [5161 t, 11.85 million lb], not_reproduced: *lengths}
  - {label: "Male model, Tier 3: MMB / B_MSY", printed: 3.31, not_reproduced: *lengths}
  - {label: "Male model, Tier 3: F_MSY", printed: [0.44, 0.51], not_reproduced: *lengths}
  - {label: "Male model, Tier 3: ABC", printed: [1153 t, 2.40 million lb], not_reproduced: *lengths}
  - {quantity: tier, label: Tier, printed: 4}
  - {quantity: gamma, label: Gamma, printed: 1.0}
  - {quantity: p_star, label: P*, printed: 0.49}
