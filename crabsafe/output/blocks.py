"""What a command shows, as data. Each renderer takes these blocks and nothing else."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import Enum, auto
from itertools import count
from typing import Any, NamedTuple, Self, TypeVar

T = TypeVar("T")
_CONTROL = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)
# With its subscript.
SYMBOL = re.compile(r"(?<![\w.])([BF])_(MSY|OFL|f|max|0\.1|\d+(?:\.\d+)?%)(?![\w%])")
_PAGE_CHARACTERS = 74  # beside the first column
_NUMERIC = re.compile(r"[-+<~]?[\d.,]+(e[-+]\d+)?%?( ?\(([a-z]+|[\d.,]+)\))?|-?|Conf\.|Closed")
CLOSED = "Closed"  # in place of a TAC


class Heading(NamedTuple):
    text: str
    level: int = 1
    anchor: str = ""
    byline: Sequence[str] = ()  # under a title: its authors, their affiliations and the date
    stock: str = ""  # the short name of the one whose tables follow


class Tone(Enum):
    """What a paragraph is, for a terminal to colour. Its words say the same."""

    PLAIN = auto()
    FOOTNOTE = auto()
    WITHIN_LIMITS = auto()
    UNJUDGED = auto()
    BEYOND_LIMITS = auto()


class Paragraph(NamedTuple):
    text: str
    strong: bool = False
    tone: Tone = Tone.PLAIN
    path: str = ""  # in the text, and kept on one line even if it has spaces
    follows: bool = False  # in a terminal, on the line after the one before, with no gap


class Longest(NamedTuple):
    """In one column, as a format measures text."""

    cell: int
    word: int  # in a cell
    header: int
    header_word: int


class Table(NamedTuple):
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()
    verbatim: bool = False  # its cells are names of files, or the author's own
    bold_rows: Sequence[int] = ()
    stub: int = 1  # the first columns, which name a row, and so stand in each part of a wide table
    name: str = ""  # for its label, if that is not to come from its title
    anchor: str = ""
    wide: bool = False  # it must stay whole, and so wants a page that is turned on its side

    @classmethod
    def of_columns(cls, title: str, columns: Mapping[str, Iterable[str]], *notes: str) -> Self:
        """columns: the cells under each header."""
        return cls(title, list(columns), list(zip(*columns.values(), strict=True)), notes)

    @property
    def numeric(self) -> list[bool]:
        """Which columns hold numbers, and so are set to the right and never wrapped."""
        return [
            i > 0 and all(_NUMERIC.fullmatch(row[i]) for row in self.rows)
            for i in range(len(self.headers))
        ]

    def longest(self, length: Callable[[str], int] = len) -> list[Longest]:
        """For each column. Every format works out its widths from these."""
        return [
            Longest(
                cell=max(map(length, cells), default=0),
                word=max(map(length, " ".join(cells).split()), default=1),
                header=length(header),
                header_word=max(map(length, header.split()), default=1),
            )
            for header, *cells in zip(self.headers, *self.rows, strict=False)
        ]

    def parts(self, widths: Sequence[int], room: int) -> list[list[int]]:
        """The columns in as many parts as the room beside the stub needs, each with the stub."""
        stub = list(range(self.stub))
        parts = [[*stub]]
        for i in range(self.stub, len(widths)):
            beside = parts[-1][self.stub :]
            if beside and sum(widths[j] for j in (*beside, i)) > room:
                parts.append([*stub])
            parts[-1].append(i)
        return parts

    def split(self) -> list["Table"]:
        """Parts that are narrow enough for a page."""
        widths = [2 + min(max(x.cell, x.header_word), 20) for x in self.longest()]
        room = sum(widths) if self.wide else _PAGE_CHARACTERS
        # As even as can be, so that one column is not left over as a table of its own.
        while room > 1 and len(self.parts(widths, room - 1)) == len(self.parts(widths, room)):
            room -= 1
        parts = self.parts(widths, room)
        return [
            Table(
                self.title,
                [self.headers[i] for i in part],
                [[row[i] for i in part] for row in self.rows],
            )
            for part in parts
        ]


class Histogram(NamedTuple):
    """Bars for the terminal. The other formats leave it out."""

    title: str
    labels: Sequence[str]
    shares: Sequence[float]


class Picture(NamedTuple):
    png: bytes
    described: str  # its panels and axes, in words
    plotted: list[dict[str, Any]]  # its points


class Figure(NamedTuple):
    name: str
    caption: str
    draw: Callable[[Any], None]  # on a Matplotlib figure
    height: float = 3.2  # inches
    anchor: str = ""
    relabel: Callable[[str], str] = str  # for each text in it
    years: tuple[int, ...] = ()  # to show, if not all
    data: Sequence[dict[str, Any]] = ()  # the rows of a tidy table that it is drawn from
    mark: Mapping[str, str] = {}  # for each row of its data
    alt: str = ""  # by default, its caption and what its axes show
    own: bool = False  # an image of the author's
    picture: Picture | None = None  # if it is drawn already


class Span(NamedTuple):
    text: str
    bold: bool = False
    italic: bool = False
    code: bool = False
    link: str = ""  # an address, or # and an anchor
    refers: str = ""  # the label of a figure or table, whose name and number it becomes
    place: str = ""  # where the author wrote that
    math: bool = False  # its text is TeX
    script: str = ""  # sub or sup
    note: tuple["Span", ...] = ()  # a footnote that is marked here


class Prose(NamedTuple):
    """A paragraph of the author's own, which may be an item of a list."""

    spans: Sequence[Span]
    marker: str = ""  # "-", or a number and a full stop
    depth: int = 0

    is_contents: bool = False  # a line of them, which needs no bullet where it can be indented

    @property
    def bullet(self) -> str:
        return "" if self.is_contents else self.marker.replace("-", "•")

    @property
    def is_equation(self) -> bool:
        return len(self.spans) == 1 and self.spans[0].math


