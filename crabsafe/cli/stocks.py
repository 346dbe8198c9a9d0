"""`list` and `check`."""

from typing import TYPE_CHECKING

from crabsafe.cautions import Caution
from crabsafe.cli.options import RESULT, SPEC, Stock, with_options
from crabsafe.errors import InputError, Problems, quote

if TYPE_CHECKING:
    from crabsafe.cli.run import Run


@with_options(*RESULT)
def list_stocks(run: "Run") -> None:
    """The stocks that can be named, and their scenarios.

    They are sought in ./stocks, then CRABSAFE_STOCKS, then among the bundled ones.

    \b
    Example:
      crabsafe list
    """
    from crabsafe.inputs.lookup import known_stocks
    from crabsafe.output.tables.stocks import list_result

    stocks = []
    for name, path in known_stocks().items():
        try:
            spec = run.open(path)
            scenarios = list(spec.scenarios)
        except InputError as error:
            run.warn(Caution("unread-cells", f"{name} is not listed. {x}") for x in error.problems)
            continue
        said = {key: str(spec.document.data.get(key) or "") for key in ("name", "season", "method")}
        tier = str(spec.document.data.get("tier"))
        stocks.append(
            {
                "stock": name,
                **said,
                "tier": int(tier) if tier in ("3", "4", "5") else None,
                "scenarios": scenarios,
                "folder": str(path.parent.parent),
            }
        )
    run.emit(list_result(stocks))


@with_options(*SPEC, "all_scenarios", *RESULT)
def check(run: "Run", stock: Stock) -> None:
    """Validate a spec and its data, and report the problems together.

    Every scenario is checked, unless one is named. A model is built but not fitted.

    \b
    Example:
      crabsafe check my-stock/
    """
    from crabsafe import methods
    from crabsafe.inputs.lookup import stock_id
    from crabsafe.output.formats.data import warning_keys
    from crabsafe.output.tables.stocks import check_result

    spec, problems, checked, accepted = run.open(stock), Problems(), [], []
    for scenario in [run.scenario] if run.scenario else [None, *spec.scenarios]:
        overrides = run.overrides_for(spec, scenario)
        try:
            loaded = spec.load(scenario, overrides)
            warnings = methods.check(loaded)
            run.warn(warnings)
            accepted += [x for x in loaded.spec.accepted_warnings if x not in accepted]
            files = list(loaded.provenance.inputs)[1:]
            checked.append({"scenario": scenario, "files": files, **warning_keys(warnings)})
        except InputError as error:
            own = Problems()
            own.found, own.warnings = error.problems, error.warnings
            with own.collect():
                if error.keys:
                    spec.check_series(scenario, overrides, error.keys)
            named = f" (in the scenario {quote(scenario)})" if scenario and not run.scenario else ""
            new = [x for x in own.found if not any(y.startswith(x) for y in problems.found)]
            problems.found += [problem + named for problem in new]
            problems.warnings += own.warnings
    problems.warnings = [each for each in problems.warnings if each not in run.warnings]
    problems.raise_any("Some checks need these mended first, so more may follow. Check again.")
    idle = [each for each in accepted if not any(map(each.covers, run.warnings))]
    run.emit(check_result(stock_id(spec.path), str(spec.path), checked, idle))
