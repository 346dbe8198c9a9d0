"""A hook for MkDocs, which adds a chapter to the site. It is made by each build."""

import subprocess
import sys
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

_REPORT = "report examples/simulated-gmacs --compare tier4 --peels 5 --quiet -o chapter.html"


@cache
def _chapter() -> bytes:
    with TemporaryDirectory() as folder:
        subprocess.run([sys.executable, "-m", "crabsafe", *_REPORT.split()], cwd=folder, check=True)
        return Path(folder, "chapter.html").read_bytes()


def on_files(files: Files, config: MkDocsConfig) -> None:
    files.append(File.generated(config, "sample-chapter.html", content=_chapter()))
