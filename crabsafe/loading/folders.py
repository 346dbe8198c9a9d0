"""A stock's folder, read whole so that it can be copied."""

from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple
from urllib.parse import unquote

from crabsafe import limits
from crabsafe.errors import InputError
from crabsafe.inputs.files import absolute, decode, exists, read_bytes
from crabsafe.loading.lookup import is_gmacs, spec_in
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


class Copy(NamedTuple):
    files: dict[str, bytes]  # by name within the folder
    elsewhere: list[str]  # those that the spec or its text names, and that are not in it

    def add(self, other: "Copy", folder: PurePosixPath) -> None:
        self.files.update({str(folder / name): content for name, content in other.files.items()})
        self.elsewhere.extend(str(folder / name) for name in other.elsewhere)


def part_paths(spec: SpecFile) -> list[str]:
    """As the spec gives them, in any scenario."""
    found = []
    for scenario in (None, *spec.scenarios) if spec.has_parts else ():
        parts = spec.settings(scenario, {}).get("parts")
        for part in parts.values() if isinstance(parts, dict) else ():
            found.append(str(part.get("stock") if isinstance(part, dict) else part))
    return list(dict.fromkeys(found))


def place_within(folder: Path, path: Path) -> PurePosixPath | None:
    """The path from that folder, if it is in it."""
    folder, path = folder.resolve(), absolute(path)
    return (
        PurePosixPath(path.relative_to(folder).as_posix()) if path.is_relative_to(folder) else None
    )


def with_parts(spec: SpecFile) -> Copy:
    """The files to copy beside a spec, with those of any parts as they are."""
    from crabsafe.loading.parts import part_path

    copy, folder = folder_files(spec), spec.path.parent
    for name in part_paths(spec):
        path = part_path(folder, name)
        if not (path and (place := place_within(folder, path))):
            copy.elsewhere.append(name)
        elif is_gmacs(path):
            own = (each for each in sorted(path.parent.iterdir()) if each.is_file())
            files = {each.name: read_bytes(each, limits.DATA_FILE_BYTES) for each in own}
            copy.add(Copy(files, []), place.parent)
        else:
            copy.add(folder_files(SpecFile.open(path)), place.parent)
            copy.files[str(place)] = read_bytes(path, limits.TEXT_FILE_BYTES)
    return copy


def folder_files(spec: SpecFile) -> Copy:
    """The files to copy beside a spec."""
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
    return Copy(files, elsewhere)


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
