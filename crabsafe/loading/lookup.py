"""From a STOCK argument to its spec file."""

import os
from pathlib import Path

from crabsafe.errors import InputError, quote
from crabsafe.inputs.files import exists, file_in

_SPEC_NAMES = ("stock.yaml", "stock.yml")
START = "start"  # in place of a file of parameters
_GMACS = "gmacs.dat"


def bundled_folder(name: str = "stocks") -> Path:
    """The stocks or examples inside an installed package, or beside a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / name if (package / name).is_dir() else package.parent / name


def spec_in(folder: Path) -> Path | None:
    spec = next((folder / name for name in _SPEC_NAMES if exists(folder / name)), None)
    return spec or file_in(folder, _GMACS)


def stock_here() -> Path:
    if not (spec := spec_in(Path())):
        raise InputError(
            "No stock is named, and this folder has no stock.yaml or gmacs.dat. Name a spec, its "
            "folder, or a stock from 'crabsafe list'."
        )
    return spec


def is_gmacs(spec: Path) -> bool:
    return spec.name.lower() == _GMACS


def known_stocks() -> dict[str, Path]:
    """Specs by name: ./stocks first, then CRABSAFE_STOCKS, then the bundled ones."""
    listed = filter(None, os.environ.get("CRABSAFE_STOCKS", "").split(os.pathsep))
    found: dict[str, Path] = {}
    for root in (Path("stocks"), *map(Path, listed), bundled_folder()):
        for folder in sorted(root.iterdir()) if root.is_dir() else ():
            if spec := spec_in(folder):
                found.setdefault(folder.name, spec)
    return found


def _spec_of(stock: str | Path) -> Path | None:
    path = Path(stock)
    if exists(path) and not path.is_dir():
        return path
    if path.parts[:1] == ("examples",) and ".." not in path.parts and not exists(path):
        # The help texts name these, and they are installed with the package.
        shipped = bundled_folder("examples").joinpath(*path.parts[1:])
        return shipped if shipped.is_file() else spec_in(shipped)
    stocks = known_stocks()
    return spec_in(path) or stocks.get(str(stock)) or stocks.get(str(stock).lower())


def is_bundled(spec: Path) -> bool:
    return spec.resolve().is_relative_to(bundled_folder())


def is_stock(stock: str) -> bool:
    return _spec_of(stock) is not None


def find_spec(stock: str | Path) -> Path:
    if spec := _spec_of(stock):
        return spec
    path = Path(stock)
    if exists(path):
        raise InputError(
            f"{path} holds no stock.yaml or gmacs.dat. Start one with 'crabsafe init'."
        )
    # With no guess, since a name that differs by a letter or two is another stock.
    raise InputError(
        f"{quote(stock, 200)} is neither a spec, a stock's folder nor a known stock. Give the "
        "path to its folder, or a name from 'crabsafe list'."
    )


def stock_id(spec: Path) -> str:
    return spec.resolve().parent.name if spec.name in _SPEC_NAMES or is_gmacs(spec) else spec.stem