Block = Heading | Paragraph | Table | Histogram | Figure | Prose
Record = dict[str, Any]


class View(NamedTuple):
    """One result in its three shapes: for people, for JSON and for CSV."""

    blocks: list[Block]
    json: Any
    records: Sequence[Record] = ()
    with_warnings: bool = True  # whether its JSON lists those of the whole call


def combine(results: Sequence[View]) -> View:
    """One result as it is; several in a row, and as a list in JSON."""
    if len(results) == 1:
        return results[0]
    return View(
        [block for result in results for block in result.blocks],
        [result.json for result in results],
        [record for result in results for record in result.records],
    )


def each_view(view: Callable[[T], View], items: Iterable[T]) -> View:
    return combine([view(item) for item in items])


def slug(text: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", text.lower())[:80].strip("-")


def label_of(block: Block) -> str:
    """What the spec and the author's text call a figure or table, on however many pages."""
    if isinstance(block, Figure):
        return f"fig-{slug(block.name) or 'untitled'}"
    if isinstance(block, Table) and block.title:
        # Without its season, so that the label lasts from year to year.
        title = re.sub(r" for \d{4}\S*$", "", block.title)
        return f"tbl-{block.name or slug(title) or 'untitled'}"
    return ""


def numbered(blocks: Sequence[Block]) -> list[Block]:
    """The blocks with their tables and figures numbered, and references to them filled in."""
    tables, figures, found = count(1), count(1), []
    first: dict[str, str] = {}
    for block in blocks:
        if label := label_of(block):
            name = (
                f"Table {next(tables)}" if isinstance(block, Table) else f"Figure {next(figures)}"
            )
            first.setdefault(label, name)
            if isinstance(block, Table):
                block = block._replace(title=f"{name}. {block.title}", anchor=slug(name))
            elif isinstance(block, Figure):
                block = block._replace(caption=f"{name}. {block.caption}", anchor=slug(name))
        found.append(block)

    def filled(span: Span) -> Span:
        if span.refers:
            return Span(first[span.refers], link=f"#{slug(first[span.refers])}")
        return span._replace(note=tuple(map(filled, span.note)))

    return [
        b._replace(spans=list(map(filled, b.spans))) if isinstance(b, Prose) else b for b in found
    ]


def with_contents(blocks: Sequence[Block]) -> list[Block]:
    """With a linked list of the sections. Anchors are named as GitHub names them."""
    taken: Counter[str] = Counter({"contents": 1})
    found: list[Block] = []
    for block in blocks:
        if isinstance(block, Heading):
            slug = re.sub(r"[^\w -]", "", printable(block.text).strip().lower()).replace(" ", "-")
            block = block._replace(
                anchor=f"{slug}-{taken[slug]}" if taken[slug] or not slug else slug
            )
            taken[slug] += 1
        found.append(block)
    headings = [b for b in found if isinstance(b, Heading) and b.level in (2, 3)]
    links = [Prose([Span(b.text, link=f"#{b.anchor}")], "-", b.level - 1, True) for b in headings]
    at = found.index(headings[0]) if headings else len(found)
    return [*found[:at], Heading("Contents", 2), *links, *found[at:]]


def without_contents(blocks: Sequence[Block]) -> list[Block]:
    """For a format that makes its own."""
    lines = (b for b in blocks if not (isinstance(b, Prose) and b.is_contents))
    return [b for b in lines if b != Heading("Contents", 2)]


def printable(text: str) -> str:
    """Text on one line, with nothing that could steer a terminal or break a document."""
    return _CONTROL.sub(" ", text)
