"""The coming season at any directed F, which is all that one status needs of each part."""

from collections.abc import Callable
from typing import Any, NamedTuple

from crabsafe.rules.control_rule import ControlRule
from crabsafe.series import Floats


class Ahead(NamedTuple):
    """Each array's first row is at the estimates. In any others, one estimate has moved a step."""

    rule: ControlRule
    mmb: Callable[[Any], Floats]  # at mating, t
    catch: Callable[[Any, Any], tuple[Floats, Floats]]  # total and retained t, by F and closure
    standard_error: Callable[[Floats], float]  # of a quantity that has those rows
