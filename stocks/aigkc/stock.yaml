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

accepted_warnings:    # what the report knowingly did
  - {name: gap-in-mean, place: ofl.bycatch.crab.years, years: 1993/94-1994/95, reason: The report does the same.}
  - {name: missing-row, place: harvest.csv, years: 2014/15, reason: &early The report was written before that season ended.}
  - {name: missing-row, place: crab_fishery_discards.csv, years: 2014/15, reason: *early}
  - {name: missing-row, place: groundfish_bycatch.csv, years: 2014/15, reason: *early}

rebuilding: The stock is not under a rebuilding plan.

history:    # what was set in past seasons; the README gives the source of the unrounded limits
  unit: million lb
  seasons:
    2011/12: {tac: 5.985, ofl: 11404685 lb, abc: 10264216 lb, tier: 5, years: 1985/86-1995/96, natural_mortality: 0.18, buffer: 0.10}
    2012/13: {tac: 6.29, ofl: 12537757 lb, abc: 11283981 lb, tier: 5, years: 1985/86-1995/96, natural_mortality: 0.18, buffer: 0.10}
    2013/14: {tac: 6.29, ofl: 12537757 lb, abc: 11283981 lb, tier: 5, years: 1985/86-1995/96, natural_mortality: 0.18, buffer: 0.10}
    2014/15: {tac: 6.29, ofl: 12533569 lb, abc: 9400177 lb, tier: 5, years: 1985/86-1995/96, natural_mortality: 0.18, buffer: 0.25}

report:
  series:    # the report's other tables and figures
    Harvest history:
      columns:
        GHL or TAC: {file: harvest.csv, column: ghl_tac_million_lb, unit: million lb}
        Crab landed: {file: harvest.csv, column: retained_crab, unit: crab}
        Pot lifts: {file: harvest.csv, column: pot_lifts, unit: index}
        Crab per pot lift: {file: harvest.csv, column: cpue, unit: index}
        Mean weight: {file: harvest.csv, column: mean_weight_lb, unit: lb}
    Discards in the crab fisheries, before handling mortality:
      columns:
        All: {file: crab_fishery_discards.csv, column: discards_1000lb, unit: thousand lb}
        Legal males: {file: crab_fishery_discards.csv, column: legal_males_1000lb, unit: thousand lb}
        Sublegal males: {file: crab_fishery_discards.csv, column: sublegal_males_1000lb, unit: thousand lb}
        Females: {file: crab_fishery_discards.csv, column: females_1000lb, unit: thousand lb}
    Bycatch in the groundfish fisheries, before handling mortality:
      columns:
        Fixed gear: {file: groundfish_bycatch.csv, column: fixed_gear_lb, unit: lb}
        Trawl: {file: groundfish_bycatch.csv, column: trawl_lb, unit: lb}
      note: The report calls 1991/92 and 1992/93 suspect.
    The crab fisheries' bycatch ratio, against the retained catch:
      computed:
        Retained: catches.retained
        Bycatch mortality / retained: catches.bycatch_ratio.crab
      against: Retained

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

