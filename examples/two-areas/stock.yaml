# Simulated data: one stock in law, whose two areas are assessed apart.
format: 1
name: Made-up golden king crab of two areas (simulated)
method: sum-of-parts

parts:
  east: east    # the folder of the area's own assessment
  west: west

abc: {buffer: 0.25}

history:    # the limits that were adopted, for the whole stock
  unit: t
  seasons:
    2022/23: {ofl: 1410, abc: 1058, tac: 960}
    2023/24: {ofl: 1380, abc: 1035, tac: 900}
    2024/25: {ofl: 1350, abc: 1013, tac: 860}

scenarios:
  one-status:    # the whole stock's status sets each area's F
    ofl: {status: combined}
  west-averaged:    # a scenario of one area's own spec
    parts:
      west: {scenario: averaged}
