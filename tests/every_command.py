"""A call of each command, on simulated stocks that hold confidential catches and vessels' names.

The tests that go through the table of commands fail for one that has no line here.
"""

import shutil
from contextlib import chdir
from pathlib import Path

import pandas as pd

import crabsafe

from helpers import EXAMPLES, LB, edit, write

FIT = "--starts 1"
# By command. Each runs in a copy of the folder that `stocks` makes.
LINES = {
    "list": ["list"],
    "schema": ["schema"],
    "check": ["check landed", "check model", "check areas"],
    "ofl": [
        "ofl landed --explain",
        "ofl landed --all-scenarios",
        "ofl model --at start --explain",
        "ofl areas --explain",
        "ofl models --explain",
    ],
    "bootstrap": [
        "bootstrap landed --draws 99 --explain",
        "bootstrap areas --draws 99 --explain",
        "bootstrap aigkc --draws 9 --save-draws d.csv",
    ],
    "verify": ["verify landed"],
    "compare": [
        "compare landed:lower landed --each",
        "compare earlier landed --each",
        "compare areas areas:earlier",
    ],
    "sensitivity": ["sensitivity landed", "sensitivity landed --rows", "sensitivity areas"],
    "tac": ["tac landed"],
    "report": [
        *(
            f"report landed --draws 99 -o ch.{kind}"
            for kind in ("html", "docx", "md", "qmd", "xlsx")
        ),
        "report landed --draws 99 -o old/ch.md",
        "report landed --draws 99 -o old/ch.qmd",
        "report areas --draws 99 -o ch.md",
        "report areas landed -o all.xlsx",
        f"report model {FIT} --draws 99 -o ch.xlsx",
    ],
    "init": ["init new --from landed", "init empty --from model"],
    "advance": [
        "advance landed new",
        "advance landed empty",
        "advance model new --at start",
        "advance areas new",
    ],
    "prepare": ["prepare late --check", "prepare late", "prepare sampled"],
    "survey": ["survey sampled", "survey examples/made-up-survey --lengths at-length.csv"],
    "observer": ["observer late", "observer sampled", "observer pots/observer.yaml"],
    "cpue": ["cpue sampled", "cpue pots/cpue.yaml"],
    "import": [
        "import sent -o new",
        "import sent --into unmarked --take all",
        "import sent --into unmarked --as-scenario sent",
    ],
    "export": ["export model --include-confidential -o new"],
    "fit": [f"fit model {FIT} --save fit.json --save-pin fit.pin --save-tables old"],
    "mcmc": [f"mcmc model {FIT} --chains 1 --draws 10 --warmup 10 --save-draws d.csv"],
    "diagnose": [f"diagnose model {FIT} --peels 1 --residuals --runs"],
    "project": [
        "project model --at start --years 2 --draws 9",
        "project models --years 2 --draws 9",
    ],
    "evaluate": [
        f"evaluate model {FIT} --years 2 --replicates 2",
        "evaluate model --save-draws d.csv --save-stock new",
    ],
    "equilibrium": ["equilibrium model --at start"],
    "simulate": ["simulate unmarked --no-fit -o new", "simulate model --no-fit -o new"],
}
REFUSED = ["simulate model --no-fit -o new", "evaluate model --save-draws d.csv --save-stock new"]
VESSELS = ["Halcyon", "Petrel", "Fulmar", "Kittiwake", "Guillemot", "Shearwater"]
NAMES = [*VESSELS, *(f"SIMULATED-{i}" for i in range(1, 10))]
LANDED_LB, TRAWLED_KG, MODEL_T = (
    {2019: 463_719, 2021: 358_247},
    {2019: 2_943.7, 2021: 3_186.1},
    1_573.91,
)
SAMPLED_LB = 2_718_281
SECRETS_T = [
    *(x * LB for x in (*LANDED_LB.values(), SAMPLED_LB)),
    *(x / 1000 * rate for x in TRAWLED_KG.values() for rate in (1, 0.8)),
    MODEL_T,
]

LANDED = """\
format: 1
name: Made-up king crab (simulated)
season: 2024/25
tier: 5
method: average-catch
prepare:
  observer:
    tickets: {file: records/tickets.csv}
  groundfish:
    estimates: {file: records/estimates.csv}
    gears:
      fixed: {codes: POT, handling_mortality: 0.5}
      trawl: {codes: NPT, handling_mortality: 0.8}
  write:
    - {file: retained.csv, from: observer.retained, columns: {retained: weight}}
    - {file: bycatch.csv, from: groundfish.bycatch, columns: {dead: dead}}
catch:
  retained: {file: retained.csv, column: retained, unit: lb}
  bycatch:
    groundfish: {file: bycatch.csv, column: dead, unit: kg, handling_mortality: 1}
ofl:
  retained_years: 2017-2023
  bycatch:
    groundfish: {fisheries: [groundfish], as: mean, years: 2017-2023}
abc: {buffer: 0.25}
history: {unit: lb, seasons: {2021: {ofl: 500000}, 2023: {ofl: 500000}}}
harvest_strategy:
  source: Made up.
  inputs: {males: 3 million lb}
  rate: {by: males, steps: [{at: 1 million lb, rate: 0.1}]}
  of: males
published:
  - {quantity: ofl, printed: 0.4 million lb}
scenarios:
  lower: {abc: {buffer: 0.3}}
"""


