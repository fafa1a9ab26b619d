"""Writing the `data:` section of a drafted study."""

import re
from pathlib import Path
from typing import Any

import yaml

from yearclass.data.roles import ROLES
from yearclass.locations import relative
from yearclass.study.discovery import Discovery, Found


def flow(value: Any) -> str:
    """YAML on one line."""
    text = yaml.safe_dump([value], default_flow_style=True, sort_keys=False, allow_unicode=True, width=10**6)
    return text.strip()[1:-1]


def comment(text: str) -> str:
    return "# " + "".join(letter if letter.isprintable() else " " for letter in text)


def _source(found: Found, folder: Path) -> Any:
    file = relative(found.path, folder)
    return {"file": file, **found.options} if found.options or not re.search("[A-DF-Za-df-z]", file) else file


def data_section(discovery: Discovery, folder: Path) -> tuple[list[str], list[str]]:
    """Its lines, for a study in `folder`, and what to tell the user about them."""
    lines, told = ["data:"], []
    for role in (role for role in ROLES if role in discovery.chosen):
        found = discovery.chosen[role]
        lines += [f"  {role}:"] * (len(found) > 1)
        for each in found:
            start = "    -" if len(found) > 1 else f"  {role}:"
            lines.append(f"{start} {flow(_source(each, folder))}  {comment(each.reason)}")
            lines += [f"    {comment('CHECK: ' + check)}" for check in each.checks]
            told += [f"{each} is {role} ({each.reason})", *(f"  CHECK: {check}" for check in each.checks)]
    for fact, remedy in discovery.lacking.items():
        # A role is written as a key, so that the user has only to remove the first mark.
        start = f"{fact}:  # none was found" if fact in ROLES else f"CHECK: no file gives the {fact}"
        lines.append(f"  {comment(f'{start}: {remedy}')}")
    told += [f"Not found: {fact}. In the study file, {remedy}." for fact, remedy in discovery.lacking.items()]
    said = [*(f"CHECK: {line}" for line in discovery.checks), *(f"Not used: {line}" for line in discovery.unused)]
    return [*lines, *(f"  {comment(line)}" for line in said)], [*told, *said]
