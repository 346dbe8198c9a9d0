"""The stocks that slips are drawn into: every method, the reference models, and raw records."""

import os
import shutil
from dataclasses import dataclass, field
from pathlib import Path

import yaml

import crabsafe

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "examples"
PUBLIC = Path(os.environ.get("CRABSAFE_REFERENCE_DATA", "no-reference-data")).resolve() / "public"
RECORDS = PUBLIC / "preparation"

_TIER_4 = {
    "tier": 4,
    "method": "survey-biomass",
    "natural_mortality": 0.22,
    "abc": {"buffer": 0.25},
}
_TIMING = {"survey_to_fishery": 0.25, "fishery_to_mating": 0.4}


@dataclass(frozen=True)
class Subject:
    """group: the row of the table of results that it counts in."""

    group: str
    spec: Path  # a spec, its folder, or a GMACS folder
    data: Path | None = None
    scenario: str | None = None
    keys: dict = field(default_factory=dict)  # that replace the spec's, at its top level
    steps: tuple[str, ...] | None = None  # of `prepare`, if the slips go into its records
    imported: bool = False  # a GMACS model, as a stock that starts at its optimum
    weight_unit: str | None = None

    @property
    def is_real(self) -> bool:
        """Whether it needs the agencies' files."""
        return any(path and path.is_relative_to(PUBLIC) for path in (self.spec, self.data))

    @property
    def is_model(self) -> bool:
        return self.group in (MODELS, REFERENCE) or bool(self.steps and not self.keys)

    def copy_to(self, folder: Path) -> None:
        if self.imported:
            crabsafe.import_model(
                self.spec, output=folder, at="gmacs.par", weight_unit=self.weight_unit
            )
            return
        if self.spec.is_dir():
            shutil.copytree(self.spec, folder, copy_function=shutil.copyfile)
        else:
            folder.mkdir()
            shutil.copyfile(self.spec, folder / "stock.yaml")
        for path in self.data.iterdir() if self.data else ():
            if path.suffix in (".csv", ".gz") and not path.name.startswith("expected"):
                shutil.copyfile(path, folder / path.name)
        folder.chmod(0o755)
        if self.keys:
            self._change_spec(folder / "stock.yaml")

    def _change_spec(self, path: Path) -> None:
        spec = yaml.load(path.read_text("utf-8"), yaml.BaseLoader)
        prepare = {step: spec["prepare"][step] for step in self.steps}
        written = [x for x in spec["prepare"]["write"] if x["from"].split(".")[0] in self.steps]
        spec = {"format": 1, "name": "For slips", "prepare": prepare | {"write": written}}
        path.write_text(yaml.safe_dump(spec | self.keys), "utf-8")


def _series(file: str, column: str, unit: str = "t", **more: object) -> dict:
    return {"file": file, "column": column, "unit": unit, **more}


def _average_catch(season: str, years: str, retained: dict, bycatch: dict) -> dict:
    terms = {name: {"fisheries": [name], "as": "mean", "years": years} for name in bycatch}
    return {
        "season": season,
        "tier": 5,
        "method": "average-catch",
        "catch": {"retained": retained, "bycatch": bycatch},
        "ofl": {"retained_years": years, "bycatch": terms},
        "abc": {"buffer": 0.25},
    }


def _from_survey(season: str, years: str, mmb: dict, **more: object) -> dict:
    survey = {"mmb": mmb, "smoothing": "running-average"}
    ofl = {"bmsy_years": years, "timing": _TIMING}
    return {"season": season, **_TIER_4, "survey": survey, "ofl": ofl, **more}


TIER_5, TIER_4, MODELS = "Tier 5", "Tier 4, from a survey", "Other models"
REFERENCE, RAW = "Reference models of GMACS", "Raw records"
_SIMULATED = EXAMPLES / "prepare/simulated"
_DISCARDS = {"pots": _series("discards.csv", "value", handling_mortality=0.2)}
_ALL_MALES = {
    "pots": _series("total_males.csv", "catch", handling_mortality=0.2, less_retained=True)
}

