# Tanner crab in NMFS's trawl survey, as its model takes them. See README.md for the records.
prepare:
  survey:
    hauls: {file: haul.csv}
    specimens: {file: specimen.csv.gz}
    size_groups: {file: sizegroups.csv}
    sexes: {male: 1, female: 2, other: [3, 4]}
    shells: {soft: 0-1, new: 2, old: 3, very_old: 4-5}
    mature_clutch: 1
    retows: {haul_type: 17}    # they are for female red king crab, so none counts here
    categories:
      male: {sex: male, from_length: 25}
      immature_female: {sex: female, mature: false, from_length: 25}
      mature_female: {sex: female, mature: true, from_length: 25}
    lengths:
      model:
        categories: [male, immature_female, mature_female]
        from: 25
        to: 185
        width: 5
        large: last-bin
        values: numbers
        sample_size: {total: 200}
        first_midpoint: 27    # the model's file has breaks of 24.5, 29.5 and so on
  write:
    - file: male_index.csv
      from: survey.estimates
      where: {district: all, category: male}
      columns: {index: biomass, cv: biomass_cv}
      unit: kt
    - {file: male_lengths.csv, from: survey.lengths.model, where: {category: male}, unit: million crab}

scenarios:
  size-groups:    # NMFS's own categories, of all sizes
    prepare:
      survey:
        lengths: null
        categories:
          male: null
          small_male: {size_group: small_male}
          large_male: {size_group: large_male}
          legal_male: {size_group: legal_male}
          preferred_male: {size_group: preferred_male}
          immature_female: {from_length: 0}
          mature_female: {from_length: 0}
          small_female: {size_group: immature_female}
          large_female: {size_group: mature_female}
  shells:
    prepare:
      survey:
        categories:
          soft: {sex: male, shell: soft}
          new: {sex: male, shell: new}
          old: {sex: male, shell: old}
          very_old: {sex: male, shell: very_old}
        lengths:
          numbers: &by_mm {categories: [soft, new, old, very_old], from: 0, to: 250, width: 1, values: numbers}
          biomass: {<<: *by_mm, values: biomass}
