# Bristol Bay red king crab in the crab fisheries, from observers, dockside samples and fish tickets.
prepare:
  observer:
    pots: {file: potsum.csv}
    crab: {file: crab_dump.csv.gz}
    dockside: {file: retained_size_freq.csv}
    effort: {file: effort.csv}
    tickets: {file: fish_tickets.csv}
    unknown: [-9, 9/9/9999]
    season_starts: 1 July
    recode: {XR: TR, CR: TR}    # test and community fisheries
    by_area: [{of: [EI, QT, TT], up_to: 660000, then: TT, above: QT}]
    biotwine: {keep: Y, drop: N}
    sexes: {male: 1, female: 2, other: [0, 3]}
    shells: {new: [0, 1, 2, 9], old: 3-5}
    legal: {legal: [1, 2, 3, 6], sublegal: 0, from_length: 135}
    weights:
      male: {a: 0.000403, b: 3.141334}
      mature_female: {a: 0.003593, b: 2.666076}
      immature_female: {a: 0.000408, b: 3.127956}
    mature_female_from: 90
    incidental: {fishery: TT, since: 2005}
    handling_mortality: {TR: 0.2, other: 0.25}
    lengths:
      retained: &bins {of: dockside, from: 65, to: 165, width: 5, large: last-bin, sample_size: {per_crab: 0.05, most: 150}}
      males: {<<: *bins, of: crab, fisheries: TR, sex: male}
      females: {<<: *bins, of: crab, fisheries: TR, sex: female, to: 145, sample_size: {per_crab: 0.05, most: 50}}
  write:
    - {file: retained.csv, from: observer.retained, sum_over: fishery, columns: {catch: weight, cv: 0.03}}
    - {file: total_males.csv, from: observer.discards, where: {fishery: TR, sex: male}, columns: {catch: total, cv: 0.04}}
    - {file: retained_lengths.csv, from: observer.lengths.retained}
    - {file: male_lengths.csv, from: observer.lengths.males}

scenarios:
  agency:    # as ADF&G's package BSAIcrabR has it
    prepare:
      observer:
        unmeasured: zero
        legal: {from_length: 124}
        handling_mortality: {other: 0.2}
        lengths:
          observed: {of: crab, by: [fishery, sex, shell], from: 0.5, to: 250.5, width: 1, values: numbers}
          landed: {of: dockside, by: [fishery, shell], from: 0.5, to: 250.5, width: 1, values: numbers}
