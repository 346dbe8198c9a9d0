"""The author's own Markdown, as blocks, with the computed numbers that it cites filled in."""

import re
from itertools import accumulate
from typing import Any

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode
from mdit_py_plugins.dollarmath import dollarmath_plugin
from mdit_py_plugins.footnote import footnote_plugin
from mdit_py_plugins.subscript import sub_plugin

from crabsafe import limits
from crabsafe.analyses.quantities import Cited
from crabsafe.assessment import CONF
from crabsafe.cautions import Caution
from crabsafe.errors import InputError, Problems, quote
from crabsafe.inputs.files import Files
from crabsafe.output.blocks import Block, Heading
from crabsafe.output.numbers import Scale, both, fixed, number, percent, scales, yes_no
from crabsafe.output.report.markup import Markup
from crabsafe.units import Weight, find_unit

_CITATION = re.compile(r"\{\{([^{}\n]{0,200})\}\}")
_FORM = re.compile(r"(.*?)(?:\.((?:[a-z]+_)?(?:lb|k?t|kg)|percent))?(?::(\d))?")


def cite(citation: str, quantities: Cited) -> str:
    """Read NAME, with an optional .UNIT or .percent, and an optional :DECIMALS."""
    match = _FORM.fullmatch(citation.strip())
    assert match
    value, unit = quantities[match[1]], find_unit(match[2] or "")
    decimals = int(match[3]) if match[3] else None
    if value is CONF:
        return CONF.value
    if isinstance(value, str | bool):
        return yes_no(value) if isinstance(value, bool) else value
    if isinstance(value, Weight) and not (match[2] or match[3]):
        return both(value)
    if isinstance(value, Weight) != bool(unit) or not isinstance(value, int | float):
        raise ValueError(
            f"'{citation.strip()}' can't be shown that way. A weight, and only a weight, "
            "takes a unit such as .lb or .t."
        )
    if unit and decimals is not None:
        return f"{fixed(value / unit.size, decimals)} {unit.name}"
    if unit:
        usual = next(
            (scale for scale in scales(abs(value)) if scale.unit == unit),
            Scale(unit, 2 * (unit.size > 1)),
        )
        return usual.labelled(value)
    if match[2] == "percent":
        return percent(value, decimals)
    return number(value) if decimals is None else fixed(value, decimals)


def author_sections(
    text: str, name: str, quantities: Cited, files: Files
) -> dict[str, list[Block]]:
    """Blocks by the top-level heading above them. Those before any heading are under "".

    files: finds its images, and takes its warnings.
    """
    problems = Problems()
    for line, content in enumerate(text.splitlines(), 1):
        try:
            if "{{" in _CITATION.sub(lambda match: cite(match[1], quantities)[:0], content):
                raise ValueError("'{{' is not closed on its line. Write it as {{ ofl }}.")
        except ValueError as error:
            problems.add(f"{name}, line {line}: {error}")
    problems.raise_any()
    # Citations are filled in after parsing, so that no value is ever read as markup.
    cited: list[str] = []

    def hold(match: re.Match[str]) -> str:
        cited.append(cite(match[1], quantities))
        return f"\ue001{len(cited) - 1}\ue001"

    def fill(content: str) -> str:
        return re.sub("\ue001([0-9]+)\ue001", lambda match: cited[int(match[1])], content)

    parser = MarkdownIt("commonmark", {"html": False}).enable("table")
    parser.use(footnote_plugin).use(sub_plugin)
    parser.use(dollarmath_plugin, allow_space=False, allow_digits=False, double_inline=True)
    held, found = (
        _CITATION.sub(hold, "\n".join(text.replace("\ue001", "").splitlines())),
        dict[str, Any](),
    )
    tokens = parser.parse(held, found)
    for label, used in found.get("footnotes", {}).get("refs", {}).items():
        if used < 0:
            message = f"the footnote {quote(label[1:])} is cited nowhere, and is left out."
            files.warnings.append(Caution("author-text", message, where=name))
    for token in tokens:
        depths = accumulate(child.nesting for child in token.children or ())
        if max(depths, default=0) > limits.TEXT_DEPTH:
            raise InputError(
                f"{name}, line {(token.map or [0])[0] + 1}: emphasis is nested over the limit of "
                f"{limits.TEXT_DEPTH} levels. Remove some of the * or _ marks."
            )
    blocks = Markup(name, files, fill).read(SyntaxTreeNode(tokens))
    top = min((block.level for block in blocks if isinstance(block, Heading)), default=1)
    sections: dict[str, list[Block]] = {}
    title = ""
    for block in blocks:
        if isinstance(block, Heading) and block.level == top:
            title = block.text
            sections.setdefault(title, [])
        else:
            sections.setdefault(title, []).append(
                block._replace(level=4) if isinstance(block, Heading) else block
            )
    return sections
