format: 1
name: Aleutian Islands golden king crab, west of 174 W
species: Lithodes aequispinus
description: B_MSY over the whole of the 2009 model's series.
season: 2009/10
tier: 4
method: survey-biomass
natural_mortality: 0.13
notes: >-
  This is not the 2009 report's length-based limit catch (1,931 t, or 2,171 t with B_MSY from 1996),
  which the scenario length-based comes closest to in method. It is the Tier 4 OFL that follows from
  applying F_OFL to all of that model's MMB, which stands in for a survey.

survey:
  mmb: {file: published_west.csv, column: mmb_t, unit: t}
  smoothing: none

ofl:    # the series is already at mating
  bmsy_years: 1989-2007
  bmsy_at: survey
  status_at: before-catch
  timing: {survey_to_fishery: 0, fishery_to_mating: 0}

accepted_warnings:
  - {name: missing-row, place: published_west.csv, years: 2008-2009, reason: The report's model ends in 2007/08.}
  - {name: no-cv, years: 2009, reason: The report prints no CV.}

report:
  series:    # the report's other tables and figures
    Catch and CPUE:
      columns:
        Retained: {file: fishery.csv, column: retained_crab, unit: crab}
        Dead discards: {file: fishery.csv, column: dead_discard_crab, unit: crab}
        Retained crab per pot lift: {file: fishery.csv, column: observer_retained_cpue, unit: index}
        Discarded crab per pot lift: {file: fishery.csv, column: observer_discard_cpue, unit: index}
    Timing and sample sizes:
      columns:
        Years to mid-fishery: {file: fishery.csv, column: years_to_mid_fishery, unit: index}
        Retained sample size: {file: fishery.csv, column: retained_sample_size, unit: index}
        Discard sample size: {file: fishery.csv, column: discard_sample_size, unit: index}
      plot: false
    The report's estimates:
      columns:
        Recruits: {file: published_west.csv, column: recruits_million, unit: million crab}
        Mature biomass: {file: published_west.csv, column: mmb_t, unit: t}
        Legal biomass: {file: published_west.csv, column: legal_biomass_t, unit: t}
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
    accepted_warnings: []
    season: 2008/09    # the first after the model's data, whose limit the report offers for 2009/10
    method: length-based
    natural_mortality: 0.145
    survey: null
    ofl: &limits {gamma: 0.896552, bmsy_at: null, status_at: null, timing: null}    # 0.13 / M
    report:
      series:
        This model's legal biomass and harvest rate:
          computed: {Legal biomass: population.legal_biomass, Harvest rate: population.harvest_rate}
    model:    # Table 7
      first_year: 1989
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
          molting: {l50: 69.467, slope: -0.051}
          growth: {form: integrated-gamma, a: 14.4, scale: 0.711}
      initial:
        state: scaled
        log_total: 9.373798    # 11,775.263 million crab with new shells, and 0.497 with old
        log_numbers:    # relative to the first bin; all that is estimated
          male: [0, &size {start: 0}, *size, *size, *size, *size, *size, *size, *size, *size, *size, *size, *size, *size, *size, *size, *size]
        smoothness: 1
      recruitment:    # Table 8
        numbers:
          start: [7.2983, 8.3268, 7.3656, 6.4211, 7.5030, 8.6003, 7.6609, 7.7670, 7.5780,
                  8.1632, 8.0468, 7.6379, 7.3052, 6.8467, 6.9055, 6.7301, 6.8298, 7.0584, 7.2521]
          years: 1990-2008
          fixed: true
        first_bin_share: 0.598
      surveys:
        pots: {selectivity: {l50: 188, slope: 0.01}}    # of the fishery and the survey alike
      fleets:    # the report's F acts on selectivity x retention, so each part is a fleet
        directed:
          f:
            start: [0.80, 0.34, 0.34, 0.18, 0.26, 0.39, 0.26, 0.31, 0.30,
                    0.22, 0.42, 0.46, 0.47, 0.49, 0.53, 0.58, 0.23, 0.20, 0.25]
            fixed: true
          within: pots
          selectivity: &retention
            l50: {start: [151.233, 156.764, 139], blocks: [1999, 2005], fixed: true}
            slope: {start: [0.181, 0.083, 0.367], blocks: [1999, 2005], fixed: true}
          retention: 1
          availability: 0.01
        discards:
          follows: directed
          within: pots
          selectivity: {<<: *retention, falling: true}
          handling_mortality: 0.2
          availability: 0.01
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
    ofl: &higher {<<: *limits, gamma: 1.241379}    # 0.18 / M
  length-based-m-18-from-1996:
    <<: *model
    description: That model, with F_MSY = 0.18 and B_MSY over 1996-2007.
    ofl: {<<: *higher, bmsy_years: 1996-2007}

published:    # what the report prints, for 'crabsafe verify'
  - quantity: status.bmsy
    label: B_MSY
    printed: 16494 t
    expected: 16493 t
    difference: &rounded This is the mean of the printed series, which is rounded.
  - {quantity: status.bmsy, label: B_MSY, scenario: from-1996, printed: 14629 t, expected: 14628 t, difference: *rounded}
  - {quantity: status.f_ofl, label: F_OFL, printed: 0.12}
  - {quantity: status.f_ofl, label: F_OFL, scenario: from-1996, printed: 0.13}
  - {quantity: status.mmb, label: MMB in February 2008, printed: 15899 t}
  - quantity: ofl
    label: Total limit catch
    printed: 1930.8 t
    not_reproduced: This OFL applies F_OFL to the printed MMB, which is not the report's method.
  - quantity: status.bmsy
    label: B_MSY
    scenario: length-based
    printed: 16494 t
    not_reproduced: >-
      This reading has the report's trend and status, but its biomass is about half of the printed,
      and we don't know why. The report's equations are not legible, and nothing is tuned.
  - quantity: retained_ofl
    label: Retained limit catch
    scenario: length-based
    printed: 1747.2 t
    not_reproduced: &contradicts >-
      The printed limit catches contradict the report's own catches and Fs. In 2007/08 an F of 0.25
      landed 600,604 crab, so an F of 0.12 can land about 600 t, and not 1,747 t.
  - {quantity: steps.discards, label: Discard limit catch, scenario: length-based, printed: 183.6 t, not_reproduced: *contradicts}
  - {quantity: ofl, label: Total limit catch, scenario: length-based, printed: [1930.8 t, 4.26 million lb], not_reproduced: *contradicts}
  - {quantity: retained_ofl, label: Retained limit catch, scenario: length-based-from-1996, printed: 1964.3 t, not_reproduced: *contradicts}
  - {quantity: steps.discards, label: Discard limit catch, scenario: length-based-from-1996, printed: 206.4 t, not_reproduced: *contradicts}
  - {quantity: ofl, label: Total limit catch, scenario: length-based-from-1996, printed: [2170.7 t, 4.79 million lb], not_reproduced: *contradicts}
  - {quantity: retained_ofl, label: Retained limit catch, scenario: length-based-m-18, printed: 2277.3 t, not_reproduced: *contradicts}
  - {quantity: steps.discards, label: Discard limit catch, scenario: length-based-m-18, printed: 239.3 t, not_reproduced: *contradicts}
  - {quantity: ofl, label: Total limit catch, scenario: length-based-m-18, printed: 2516.6 t, not_reproduced: *contradicts}
  - {quantity: retained_ofl, label: Retained limit catch, scenario: length-based-m-18-from-1996, printed: 2604.8 t, not_reproduced: *contradicts}
  - {quantity: steps.discards, label: Discard limit catch, scenario: length-based-m-18-from-1996, printed: 273.7 t, not_reproduced: *contradicts}
  - {quantity: ofl, label: Total limit catch, scenario: length-based-m-18-from-1996, printed: 2878.5 t, not_reproduced: *contradicts}
  - label: Groundfish bycatch 2007/08, both areas
    printed: [122.2 t, 0.269 million lb]
    not_reproduced: &untabled The report gives no table behind it.
  - {label: "Groundfish bycatch 2008/09, both areas", printed: [12.0 t, 0.026 million lb], not_reproduced: *untabled}
  - {label: Peak harvest in 1986/87, printed: 8.8 million lb, not_reproduced: *untabled}
  - {label: TAC from 1996/97, printed: 2.7 million lb, not_reproduced: *untabled}
  - {label: TAC 2008/09, printed: 2.835 million lb, not_reproduced: *untabled}
  - {quantity: natural_mortality, label: M, printed: 0.13}