def _records(folder, landed, trawled, vessels_in_2019):
    """Two vessels fished in 2019, unless a ticket came late. One trawler did in 2021."""
    tickets = ["crab_year,fishery,vessels,dir_live_n,dir_live_lb,dir_deadloss_n,dir_deadloss_lb"]
    tickets[0] += ",inc_live_n,inc_live_lb,inc_deadloss_n,inc_deadloss_lb"
    estimates = ["Crab Year,Fishery Code,Agency Gear Code,Vessel Name,Estimate Wt (kg crab)"]
    for i, year in enumerate(range(2017, 2024)):
        pounds, vessels = landed.get(year, 391_013 + 7_919 * i**2 % 50_000), 6
        vessels = vessels_in_2019 if year == 2019 else vessels
        tickets.append(f"{year},XR{year % 100},{vessels},{pounds // 5},{pounds},0,0,0,0,0,0")
        for k, name in enumerate(VESSELS[:3]):
            estimates.append(f"{year},XR,POT,{name},{1_409 + 37 * i + 11 * k}")
        trawlers = [VESSELS[3], "Unknown", "UNK"] if year == 2021 else VESSELS[3:]
        for name in trawlers:
            estimates.append(f"{year},XR,NPT,{name},{trawled.get(year, 3_000 + 61 * i) / 3}")
    write(folder / "records", tickets_csv="\n".join(tickets), estimates_csv="\n".join(estimates))


def _moved(catches, share):
    """From one confidential season to the other, so that their sum stays."""
    part = round(catches[2019] * share)
    return {2019: catches[2019] - part, 2021: catches[2021] + part}


def _tier_5(moved):
    text = "{{ catches.2019.retained }} {{ catches.2021.total_catch.lb }}"
    landed, trawled = _moved(LANDED_LB, moved), _moved(TRAWLED_KG, moved)
    earlier = write("earlier", stock_yaml=LANDED, text_md=text)
    _records(earlier, _moved(landed, 0.02), _moved(trawled, 0.02), vessels_in_2019=2)
    crabsafe.prepare(earlier)
    _records(shutil.copytree(earlier, Path("late")), landed, trawled, vessels_in_2019=3)
    crabsafe.prepare(shutil.copytree("late", "landed"))
    # Of an earlier run, with one figure more. Its other files are public.
    write("old/ch_files", **{"09-stale_png": "a figure"})
    write("old/ch-parts/figures", **{"fig-stale_png": "a figure"})
    write("old", ch_md="A chapter", ch_qmd="The author's", numbers_csv="A table")


def _model():
    crabsafe.import_model(EXAMPLES / "simulated-gmacs", "unmarked")
    shutil.copytree("unmarked", "model")
    edit("model/Pot_retained_catch.csv", "2020,1528.9,", f"2020,{MODEL_T},")
    edit("model/stock.yaml", "tier:", "confidential: 2020\ntier:")
    crabsafe.export("model", output="sent", include_confidential=True)


def _of_parts():
    """In each, one part is public, so the total would give away the other."""
    public = write("open", stock_yaml=LANDED)
    _records(public, landed={}, trawled={}, vessels_in_2019=6)
    crabsafe.prepare(public)
    head = "format: 1\nname: Two areas\nmethod: sum-of-parts\nabc: {buffer: 0.25}\n"
    areas = "parts: {east: ../open, west: ../landed}\n"
    areas += "scenarios: {earlier: {parts: {west: ../earlier}}}\n"
    models = "parts: {east: {stock: ../unmarked, at: start}, west: {stock: ../model, at: start}}\n"
    write("areas", stock_yaml=head + areas)
    write("models", stock_yaml=head + models)


def _samples(moved):
    pots = Path(shutil.copytree(EXAMPLES / "made-up-pots", "pots"))
    for spec in pots.glob("*.yaml"):
        spec.write_text(f"{spec.read_text()}confidential: 2023\n")
    for name, column in (("effort", "pot_lifts"), ("pots", "crab"), ("discard_cpue", "cpue")):
        rows = pd.read_csv(pots / f"{name}.csv", comment="#")
        rows.loc[rows["year"] == 2023, column] *= 2 if moved else 1
        rows.to_csv(pots / f"{name}.csv", index=False)
    records = Path(shutil.copytree(EXAMPLES / "prepare/simulated", "sampled"), "records")
    for name in ("potsum", "crab_dump", "dockside"):
        rows = pd.read_csv(path := records / f"{name}.csv.gz", dtype=str, keep_default_na=False)
        few = rows["adfg"].isin(["SIMULATED-1", "SIMULATED-2"]) | (rows["crab_year"] != "2023")
        rows[few].to_csv(path, index=False, compression={"method": "gzip", "mtime": 0})
    tickets = pd.read_csv(records / "tickets.csv", index_col="crab_year")
    tickets.loc[2023, ["dir_live_lb", "dir_deadloss_lb"]] = SAMPLED_LB, 0
    tickets.to_csv(records / "tickets.csv")


def stocks(folder, moved=0.0):
    """moved: the share of one confidential catch that a twin has in another season."""
    with chdir(write(folder)):
        _tier_5(moved)
        _model()
        _of_parts()
        _samples(moved)
        Path("empty").mkdir()
    return folder
