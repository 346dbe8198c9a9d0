# Simulated data: a small stock that runs from raw records to its chapter. Its vessels are invented.
format: 1
name: Made-up golden king crab, from records (simulated)
season: 2024/25
tier: 4
method: length-based
natural_mortality: 0.22

prepare:
  survey:
    hauls: {file: records/haul.csv}
    specimens: {file: records/specimen.csv.gz}
    sexes: {male: 1, female: 2}
    categories:
      male: {sex: male, from_length: 101}
    lengths:
      male: {categories: male, from: 100.5, to: 185.5, width: 5, large: last-bin, sample_size: 50}
  observer:
    pots: {file: records/potsum.csv.gz}
    crab: {file: records/crab_dump.csv.gz}
    dockside: {file: records/dockside.csv.gz}
    effort: {file: records/effort.csv}
    tickets: {file: records/tickets.csv}
    unknown: -9
    biotwine: {keep: Y, drop: N}
    sexes: {male: 1, female: 2}
    legal: {legal: 1, sublegal: 0, from_length: 136}
    weights:
      male: &weight {a: 0.0003, b: 3.135}
      mature_female: *weight
      immature_female: *weight
    handling_mortality: {OB: 0.2}
    lengths:
      retained: &bins {of: dockside, from: 100.5, to: 185.5, width: 5, large: last-bin, sample_size: {per_crab: 0.5}}
      total: {<<: *bins, of: crab, sex: male}
  cpue:
    pots: {file: records/potsum.csv.gz}
    trim: {soak_time: 0.025}
    biotwine: {keep: Y, drop: N}
    family: negative-binomial
    terms: [month, vessel, gear, soak_time, depth]
  write:
    - {file: survey.csv, from: survey.estimates, where: {district: all}, columns: {value: biomass, cv: biomass_cv}}
    - {file: lengths_survey.csv, from: survey.lengths.male}
    - {file: retained.csv, from: observer.retained, columns: {value: weight, cv: 0.03}}
    - {file: discards.csv, from: observer.discards, where: {sex: male}, columns: {value: discards, cv: 0.2}}
    - {file: lengths_retained.csv, from: observer.lengths.retained}
    - {file: lengths_total.csv, from: observer.lengths.total}
    - {file: cpue.csv, from: cpue.years, columns: {value: index, cv: 0.1}}

model:
  first_year: 2008
  bins: {first: 103, last: 183, width: 5}
  timing:
    fishery_by_year: {file: fishery_by_year.csv, column: value, unit: index}
    mating: 7.5/12
  legal: {from_length: 136}
  sexes:
    male:
      weight: *weight
      maturity: {from_length: 121}
      molting: {l50: 139, slope: -0.13}
      growth: {form: integrated-gamma, a: 14.4, scale: 2}
      initial_numbers:
        start: [900e3, 800e3, 400e3, 500e3, 500e3, 450e3, 450e3, 400e3, 350e3, 250e3, 150e3, 90e3, 50e3, 30e3, 20e3, 10e3, 10e3]
        smoothness: 1
  recruitment:
    numbers: {start: 1600000, deviation: 3}
    first_bin_share: {start: 0.6, min: 0.01, phase: 2}
  fleets:
    directed:
      f: {start: 0.5, max: 10}
      selectivity: &selectivity
        l50: {start: 125, min: 90, max: 180, phase: 2}
        slope: {start: 0.12, min: 0.01, max: 2, phase: 2}
      retention:
        l50: {start: 137, min: 120, max: 160, phase: 2}
        slope: 0.5
      handling_mortality: 0.2
  surveys:
    fleet: {fleet: directed, q: {start: 1e-6, blocks: [2017]}}
    trawl: {selectivity: *selectivity, q: {start: 1, blocks: [2017]}}
  data:
    retained: {of: directed, catch: retained, series: {file: retained.csv, column: value, unit: t}}
    discards: {of: directed, catch: discarded, series: {file: discards.csv, column: value, unit: t}}
    cpue: {of: fleet, series: {file: cpue.csv, column: value, unit: index}}
    survey: {of: trawl, series: {file: survey.csv, column: value, unit: t}}
    lengths_survey: {of: trawl, lengths: {file: lengths_survey.csv}}
    lengths_retained: {of: directed, catch: retained, lengths: {file: lengths_retained.csv}}
    lengths_total: {of: directed, catch: total, lengths: {file: lengths_total.csv}}

ofl:
  bmsy_years: 2008-2023

abc: {buffer: 0.25, p_star: 0.49}
