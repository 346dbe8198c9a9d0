"""What tells one crabsafe from another."""

import hashlib
from functools import cache
from pathlib import Path

__version__ = "0.1.0"


@cache
def source_hash() -> str:
    """Of the code, and so the same in a clone, a wheel and on any system."""
    package = Path(__file__).parent
    names = sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py"))
    code = (package / name for name in names if not name.startswith("examples/"))
    return hashlib.sha256(b"".join(x.read_bytes().replace(b"\r", b"") for x in code)).hexdigest()


def build() -> str:
    return source_hash()[:12]


def version_and_build() -> str:
    return f"crabsafe {__version__} (build {build()})"


# Of a result's provenance. The build takes some time, so it is worked out only if it is written.
PROGRAM = {"version": __version__, "build": build}
