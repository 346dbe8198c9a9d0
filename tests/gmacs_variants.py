"""Made-up GMACS models, with one or a few options changed in each, in the layout of 2.20.32b.

gmacs_variants.json holds what GMACS 2.20.32b gives for each at the parameters of `scattered`.
"""

from math import exp, sin
from types import SimpleNamespace

FIRST, LAST, BINS = 2011, 2024, 8
YEARS, SIZES = range(FIRST, LAST + 1), range(85, 165, 10)
BASE = {
    "sexes": 1, "shells": 1, "maturities": 1, "terminal": 0, "start": 3, "tier": 3, "peel": 0,
    "growth": (3, 1), "molting": 2, "selectivity": 2, "retention": 2, "scaled": (0, 0),
    "likelihood": 1, "tails": 0, "multiplier": -1, "pulse": False, "change": None, "prior": (0, 0, 0),
    "growth_data": 0, "effort": False, "timing": 0, "joined": False, "m": (0, 0, 0), "weights": 1,
    "ramp": (0, 0, 0, 0), "penalties": (), "within": 0, "density": 0, "q_change": None,
    "survey_sex": 1, "directed": 1, "male_share": 1, "recruit_years": (FIRST, LAST),
}  # fmt: skip
_TWO = {"sexes": 2, "joined": True}
_SNOW = {"sexes": 2, "maturities": 2, "terminal": 1, "start": 2, "molting": 1, "growth": (4, 1)}
VARIANTS = {
    "base": {},
    **{f"selectivity {x}": {"selectivity": x, "penalties": (9,)} for x in (0, 1, 3, 4, 6, 8, 9, 10, 11, 12, 13, 14)},
    "scaled to the last bin": {"selectivity": 4, "scaled": (1, 0)},
    "scaled to a bin": {"selectivity": 4, "scaled": (0, 4)},
    "estimated maximum retention": {"retention": -2},
    "within": {"within": 1},
    **{f"likelihood {x}": {"likelihood": x} for x in (0, 2)},
    **{f"likelihood {x}, estimated": {"likelihood": x, "multiplier": 3} for x in (1, 2, 5, 6)},
    **{f"tails {x}": {"tails": 0.08, "likelihood": x} for x in (1, 2)},
    **{f"growth {x}": {"growth": x} for x in ((1, 0), (8, 1), (3, 2), (3, 4), (3, 5), (4, 1), (4, 4), (8, 4))},
    "size transitions": {"growth": (2, 0), "molting": 1},
    **{f"growth data {x}": {"growth_data": x, "growth": (3, 1)} for x in (1, 2, 3, 4)},
    **{f"start {x}": {"start": x, "penalties": (10,)} for x in (0, 2)},
    "two sexes": {"sexes": 2, "penalties": (1, 2, 6, 7, 11, 12), "male_share": 0.7},
    "two sexes, unfished": {**_TWO, "start": 0},
    "two sexes, one index": {**_TWO, "survey_sex": 0, "m": (1, 0, 0), "effort": True},
    "two shells": {"shells": 2, "joined": True},
    "two shells, unfished": {"shells": 2, "joined": True, "start": 0, "penalties": (10,)},
    "terminal molt": {**_SNOW, "m": (1, 0, 1), "timing": 0.4, "joined": True},
    "terminal molt, two shells": {**_SNOW, "shells": 2},
    "maturity with no terminal molt": {**_SNOW, "terminal": 0, "molting": 2},
    "pulse": {"pulse": True},
    "pulse, two sexes": {**_TWO, "pulse": True, "effort": True},
    **{f"change {x}": {"change": x} for x in ("block", "relative", "link 1", "link 2", "link 3")},
    **{f"q {x}": {"q_change": x} for x in ("block", "link 1", "link 3")},
    **{f"prior {x[0]}": {"prior": x} for x in ((1, 0.9, 0.2), (2, 0.9, 0.3), (3, 2, 3), (4, 5, 6))},
    "M by size": {"m": (0, 1, 1)},
    "Tier 4": {"tier": 4, "m": (0, 0, 1), "directed": 2},
    "two directed fleets": {"directed": 2},
    "weights by year": {"weights": 3},
    "bias ramp": {"ramp": (2010, 2014, 2020, 2024), "recruit_years": (2013, 2022)},
    "recruits by density": {"density": 1, "sexes": 2},
    "mid-season index": {"timing": 0.5},
    "effort": {"effort": True},
    "peel": {"peel": 2},
}  # fmt: skip


def _row(start, low, high, phase=2, prior=(0, 0, 0), rest=()):
    return [start, low, high, prior[0], *(prior[1:] if prior[0] else (low, high)), phase, *rest]


