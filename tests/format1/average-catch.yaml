format: 1
name: Made up
species: Nullus
description: Frozen
season: 2022/23
tier: 5
method: average-catch
catch:
  retained: {file: data.csv, column: kept, unit: t, year_column: year}
  bycatch:
    pots: {file: data.csv, column: discards, unit: t, handling_mortality: 0.2}
    trawl: {file: data.csv, column: discards, unit: kg, handling_mortality: 0.8}
ofl:
  retained_years: 2020/21-2021/22
  bycatch:
    pots: {fisheries: [pots], as: ratio, years: 2020-2021, decimals: 2}
    trawl: {fisheries: [trawl], as: mean, years: [2020, 2021]}
abc: {buffer: 0.25}
history:
  unit: t
  seasons: {2021/22: {tac: 200, ofl: 250, abc: 0.2 kt, tier: 5, years: 2020, buffer: 0.2, note: Made up}}
published:
  - {quantity: ofl, printed: [162 t], label: OFL}
scenarios:
  retained: {ofl: {bycatch: null}}
