"""A stock's folder, read whole so that it can be copied."""

from pathlib import Path, PurePosixPath

from crabsafe import limits
from crabsafe.inputs.files import exists, read_bytes
from crabsafe.loading.lookup import spec_in
from crabsafe.loading.spec_file import SpecFile

# The example that each method's new stock starts from.
STARTERS = {
    "average-catch": "starter-average-catch",
    "biomass-times-m": "starter-biomass-times-m",
    "survey-biomass": "starter-survey-biomass",
    "length-based": "simulated-two-sex",
    "catch-survey": "simulated-catch-survey",
}


def folder_files(spec: SpecFile) -> tuple[dict[str, bytes], list[str]]:
    """The files to copy beside a spec; and the data files that it names which are elsewhere."""
    if spec.folder:
        from crabsafe.gmacs.ledger import imported_tables

        return {name: text.encode() for name, text in imported_tables(spec.folder).items()}, []
    folder, elsewhere = spec.path.parent, []
    paths: dict[str, Path] = {}
    if spec_in(folder) == spec.path:  # else the spec may share its folder with anything
        paths = {
            p.name: p for p in sorted(folder.iterdir()) if p.is_file() and p.name[0] not in ".~"
        }
        del paths[spec.path.name]
    for name in spec.file_names():
        relative = PurePosixPath(name.replace("\\", "/"))
        if (
            relative.is_absolute()
            or ".." in relative.parts
            or ":" in name
            or not exists(folder / relative)
        ):
            elsewhere.append(name)
        else:
            paths[str(relative)] = folder / relative
    return {
        name: read_bytes(path, limits.DATA_FILE_BYTES) for name, path in paths.items()
    }, elsewhere
