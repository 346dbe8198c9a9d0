"""Blocks as the parts of a Quarto document, which needs neither R nor Python to render.

The author's file is written once, and includes ours. Nothing that a user wrote can run in them.
"""

import re
from collections.abc import Iterator, Sequence

import yaml

from crabsafe.output.blocks import Block, Figure, Heading, Paragraph, Prose, Table, label_of, slug
from crabsafe.output.figures.style import rendered
from crabsafe.output.formats import markdown
from crabsafe.output.formats.data import to_csv

_OURS = (
    "crabsafe writes this file again each time, so keep your own words in the one that includes it."
)
# A long table may run over a page, but its caption stays with its first rows.
_TYPST = (
    '#show figure.where(kind: "quarto-float-tbl"): set block(breakable: true)\n'
    "#show figure.caption.where(position: top): it => block(sticky: true, it)\n"
    "#show table: set text(size: 8pt)"
)


def _text(text: str) -> str:
    return markdown.with_subscripts(markdown.escape_line(text))


def folder_for(stem: str) -> str:
    """Not stem_files, which Quarto makes and deletes itself."""
    return f"{slug(stem) or 'chapter'}-parts"


def parts(blocks: Sequence[Block], folder: str) -> dict[str, bytes]:
    """By name within the folder: a file for each section, and each figure with its data."""
    title = blocks[0]
    assert isinstance(title, Heading)
    files, notes, taken = {"_metadata.yml": _metadata(title)}, list[str](), set[str]()
    sections: dict[str, list[str]] = {}
    name = "_front.qmd"
    for block in blocks[1:]:
        if isinstance(block, Heading) and block.level == 2:
            name = f"_{_distinct(slug(re.sub(r'^[A-K][.] ', '', block.text)) or 'part', taken)}.qmd"
        lines, label = sections.setdefault(name, []), _distinct(label_of(block), taken)
        match block:
            case Heading():
                lines.append(f"{'#' * (block.level - 1)} {_text(block.text)}")
            case Paragraph():
                lines.append(f"**{_text(block.text)}**" if block.strong else _text(block.text))
            case Prose():
                written = len(notes)
                lines += [markdown.prose(block, notes, quarto=True), *notes[written:]]
            case Table():
                lines += _table(block, label)
            case Figure():
                drawn = rendered(block)
                files[f"figures/{label}.png"] = drawn.png
                if rows := block.data or drawn.plotted:
                    files[f"figures/{label}.csv"] = to_csv(
                        {**x, **block.mark} for x in rows
                    ).encode()
                # Quarto reads shortcodes even in an attribute, where no escape stops it.
                alt = re.sub(r"[\\\"`{}<>$@&]", " ", drawn.alt)
                address, settings = f"{folder}/figures/{label}.png", f'#{label} fig-alt="{alt}"'
                lines.append(f"![{_text(block.caption)}]({address}){{{settings} width=100%}}")
    return files | {
        name: "\n\n".join([f"<!-- {_OURS} -->", *lines, ""]).encode()
        for name, lines in sections.items()
    }


def _distinct(name: str, taken: set[str]) -> str:
    found = next(
        x for i in range(1, len(taken) + 2) if (x := name + f"-{i}" * (i > 1)) not in taken
    )
    taken.add(found)
    return name and found


def _table(table: Table, label: str) -> Iterator[str]:
    yield from [f"::: {{#{label}}}"] if label else ()
    for i, part in enumerate(table.split()):
        # Pandoc shares out the width of a wide table as its dashes are.
        widths = [min(max(x.cell, x.header_word, 3), 40) for x in part.longest()]
        rule = [
            f"{'-' * (n + 1)}:" if numeric else f":{'-' * (n + 1)}"
            for n, numeric in zip(widths, part.numeric, strict=True)
        ]
        rows = [map(_text, part.headers), rule, *(map(_text, row) for row in part.rows)]
        yield from ["&nbsp;"] if i else []
        yield "\n".join(map(markdown.row, rows))
    yield from [f"{_text(table.title)}\n:::"] if label else ()
    yield from map(_text, table.notes)


def _metadata(title: Heading) -> bytes:
    about = {"title": _text(title.text), "lang": "en", "from": "markdown-smart"}
    if title.byline:
        # As text, since Quarto would take a name apart, and rewrite a date.
        about["subtitle"] = " \\\n".join(map(_text, title.byline))
    return f"# {_OURS}\n{yaml.safe_dump(about, allow_unicode=True, width=10**6)}".encode()


def include(folder: str, name: str) -> str:
    return f"{{{{< include {folder}/{name} >}}}}"


def authors_file(folder: str, sections: Sequence[str]) -> bytes:
    formats = {
        "html": {"toc": True, "embed-resources": True, "html-math-method": "mathml"},
        "docx": {"toc": True},
        "typst": {"papersize": "us-letter", "include-before-body": {"text": _TYPST}},
    }
    settings = {"metadata-files": [f"{folder}/_metadata.yml"], "format": formats}
    advice = (
        "<!-- This file is yours: crabsafe never changes it. Write before, between or after the\n"
        "parts below. The name of each figure's file is its label, to cite as @fig-biomass. -->"
    )
    head = f"---\n{yaml.safe_dump(settings, sort_keys=False)}---"
    return "\n\n".join([head, advice, *(include(folder, name) for name in sections), ""]).encode()


def emptied() -> bytes:
    """For a part that the chapter no longer has, which the author's file may still include."""
    return f"<!-- {_OURS} -->\n".encode()
