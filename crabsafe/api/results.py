"""What the functions return: a result that can also show and write itself."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar

from crabsafe.api.arguments import check_kind
from crabsafe.assessment import Assessment, Bootstrap
from crabsafe.cautions import Caution, not_for_publication, unaccepted
from crabsafe.commands import PathLike
from crabsafe.errors import InputError, NotConvergedError, system_errors_explained
from crabsafe.output.blocks import Heading, View
from crabsafe.output.figures.style import check_image_format
from crabsafe.output.formats import Format, as_format, data, html
from crabsafe.output.numbers import both
from crabsafe.output.restriction import marked
from crabsafe.output.tables import summary
from crabsafe.output.tables.ofl import ofl_view
from crabsafe.output.writer import Writer, as_text, figures_in
from crabsafe.results.fits import Row

if TYPE_CHECKING:
    import pandas

T = TypeVar("T")


@dataclass(eq=False)
class Presentation:
    """How to lay a result out, and what the call that made it found on the way."""

    build: Callable[[], View]
    form: Format | None = None  # that the call asked for
    warnings: list[Caution] | None = None  # all of the call's, accepted or not
    restriction: str | None = None  # why it is not for publication
    inputs: list[Path] = field(default_factory=list)
    failed: bool = False
    written: bool = False  # to the file that the call named

    @cached_property
    def built(self) -> View:
        return self.build()

    @property
    def view(self) -> View:
        view = marked(self.built, self.restriction) if self.restriction else self.built
        if isinstance(view.json, dict) and view.with_warnings and self.warnings is not None:
            return view._replace(json=view.json | data.warning_keys(self.warnings))
        return view

    def __getstate__(self) -> dict[str, object]:
        # A figure is a function that draws it, and is made again when it is next shown.
        return {name: value for name, value in vars(self).items() if name != "built"}


class Result:
    """What every function's result can do."""

    presentation: Presentation

    @property
    def failed(self) -> bool:
        """Whether the command would exit 1: a check did not hold, or a fit did not converge."""
        return self.presentation.failed

    def to_dict(self) -> Any:
        """The command's JSON: a dict, or a list of them for several results."""
        return json.loads(self.text("json"))

    def to_frame(self) -> "pandas.DataFrame":
        """The command's CSV."""
        return data.to_frame(self.presentation.view.records)

    def text(self, format: str | None = None) -> str:
        """As the command prints it: table (the default), json, csv, markdown or latex."""
        shown = self.presentation
        return as_text(shown.view, as_format(format) or shown.form or Format.table)

    @system_errors_explained()
    def write(self, path: str | Path, format: str | None = None) -> None:
        """In the format that the suffix says, unless one is given."""
        check_kind("path", path, PathLike)
        shown = self.presentation
        Writer(shown.inputs).view(Path(path), shown.view, as_format(format))

    @system_errors_explained()
    def plot(self, path: str | Path) -> None:
        """Save the figures: in one .png, .svg or .pdf file, or in a folder."""
        check_kind("path", path, PathLike)
        check_image_format(Path(path))
        if not (figures := figures_in(self.presentation.view.blocks)):
            raise InputError("This result has no figure to save.")
        Writer(self.presentation.inputs).figures(Path(path), figures)

    def _repr_html_(self) -> str:
        shown = self.presentation
        return html.fragment(shown.view.blocks, unaccepted(shown.warnings or ()))

    def _repr(self, *facts: str) -> str:
        marks = ["not for publication"] if self.presentation.restriction else []
        if count := len(set(unaccepted(self.presentation.warnings or ()))):
            marks.append("1 warning" if count == 1 else f"{count} warnings")
        return f"<{'; '.join([*facts, *marks])}>"


class Answer(Result, Generic[T]):
    """`data` is what was found, as typed data."""

    def __init__(self, what: str, found: T, build: Callable[[], View]) -> None:
        self.what, self.data, self.presentation = what, found, Presentation(build)

    @property
    def warnings(self) -> list[Caution]:
        return list(dict.fromkeys(unaccepted(self.presentation.warnings or ())))

    def __repr__(self) -> str:
        blocks = self.presentation.built.blocks
        titles = [block.text for block in blocks if isinstance(block, Heading) and block.level == 1]
        return self._repr(f"{self.what}: {titles[0]:.80}" if len(titles) == 1 else self.what)


class Assessed(Result, Assessment):
    """An assessment, as `assess`, `fit` and `mcmc` give it."""

    @classmethod
    def of(cls, result: Assessment, view: Callable[[Assessment], View]) -> Self:
        found = cls(**{each.name: getattr(result, each.name) for each in fields(Assessment)})
        found.presentation = Presentation(partial(view, found))
        return found

    @cached_property
    def presentation(self) -> Presentation:  # type: ignore[override]
        """For a copy that a script has made."""
        return Presentation(
            partial(ofl_view, self),
            restriction=self.not_for_publication,
            inputs=list(map(Path, self.stock.read_from)),
        )

    @cached_property
    def tables(self) -> "dict[str, pandas.DataFrame]":
        """All of a model's output as tidy tables, by name. The other methods have none."""
        return {name: data.to_frame(rows) for name, rows in self.table_rows().items()}

    def table_rows(self) -> dict[str, list[Row]]:
        if not self.fit:
            return {}
        if self.ofl is None:
            raise NotConvergedError(f"There are no tables, because {self.fit.outcome.message}.")
        from crabsafe.models.diagnostics.tables import legal_warnings, tables
        from crabsafe.models.model import Model

        model = Model(self.stock.as_model)
        self.warn(*legal_warnings(model, self.fit.vector))
        reason = self.not_for_publication
        mark = {"not_for_publication": not_for_publication(reason)} if reason else {}
        return {
            name: [row | mark for row in rows] for name, rows in tables(model, self.fit).items()
        }

    def __repr__(self) -> str:
        limits = {"OFL": self.ofl, "ABC": self.abc}
        shown = ", ".join(f"{name} {both(x)}" for name, x in limits.items() if x is not None)
        return self._repr(f"Assessment: {summary.title(self.stock):.80}", shown or "not converged")


class Bootstrapped(Result, Bootstrap):
    """Draws from the OFL's distribution, with their mean, SD and quantiles."""

    @classmethod
    def of(cls, sample: Bootstrap, view: Callable[[], View]) -> Self:
        found = cls(**{each.name: getattr(sample, each.name) for each in fields(Bootstrap)})
        found.presentation = Presentation(view)
        return found

    def __repr__(self) -> str:
        withheld = self.assessment.distribution.confidential
        return self._repr(
            f"Bootstrap: {summary.title(self.assessment.stock):.80}",
            f"{len(self.draws):,} draws",
            "withheld" if withheld else f"mean {both(self.mean)}, SD {both(self.sd)}",
        )
