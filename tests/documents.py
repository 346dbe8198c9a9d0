"""The text of a report, whatever its format."""

from html.parser import HTMLParser
from pathlib import Path

import docx
from markdown_it import MarkdownIt


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.text = ""
        self.feed(html)

    def handle_endtag(self, tag):
        self.text += "\n" * (tag in ("td", "th"))

    def handle_data(self, data):
        self.text += data


def text_of(path):
    """What a reader would see."""
    if str(path).endswith(".docx"):
        document = docx.Document(path)
        cells = [cell.text for table in document.tables for row in table.rows for cell in row.cells]
        return "\n".join([*(paragraph.text for paragraph in document.paragraphs), *cells])
    text = Path(path).read_text(encoding="utf-8")
    return Page(
        MarkdownIt().enable("table").render(text) if str(path).endswith(".md") else text
    ).text
