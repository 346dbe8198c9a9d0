"""A result as text, and the one writer of its files."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from crabsafe.errors import InputError
from crabsafe.inputs.files import refuse_inputs
from crabsafe.output.blocks import Block, Figure, View, numbered, without_contents
from crabsafe.output.figures.style import image
from crabsafe.output.files import write_file
from crabsafe.output.formats import Format, data, html, latex, markdown, terminal
from crabsafe.runner import no_message

DOCUMENT_SUFFIXES = (".html", ".htm", ".docx", ".md", ".qmd", ".xlsx")
_SUFFIXES = {
    ".json": Format.json,
    ".csv": Format.csv,
    ".md": Format.markdown,
    ".tex": Format.latex,
    ".xlsx": Format.xlsx,
}


def format_of(path: Path, given: Format | None) -> Format:
    suffix = path.suffix.lower()
    form = given or _SUFFIXES.get(suffix, Format.table)
    if form == Format.table and suffix in (".docx", ".html", ".pdf", ".png"):
        raise InputError(
            f"This command can't write {suffix}. Use .csv, .xlsx, .json, .md, .tex or .txt; for "
            "Word or HTML, use 'crabsafe report'."
        )
    return form


def as_text(view: View, form: Format) -> str:
    match form:
        case Format.json:
            return data.to_json(view.json)
        case Format.csv:
            return data.to_csv(view.records)
        case Format.markdown:
            return markdown.render(view.blocks)
        case Format.latex:
            return latex.render(view.blocks)
        case Format.xlsx:
            raise InputError("A workbook can't be printed. Add -o FILE.xlsx.")
    return terminal.render(view.blocks)


def figures_in(blocks: Iterable[Block]) -> list[Figure]:
    return [block for block in blocks if isinstance(block, Figure)]


@dataclass(frozen=True)
class Writer:
    inputs: Sequence[Path]  # which are never written to
    tell: Callable[[str], None] = no_message

    def write(self, path: Path, content: bytes | Iterable[bytes]) -> None:
        refuse_inputs(path, self.inputs)
        write_file(path, content)
        self.tell(f"Wrote {path}")

    def view(self, path: Path, view: View, form: Format | None) -> None:
        """form: by default, what the suffix says."""
        if (form := format_of(path, form)) == Format.xlsx:
            from crabsafe.output.formats import workbook

            self.write(path, workbook.render(view.blocks, view.records))
        else:
            self.write(path, as_text(view, form).encode())

    def table(self, path: Path, csv: bytes | Iterable[bytes]) -> None:
        """As CSV, or as a workbook if the name says so."""
        if path.suffix.lower() == ".xlsx":
            from crabsafe.output.formats import workbook

            csv = workbook.from_csv(csv if isinstance(csv, bytes) else b"".join(csv))
        self.write(path, csv)

    def figures(self, path: Path, figures: Sequence[Figure]) -> None:
        """In one image; or, if the path has no suffix, in a folder."""
        if path.suffix:
            self.write(path, image(figures, path.suffix[1:].lower()))
        else:
            self._each_figure(path, figures)

    def _each_figure(self, folder: Path, figures: Sequence[Figure]) -> list[str]:
        """As PNG files, under names that are safe and distinct."""
        names = []
        for i, figure in enumerate(figures, 1):
            names.append(f"{i:02d}-{re.sub('[^A-Za-z0-9]+', '-', figure.name)[:80]}.png")
            self.write(folder / names[-1], image([figure]))
        return names

    def document(self, path: Path, blocks: list[Block]) -> None:
        """A report, with its figures, in the format of one of the DOCUMENT_SUFFIXES."""
        refuse_inputs(path, self.inputs)
        match path.suffix.lower():
            case ".docx":
                from crabsafe.output.formats import word

                self.write(path, word.render(blocks))
            case ".xlsx":
                from crabsafe.output.formats import workbook

                self.write(path, workbook.render(blocks))
            case ".md":
                blocks, folder = numbered(blocks), f"{path.stem}_files"
                names = self._each_figure(path.with_name(folder), figures_in(blocks))
                addresses = [quote(f"{folder}/{name}") for name in names]
                self.write(path, markdown.render(blocks, addresses).encode())
            case ".qmd":
                self._quarto(path, blocks)
            case _:
                self.write(path, html.render(blocks))

    def _quarto(self, path: Path, blocks: list[Block]) -> None:
        from crabsafe.output.formats import quarto

        folder = path.with_name(name := quarto.folder_for(path.stem))
        files = quarto.parts(without_contents(blocks), name)
        sections = [each for each in files if each.endswith(".qmd")]
        stale = [x for x in folder.glob("figures/fig-*") if f"figures/{x.name}" not in files]
        files = {old.name: quarto.emptied() for old in folder.glob("_*.qmd")} | files
        for target in (*(folder / x for x in files), *stale):
            refuse_inputs(target, self.inputs)
        for each, content in files.items():
            write_file(folder / each, content)
        for old in stale:  # which may hold what has since become confidential
            old.unlink()
        self.tell(f"Wrote {folder}")
        if not path.exists():
            self.write(path, quarto.authors_file(name, sections))
            return
        own = path.read_text("utf-8", "replace")
        lacking = [quarto.include(name, x) for x in sections if f"{name}/{x}" not in own]
        advice = f" It does not include these, so add any that you want: {' '.join(lacking)}"
        self.tell(f"{path} is yours, and was left as it is.{advice * bool(lacking)}")
