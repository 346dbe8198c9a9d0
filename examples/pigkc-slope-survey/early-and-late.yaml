# The surveys of 2002, 2004 and 2016, whose files each have a layout of their own.
#   crabsafe survey examples/pigkc-slope-survey/early-and-late.yaml --data DIR [--scenario 2002]
survey:
  area_swept:
    hauls: {file: nmfs_slope_haul_2002_2016.csv}
    specimens:
      files:
        - file: nmfs_slope_gkc_specimen_2004.csv
          year: 2004
          sampling_factor: 1
          columns: {sex: Species}
          sex_codes: {male: 11, female: 12}
          where: {Length: {max: 200}}    # as the survey's analysts do
        - nmfs_slope_gkc_specimen_2016.csv
    leave_out: [{cruise: 201601, haul: 5}]    # it has crab, and is not among the hauls
    strata: {file: nmfs_slope_strata.csv}
    years: [2004, 2016]
    maturity: {from_length: 107}
    weight: {a: 0.0002988, b: 3.135}
    groups: {2-4: 21-45}

scenarios:
  2002:    # only each haul's catch was weighed
    survey:
      area_swept:
        specimens: {files: nmfs_slope_gkc_catch_2002.csv, weight_unit: kg}
        leave_out: [{year: 2002, haul: 17}, {year: 2002, haul: 64}, {year: 2002, haul: 122}, {year: 2002, haul: 152}]
        years: 2002
        sex: all
        maturity: null
