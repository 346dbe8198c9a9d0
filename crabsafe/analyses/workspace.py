"""One piece of work: its stocks and their fits, its warnings, and the check of confidentiality."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from crabsafe import methods
from crabsafe.analyses.disclosure import protected
from crabsafe.analyses.doubts import doubts, newest_surprises, suspects
from crabsafe.analyses.sources import OpenSpec, Reading, StockLike, spec_path
from crabsafe.assessment import DEFAULT_SEED, Assessment, Options, Sampling
from crabsafe.cautions import Caution, not_for_publication, unaccepted
from crabsafe.errors import InputError, in_the_part, quote
from crabsafe.inputs.files import absolute, refuse_inputs
from crabsafe.inputs.saved_fit import read_fit
from crabsafe.inputs.spec.schema.saved_fit import SavedFit
from crabsafe.loading.lookup import (
    is_bundled,
    is_stock,
    known_stocks,
    spec_in,
    stock_here,
    stock_id,
)
from crabsafe.methods.steps.surveys import cost_of_smoothing
from crabsafe.platforms import NO_MODELS, models_can_run
from crabsafe.runner import Runner, no_progress
from crabsafe.series import Withholding
from crabsafe.stock import AnyStock, ModelStock
from crabsafe.words import in_a_list


class Listener:
    """What happens during the work. This one ignores it; the command line's prints it."""

    def tell(self, message: str) -> None:
        """A note, or the name of a file that was written."""

    def warn(self, caution: Caution, about: str) -> None:
        """A warning that the spec does not accept. about: the stock and scenario, if any."""

    def progress(self, task: str, done: int, total: int) -> None:
        """Of starts, peels, draws and the like."""


