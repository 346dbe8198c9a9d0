"""Follow a page of the manual in an empty folder, as its reader would.

Each block of sh, python or r is run. A comment on the line before a block says what else to do:

    <!-- save FILE -->       write the block to that file
    <!-- append FILE -->     add it to the file's end
    <!-- edit FILE -->       a diff block: replace the lines under - with those under +
    <!-- exits 1 -->         the commands must fail, with that code
    <!-- not run -->         they are for another time or place
    <!-- output -->          the block is what the last commands printed
    <!-- output "A" "B" -->  the same, from the line that starts with A to the next with B
    <!-- figure FILE -->     the image below is a copy of that file
    <!-- over STOCK KEY -->  YAML that is valid in that stock, under any KEY. The tests load it
"""

import io
import re
import shlex
import subprocess
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from markdown_it import MarkdownIt
from PIL import Image

PROGRAMS = {
    "sh": ["bash", "-euo", "pipefail", "-c"],
    "python": ["python", "-c"],
    "r": ["Rscript", "-e"],
}
_COLUMNS = 96
_ROUNDING = re.compile(rb"(?<=Largest gradient )\de-\d\d")  # all that is left of it at an optimum
_THUMBNAIL = 96, 64  # pixels
_MOST_GREYS = 12  # of 255, by which any pixel of two thumbnails of one figure may differ


class Block(NamedTuple):
    language: str  # or "image"
    text: str  # of an image, its path
    lines: slice  # those of its text
    action: str
    words: list[str]  # of the comment, after the action


def blocks(page: Path) -> Iterator[Block]:
    comment: list[str] = []
    for token in MarkdownIt().parse(page.read_text("utf-8")):
        if token.type in ("paragraph_open", "paragraph_close") or not token.map:
            continue
        first, last = token.map
        action, *words = comment or [""]
        if token.type == "fence":
            yield Block(token.info, token.content, slice(first + 1, last - 1), action, words)
        for child in token.children or ():
            if child.type == "image":
                yield Block("image", str(child.attrs["src"]), slice(first, last), action, words)
        found = re.fullmatch(r"<!-- (.*) -->\n", token.content)
        comment = shlex.split(found[1]) if found and token.type == "html_block" else []


def follow(page: Path, folder: Path) -> dict[Path, bytes]:
    """The page and its figures, as its commands make them."""
    lines, printed = page.read_text("utf-8").splitlines(keepends=True), ""
    outputs, figures = [], {}
    for block in blocks(page):
        if block.action == "output":
            outputs.append((block.lines, _excerpt(printed, *block.words)))
        elif block.action == "figure":
            figures[page.parent / block.text] = (folder / block.words[0]).read_bytes()
        elif block.action in ("save", "append", "edit"):
            _write(folder / block.words[0], block)
        elif is_run(block):
            printed = _run(block, folder)
    for place, text in reversed(outputs):
        lines[place] = [text]
    return {page: "".join(lines).encode(), **figures}


def is_run(block: Block) -> bool:
    return block.language in PROGRAMS and block.action in ("", "exits")


def _run(block: Block, folder: Path) -> str:
    command = [*PROGRAMS[block.language], block.text]
    done = subprocess.run(
        command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8"
    )
    if done.returncode != (int(block.words[0]) if block.action == "exits" else 0):
        raise RuntimeError(f"Exit code {done.returncode} from:\n{block.text}\n{done.stdout}")
    return done.stdout


def _write(path: Path, block: Block) -> None:
    text = block.text
    if block.action == "append":
        text = path.read_text("utf-8") + text
    elif block.action == "edit":
        lines = text.splitlines(keepends=True)
        old = "".join(line[1:] for line in lines if line[0] != "+")
        new = "".join(line[1:] for line in lines if line[0] != "-")
        if (before := path.read_text("utf-8")).count(old) != 1:
            raise RuntimeError(f"{path} must have these lines once:\n{old}")
        text = before.replace(old, new)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, "utf-8")


def _excerpt(printed: str, first: str = "", last: str | None = None) -> str:
    ending = r"\Z" if last is None else rf"^{re.escape(last)}[^\n]*\n"
    if not (found := re.search(rf"(?ms)^(?={re.escape(first)}).*?{ending}", printed)):
        raise RuntimeError(f"No lines from {first!r} to {last!r} in:\n{printed}")
    cut_before, cut_after = found.start() > 0, found.end() < len(printed)
    lines = ["..."] * cut_before + found[0].splitlines() + ["..."] * cut_after
    return "".join(f"{_wrapped(line)}\n" for line in lines)


def _wrapped(line: str) -> str:
    """As a terminal shows a long message. A row of a Markdown table stays whole."""
    if len(line) <= _COLUMNS or line.startswith("|"):
        return line
    return textwrap.fill(line, _COLUMNS, subsequent_indent="  ", break_on_hyphens=False)


def alike(path: Path, made: bytes) -> bool:
    """Whether the file is what was made, but for what varies from one computer to another."""
    if not path.exists():
        return False
    if path.suffix != ".png":
        return _ROUNDING.sub(b"", path.read_bytes()) == _ROUNDING.sub(b"", made)
    one, other = (
        np.asarray(Image.open(io.BytesIO(each)).convert("L").resize(_THUMBNAIL), float)
        for each in (path.read_bytes(), made)
    )
    return bool(np.abs(one - other).max() <= _MOST_GREYS)
