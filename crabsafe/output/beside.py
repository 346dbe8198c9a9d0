"""The same tables and figures of several parts of a stock, set together."""

from collections.abc import Mapping, Sequence

from crabsafe.output.blocks import Block, Figure, Heading, Paragraph, Table, label_of, slug
from crabsafe.output.numbers import MISSING
from crabsafe.words import readable

ByPart = Mapping[str, Sequence[Block]]


def _of_part(name: str, words: str, block: Block) -> Block:
    """With the part's words in its title, and its name at the end of its label."""
    label = f"{label_of(block).partition('-')[2]}-{slug(name)}"
    match block:
        case Table(title=title) if title:
            return block._replace(title=f"{words}: {title}", name=label)
        case Table():
            return block._replace(title=words, name=slug(name))
        case Figure():
            return block._replace(caption=f"{words}: {block.caption}", name=label)
    return block


def one_after_another(parts: ByPart, labels: Mapping[str, str] = {}) -> list[Block]:
    """labels: the author's words for some parts."""
    found: list[Block] = []
    for name, blocks in parts.items():
        words = labels.get(name) or readable(name)
        found += [Heading(words, 4)] if blocks else []
        found += [_of_part(name, words, block) for block in blocks]
    return found


def side_by_side(parts: ByPart, labels: Mapping[str, str] = {}) -> list[Block]:
    """Tables of one kind become one. Figures of one kind follow each other."""
    words = {name: labels.get(name) or readable(name) for name in parts}
    groups: dict[object, list[tuple[str, Block]]] = {}
    for name, blocks in parts.items():
        for place, block in enumerate(blocks):
            # Paragraphs have no label, so they go with the table or figure before them.
            earlier = filter(None, map(label_of, blocks[place::-1]))
            kind = label_of(block) or (next(earlier, ""), type(block))
            groups.setdefault(kind, []).append((name, block))
    found: list[Block] = []
    for group in groups.values():
        tables = {words[name]: block for name, block in group if isinstance(block, Table)}
        if len(tables) == len(group) == len(parts) and _can_join(tables):
            found.append(_joined(tables))
            continue
        for name, block in group:
            if not isinstance(block, Paragraph | Heading):
                found.append(_of_part(name, words[name], block))
            elif sum(block == other for _, other in group) < len(parts):
                found.append(block._replace(text=f"{words[name]}: {block.text}"))
            elif name == group[0][0]:  # every part has the same
                found.append(block)
    return found


def _stubs(table: Table) -> list[tuple[str, ...]]:
    return [tuple(row[: table.stub]) for row in table.rows]


def _can_join(tables: Mapping[str, Table]) -> bool:
    """Their first columns must tell the rows apart, most rows be shared, and all fit a page."""
    stubs = list(map(_stubs, tables.values()))
    alike = len({tuple(table.headers[: table.stub]) for table in tables.values()}) == 1
    distinct = all(len(set(each)) == len(each) for each in stubs)
    shared = 2 * len(set.intersection(*map(set, stubs))) >= max(map(len, stubs))
    return alike and distinct and shared and len(_joined(tables).split()) == 1


def _joined(tables: Mapping[str, Table]) -> Table:
    first = next(iter(tables.values()))
    stubs = list(dict.fromkeys(stub for table in tables.values() for stub in _stubs(table)))
    if all(stub[0][:4].isdigit() for stub in stubs):  # one part may have earlier years
        stubs.sort()
    headers, rows = list(first.headers[: first.stub]), [list(stub) for stub in stubs]
    for name, table in tables.items():
        own = table.headers[table.stub :]
        headers += [name if header in ("", "Value") else f"{name}, {header}" for header in own]
        cells = dict(zip(_stubs(table), table.rows, strict=True))
        for stub, row in zip(stubs, rows, strict=True):
            row += cells[stub][table.stub :] if stub in cells else [MISSING] * len(own)
    notes = [
        note if all(note in other.notes for other in tables.values()) else f"{name}: {note}"
        for name, table in tables.items()
        for note in table.notes
    ]
    return first._replace(
        headers=headers, rows=rows, notes=list(dict.fromkeys(notes)), bold_rows=()
    )
