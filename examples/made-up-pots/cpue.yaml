# Simulated pot lifts, for 'crabsafe cpue'.
cpue:
  pots: {file: pots.csv}
  effort: {file: effort.csv}
  soak_hours: {min: 30, max: 140}
  survey_pots: {file: survey_pots.csv}
  fishing_power_year: 2022
