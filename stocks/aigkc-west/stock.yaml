format: 1
name: Aleutian Islands golden king crab, west of 174 W
species: Lithodes aequispinus
description: B_MSY over the whole of the 2009 model's series.
season: 2009/10
tier: 4
method: survey-biomass
natural_mortality: 0.13
notes: >-
  This is not the 2009 report's length-based limit catch (1,931 t, or 2,171 t with B_MSY from 1996),
  which needs length data that are not published. It is the Tier 4 OFL that follows from
  applying F_OFL to all of that model's MMB, which stands in for a survey.

survey:
  mmb: {file: published_west.csv, column: mmb_t, unit: t}
  smoothing: none

ofl:    # the series is already at mating
  bmsy_years: 1989-2007
  bmsy_at: survey
  status_at: before-catch
  timing: {survey_to_fishery: 0, fishery_to_mating: 0}

accepted_warnings:
  - {name: missing-row, place: published_west.csv, years: 2008-2009, reason: The report's model ends in 2007/08.}

scenarios:
  from-1996:
    description: B_MSY over 1996-2007.
    ofl: {bmsy_years: 1996-2007}

published:    # what the report prints, for 'crabsafe verify'
  - quantity: status.bmsy
    label: B_MSY
    printed: 16494 t
    expected: 16493 t
    difference: &rounded This is the mean of the printed series, which is rounded.
  - {quantity: status.bmsy, label: B_MSY, scenario: from-1996, printed: 14629 t, expected: 14628 t, difference: *rounded}
  - {quantity: status.f_ofl, label: F_OFL, printed: 0.12}
  - {quantity: status.f_ofl, label: F_OFL, scenario: from-1996, printed: 0.13}
