format: 1
name: Made up
season: 2022/23
tier: 4
method: survey-biomass
natural_mortality: 0.2
survey:
  mmb: {file: data.csv, column: survey, cv_column: cv, unit: t, where: {cv: 0.2}}
  smoothing: running-average
catch: {retained: {file: data.csv, column: kept, unit: t}}
ofl:
  bmsy_years: 2020
  bmsy_at: mating
  status_at: after-catch
  timing: {survey_to_fishery: 3/12, fishery_to_mating: 5/12}
  gamma: 1
  alpha: 0.1
  beta: 0.25
abc: {buffer: 0.25, p_star: 0.49, extra_sigma: 0.3}
