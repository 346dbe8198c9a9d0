"""One run of a command: its shared options, the files that it read, and its output."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from crabsafe import methods
from crabsafe.assessment import DEFAULT_SEED, Assessment, Options, Sampling
from crabsafe.cautions import Caution, unaccepted
from crabsafe.cli import console
from crabsafe.errors import InputError
from crabsafe.inputs.document import dump_flow
from crabsafe.inputs.loading import SpecFile
from crabsafe.inputs.lookup import find_spec, is_stock, known_stocks, spec_in
from crabsafe.inputs.scenarios import parse_overrides
from crabsafe.output.blocks import Block, Figure, Result
from crabsafe.output.figures.style import check_image_format, image
from crabsafe.output.files import refuse_inputs, write_file
from crabsafe.output.formats import Format, data, terminal
from crabsafe.output.restriction import marked, notice
from crabsafe.review.disclosure import protected
from crabsafe.seasons import span
from crabsafe.stock import Stock

if TYPE_CHECKING:
    from crabsafe.inputs.schema.saved_fit import SavedFit

_SUFFIXES = {
    ".json": Format.json,
    ".csv": Format.csv,
    ".md": Format.markdown,
    ".tex": Format.latex,
    ".xlsx": Format.xlsx,
}


@dataclass(eq=False, repr=False)
class Run:
    scenario: str | None = None
    all_scenarios: bool = False
    settings: list[str] | None = None
    data: Path | None = None
    format: Format | None = None
    output: Path | None = None
    plot: Path | None = None
    explain: bool = False
    seed: int = DEFAULT_SEED
    jobs: int | None = None
    starts: int | None = None
    fit: Path | None = None
    quiet: bool = False
    strict: bool = False
    sampling: Sampling | None = None
    weight_unit: str | None = None
    gmacs_version: str | None = None
    at: Path | None = None
    cluster: str | None = None
    kept: list[Path] = field(default_factory=list)
    keep_results: bool = False
    failed: bool = False  # a check did not hold, or a fit did not converge
    restriction: str | None = None  # why the output is not for publication
    inputs: list[Path] = field(default_factory=list)
    warnings: list[Caution] = field(default_factory=list)  # all so far, accepted or not
    _fits: dict[str, Any] = field(default_factory=dict)
    _said: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        if self.scenario and self.all_scenarios:
            raise InputError("--scenario and --all-scenarios conflict. Give one of them.")
        if self.format == Format.xlsx and not self.output:
            raise InputError("A workbook can't be printed. Add -o FILE.xlsx.")
        if self.at and (self.fit or self.starts):
            raise InputError(
                "--at fits nothing, so it conflicts with --fit and --starts. Omit one."
            )
        if self.plot and self.plot.suffix:
            check_image_format(self.plot.suffix[1:].lower())
        self.inputs += [self.fit] if self.fit else []

    @property
    def overrides(self) -> dict[str, Any]:
        return parse_overrides(self.settings or ())

    def open(self, stock: str | Path) -> SpecFile:
        spec = SpecFile.open(find_spec(stock), self.data, self.weight_unit, self.gmacs_version)
        if self.at:
            self.inputs.append(spec.find_pin(self.at))
            spec = spec.with_pin(self.at)
        self.protect(spec, self.overrides)
        return spec

    def protect(self, spec: SpecFile, overrides: Mapping[str, Any]) -> None:
        """Count the spec and every file that it names as inputs, which are never written to."""
        named = (
            path for name in spec.file_names(overrides) for path in spec.files().candidates(name)
        )
        read = spec.folder.files.paths.values() if spec.folder else ()
        self.inputs = list(dict.fromkeys([*self.inputs, spec.path, *read, *named]))
        for path in filter(None, (self.output, self.plot)):
            refuse_inputs(path, self.inputs)  # now, not after a long fit

    def side(self, text: str, others: Sequence[str | None]) -> tuple[SpecFile, str | None]:
        """STOCK, STOCK:SCENARIO, or a scenario of the first of `others` that is a stock."""
        stock, _, scenario = text.rpartition(":")
        if not is_stock(text) and stock and is_stock(stock):
            return self.open(stock), scenario
        if not is_stock(text) and (owner := next(filter(is_stock, filter(None, others)), None)):
            spec = self.open(owner)
            if text in ("base", *spec.scenarios):
                return spec, text
        return self.open(text), self.scenario

    def open_default(self, stock: str | None) -> list[SpecFile]:
        """The stock named, else the one in this folder, else every stock found."""
        chosen = stock or spec_in(Path())
        return [self.open(name) for name in ([chosen] if chosen else known_stocks().values())]

    def load(self, spec: SpecFile) -> list[Stock[Any]]:
        names = [None, *spec.scenarios] if self.all_scenarios else [self.scenario]
        return [spec.load(name, self.overrides_for(spec, name)) for name in names]

    def overrides_for(self, spec: SpecFile, scenario: str | None) -> dict[str, Any]:
        """A scenario that was named gets them all. One of many gets those that it can take."""
        if self.scenario:
            return self.overrides
        taken = spec.overrides_for(scenario, self.overrides)
        if left := [key for key in self.overrides if key not in taken]:
            self.tell(
                f"Note: The scenario '{scenario}' is of another method, and so is not given "
                f"--set {', '.join(left)}."
            )
        return taken

    def stock(self, name: str) -> Stock[Any]:
        return self.load(self.open(name))[0]

    def to_fit(self, stock: Stock[Any]) -> Stock[Any]:
        """For work that needs an optimum, which is sought from the parameters of any --at."""
        if stock.at:
            self.tell(f"Note: This needs a fit, which starts from the parameters of {stock.at}.")
        return replace(self.model(stock), at=None, near_optimum=bool(stock.at))

    def model(self, stock: Stock[Any]) -> Stock[Any]:
        if not methods.is_model(stock):
            raise InputError(
                f"{stock.place('method')}: this needs a length-based or catch-survey model, not "
                f"{stock.spec.method}. Name a --scenario that is one, or use 'crabsafe ofl'."
            )
        return stock

    @cached_property
    def _saved_fit(self) -> "SavedFit | None":
        if not self.fit:
            return None
        from crabsafe.inputs.saved_fit import read_fit

        return read_fit(self.fit)

    @contextmanager
    def options(self, quiet: bool = False) -> Iterator[Options]:
        saved = self._saved_fit
        with console.progress_bars(self.quiet or quiet) as progress:
            yield Options(
                self.seed,
                self.starts,
                self.jobs,
                saved,
                self.sampling,
                progress,
                self._fits,
                cluster=self.cluster,
                kept=self.kept,
                tell=self.tell,
                keep_results=self.keep_results,
            )

    def finish(self) -> None:
        """The command has run to its end, so there is nothing to resume."""
        for path in self.kept:
            with suppress(OSError):
                path.unlink()
        if self.strict and (standing := unaccepted(self.warnings)):
            self.failed = True
            self.tell(
                "With --strict, a warning fails the run. Mend each, or else list it in the spec "
                "under 'accepted_warnings', with your reason:"
            )
            for caution in standing:
                entry = {"name": caution.name, "place": caution.place, "years": span(caution.years)}
                given = {key: value for key, value in entry.items() if value}
                self.tell(f"  - {dump_flow(given | {'reason': '...'})}")

    def assess(self, stock: Stock[Any]) -> Assessment:
        return self.assess_all([stock])[0]

    def assess_all(self, stocks: Iterable[Stock[Any]]) -> list[Assessment]:
        """Results that go into one output, and so are checked for confidentiality together."""
        with self.options() as options:
            results = [methods.assess(stock, options) for stock in stocks]
        return list(map(self.noted, protected(results, self.assess_quietly)))

    def assess_quietly(self, stock: Stock[Any], withholding: Any = None) -> Assessment:
        """For one of many runs, whose warnings would only repeat."""
        with self.options(quiet=True) as options:
            return methods.assess(stock, replace(options, withholding=withholding))

    def noted(self, result: Assessment) -> Assessment:
        """The result, once its warnings are printed."""
        stock = result.stock
        self.restrict(result.not_for_publication, stock)
        self.warn(result.warnings + result.accepted_warnings, stock)
        self.failed |= result.ofl is None
        return result

    def restrict(self, reason: str | None, stock: Stock[Any]) -> None:
        if reason:
            self.restriction = self.restriction or reason
            self.warn(stock.review([Caution("not-for-publication", notice(reason))]))

    def warn(self, cautions: Iterable[Caution], stock: Stock[Any] | None = None) -> None:
        """stock: the one that they are about, whose spec may accept them."""
        about = ", ".join(filter(None, (stock.id, stock.scenario))) if stock else ""
        for caution in stock.review(cautions) if stock else cautions:
            self.warnings.append(caution)
            if caution.reason is None:
                self.tell(console.warning_line(caution, about))

    def tell(self, message: str) -> None:
        if not self.quiet and message not in self._said:
            console.say(message)
        self._said.add(message)

    def write(self, path: Path, content: bytes | Iterable[bytes]) -> None:
        refuse_inputs(path, self.inputs)
        write_file(path, content)
        self.tell(f"Wrote {path}")

    def emit(self, result: Result) -> None:
        result = marked(result, self.restriction) if self.restriction else result
        suffix = self.output.suffix.lower() if self.output else ""
        form = self.format or _SUFFIXES.get(suffix, Format.table)
        if form == Format.table and suffix in (".docx", ".html", ".pdf", ".png"):
            raise InputError(
                f"This command can't write {suffix}. Use .csv, .xlsx, .json, .md, .tex or .txt; "
                "for Word "
                "or HTML, use 'crabsafe report'."
            )
        figures = [block for block in result.blocks if isinstance(block, Figure)]
        if self.plot and not figures:
            self.warn([Caution("not-written", "There is no figure to save.")])
        elif self.plot and self.plot.suffix:
            self.write(self.plot, image(figures, self.plot.suffix[1:].lower()))
        elif self.plot:
            self.save_figures(figures, self.plot)
        if form == Format.xlsx and self.output:
            from crabsafe.output.formats import workbook

            self.write(self.output, workbook.render(result.blocks, result.records))
        else:
            self.put(self._render(result, form), for_people=form == Format.table)

    def write_table(self, path: Path, csv: bytes | Iterable[bytes]) -> None:
        """As CSV, or as a workbook if the name says so."""
        if path.suffix.lower() == ".xlsx":
            from crabsafe.output.formats import workbook

            csv = workbook.from_csv(csv if isinstance(csv, bytes) else b"".join(csv))
        self.write(path, csv)

    def put(self, text: str, for_people: bool = False) -> None:
        if self.output:
            self.write(self.output, text.encode())
        else:
            console.show(text, for_people)

    def save_figures(self, blocks: Iterable[Block], folder: Path) -> list[str]:
        """Each figure as a PNG file, under a name that is safe and distinct."""
        names = []
        for i, figure in enumerate((block for block in blocks if isinstance(block, Figure)), 1):
            names.append(f"{i:02d}-{re.sub('[^A-Za-z0-9]+', '-', figure.name)[:80]}.png")
            self.write(folder / names[-1], image([figure]))
        return names

    def _render(self, result: Result, form: Format) -> str:
        match form:
            case Format.json:
                json = result.json
                if isinstance(json, dict):
                    json = json | data.warning_keys(self.warnings)
                return data.to_json(json)
            case Format.csv:
                return data.to_csv(result.records)
            case Format.markdown:
                from crabsafe.output.formats import markdown

                return markdown.render(result.blocks)
            case Format.latex:
                from crabsafe.output.formats import latex

                return latex.render(result.blocks)
        if self.output:
            return terminal.render(result.blocks)
        return terminal.render(result.blocks, console.width(), console.has_colour())
