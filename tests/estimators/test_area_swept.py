import pytest
from pytest import approx

from helpers import EXAMPLES, ROOT, assess, edit, rows, step, write

FILES = {
    "hauls_csv": """\
year,haul,stratum,station,distance (km),net width (m)
2020,1,1,A,1,10
2020,2,1,B,2,10
2020,3,1,B,2,10
2020,4,1,C,1,10
2020,5,2,D,1,20
""",
    "crab_csv": """\
haul,sex,length,sampling factor
1,male,100,3
1,female,100,1
1,male,50,1
2,1,200,2
5,M,100,1
""",
    "strata_csv": "stratum,area (km2)\n1,30\n2,10\n3,5\n",
}
OPTIONS = [
    *("survey", "--hauls", "hauls.csv", "--specimens", "crab.csv", "--strata", "strata.csv"),
    *("--weight", "10", "1", "--from-length", "100"),
]


def test_by_hand(cli):
    write(".", **FILES)
    run = cli(*OPTIONS, "--format", "json", "--lengths", "at-length.csv")
    # Stations A, B and C hold 300, (100 + 0) / 2 and 0 crab per km2, and D holds 50.
    (found,) = run.json["estimates"]
    assert found["numbers"] == approx(30 * 350 / 3 + 500)
    assert found["biomass"]["t"] == approx(30 * (0.3 + 0.1) / 3 + 0.5)
    assert found["cv"] == approx((900 * (0.07 / 3) / 3) ** 0.5 / 4.5)
    (at_length,) = rows("at-length.csv")
    assert (float(at_length["102.5"]), float(at_length["202.5"])) == approx((3500, 500))
    assert "Stratum 2: one haul" in run.err
    assert "Stratum 3: no haul" in run.err


@pytest.mark.parametrize(
    ("name", "old", "new", "phrases"),
    [
        ("crab.csv", "5,M", "6,M", ["line 6", "haul '6'", "is not in hauls.csv"]),
        ("crab.csv", "5,M,100", "5,M,0", ["line 6", "not a crab's length"]),
        ("crab.csv", "5,M", "5,boy", ["'boy' is not a sex"]),
        ("hauls.csv", "2020,3", "2020,2", ["line 4", "repeated"]),
        ("hauls.csv", "5,2,D", "5,7,D", ["'7' is not in strata.csv"]),
        ("hauls.csv", "D,1,20", "D,0,20", ["line 6", "above zero"]),
        ("hauls.csv", "distance (km)", "distance", ["no unit", "distance_unit"]),
    ],
)
def test_bad_hauls(cli, name, old, new, phrases):
    edit(write(".", **FILES) / name, old, new)
    assert cli(*OPTIONS).refused(*phrases)


def test_a_spec_reads_the_output(cli):
    example = EXAMPLES / "made-up-survey"
    assert cli("survey", example, "-o", "mmb.csv").code == 0
    series = {"file": "mmb.csv", "column": "biomass_t", "unit": "t", "where": {"group": "whole"}}
    two_steps = assess(example, data=".", survey__area_swept=None, survey__mmb=series)
    assert two_steps.abc == approx(assess(example).abc)


def test_the_slope_survey(cli, reference):
    example, data = EXAMPLES / "pigkc-slope-survey", reference / "public/slope-survey"
    result = cli("survey", example, "--data", data, "--format", "json").json
    assert "stratum-name" not in {each["name"] for each in result["named_warnings"]}
    cells = {(e["year"], e["group"]): round(e["biomass"]["lb"] / 1000) for e in result["estimates"]}
    printed = rows(ROOT / "stocks/pigkc/survey_mmb.csv")
    assert len(printed) == 18
    assert [cells[int(r["year"]), r["subarea"]] for r in printed] == [
        int(r["mmb_1000lb"]) for r in printed
    ]
    assert [round(mean["cv"], 2) for mean in result["means"]] == [
        0.28,
        0.19,
        0.47,
        0.33,
        0.63,
        0.27,
        0.16,
    ]
    limit = assess(example, data=data)
    assert round(step(limit, "biomass").lb) == 1_227_198
    assert round(step(limit, "biomass_cv"), 4) == 0.1587


def test_hauls_as_windows_saves_them(cli):
    write(".", **FILES)
    clean = cli(*OPTIONS, "--format", "csv").out
    write(
        ".",
        **{
            name: ("Title\n" + text.upper())
            .replace(",", ";")
            .replace("\n", "\r\n")
            .encode("utf-16")
            for name, text in FILES.items()
        },
    )
    assert cli(*OPTIONS, "--format", "csv").out == clean


def test_crabpack_headers(cli):
    write(
        ".",
        hauls_csv="HAULJOIN,YEAR,STATION_ID,HAUL_TYPE,AREA_SWEPT,STRATUM,TOTAL_AREA\n"
        "-1,2024,A-01,3,0.01,BB,800\n-2,2024,A-02,3,0.02,BB,800\n",
        crab_csv="HAULJOIN,SPECIES,YEAR,SEX,SIZE,SAMPLING_FACTOR\n-1,RKC,2024,1,100,2\n",
    )
    options = [x.replace("strata.csv", "hauls.csv") for x in OPTIONS]
    (found,) = cli(*options, "--format", "json").json["estimates"]
    assert found["numbers"] == approx(800 * (2 / 0.01 + 0) / 2)
