# From raw hauls to the OFL. Run it with --data DIR; the README says where the files are published.
format: 1
name: Pribilof Islands golden king crab, from the slope survey's hauls
species: Lithodes aequispinus
season: 2014
tier: 5
method: biomass-times-m
natural_mortality: 0.18

survey:
  area_swept:
    hauls: {file: nmfs_slope_haul_2002_2016.csv}
    specimens:
      files:
        - nmfs_slope_gkc_specimen_2008.csv
        - nmfs_slope_gkc_specimen_2010.csv
        - nmfs_slope_gkc_specimen_2012.csv
    strata: {file: nmfs_slope_strata.csv}
    years: [2008, 2010, 2012]
    sex: male
    maturity: {from_length: 107}
    weight: {a: 0.0002988, b: 3.135}
    groups:    # a stratum's first digit is its subarea
      1: 11-15
      2: 21-25
      3: 31-35
      4: 41-45
      5: 51-55
      6: 61-65
      2-5: 21-55
    use: 2-5

ofl:
  biomass: {years: [2008, 2010, 2012]}
  directed: {handling_mortality: 0.2, mature_discard_ratio: 0.129, total_discard_ratio: 0.212}
  bycatch:
    groundfish: {mortality: 10826 lb}
    snow_crab: {mortality: 1061 lb}
    grooved_tanner:
      expected: {target_catch: 200000 lb, mature_discard_ratio: 0.066, total_discard_ratio: 0.079, handling_mortality: 0.5}

abc: {buffer: 0.10}
