"""Writing a commented study file for a folder of the user's files."""

import re
from pathlib import Path
from typing import Any

import yaml

from yearclass.data.dataset import Dataset
from yearclass.data.roles import ROLES
from yearclass.data.units import Units
from yearclass.errors import InputError
from yearclass.locations import relative
from yearclass.study.discovery import Discovery, Found
from yearclass.study.document import Document
from yearclass.study.keys import FORMAT, folder_name
from yearclass.study.loading import parse_input
from yearclass.study.proposals import Proposal, Proposer
from yearclass.study.sources import SourceReader, unit_of


def flow(value: Any) -> str:
    """YAML on one line."""
    return yaml.safe_dump([value], default_flow_style=True, sort_keys=False, allow_unicode=True, width=10**6).strip()[
        1:-1
    ]


def _comment(text: str) -> str:
    return "# " + "".join(letter if letter.isprintable() else " " for letter in text)


def opening(folder: Path) -> list[str]:
    """The first lines of a new study, which is named after its folder."""
    try:
        name = folder_name(re.sub(r'[<>:"\\|?*]', "-", folder.resolve().name)[:60].strip(" ."))
    except ValueError:
        name = "my-stock"
    return [
        "# A yearclass study. Paths are relative to this file. 'yearclass check' shows what is read.",
        f"format: {FORMAT}",
        f"name: {flow(name)}",
        "seed: 1",
        "# Of the files, unless a source has its own 'unit', and of all results. CHECK these.",
        f"units: {flow(Units().model_dump())}",
        "",
    ]


def _source(found: Found, folder: Path) -> Any:
    options = {
        key: value for key, value in found.options.items() if (key, value) != ("unit", unit_of(found.role, Units()))
    }
    file = relative(found.path, folder)
    return {"file": file, **options} if options or not re.search("[A-DF-Za-df-z]", file) else file


def _analysis_lines(proposal: Proposal) -> list[str]:
    lines = [f"{proposal.name}:"]
    for key, value in proposal.keys.items():
        remark = f"  # {proposal.comments[key]}" if key in proposal.comments else ""
        if key == "surveys":
            lines += ["  surveys:  # each may have ages, years, timing, weight and plus_group"]
            lines += [f"    {flow(name)}: {flow(options)}" for name, options in value.items()]
        else:
            lines.append(f"  {key}: {flow(value)}{remark}")
    if proposal.waits_for:
        return [
            f"  # This needs {proposal.waits_for}. Give that, then remove the '# ' below.",
            *(f"  # {line}" for line in lines),
        ]
    return [f"  {line}" for line in lines]


def draft(folder: Path, files: Path) -> tuple[str, list[str]]:
    """The text of a study in `folder` for the files in `files`, and what to tell the user about it."""
    discovery = Discovery(files)
    reader = SourceReader(Document("study.yaml"), Path(), Units(), {})
    lines, told, tables = [*opening(folder), "data:"], [], {}
    for role in (role for role in ROLES if role in discovery.chosen):
        found = discovery.chosen[role]
        here = [_source(each, Path()) for each in found]
        try:
            given = parse_input(reader.document, role, here if len(here) > 1 else here[0], (role,))
            tables[role] = [table for table, _ in reader.read(given)]
        except InputError as error:
            discovery.unused.append(str(error).removeprefix("study.yaml "))
            continue
        lines += [f"  {role}:"] * (len(found) > 1)
        for each in found:
            untimed = role == "survey" and any(table.timing is None for table in each.tables)
            remark = _comment(each.reason + ". CHECK: add its timing, as {file: ..., timing: 0.5}" * untimed)
            lines.append(f"{'    -' if len(found) > 1 else f'  {role}:'} {flow(_source(each, folder))}  {remark}")
            told.append(f"{each.path.name} is {role} ({each.reason})")
    if not tables:
        problems = "".join(f"\n  {line}" for line in discovery.unused[:10])
        raise InputError(
            f"{files}: no file's role was recognised. Name files like catch_numbers.csv or survey.csv.{problems}"
        )
    proposer = Proposer(Dataset(tables))
    proposals = proposer.propose()
    lines += ["  # natural_mortality:  # none was found: give one number, {age: value} or a file"] * bool(
        proposer.needs_m
    )
    lines += [f"  {_comment('Not used: ' + line)}" for line in discovery.unused]
    lines += ["", "analyses:", *(line for proposal in proposals for line in _analysis_lines(proposal))]
    failures = list(dict.fromkeys(proposer.failures))
    lines += [f"  {_comment(line)}" for line in failures]
    told += [f"Not used: {line}" for line in discovery.unused]
    told += [
        f"Proposed: {each.name} ({each.keys['method']})"
        + f", commented out until it has {each.waits_for}" * bool(each.waits_for)
        for each in proposals
    ]
    if all(each.waits_for for each in proposals):
        told.append("No analysis can run yet: the study file says what is missing.")
    return "\n".join(lines) + "\n", [*told, *failures]
