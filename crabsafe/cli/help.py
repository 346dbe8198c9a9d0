"""The layout of --help: commands by job, and options by whether they are for models."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from typer.core import TyperCommand, TyperGroup

_FOR_MODELS = (
    "starts",
    "search",
    "fit",
    "at",
    "cluster",
    "weight_unit",
    "gmacs_version",
    "peels",
    "jitter",
)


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
        for parameter in self.get_params(ctx):
            if parameter.param_type_name == "argument":
                sections["Arguments"].append(
                    (_name(parameter), getattr(parameter, "help", "") or "")
                )
            elif row := parameter.get_help_record(ctx):
                title = "Options for models" if parameter.name in _FOR_MODELS else "Options"
                sections[title].append(row)
        _sections(formatter, sections)


def _name(argument: Any) -> str:
    return argument.name.upper() + ("..." if argument.nargs < 0 else "")


class Program(TyperGroup):
    jobs: ClassVar[dict[str, tuple[str, ...]]] = {
        "Set the limits": ("ofl", "bootstrap", "tac", "report"),
        "Start and keep a stock": (
            "list",
            "init",
            "import",
            "export",
            "check",
            "advance",
            "schema",
        ),
        "Prepare data from raw records": ("prepare", "survey", "observer", "cpue"),
        "Work with a model": ("fit", "mcmc", "diagnose", "equilibrium", "project", "simulate"),
        "Review an assessment": ("verify", "compare", "sensitivity"),
    }

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        """Each with the whole first paragraph of its help, which Typer would cut to one line."""
        summaries = {
            name: " ".join((command.help or "").split("\n\n")[0].split())
            for name, command in self.commands.items()
        }
        width = max(map(len, summaries))
        _sections(
            formatter,
            {
                job: [(x.ljust(width), summaries[x]) for x in names]
                for job, names in self.jobs.items()
            },
        )
