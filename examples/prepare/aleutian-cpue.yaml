# Standardized CPUE of legal Aleutian golden king crab. Give it the pots of one area and one period.
prepare:
  cpue:
    pots: {file: potsum.csv.gz}    # to choose, add where: {subdistrict: EAG, crab_year: {min: 2005}}
    unknown: -9
    gears: {keep: 4-13, drop: [1-3, 14-23, 80, 81], recode: {9: 5, 10: 6, 11: 7}}
    soak_in_days: 1995-1996
    trim: {soak_time: 0.025, depth: 0.01}
    biotwine: {keep: Y, drop: N}
    family: tweedie
    terms: [month, vessel, permit_holder, gear, block, soak_time, depth, slope]
  write:
    - {file: cpue.csv, from: cpue.years, columns: {index: index, cv: cv}}

scenarios:
  before-2005:
    prepare: {cpue: {family: negative-binomial, fewest_years: 2}}
  agency-cv:    # as the model's file has it
    prepare: {cpue: {cv: se-over-index}}
