"""A stock folder made from a GMACS model."""

from collections.abc import Mapping

from crabsafe.inputs.spec.document import dump_yaml
from crabsafe.inputs.spec.schema.conventions import Faults
from crabsafe.output.formats.markdown import escape
from crabsafe.stock import AnyStock

_COMMENTS = {
    "natural_mortality": "A plain number is fixed. One with a start and bounds is estimated.",
    "ofl": "The years that the reference points average over.",
    "  seasons": "Crab are counted at a season's start. Growth and recruits come at its end.",
    "  recruitment": "Recruits of each sex are exp(log_numbers + a deviation for each year).",
    "  initial": "The crab at the start of the first year.",
    "  fleets": "A fleet has an F in each year and season in which it has a row of catch.",
    "  data": "What is fitted. Each file has a row for each year.",
    "  parameters": "GMACS estimates these although nothing uses them, and counts their priors.",
    "  conventions": "GMACS's own way, where there is a choice.",
    "  faults": "GMACS's mistakes, kept so that its results are reproduced. Remove one to mend it.",
    "gmacs": "What is kept of GMACS's files: the order of a .par, for --at and --save-pin.",
    "  warnings": "Those that only the folder could show. Deal with each, and then remove it.",
}
_README = """# {name}

Imported from a GMACS model, with the arithmetic of version {version}. `stock.yaml` is the model,
and the CSV files are its data. The start values are {starts}.

    crabsafe fit .              # fit it, and give the OFL
    crabsafe ofl . --at start   # the OFL at the start values, with no fit

## Adding a year

1. Run `crabsafe advance . NEW_FOLDER`. It moves the years on, and lists the rows to add.
2. Add those rows, or take them from a newer GMACS folder with
   `crabsafe import FOLDER --into NEW_FOLDER`. The year's F and recruitment get parameters of
   their own.
3. Run `crabsafe check NEW_FOLDER --strict`, which names any row that is still missing.

## The data

| Component | Of | File | Unit |
| --- | --- | --- | --- |
{data}

## GMACS's faults that are kept

{faults}
"""


def imported_folder(stock: AnyStock, tables: Mapping[str, bytes]) -> dict[str, bytes]:
    """The folder's files by name."""
    lines = []
    for line in dump_yaml(stock.settings).splitlines():
        if comment := _COMMENTS.get(key := line.partition(":")[0]):
            lines += ["", f"{key[: -len(key.lstrip())]}# {comment}"]
        lines.append(line)
    model = stock.as_model.spec.model
    readme = _README.format(
        name=escape(stock.spec.name),
        version=stock.gmacs_version,
        starts="those of the file given to `--at`" if stock.at else "GMACS's own",
        data="\n".join(
            f"| `{name}` | `{x.of}` | `{source.file}` | "
            f"{x.series.unit.name if x.series else 'shares'} |"
            for name, x in model.data.items()
            if (source := x.series or x.lengths)
        ),
        faults="\n".join(
            f"- `{name}`: {Faults.model_fields[name].description}."
            for name, on in model.faults
            if on
        ),
    )
    files = {"stock.yaml": "\n".join(lines) + "\n", "README.md": readme}
    return {**tables, **{name: text.encode() for name, text in files.items()}}
