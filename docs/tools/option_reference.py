"""The reference of commands and options, from the help that their tables give."""

import re
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

DAEMONS = ["beamlink-channel", "beamlink-tx", "beamlink-rx"]


@dataclass
class Option:
    name: str
    placeholder: str
    meaning: str


@dataclass
class Help:
    usage: str
    description: str
    groups: dict[str, list[Option]] = field(default_factory=dict)
    examples: str = ""


def output_of(program: Path, *words: str) -> str:
    return subprocess.run([program, *words], check=True, capture_output=True, text=True).stdout


def read_options(lines: str) -> list[Option]:
    """An option's meaning starts two spaces or more after its placeholder, and may be folded."""
    rows = re.findall(r"^  --(\S+) (\S*) +(.*(?:\n {3,}.*)*)", lines, re.MULTILINE)
    return [Option(name, placeholder, " ".join(text.split())) for name, placeholder, text in rows]


def read_help(program: Path, *command: str) -> Help:
    text, _, examples = output_of(program, *command, "--help", "all").partition("\nExamples:\n")
    usage, *paragraphs = text.strip().split("\n\n")
    found = Help(usage.removeprefix("Usage: ").strip(), "", examples=examples)
    for paragraph in paragraphs:
        title, _, rest = paragraph.partition("\n")
        if rest.startswith("  --"):
            found.groups[title.rstrip(":")] = read_options(rest)
        else:
            found.description += " ".join(paragraph.split()) + "\n\n"
    return found


def as_markdown(text: str) -> str:
    """Sets flags as code, and escapes what Markdown would take for its own signs."""
    pieces = re.split(r"(`[^`]*`|(?<![\w-])--[a-z][a-z0-9-]*)", text)
    pieces[0::2] = [re.sub(r"([|*<\[])", r"\\\1", piece) for piece in pieces[0::2]]
    pieces[1::2] = [f"`{piece.strip('`')}`" for piece in pieces[1::2]]
    return "".join(pieces)


def table(options: list[Option]) -> str:
    rows = ["| option | meaning |", "|---|---|"]
    for option in options:
        value = " or ".join(f"`{each}`" for each in option.placeholder.split("|") if each)
        rows.append(f"| `--{option.name}` {value} | {as_markdown(option.meaning)} |")
    return "\n".join(rows) + "\n\n"


def run_page(run: Help) -> str:
    page = (
        "# Options of a run\n\n"
        "These are the options of `beamlink run`, which `beamlink run --help all` also prints.\n"
        "Without its dashes, each is a key of a scenario file. With `_` for `-`, each is a\n"
        "keyword in Python. [Values and files](values.md) says how their values are read.\n\n"
    )
    for title, options in run.groups.items():
        page += f"## {title}\n\n{table(options)}"
    return page.rstrip() + "\n"


def is_of_a_run(options: list[Option], run: Help) -> bool:
    return all(any(option in group for group in run.groups.values()) for option in options)


def command_section(name: str, command: Help, run: Help) -> str:
    """Leaves out the options that the page of a run has already."""
    section = f"## {name}\n\n```text\n{command.usage}\n```\n\n{as_markdown(command.description)}"
    own = {title: each for title, each in command.groups.items() if not is_of_a_run(each, run)}
    others = [each for title, each in command.groups.items() if title not in own]
    shared = [option.name for options in others for option in options]
    if command == run:
        section += "[Its options](options.md) have a page of their own.\n\n"
    elif "scheme" in shared:
        section += "It takes [the options of a run](options.md) that suit it.\n\n"
    elif shared:
        names = ", ".join(f"`--{each}`" for each in shared)
        section += f"It takes these [options of a run](options.md): {names}.\n\n"
    for title, options in own.items():
        section += (f"**{title}**\n\n" if len(own) > 1 else "") + table(options)
    if command.examples:
        examples = re.sub(r"^  ", "", command.examples, flags=re.MULTILINE)
        section += f"```text\n{examples}```\n\n"
    return section


def commands_page(programs: Path) -> str:
    client = programs / "beamlink"
    commands = re.findall(r"^  (\w+) +(.*)", output_of(client, "--help"), re.MULTILINE)
    page = (
        "# Commands\n\n"
        "Results go to standard output, and progress and logs to standard error. The exit status\n"
        "is 0 when done, 1 after a failure while running, 2 for bad usage or input, and 130 when\n"
        "interrupted.\n\n| command | job |\n|---|---|\n"
    )
    page += "".join(f"| [`{name}`](#beamlink-{name}) | {job} |\n" for name, job in commands) + "\n"
    run = read_help(client, "run")
    for name, _ in commands:
        page += command_section(f"beamlink {name}", read_help(client, name), run)
    for daemon in DAEMONS:
        page += command_section(daemon, read_help(programs / daemon), run)
    return page.rstrip() + "\n"
