"""Every kind of warning. A name that has been released never changes."""

from enum import Enum, auto
from typing import NamedTuple


class Work(Enum):
    """What raises a warning. `check` does only the first."""

    CHECK = auto()  # reading a stock, and its limits if they need no fit
    FIT = auto()  # a fit, a bootstrap or a projection
    RECORDS = auto()  # the steps from raw records
    WRITING = auto()


class Kind(NamedTuple):
    found: str  # in the manual's words
    raised_by: Work = Work.CHECK


BY_TOPIC = {
    "The new season": {
        "missing-row": Kind("A series that is still running has no row for a year that is due"),
        "no-new-data": Kind("The season has moved on, and no series has a new row"),
        "stale-data": Kind("A series or stratum ends more than five years before the season"),
        "carried-over": Kind("A value that was typed for last season alone is unchanged"),
        "no-verdict": Kind("Overfished or overfishing can't be judged, because a value is missing"),
        "rounded-limit": Kind(
            "A catch is within the rounding of a recorded OFL or ABC, so it is not judged against"
            " it"
        ),
        "not-recorded": Kind(
            "`advance` left something out of the history, because it rests on a missing row",
            Work.WRITING,
        ),
        "tac-above-limit": Kind("A TAC, or the State's rule, is above the ABC or the OFL"),
        "catch-differs": Kind(
            "The `catch` block and the model's own data give different total catches"
        ),
        "total-below-retained": Kind(
            "A total catch is less than the retained catch that it includes"
        ),
        "calendar-year": Kind(
            "The `season` is a calendar year, and the spec's other years are not"
        ),
        "history-differs": Kind("The history and its file give different values for a season"),
    },
    "Read, and not used": {
        "unused-rows": Kind("Rows lie outside the years that are used, or can't be fitted"),
        "year-twice": Kind("A model is given the same observation twice"),
        "unused-block": Kind("A block of years holds no year of the model, or another hides it"),
        "unused-setting": Kind("A setting has no effect here"),
        "replaced-block": Kind(
            "A scenario's list replaces the stock's, and drops one of its blocks"
        ),
        "unread-cells": Kind("Part of a file was not read"),
        "not-copied": Kind(
            "A data file, or an image of your text, is not in the stock's folder, and so is not "
            "in the new one",
            Work.WRITING,
        ),
        "author-text": Kind(
            "Something in your text for the chapter could not be kept, or a heading nearly names "
            "a section",
            Work.WRITING,
        ),
        "not-written": Kind("A file that you asked for was not written", Work.WRITING),
    },
    "Data files": {
        "encoding": Kind("A character is not in the file's encoding"),
        "footnote": Kind("A value carries a footnote mark, which was left off"),
        "number-as-text": Kind("A workbook holds a number as text that could be read in two ways"),
        "which-column": Kind("A column was chosen by its name, and another could be meant"),
        "which-rows": Kind("Rows were kept or left out by a rule that you should check"),
        "unit": Kind("A header, or the size of the values, disagrees with the unit"),
        "surprising-value": Kind(
            "A number is unlike those around it, and the OFL or a verdict rests on it. Of a "
            "model, `check` finds only some",
            Work.FIT,
        ),
        "outlier": Kind(
            "One year is hundreds of times its neighbours, or a series steps by that much, "
            "whatever rests on it"
        ),
        "other-settings": Kind(
            "A file of `prepare` was made with other settings or in another unit, or a copy under"
            " `--data` hides it"
        ),
        "dash-for-zero": Kind("A padded dash, which is how Excel shows zero, was read as missing"),
        "counted-twice": Kind(
            "Crab or records seem to be there twice, as from two downloads that overlap; one "
            "column is read as two catches; or one assessment is two parts of a stock"
        ),
        "several-species": Kind("Rows of several species are added"),
        "stratum-name": Kind("A stratum or a fishery may be another one, misspelt or renamed"),
        "unequal-surveys": Kind("A survey covers different areas in different years"),
        "impossible-crab": Kind(
            "A weight at length, M, a model's bins, or the way that molting or maturity goes with"
            " size, can't be a crab's"
        ),
        "closed-season": Kind(
            "A cell says that the fishery was closed, and `closed` does not say what that means"
        ),
        "total-row": Kind("A row or stratum looks like the total of the others"),
        "incomplete-sum": Kind("A year's sum lacks one of its parts"),
        "discounted-twice": Kind("A column of dead crab is also given a handling mortality"),
        "outside-bins": Kind("Lengths lie outside the model's bins"),
        "odd-record": Kind(
            "A haul, pot or crab has a value that is unlikely or impossible", Work.RECORDS
        ),
        "area-without-index": Kind(
            "In one model of two areas, an area has no recent index, so little settles its biomass"
        ),
        "assumed-setting": Kind("A setting was not given, and the warning says what was assumed"),
        "no-specimens": Kind("A year has hauls, but no crab", Work.RECORDS),
        "agency-fault": Kind(
            "A setting of `prepare` reproduces a likely fault of the agency's code", Work.RECORDS
        ),
        "typed-by-hand": Kind(
            "`prepare` kept a row that you typed, though the records give another value",
            Work.RECORDS,
        ),
        "vessels-not-counted": Kind(
            "No record names or counts the vessels of some seasons, so those that are "
            "confidential can't be found",
            Work.RECORDS,
        ),
        "years-not-linked": Kind(
            "A term of the CPUE model, such as the vessel, changes wholly between some years and "
            "the others",
            Work.RECORDS,
        ),
        "thin-sample": Kind(
            "A stratum or year has too few hauls or pots for its estimate or its variance",
            Work.RECORDS,
        ),
    },
    "Surveys, means and limits": {
        "zero-survey": Kind("A survey is zero. The warning says how it was treated"),
        "survey-gap": Kind("A year has no survey estimate, or none with a weight"),
        "no-cv": Kind("The biomass has no CV of its own for the OFL's distribution", Work.FIT),
        "slow-fit": Kind(
            "One index joins so many strata and process SDs that the smoother takes minutes"
        ),
        "smoother": Kind("The smoother's fit is degenerate, as with a process SD of 0"),
        "gap-in-mean": Kind("A mean is over fewer years than were named"),
        "preliminary-in-mean": Kind("A mean includes a season that is not complete"),
        "catch-counted-as-zero": Kind("A missing catch counts as zero in MMB"),
        "catch-above-biomass": Kind("A catch is larger than the survey's MMB"),
        "zero-ofl": Kind("The OFL is 0", Work.FIT),
        "bycatch-not-in-ofl": Kind(
            "Bycatch counts in the total catch, but adds nothing to the OFL"
        ),
        "ofl-below-bycatch": Kind("Recent bycatch alone is more than the OFL"),
        "control-rule": Kind(
            "The control rule is at an edge, or is flat where the plan lowers F (level b) or "
            "closes the fishery (level c)"
        ),
        "level-c-rule": Kind("The stock is at level c, and no rule for its OFL is named"),
        "ofl-above-ceiling": Kind(
            "The OFL at level c is more than F_MSY would take from the total biomass, or from MMB"
            " if no total is given"
        ),
        "abc-equals-ofl": Kind("The ABC equals the OFL, and the plan sets it below"),
        "abc-above-maximum": Kind("The ABC, or one of its settings, is above what the plan allows"),
        "p-star": Kind("P* has no effect"),
        "fallback-mortality": Kind(
            "A scenario without the model takes an M that the model estimates"
        ),
        "nothing-withheld": Kind("A confidential season matches no data"),
        "not-for-publication": Kind("The output could reveal a confidential value", Work.FIT),
    },
    "Models": {
        "not-converged": Kind("A fit or a refit did not converge", Work.FIT),
        "sd-collapsed": Kind("The SD of some random effects is estimated as under 0.01", Work.FIT),
        "local-optimum": Kind("A better optimum is known, or likely", Work.FIT),
        "on-bound": Kind(
            "An estimate is on its bound, in a model or in the CPUE's Tweedie power", Work.FIT
        ),
        "poorly-identified": Kind("The data hardly determine some parameters", Work.FIT),
        "poor-fit": Kind("A series is fitted badly", Work.FIT),
        "posterior": Kind(
            "The chains have not converged, or diverged, or stopped short of `--effective`",
            Work.FIT,
        ),
        "saved-fit": Kind("A saved fit was not used as it is", Work.FIT),
        "other-parameters": Kind("A .par file was fitted to other data or settings", Work.FIT),
        "wrong-fleet": Kind("Data are given for a fleet in a season in which it does not fish"),
        "francis": Kind("A composition could not be reweighted", Work.FIT),
        "evaluation": Kind(
            "A reason to doubt a test of strategies: no truth has a stock-recruit curve, a truth "
            "has GMACS's faults, data or a State input are held still, over 2% of fits failed, or"
            " a catch could not be taken",
            Work.FIT,
        ),
        "projection": Kind(
            "A strategy could not be followed in every draw, or nothing could be projected",
            Work.FIT,
        ),
        "gmacs-fault": Kind("GMACS's faults move this result", Work.FIT),
        "gmacs-version": Kind(
            "A folder's files are of different versions of GMACS; or an option follows GMACS's "
            "source, and no run of it"
        ),
        "gmacs-pin": Kind("A `gmacs.pin` replaces the start values, or could not be used"),
        "legal-is-mature": Kind(
            "A GMACS model's legal sizes are only a copy of its maturity, which the tables would "
            "show",
            Work.FIT,
        ),
        "gmacs-reading": Kind(
            "GMACS reads a file in a way that may not be meant, and we follow it"
        ),
    },
}
KINDS = {name: kind for kinds in BY_TOPIC.values() for name, kind in kinds.items()}