published:    # what the report prints, for 'crabsafe verify'
  - {quantity: terms.retained.mean, label: Mean retained catch, printed: 9178438 lb}
  - {quantity: terms.retained.sem, label: Its SEM, printed: 896511 lb}
  - {quantity: terms.crab.mean, label: Crab bycatch ratio, printed: 0.363}
  - {quantity: terms.crab.n, label: Its n, printed: 4}
  - {quantity: terms.groundfish.mean, label: Groundfish mortality, printed: 23359 lb}
  - {quantity: terms.groundfish.n, label: Its n, printed: 16}
  - quantity: ofl
    label: OFL
    printed: [12533570 lb, 12.53 million lb, 5.69 kt]
    expected: 12533569 lb
    difference: The report rounds the two means to the pound before it combines them.
  - {quantity: abc, label: ABC, printed: [9400177 lb, 4264 t]}
  - quantity: distribution.sd
    label: Bootstrap SD
    printed: 1184511 lb
    expected: 1.2 million lb
    difference: The report took 1,000 draws. The exact SD is 1,186,131 lb.
  - {quantity: distribution.cv, label: Bootstrap CV, printed: 0.09}
  - {quantity: catches.2011.total_catch, label: Total catch 2011/12, printed: [6.51 million lb, 2.95 kt]}
  - {quantity: catches.2012.total_catch, label: Total catch 2012/13, printed: [6.87 million lb, 3.12 kt]}
  - {quantity: catches.2013.total_catch, label: Total catch 2013/14, printed: [7.04 million lb, 3.19 kt]}
  - {quantity: ofl, label: OFL, scenario: 2008-09, printed: 9.18 million lb}
  - {quantity: ofl, label: OFL, scenario: 2010-11, printed: 11.06 million lb}
  - {quantity: ofl, label: OFL, scenario: 2011-12, printed: [11.40 million lb, 5.17 kt]}
  - {quantity: abc, label: ABC, scenario: 2011-12, printed: [10.26 million lb, 4.66 kt]}
  - {quantity: retained_ofl, label: Mean retained 1990/91-1995/96, set: {ofl.retained_years: 1990-1995}, printed: [6.931 million lb, 3144 t]}
  - {quantity: retained_ofl, label: Mean retained 1996/97-2006/07, set: {ofl.retained_years: 1996-2006}, printed: 5.633 million lb}
  - quantity: ofl
    label: OFL for 2012/13
    printed: 12537757 lb
    expected: 12533569 lb
    difference: It can't be had from the data, as the report itself says.
  - quantity: ofl
    label: Factor for handling mortality 0.4
    set: {catch.bycatch.crab.handling_mortality: 0.4}
    relative: true
    printed: 1.17
    expected: 1.27
    difference: The report takes 1.4 / 1.2, as if discards equalled the retained catch.
  - quantity: ofl
    label: Factor for handling mortality 0.1
    set: {catch.bycatch.crab.handling_mortality: 0.1}
    relative: true
    printed: 0.92
    expected: 0.87
    difference: The report takes 1.1 / 1.2, in the same way.
  - quantity: catches.1996.bycatch_mortality.crab
    label: Crab bycatch mortality 1996/97
    printed: 1815 thousand lb
    expected: 1820 thousand lb
    difference: It is printed 5,000 lb under 0.2 x the printed discards.
  - quantity: catches.1997.bycatch_mortality.crab
    label: Crab bycatch mortality 1997/98
    printed: 1739 thousand lb
    expected: 1747 thousand lb
    difference: It is printed 8,000 lb under 0.2 x the printed discards.
  # The rest of the executive summary: its text, and then its table of past seasons.
  - {quantity: retained_ofl, label: Mean retained 1985/86-1989/90, set: {ofl.retained_years: 1985-1989}, printed: [11.876 million lb, 5387 t]}
  - {quantity: retained_ofl, label: Mean retained 1996/97-2007/08, set: {ofl.retained_years: 1996-2007}, printed: [5.623 million lb, 2550 t]}
  - {quantity: retained_ofl, label: Mean retained 2008/09-2012/13, set: {ofl.retained_years: 2008-2012}, printed: [5.959 million lb, 2703 t]}
  - {quantity: catches.2006.total_catch, label: Least total catch since 1995/96, printed: [5.816 million lb, 2638 t]}
  - {quantity: catches.1995.total_catch, label: Most total catch since 1995/96, printed: [9.375 million lb, 4252 t]}
  - {quantity: catches.1990.bycatch_mortality.crab, label: Discards 1990/91, set: &all {catch.bycatch.crab.handling_mortality: 1}, printed: [13.824 million lb, 6270 t]}
  - {quantity: catches.1990.bycatch_ratio.crab, label: As a share of the retained catch, set: *all, printed: 199%}
  - {quantity: catches.1996.bycatch_mortality.crab, label: Discards 1996/97, set: *all, printed: [9.100 million lb, 4128 t]}
  - {quantity: catches.1996.bycatch_ratio.crab, label: As a share of the retained catch, set: *all, printed: 156%}
  - {quantity: catches.2004.bycatch_mortality.crab, label: Discards 2004/05, set: *all, printed: [4.321 million lb, 1960 t]}
  - {quantity: catches.2004.bycatch_ratio.crab, label: As a share of the retained catch, set: *all, printed: 78%}
  - {quantity: catches.2005.bycatch_mortality.crab, label: Discards 2005/06, set: *all, printed: [2.524 million lb, 1145 t]}
  - {quantity: catches.2005.bycatch_ratio.crab, label: As a share of the retained catch, set: *all, printed: 46%}
  - {quantity: catches.2013.bycatch_mortality.crab, label: Discards 2013/14, set: *all, printed: [3.165 million lb, 1436 t]}
  - {quantity: catches.2013.bycatch_ratio.crab, label: As a share of the retained catch, set: *all, printed: 50%}
  - label: Retained toward the TAC 2013/14
    printed: [6.273 million lb, 2845 t]
    not_reproduced: &recovery The report's tables don't set the cost-recovery catch apart.
  - {label: Retained for cost recovery 2013/14, printed: 0.107 million lb, not_reproduced: *recovery}
  - quantity: performance.2011.tac
    label: TAC 2011/12
    printed: [5.99 million lb, 2.72 kt]
    expected: 2715 t
    difference: The TAC is 2,714.7 t, which the report rounds twice.
  - {quantity: performance.2011.retained, label: Retained 2011/12, printed: [5.96 million lb, 2.71 kt]}
  - {quantity: performance.2011.ofl, label: OFL 2011/12, printed: [11.40 million lb, 5.17 kt]}
  - {quantity: performance.2011.abc, label: ABC 2011/12, printed: [10.26 million lb, 4.66 kt]}
  - {quantity: performance.2012.tac, label: TAC 2012/13, printed: [6.29 million lb, 2.85 kt]}
  - {quantity: performance.2012.retained, label: Retained 2012/13, printed: [6.27 million lb, 2.84 kt]}
  - {quantity: performance.2012.ofl, label: OFL 2012/13, printed: [12.54 million lb, 5.69 kt]}
  - {quantity: performance.2012.abc, label: ABC 2012/13, printed: [11.28 million lb, 5.12 kt]}
  - {quantity: performance.2013.tac, label: TAC 2013/14, printed: [6.29 million lb, 2.85 kt]}
  - {quantity: performance.2013.retained, label: Retained 2013/14, printed: [6.38 million lb, 2.89 kt]}
  - {quantity: performance.2013.ofl, label: OFL 2013/14, printed: [12.54 million lb, 5.69 kt]}
  - {quantity: performance.2013.abc, label: ABC 2013/14, printed: [11.28 million lb, 5.12 kt]}
  - {quantity: performance.2014.tac, label: TAC 2014/15, printed: [6.29 million lb, 2.85 kt]}
  - {quantity: performance.2014.ofl, label: OFL 2014/15, printed: [12.53 million lb, 5.69 kt]}
  - {quantity: performance.2014.abc, label: ABC 2014/15, printed: [9.40 million lb, 4.26 kt]}
  - {quantity: series.1996.Harvest history.GHL or TAC, label: GHL 1996/97, printed: [5.900 million lb, 2676 t]}
  - {quantity: series.1998.Harvest history.GHL or TAC, label: GHL from 1998/99, printed: [5.700 million lb, 2585 t]}
  - {quantity: series.2008.Harvest history.GHL or TAC, label: TAC from 2008/09, printed: [5.985 million lb, 2715 t]}
  - {quantity: series.2012.Harvest history.GHL or TAC, label: TAC from 2012/13, printed: [6.290 million lb, 2853 t]}
  - {quantity: catches.2012.retained, label: Landed 2012/13, printed: [6.268 million lb, 2843 t]}
  - quantity: catches.2013.total_catch
    label: Fishery mortality 2013/14
    printed: [7.037 million lb, 3192 t]
    expected: 7.036 million lb
    difference: The report rounds the three parts to 1,000 lb before it adds them.
  - quantity: terms.groundfish.mean
    label: Groundfish bycatch 2008/09, more than
    set: {<<: &caught {catch.bycatch.fixed_gear.handling_mortality: 1, catch.bycatch.trawl.handling_mortality: 1}, ofl.bycatch.groundfish.years: 2008}
    printed: [0.100 million lb, 45 t]
    expected: 0.131 million lb
    difference: The report gives a bound, which this value meets.
  - {quantity: terms.groundfish.mean, label: Most groundfish bycatch in 2009/10-2012/13, set: {<<: *caught, ofl.bycatch.groundfish.years: 2010}, printed: [0.066 million lb, 30 t]}
  - quantity: distribution.sd
    label: Bootstrap SD, rounded
    printed: 1.18 million lb
    expected: 1.19 million lb
    difference: The report took 1,000 draws. The exact SD is 1,186,131 lb.
  - {quantity: abc, label: ABC 2015/16, printed: [9.40 million lb, 4.26 kt]}
  - {quantity: basis.2011.tier, label: Tier 2011/12, printed: 5}
  - {quantity: basis.2011.natural_mortality, label: M 2011/12, printed: 0.18}
  - {quantity: basis.2011.buffer, label: Buffer 2011/12, printed: 10%}
  - {quantity: basis.2012.tier, label: Tier 2012/13, printed: 5}
  - {quantity: basis.2012.natural_mortality, label: M 2012/13, printed: 0.18}
  - {quantity: basis.2012.buffer, label: Buffer 2012/13, printed: 10%}
  - {quantity: basis.2013.tier, label: Tier 2013/14, printed: 5}
  - {quantity: basis.2013.natural_mortality, label: M 2013/14, printed: 0.18}
  - {quantity: basis.2013.buffer, label: Buffer 2013/14, printed: 10%}
  - {quantity: basis.2014.tier, label: Tier 2014/15, printed: 5}
  - {quantity: basis.2014.natural_mortality, label: M 2014/15, printed: 0.18}
  - {quantity: basis.2014.buffer, label: Buffer 2014/15, printed: 25%}
  - {quantity: basis.2015.tier, label: Tier 2015/16, printed: 5}
  - {quantity: basis.2015.natural_mortality, label: M 2015/16, printed: 0.18}
  - {quantity: basis.2015.buffer, label: Buffer 2015/16, printed: 25%}
