"""Whether overfishing occurred."""

from collections.abc import Sequence

from crabsafe.units import before_rounding

_MARGIN = 1 + 1e-12  # keeps a conversion of units from tipping a catch that equals the OFL


def overfishing(catches: Sequence[float | None], ofl: float | None) -> bool | None:
    """Whether the parts of the catch that the OFL covers sum to more than it.

    With a part unknown, the answer is unknown, unless the known parts already exceed the OFL.
    It is unknown too if the OFL was recorded rounded, and could be on either side of the catch.
    """
    if ofl is None or not catches:
        return None
    known_catch = sum(catch or 0.0 for catch in catches)
    lowest_ofl, highest_ofl = before_rounding(ofl)
    if known_catch > highest_ofl * _MARGIN:
        return True
    if None in catches or known_catch > lowest_ofl * _MARGIN:
        return None
    return False
