"""Draw what `crabsafe ofl aigkc` prints in a terminal, for the README.

In a clone of the repository, run: python docs/first_command.py
"""

import io
import re
from pathlib import Path

from rich.console import Console
from rich.text import Text

import crabsafe
from crabsafe.output.formats import terminal

WIDTH = 80


def picture() -> str:
    blocks = crabsafe.ofl("aigkc").presentation.view.blocks
    printed = terminal.render(blocks, WIDTH, colour=True, drawn=True)
    console = Console(file=io.StringIO(), width=WIDTH, record=True)
    console.print(Text.from_ansi(printed))
    svg = console.export_svg(title="crabsafe ofl aigkc", unique_id="ofl")
    return re.sub(r"@font-face \{.*?\}\s*", "", svg, flags=re.DOTALL)  # it would fetch a font


if __name__ == "__main__":
    Path(__file__).with_name("first-command.svg").write_text(picture(), encoding="utf-8")
