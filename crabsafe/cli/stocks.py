"""`list` and `check`."""

from crabsafe.cli.options import RESULT, SPEC, Stock, command


@command(*RESULT)
def list_stocks() -> None:
    """The stocks that can be named, and their scenarios.

    They are sought in ./stocks, then CRABSAFE_STOCKS, then among the bundled ones.

    \b
    Example:
      crabsafe list
    """


@command(*SPEC, "all_scenarios", *RESULT)
def check(stock: Stock = None) -> None:
    """Validate a spec and its data, and report the problems together.

    Every scenario is checked, unless one is named. A model is built but not fitted.

    \b
    Example:
      crabsafe check my-stock/
    """
