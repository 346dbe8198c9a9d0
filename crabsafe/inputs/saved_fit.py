"""Reading a saved fit."""

from pathlib import Path

from pydantic import ValidationError

from crabsafe import limits
from crabsafe.errors import InputError
from crabsafe.inputs.files import decode, read_bytes
from crabsafe.inputs.spec.schema.saved_fit import SavedFit


def read_fit(path: Path) -> SavedFit:
    try:
        return SavedFit.model_validate_json(
            decode(read_bytes(path, limits.FIT_FILE_BYTES), path, [])
        )
    except ValidationError as error:
        first = error.errors()[0]
        where = ".".join(map(str, first["loc"])) or "the file"
        raise InputError(
            f"{path} is not a fit that this crabsafe can read ({where}: {first['msg']}). "
            "Make one with 'crabsafe fit --save', or upgrade crabsafe."
        ) from None
