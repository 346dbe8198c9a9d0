"""The layout of --help: commands by job, and options by whether they are for models."""

from collections.abc import Mapping, Sequence
from typing import Any

from typer.core import TyperCommand, TyperGroup

from crabsafe.commands import COMMANDS, Job


def _sections(formatter: Any, sections: Mapping[str, Sequence[tuple[str, str]]]) -> None:
    for title, rows in sections.items():
        if rows:
            with formatter.section(title):
                formatter.write_dl(rows)


class Command(TyperCommand):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        arguments = [each for each in self.params if each.param_type_name == "argument"]
        shown = (_name(each) if each.required else f"[{_name(each)}]" for each in arguments)
        return ["[OPTIONS]", *shown]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {
            title: [] for title in ("Arguments", "Options", "Options for models")
        }
        keywords = COMMANDS[str(self.name)].keywords
        for_models = [keyword.name for keyword in keywords if keyword.option.for_models]
        for parameter in self.get_params(ctx):
            if parameter.param_type_name == "argument":
                sections["Arguments"].append(
                    (_name(parameter), getattr(parameter, "help", "") or "")
                )
            elif row := parameter.get_help_record(ctx):
                title = "Options for models" if parameter.name in for_models else "Options"
                sections[title].append(row)
        _sections(formatter, sections)


def _name(argument: Any) -> str:
    return argument.name.upper() + ("..." if argument.nargs < 0 else "")


class Program(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        """Each with the whole first paragraph of its help, which Typer would cut to one line."""
        sections: dict[str, list[tuple[str, str]]] = {job.value: [] for job in Job}
        width = max(map(len, self.commands))
        for name, command in self.commands.items():
            summary = (command.help or "").partition("\n\n")[0]
            sections[COMMANDS[name].job.value].append((name.ljust(width), summary))
        _sections(formatter, sections)