def _main(*row, how=(0, 0, 0, 0, 0, 0), **keys):
    return _row(*row, **keys, rest=(*how, 0.3))


def _noise(*seeds):
    return exp(0.3 * sin(sum((i + 2.3) ** 2 * x for i, x in enumerate(seeds))))


def _dat(o):
    sexes, by_maturity = range(1, o.sexes + 1), o.maturities > 1
    rows = [[FIRST, LAST, 3, 3, o.sexes, o.shells, o.maturities, BINS, 3, 3, 3, 1]]
    rows += [[BINS, BINS - 2][: o.sexes], range(80, 170, 10), [1]]
    rows += [
        [0.3, 0, 0.7] if o.pulse else [0.3, 0.1, 0.6],
        ["Pot", "Trawl", "Survey"],
        [1, 1 - o.pulse, 1],
    ]
    series = [
        (1, 1, 1, 1, 900),
        *((1, s, 2, 2, 400 / s**2) for s in sexes),
        (2, 2 - o.sexes, 0, 1, 60),
    ]
    years = [y for y in YEARS if y != 2016]
    rows += [[0, len(series)], [len(years)] * len(series)]
    for i, (fleet, sex, part, unit, size) in enumerate(series):
        for y in years:
            effort = 9 * _noise(y) * (o.effort and fleet == 2)
            catch = 0 if effort and y < 2014 else size * _noise(i, y)
            rows.append([y, 2, fleet, sex, catch, 0.1, part, unit, 1, effort, 0.2 * fleet])
    indices = [
        [1, y, 1, 3, o.survey_sex, by_maturity, 9e3 * _noise(y), 0.2, 1, o.timing, 1]
        for y in (*YEARS, LAST + 1)[: -1 if o.timing else None]
    ]
    indices += [[2, y, 2, 1, 1, 0, 20 * _noise(y, 1), 0.1, 2, o.timing, 2] for y in years]
    rows += [[0, 2], [1, 2], [len(indices)], *indices, [999]]
    rows += [
        [0, len(o.samples)],
        [len(years)] * len(o.samples),
        [BINS - 2 * (x[2] == 2) for x in o.samples],
    ]
    for i, sample in enumerate(o.samples):
        for y in years:
            shares = [
                exp(-(((x - 120 - 15 * sample[3]) / 25) ** 2)) * _noise(i, y, x) for x in SIZES
            ]
            rows.append([y, *sample, 40 + y % 7, *shares[: BINS - 2 * (sample[2] == 2)]])
    growth = [[x, 1, 14 * _noise(x), 0.2] for x in range(90, 140, 7)]
    if o.growth_data in (2, 3):
        sizes = SIZES if o.growth_data == 2 else range(1, BINS + 1)
        growth = [
            [sizes[i], 1, sizes[i + j], 1 + j // 2, 1, 1, 2015, 9 - i]
            for i in range(4)
            for j in range(4)
        ]
    rows += [[o.growth_data, len(growth) * bool(o.growth_data)], *growth * bool(o.growth_data)]
    return [*rows, [0, 1], [FIRST, LAST], *([1, y, _noise(y, 5)] for y in YEARS), [9999]]


def _varying(start, low, high, how, effect):
    """A main row, and the rows of its changes."""
    if how in ("block", "relative"):
        relative = how == "relative"
        row = _row(
            *((effect, effect - 0.1, effect + 0.1) if relative else (start, low, high)),
            rest=[int(relative)],
        )
        return _main(start, low, high, how=(1, 0, 0, 0, 0, 0)), [row]
    if how:
        size = 1 if how == "link 2" else 0.002
        return _main(start, low, high, how=(0, 0, int(how[-1]), 1, 0, 1)), [
            _row(size, size - 0.01, size + 0.01, rest=[0])
        ]
    return _main(start, low, high), []


def _curve(o):
    """The survey's selectivity: its extra parameters, and its rows."""
    starts = {
        0: [0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.8, 0.9], 1: [0.3, 0.5, 0.8], 2: [100, 9], 3: [100, 125],
        4: [20, 120, 30], 8: [140, 0.1, 0.3, 0.5], 9: [90, 120, 150, 0.3, 0.7, 0.9], 10: [0.1],
        12: [100, 120, 140, 0.3, 0.7, 0.9], 13: [0.4, 95, 5, 130, 6], 14: [20, 120],
    }.get(o.selectivity, [])  # fmt: skip
    knots = 3 * (o.selectivity in (9, 12))
    rows = [_main(x, x / 2, x * 1.1, -1 if i < knots else 3) for i, x in enumerate(starts)]
    return {1: 3, 8: 2}.get(o.selectivity, knots), rows


def _growth(o):
    form, increment = o.growth
    starts = {
        1: [20, 0.04, 3 if form == 8 else 0.8],
        2: [15] * BINS + [0.8],
        4: [0.5, 0.92, 0.3],
        5: [90, 105, 140, 157, 0.8],
    }
    rows = (
        [[form, increment, 0]] * o.sexes
        + [[o.molting, 0]] * o.sexes
        + [[0, 1]] * (o.sexes * (o.maturities - 1))
    )
    for _ in range(o.sexes):
        rows += [_main(x, x * 0.98, x * 1.02) for x in starts.get(increment, [])]
    for _ in range(o.sexes * (o.molting == 2)):
        first, changes = _varying(140, 120, 160, o.change if o.change != "link 2" else None, 0)
        rows += [first, _main(0.1, 0.05, 0.2), *changes]
    widths = [BINS, BINS - 2][: o.sexes]
    if form < 3:
        rows += [
            [(0.2, 0.6, 0.2)[to - i] if 0 <= to - i < 3 else 0 for i in range(BINS - 1)]
            + [to == BINS - 1]
            for to in range(BINS)
        ]
    return rows + [
        [min(1, (i + 1) / (n - k)) for i in range(n)]
        for n in widths
        if o.maturities > 1
        for k in (0, 1)
    ]


def _ctl(o):
    groups, weight = o.sexes * o.maturities, [5e-7 * x**3 for x in SIZES]
    rows = [[1, 1], [2018, 2021], [1, 1], [1, 1, FIRST, LAST]]
    rows.append(
        [
            *o.recruit_years,
            o.terminal,
            1,
            2,
            0.5,
            o.start,
            1,
            o.male_share,
            0,
            1,
            200,
            3,
            *o.ramp,
            o.density,
            0,
        ]
    )
    rows += [
        _main(x, 5, 12, 1 if used else -1)
        for x, used in ((8, o.start == 0), (9, o.start == 3), (8, o.start != 0))
    ]
    rows += [_main(*((12, 5, 20) if o.density else (92, 85, 100))), _main(1, 0.5, 2, -1)]
    rows += [_main(0, -0.1, 0.1)] * (2 * o.sexes - 2) + [
        _main(-0.5, -2, 1, -1),
        _main(0.7, 0.2, 1, -1),
        _main(0.1, 0, 1, -1),
    ]
    cells = groups * o.shells * BINS
    rows += [
        _main(6 * (o.start == 2) - i % BINS / 4, -9, 12)
        for i in range({2: cells, 3: cells - 1}.get(o.start, 0))
    ]
    by_year = [[w * _noise(y) ** 0.2 for w in weight] for y in (*YEARS, LAST + 1)]
    rows += [[o.weights], *([[5e-7, 3]] if o.weights == 1 else by_year) * groups]
    rows += (
        [[0, 0, 0.5, 1, 1, 1, 1, 1]] * o.sexes
        + [[0, 0, 0, 0, 0, 1, 1, 1]] * o.sexes
        + [[3] * o.sexes, [0], *_growth(o)]
    )
    relative, breaks, block = o.m
    rows += [
        [
            relative * bool(g),
            0,
            0,
            breaks,
            0,
            block * (g == 0),
            1,
            0,
            0,
            0,
            0,
            0.3,
            block * (g == 1),
        ]
        for g in range(groups)
    ]
    rows += [[6]] * (breaks * groups)
    for g in range(groups):
        rows += [_row(0.1, -1, 1) if relative and g else _row(0.2, 0.1, 0.4)] * (1 + breaks) + [
            _row(0.3, -1, 1)
        ] * (block * (g == 0))
    extra, survey = _curve(o)
    rows += [[o.sexes - 1, 0, 0], *[[2, 2, o.selectivity]] * o.sexes, [0, 3 * o.within, 0]]
    rows += [[0, 0, x] for x in (extra, *o.scaled) for _ in range(o.sexes)]
    rows += [
        [o.sexes - 1, 0, 0],
        *[[2, 5, 5], [5, 5, 5]][: o.sexes],
        *[[1, 0, 0], [0, 0, 0]][: o.sexes],
    ]
    rows += [[0, 0, 0]] * o.sexes + [[o.retention < 0, 0, 0], [0, 0, 0]][: o.sexes]
    first, changes = _varying(
        115, 90, 140, o.change if o.change in ("block", "relative") else None, 1
    )
    rows += [
        first,
        _main(8, 2, 20),
        *changes,
        _main(110, 90, 140, prior=(1, 110, 9)),
        _main(15, 2, 30),
        *survey,
    ]
    rows += [_main(105, 90, 140), _main(8, 2, 20)] * (o.sexes - 1)
    rows += [_main(130, 120, 140), _main(3, 1, 9), *[_main(0.9, 0.5, 0.99)] * (o.retention < 0)]
    rows += [[x / 170 * _noise(y) ** 0.1 for x in SIZES] for y in (*YEARS, LAST + 1)] * (
        o.selectivity == 11
    )
    link = int(o.q_change[-1]) if o.q_change and o.q_change != "block" else 0
    rows += [
        [0, 0.8, 1, 0, o.q_change == "block", link, bool(link), 0, bool(link), 0.3],
        [0, 1, 0.7, 0, 0, 0, 0, 0, 0, 0.3],
    ]
    rows += [
        _row(0.9, 0.3, 1.5, prior=o.prior),
        *[_row(0.05, -0.1, 0.1) if link else _row(0.7, 0.3, 1.5)] * bool(o.q_change),
    ]
    rows += [
        _row(0.01, 0.001, 0.1),
        *[[0, 0, 0, 0, 0, 0, 0.3]] * 2,
        _row(1e-4, 1e-5, 1, -1),
        _row(0.1, 0.01, 1),
    ]
    rows += [
        [f, 0.4, 3, 20, phase, phase if o.sexes > 1 else -1, -12, 4, -10, 10, -10, 10]
        for f, phase in ((0.3, 1), (0.01, 1), (0, -1))
    ]
    n, joined = (
        len(o.samples),
        [1 + sorted({x[:2] + x[3:4] for x in o.samples}).index(x[:2] + x[3:4]) for x in o.samples],
    )
    numbers = joined if o.joined else range(1, n + 1)
    rows += [
        [o.likelihood] * n,
        [bool(o.tails)] * n,
        [o.tails] * n,
        numbers,
        [1 + (x[1] == 3) for x in o.samples],
        [0.9] * n,
        [1.1] * n,
        [0] * n,
    ]
    rows += [_row(1, 0.1, 5, o.multiplier)] * max(numbers) + [
        [0.8],
        [1] * (2 + o.sexes),
        *[[1, 0.5, 0.1, 0.2]] * 3,
    ]
    return [*rows, [1000 if i == 1 else 0.5 * (i in o.penalties) for i in range(1, 14)], [9999]]


def _prj(o):
    periods = [[2012, 2023], [2012, 2023], [2020, 2024], [2020, 2023], [0, 0], [0], [2021, 0]]
    rows = [
        [0],
        [0, 2 - o.directed, 1],
        *periods,
        [0.35, o.tier, 0.1, 0.25, 1, 0.75, 0],
        [2034, 1, 2],
        [0, 0.2],
    ]
    return [
        *rows,
        [1, 1, -1],
        *periods,
        [1, 6],
        [2012, 2023],
        [1000, 0.5, 0, 0],
        [0, 0, 0, 1, 0],
        [9999],
    ]


def write(folder, name):
    o = SimpleNamespace(**BASE | VARIANTS[name])
    sexes, shells = range(1, o.sexes + 1), (1, 2) if o.shells > 1 else (0,)
    # Season, fleet, sex, part, shell and maturity.
    o.samples = [(1, 3, sex, 0, shell, o.maturities - 1) for sex in sexes for shell in shells]
    o.samples += [
        (2, 1, 1, 1, 0, 0),
        *((2, 1, sex, 2, 0, 0) for sex in sexes),
        (2, 2, 2 - o.sexes, 0, 0, 0),
    ]
    starter = [
        ["m.dat"],
        ["m.ctl"],
        ["m.prj"],
        ["t", "thousands", "Made_up"],
        [0, 0.1],
        [1, 1, 1, 0, 0],
        [o.peel, 10, -1, 1, 0, 0],
        [9999],
    ]
    folder.mkdir(parents=True, exist_ok=True)
    for file, rows in (
        ("gmacs.dat", starter),
        ("m.dat", _dat(o)),
        ("m.ctl", _ctl(o)),
        ("m.prj", _prj(o)),
    ):
        lines = (" ".join(x if isinstance(x, str) else f"{x:.6g}" for x in row) for row in rows)
        (folder / file).write_text("\n".join(lines) + "\n")
    return folder


def scattered(spec):
    """The model's start values in GMACS's order, with those that it estimates moved a little."""
    from crabsafe.gmacs.pins import pin_text
    from crabsafe.models.diagnostics.describe import parameter_values
    from crabsafe.models.model import Model

    model = Model(spec.load())
    p = model.parameters
    steps = [sin(3.7 * sum(name.encode())) for name in p.names]
    x = p.start + steps * (p.high - p.low).clip(max=4) / 25
    x = x.clip(p.low + 1e-3 * (p.high - p.low), p.high - 1e-3 * (p.high - p.low))
    return pin_text(spec.pin_order(), parameter_values(model, x))
