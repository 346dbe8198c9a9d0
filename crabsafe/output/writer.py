"""A result as text, and the one writer of its files."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from glob import escape
from pathlib import Path
from urllib.parse import quote

from crabsafe.errors import InputError
from crabsafe.inputs.files import refuse_inputs
from crabsafe.output.blocks import Block, Figure, Record, View, numbered, without_contents
from crabsafe.output.figures.style import image, picture_of
from crabsafe.output.files import Content, write_file, write_files
from crabsafe.output.formats import Format, data, html, latex, markdown, terminal
from crabsafe.runner import no_message
from crabsafe.scratch import mend_stopped_runs

DOCUMENT_SUFFIXES = (".html", ".htm", ".docx", ".md", ".qmd", ".xlsx")
_NUMBERED_PNG = "[0-9][0-9]-*.png"
_SUFFIXES = {
    ".json": Format.json,
    ".jsonl": Format.jsonl,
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
        case Format.jsonl:
            return data.to_json_lines(view.json)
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


def _as_pngs(figures: Sequence[Figure]) -> dict[str, bytes]:
    """Under names that are safe and distinct."""
    return {
        f"{i:02d}-{re.sub('[^A-Za-z0-9]+', '-', figure.name)[:80]}.png": picture_of(figure).png
        for i, figure in enumerate(figures, 1)
    }


def _old_files(folder: Path, pattern: str) -> list[str]:
    """By name within the folder."""
    mend_stopped_runs(folder)
    found = (path for path in folder.glob(pattern) if path.is_file())
    return sorted(path.relative_to(folder).as_posix() for path in found)


@dataclass(frozen=True)
class Writer:
    inputs: Sequence[Path]  # which are never written to
    tell: Callable[[str], None] = no_message

    def write(self, path: Path, content: Content) -> None:
        refuse_inputs(path, self.inputs)
        write_file(path, content)
        self.tell(f"Wrote {path}")

    def together(self, folder: Path, files: Mapping[str, bytes], stale: Sequence[str] = ()) -> None:
        """All or none. stale: old files that are removed, as they may show what is now withheld."""
        for name in (*files, *stale):
            refuse_inputs(folder / name, self.inputs)
        write_files(folder, files, stale)

    def into(self, folder: Path, files: Mapping[str, bytes], stale: Sequence[str] = ()) -> None:
        """The same, and each is named."""
        self.together(folder, files, stale)
        for name in files:
            self.tell(f"Wrote {folder / name}")

    def view(self, path: Path, view: View, form: Format | None) -> None:
        """form: by default, what the suffix says."""
        if (form := format_of(path, form)) == Format.xlsx:
            from crabsafe.output.formats import workbook

            self.write(path, workbook.render(view.blocks, view.records))
        else:
            self.write(path, as_text(view, form).encode())

    def table(self, path: Path, csv: Content) -> None:
        """As CSV, or as a workbook if the name says so."""
        if path.suffix.lower() == ".xlsx":
            from crabsafe.output.formats import workbook

            csv = workbook.from_csv(csv if isinstance(csv, bytes) else b"".join(csv))
        self.write(path, csv)

    def figures(self, path: Path, figures: Sequence[Figure]) -> None:
        """In one image; or, if the path has no suffix, in a folder."""
        if path.suffix:
            self.write(path, image(figures, path.suffix[1:].lower()))
            return
        files = _as_pngs(figures)
        # The folder may hold another command's figures, so only a figure's own old copy goes.
        drawn = {name.partition("-")[2] for name in files}
        others = [name for name in _old_files(path, _NUMBERED_PNG) if name not in files]
        stale = [name for name in others if name.partition("-")[2] in drawn]
        self.into(path, files, stale)
        if left := [name for name in others if name not in stale]:
            self.tell(f"Note: {path} also holds figures of an earlier run: {', '.join(left)}.")

    def document(self, path: Path, blocks: list[Block], records: Sequence[Record] = ()) -> None:
        """A report, with its figures, in the format of one of the DOCUMENT_SUFFIXES.

        records: its unrounded values, for a workbook.
        """
        refuse_inputs(path, self.inputs)
        match path.suffix.lower():
            case ".docx":
                from crabsafe.output.formats import word

                self.write(path, word.render(blocks))
            case ".xlsx":
                from crabsafe.output.formats import workbook

                self.write(path, workbook.render(blocks, records))
            case ".md":
                self._markdown(path, numbered(blocks))
            case ".qmd":
                self._quarto(path, blocks)
            case _:
                self.write(path, html.render(blocks))

    def _markdown(self, path: Path, blocks: list[Block]) -> None:
        folder = f"{path.stem}_files"
        files = {f"{folder}/{name}": png for name, png in _as_pngs(figures_in(blocks)).items()}
        files[path.name] = markdown.render(blocks, list(map(quote, files))).encode()
        old = _old_files(path.parent, f"{escape(folder)}/{_NUMBERED_PNG}")
        self.into(path.parent, files, [name for name in old if name not in files])

    def _quarto(self, path: Path, blocks: list[Block]) -> None:
        from crabsafe.output.formats import quarto

        folder = quarto.folder_for(path.stem)
        parts = quarto.parts(without_contents(blocks), folder)
        sections = [name for name in parts if name.endswith(".qmd")]
        files = dict.fromkeys(_old_files(path.parent, f"{folder}/_*.qmd"), quarto.emptied())
        files |= {f"{folder}/{name}": content for name, content in parts.items()}
        if not path.exists():
            files[path.name] = quarto.authors_file(folder, sections)
        old = _old_files(path.parent, f"{folder}/figures/fig-*")
        self.together(path.parent, files, [name for name in old if name not in files])
        self.tell(f"Wrote {path.with_name(folder)}")
        if path.name in files:
            self.tell(f"Wrote {path}")
            return
        own = path.read_text("utf-8", "replace")
        lacking = [quarto.include(folder, x) for x in sections if f"{folder}/{x}" not in own]
        advice = f" It does not include these, so add any that you want: {' '.join(lacking)}"
        self.tell(f"{path} is yours, and was left as it is.{advice * bool(lacking)}")
