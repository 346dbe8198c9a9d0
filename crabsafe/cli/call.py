"""Call a command's function, print what it finds, and exit as its result says."""

from collections.abc import Iterable
from typing import Any

import typer

from crabsafe.analyses.workspace import Listener
from crabsafe.api.results import Result
from crabsafe.cautions import Caution, unaccepted
from crabsafe.cli import console
from crabsafe.commands import Command
from crabsafe.inputs.spec.document import dump_flow
from crabsafe.output.formats import Format, terminal
from crabsafe.seasons import span


class Terminal(Listener):
    """Each message goes to stderr, once."""

    def __init__(self) -> None:
        self.said: set[str] = set()
        self.bars = console.Bars()

    def tell(self, message: str) -> None:
        if message not in self.said:
            self.bars.stop()
            console.say(message)
        self.said.add(message)

    def warn(self, caution: Caution, about: str) -> None:
        self.tell(console.warning_line(caution, about))

    def progress(self, task: str, done: int, total: int) -> None:
        self.bars.update(task, done, total)


def call(command: Command, keywords: dict[str, Any]) -> None:
    listener = Terminal()
    if keywords.get("stock") == []:  # as some releases of Typer give an argument that is absent
        keywords["stock"] = None
    try:
        result: Result = command.function(**keywords, listener=listener)
    finally:
        listener.bars.stop()
    shown = result.presentation
    if command.prints and not shown.written:
        if shown.form in (None, Format.table):
            console.show(terminal.render(shown.view.blocks, *console.look()))
        else:
            console.show(result.text(), for_people=False)
    if keywords.get("strict") and not keywords["quiet"]:
        _advise(listener, unaccepted(shown.warnings or ()))
    if result.failed:
        raise typer.Exit(1)


def _advise(listener: Listener, standing: Iterable[Caution]) -> None:
    for caution in standing:
        listener.tell(
            "With --strict, a warning fails the run. Mend each, or else list it in the spec "
            "under 'accepted_warnings', with your reason:"
        )
        entry = {"name": caution.name, "place": caution.place, "years": span(caution.years)}
        entry["value"] = caution.value
        given = {key: value for key, value in entry.items() if value}
        listener.tell(f"  - {dump_flow(given | {'reason': '...'})}")
