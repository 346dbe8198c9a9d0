"""Damage real inputs at random, and require a result or a refusal. For a long run:

python tests/fuzzing.py MINUTES [FIRST_SEED]
"""

import contextlib
import io
import os
import random
import re
import shutil
import sys
import tempfile
import time
import traceback
import warnings
from pathlib import Path

import openpyxl

from crabsafe.cli.main import main

ROOT = Path(__file__).resolve().parents[1]
OFL = ["ofl", ".", "--explain"]
TARGETS = [
    ("examples/starter-average-catch", OFL),
    ("examples/starter-average-catch", ["advance", ".", "next"]),
    ("examples/starter-average-catch", ["sensitivity", "."]),
    ("examples/starter-biomass-times-m", ["bootstrap", ".", "--draws", "50"]),
    ("examples/starter-survey-biomass", OFL),
    ("examples/starter-survey-biomass", ["bootstrap", ".", "--draws", "50", "--format", "json"]),
    (
        "examples/starter-survey-biomass",
        ["compare", str(ROOT / "examples/starter-survey-biomass"), "."],
    ),
    ("stocks/pibkc", OFL),
    ("stocks/pigkc", ["verify", "."]),
    ("stocks/aigkc-east", ["ofl", ".", "--all-scenarios", "--format", "latex"]),
    ("examples/made-up-survey", ["survey", "."]),
    ("examples/made-up-pots", ["observer", "observer.yaml"]),
    ("examples/made-up-pots", ["cpue", "cpue.yaml"]),
    ("examples/simulated-male", ["check", "."]),
    ("examples/simulated-catch-survey", ["check", "."]),
    ("examples/starter-biomass-times-m", ["report", ".", ".", "-o", "out.docx"]),
    ("examples/starter-average-catch", ["cite"]),
    ("examples/simulated-gmacs", ["import", ".", "-o", "next"]),
    *(
        (f"tests/cases/{name}", OFL)
        for name in ("cv-in-percent", "landing-dates", "rwout-of-several-strata", "twelve-hauls")
    ),
    *(
        (f"tests/cases/{name}", ["check", "."])
        for name in (
            "check-in-rounds",
            "second-table-below",
            "strata-total-row",
            "sum-rows-of-unequal-surveys",
        )
    ),
]
TOKENS = [
    *[
        "0",
        "-1",
        "1",
        "2",
        "0.0",
        "1e15",
        "1e-30",
        "1e999",
        "0.999999",
        "5",
        "1500",
        "2499",
        "1500-2499",
        "2020",
        "1/0",
        "nan",
        "inf",
        "NA",
        "CF",
        "null",
        "~",
        "no",
    ],
    *[
        "[]",
        "{}",
        "[[1]]",
        "{a:1}",
        "&a",
        "*a",
        "<<:",
        "!!binary",
        "1,5",
        "1.000,5",
        "5%",
        "²",
        "٣",
        '"',
        "'",
        ",",
        ";",
        ":",
        "#",
        "-",
        ".",
        "|",
        ">",
        "?",
        "\\",
        "{{",
        "}}",
        "[",
        "]",
        "{",
        "}",
    ],
    *(
        "",
        " ",
        "\t",
        "\n",
        "\r",
        "\0",
        "\x1b",
        "\u2028",
        "\ufeff",
        "9" * 400,
        "---\n",
        "{a: 1}",
        "0 t",
        " -   ",
        "\n-,-,-\n",
        "\n\ngear,share\n",
        '"a\n1, 2, 3"',
        "2/30/2021",
        "2021-10-20",
        "#DIV/0!",
        "=1*2",
        "Total",
        "-9",
        "999",
    ),
]
TEXT = (
    "# Stock\n{{ ofl }} *{{ abc.lb:2 }}* [a](http://b)\n\n1. `{{ terms.pots.cv.percent }}`\n\n|a|b|\n|-|-|\n|{{ season }}|{{ distribution.sd }}|\n"
    "\nM is $e^{-M}$ in B~MSY~.[^a]\n\n$$x = \\frac{1}{2}$$\n\n[^a]: A note.\n"
)


