"""What `crabsafe ofl aigkc` prints in a terminal, as a picture for the README."""

import io
import re
from contextlib import chdir
from pathlib import Path

from rich.console import Console
from rich.text import Text

import crabsafe
from crabsafe.output.formats import terminal

WIDTH = 80


def picture() -> str:
    with chdir(Path(__file__).parents[2]):  # so that the spec's path is not this computer's
        blocks = crabsafe.ofl("aigkc").presentation.view.blocks
    printed = terminal.render(blocks, WIDTH, colour=True, drawn=True)
    console = Console(file=io.StringIO(), width=WIDTH, record=True)
    console.print(Text.from_ansi(printed))
    svg = console.export_svg(title="crabsafe ofl aigkc", unique_id="ofl")
    return re.sub(r"@font-face \{.*?\}\s*", "", svg, flags=re.DOTALL)  # it would fetch a font
