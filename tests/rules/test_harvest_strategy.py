"""Each of the State's rules on both sides of each threshold, with its TAC worked by hand."""

import pytest
from pytest import approx

from helpers import EXAMPLES, write

ESB, KG = "effective_spawning_biomass", 1 / 0.45359237
CASES = {
    "bristol-bay": [
        ({}, 6.60, "rate"),
        *(
            ({ESB: f"{x} million lb"}, u * 7.82 * 6.752, "rate" if u else "closed")
            for x, u in (
                (14.49, 0),
                (14.5, 0.1),
                (34.74, 0.1),
                (34.75, 0.125),
                (54.99, 0.125),
                (55, 0.15),
            )
        ),
        ({"mature_females": "8.39 million crab"}, 0, "closed"),
        ({"mature_females": "8.4 million crab"}, 6.60, "rate"),
        ({"legal_males": "1.95 million crab"}, 0.975 * 6.752, "legal_males"),
        ({"legal_males": "1.96 million crab"}, 6.60, "rate"),
    ],
    "aleutian-golden": [
        ({}, 0.25 * 4.139 * 4.43, "legal_males"),
        ({"mature_males": "1705 thousand crab"}, 0, "closed"),
        *(
            ({"mature_males": f"{a} million crab"}, 0.15 * min(a / 6.821, 1) * a * 4.43, "rate")
            for a in (1.706, 6.8, 6.85)
        ),
    ],
    "st-matthew": [
        ({"mature_males": "0.99 million crab"}, 0, "closed"),
        *(
            ({"mature_males": f"{a} million crab"}, 0.1 * min(a / 2, 1) * a * 1.7296 * KG, "rate")
            for a in (1, 1.9, 2.7)
        ),
        ({"mature_males": "2.9 million crab"}, 0.25 * 1.9309 * KG, "legal_males"),
    ],
    "snow": [
        ({"mature_biomass": "230 million lb"}, 0, "closed"),
        *(
            (
                {
                    "mature_biomass": f"{921.6 * x} million lb",
                    "mature_male_biomass": "200 million lb",
                },
                200 * min(0.1 + (x - 0.25) / 6, 0.225),
                "rate",
            )
            for x in (0.25, 0.99, 1.01)
        ),
        ({"mature_biomass": "921.6 million lb"}, 0.58 * 80 * 1.2, "exploited_legal_males"),
    ],
    "tanner": [
        ({"mature_male_biomass": "9.9 million lb"}, 0, "closed"),
        ({"mature_male_biomass": "10 million lb"}, 0.5, "rate"),
        *(
            (
                {"mature_male_biomass": f"{b} million lb"},
                b * (0.05 + 0.07 * (min(b / 40, 1) - 0.25) / 0.75),
                "rate",
            )
            for b in (39, 41)
        ),
        ({"mature_male_biomass": "42 million lb"}, 5, "exploitable_legal_biomass"),
        *(
            (
                {"mature_female_biomass": f"{f} million lb"},
                30 * (0.05 + (top - 0.05) * 2 / 3),
                "rate",
            )
            for f, top in ((4, 0.05), (6, 0.06), (19, 0.19), (21, 0.2))
        ),
    ],
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rule", "inputs", "million_lb", "binding"),
    [(rule, *case) for rule, cases in CASES.items() for case in cases],
)
def test_a_rule(cli, rule, inputs, million_lb, binding):
    changes = [
        x
        for key, value in inputs.items()
        for x in ("--set", f"harvest_strategy.inputs.{key}={value}")
    ]
    found = cli("tac", EXAMPLES / f"tac/{rule}.yaml", *changes, "--format", "json").json
    assert (found["tac"]["lb"] / 1e6, found["binding"]) == (approx(million_lb, rel=1e-4), binding)


def test_a_series_over_its_mean_and_the_abc(cli):
    write(".", males_csv="year,n\n2020,10\n2021,20\n2024,7.5\n")
    run = cli(
        *("tac", EXAMPLES / "tac/aleutian-golden.yaml", "--data", ".", "--format", "json"),
        *(
            "--set",
            "harvest_strategy.inputs.mature_males={series: {file: males.csv, column: n, unit: million crab}}",
        ),
        *("--set", "harvest_strategy.inputs.status={over: null, over_mean: 2020-2021}"),
        *(
            "--set",
            "harvest_strategy.abc=2.6 million lb",
            "--set",
            "harvest_strategy.expected_bycatch=0.2 million lb",
        ),
    )
    assert run.json["tac"]["lb"] == approx(0.15 * 0.5 * 7.5e6 * 4.43)
    assert "would pass the ABC" in run.err


def test_a_threshold_in_the_wrong_kind_of_unit(cli):
    run = cli(
        "tac",
        EXAMPLES / "tac/bristol-bay.yaml",
        "--set",
        "harvest_strategy.closed_below.mature_females=8.4 million lb",
    )
    assert run.refused("this is a weight, and its input is a number of crab")