def damage(text, draw):
    lines = text.splitlines(keepends=True) or [""]
    i, j = draw.randrange(len(lines)), draw.randrange(len(lines))
    words = list(re.finditer(r"[\w./%-]+" if draw.random() < 0.4 else r"\d[\d./-]*", text))
    kind = draw.random()
    if kind < 0.6 and words:
        word = draw.choice(words)
        new = (
            draw.choice(TOKENS[:15] if kind < 0.25 else TOKENS)
            if kind < 0.5
            else draw.choice(words)[0]
        )
        return text[: word.start()] + new + text[word.end() :]
    if kind < 0.7:
        at = draw.randrange(len(text) + 1)
        return text[:at] + draw.choice(TOKENS) + text[at + draw.randrange(3) :]
    if kind < 0.75:  # a whole column
        return re.sub(
            r"(?m),[\d.]+" + draw.choice(["$", "(?=,[\\d.]+$)"]),
            "," + draw.choice(TOKENS[:9]),
            text,
        )
    if kind < 0.85:
        return "".join(lines[:i] + lines[i + 1 :])
    return "".join(lines[:i] + lines[j:])


def as_bytes(text, path, draw):
    kind = draw.random()
    if kind < 0.06 and path.suffix == ".csv" and text.replace("\n", "").isprintable():
        book = openpyxl.Workbook()
        for line in text.splitlines():
            book.active.append(line.split(","))
        book.save(stream := io.BytesIO())
        content = bytearray(stream.getvalue())
    else:
        content = bytearray(text.encode("utf-16" if kind > 0.95 else "utf-8"))
    if content and draw.random() < 0.05:
        content[draw.randrange(len(content))] = draw.randrange(256)
    return bytes(content)


def cite(text):
    import crabsafe
    from crabsafe.analyses.quantities import Quantities
    from crabsafe.inputs.files import Files
    from crabsafe.output.formats import markdown
    from crabsafe.output.report.author import author_sections

    with contextlib.suppress(crabsafe.InputError):
        quantities = Quantities(crabsafe.assess("."), 50)
        for blocks in author_sections(text, "text.md", quantities, Files([Path()])).values():
            markdown.render(blocks)


def attempt(seed, scratch):
    """The exit code. Any exception, or numerical warning, is a finding."""
    draw = random.Random(seed)
    source, command = draw.choice(TARGETS)
    folder = Path(shutil.copytree(ROOT / source, Path(scratch, str(seed))))
    out = io.TextIOWrapper(io.BytesIO(), "utf-8")
    try:
        with (
            contextlib.chdir(folder),
            contextlib.redirect_stdout(out),
            contextlib.redirect_stderr(io.StringIO()),
            warnings.catch_warnings(),
        ):
            warnings.simplefilter("error", RuntimeWarning)
            if command == ["cite"]:
                cite(damage(damage(TEXT, draw), draw))
                return 0
            for _ in range(draw.choice([1, 1, 2, 3])):
                kinds = (sorted(folder.glob(f"*.{x}")) for x in ("yaml", "csv", "rep", "dat"))
                path = draw.choice(draw.choice([*filter(None, kinds)]))
                path.write_bytes(
                    as_bytes(damage(path.read_text("utf-8", "replace"), draw), path, draw)
                )
            if draw.random() < 0.1:
                command = [*command, "--set", damage("abc.buffer=0.1", draw).replace("\0", "")]
            main(command)
    except SystemExit as stopped:
        assert stopped.code in (0, 2) or command[0] == "verify"
        assert not re.search(rb"\d (nan|inf)\b", out.buffer.getvalue())
        return stopped.code
    finally:
        shutil.rmtree(folder)


if __name__ == "__main__":
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    end, first, found = time.time() + 60 * float(sys.argv[1]), int([*sys.argv, 0][2]), set()
    seed, results = first, 0
    with tempfile.TemporaryDirectory() as scratch:
        while (start := time.time()) < end:
            try:
                results += attempt(seed, scratch) == 0
                assert time.time() - start < 10, "too slow"
            except Exception as error:
                frames = traceback.extract_tb(error.__traceback__)
                frame = [f for f in frames if "crabsafe" in f.filename or f is frames[0]][-1]
                if (place := (frame.filename, frame.lineno)) not in found:
                    print(
                        f"seed {seed}: {frame.filename}:{frame.lineno}: {error!r:.200}", flush=True
                    )
                found.add(place)
            seed += 1
    print(f"{seed - first:,} inputs, {results:,} with a result, {len(found)} findings.")
    sys.exit(bool(found))
