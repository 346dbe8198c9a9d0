"""Word and Excel files are zip archives."""

import io
import re
import zipfile


def undated(stream: io.BytesIO) -> bytes:
    """The same inputs give the same bytes, once the archive has no clock in it."""
    with zipfile.ZipFile(stream) as dated, zipfile.ZipFile(clean := io.BytesIO(), "w") as archive:
        for name in dated.namelist():
            content = dated.read(name)
            if name == "docProps/core.xml":
                content = re.sub(rb"<dcterms:modified.*?</dcterms:modified>", b"", content)
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return clean.getvalue()
