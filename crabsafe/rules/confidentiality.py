"""Which seasons to withhold, so that no published mean gives a confidential one away."""

from collections.abc import Collection, Iterable


def seasons_to_withhold(
    confidential: Collection[int], averaged: Iterable[Collection[int]]
) -> frozenset[int]:
    """The confidential years, and a second year from any mean that has only one of them.

    A mean with all but one of its values in print reveals the last (complementary suppression).
    """
    hidden = set(confidential)
    groups = [set(years) for years in averaged if len(years) > 1]
    while exposed := next((years for years in groups if len(years & hidden) == 1), None):
        hidden.add(min(exposed - hidden))
    return frozenset(hidden)
