# Simulated observer samples, for 'crabsafe observer'.
observer:
  lengths: {file: lengths.csv}
  cpue: {file: discard_cpue.csv}
  effort: {file: effort.csv}
  handling_mortality: 0.2
  categories:    # weight in g = a x (length in mm)^b
    legal: {a: 0.0002988, b: 3.135}
    sublegal: {a: 0.0002988, b: 3.135}
    female: {a: 0.0014, b: 2.78}
