"""Whether overfishing occurred."""

from collections.abc import Sequence


def overfishing(catches: Sequence[float | None], ofl: float | None) -> bool | None:
    """Whether the parts of the catch that the OFL covers sum to more than it.

    With a part unknown, the answer is unknown, unless the known parts already exceed the OFL.
    """
    if ofl is None or not catches:
        return None
    # The margin keeps a conversion of units from tipping a catch that equals the OFL.
    if sum(catch or 0.0 for catch in catches) > ofl * (1 + 1e-12):
        return True
    return None if None in catches else False
