# Simulated data: a stock that is assessed every third year, in a year with no assessment.
format: 1
name: Made-up scarlet king crab (simulated)
season: 2025/26
tier: 5
method: adopted

catch:
  retained: {file: catch.csv, column: retained, unit: t}
  bycatch:
    groundfish: {file: catch.csv, column: groundfish, unit: t, handling_mortality: 0.5}

history:
  unit: t
  seasons:
    2021/22-2023/24: {ofl: 93.0, abc: 69.8, tier: 5, years: 1993/94-1998/99, buffer: 0.25}
    2024/25-2026/27: {ofl: 114.0, abc: 85.5, tier: 5, years: 1993/94-1998/99, buffer: 0.25}
    2022/23: {ghl: closed}
    2023/24: {ghl: 59}
    2024/25: {ghl: 59}
