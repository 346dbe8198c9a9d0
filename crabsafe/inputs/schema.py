"""The released import paths of a spec's classes, which are now in `crabsafe.inputs.spec.schema`."""

import sys
from importlib import import_module
from pkgutil import iter_modules

from crabsafe.inputs.spec import schema
from crabsafe.inputs.spec.schema import samples, values

__path__: list[str] = []  # so that `crabsafe.inputs.schema.base` and the like can be imported
for _module in iter_modules(schema.__path__):
    _moved = import_module(f"{schema.__name__}.{_module.name}")
    globals()[_module.name] = sys.modules[f"{__name__}.{_module.name}"] = _moved
# These two have been renamed since.
vars(values)["Figure"] = values.WrittenNumber
vars(samples)["Records"] = samples.RecordsSpec