SUBJECTS = {
    "aigkc": Subject(TIER_5, ROOT / "stocks/aigkc"),
    "pigkc": Subject(TIER_5, ROOT / "stocks/pigkc"),
    "starter-average-catch": Subject(TIER_5, EXAMPLES / "starter-average-catch"),
    "starter-biomass-times-m": Subject(TIER_5, EXAMPLES / "starter-biomass-times-m"),
    "pigkc-2020": Subject(
        TIER_5, EXAMPLES / "tier4/pigkc-2020.yaml", PUBLIC / "current/pigkc-2020"
    ),
    "pirkc": Subject(TIER_4, ROOT / "stocks/pirkc"),
    "pirkc-random-effects": Subject(TIER_4, ROOT / "stocks/pirkc", scenario="random-effects"),
    "pibkc": Subject(TIER_4, ROOT / "stocks/pibkc"),
    "aigkc-east": Subject(TIER_4, ROOT / "stocks/aigkc-east"),
    "starter-survey-biomass": Subject(TIER_4, EXAMPLES / "starter-survey-biomass"),
    **{
        name: Subject(TIER_4, EXAMPLES / f"tier4/{name}.yaml", PUBLIC / "current" / name)
        for name in ("snow-2025", "snow-2026", "pibkc-2023")
    },
    "simulated-catch-survey": Subject(MODELS, EXAMPLES / "simulated-catch-survey"),
    "simulated-male": Subject(MODELS, EXAMPLES / "simulated-male"),
    "simulated-gmacs": Subject(MODELS, EXAMPLES / "simulated-gmacs"),
    "pirkc-length": Subject(MODELS, ROOT / "stocks/pirkc", scenario="length-based"),
    "pirkc-catch-survey": Subject(MODELS, EXAMPLES / "pirkc-catch-survey", PUBLIC / "pirkc"),
    "pirkc-two-sex": Subject(MODELS, EXAMPLES / "pirkc-two-sex", PUBLIC / "pirkc"),
    "aigkc-east-length": Subject(MODELS, EXAMPLES / "aigkc-east-length", PUBLIC / "aigkc"),
    **{
        name: Subject(
            REFERENCE,
            PUBLIC / "gmacs" / name,
            imported=True,
            weight_unit="t" if name == "smbkc" else None,
        )
        for name in ("smbkc", "nsrkc", "eag", "wag", "bbrkc", "snow", "tanner")
    },
    "made-up-survey": Subject(RAW, EXAMPLES / "made-up-survey"),
    "slope-survey": Subject(RAW, EXAMPLES / "pigkc-slope-survey", PUBLIC / "slope-survey"),
    "simulated-survey-records": Subject(
        RAW,
        _SIMULATED,
        steps=("survey",),
        keys=_from_survey("2024/25", "2008-2023", _series("survey.csv", "value")),
    ),
    "simulated-fishery-records": Subject(
        RAW,
        _SIMULATED,
        steps=("observer",),
        keys=_average_catch("2024/25", "2018-2023", _series("retained.csv", "value"), _DISCARDS),
    ),
    "simulated-records-to-model": Subject(RAW, _SIMULATED, steps=("survey", "observer", "cpue")),
    "tanner-survey-records": Subject(
        RAW,
        EXAMPLES / "prepare/tanner-survey.yaml",
        RECORDS / "tanner-survey",
        steps=("survey",),
        keys=_from_survey("2024/25", "2018-2023", _series("male_index.csv", "index", "kt")),
    ),
    "bristol-bay-records": Subject(
        RAW,
        EXAMPLES / "prepare/bristol-bay-catch.yaml",
        RECORDS / "observer-catch",
        steps=("observer",),
        keys=_average_catch("2016/17", "2012-2015", _series("retained.csv", "catch"), _ALL_MALES),
    ),
    "groundfish-records": Subject(  # its bycatch stands for a catch
        RAW,
        EXAMPLES / "prepare/groundfish.yaml",
        RECORDS / "groundfish-bycatch",
        steps=("groundfish",),
        keys=_average_catch("2023/24", "2018-2022", _series("groundfish.csv", "catch"), {}),
    ),
    "snow-fishery-summaries": Subject(
        RAW,
        EXAMPLES / "prepare/snow-fishery.yaml",
        RECORDS / "snow-fishery",
        steps=("observer",),
        keys=_average_catch("2022/23", "2014-2021", _series("retained.csv", "catch", "kt"), {}),
    ),
}
