"""Read every GMACS model under some folders, and hold each against its stored output.

python benchmarks/gmacs_models.py TREE [TREE ...] [--each]
"""

import argparse
import re
from collections import Counter
from pathlib import Path

from crabsafe import methods
from crabsafe.analyses.verify_gmacs import compare, stored_run
from crabsafe.assessment import Options
from crabsafe.errors import InputError
from crabsafe.gmacs.report import version_in
from crabsafe.gmacs.tokens import Misread, Unsupported
from crabsafe.loading.lookup import file_in
from crabsafe.loading.spec_file import SpecFile


def opened(path: Path) -> SpecFile:
    """In the unit that the error suggests, if the labels can't be right."""
    try:
        return SpecFile.open(path)
    except InputError as error:
        if "--weight-unit" not in str(error):
            raise
        suggested = re.search(r"as in --weight-unit (\w+)", str(error))
        return SpecFile.open(path, weight_unit=suggested[1] if suggested else "t")


def outcome(path: Path) -> tuple[str, str]:
    """The kind of result, and its detail."""
    report = file_in(path.parent, "Gmacsall.out")
    wrote = version_in(report.read_text(errors="replace")) if report else None
    try:
        spec = opened(path)
        methods.check_model(spec.load())
    except Unsupported as error:
        return f"refused: {error.option}", str(error)
    except Misread as error:
        return "refused: not in a layout of 2.20.14 to 2.20.47", f"{error} [{wrote}]"
    except InputError as error:
        return f"refused: {'a file is missing' if 'is not in' in str(error) else 'bad input'}", str(
            error
        )
    if not report:
        return "read: no stored answer", ""
    if any("it is of another run" in warning for warning in spec.warnings):
        return "read: the stored answer is from a version that can't read these inputs", str(wrote)
    try:
        spec, stored = stored_run(spec)
        found = compare(methods.assess(spec.load(), Options()), spec.folder, stored)
    except InputError as error:
        return "read: the stored parameters are not this model's", str(error)
    if found.passed:
        return "read: matched", str(wrote)
    wrong = [c for c in found.objective + found.limits if not c.agrees]
    part = "limits" if all(c.agrees for c in found.objective) else "objective"
    detail = "; ".join(f"{c.quantity} {c.printed:.7g}, ours {c.computed:.7g}" for c in wrong)
    return f"read: differs in the {part}", f"[{wrote}] {detail}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trees", nargs="+", type=Path)
    parser.add_argument("--each", action="store_true", help="a line for each model")
    arguments, counts = parser.parse_args(), Counter()
    for path in sorted(
        p for tree in arguments.trees for p in tree.rglob("*") if p.name.lower() == "gmacs.dat"
    ):
        kind, detail = outcome(path)
        counts[kind] += 1
        if arguments.each:
            print(f"{path.parent}\t{kind}\t{detail}", flush=True)
    for kind, count in sorted(counts.items()):
        print(f"{count:4d}  {kind}")


if __name__ == "__main__":
    main()
