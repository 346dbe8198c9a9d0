# Run it with --data DIR; the README says where the data are published.
format: 1
name: Aleutian Islands golden king crab, west of 174 W, male model
species: Lithodes aequispinus
description: Molting and M fixed, and fitted to the standardized CPUE.
season: 2008/09
tier: 4
method: length-based
natural_mortality: 0.22

model:
  first_year: 1989
  bins: {first: 103, last: 183, width: 5}
  timing:    # the year starts on 1 July
    fishery_by_year: {file: report_table.csv, column: years_to_mid_fishery, unit: index}
    mating: 7.5/12
  legal: {from_length: 136}

  sexes:
    male:
      weight: {a: 0.0002988, b: 3.135}
      maturity: {from_length: 121}
      molting: {l50: 138.992248, slope: -0.129}    # from tagging: logit = 17.930 - 0.129 L
      growth:
        form: integrated-gamma
        a: 14.4
        scale: {start: 1, min: 0.1, max: 14, phase: 2}
      initial_numbers: {start: 300000, smoothness: 1}

  recruitment:
    numbers: {start: 2000000, deviation: 2}    # an SD of 0.5, as in today's assessment
    first_bin_share: {start: 0.5, min: 0.01, phase: 2}

  fleets:
    directed:
      f: {start: 0.5, max: 10}
      selectivity:    # it changed when the fishery was rationalized
        l50: {start: 125, min: 90, max: 180, blocks: [2005], phase: 2}
        slope: {start: 0.1, min: 0.01, max: 2, blocks: [2005], phase: 2}
      retention:
        l50: {start: 136, min: 120, max: 160, blocks: [1999, 2005], phase: 2}
        slope: {start: 0.5, min: 0.05, max: 3, blocks: [1999, 2005], phase: 2}
      handling_mortality: 0.2

  surveys:    # each series is scaled to a mean of 1, so each needs its own q
    tickets: {fleet: directed, q: {start: 1e-6}}
    observers: {fleet: directed, q: {start: 1e-6, blocks: [1999, 2005]}}

  data:
    retained:
      of: directed
      catch: retained
      series: {file: west_catch.csv, column: retained_t, unit: t, cv: 0.03}
    total:
      of: directed
      catch: total
      series: {file: west_catch.csv, column: total_t, unit: t, cv: 0.2}
    lengths_retained:
      of: directed
      catch: retained
      lengths: {file: west_lengths.csv, where: {catch: retained}}
      likelihood: robust-normal
      largest_sample_size: 400
    lengths_total:
      of: directed
      catch: total
      lengths: {file: west_lengths.csv, where: {catch: total}}
      likelihood: robust-normal
      largest_sample_size: 400
    cpue_tickets:
      of: tickets
      series: {file: west_cpue.csv, column: cpue_index, unit: index, where: {series: fish_tickets}}
      added_cv: {start: 0.1, min: 0.01, max: 0.5}
    cpue_observers:
      of: observers
      series:
        file: west_cpue.csv
        column: cpue_index
        unit: index
        where: {series: [observer_1995_2004, observer_2005_on]}
      added_cv: {start: 0.1, min: 0.01, max: 0.5}

ofl:
  bmsy_years: 1989-2007

scenarios:
  as-published:
    description: Molting and M estimated, as in the 2009 report. The west has no pot survey, so there is no index.
    natural_mortality: {start: 0.18, min: 0.05, max: 0.6, phase: 3}
    model:
      sexes:
        male:
          molting:
            l50: {start: 139, min: 50, max: 200, phase: 3}
            slope: {start: -0.1, min: -0.5, max: -0.005, phase: 3}
      fleets:
        directed:
          harvest_rate_penalty: 800
          selectivity: {l50: {blocks: null}, slope: {blocks: null}}
      surveys:
        tickets: null
        observers: null
      data:
        cpue_tickets: null
        cpue_observers: null
