"""The size-structured engine, and the only importer of JAX."""

import sys
from importlib.util import find_spec

from crabsafe.errors import InputError

if not all(map(find_spec, ("jax", "scipy"))):
    raise InputError(
        "A size-structured model needs the 'models' extra. Add it to this installation "
        f'with: {sys.executable} -m pip install "crabsafe[models]"'
    )
