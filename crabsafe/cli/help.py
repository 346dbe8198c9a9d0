"""The layout of --help: commands by job, and options by whom they are for."""

from collections.abc import Mapping, Sequence
from typing import Any

from typer.core import TyperCommand, TyperGroup

from crabsafe.commands import COMMANDS, Group, Job, Keyword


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

    def rows(self) -> dict[str, list[tuple[str, str]]]:
        """What is typed, and what it does, under each heading. The manual shows them too."""
        sections: dict[str, list[tuple[str, str]]] = {"Arguments": []}
        sections |= {group.value: [] for group in Group}
        command = COMMANDS[str(self.name)]
        keywords = {keyword.name: keyword for keyword in command.keywords}
        for parameter in self.params:
            keyword, meaning = keywords[str(parameter.name)], getattr(parameter, "help", "") or ""
            if keyword.option.argument:
                sections["Arguments"].append((_name(parameter), meaning))
            elif keyword.name not in command.idle:
                row = _typed(parameter), meaning + _if_absent(parameter, keyword)
                sections[keyword.option.group.value].append(row)
        return sections

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections = self.rows()
        sections[Group.ANY_STOCK.value].append(("-h, --help", "Show this message and exit."))
        _sections(formatter, sections)


def _typed(option: Any) -> str:
    flags = ", ".join(sorted(option.opts, key=len))
    return flags if option.is_flag else f"{flags} {option.metavar or 'VALUE'}"


def _if_absent(option: Any, keyword: Keyword) -> str:
    if option.required:
        return " Required."
    if option.is_flag or keyword.default is None:
        return ""
    return f" Default: {keyword.default:,}."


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
