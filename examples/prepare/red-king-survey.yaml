# Red king crab in NMFS's trawl survey, with the retows of Bristol Bay.
prepare:
  survey:
    hauls: {file: haul.csv}
    specimens: {file: specimen.csv.gz}
    size_groups: {file: sizegroups.csv}
    sexes: {male: 1, female: 2, other: [3, 4]}
    mature_clutch: 1
    retows: {haul_type: 17, replace_for: female}
    occupied_only: NORTH    # its area is that of the stations that caught crab
    categories:
      immature_male: {size_group: immature_male}
      mature_male: {size_group: mature_male}
      legal_male: {size_group: legal_male}
      immature_female: {sex: female, mature: false}
      mature_female: {sex: female, mature: true}
      male: {sex: male, from_length: 65}
      female: {sex: female, from_length: 65}
  write:
    - file: male_index.csv
      from: survey.estimates
      where: {district: BB, category: male}
      columns: {index: biomass, cv: biomass_cv}

scenarios:
  first-tows:
    prepare: {survey: {retows: {replace_for: null}}}
