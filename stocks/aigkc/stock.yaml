format: 1
name: Aleutian Islands golden king crab
species: Lithodes aequispinus
description: The 2015 assessment's recommendation.
season: 2015/16
tier: 5
method: average-catch
natural_mortality: 0.18    # shown in the basis table; Tier 5 does not use it

catch:
  retained: {file: harvest.csv, column: retained_lb, unit: lb}
  bycatch:
    crab:
      file: crab_fishery_discards.csv
      column: discards_1000lb
      unit: thousand lb
      handling_mortality: 0.2
    fixed_gear:
      file: groundfish_bycatch.csv
      column: fixed_gear_lb
      unit: lb
      handling_mortality: 0.5
      exclude: 1991/92-1992/93    # the report calls these two seasons suspect
    trawl:
      file: groundfish_bycatch.csv
      column: trawl_lb
      unit: lb
      handling_mortality: 0.8
      exclude: 1991/92-1992/93

ofl:
  retained_years: 1985/86-1995/96
  bycatch:
    crab: {fisheries: [crab], as: ratio, years: 1990/91-1995/96, decimals: 3}
    groundfish: {fisheries: [fixed_gear, trawl], as: mean, years: 1993/94-2008/09}

abc: {buffer: 0.25}

rebuilding: The stock is not under a rebuilding plan.

history:    # what was set in past seasons, as the report records it
  unit: million lb
  seasons:
    2011/12: {tac: 5.985, ofl: 11.40, abc: 10.26, tier: 5, years: 1985/86-1995/96, natural_mortality: 0.18, buffer: 0.10}
    2012/13: {tac: 6.29, ofl: 12.54, abc: 11.28, tier: 5, years: 1985/86-1995/96, natural_mortality: 0.18, buffer: 0.10}
    2013/14: {tac: 6.29, ofl: 12.54, abc: 11.28, tier: 5, years: 1985/86-1995/96, natural_mortality: 0.18, buffer: 0.10}
    2014/15: {tac: 6.29, ofl: 12.53, abc: 9.40, tier: 5, years: 1985/86-1995/96, natural_mortality: 0.18, buffer: 0.25}

scenarios:
  2008-09:
    description: The first OFL, which covered retained catch only.
    season: 2008/09
    ofl: {bycatch: null}
    abc: null
  2010-11:
    description: Both bycatch terms over 1996/97-2008/09.
    season: 2010/11
    ofl:
      bycatch:
        crab: {years: 1996/97-2008/09, decimals: null}
        groundfish: {years: 1996/97-2008/09}
    abc: null
  2011-12:
    description: The crab ratio over 1990/91-2008/09, and a 10% buffer.
    season: 2011/12
    ofl: {bycatch: {crab: {years: 1990/91-2008/09, decimals: null}}}
    abc: {buffer: 0.10}
