# Snow crab in the crab fisheries, from ADF&G's summaries of its confidential records.
prepare:
  observer:
    total_catch: {file: total_catch.csv}
    retained_catch: {file: retained_catch.csv}
    crab: {file: directed_total_composition.csv}
    dockside: {file: retained_catch_composition.csv}
    sexes: {male: 1, female: 2}
    incidental: {fishery: QT, since: 2005}
    handling_mortality: {other: 0.3}
    lengths:
      retained: &bins {of: dockside, from: 25, to: 135, width: 5, both_ends: true, small: in-divisor, large: in-divisor, sample_size: 100}
      female: {<<: *bins, of: crab, sex: female}
      total_male: {<<: *bins, of: crab, sex: male, edge: upper}
  write:
    - {file: retained.csv, from: observer.retained, sum_over: fishery, columns: {catch: weight, cv: 0.04}, unit: kt}
    - {file: retained_lengths.csv, from: observer.lengths.retained}

scenarios:
  agency:    # as ADF&G's package BSAIcrabR has it
    prepare: {observer: {unobserved: zero}}
  median-discards:    # as the assessment replaces a negative discard
    prepare: {observer: {unobserved: zero, negative_discards: median-ratio}}
