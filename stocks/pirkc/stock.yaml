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
  - {name: bycatch-not-in-ofl, place: ofl.projected_bycatch, reason: The report's OFL has no term for it either.}
  - {name: zero-survey, place: survey, years: 1975, reason: &none That survey caught no males.}
  - {name: unused-rows, place: model.data.survey_male, years: 1975, reason: *none}
  - {name: zero-survey, place: survey.zeros, years: 2015, reason: This scenario drops the zero.}

rebuilding: The stock is not under a rebuilding plan.

history:    # what was set in past seasons, as the report records it
  unit: t
  seasons:
    2010/11: {msst: 2255, mmb: 2754, tac: 0, ofl: 349}
    2011/12: {msst: 2571, mmb: 2775, tac: 0, ofl: 393, abc: 307}
    2012/13: {msst: 2609, mmb: 4025, tac: 0, ofl: 569, abc: 455}
    2013/14: {msst: 2582, mmb: 4679, tac: 0, ofl: 903, abc: 718}
    2014/15: {msst: 2871, mmb: 8894, tac: 0, ofl: 1359, abc: 1019}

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
    printed: 2871 t
    expected: 2859 t
    difference: The printed MSST is last season's record, not half of this run's B_MSY.
  - quantity: performance.2013.msst
    label: MSST 2013/14
    printed: [2582 t, 5.66 million lb]
    expected: 2582 t
    difference: The history keeps the tonnes.
  - quantity: catches.2010.total_catch
    label: Total catch 2010/11
    printed: 4.2 t
    expected: 6.7 t
    difference: &areas The summary adds up the federal-area row. The assessment uses the state-area row.
  - {quantity: catches.2011.total_catch, label: Total catch 2011/12, printed: 5.4 t, expected: 4.8 t, difference: *areas}
  - {quantity: catches.2012.total_catch, label: Total catch 2012/13, printed: [13.1 t, 0.029 million lb]}
  - quantity: catches.2013.total_catch
    label: Total catch 2013/14
    printed: 2.25 t
    expected: 2.24 t
    difference: The parts are printed to 0.01 t, and sum to 2.24.
  - {quantity: catches.2014.total_catch, label: Total catch 2014/15, printed: [1.06 t, 0.002 million lb]}
