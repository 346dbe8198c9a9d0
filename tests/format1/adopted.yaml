format: 1
name: Made up
season: 2022/23
tier: 5
method: adopted
catch: {retained: {file: data.csv, column: kept, unit: t}}
history:
  unit: t
  show: 3
  seasons:
    2020/21-2022/23: {ofl: 250, abc: 200}
    2020/21: {ghl: 150}
    2022/23: {tac: closed}
