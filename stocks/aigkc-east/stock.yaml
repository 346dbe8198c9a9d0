format: 1
name: Aleutian Islands golden king crab, east of 174 W
species: Lithodes aequispinus
description: B_MSY over the whole of the 2009 model's series.
season: 2009/10
tier: 4
method: survey-biomass
natural_mortality: 0.13
notes: >-
  This is not the 2009 report's length-based limit catch (2,377 t, or 2,277 t with B_MSY from 1996),
  which the scenario length-based comes closest to in method. It is the Tier 4 OFL that follows from
  applying F_OFL to all of that model's MMB, which stands in for a survey.

survey:
  mmb: {file: published_east.csv, column: mmb_t, unit: t}
  smoothing: none

ofl:    # the series is already at mating
  bmsy_years: 1990-2007
  bmsy_at: survey
  status_at: before-catch
  timing: {survey_to_fishery: 0, fishery_to_mating: 0}

accepted_warnings:
  - {name: missing-row, place: published_east.csv, years: 2008-2009, reason: The report's model ends in 2007/08.}
  - {name: no-cv, years: 2009, reason: The report prints no CV.}

report:
  series:    # the report's other tables and figures
    Catch and CPUE:
      columns:
        Retained: {file: fishery.csv, column: retained_crab, unit: crab}
        Dead discards: {file: fishery.csv, column: dead_discard_crab, unit: crab}
        Retained crab per pot lift: {file: fishery.csv, column: observer_retained_cpue, unit: index}
        Discarded crab per pot lift: {file: fishery.csv, column: observer_discard_cpue, unit: index}
        Pot survey crab per lift: {file: fishery.csv, column: pot_survey_cpue, unit: index}
      note: The report did not fit the discards of 2001/02, which are implausibly low.
    Timing and sample sizes:
      columns:
        Years to mid-fishery: {file: fishery.csv, column: years_to_mid_fishery, unit: index}
        Retained sample size: {file: fishery.csv, column: retained_sample_size, unit: index}
        Discard sample size: {file: fishery.csv, column: discard_sample_size, unit: index}
      plot: false
    The report's estimates:
      columns:
        Recruits: {file: published_east.csv, column: recruits_million, unit: million crab}
        Mature biomass: {file: published_east.csv, column: mmb_t, unit: t}
        Legal biomass: {file: published_east.csv, column: legal_biomass_t, unit: t}
      public: true

scenarios:
  from-1996:
    description: B_MSY over 1996-2007.
    ofl: {bmsy_years: 1996-2007}
  length-based: &model
    description: The report's own model, at its printed parameters and with F_MSY = 0.13.
    notes: >-
      This is the closest reading of the report's model. It gives the report's trend and status, at
      about half of its printed biomass, and we don't know why. The report's limit catches contradict
      its own catches and Fs. Only the first year's sizes are estimated, so the intervals here are
      far too narrow. 'crabsafe verify' sets the printed figures beside these.
    accepted_warnings:
      - {name: poor-fit, place: model.data.retained, reason: 'Every other parameter is fixed as printed.'}
    season: 2008/09    # the first after the model's data, whose limit the report offers for 2009/10
    method: length-based
    natural_mortality: 0.122
    survey: null
    ofl: &limits {gamma: 1.065574, bmsy_at: null, status_at: null, timing: null}    # 0.13 / M
    report:
      series:
        This model's legal biomass and harvest rate:
          computed: {Legal biomass: population.legal_biomass, Harvest rate: population.harvest_rate}
    model:    # Table 3
      first_year: 1990
      bins: {first: 103, last: 183, width: 5}
      numbers_unit: million crab
      timing:
        fishery_by_year: {file: fishery.csv, column: years_to_mid_fishery, unit: index}
        mating: 7.5/12
      legal: {from_length: 136}
      vulnerable_to: directed    # biomass is weighted by retention, this fleet's own curve
      sexes:
        male:
          weight: {a: 0.0002988, b: 3.135}
          maturity: {from_length: 121}
          molting: {l50: 91.734, slope: -0.06}
          growth: {form: integrated-gamma, a: 14.4, scale: 0.245}
      initial:
        state: scaled
        log_total: 8.527206    # 5,049.816 million crab with new shells, and 0.497 with old
        log_numbers:    # relative to the first bin; all that is estimated
          male: [0, &size {start: 0}, *size, *size, *size, *size, *size, *size, *size, *size, *size, *size, *size, *size, *size, *size, *size]
        smoothness: 1
      recruitment:    # Table 4
        numbers:
          start: [8.5025, 5.8185, 7.5260, 7.5019, 6.5148, 6.5431, 7.6120, 6.6797, 5.7310,
                  6.7699, 6.9486, 7.3186, 7.7875, 6.9587, 6.4160, 6.3714, 6.3616, 6.4447]
          years: 1991-2008
          fixed: true
        first_bin_share: 0.99
      surveys:
        pots: {selectivity: {l50: 188, slope: 0.01}}    # of the fishery and the survey alike
      fleets:    # the report's F acts on selectivity x retention, so each part is a fleet
        directed:
          f:
            start: [0.69, 0.47, 0.50, 0.31, 0.68, 0.31, 0.19, 0.20, 0.18,
                    0.20, 0.20, 0.21, 0.19, 0.20, 0.21, 0.25, 0.28, 0.29]
            fixed: true
          within: pots
          selectivity: &retention
            l50: {start: [153.308, 173.767, 188], blocks: [1999, 2005], fixed: true}
            slope: {start: [0.178, 0.042, 0.03], blocks: [1999, 2005], fixed: true}
          retention: 1
          availability: 0.03
        discards:
          follows: directed
          within: pots
          selectivity: {<<: *retention, falling: true}
          handling_mortality: 0.2
          availability: 0.03
      data:
        retained:    # the report prints no CV, so this one is assumed
          of: directed
          catch: retained
          series: {file: fishery.csv, column: retained_crab, unit: crab, cv: 0.05}
  length-based-from-1996:
    <<: *model
    description: That model, with B_MSY over 1996-2007.
    ofl: {<<: *limits, bmsy_years: 1996-2007}
  length-based-m-18:
    <<: *model
    description: That model, with F_MSY = 0.18.
    ofl: &higher {<<: *limits, gamma: 1.47541}    # 0.18 / M
  length-based-m-18-from-1996:
    <<: *model
    description: That model, with F_MSY = 0.18 and B_MSY over 1996-2007.
    ofl: {<<: *higher, bmsy_years: 1996-2007}

published:    # what the report prints, for 'crabsafe verify'
  - {quantity: status.bmsy, label: B_MSY, printed: 28649 t}
  - {quantity: status.bmsy, label: B_MSY, scenario: from-1996, printed: 29716 t}
  - quantity: status.f_ofl
    label: F_OFL
    printed: 0.08
    expected: 0.086
    difference: This uses M = 0.13, and the report's estimate for the east is 0.122.
  - {quantity: status.f_ofl, label: F_OFL, scenario: from-1996, printed: 0.08}
  - {quantity: status.mmb, label: MMB in February 2008, printed: 19997 t}
  - quantity: ofl
    label: Total limit catch
    printed: 2377.4 t
    not_reproduced: This OFL applies F_OFL to the printed MMB, which is not the report's method.
  - quantity: status.bmsy
    label: B_MSY
    scenario: length-based
    printed: 28649 t
    not_reproduced: >-
      This reading has the report's trend and status, but its biomass is about half of the printed,
      and we don't know why. The report's equations are not legible, and nothing is tuned.
  - quantity: retained_ofl
    label: Retained limit catch
    scenario: length-based
    printed: 2139.7 t
    not_reproduced: &contradicts >-
      The printed limit catches contradict the report's own catches and Fs. In 2007/08 an F of 0.29
      landed 633,253 crab, so an F of 0.08 can land about 400 t, and not 2,140 t.
  - {quantity: steps.discards, label: Discard limit catch, scenario: length-based, printed: 237.7 t, not_reproduced: *contradicts}
  - {quantity: ofl, label: Total limit catch, scenario: length-based, printed: [2377.4 t, 5.24 million lb], not_reproduced: *contradicts}
  - {quantity: retained_ofl, label: Retained limit catch, scenario: length-based-from-1996, printed: 2049.0 t, not_reproduced: *contradicts}
  - {quantity: steps.discards, label: Discard limit catch, scenario: length-based-from-1996, printed: 227.7 t, not_reproduced: *contradicts}
  - {quantity: ofl, label: Total limit catch, scenario: length-based-from-1996, printed: [2276.7 t, 5.02 million lb], not_reproduced: *contradicts}
  - {quantity: retained_ofl, label: Retained limit catch, scenario: length-based-m-18, printed: 2783.8 t, not_reproduced: *contradicts}
  - {quantity: steps.discards, label: Discard limit catch, scenario: length-based-m-18, printed: 309.3 t, not_reproduced: *contradicts}
  - {quantity: ofl, label: Total limit catch, scenario: length-based-m-18, printed: [3093.1 t, 6.82 million lb], not_reproduced: *contradicts}
  - {quantity: retained_ofl, label: Retained limit catch, scenario: length-based-m-18-from-1996, printed: 2665.1 t, not_reproduced: *contradicts}
  - {quantity: steps.discards, label: Discard limit catch, scenario: length-based-m-18-from-1996, printed: 296.1 t, not_reproduced: *contradicts}
  - {quantity: ofl, label: Total limit catch, scenario: length-based-m-18-from-1996, printed: [2961.2 t, 6.53 million lb], not_reproduced: *contradicts}
  - label: Groundfish bycatch 2007/08, both areas
    printed: [122.2 t, 0.269 million lb]
    not_reproduced: &untabled The report gives no table behind it.
  - {label: "Groundfish bycatch 2008/09, both areas", printed: [12.0 t, 0.026 million lb], not_reproduced: *untabled}
  - {label: Peak harvest in 1986/87, printed: 5.9 million lb, not_reproduced: *untabled}
  - {label: TAC from 1996/97, printed: 3 million lb, not_reproduced: *untabled}
  - {label: TAC 2008/09, printed: 3.15 million lb, not_reproduced: *untabled}
  - {quantity: natural_mortality, label: M, printed: 0.13}