@dataclass(eq=False, repr=False)
class Workspace:
    reading: Reading = field(default_factory=Reading)
    all_scenarios: bool = False
    seed: int = DEFAULT_SEED
    starts: int | None = None
    search: bool = False
    fit: Path | None = None  # a saved one
    jobs: int | None = None
    cluster: str | None = None
    listener: Listener = field(default_factory=Listener)
    keep_results: bool = False  # refits, projections and figures stay in the cache, for later runs
    outputs: Sequence[Path] = ()  # which must not be inputs too
    for_scripts: bool = False  # no person reads the output, which names its spec and season

    fits: dict[str, object] = field(default_factory=dict)  # of stocks that were not loaded before
    inputs: list[Path] = field(default_factory=list)
    warnings: list[Caution] = field(default_factory=list)  # all so far, accepted or not
    restriction: str | None = None  # why the output is not for publication
    failed: bool = False  # a check did not hold, or a fit did not converge
    _kept: list[Path] = field(default_factory=list)
    _whole: tuple[AnyStock, str] | None = None  # with the part that is being worked on

    def __post_init__(self) -> None:
        if self.reading.scenario and self.all_scenarios:
            raise InputError("--scenario and --all-scenarios conflict. Give one of them.")
        if self.reading.at and (self.fit or self.starts or self.search):
            raise InputError(
                "--at fits nothing, so it conflicts with --fit, --starts and --search. Omit one."
            )
        if self.fit:
            self.inputs.append(absolute(self.fit))

    def open(self, stock: StockLike | None) -> OpenSpec:
        """With none, the stock in this folder. STOCK:SCENARIO is that scenario alone."""
        reading = self.reading
        if isinstance(stock, str) and not is_stock(stock):
            name, _, scenario = stock.rpartition(":")
            if name and scenario and is_stock(name):
                stock, reading = name, replace(reading, scenario=scenario)
        source = OpenSpec.open(stock_here() if stock is None else stock, reading, self.fits)
        self.protect(source.paths())
        if isinstance(stock, str | Path) and not source.file.path.is_relative_to(stock):
            self._tell_if_bundled(source)  # it was found by its name, and is not at that path
        return source

    def _tell_if_bundled(self, source: OpenSpec) -> None:
        """A script that is run in the wrong folder would take an old example for its own stock."""
        file = source.file
        if not (self.for_scripts and is_bundled(file.path)):
            return
        scenario = file.scenarios.get(source.scenario or "", {})
        season = scenario.get("season") or file.document.data.get("season") or "of its parts"
        self.listener.tell(
            f"Note: {stock_id(file.path)} is a bundled example, of the season {season}. For a "
            "stock of your own, give the path to its folder."
        )

    def protect(self, paths: Iterable[Path]) -> None:
        """Count these as inputs, which are never written to."""
        self.inputs[:] = dict.fromkeys([*self.inputs, *map(absolute, paths)])
        for output in self.outputs:
            refuse_inputs(output, self.inputs)  # now, not after a long fit

    def open_default(self, stocks: Sequence[StockLike]) -> list[OpenSpec]:
        """The stocks named, else the one in this folder, else every stock found."""
        if chosen := stocks or list(filter(None, [spec_in(Path())])):
            return list(map(self.open, chosen))
        sources = [self.open(path) for path in known_stocks().values()]
        for source in sources:
            self._tell_if_bundled(source)
        return sources

    def open_side(self, side: StockLike, owners: Iterable[StockLike | None]) -> OpenSpec:
        """STOCK, STOCK:SCENARIO, or a scenario of the first of `owners` that is a stock."""
        if not isinstance(side, str):
            return self.open(side)
        stocks = [x for x in owners if x and (not isinstance(x, str) or is_stock(x))]
        if is_stock(side):
            self._refuse_if_a_scenario_too(side, stocks)
        elif stocks and side in ("base", *self.open(stocks[0]).file.scenarios):
            return self.open(stocks[0]).in_scenario(side)
        return self.open(side)

    def _refuse_if_a_scenario_too(self, side: str, stocks: Iterable[StockLike]) -> None:
        """Authors name both their folders and their scenarios after the model's number."""
        for stock in stocks if Path(side).name == side else ():
            owner = OpenSpec.open(stock, self.reading, self.fits)
            # Its base is another model only if the owner is in a scenario.
            if side in owner.file.scenarios or (side == "base" and owner.scenario):
                other, own = self.open(side).file.path, owner.file.path
                raise InputError(
                    f"{quote(side)} means two things: the stock in {other.parent}, and a scenario "
                    f"of {own}. For the stock, write {other}. For the scenario, write {own}:{side}."
                )

    def scenarios(self, source: OpenSpec) -> list[OpenSpec]:
        """The stock and each of its scenarios, with the overrides that it can take."""
        found = []
        for name in (None, *source.file.scenarios):
            if self.skips(source, name):
                continue
            taken = source.file.overrides_for(name, source.overrides)
            if left := [key for key in source.overrides if key not in taken]:
                self.listener.tell(
                    f"Note: The scenario '{name}' is of another method, and so is not given "
                    f"--set {', '.join(left)}."
                )
            found.append(replace(source.in_scenario(name), overrides=taken))
        return found

    def skips(self, source: OpenSpec, scenario: str | None) -> bool:
        """Whether the scenario is a model that can't run here. If so, a note says it."""
        method = source.file.scenarios.get(scenario or "", {}).get("method")
        if method not in methods.MODELS or models_can_run():
            return False
        self.listener.tell(f"Note: The scenario '{scenario}' is skipped. {NO_MODELS}")
        return True

    def load_all(self, source: OpenSpec) -> list[AnyStock]:
        """The stock, or with `all_scenarios` each of its scenarios too."""
        every = self.all_scenarios and (source.given or not source.scenario)
        return [x.load() for x in (self.scenarios(source) if every else [source])]

    def load(self, stock: StockLike | None) -> AnyStock:
        return self.open(stock).load()

    def model(self, stock: AnyStock) -> ModelStock:
        if stock.parts:
            paths = [str(spec_path(part)) for part in stock.parts.values()]
            raise InputError(
                f"{stock.place('method')}: this takes one model at a time, and the stock has "
                f"{len(paths)} parts. Name a part: {in_a_list(paths, 'or')}."
            )
        if not methods.is_model(stock):
            raise InputError(
                f"{stock.place('method')}: this needs a length-based or catch-survey model, not "
                f"{stock.spec.method}. Name a --scenario that is one, or use 'crabsafe ofl'."
            )
        return stock.as_model

    def to_fit(self, stock: AnyStock) -> ModelStock:
        """For work that needs an optimum, which is sought from the parameters of any --at."""
        if stock.at:
            self.listener.tell(
                f"Note: This needs a fit, which starts from the parameters of {stock.at}."
            )
        return replace(self.model(stock), at=None, near_optimum=bool(stock.at))

    @cached_property
    def _saved_fit(self) -> SavedFit | None:
        return read_fit(self.fit) if self.fit else None

    @property
    def options(self) -> Options:
        return Options(self.seed, self.starts, self._saved_fit, search=self.search)

    def runner(self, stock: AnyStock) -> Runner:
        return Runner(
            self.jobs,
            self.cluster,
            self.listener.progress,
            self.listener.tell,
            getattr(stock, "fits", self.fits),
            self._kept,
            self.keep_results,
        )

    def assess(self, stock: AnyStock, sampling: Sampling | None = None) -> Assessment:
        options = replace(self.options, sampling=sampling)
        return self.noted(self._screened(self._assessed(stock, options)))

    def assess_all(self, stocks: Iterable[AnyStock]) -> list[Assessment]:
        """Results that go into one output, and so are checked for confidentiality together."""
        results = [self._assessed(stock, self.options) for stock in stocks]
        return [self.noted(self._screened(x)) for x in protected(results, self.assess_quietly)]

    def check(self, stock: AnyStock) -> list[Caution]:
        """Every warning that needs no fit, accepted or not."""
        if any(map(methods.is_model, stock.parts.values())):
            found = stock.warnings + stock.later_warnings
            for name, part in stock.parts.items():
                with in_the_part(name):
                    standing = unaccepted(self.check(part))
                found += stock.review(caution.changed(part=name) for caution in standing)
            return found
        if methods.is_model(stock):
            return stock.review(methods.check_model(stock) + newest_surprises(stock))
        result = self._screened(self._assessed(stock, Options()))
        return result.warnings + result.accepted_warnings + stock.later_warnings

    def _assessed(self, stock: AnyStock, options: Options) -> Assessment:
        for caution in unaccepted(stock.review(cost_of_smoothing(stock))):
            self.listener.warn(caution, _about(stock))
        try:
            return methods.assess(stock, options, self.runner(stock))
        except InputError as error:
            if methods.is_model(stock):  # a slip in the data may have thrown the fit
                error.warnings += stock.review(suspects(stock))
            raise

    def _screened(self, result: Assessment) -> Assessment:
        """Every result that is shown passes through here."""
        for each in (*result.alone.values(), result):
            each.warn(*doubts(each, self.options, self.runner(each.stock)))
        result.take_warnings_of_parts()
        return result

    def assess_quietly(self, stock: AnyStock, withholding: Withholding | None = None) -> Assessment:
        """For one of many runs, whose warnings would only repeat."""
        options = replace(self.options, withholding=withholding)
        return methods.assess(stock, options, replace(self.runner(stock), progress=no_progress))

    def noted(self, result: Assessment) -> Assessment:
        """The result, once its warnings are told."""
        self.restrict(result.not_for_publication, result.stock)
        self.warn(result.warnings + result.accepted_warnings, result.stock)
        self.failed |= result.ofl is None
        return result

    def restrict(self, reason: str | None, stock: AnyStock) -> None:
        if reason:
            self.restriction = self.restriction or reason
            self.warn(stock.review([Caution("not-for-publication", not_for_publication(reason))]))

    def warn(self, cautions: Iterable[Caution], stock: AnyStock | None = None) -> None:
        """stock: the one that they are about, whose spec may accept them."""
        cautions = stock.review(cautions) if stock else list(cautions)
        if self._whole:
            stock, name = self._whole
            cautions = stock.review(each.changed(part=name) for each in unaccepted(cautions))
        about = _about(stock) if stock else ""
        for caution in cautions:
            self.warnings.append(caution)
            if caution.reason is None:
                self.listener.warn(caution, about)

    @contextmanager
    def about_part(self, whole: AnyStock, name: str) -> Iterator[None]:
        """Warnings meanwhile name this part, and the whole stock's spec may accept them."""
        self._whole = whole, name
        try:
            yield
        finally:
            self._whole = None

    def finish(self) -> None:
        """The work has run to its end, so there is nothing to resume."""
        for path in self._kept:
            with suppress(OSError):
                path.unlink()


def _about(stock: AnyStock) -> str:
    return ", ".join(filter(None, (stock.id, stock.scenario)))
