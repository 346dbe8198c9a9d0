"""The author's choice of tables and figures, and the references to them."""

from collections.abc import Callable, Iterator, Sequence
from fnmatch import fnmatchcase
from itertools import takewhile

from crabsafe.cautions import Caution
from crabsafe.errors import quote, suggest
from crabsafe.inputs.spec.schema.report import ReportSpec
from crabsafe.output.blocks import Block, Figure, Heading, Prose, Span, Table, label_of

Warn = Callable[[Caution], None]
_ALSO_CALLED = {"fig-mmb": "fig-biomass", "fig-recruits": "fig-recruitment"}


def labels_in(blocks: Sequence[Block]) -> list[str]:
    return list(dict.fromkeys(filter(None, map(label_of, blocks))))


def chosen(blocks: Sequence[Block], spec: ReportSpec, warn: Warn) -> list[Block]:
    """With those dropped, captioned and ordered as the spec says. A * stands for any letters."""
    labels = labels_in(blocks)

    def matching(pattern: str, key: str) -> list[str]:
        pattern = _ALSO_CALLED.get(pattern, pattern)
        if not (found := [label for label in labels if fnmatchcase(label, pattern)]):
            finding = f"the chapter has no {quote(pattern)}."
            advice = suggest(pattern, labels)
            warn(Caution("unused-setting", finding, f"report.{key}", advice=advice))
        return found

    dropped = {label for each in spec.drop for label in matching(each, "drop")}
    order = list(dict.fromkeys(label for each in spec.order for label in matching(each, "order")))
    captions = {
        label: x for each, x in spec.captions.items() for label in matching(each, "captions")
    }
    years = {label: x for each, x in spec.years.items() for label in matching(each, "years")}

    def changed(block: Block) -> Block:
        label = label_of(block)
        if isinstance(block, Figure):
            caption = captions.get(label, block.caption)
            return block._replace(caption=caption, years=years.get(label, block.years))
        if isinstance(block, Table) and label in captions:
            return block._replace(title=captions[label], name=label.removeprefix("tbl-"))
        return block

    kept = [changed(block) for block in blocks if label_of(block) not in dropped]
    # The others that are listed follow the first, wherever that stands.
    listed = [block for label in order for block in kept if label_of(block) == label]
    found: list[Block] = []
    for block in kept:
        if label_of(block) not in order:
            found.append(block)
        elif block is listed[0]:
            found += listed
    return found


def without_empty_sections(blocks: Sequence[Block]) -> list[Block]:
    kept: list[Block] = []
    for block in reversed(blocks):
        ends = not kept or (
            isinstance(kept[-1], Heading) and kept[-1].level <= getattr(block, "level", 0)
        )
        if not (isinstance(block, Heading) and block.level > 1 and ends):
            kept.append(block)
    return kept[::-1]


def referring(blocks: Sequence[Block], warn: Warn) -> Iterator[Block]:
    """A sentence of ours that points to a figure which is gone goes too. The author's is named."""
    labels = labels_in(blocks)

    def checked(span: Span) -> Span:
        span = span._replace(note=tuple(map(checked, span.note)))
        if not span.refers or (label := _ALSO_CALLED.get(span.refers, span.refers)) in labels:
            return span._replace(refers=span.refers and label)
        finding = f"the chapter has no {quote(label)} to refer to."
        advice = suggest(label, labels)
        warn(Caution("author-text", finding, where=span.place, advice=advice))
        return Span(f"[{label}?]", bold=True)

    for block in blocks:
        if not isinstance(block, Prose):
            yield block
        else:
            spans = takewhile(lambda x: x.place or x.refers in ("", *labels), block.spans)
            yield block._replace(spans=list(map(checked, spans)))
