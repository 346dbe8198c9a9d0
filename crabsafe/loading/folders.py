"""A stock's folder, read whole so that it can be copied."""

from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from urllib.parse import unquote

from crabsafe import limits
from crabsafe.errors import InputError
from crabsafe.inputs.files import decode, exists, read_bytes
from crabsafe.loading.lookup import spec_in
from crabsafe.loading.spec_file import SpecFile

AUTHOR_FILE = "text.md"
_TEXTS = (".md", ".markdown", ".qmd", ".rmd")
# The example that each method's new stock starts from.
STARTERS = {
    "average-catch": "starter-average-catch",
    "biomass-times-m": "starter-biomass-times-m",
    "survey-biomass": "starter-survey-biomass",
    "length-based": "simulated-two-sex",
    "catch-survey": "simulated-catch-survey",
}


def folder_files(spec: SpecFile) -> tuple[dict[str, bytes], list[str]]:
    """The files to copy beside a spec; and those that it or its text names which are elsewhere."""
    from crabsafe.gmacs.ledger import LEDGER, imported_tables

    folder = spec.path.parent
    names = [name for name in (AUTHOR_FILE, LEDGER) if (folder / name).is_file()]
    if not spec.folder and spec_in(folder) == spec.path:  # else it may share it with anything
        beside = (path for path in sorted(folder.iterdir()) if path != spec.path)
        names = [path.name for path in beside if path.is_file() and path.name[0] not in ".~"]
    for text in [name for name in names if name.lower().endswith(_TEXTS)]:
        names += _named_in_text(folder / text)
    names += [] if spec.folder else spec.file_names()
    files, elsewhere = {}, []
    for name in dict.fromkeys(names):
        relative = PurePosixPath(name.replace("\\", "/"))
        outside = relative.is_absolute() or ".." in relative.parts or ":" in name
        if outside or not exists(folder / relative):
            elsewhere.append(name)
        else:
            files[str(relative)] = read_bytes(folder / relative, limits.DATA_FILE_BYTES)
    if spec.folder:
        files |= {name: text.encode() for name, text in imported_tables(spec.folder).items()}
    return files, elsewhere


def _named_in_text(path: Path) -> Iterator[str]:
    """Its images, and any file that it links to."""
    from markdown_it import MarkdownIt
    from mdit_py_plugins.footnote import footnote_plugin

    try:
        text = decode(read_bytes(path, limits.TEXT_FILE_BYTES), path, [])
    except InputError:  # no chapter can use it, so it is only copied
        return
    parser = MarkdownIt("commonmark", {"html": False}).enable("table").use(footnote_plugin)
    for token in (child for block in parser.parse(text) for child in block.children or ()):
        address = unquote(str(token.attrs.get("src") or token.attrs.get("href") or ""))
        if "://" in address or address.startswith("data:"):
            continue
        found = path.parent / address
        is_file = exists(found) and found.is_file()
        is_lost_image = token.type == "image" and not exists(found)
        if is_file or is_lost_image:
            yield address
