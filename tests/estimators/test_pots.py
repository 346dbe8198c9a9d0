import pytest
from pytest import approx

from helpers import EXAMPLES, edit, write

OBSERVER = {
    "o_yaml": """\
observer:
  lengths: {file: lengths.csv}
  cpue: {file: cpue.csv}
  effort: {file: effort.csv}
  handling_mortality: 0.2
  categories: {legal: {a: 0.1, b: 2}, female: {a: 10, b: 1}}
""",
    "lengths_csv": "year,category,length,count\n2020,legal,100,3\n2020,Legal,200,1\n2020,female,50,9\n",
    "cpue_csv": "year,category,cpue\n2020,legal,2\n2020,female,4\n2021,legal,1\n2021,female,0\n",
    "effort_csv": "year,pot lifts\n2020,1000\n2021,1000\n",
}
CPUE = {
    "c_yaml": """\
cpue:
  pots: {file: pots.csv}
  effort: {file: effort.csv}
  survey_pots: {file: survey.csv}
  soak_hours: {min: 30, max: 140}
  fishing_power_year: 2020
""",
    "pots_csv": "year,month,soak hours,crab\n2020,9,30,10\n2020,9,140,20\n2020,9,141,99\n2020,10,50,35\n2021,9,50,8\n",
    "effort_csv": "year,month,pot lifts\n2020,9,300\n2020,10,100\n2021,9,50\n",
    "survey_csv": "year,soak hours,crab\n2020,40,5\n2020,10,77\n",
}


def test_observer_by_hand(cli):
    write(".", **OBSERVER)
    run = cli("observer", "o.yaml", "--format", "json")
    known, unknown = run.json["years"]
    # 2,000 legal crab of 1.75 kg, and 4,000 females of 0.5 kg
    assert (known["bycatch"]["t"], known["mortality"]["t"]) == approx((5.5, 1.1))
    assert unknown["bycatch"] is None
    assert "2021, legal: with no lengths" in run.err


def test_an_unknown_category(cli):
    edit(write(".", **OBSERVER) / "cpue.csv", "female", "females")
    assert cli("observer", "o.yaml").refused("line 3", "Did you mean 'female'")


def test_cpue_by_hand(cli):
    write(".", **CPUE)
    first, second = cli("cpue", "c.yaml", "--format", "json").json["years"]
    assert (first["pots"], first["pots_left_out"]) == (3, 1)
    assert (first["cpue"], first["fishing_power"]) == approx((0.75 * 15 + 0.25 * 35, 4))
    assert (second["standardized_effort"], second["standardized_cpue"]) == approx((200, 2))
    assert cli("cpue", "c.yaml", "--set", "cpue.fishing_power_year=2021").refused(
        "both have caught"
    )


@pytest.mark.parametrize("command", ["observer", "cpue"])
def test_the_examples_run(cli, command):
    out = cli(command, EXAMPLES / f"made-up-pots/{command}.yaml", "--format", "csv").out
    assert [line[:4] for line in out.splitlines()] == ["year", "2022", "2023", "2024"]


def test_months_by_name(cli):
    edit(write(".", **CPUE) / "effort.csv", "2020,10", "2020,Oct")
    assert cli("cpue", "c.yaml", "--format", "json").json["years"][0]["cpue"] == approx(20)
    edit("effort.csv", "Oct", "13")
    assert cli("cpue", "c.yaml").refused("line 3", "'13' is not a month")
