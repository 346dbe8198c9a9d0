format: 1
name: Made up
method: sum-of-parts
parts:
  east: average-catch.yaml
  west: {stock: average-catch.yaml, scenario: base, set: {ofl.retained_years: 2021}}
ofl: {status: by-part}
abc: {buffer: 0.25}
history: {unit: t, seasons: {2021/22: {ofl: 500, abc: 400, tac: 300}}}
