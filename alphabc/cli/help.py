"""`--help` with the flags under headings, for the commands that have many."""

from typing import Any

from typer.core import TyperCommand

#: A list of more flags than this is hard to read without headings.
MOST_UNGROUPED = 20
#: The heading for a command's own flags, which are those that no group below names.
OWN = "What to measure"
#: What to call a flag's value, by how Typer's name for its type starts.
VALUES = {"int": "NUMBER", "float": "NUMBER", "path": "PATH"}
GROUPS = {
    "Results": "--output --plot --baseline --as --keep-dialect --report",
    OWN: "",
    "Many files": "--recursive --series --resume --verbose",
    "If the baseline looks wrong": "--humps --polarity --kind --mask --anchor",
    "Blanks and cosmic rays": "--blank --despike",
    "Saving and repeating the settings": "--record --recipe",
    "If a file is read wrongly, or only a part is wanted": (
        "--x-range --x-column --y-column --orientation --separator --decimal --encoding --sheet --ppm"
    ),
    "Other ways to find the baseline": "--method --model --option",
    "Arrays too large for memory": "--axis --scheduler",
    "Help": "--help",
}


def _grouped(options: list[Any]) -> dict[str, list[Any]]:
    by_flag = {flag: param for param in options for flag in param.opts}
    groups = {
        heading: [by_flag[flag] for flag in flags.split() if flag in by_flag]
        for heading, flags in GROUPS.items()
    }
    groups[OWN] = [param for param in options if not any(param in each for each in groups.values())]
    return groups


def _entry(param: Any, ctx: Any) -> tuple[str, str]:
    """With a plain word where Typer shows a Python type, such as <list[Path]> or <int range>."""
    name, text = param.get_help_record(ctx)
    name, _, python_type = name.partition(" <")
    if python_type and param.param_type_name == "option":
        name += " " + next((word for start, word in VALUES.items() if python_type.startswith(start)), "TEXT")
    return name, text


class GroupedCommand(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        params = [param for param in self.get_params(ctx) if param.get_help_record(ctx)]
        options = [param for param in params if param.param_type_name == "option"]
        sections = {"Arguments": [param for param in params if param not in options]}
        sections |= _grouped(options) if len(options) > MOST_UNGROUPED else {"Options": options}
        for heading, members in sections.items():
            if members:
                with formatter.section(heading):
                    formatter.write_dl([_entry(param, ctx) for param in members], col_max=24)
