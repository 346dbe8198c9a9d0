"""The order of a chapter's sections, with the author's text in its places."""

import re
from collections.abc import Callable, Mapping, Sequence
from difflib import get_close_matches

from crabsafe.cautions import Caution
from crabsafe.errors import quote
from crabsafe.output.blocks import Block, Heading
from crabsafe.output.report.judgement import to_fill

Sections = Mapping[str, Sequence[Block]]

_REBUILDING = "Rebuilding analyses"
# The SAFE's lettered parts, each with the sections that it holds. One with none is the author's.
_LETTERED: dict[str, tuple[str, ...]] = {
    "Summary of major changes": (),
    "Responses to review comments": (),
    "Introduction": (),
    "Data": ("Data", "Mortality by source"),
    "Analytic approach": (
        "Biomass",
        "Models compared",
        "Model fit",
        "Population and fishing",
        "Diagnostics",
        "Past assessments",
    ),
    "Calculation of the OFL": (
        "Calculation",
        "What the OFL rests on",
        "Equilibrium yield",
        "Bridge from last year",
    ),
    "Calculation of the ABC": (
        "Harvest strategies",
        "Risk table",
        "Past buffers",
        "Total allowable catch",
    ),
    _REBUILDING: ("Projections",),
    "Data gaps and research priorities": (),
    "Ecosystem considerations": (),
    "Literature cited": (),
}
_NEARLY = 0.75  # of a heading's letters
_ALSO_CALLED = {
    "major changes": "summary of major changes",
    "responses to comments": "responses to review comments",
    "response to comments": "responses to review comments",
    "responses to ssc and cpt comments": "responses to review comments",
    "data gaps": "data gaps and research priorities",
}


def _simple(title: str) -> str:
    """Without its number, or the small words in which two wordings of it differ."""
    bare = re.sub(r"^(\d+|[A-K])\.\s*", "", title.strip()).casefold().rstrip(".:")
    words = _ALSO_CALLED.get(bare, bare).replace("&", "and").split()
    return " ".join(word for word in words if word not in ("the", "of", "for", "to")) or bare


def arranged(
    opening: Sequence[Block],
    summary: Sections,
    later: Sections,
    author: Sections,
    lettered: bool,
    warn: Callable[[Caution], None],
) -> list[Block]:
    """Everything after the title. opening: of the executive summary."""
    own: dict[str, list[Block]] = {}
    for title, body in author.items():
        own.setdefault(_simple(title), []).extend(body)

    def section(title: str, level: int) -> list[Block]:
        body = [*own.pop(_simple(title), ()), *later[title]]
        return [Heading(title, level), *body] if body else []

    blocks = [
        *own.pop("", ()),
        Heading("Executive summary", 2),
        *own.pop("executive summary", ()),
        *opening,
    ]
    outline = dict(_LETTERED)
    if not summary["Rebuilding status"] and _simple(_REBUILDING) not in own:
        # What is left of that part is its projections, if there are any.
        outline = {"Projections" if x == _REBUILDING else x: y for x, y in outline.items()}
        if not (later["Projections"] or "projections" in own):
            del outline["Projections"]
    items = {title: body for title, body in summary.items() if body or _simple(title) in own}
    for i, (title, body) in enumerate(items.items(), 1):
        blocks += [Heading(f"{i}. {title}", 3), *own.pop(_simple(title), ()), *body]
    for i, (title, parts) in enumerate(outline.items() if lettered else ()):
        inner = [
            *own.pop(_simple(title), ()),
            *(b for part in parts for b in section(part, 3)[part == title :]),
        ]
        blocks += [Heading(f"{chr(ord('A') + i)}. {title}", 2), *(inner or [to_fill(title)])]
    blocks += [block for title in (() if lettered else later) for block in section(title, 2)]
    known = {_simple(x): x for x in ("Executive summary", *summary, *later, *_LETTERED)}
    for title in (title for title in author if _simple(title) in own):
        blocks += [Heading(title, 2), *(own.pop(_simple(title), ()) or [to_fill(title)])]
        near = get_close_matches(_simple(title), known, 1, _NEARLY)
        if near and _simple(title) not in known:
            finding = f"The heading {quote(title)} is added as a new section."
            advice = f"If it was meant for {quote(known[near[0]])}, write it that way."
            warn(Caution("author-text", finding, advice=advice))
    return blocks


def with_authors(sections: Sections, author: Sections) -> list[Block]:
    """For an overview. The author's other sections go before ours, as an introduction does."""
    own = {_simple(title): body for title, body in author.items()}
    ours = set(map(_simple, sections))
    blocks = list(own.pop("", ()))
    for title in (title for title in author if title and _simple(title) not in ours):
        blocks += [Heading(title, 2), *author[title]]
    for title, body in sections.items():
        if whole := [*own.get(_simple(title), ()), *body]:
            blocks += [Heading(title, 2), *whole]
    return blocks
