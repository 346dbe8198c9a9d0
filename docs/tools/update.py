"""Make the manual's outputs, figures and reference pages again.

python docs/tools/update.py [--check] [PAGE ...]

The pages' commands use the crabsafe and python that are on the PATH. With --check, nothing is
written, and the exit code is 1 if a file differs.
"""

import argparse
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from pages import alike, follow

DOCS = Path(__file__).resolve().parents[1]


def made_from(pages: list[Path]) -> dict[Path, bytes]:
    made = {}
    for page in pages:
        with TemporaryDirectory() as folder:
            made |= follow(page, Path(folder))
    return made


def from_the_code() -> dict[Path, bytes]:
    import first_command
    import reference

    files = {f"reference/{name}": text for name, text in reference.pages().items()}
    files["stock.schema.json"] = reference.schema()
    files["images/first-command.svg"] = first_command.picture()
    return {DOCS / name: text.encode() for name, text in files.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="*", type=Path)
    parser.add_argument("--check", action="store_true")
    asked = parser.parse_args()
    made = made_from(asked.pages or sorted(DOCS.rglob("*.md")))
    made |= {} if asked.pages else from_the_code()
    stale = [path for path, content in made.items() if not alike(path, content)]
    for path in stale:
        print(f"{path} is out of date." if asked.check else f"Wrote {path}")
        if not asked.check:
            path.write_bytes(made[path])
    sys.exit(asked.check and bool(stale))


if __name__ == "__main__":
    main()
