"""Whether two results, side by side, would give a confidential season away."""

from collections.abc import Collection

from crabsafe.assessment import Assessment


def reveals(first: Assessment, second: Assessment, hidden: Collection[int]) -> bool:
    """If a mean gains or loses a hidden season, its change gives that season's value."""
    one, other = (
        {term.name: set(term.values) & set(hidden) for term in r.terms} for r in (first, second)
    )
    return any(one[name] != other[name] for name in one.keys() & other.keys())
