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
