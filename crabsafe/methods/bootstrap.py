"""The released import path of these types, which are now in `crabsafe.assessment`."""

from crabsafe.assessment import Bootstrap

__all__ = ["Bootstrap"]
